"""Turns what a user hands to a public function into a syntax tree."""

from numbers import Rational
from typing import Any

from cmzv.algebra.syntax.expression import Expr, num

# Text, an integer, a fraction or a SymPy expression. SymPy has no annotations to name it by.
Source = Any


def read_expression(source: Source, notation: str | None = None) -> Expr:
    """`notation` applies to text. SymPy is imported only for a SymPy object."""
    if isinstance(source, str):
        from cmzv.notation.formats import read

        return read(source, notation)
    if isinstance(source, Rational):
        return num(int(source.numerator), int(source.denominator))
    from cmzv._api.sympy_objects.reading import from_sympy

    return from_sympy(source)
