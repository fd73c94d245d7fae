"""The Laurent series of an Integral. See docs/changes-of-variable.md."""

from cmzv.integrals.expansion.series import expand_integral

__all__ = ["expand_integral"]
