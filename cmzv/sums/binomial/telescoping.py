"""Splits kernel * summand into a difference in k and a few masters.

With K(k+1)/K(k) = A(k)/B(k), a colour z, nests N and any rational h, the difference of
K z**k N B(k-1) h is

    K z**k N [z A h(k+1) - B(k-1) h(k)]  +  K z**(k+1) A h(k+1) [N(k+1) - N(k)].

The first part moves every pole to one place in its class modulo 1, and lowers polynomials. The
second has shallower nests. This is Abramov and Petkovsek's reduction, carried over nested sums.
"""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.rational.partial_fractions import partial_fractions
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.combinations import Scalar, as_scalar
from cmzv.algebra.values.value import Value
from cmzv.sums.binomial.kernels import Kernel, steps
from cmzv.sums.binomial.summands import (
    MINUS_UNITY,
    UNITY,
    WHOLE,
    Pole,
    Rational,
    Shape,
    Summand,
    add_rational,
    add_summand,
    linear,
    moved_nests,
    moved_pole,
    power,
    product,
    rational_product,
)
from cmzv.sums.summand.colours import MINUS, UNIT, Colour
from cmzv.sums.type1.closed_forms import CONSTANT, Closed, times


class Reduction(NamedTuple):
    """kernel * summand = the forward difference of kernel * primitive, plus kernel * masters."""

    primitive: Summand
    masters: Summand


class Factor(NamedTuple):
    """(k + slope * n + offset)**exponent."""

    slope: int
    offset: Fraction
    exponent: int


class Rule(NamedTuple):
    """For h = scale * source, the first part of the difference is the pole minus `rest`."""

    source: Pole
    scale: Closed
    rest: Rational


def tidy_scalar(x: Scalar) -> Scalar:
    """A rational function of symbols in lowest terms, in which a zero shows."""
    return as_scalar(partial_fractions(x)) if isinstance(x, Value) else x


def tidy(closed: Closed) -> Closed:
    return {basis: amount for basis, x in closed.items() if (amount := tidy_scalar(x))}


def divided(x: Scalar, y: Scalar) -> Scalar:
    return tidy_scalar(x * reciprocal(y) if isinstance(y, Value) else x * (1 / y))


