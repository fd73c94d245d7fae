"""Closed forms in one index n: sums of colour**n * (n + c)**e * nest(n).

These functions are linearly independent, so the form is unique. An identity between closed forms
holds at every n >= 0 where both sides are finite.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, lru_cache
from math import comb, gcd
from typing import NamedTuple

from flint import fmpq

from cmzv._limits import MAX_SUM_OFFSET, MAX_SUM_WORK, require_at_most
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.combinations import Scalar, add_all, add_to
from cmzv.sums.summand.colours import UNIT, Colour, merged, roots
from cmzv.sums.summand.nests import (
    EMPTY,
    Letter,
    Nest,
    Nests,
    contracted,
    dilated,
    last_step,
    nest_at,
    stuffle,
)

IndexPower = tuple[int, int, int]  # (e, p, q) is (n + p/q)**e, with p = 0 unless e < 0
Basis = tuple[Colour, IndexPower, Nest]
Closed = dict[Basis, Scalar]

FLAT: IndexPower = (0, 0, 1)
CONSTANT: Basis = (UNIT, FLAT, EMPTY)
STRIDE = 16  # long chains of cached steps are filled in stretches, to keep the stack shallow


class Solution(NamedTuple):
    """A closed form, which is finite and equals its sum at every n >= start."""

    closed: Closed
    start: int


@cache
def linear_power(slope: int, offset: int, exponent: int) -> dict[IndexPower, fmpq]:
    """(slope * n + offset)**exponent, for a slope that is not zero."""
    if exponent >= 0:
        terms = range(exponent + 1) if offset else [exponent]
        return {
            (k, 0, 1): fmpq(comb(exponent, k) * slope**k * offset ** (exponent - k)) for k in terms
        }
    common = gcd(slope, offset) * (1 if slope > 0 else -1)
    return {(exponent, offset // common, slope // common): fmpq(slope) ** exponent}


def _lowered(power: IndexPower) -> IndexPower:
    """A pole of one order less."""
    return FLAT if power[0] == -1 else (power[0] + 1, power[1], power[2])


@cache
def power_product(left: IndexPower, right: IndexPower) -> dict[IndexPower, fmpq]:
    """In partial fractions."""
    if left < right:
        return power_product(right, left)
    if not left[0] or not right[0]:
        return {left if left[0] else right: ONE}
    if left[1:] == right[1:]:
        return {(left[0] + right[0], left[1], left[2]): ONE}
    result: dict[IndexPower, fmpq] = {}
    gap = fmpq(*right[1:]) - fmpq(*left[1:])
    if left[0] > 0:
        add_all(result, power_product((left[0] - 1, 0, 1), _lowered(right)))
        add_all(result, power_product((left[0] - 1, 0, 1), right), -gap)
    else:
        add_all(result, power_product(left, _lowered(right)), 1 / gap)
        add_all(result, power_product(_lowered(left), right), -1 / gap)
    return result


def from_powers(
    powers: dict[IndexPower, fmpq], colour: Colour = UNIT, word: Nest = EMPTY
) -> Closed:
    return {(colour, power, word): amount for power, amount in powers.items()}


def add_product(total: Closed, left: Closed, right: Closed) -> None:
    if len(left) > len(right):
        left, right = right, left
    for (colour, power, word), factor in left.items():
        if power == FLAT and word is EMPTY:
            twisted = right if colour is UNIT else twist(right, colour)
            add_all(total, twisted, factor)
            continue
        for (other_colour, other_power, other_word), amount in right.items():
            both, scale = colour * other_colour, amount if factor is ONE else amount * factor
            for product, weight in power_product(power, other_power).items():
                weighted = scale if weight is ONE else scale * weight
                if word is EMPTY:
                    add_to(total, (both, product, other_word), weighted)
                    continue
                for joined, count in stuffle(word, other_word).items():
                    add_to(
                        total, (both, product, joined), weighted * count if count > 1 else weighted
                    )
        require_at_most("the length of a closed form", len(total), MAX_SUM_WORK)


def times(left: Closed, right: Closed) -> Closed:
    total: Closed = {}
    add_product(total, left, right)
    return total


def twist(closed: Closed, colour: Colour) -> Closed:
    """Times colour**n."""
    return {(own * colour, power, word): x for (own, power, word), x in closed.items()}


def letters_at(letters: Iterable[Letter], shift: int) -> Closed:
    """The product of these letters' summands at j = n + shift."""
    result: Closed = {CONSTANT: ONE}
    for exponent, lag, colour in letters:
        pole = (-exponent, shift * lag.denominator - lag.numerator, lag.denominator)
        result = times(result, {(colour, pole, EMPTY): (colour**shift).scalar})
    return result


