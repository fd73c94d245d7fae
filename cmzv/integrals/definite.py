"""Integrates a tree of ranges, innermost first, in the least field that holds its letters."""

from collections.abc import Iterator, Mapping
from functools import partial
from math import lcm

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_INTEGRAL_FIELD_DEGREE, MAX_INTEGRAL_ROOT, require_at_most
from cmzv.algebra.assumptions import assume
from cmzv.algebra.numbers.cyclotomic import degree
from cmzv.algebra.rational.field import RationalFunction, TooSmall
from cmzv.algebra.rational.region import HALF_LINE, UNIT, Interval, Region
from cmzv.algebra.rational.roots import NotLinear
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.ordering import atom_key
from cmzv.algebra.values.signs import enclosure, symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.bases import in_symbol, verdict
from cmzv.integrals.reading import Limit, Range
from cmzv.integrals.steps import Step
from cmzv.integrals.translation import Translation, operands, rational_atoms
from cmzv.iterated.periods import Integrand, added, multiplied

__all__ = ["NotLinear", "integrate_range"]

# An identity that is proved on these intervals continues analytically from them.
_SMALLEST: Interval = (fmpq(0), fmpq(1, 1 << 40))
_SMALL: Interval = (fmpq(1, 1 << 20), fmpq(1, 1 << 19))


def integrate_range(outermost: Range, reduce: Reduce) -> Value:
    ranges = list(outermost.all_ranges())
    parameters = _parameters(ranges)
    atoms = [*parameters, *(each.variable for each in ranges)]
    for atom in parameters:
        if isinstance(atom, Symbol):
            assume(atom.name, "small positive")
    order, roots = 1, dict[int, int]()
    while True:
        translation = Translation(atoms, order, roots)
        try:
            return _Attempt(translation, parameters, reduce).value(outermost)
        except TooSmall as need:
            if not all(isinstance(atoms[v - 1], Symbol) for v in need.roots):
                raise NotLinear from None
            order = lcm(order, need.order)
            roots = {v: k * need.roots.get(v, 1) for v, k in translation.roots.items()}
        require_at_most(
            "the degree of an integral's field", degree(order), MAX_INTEGRAL_FIELD_DEGREE
        )
        require_at_most("the order of a variable's root", max(roots.values()), MAX_INTEGRAL_ROOT)


def _is_bound(atom: Atom) -> bool:
    return any("#" in name for name in symbols_in(Value.of(atom)))


def _parameters(ranges: list[Range]) -> dict[Atom, Interval | None]:
    """The atoms that the limits and the letters hold, with the interval assumed for each."""
    limits = [x for each in ranges for x in (each.start, each.end) if isinstance(x, Value)]
    moving = (atom for each in ranges for atom in each.integrand.atoms() if _is_bound(atom))
    inside = [x for atom in moving for x in operands(atom)]
    in_limits, in_letters = (
        sorted({a for x in values for a in rational_atoms(x) if not _is_bound(a)}, key=atom_key)
        for values in (limits, inside)
    )
    smallest = [a for a in in_limits if isinstance(a, Symbol)] or in_letters
    return {
        atom: (_SMALLEST if atom in smallest else _SMALL)
        if isinstance(atom, Symbol)
        else _around(atom)
        for atom in in_limits + in_letters
    }


def _around(constant: Atom) -> Interval | None:
    ball = enclosure(Value.of(constant))
    if not ball.imag.is_zero() or not ball.is_finite():
        return None
    centre, radius = ball.real.mid().fmpq(), ball.real.rad().fmpq() + fmpq(1, 1 << 100)
    return centre - radius, centre + radius


class _Attempt:
    """The whole integral, in one field."""

    def __init__(
        self, translation: Translation, parameters: Mapping[Atom, Interval | None], reduce: Reduce
    ) -> None:
        self._translation, self._reduce = translation, reduce
        index = translation.index
        self._intervals = {index[a]: interval for a, interval in parameters.items() if interval}
        self._symbols = frozenset(index[atom] for atom in parameters if isinstance(atom, Symbol))

    def value(self, outermost: Range) -> Value:
        region = Region(self._intervals)
        result = self._integral(outermost, region)
        smallest = [v for v, interval in self._intervals.items() if interval == _SMALLEST]
        if len(smallest) == 1:
            return in_symbol(result, smallest[0], region, self._translation)
        return self._translation.value(result)

    def _integral(self, over: Range, outside: Region) -> Integrand:
        translation, parts = self._translation, []
        variable = translation.index[over.variable]
        decide = partial(verdict, region=outside, translation=translation, reduce=self._reduce)
        step = Step(variable, over.name, self._symbols, decide)
        k, t = translation.roots[variable], translation.field.variable(variable)
        for start, length, sign, interval in self._pieces(over.start, over.end):
            region = outside.with_interval(variable, interval)
            translation.images[over.variable] = start + length * t**k
            inner = {symbol: self._integral(each, region) for symbol, each in over.inner.items()}
            jacobian: Integrand = {(): length * t ** (k - 1) * (k * sign)}
            f = multiplied(translation.integrand(over.integrand, inner), jacobian)
            parts.append(step.integrate(f, region))
        return added(parts)

    def _pieces(
        self, start: Limit, end: Limit
    ) -> Iterator[tuple[RationalFunction, RationalFunction, int, Interval]]:
        """The range as paths start + length * t, each with its sign and the interval of t."""
        rational, field = self._translation.rational, self._translation.field
        if isinstance(start, Value) and isinstance(end, Value):
            if length := rational(end) - rational(start):
                yield rational(start), length, 1, UNIT
            return
        if start == end:
            raise UnsupportedError("both limits of an Integral are the same infinity")
        finite = next((rational(x) for x in (start, end) if isinstance(x, Value)), field.zero)
        for limit, sign in ((start, -1), (end, 1)):
            if isinstance(limit, int):
                yield finite, field.one * limit, sign, HALF_LINE
