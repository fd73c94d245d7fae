"""Carries values into the field in which the integration works, and the result back."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import pairwise
from math import lcm
from typing import NamedTuple, TypeVar

from flint import fmpq, fmpq_mpoly

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_INTEGRAL_FIELD_DEGREE, MAX_INTEGRAL_ROOT, MAX_WEIGHT, require_at_most
from cmzv.algebra.assumptions import (
    assume,
    assume_order,
    is_index,
    is_internal,
    may_be_small_positive,
    stated,
)
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.numbers.cyclotomic import ONE, Number, degree, root_of_unity
from cmzv.algebra.rational.field import RationalFunction, TooSmall, field_of
from cmzv.algebra.rational.region import Interval, Region
from cmzv.algebra.rational.roots import NotLinear
from cmzv.algebra.values.atoms import Function, Hyperlog, Log, Reciprocal, Symbol
from cmzv.algebra.values.signs import enclosure, symbols_in
from cmzv.algebra.values.value import (
    Atom,
    Exponent,
    Monomial,
    Value,
    monomial_of,
)
from cmzv.iterated.periods import (
    Detour,
    Integrand,
    Logarithm,
    Period,
    added,
    multiplied,
)
from cmzv.notation.writing.text import to_text

_LOW_POWERS = 20  # a higher one is checked against the limit on degrees
Result = TypeVar("Result")


def rational_atoms(value: Value) -> Iterator[Atom]:
    """Those of which the value is a rational function."""
    for atom in value.atoms():
        yield from rational_atoms(atom.denominator) if isinstance(atom, Reciprocal) else [atom]


class SymbolRange(NamedTuple):
    interval: Interval  # signs are proved on it, and the answer continues from it
    fact: str


def other_range(symbol: Symbol) -> SymbolRange | None:
    """For a symbol that is known not to be small and positive."""
    if stated(symbol.name, "negative"):
        return SymbolRange((fmpq(-1, 1 << 19), fmpq(-1, 1 << 20)), "small negative")
    if may_be_small_positive(symbol.name) or stated(symbol.name, "positive") is False:
        return None
    return SymbolRange((ONE, None), "integer" if is_index(symbol.name) else "greater than 1")


def region_of(
    translation: Translation, symbols: Sequence[Atom], constants: Iterable[Atom]
) -> Region:
    """The symbols are small, the smallest first. Real constants lie in narrow intervals."""
    intervals: dict[int, Interval] = {}
    for atom in constants:
        ball = enclosure(Value.of(atom))
        if isinstance(atom, Symbol) and (own := other_range(atom)):
            if own.interval[0] > 0 or translation.roots[translation.index[atom]] == 1:
                intervals[translation.index[atom]] = own.interval
        elif ball.imag.is_zero() and ball.is_finite():
            centre, radius = ball.real.mid().fmpq(), ball.real.rad().fmpq() + fmpq(1, 1 << 100)
            intervals[translation.index[atom]] = centre - radius, centre + radius
    return Region(intervals, [translation.index[atom] for atom in symbols])


def is_formal(symbol: Symbol) -> bool:
    """The variable of a generating function is the smallest of all, and no user sees it."""
    return symbol.name.endswith("!")


def assume_small(symbols: Sequence[Symbol], is_ordered: bool) -> None:
    """A change of variable names its new symbol after the user's, with apostrophes."""
    names = [symbol.name.rstrip("'") for symbol in symbols if not is_formal(symbol)]
    for name in names:
        assume(name, "small positive")
    for smaller, larger in pairwise(names) if is_ordered else ():
        assume_order(smaller, larger)


def operands(atom: Atom) -> Sequence[Value]:
    """The rational functions inside a logarithm, a G or a denominator."""
    match atom:
        case Log(argument) | Reciprocal(argument):
            return [argument]
        case Hyperlog(letters, argument):
            return [*letters, argument]
        case Function("conjugate", (inner,)):
            return [x for a in inner.atoms() for x in operands(a) or [Value.of(a)]]
    return []


