"""Integrates sums of (t - point)**k G(word; t) by parts, and expands the result at 0 and at 1."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

from flint import fmpq

from cmzv.algebra.values.value import Monomial, Value
from cmzv.integrals.field import Fraction
from cmzv.integrals.periods import Integrand, Word, add_multiple, add_term, period
from cmzv.integrals.roots import possible_poles

Power = tuple[Fraction, int]  # (t - point)**k, where the point is 0 unless k is negative
Sum = dict[tuple[Word, Power, Monomial], Fraction]
Order = tuple[int, int]  # of s**i * log(s)**j


def partial_fractions(f: Fraction, variable: int) -> dict[Power, Fraction]:
    t, zero = f.field.variable(variable), f.field.zero
    if not f.depends_on(variable):
        return {(zero, 0): f}
    at_infinity = _laurent(f.at(variable, t.inverse()), variable, 0)
    parts = {(zero, -k): c for k, c in at_infinity}
    for pole in possible_poles(f, variable):
        parts |= {(pole, k): c for k, c in _laurent(f.at(variable, t + pole), variable, -1)}
    return parts


def _laurent(f: Fraction, variable: int, last: int) -> Iterator[tuple[int, Fraction]]:
    above, below = f.parts(variable)
    shift = next(k for k, c in enumerate(below) if c)
    later = [(k - shift, c) for k, c in enumerate(below) if c and k > shift]
    series: list[Fraction] = []
    for n in range(last + shift + 1):
        c = above[n] if n < len(above) else f.field.zero
        for k, b in later:
            if k <= n:
                c = c - b * series[n - k]
        series.append(c / below[shift])
        if c:
            yield n - shift, series[n]


@lru_cache(maxsize=1 << 14)
def _divided(power: Power, letter: Fraction) -> Mapping[Power, Fraction]:
    """The power over t - letter, in partial fractions."""
    point, k = power
    if point == letter:
        return {(point, k - 1): letter.field.one}
    gap = letter - point
    if k >= 0:
        return {(letter, -1): gap**k} | {(point, j): gap ** (k - 1 - j) for j in range(k)}
    return {(letter, -1): gap**k} | {(point, j): -(gap ** (k - 1 - j)) for j in range(k, 0)}


def primitive(f: Sum) -> Sum:
    by_weight: dict[int, Sum] = {}
    for key, c in f.items():
        by_weight.setdefault(len(key[0]), {})[key] = c
    total: Sum = {}
    for weight in range(max(by_weight, default=0), -1, -1):
        lower = by_weight.setdefault(weight - 1, {})
        for (word, (point, k), monomial), c in by_weight.get(weight, {}).items():
            if k == -1:
                add_term(total, ((point, *word), (point.field.zero, 0), monomial), c)
                continue
            c = c * fmpq(1, k + 1)
            add_term(total, (word, (point, k + 1), monomial), c)
            for power, share in _divided((point, k + 1), word[0]).items() if word else ():
                add_term(lower, (word[1:], power, monomial), -c * share)
    return total


def at_zero(f: Sum) -> dict[Order, Integrand]:
    """The terms in s = t that do not vanish at 0."""
    total: dict[Order, Integrand] = {}
    for (word, (point, k), monomial), c in f.items():
        for order, share in _leading_terms(word, -point, k):
            add_term(total.setdefault(order, {}), monomial, c * share)
    return total


def at_one(f: Sum) -> dict[Order, Integrand]:
    """The terms in s = 1 - t that do not vanish at 0. The path goes to 1, and from there to t."""
    total: dict[Order, Integrand] = {}
    periods: dict[Word, Value] = {}
    for (word, (point, k), monomial), c in f.items():
        for cut in range(len(word) + 1):
            mirrored, tail = tuple(map(_mirrored, word[:cut])), word[cut:]
            for order, share in _leading_terms(mirrored, -_mirrored(point), k):
                if tail not in periods:
                    periods[tail] = period(tail)
                signed = -c * share if k % 2 else c * share
                add_multiple(total.setdefault(order, {}), periods[tail], signed, monomial)
    return total


@lru_cache(maxsize=1 << 12)
def _mirrored(letter: Fraction) -> Fraction:
    return 1 - letter


def _leading_terms(word: Word, offset: Fraction, k: int) -> Iterator[tuple[Order, Fraction]]:
    """Of (s + offset)**k G(word; s)."""
    if offset or not k:
        if not any(word):
            for order, c in _series(word, 0, offset.field.one).items():
                yield order, c * offset**k
    elif k < 0:
        for (i, j), c in _series(word, -k, offset.field.one).items():
            yield (i + k, j), c


@lru_cache(maxsize=1 << 14)
def _series(word: Word, last: int, one: Fraction) -> Mapping[Order, Fraction]:
    """G(word; s) through s**last."""
    if not word:
        return {(0, 0): one}
    letter, total = word[0], dict[Order, Fraction]()
    for (i, j), c in _series(word[1:], last, one).items():
        kernel = (
            [(n, -c * letter ** (i - n)) for n in range(i + 1, last + 1)] if letter else [(i, c)]
        )
        for n, share in kernel:  # the integral of share * s**(n - 1) * log(s)**j
            if not n:
                add_term(total, (0, j + 1), share * fmpq(1, j + 1))
                continue
            for power in range(j, -1, -1):
                share = share * fmpq(1, n)
                add_term(total, (n, power), share)
                share = share * -power
    return total