@cache
def _shifted(word: Nest, shift: int) -> Closed:
    if word is EMPTY or not shift:
        return {(UNIT, FLAT, word): ONE}
    sign = 1 if shift > 0 else -1
    for nearer in range(sign * STRIDE, shift, sign * STRIDE):
        _shifted(word, nearer)
    result = dict(_shifted(word, shift - sign))
    for letters, rest in last_step(word, rising=shift > 0):
        step = times(letters_at(letters, shift + (shift < 0)), _shifted(rest, shift - sign))
        add_all(result, step, fmpq(sign ** len(letters)))
    return result


def require_small_offset(offset: int, word: Nest) -> None:
    """Each unit of offset brings a pole, and each letter multiplies them."""
    limit = MAX_SUM_OFFSET if word.depth < 2 else MAX_SUM_OFFSET // 4
    require_at_most("the constant in a linear form or a bound of this sum", abs(offset), limit)


@lru_cache(maxsize=1 << 18)
def composed(basis: Basis, slope: int, offset: int) -> Closed:
    """The function at slope * n + offset, where that is not negative; the slope is positive."""
    colour, (exponent, p, q), word = basis
    if word is not EMPTY:
        require_small_offset(offset, word)
    nested = _shifted(word, offset)
    if slope > 1:
        spread: Closed = {}
        for (own, (e, a, b), inner), amount in nested.items():
            ((power, weight),) = linear_power(slope * b, a, e).items()
            scale = amount * weight * fmpq(b) ** -e
            words = dilated({inner: scale}, slope)
            add_all(spread, {(own**slope, power, w): x for w, x in words.items()})
        nested = spread
    if colour is UNIT and not exponent:
        return nested
    scale = (colour**offset).scalar * fmpq(q) ** -exponent
    powers = linear_power(slope * q, offset * q + p, exponent)
    return times({(colour**slope, power, EMPTY): x * scale for power, x in powers.items()}, nested)


def on_residue_class(closed: Closed, modulus: int, residue: int) -> Closed:
    """Proj(n, residue, modulus) times the function at (n - residue) / modulus."""
    groups: dict[tuple[Colour, IndexPower], Nests] = {}
    for (colour, power, word), amount in closed.items():
        groups.setdefault((colour, power), {})[word] = amount
    result: Closed = {}
    for (colour, (exponent, p, q)), words in groups.items():
        nested: Closed = {}
        for word, amount in contracted(words, modulus).items():
            add_all(nested, _shifted(word, -residue), amount)
        factor: Closed = {}
        powers = linear_power(q, p * modulus - residue * q, exponent)
        for root in roots(colour, modulus):
            scale = (root**-residue).scalar * fmpq(q * modulus) ** -exponent * fmpq(1, modulus)
            add_all(factor, from_powers(powers, root), scale)
        add_product(result, factor, nested)
    return result


def integer_poles(closed: Closed) -> set[int]:
    return {-p for _, (exponent, p, q), _ in closed if exponent < 0 and q == 1}


def value_at(closed: Closed, n: int) -> Scalar:
    """For an n >= 0 that is not a pole."""
    # Rational factors go first: a product of two cyclotomic numbers costs far more.
    parts: dict[tuple[Colour, Nest], Scalar] = {}
    for (colour, (exponent, p, q), word), amount in closed.items():
        if nest_at(word, n) and (n or exponent <= 0):
            add_to(
                parts,
                (colour**n, word),
                amount * fmpq(n * q + p, q) ** exponent if exponent else amount,
            )
    by_colour: dict[Colour, Scalar] = {}
    for (colour, word), amount in parts.items():
        add_to(by_colour, colour, amount * nest_at(word, n))
    return merged(sum((amount * colour.scalar for colour, amount in by_colour.items()), ZERO))
