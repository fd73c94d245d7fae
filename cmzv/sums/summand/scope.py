"""Where in a Sum the reader stands: the ranges around it, and the factor that the user typed."""

from collections.abc import Mapping
from typing import NamedTuple

from cmzv._errors import UnsupportedError
from cmzv.algebra.linear import Linear
from cmzv.algebra.syntax.expression import Expr, free_names
from cmzv.notation.writing.text import PRINTER
from cmzv.sums.summand.products import Product, Products

_SHOWN_LENGTH = 120


class Range(NamedTuple):
    """None stands for an infinite end."""

    variable: int
    lower: Linear | None
    upper: Linear | None


class Scope(NamedTuple):
    variables: Mapping[str, int]
    ranges: tuple[Range, ...] = ()  # outermost first
    cells: tuple[Product, ...] = (Product(),)  # the regions that the ranges cover
    typed: Expr | None = None  # the user's factor that is being read

    def outside(self, reason: str) -> UnsupportedError:
        where = "" if self.typed is None else f"in {shown(self.typed)}, "
        return UnsupportedError(f"the sum is outside the supported classes: {where}{reason}")

    def holds(self, expr: Expr) -> bool:
        """Whether it holds an index."""
        return not free_names(expr).isdisjoint(self.variables)


class Tail(NamedTuple):
    """An infinite sum, which must converge at every point of the ranges around it."""

    name: str
    around: tuple[Range, ...]
    products: Products


def shown(expr: Expr) -> str:
    """For a message."""
    text = PRINTER.expression(expr)
    return text if len(text) <= _SHOWN_LENGTH else text[:_SHOWN_LENGTH] + "..."
