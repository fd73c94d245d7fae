"""Coloured multiple zeta values: reduction tables and exact multiple sums.

    >>> import cmzv
    >>> cmzv.reduce("Sum(1/(k*m*(k+m)), (m,1,oo), (k,1,oo))")
    2*zeta(3)

The names in `__all__` are the whole public interface; the subpackages are not part of it.
"""

import typing as _typing

from cmzv._errors import (
    CmzvError,
    DivergentError,
    LimitError,
    ParseError,
    PoleError,
    StorageError,
    UnreducedWarning,
    UnsupportedError,
)

if _typing.TYPE_CHECKING:
    from cmzv._api.building import build
    from cmzv._api.coaction import coaction
    from cmzv._api.discovery import discover, implied
    from cmzv._api.export import export
    from cmzv._api.identify import identify
    from cmzv._api.inspection import basis_of, dims, status
    from cmzv._api.integrity import merge, verify
    from cmzv._api.numeric import numeric
    from cmzv._api.rearrange import rearrange
    from cmzv._api.reduce import reduce, reduce_file
    from cmzv._api.relate import relate
    from cmzv._api.sympy_objects.functions import G, H, Z, coeff, mzv
else:

    def __getattr__(name: str) -> object:
        """Import on first use, so that a look-up never pays for SymPy or the solver."""
        from importlib import import_module

        if name not in _MODULES:
            raise AttributeError(f"module 'cmzv' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"cmzv._api.{_MODULES[name]}"), name)
        return globals()[name]


__version__ = "0.1.0"
__all__ = [
    "CmzvError",
    "DivergentError",
    "G",
    "H",
    "LimitError",
    "ParseError",
    "PoleError",
    "StorageError",
    "UnreducedWarning",
    "UnsupportedError",
    "Z",
    "basis_of",
    "build",
    "coaction",
    "coeff",
    "dims",
    "discover",
    "export",
    "identify",
    "implied",
    "merge",
    "mzv",
    "numeric",
    "rearrange",
    "reduce",
    "reduce_file",
    "relate",
    "status",
    "verify",
]
_MODULES = {
    "G": "sympy_objects.functions",
    "H": "sympy_objects.functions",
    "Z": "sympy_objects.functions",
    "basis_of": "inspection",
    "build": "building",
    "coaction": "coaction",
    "coeff": "sympy_objects.functions",
    "dims": "inspection",
    "discover": "discovery",
    "export": "export",
    "identify": "identify",
    "implied": "discovery",
    "merge": "integrity",
    "mzv": "sympy_objects.functions",
    "numeric": "numeric",
    "rearrange": "rearrange",
    "reduce": "reduce",
    "reduce_file": "reduce",
    "relate": "relate",
    "status": "inspection",
    "verify": "integrity",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
