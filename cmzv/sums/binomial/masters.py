"""Sums of kernel * summand over k, from one line in the plane of n and k to another or to infinity.

Telescoping leaves terms at the ends and masters. A master at n + 1 is such a sum again, and
telescopes to a multiple of itself and to simpler masters: that is its recurrence.
"""

from collections.abc import Iterator
from math import ceil, floor
from typing import NamedTuple

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.combinations import Scalar
from cmzv.sums.binomial.kernels import Kernel, OutsideError, kernel_at, normal, with_lengths
from cmzv.sums.binomial.recurrences import (
    SECOND_ORDER,
    Sequence,
    Solved,
    add_sequence,
    advanced,
    as_sequence,
    past_poles,
    solved,
)
from cmzv.sums.binomial.summands import (
    MINUS_UNITY,
    UNITY,
    WHOLE,
    Direction,
    Pole,
    Shape,
    Summand,
    moved_nests,
    moved_pole,
    on_line,
    power,
    product,
    rational_product,
)
from cmzv.sums.binomial.telescoping import Telescoper
from cmzv.sums.summand.colours import UNIT, rational
from cmzv.sums.summand.nests import nest_at
from cmzv.sums.summand.palette import Palette
from cmzv.sums.type1.closed_forms import CONSTANT, Closed
from cmzv.sums.type1.step2_differences.induction import Induction
from cmzv.sums.type1.terms import Terms, add_term

Margins = tuple[int, ...]  # for each edge, the least value of its direction in a range


class Master(NamedTuple):
    """Summed from edge to edge, leaving out an edge on which it is infinite."""

    shape: Shape
    pole: Pole

    @property
    def summand(self) -> Summand:
        return {self.shape: {self.pole: UNITY}}


def _poles(*summands: Summand) -> Iterator[Pole]:
    """Those at integers."""
    for summand in summands:
        for own in summand.values():
            yield from (pole for pole in own if pole.exponent < 0 and pole.q == 1)


