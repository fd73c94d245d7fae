"""An integral after its changes of variable: pieces of its range, with their integrands."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import lcm

from cmzv.algebra.numbers.cyclotomic import ONE, Number, conductor
from cmzv.algebra.rational.field import RationalFunction, TooSmall
from cmzv.algebra.rational.roots import NotLinear, divisor
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.ordering import monomial_key
from cmzv.algebra.values.value import Atom, Value
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.changes.atoms import branch_functions
from cmzv.integrals.changes.domain import Span
from cmzv.integrals.changes.factors import degree_in, is_real, real_factors
from cmzv.integrals.changes.scope import Scope
from cmzv.integrals.changes.symbols import NewSymbol, restored
from cmzv.integrals.reading import Range
from cmzv.iterated.periods import Integrand, atoms_of

_UNSPLIT = 1_000  # the cost of a polynomial that will be refused


@dataclass(frozen=True)
class Piece:
    """`name` is the user's. The integrand holds a symbol for each inner integral."""

    name: str
    scope: Scope
    variable: int
    span: Span
    integrand: Integrand
    inner: dict[Atom, Solution]

    def singular_polynomials(self) -> list[RationalFunction]:
        below = [c.field.fraction(c.below) for c in self.integrand.values()]
        branching = [x for atom in atoms_of(self.integrand) for x in branch_functions(atom)]
        found = (p for f in (*below, *branching) for p in real_factors(f).powers)
        real = (p if is_real(p) else p * p.galois(-1) for p in found)
        return list(dict.fromkeys(p for p in real if p.depends_on(self.variable)))

    def singular_points(self) -> int:
        """Their number, with infinity."""

        def growth(f: RationalFunction) -> int:
            return int(f.above.degrees()[self.variable] - f.below.degrees()[self.variable])

        branching = (x for atom in atoms_of(self.integrand) for x in branch_functions(atom))
        is_infinite = any(map(growth, branching)) or any(
            growth(c) > -2 for c in self.integrand.values()
        )
        return sum(degree_in(p, self.variable) for p in self.singular_polynomials()) + is_infinite

    def constants(self) -> int:
        """How many such as 2**(1/3) stand in the letters. The tables know no G of them."""
        ends = (x for x in self.span if not isinstance(x, int))
        used = {v for f in (*ends, *self.singular_polynomials()) for v in f.variables()}
        return sum(self.scope.parameters.stop <= v < self.scope.symbols.start for v in used)

    @cached_property
    def is_unsplit(self) -> bool:
        """Whether a polynomial in its own variable alone splits over no cyclotomic field."""
        for p in self.singular_polynomials():
            try:
                if p.variables() == [self.variable]:
                    divisor(p, self.variable)
            except NotLinear:
                return True
            except TooSmall:
                continue
        return False

    @property
    def is_smooth(self) -> bool:
        return all(map(self.scope.domain.proved_sign, self.singular_polynomials()))

    def as_range(
        self, numbers: Iterator[int], outer: tuple[Atom, ...] = ()
    ) -> tuple[Number, Range]:
        """A factor and a range. `outer` has the names of the outer variables."""
        variable = Symbol(f"{self.name}#{next(numbers)}")
        scope = self.scope
        for v, atom in enumerate((*outer, variable), scope.symbols.stop):
            scope = scope.named(v, atom)
        inner: dict[Atom, Range] = {}
        sums: dict[Atom, Value] = {}
        for symbol, solution in self.inner.items():
            parts = [piece.as_range(numbers, (*outer, variable)) for piece in solution.pieces]
            inner |= {each.symbol: each for _, each in parts}
            sums[symbol] = Value.sum(Value.of(each.symbol) * factor for factor, each in parts)
        factor, integrand = without_irrational_factor(scope.value(self.integrand).replace(sums.get))
        start, end = (x if isinstance(x, int) else scope.fraction_value(x) for x in self.span)
        return factor, Range(self.name, variable, start, end, integrand, inner)


@dataclass(frozen=True)
class Solution:
    """`symbols` are those that replace the user's, the last first."""

    pieces: tuple[Piece, ...]
    symbols: tuple[NewSymbol, ...] = ()
    changes: int = 0

    @cached_property
    def cost(self) -> int:
        """About the number of letters, over all pieces."""
        return sum(
            piece.singular_points()
            + piece.constants()
            + _UNSPLIT * piece.is_unsplit
            + sum(inner.cost for inner in piece.inner.values())
            + 1
            for piece in self.pieces
        )

    @property
    def is_plain(self) -> bool:
        return not any(piece.is_unsplit or piece.constants() for piece in self.pieces)

    def in_users_symbols(self, value: Value, reduce: Reduce) -> Value:
        order = self.pieces[0].scope.smallest_first if self.pieces else []
        return restored(value, self.symbols, order, reduce)

    def all_solutions(self) -> Iterator[Solution]:
        yield self
        for piece in self.pieces:
            for inner in piece.inner.values():
                yield from inner.all_solutions()

    @property
    def is_cut(self) -> bool:
        return any(len(x.pieces) > 1 for x in self.all_solutions())

    @property
    def is_smooth(self) -> bool:
        """Whether it is proved that no singular point lies inside a range."""
        return not self.is_cut and all(x.is_smooth for s in self.all_solutions() for x in s.pieces)

    @property
    def is_changed(self) -> bool:
        return any(piece.scope.images for x in self.all_solutions() for piece in x.pieces)


def without_irrational_factor(value: Value) -> tuple[Number, Value]:
    """A factor such as sqrt(7) would enlarge the field of the whole integration."""
    if value:
        first = value.terms[min(value.terms, key=monomial_key)]
        rest = value / first
        if lcm(*map(conductor, rest.terms.values())) < lcm(*map(conductor, value.terms.values())):
            return first, rest
    return ONE, value
