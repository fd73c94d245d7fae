"""Laurent expansion of an expression in one or several parameters."""

from cmzv.series.expander import Expander, MixedPoleError
from cmzv.series.laurent import EXACT, Exponents, Series

__all__ = ["EXACT", "Expander", "Exponents", "MixedPoleError", "Series"]
