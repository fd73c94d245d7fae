"""Finds the changes of variable for a whole integral, in the least field that they need."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import permutations

from flint import fmpq

from cmzv._errors import LimitError, UnsupportedError
from cmzv._notes import held
from cmzv.algebra.values.atoms import PI, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.integrals.changes.domain import Domain
from cmzv.integrals.changes.exponentials import COMPLEX_ROOT
from cmzv.integrals.changes.obstacles import FinerAngle, NewConstant, Outside
from cmzv.integrals.changes.pieces import Solution
from cmzv.integrals.changes.scope import Scope
from cmzv.integrals.changes.search import Inspect, Search
from cmzv.integrals.reading import Range, is_bound
from cmzv.integrals.translation import (
    Translation,
    assume_small,
    in_least_field,
    is_formal,
    region_of,
)

_PERMUTED_SYMBOLS = 3
_NEAR_ZERO = (-fmpq(1, 1 << 60), fmpq(1, 1 << 60))


def rationalised(outermost: Range, inspect: Inspect, parameters: Sequence[str] = ()) -> Solution:
    """`parameters` are those of a series. They may stand in exponents, and are never changed."""
    ranges = list(outermost.all_ranges())
    in_limits = _symbols((x for each in ranges for x in each.finite_limits), parameters)
    moving = (Value.of(a) for each in ranges for a in each.integrand.atoms() if is_bound(a))
    inside = [x for x in _symbols(moving, parameters) if x not in in_limits]
    orders = permutations(inside) if len(inside) <= _PERMUTED_SYMBOLS else [tuple(inside)]
    default, *others = (sorted([*in_limits, *x], key=is_formal, reverse=True) for x in orders)
    solve = partial(_in_order, outermost, inspect, parameters)
    # The user means log(a + b*cos(x)) for b < a, where it is smooth.
    for symbols in [default, *others] if others else []:
        with suppress(UnsupportedError, LimitError), held():
            if (solution := solve(symbols)).is_smooth:
                return solution
            raise Outside("the order of the symbols puts a singularity inside the range")
    return solve(default)


def _in_order(
    outermost: Range, inspect: Inspect, parameters: Sequence[str], symbols: list[Symbol]
) -> Solution:
    """The smallest symbol comes first."""
    constants: list[Atom] = [PI]

    def attempt(translation: Translation) -> Solution:
        region = region_of(translation, symbols, constants)
        for v in range(1, len(parameters) + 1):
            region = region.with_interval(v, _NEAR_ZERO)
        first = len(parameters) + len(constants) + 1
        scope = Scope(
            field=translation.field,
            atoms=tuple(translation.index),
            parameters=range(1, len(parameters) + 1),
            symbols=range(first, first + len(symbols)),
            domain=Domain(region, {}),
            images={},
        )
        solution = Search(inspect).solution(outermost, scope)
        assume_small(symbols, is_ordered=bool(region.compared))
        return solution

    # One more variable than the integral has scales the others, when it is expanded.
    variables = [Symbol(f"#{k}") for k in range(outermost.depth + 1)]
    while True:
        atoms = [*map(Symbol, parameters), *constants, *symbols[::-1], *variables]
        try:
            return in_least_field(atoms, attempt, with_roots=False)
        except NewConstant as new:
            constants.append(new.atom)
        except FinerAngle:
            raise Outside(COMPLEX_ROOT) from None


def _symbols(values: Iterator[Value], parameters: Sequence[str]) -> list[Symbol]:
    names = {name for x in values for name in symbols_in(x)} - set(parameters)
    return [x for x in map(Symbol, sorted(names)) if not is_bound(x)]
