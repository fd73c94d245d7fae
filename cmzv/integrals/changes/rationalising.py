"""Finds the changes of variable for a whole integral, in the least field that they need."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from cmzv.algebra.values.atoms import PI, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.integrals.changes.domain import Domain
from cmzv.integrals.changes.exponentials import BAD_EXPONENT
from cmzv.integrals.changes.obstacles import FinerAngle, NewConstant, Outside
from cmzv.integrals.changes.pieces import Solution
from cmzv.integrals.changes.scope import Scope
from cmzv.integrals.changes.search import Inspect, Search
from cmzv.integrals.reading import Range, is_bound
from cmzv.integrals.translation import Translation, assume_small, in_least_field, region_of

_NEAR_ZERO = (-fmpq(1, 1 << 60), fmpq(1, 1 << 60))


def rationalised(outermost: Range, inspect: Inspect, parameters: Sequence[str] = ()) -> Solution:
    """`parameters` are those of a series. They may stand in exponents, and are never changed."""
    ranges = list(outermost.all_ranges())
    in_limits = _names(x for each in ranges for x in each.finite_limits)
    inside = _names(Value.of(a) for each in ranges for a in each.integrand.atoms() if is_bound(a))
    symbols = [Symbol(x) for x in dict.fromkeys(in_limits + inside) if x not in parameters]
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
            raise Outside(BAD_EXPONENT) from None


def _names(values: Iterator[Value]) -> list[str]:
    return sorted({name for x in values for name in symbols_in(x) if not is_bound(Symbol(name))})
