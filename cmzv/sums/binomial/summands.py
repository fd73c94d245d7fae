"""Closed forms in two indices: the index k that is summed, and the index n that stays.

A summand is a sum of colour**k * nests * (k + slope * n + offset)**e, each with a closed form in n
for its coefficient. It is in partial fractions in k, so it is unique.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import starmap
from math import comb
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.combinations import Scalar, add_all
from cmzv.sums.binomial.kernels import OutsideError
from cmzv.sums.summand.colours import UNIT, Colour, rational
from cmzv.sums.summand.nests import EMPTY, Nest, nest_at, stuffle
from cmzv.sums.summand.regions import Form
from cmzv.sums.type1.closed_forms import (
    CONSTANT,
    FLAT,
    Closed,
    add_product,
    composed,
    from_powers,
    linear_power,
    times,
)
from cmzv.sums.type1.convergence.power_counting import fastest, prefix_rates
from cmzv.sums.type1.terms import Term


class Direction(NamedTuple):
    """The form sign * (k + slope * n)."""

    slope: int
    sign: int


class Pole(NamedTuple):
    """(k + slope * n + p/q)**exponent. It is a plain power of k unless the exponent is negative."""

    exponent: int
    slope: int = 0
    p: int = 0
    q: int = 1

    @property
    def offset(self) -> Fraction:
        return Fraction(self.p, self.q)


Nests = tuple[tuple[Direction, Nest], ...]  # at most one in each direction, in sorted order


class Shape(NamedTuple):
    """What multiplies a rational function of k."""

    colour: Colour = UNIT
    nests: Nests = ()

    @property
    def depth(self) -> int:
        return sum(word.depth for _, word in self.nests)

    @property
    def rate(self) -> Colour:
        """The factor by which it may grow with each step in k, if its nests rise with k."""
        rate = self.colour
        for _, word in self.nests:
            rate = rate * fastest(prefix_rates(word))
        return rate


Rational = dict[Pole, Closed]
Summand = dict[Shape, Rational]

UNITY: Closed = {CONSTANT: ONE}
MINUS_UNITY: Closed = {CONSTANT: -ONE}
WHOLE = Pole(0)


def linear(slope: int, offset: Fraction, exponent: int) -> Closed:
    """(slope * n + offset)**exponent."""
    if not slope:
        return {CONSTANT: rational(offset) ** exponent} if offset or not exponent else {}
    p, q = offset.numerator, offset.denominator
    scale = fmpq(q) ** -exponent
    return from_powers({k: x * scale for k, x in linear_power(slope * q, p, exponent).items()})


def add_rational(total: Rational, part: Rational, factor: Closed = UNITY) -> None:
    """Add factor * part to `total`."""
    for pole, closed in part.items():
        target = total.setdefault(pole, {})
        if factor is UNITY:
            add_all(target, closed)
        else:
            add_product(target, closed, factor)
        if not target:
            del total[pole]


def add_summand(total: Summand, part: Summand, factor: Closed = UNITY) -> None:
    for shape, own in part.items():
        add_rational(total.setdefault(shape, {}), own, factor)
        if not total[shape]:
            del total[shape]


@lru_cache(maxsize=1 << 14)
def power(slope: int, offset: Fraction, exponent: int) -> Rational:
    """(k + slope * n + offset)**exponent."""
    if exponent < 0:
        return {Pole(exponent, slope, offset.numerator, offset.denominator): UNITY}
    total: Rational = {}
    for j in range(exponent + 1):
        ways = {CONSTANT: fmpq(comb(exponent, j))}
        add_rational(total, {Pole(j): linear(slope, offset, exponent - j)}, ways)
    return total


def _lowered(pole: Pole) -> Pole:
    return WHOLE if pole.exponent == -1 else pole._replace(exponent=pole.exponent + 1)


@lru_cache(maxsize=1 << 16)
def _pole_product(left: Pole, right: Pole) -> Rational:
    if left < right:
        return _pole_product(right, left)
    if WHOLE in (left, right):
        return {right if left == WHOLE else left: UNITY}
    if left[1:] == right[1:]:
        exponent = left.exponent + right.exponent
        return {left._replace(exponent=exponent): UNITY}
    total: Rational = {}
    slope, gap = right.slope - left.slope, right.offset - left.offset
    if left.exponent > 0:
        lower = Pole(left.exponent - 1)
        add_rational(total, _pole_product(lower, _lowered(right)))
        add_rational(total, _pole_product(lower, right), linear(-slope, -gap, 1))
    else:
        add_rational(total, _pole_product(left, _lowered(right)), linear(slope, gap, -1))
        add_rational(total, _pole_product(_lowered(left), right), linear(-slope, -gap, -1))
    return total


def rational_product(*factors: Rational) -> Rational:
    result = factors[0] if factors else {WHOLE: UNITY}
    for factor in factors[1:]:
        previous, result = result, {}
        for left, x in previous.items():
            for right, y in factor.items():
                both = x if y is UNITY else y if x is UNITY else times(x, y)
                add_rational(result, _pole_product(left, right), both)
    return result


def _nest_products(left: Nests, right: Nests) -> list[tuple[Nests, int]]:
    own, other = dict(left), dict(right)
    products: list[tuple[Nests, int]] = [((), 1)]
    for direction in sorted(own | other):
        words = stuffle(own.get(direction, EMPTY), other.get(direction, EMPTY)).items()
        products = [((*ns, (direction, w)), x * y) for ns, x in products for w, y in words]
    return products


def product(*factors: Summand) -> Summand:
    result = factors[0] if factors else {Shape(): {WHOLE: UNITY}}
    for factor in factors[1:]:
        previous, result = result, {}
        for left, x in previous.items():
            for right, y in factor.items():
                both, colour = rational_product(x, y), left.colour * right.colour
                for nests, count in _nest_products(left.nests, right.nests):
                    multiple = UNITY if count == 1 else {CONSTANT: fmpq(count)}
                    add_summand(result, {Shape(colour, nests): both}, multiple)
    return result


def along(closed: Closed, direction: Direction) -> Summand:
    """The closed form, with the direction for its index."""
    slope, sign = direction
    total: Summand = {}
    for (colour, (exponent, p, q), word), amount in closed.items():
        shape = Shape(colour**sign, () if word is EMPTY else ((direction, word),))
        factor = {(colour ** (sign * slope), FLAT, EMPTY): amount * fmpq(sign) ** exponent}
        add_summand(total, {shape: power(slope, Fraction(sign * p, q), exponent)}, factor)
    return total


@lru_cache(maxsize=1 << 14)
def nest_along(word: Nest, direction: Direction, multiple: int, offset: int) -> Summand:
    """The nest at multiple * direction + offset."""
    return along(composed((UNIT, FLAT, word), multiple, offset), direction)


@lru_cache(maxsize=1 << 14)
def moved_nests(nests: Nests, k_step: int, n_step: int) -> Summand:
    """The nests at k + k_step and n + n_step."""
    return product(
        *(nest_along(word, d, 1, d.sign * (k_step + d.slope * n_step)) for d, word in nests)
    )


def moved_pole(pole: Pole, k_step: int, n_step: int) -> Rational:
    return power(pole.slope, pole.offset + k_step + pole.slope * n_step, pole.exponent)


@lru_cache(maxsize=1 << 14)
def _shape_on_line(shape: Shape, slope: int, offset: int) -> Closed:
    result: Closed = {(shape.colour**-slope, FLAT, EMPTY): (shape.colour**offset).scalar}
    for (own, sign), word in shape.nests:
        basis = UNIT, FLAT, word
        if own == slope:
            number = nest_at(word, sign * offset)
            result = {key: x * number for key, x in result.items() if number}
        else:
            result = times(result, composed(basis, sign * (own - slope), sign * offset))
    return result


def on_line(summand: Summand, slope: int, offset: int) -> Closed:
    """At k + slope * n = offset, without the terms that are infinite all along that line."""
    total: Closed = {}
    for shape, own in summand.items():
        if not (factor := _shape_on_line(shape, slope, offset)):
            continue
        part: Closed = {}
        for pole, closed in own.items():
            add_product(
                part, closed, linear(pole.slope - slope, pole.offset + offset, pole.exponent)
            )
        add_product(total, part, factor)
    return total


def _form_power(form: Form, exponent: int) -> Rational:
    constant, slope, own = form
    if exponent > 0 or not own:
        total: Rational = {}
        for j in range(exponent + 1 if own else 1):
            ways = {CONSTANT: fmpq(own**j * (comb(exponent, j) if own else 1))}
            add_rational(total, {Pole(j): linear(slope, Fraction(constant), exponent - j)}, ways)
        return total
    (pole,) = power(_whole_slope(form), Fraction(constant, own), exponent)
    return {pole: {CONSTANT: fmpq(own) ** exponent}}


def _form_nest(form: Form, word: Nest) -> Summand:
    constant, slope, own = form
    if not own:
        return {Shape(): {WHOLE: composed((UNIT, FLAT, word), slope, constant)}}
    return nest_along(word, Direction(_whole_slope(form), own // abs(own)), abs(own), constant)


def _whole_slope(form: Form) -> int:
    if form[1] % form[2]:
        raise OutsideError("a denominator or a nested sum moves by a fraction of the outer index")
    return form[1] // form[2]


def of_term(term: Term, amount: Scalar) -> Summand:
    """For a term in the columns (1, n, k). A nest that is free of k must rise with n."""
    geometric: Rational = {WHOLE: {(term.colours[1], FLAT, EMPTY): amount}}
    own = rational_product(*starmap(_form_power, term.powers), geometric)
    return product(*starmap(_form_nest, term.nests), {Shape(term.colours[2]): own})