class Translation:
    """Each of `atoms` is a power of one variable of the field; `roots` has the exponents."""

    def __init__(self, atoms: Sequence[Atom], order: int, roots: Mapping[int, int]) -> None:
        self.field = field_of(order, len(atoms))
        self.index = {atom: v for v, atom in enumerate(atoms, 1)}
        self.roots = {v: roots.get(v, 1) for v in self.index.values()}
        self._images = {
            atom: self.field.variable(v) ** self.roots[v] for atom, v in self.index.items()
        }
        self._symbols = frozenset(atom.name for atom in atoms if isinstance(atom, Symbol))
        self._rationals: dict[Value, RationalFunction] = {}
        self.atom_value = cache(self._atom_value)
        self.fraction_value = cache(self._fraction_value)

    def rational(self, value: Value) -> RationalFunction:
        if value not in self._rationals:
            f = self.integrand(value, {})
            if f.keys() - {()}:
                raise _refusal(value)
            self._rationals[value] = f.get((), self.field.zero)
        return self._rationals[value]

    def substitute(self, atom: Atom, image: RationalFunction) -> None:
        self._images[atom], self._rationals = image, {}

    def integrand(self, value: Value, inner: Mapping[Atom, Integrand]) -> Integrand:
        plain = {atom for atom, image in self._images.items() if image.below.is_one()}
        polynomials = defaultdict[Monomial, dict[tuple[int, ...], Number]](dict)
        for monomial, c in value.terms.items():
            powers = {
                a: k
                for a, k in monomial
                if a in plain and isinstance(k, int) and 0 < k < _LOW_POWERS
            }
            cofactor = tuple(factor for factor in monomial if factor[0] not in powers)
            polynomials[cofactor][tuple(int(powers.get(atom, 0)) for atom in self.index)] = c
        image = cache(lambda factor: self._factor(factor[0], factor[1], inner))
        return added(
            reduce(multiplied, map(image, cofactor), {(): self._polynomial(terms)})
            for cofactor, terms in polynomials.items()
        )

    def _polynomial(self, terms: Mapping[tuple[int, ...], Number]) -> RationalFunction:
        """FLINT substitutes a whole polynomial far quicker than Python adds its terms."""
        images = (image.above for image in self._images.values())
        return self.field.fraction(
            self.field.polynomial(terms).compose(self.field.generators[0], *images)
        )

    def _factor(self, atom: Atom, k: Exponent, inner: Mapping[Atom, Integrand]) -> Integrand:
        names = symbols_in(Value.of(atom))
        is_moving = any(map(is_internal, names))
        try:
            if atom in self._images:
                return {(): self._power(self._images[atom], k, atom)}
            if isinstance(atom, Reciprocal) and isinstance(k, int):
                return {(): self.rational(atom.denominator) ** -k}
            if isinstance(k, int) and k > 0 and names and (atom in inner or names <= self._symbols):
                require_at_most("the weight", k, MAX_WEIGHT)
                base = inner[atom] if atom in inner else self._function(atom)
                return reduce(multiplied, [base] * k)
            raise _refusal(Value.of(atom, k))
        except UnsupportedError:
            if is_moving:
                raise
            return {((atom, k),): self.field.one}

    def _power(self, base: RationalFunction, k: Exponent, atom: Atom) -> RationalFunction:
        """A fractional power needs a monomial in the variables, which are positive."""
        if isinstance(k, int):
            return base**k
        symbols = {v for a, v in self.index.items() if isinstance(a, Symbol)}
        if len(base.above) != 1 or len(base.below) != 1 or not symbols >= set(base.variables()):
            raise _refusal(Value.of(atom, k))
        ((above, size),), ((below, _),) = base.above.terms(), base.below.terms()
        scale = functions.power(
            Value.of(size * root_of_unity(int(above[0]), self.field.order)), Value.of(k)
        )
        if (number := scale.as_number()) is None:
            raise _refusal(Value.of(atom, k))
        exponents = {v: (above[v] - below[v]) * k for v in base.variables()}
        if missing := {v: int(e.q) for v, e in exponents.items() if e.q > 1}:
            raise TooSmall(1, missing)
        result = self.field.number(number)
        for v, e in exponents.items():
            result = result * self.field.variable(v) ** int(e.p)
        return result

    def function(self, atom: Atom) -> Atom:
        """For a logarithm or a G."""
        match atom:
            case Log(argument):
                return Logarithm(self.rational(argument), 1)
            case Hyperlog(letters, argument):
                x = self.rational(argument)
                return Period(tuple(self.rational(letter) / x for letter in letters))
        raise _refusal(Value.of(atom))

    def _function(self, atom: Atom) -> Integrand:
        match atom:
            case Function("conjugate", (inner,)):
                return {
                    monomial_of((_conjugate(a), k) for a, k in monomial): c.galois(-1)
                    for monomial, c in self.integrand(inner, {}).items()
                }
        return {((self.function(atom), 1),): self.field.one}

    def _fraction_value(self, f: RationalFunction) -> Value:
        above = self._polynomial_value(f.above)
        return above * functions.power(self._polynomial_value(f.below), Value.of(-1))

    def _polynomial_value(self, p: fmpq_mpoly) -> Value:
        return Value({self._monomial(powers): c for powers, c in self.field.terms(p).items()})

    def _monomial(self, powers: Sequence[int]) -> Monomial:
        return monomial_of((a, fmpq(powers[v - 1], self.roots[v])) for a, v in self.index.items())

    def _atom_value(self, atom: Atom) -> Value | None:
        if isinstance(atom, Period):
            letters = list(map(self.fraction_value, atom.letters))
            return functions.goncharov(letters, Value.of(1), regularize=True)
        if not isinstance(atom, Logarithm):
            return None
        if atom.side < 0:
            return functions.conjugate(functions.log(self.fraction_value(atom.argument.galois(-1))))
        return functions.log(self.fraction_value(atom.argument))

    def enlarged(self, need: TooSmall) -> tuple[int, dict[int, int]]:
        """The order and roots for the next attempt."""
        roots = {v: k * need.roots.get(v, 1) for v, k in self.roots.items()}
        return lcm(self.field.order, need.order), roots


