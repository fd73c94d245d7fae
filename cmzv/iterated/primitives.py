"""Integrates sums of (t - point)**k G(word; t) by parts, and expands the result at 0 and at 1."""

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache

from flint import fmpq

from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.poles import PolePower, pole_expansion
from cmzv.algebra.values.value import Monomial
from cmzv.iterated.periods import Integrand, RationalWord, add_multiple, add_term, period

Sum = dict[tuple[RationalWord, PolePower, Monomial], RationalFunction]
Order = tuple[int, int]  # of s**i * log(s)**j


def primitive(f: Sum, variable: int) -> Sum:
    """G(w; t) / (t - p) integrates to G(p w; t). For any other power, with Q' = (t - p)**k,

    the integral of Q' G(a w; t) is Q G(a w; t) less that of Q G(w; t) / (t - a).
    """
    by_weight: dict[int, Sum] = {}
    for key, c in f.items():
        by_weight.setdefault(len(key[0]), {})[key] = c
    total: Sum = {}
    for weight in range(max(by_weight, default=0), -1, -1):
        lower = by_weight.setdefault(weight - 1, {})
        for (word, (point, k), monomial), c in by_weight.get(weight, {}).items():
            if k == -1:
                add_term(total, ((point, *word), PolePower(point.field.zero, 0), monomial), c)
                continue
            c = c * fmpq(1, k + 1)
            add_term(total, (word, PolePower(point, k + 1), monomial), c)
            if word:
                t = point.field.variable(variable)
                rest = pole_expansion((t - point) ** (k + 1) / (t - word[0]), variable)
                for power, share in rest.items():
                    add_term(lower, (word[1:], power, monomial), -c * share)
    return total


def at_ends(f: Sum) -> tuple[dict[Order, Integrand], dict[Order, Integrand]]:
    """The terms that stay as s = t or s = 1 - t goes to 0. The path to 1 - s goes through 1."""
    lower, upper = dict[Order, Integrand](), dict[Order, Integrand]()
    mirrored, at_one = cache(lambda letter: 1 - letter), cache(period)
    for (word, (point, k), monomial), c in f.items():
        for order, share in _leading_terms(word, -point, k):
            add_term(lower.setdefault(order, {}), monomial, c * share)
        for cut in range(len(word) + 1):
            for order, share in _leading_terms(tuple(map(mirrored, word[:cut])), point - 1, k):
                signed = -c * share if k % 2 else c * share
                add_multiple(upper.setdefault(order, {}), at_one(word[cut:]), signed, monomial)
    return lower, upper


def _leading_terms(
    word: RationalWord, offset: RationalFunction, k: int
) -> Iterator[tuple[Order, RationalFunction]]:
    """Of (s + offset)**k G(word; s)."""
    if offset or not k:
        if not any(word):
            for order, c in _series(word, 0, offset.field.one).items():
                yield order, c * offset**k
    elif k < 0:
        for (i, j), c in _series(word, -k, offset.field.one).items():
            yield (i + k, j), c


@lru_cache(maxsize=1 << 14)
def _series(
    word: RationalWord, last: int, one: RationalFunction
) -> Mapping[Order, RationalFunction]:
    """G(word; s) through s**last."""
    if not word:
        return {(0, 0): one}
    letter, total = word[0], dict[Order, RationalFunction]()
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
