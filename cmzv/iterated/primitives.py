"""Integrates sums of (t - point)**k G(word; t) by parts, and expands the result at the ends."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import lru_cache
from math import factorial
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.poles import PolePower, divided
from cmzv.iterated.periods import RationalWord, add_term
from cmzv.iterated.tensors import Combination


class Term(NamedTuple):
    """A power times G(word; t)."""

    power: PolePower
    word: RationalWord


class Order(NamedTuple):
    """s**power * log(s)**logs."""

    power: int
    logs: int


class End(Enum):
    """With the local variable s."""

    ZERO = "t"
    ONE = "1 - t"
    INFINITY = "1 / t"


FINITE = Order(0, 0)
Sum = Mapping[Term, Combination]  # the coefficients are free of t


def primitive(f: Sum) -> Sum:
    """G(w; t) / (t - p) integrates to G(p w; t). For any other power, with Q' = (t - p)**k,

    the integral of Q' G(a w; t) is Q G(a w; t) less that of Q G(w; t) / (t - a).
    """
    by_weight = defaultdict[int, dict[Term, Combination]](lambda: defaultdict(Combination))
    for term, c in f.items():
        by_weight[len(term.word)][term] = c
    total = defaultdict[Term, Combination](Combination)
    for weight in range(max(by_weight, default=0), -1, -1):
        lower = by_weight[weight - 1]
        for ((point, k), word), c in by_weight[weight].items():
            if not (c := c.collected()):
                continue
            field = point.field
            if k == -1:
                total[Term(PolePower(field.zero, 0), (point, *word))].add_multiple(c, field.one)
                continue
            raised = PolePower(point, k + 1)
            total[Term(raised, word)].add_multiple(c, field.one, fmpq(1, k + 1))
            for power, share in divided(raised, word[0]).items() if word else ():
                lower[Term(power, word[1:])].add_multiple(c, share, fmpq(-1, k + 1))
    return total


def at_end(f: Sum, end: End) -> Mapping[Order, Mapping[RationalWord, Combination]]:
    """The terms that stay as s goes to 0, each with the coefficients of the G(word; end).

    The path to t goes through the end: G(w; t) is the sum over w = u v of I(end; u; t) G(v; end).
    """
    total = defaultdict[Order, dict[RationalWord, Combination]](lambda: defaultdict(Combination))
    for (power, word), c in f.items():
        for cut in [len(word)] if end is End.ZERO else range(len(word) + 1):
            for order, share in _leading_terms(power, word[:cut], end):
                total[order][word[cut:]].add_multiple(c, share)
    return total


def _leading_terms(
    power: PolePower, word: RationalWord, end: End
) -> Iterator[tuple[Order, RationalFunction]]:
    """Of the power times I(end; word; t)."""
    point, k = power
    one = point.field.one
    if end is End.INFINITY:
        shift, scale = -k, one
    elif offset := _offset(point, end):
        shift, scale = 0, (offset if end is End.ONE else -offset) ** k if k else one
    else:
        shift, scale = k, -one if end is End.ONE and k % 2 else one
    if shift < 0:
        for (i, j), c in _series(word, -shift, end, one).items():
            yield Order(i + shift, j), c * scale
    elif shift == 0 and (end is End.INFINITY or not any(_offset(a, end) for a in word)):
        sign = (-1) ** len(word) if end is End.INFINITY else 1
        yield Order(0, len(word)), scale * fmpq(sign, factorial(len(word))) if word else scale


@lru_cache(maxsize=1 << 12)
def _offset(letter: RationalFunction, end: End) -> RationalFunction:
    """The value of s at the letter, for a finite end."""
    return 1 - letter if end is End.ONE else letter


@lru_cache(maxsize=1 << 12)
def _kernel(letter: RationalFunction, last: int, end: End) -> Mapping[int, RationalFunction]:
    """The letter's form as the sum of c * s**n * ds / s, through n = last."""
    if end is End.INFINITY:
        return {n: -(letter**n) for n in range(last + 1 if letter else 1)}
    offset = _offset(letter, end)
    return {n: -(offset**-n) for n in range(1, last + 1)} if offset else {0: letter.field.one}


@lru_cache(maxsize=1 << 14)
def _series(
    word: RationalWord, last: int, end: End, one: RationalFunction
) -> Mapping[Order, RationalFunction]:
    """I(end; word; t) through s**last."""
    if not word:
        return {FINITE: one}
    integrand, total = dict[Order, RationalFunction](), dict[Order, RationalFunction]()
    for (i, j), c in _series(word[1:], last, end, one).items():
        for n, b in _kernel(word[0], last, end).items():
            if i + n <= last:
                add_term(integrand, Order(i + n, j), b * c)
    for (n, j), share in integrand.items():  # the integral of share * s**(n - 1) * log(s)**j
        if not n:
            add_term(total, Order(0, j + 1), share * fmpq(1, j + 1))
        for logs in range(j, -1, -1) if n else ():
            share = share * fmpq(1, n)
            add_term(total, Order(n, logs), share)
            share = share * -logs
    return total
