"""From our syntax trees to SymPy's objects, node by node."""

from collections.abc import Iterable, Mapping
from functools import cmp_to_key
from typing import Any

import sympy

from cmzv._api.sympy_objects.functions import FUNCTIONS
from cmzv._api.sympy_objects.reading import CONSTANTS, NOT_IN_SYMPY, SHARED, symbols_in
from cmzv._errors import UnsupportedError
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Num,
    Pow,
)

# SymPy would run `simplify` on each polylogarithm's argument, and would rewrite generators.
_UNEVALUATED = frozenset(
    {"loggamma", "polylog", "polygamma", "zeta", "harmonic", "gamma", "re", "im"}
)


def to_sympy(expr: Expr, like: Iterable[Any] = ()) -> Any:
    """The symbols of the SymPy objects in `like` come back with their assumptions."""
    return _Writer(like).write(expr)


def series_to_sympy(
    coefficients: Mapping[int, Expr], parameter: str, order: int, like: Iterable[Any] = ()
) -> Any:
    """The Laurent series through that order, ending in O()."""
    writer = _Writer(like)
    variable = writer.write(Name(parameter))
    known = sympy.Add(*(writer.write(c) * variable**k for k, c in coefficients.items()))
    remainder = sympy.Order(variable ** (order + 1), variable)
    if known is sympy.S.Zero:
        return remainder
    # Adding the remainder would make SymPy find each term's leading order, numerically.
    number, rest = known.as_coeff_add()
    terms = sorted((*rest, remainder), key=cmp_to_key(sympy.Basic.compare))
    return sympy.Add(*([number] if number else []), *terms, evaluate=False)


class _Writer:
    def __init__(self, like: Iterable[Any]) -> None:
        self._symbols = symbols_in(like)
        self._calls: dict[Call, Any] = {}

    def write(self, expr: Expr) -> Any:
        match expr:
            case Num(value):
                return sympy.Rational(int(value.p), int(value.q))
            case Name(name) if name in CONSTANTS:
                return CONSTANTS[name]
            case Name(name):
                return self._symbols[name] if name in self._symbols else sympy.Symbol(name)
            case Add(terms):
                return sympy.Add(*map(self.write, terms))
            case Mul(factors):
                return sympy.Mul(*map(self.write, factors))
            case Pow(base, exponent):
                return sympy.Pow(self.write(base), self.write(exponent))
            case Items(items):
                return sympy.Tuple(*map(self.write, items))
        if expr not in self._calls:
            self._calls[expr] = _applied(expr.function, [self.write(x) for x in expr.arguments])
        return self._calls[expr]


def _applied(name: str, arguments: list[Any]) -> Any:
    if name == "zeta" and len(arguments) > 1 and all(x.is_Integer for x in arguments):
        name = "mzv"
    if name in FUNCTIONS:
        return FUNCTIONS[name](*arguments)
    if name in _UNEVALUATED:
        return SHARED[name](*arguments, evaluate=False)
    if name in NOT_IN_SYMPY:
        return sympy.Function(name)(*arguments)
    if name in SHARED:
        return SHARED[name](*arguments)
    raise UnsupportedError(f"the function {name} has no counterpart in SymPy")