class Telescoper:
    """For a normal kernel in the columns (1, n, k), with k or -k in each length."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.sign, factors = self.ratio(1, 0)
        self.above = [factor for factor in factors if factor.exponent > 0]
        self.below = [Factor(slope, offset - 1, -e) for slope, offset, e in factors if e < 0]
        self._places = {(f.slope, f.offset % 1): f.offset for f in self.above + self.below}
        self._rules: dict[tuple[Colour, Pole], Rule | None] = {}

    def ratio(self, k_step: int, n_step: int) -> tuple[Colour, list[Factor]]:
        """K(n + n_step, k + k_step) / K(n, k), as a sign and factors."""
        sign, factors = UNIT, []
        for ((_, slope, own), start), exponent in self.kernel:
            for offset, e in steps(start, own * k_step + slope * n_step):
                factors.append(Factor(own * slope, own * offset, e * exponent))
                sign = sign * MINUS ** (exponent * (own < 0))
        return sign, factors

    @cached_property
    def _a(self) -> Rational:
        return rational_product(*(power(*factor) for factor in self.above))

    @cached_property
    def _b(self) -> Rational:
        return rational_product(*(power(*factor) for factor in self.below))

    def reduce(self, summand: Summand) -> Reduction:
        pending, result = Summand(), Reduction({}, {})
        add_summand(pending, summand)
        while pending:
            shape = max(pending, key=lambda shape: shape.depth)
            rest = pending.pop(shape)
            h = self.reduce_rational(shape, rest)
            if kept := {pole: x for pole, closed in rest.items() if (x := tidy(closed))}:
                result.masters[shape] = kept
            self._add_difference(pending, result.primitive, shape, h)
        return result

    def _add_difference(
        self, pending: Summand, primitive: Summand, shape: Shape, h: Rational
    ) -> None:
        """Add h to the primitive, and take the shallower part of its difference from `pending`."""
        if not h:
            return
        add_summand(primitive, {shape: rational_product(h, self._b)})
        lower = dict(moved_nests(shape.nests, 1, 0))
        del lower[Shape(UNIT, shape.nests)]
        if lower:
            ahead = {Shape(shape.colour): self._ahead(shape.colour, h)}
            add_summand(pending, product(ahead, lower), MINUS_UNITY)

    def _ahead(self, colour: Colour, h: Rational) -> Rational:
        """z A h(k + 1)."""
        moved: Rational = {}
        for pole, closed in h.items():
            add_rational(moved, moved_pole(pole, 1, 0), closed)
        return rational_product(moved, self._a, {WHOLE: {CONSTANT: (colour * self.sign).scalar}})

    def difference(self, colour: Colour, h: Rational) -> Rational:
        """z A h(k + 1) - B(k - 1) h(k)."""
        total: Rational = {}
        add_rational(total, self._ahead(colour, h))
        add_rational(total, rational_product(h, self._b), MINUS_UNITY)
        return total

    def _distance(self, pole: Pole) -> int:
        """From the place of its class: a zero of A or of B(k - 1), where there is one."""
        if pole.exponent >= 0:
            return 0
        residue = pole.offset % 1
        return int(pole.offset - self._places.get((pole.slope, residue), residue))

    def reduce_rational(self, shape: Shape, rest: Rational) -> Rational:
        """Leaves the masters in `rest`, and gives the h that took the other terms."""
        h, colour = Rational(), shape.colour
        while movable := [pole for pole in rest if self.rule(colour, pole)]:
            pole = max(movable, key=lambda x: (abs(self._distance(x)), abs(x.exponent)))
            rule, closed = self.rule(colour, pole), rest.pop(pole)
            assert rule is not None
            add_rational(h, {rule.source: rule.scale}, closed)
            add_rational(rest, rule.rest, closed)
        return h

    def rule(self, colour: Colour, pole: Pole) -> Rule | None:
        """None for a master."""
        if (colour, pole) not in self._rules:
            leading = (self._for_pole if pole.exponent < 0 else self._for_power)(colour, pole)
            rule = None
            if leading is not None:
                source, scale = leading
                image, rest = self.difference(colour, {source: scale}), Rational()
                del image[pole]
                add_rational(rest, image, MINUS_UNITY)
                rule = Rule(source, scale, {p: x for p, c in rest.items() if (x := tidy(c))})
            self._rules[colour, pole] = rule
        return self._rules[colour, pole]

    def _for_pole(self, colour: Colour, pole: Pole) -> tuple[Pole, Closed] | None:
        if not (distance := self._distance(pole)):
            return None
        source, scale, factors = pole, MINUS_UNITY, self.below
        if distance > 0:
            source = pole._replace(p=pole.p - pole.q)
            scale, factors = {CONSTANT: ((colour * self.sign) ** -1).scalar}, self.above
        for slope, offset, exponent in factors:
            scale = times(scale, linear(slope - pole.slope, offset - pole.offset, -exponent))
        return source, scale

    def _for_power(self, colour: Colour, pole: Pole) -> tuple[Pole, Closed] | None:
        above, below = (sum(f.exponent for f in side) for side in (self.above, self.below))
        is_level = above == below and colour * self.sign is UNIT
        source = Pole(pole.exponent - max(above, below) + is_level)
        if source.exponent < 0:
            return None
        if not is_level:
            leading = self.difference(colour, {source: UNITY})[pole][CONSTANT]
            return source, {CONSTANT: divided(ONE, leading)}
        slope, offset = self.excess
        if not (slope or offset + source.exponent):
            return None
        return source, linear(slope, offset + source.exponent, -1)

    @property
    def excess(self) -> tuple[int, Fraction]:
        """If A and B have one degree, K B goes as k**(slope * n + offset) for large k."""
        signed = [(f, 1) for f in self.above] + [(f, -1) for f in self.below]
        return (
            sum(f.slope * f.exponent * sign for f, sign in signed),
            sum((f.offset * f.exponent * sign for f, sign in signed), Fraction(0)),
        )