class Wedge:
    """The sums of one kernel over the points where each of the `edges` is positive or zero.

    The lower edge comes first. Without an upper one, k runs to infinity.
    """

    def __init__(
        self, kernel: Kernel, edges: tuple[Direction, ...], palette: Palette, induction: Induction
    ) -> None:
        self.kernel, self.edges = kernel, edges
        self.palette, self.induction = palette, induction
        self.telescoper = Telescoper(kernel)
        self._known: dict[Master, Solved | None] = {}

    def total(self, summand: Summand, margins: Margins) -> Solved:
        """For margins that are not negative, and a summand that is finite within them."""
        ends, masters = self._telescoped(summand, margins)
        return self._with_masters(ends, masters)

    def _with_masters(self, ends: Solved, masters: Summand) -> Solved:
        sequence, start = ends
        for shape, own in masters.items():
            for pole, coefficient in own.items():
                master = self._master(Master(shape, pole))
                add_sequence(sequence, master.sequence, coefficient)
                start = max(start, master.start)
        return Solved(sequence, start)

    def _add_layer(
        self, total: Sequence, summand: Summand, edge: Direction, value: int, sign: Closed = UNITY
    ) -> None:
        """Add the term at which the direction of the edge has this value."""
        slope, offset = edge.slope, edge.sign * value
        if closed := on_line(summand, slope, offset):
            kernel = with_lengths(self.kernel, lambda f: (f[2] * offset, f[1] - f[2] * slope))
            ((kept, factor),) = as_sequence(kernel).items()
            part: Sequence = {}
            add_sequence(part, {kept: closed}, factor)
            add_sequence(total, part, sign)

    def _telescoped(self, summand: Summand, margins: Margins) -> tuple[Solved, Summand]:
        """The terms at the ends, and the masters. The layers near a pole are added one by one."""
        primitive, masters = self.telescoper.reduce(summand)
        poles = set(_poles(summand, primitive, masters))
        ends: Sequence = {}
        inner = []
        for edge, margin in zip(self.edges, margins, strict=True):
            is_upper = edge.sign < 0
            clear = (1 - edge.sign * pole.p for pole in poles if pole.slope == edge.slope)
            inner.append(place := max(margin - is_upper, 0, *clear))
            self._add_layer(ends, primitive, edge, place, UNITY if is_upper else MINUS_UNITY)
            for value in range(place + is_upper):
                self._add_layer(ends, masters, edge, value, MINUS_UNITY)
                if value >= margin:
                    self._add_layer(ends, summand, edge, value)
        coefficients = (
            c for x in (summand, primitive, masters) for r in x.values() for c in r.values()
        )
        start = max(past_poles(*coefficients), *map(self._clear_from, poles), 0)
        if len(self.edges) == 2:
            start = max(start, ceil(sum(inner) / (self.edges[0].slope - self.edges[1].slope)))
        else:
            start = max(start, self._small_from(primitive, 0), self._small_from(masters, -1))
        return Solved(ends, start), masters

    def _clear_from(self, pole: Pole) -> int:
        """The n from which a pole that is parallel to no edge lies outside the range."""
        for slope, sign in self.edges:
            if pole.slope == slope:
                return 0
            if (gap := sign * (pole.slope - slope)) > 0:
                return -sign * pole.p // gap + 1
        raise OutsideError("at a large outer index, a pole would lie inside the range")

    def _small_from(self, summand: Summand, exponent: int) -> int:
        """The n from which each term falls faster than k**exponent."""
        above, below = (
            sum(f.exponent for f in side) for side in (self.telescoper.above, self.telescoper.below)
        )
        if above != below:
            raise OutsideError("its terms rise or fall as a factorial does")
        slope, offset = self.telescoper.excess
        start = 0
        for shape, own in summand.items():
            rate = shape.rate
            surplus = offset - below + max(pole.exponent for pole in own) - exponent
            if rate.growth > 0 or (not rate.growth and (slope > 0 or (not slope and surplus >= 0))):
                raise OutsideError("parts of it are divergent when the outer index is large")
            if not rate.growth and slope:
                start = max(start, floor(surplus / -slope) + 1)
        return start

    def _master(self, master: Master) -> Solved:
        if master not in self._known:
            self._known[master] = None
            try:
                self._known[master] = self._by_recurrence(master)
            finally:
                if self._known[master] is None:
                    del self._known[master]
        if (known := self._known[master]) is None:
            raise OutsideError(SECOND_ORDER)
        return known

    def _margins(self, pole: Pole) -> Margins:
        return tuple(
            int(pole.exponent < 0 and pole[1:] == (slope, 0, 1)) for slope, _ in self.edges
        )

    def _by_recurrence(self, master: Master) -> Solved:
        (colour, nests), pole = master
        sign, factors = self.telescoper.ratio(0, 1)
        own = rational_product(
            moved_pole(pole, 0, 1), {WHOLE: {CONSTANT: sign.scalar}}, *(power(*f) for f in factors)
        )
        ahead = product({Shape(colour): own}, moved_nests(nests, 0, 1))
        # The edges move with n, so some layers lie only in the range at n + 1.
        margins, layers = [], Sequence()
        for edge, margin in zip(self.edges, self._margins(pole), strict=True):
            step = edge.sign * edge.slope
            margins.append(max(margin - step, 0))
            for value in range(margin, margins[-1] + step):
                self._add_layer(layers, master.summand, edge, value)
        ends, masters = self._telescoped(ahead, tuple(margins))
        add_sequence(ends.sequence, advanced(layers))
        if not (ratio := masters.get(master.shape, {}).pop(pole, None)):
            raise OutsideError(SECOND_ORDER)
        sequence, start = self._with_masters(ends, masters)
        start = max(start, *map(self._clear_from, _poles(master.summand)), 0)
        if len(self.edges) == 1:
            start = max(start, self._small_from(master.summand, -1))
        self.induction.advance(1)
        return solved(ratio, Solved(sequence, start), lambda n: self._at(master, n), self.palette)

    def _at(self, master: Master, n: int) -> Scalar:
        (colour, nests), pole = master
        margins = self._margins(pole)
        first = margins[0] - self.edges[0].slope * n
        if len(self.edges) == 1:
            return self._series_at(master, n, first)
        total: Scalar = ZERO
        for k in range(first, 1 - margins[1] - self.edges[1].slope * n):
            term = (colour**k).scalar * kernel_at(self.kernel, (1, n, k))
            for (slope, sign), word in nests:
                term = term * nest_at(word, sign * (k + slope * n))
            total = total + term * rational(k + pole.slope * n + pole.offset) ** pole.exponent
        return total

    def _series_at(self, master: Master, n: int, first: int) -> Scalar:
        """By Algorithm I, in the columns (1, n, cut-off, k)."""
        (colour, nests), (exponent, slope, p, q) = master
        scale, _, powers, left = normal(with_lengths(self.kernel, lambda f: (f[1] * n, 0, 0, 1)), 4)
        if left:
            raise OutsideError("its Gamma functions do not cancel even at a fixed outer index")
        terms: Terms = {}
        add_term(
            terms,
            scale * (ONE / q) ** exponent,
            (UNIT, UNIT, UNIT, colour),
            [*powers, ((slope * n * q + p, 0, 0, q), exponent)],
            [((direction.slope * n, 0, 0, 1), word) for direction, word in nests],
            ((-first, 0, 0, 1), (0, 0, 1, -1)),
            (1,),
        )
        return self.induction.number(terms)