def in_least_field(
    atoms: Sequence[Atom], attempt: Callable[[Translation], Result], with_roots: bool = True
) -> Result:
    """Roots of unity, and perhaps roots of the symbols, are added as the attempt asks for them."""
    order, roots = 1, dict[int, int]()
    while True:
        translation = Translation(atoms, order, roots)
        try:
            return attempt(translation)
        except TooSmall as need:
            if not all(with_roots and isinstance(atoms[v - 1], Symbol) for v in need.roots):
                raise NotLinear from None
            order, roots = translation.enlarged(need)
        require_at_most(
            "the degree of an integral's field", degree(order), MAX_INTEGRAL_FIELD_DEGREE
        )
        require_at_most("the order of a variable's root", max(roots.values()), MAX_INTEGRAL_ROOT)


def _conjugate(atom: Atom) -> Atom:
    if isinstance(atom, Logarithm):
        return Logarithm(atom.argument.galois(-1), -atom.side)
    if not isinstance(atom, Period):
        raise _refusal(Value.of(atom))
    letters = tuple(x.galois(-1) for x in atom.letters)
    return Period(letters) if any(letters[:-1]) else Detour(letters, False, -1)


def _refusal(value: Value) -> UnsupportedError:
    shown = re.sub(r"#\d+", "", re.sub(r"\w+#\d+#", "Integral(...)", to_text(value)))
    return UnsupportedError(
        f"{shown[:200]} is outside the class of integrands: rational functions times"
        " logarithms, arctangents and polylogarithms of rational functions"
    )
