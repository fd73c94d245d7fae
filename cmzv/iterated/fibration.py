"""The fibration basis: G of rational functions as sums of G(w1; t1) G(w2; t2) ... times constants.

It holds in the corner 0 < t1 << t2 << ... << 1, and from there by analytic continuation. The
differential lowers the weight. The constant of integration is the limit at t1 = 0, with log(t1)
put to zero, which is a function of the later variables.

A letter of a word is a root a, with the form dt / (t - a), or else an irreducible polynomial p in
t, with the form dlog(p). So the basis needs no linear factors, and shows whether p cancels.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from math import factorial, prod
from types import MappingProxyType
from typing import NamedTuple

from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.region import Region
from cmzv.algebra.rational.roots import Orders, dlog
from cmzv.algebra.values.value import Atom, Monomial, Value
from cmzv.iterated.differential import differential
from cmzv.iterated.paths import PathIn, composed, reversed_path
from cmzv.iterated.periods import (
    CutError,
    Detour,
    Logarithm,
    Period,
    RationalWord,
    arguments,
    require_terms,
)
from cmzv.iterated.tensors import (
    Combination,
    Multiples,
    Pure,
    Scalar,
    Tensor,
    add_prefixed,
    add_to,
    as_scalar,
)

_ZERO = Pure({})


class Summand(NamedTuple):
    """A product of the three."""

    factor: RationalFunction
    monomial: Monomial
    number: Scalar


class Basis:
    """For no variables, where all is constant. `settle` may rewrite a constant that arises."""

    variables: tuple[int, ...] = ()

    def __init__(self, region: Region, settle: Callable[[Atom], Value]) -> None:
        self.region, self._settle, self._root = region, settle, Tensor()
        self.one = Pure({self.constant(()): 1})
        self._periods: dict[tuple[RationalWord, bool, int], Pure] = {}

    def over(self, variables: Sequence[int]) -> Basis:
        """With these variables added, the smallest first."""
        return Fibration(variables[0], self.over(variables[1:])) if variables else self

    def constant(self, monomial: Monomial) -> Tensor:
        return self._root.under(monomial)

    def period(self, word: RationalWord, is_infinite: bool, side: int = 1) -> Pure:
        """The `Detour` with these fields."""
        if (found := self._periods.get((word, is_infinite, side))) is None:
            if not word:
                return self.one
            found = self._period(word, is_infinite, side) if any(word) else _ZERO
            self._periods[word, is_infinite, side] = found
        return found

    def _period(self, word: RationalWord, is_infinite: bool, side: int) -> Pure:
        return self._settled(Detour(word, is_infinite, side))

    def logarithm(self, x: RationalFunction, side: int) -> Pure:
        """The `Logarithm` with these fields."""
        return _ZERO if x is x.field.one else self._settled(Logarithm(x, side))

    def _settled(self, atom: Atom) -> Pure:
        terms = self._settle(atom).terms.items()
        return Pure({self.constant(monomial): as_scalar(c) for monomial, c in terms})

    def expanded(
        self, f: Iterable[Summand], known: Mapping[Atom, Combination] = MappingProxyType({})
    ) -> Combination:
        """`known` has the functions that some atoms stand for."""
        moves = cache(self._moves)
        groups = defaultdict[tuple[RationalFunction, Monomial, Monomial], Multiples](dict)
        for factor, monomial, c in f:
            moving = tuple(x for x in monomial if moves(x[0]))
            given = tuple(x for x in monomial if x[0] in known)
            kept = tuple(x for x in monomial if x not in moving and x not in given)
            add_to(groups[factor, moving, given], [(self.constant(kept), c)])
        total, product = Combination(), self.products()
        for (factor, moving, given), constants in groups.items():
            term = Combination()
            term.add(factor, (product(moving) * Pure(constants)).terms)
            for atom, power in given:
                term = prod([known[atom]] * int(power), start=term)
            total.add_multiple(term, factor.field.one)
        return total.collected()

    def _moves(self, atom: Atom) -> bool:
        return any(v in self.variables for x in arguments(atom) for v in x.variables())

    def products(self) -> Callable[[Monomial], Pure]:
        """Expands products of logarithms and G, and remembers their parts."""

        @cache
        def product(monomial: Monomial) -> Pure:
            if not monomial:
                return self.one
            require_terms(_words_at_most(monomial))
            *rest, (atom, power) = monomial
            fewer = (*rest, (atom, power - 1)) if power > 1 else tuple(rest)
            return product(fewer) * self._atom(atom) if fewer else self._atom(atom)

        return product

    def _atom(self, atom: Atom) -> Pure:
        """A letter or an argument that tends to a cut does so from one side."""
        match atom:
            case Logarithm(x, side):
                return self.logarithm(x, self._side([(x, -x)], side))
            case Period(word):
                is_infinite, side = False, 1
            case _:
                word, is_infinite, side = atom.arguments
        ends = [a for a in word if a and (is_infinite or a is not a.field.one)]
        side = self._side([(a, a if is_infinite else a / (1 - a)) for a in ends], side)
        return self.period(word, is_infinite, side)

    def _side(self, pairs: list[tuple[RationalFunction, RationalFunction]], on_cut: int) -> int:
        """Each number is paired with one that is positive when it lies on the cut."""
        if on_cut == 1 and all(x is x.galois(-1) for x, _ in pairs):
            return 1
        sides = {
            self.region.imaginary_sign(self.corner(x - x.galois(-1)))
            if x is not x.galois(-1)
            else on_cut
            for x, position in pairs
            if self.region.is_positive(self.corner(position))
        }
        if len(sides) > 1 or 0 in sides:
            raise CutError
        return max(sides, default=1)

    def corner(self, x: RationalFunction) -> RationalFunction:
        """The coefficient of the largest term."""
        for variable in self.variables:
            x = x.leading(variable)[1]
        return x


def _words_at_most(monomial: Monomial) -> int:
    """About how many words a product has, known before the work starts."""
    weights = [len(arguments(atom)) * int(power) for atom, power in monomial]
    letters = len({x for atom, _ in monomial for x in arguments(atom)})
    shuffles = factorial(sum(weights)) // prod(map(factorial, weights))
    return min(shuffles, int(letters ** sum(weights)))


class Fibration(Basis):
    """For one more variable, which is much smaller than those of `rest`."""

    def __init__(self, variable: int, rest: Basis) -> None:
        self.variable, self.rest, self.region = variable, rest, rest.region
        self.variables = (variable, *rest.variables)
        self.one = self._lifted(rest.one)
        self._periods = {}
        self._dlog = cache(self._gap)
        self._leading = cache(partial(RationalFunction.leading, variable=variable))
        self._mirrored: Callable[[RationalFunction], RationalFunction] = cache(lambda x: 1 - x)
        self._limits = cache(self._limit)

    def constant(self, monomial: Monomial) -> Tensor:
        return self.rest.constant(monomial).under(())

    def _lifted(self, f: Pure) -> Pure:
        return Pure({tensor.under(()): c for tensor, c in f.terms.items()})

    def logarithm(self, x: RationalFunction, side: int) -> Pure:
        (one,) = self.rest.one.terms
        words = Pure({one.under((a,)): k for a, k in dlog(x, self.variable).items()})
        return words + self._lifted(self.rest.logarithm(self._leading(x)[1], side))

    def _gap(self, a: RationalFunction, b: RationalFunction) -> Orders:
        return dlog(a - b, self.variable)

    def _period(self, word: RationalWord, is_infinite: bool, side: int) -> Pure:
        if not any(letter.depends_on(self.variable) for letter in word):
            return self._lifted(self.rest.period(word, is_infinite, side))
        field = word[0].field
        scales = frozenset(self._leading(x)[0] for x in word if x)
        near_one = (
            () if is_infinite else (self._leading(y)[0] for x in word if (y := self._mirrored(x)))
        )
        limit = self._limits(scales, frozenset(near_one), is_infinite, side)(word)
        total: Multiples = self._lifted(limit).terms
        forms = differential(word, field.zero, None if is_infinite else field.one, self._dlog)
        for shorter, form in forms.items():
            for letter, order in form.items():
                add_prefixed(total, letter, self.period(shorter, is_infinite, side).terms, order)
        return Pure(total)

    def _limit(
        self, near_zero: frozenset[int], near_one: frozenset[int], is_infinite: bool, side: int
    ) -> PathIn[RationalFunction, Pure]:
        """Letters that run into an end like t**k lie on a half-line of their own for each k."""

        def outwards(scales: frozenset[int], side: int) -> list[PathIn[RationalFunction, Pure]]:
            inner = sorted((k for k in scales if is_infinite or k > 0), reverse=True)
            return [partial(self._at_scale, k, True, side) for k in inner]

        paths = outwards(near_zero, side)
        if not is_infinite:
            paths.append(partial(self._at_scale, 0, False, side))
            if mirrored := outwards(near_one, -side):
                from_one = composed(mirrored)
                paths.append(reversed_path(lambda word: from_one(tuple(map(self._mirrored, word)))))
        return composed(paths)

    def _at_scale(self, scale: int, is_infinite: bool, side: int, word: RationalWord) -> Pure:
        """Seen at the size t**scale, smaller letters are 0 and the forms of larger ones vanish."""
        letters = []
        for letter in word:
            k, c = self._leading(letter) if letter else (scale, letter)
            if k < scale:
                return _ZERO
            letters.append(c if k == scale else c.field.zero)
        return self.rest.period(tuple(letters), is_infinite, side)
