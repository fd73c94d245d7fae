"""Laurent expansion of an expression in one or several parameters."""

from cmzv.algebra import laurent
from cmzv.algebra.laurent import EXACT, Exponents, Series
from cmzv.series.expander import Expander, MixedPoleError

__all__ = ["EXACT", "Expander", "Exponents", "MixedPoleError", "Series", "laurent"]
