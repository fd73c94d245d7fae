"""Nested sums, the paper's equation (9).

A nest at n is the sum over n >= y1 > y2 > ... > 0 of the product of colour**j / y**exponent, where
each y = j - lag runs over integers j and 0 <= lag < 1. With no lags it is a Z-sum. Lags stand for
the paper's projectors: nests at one bound are linearly independent, so spurious ones cancel.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from math import lcm
from typing import NamedTuple

from flint import fmpq

from cmzv._limits import MAX_FINITE_TERMS, MAX_SUM_WORK, require_at_most
from cmzv.algebra.numbers.cyclotomic import (
    ONE,
    ZERO,
    factorisation,
)
from cmzv.algebra.values.combinations import Scalar, add_all, add_to
from cmzv.algebra.values.sizes import require_bits
from cmzv.sums.summand.colours import UNIT, Colour, merged, rational, roots

NO_LAG = Fraction(0)
_SHARED_STEPS = 60  # up to this bound, words share the values of their inner nests
_DIRECT_STEPS = 200


class Letter(NamedTuple):
    exponent: int
    lag: Fraction
    colour: Colour


class Nest:
    """An interned word of letters, outermost first. Make one with `nest` or `under`."""

    __slots__ = ("_longer", "depth", "head", "key", "letters", "period", "rest", "weight")

    def __init__(self, letters: tuple[Letter, ...], rest: Nest | None, key: int) -> None:
        self.letters = letters
        self.depth = len(letters)
        self.weight = sum(letter.exponent for letter in letters)
        self.rest: Nest = self if rest is None else rest
        self.head = self  # the outermost sum alone
        self.period = lcm(*(letter.lag.denominator for letter in letters))
        self.key = key  # orders the factors of a term; it differs between runs
        self._longer: dict[Nest, Nest] = {}

    def __lt__(self, other: Nest) -> bool:
        return self.key < other.key

    def __repr__(self) -> str:
        return f"Nest{[tuple(letter) for letter in self.letters]}"

    def under(self, letter: Letter) -> Nest:
        """This nest inside one more sum."""
        return self.within(_single(letter.exponent, *letter.lag.as_integer_ratio(), letter.colour))

    def within(self, head: Nest) -> Nest:
        """Inside the sum of a nest of depth one, which is far quicker to hash than its letter."""
        if self is EMPTY:
            return head
        longer = self._longer.get(head)
        if longer is None:
            longer = self._longer[head] = Nest((*head.letters, *self.letters), self, next(_keys))
            longer.head = head
        return longer


@cache
def _single(exponent: int, numerator: int, denominator: int, colour: Colour) -> Nest:
    return Nest((Letter(exponent, Fraction(numerator, denominator), colour),), EMPTY, next(_keys))


_keys = iter(range(1, 1 << 62))
EMPTY = Nest((), None, 0)
Nests = dict[Nest, Scalar]
_Images = Callable[[Nest, int], list[tuple[Nest, Scalar]]]


def nest(letters: Iterable[Letter]) -> Nest:
    result = EMPTY
    for letter in reversed(list(letters)):
        result = result.under(letter)
    return result


@cache
def stuffle(left: Nest, right: Nest) -> dict[Nest, int]:
    """The quasi-shuffle product."""
    if left is EMPTY or right is EMPTY:
        return {right if left is EMPTY else left: 1}
    if right < left:
        return stuffle(right, left)
    a, b = left.letters[0], right.letters[0]
    parts = [(left.head, stuffle(left.rest, right)), (right.head, stuffle(left, right.rest))]
    if a.lag == b.lag:
        both = Letter(a.exponent + b.exponent, a.lag, a.colour * b.colour)
        parts.append((EMPTY.under(both), stuffle(left.rest, right.rest)))
    require_at_most("the size of a product of sums", sum(len(p) for _, p in parts), MAX_SUM_WORK)
    product: dict[Nest, int] = {}
    for head, part in parts:
        for word, count in part.items():
            add_to(product, word.within(head), count)
    return product


def last_step(word: Nest, rising: bool) -> Iterator[tuple[tuple[Letter, ...], Nest]]:
    """The splits into letters that share the last unit interval, and the rest.

    Z(n) - Z(n-1) is the sum over the rising splits of their letters at j = n times rest(n-1), and
    also the sum over the other splits of -(-1)**len(letters) times the letters times rest(n).
    """
    rest = word
    for count, letter in enumerate(word.letters):
        if count and (word.letters[count - 1].lag < letter.lag) != rising:
            return
        rest = rest.rest
        yield word.letters[: count + 1], rest


@cache
def _classes(head: Nest, factor: int) -> list[tuple[Nest, Scalar]]:
    ((exponent, lag, colour),) = head.letters
    return [
        (
            EMPTY.under(Letter(exponent, (lag + back) / factor, colour**factor)),
            (colour**-back).scalar * fmpq(1, factor**exponent),
        )
        for back in range(factor)
    ]


@cache
def _projected(head: Nest, factor: int) -> list[tuple[Nest, Scalar]]:
    """The letter's images, in the order of their colours."""
    ((exponent, lag, colour),) = head.letters
    back, lag = divmod(lag * factor, 1)
    images = []
    for root in sorted(roots(colour, factor), key=lambda root: root.key):
        weight = (root**back).scalar * fmpq(factor ** (exponent - 1))
        images.append((EMPTY.under(Letter(exponent, lag, root)), ONE if weight == 1 else weight))
    return images


@lru_cache(maxsize=1 << 18)
def base_of(word: Nest, factor: int, place: int | None = None) -> Nest:
    """The Z-sum in whose `fibre` this one lies."""
    if word is EMPTY:
        return word
    exponent, lag, colour = word.letters[0]
    rest = word.rest if place == 0 else base_of(word.rest, factor, place and place - 1)
    return rest.under(Letter(exponent, lag, colour if place else colour**factor))


@lru_cache(maxsize=1 << 14)
def fibre(word: Nest, factor: int, place: int | None = None) -> tuple[list[Nest], fmpq]:
    """The terms of a `contracted` Z-sum, in a fixed order, and the coefficient that all have."""
    members = contracted({word: ONE}, factor, place)
    return list(members), next(iter(members.values()))


def dilated(words: Nests, factor: int) -> Nests:
    """Nests at factor * n, in nests at n."""
    return _by_primes(words, factor, _classes, None)


def contracted(words: Nests, factor: int, place: int | None = None) -> Nests:
    """Nests at n, in nests at factor * n: equation (26), with the projectors expanded.

    With a `place`, only the index of that letter is multiplied by the factor.
    """
    return _by_primes(words, factor, _projected, place)


def _by_primes(words: Nests, factor: int, images: _Images, place: int | None) -> Nests:
    """These are Fourier transforms over the residues of each letter, so they go prime by prime."""
    for prime, count in factorisation(factor):
        for _ in range(count):
            words = _by_letters(words, prime, images, place)
    return words


def _by_letters(words: Nests, factor: int, images: _Images, place: int | None) -> Nests:
    """One place of all words at a time, so that like terms combine before the next."""
    result: Nests = {}
    by_letter: dict[Nest, Nests] = {}
    for word, amount in words.items():
        if word is EMPTY:
            result[word] = amount
        else:
            by_letter.setdefault(word.head, {})[word.rest] = amount
    for letter, rests in by_letter.items():
        inner = rests if place == 0 else _by_letters(rests, factor, images, place and place - 1)
        require_at_most("the number of residue classes", len(inner) * factor, MAX_SUM_WORK)
        for image, weight in images(letter, 1 if place else factor):
            add_all(result, {rest.within(image): x for rest, x in inner.items()}, weight)
    return result


@lru_cache(maxsize=1 << 16)
def _letters_at(letters: tuple[Letter, ...], j: int) -> Scalar:
    colour, scale = UNIT, ONE
    for letter in letters:
        colour, scale = (
            colour * letter.colour,
            scale / (j - rational(letter.lag)) ** letter.exponent,
        )
    return (colour**j).scalar * scale


@lru_cache(maxsize=1 << 18)
def nest_at(word: Nest, bound: int) -> Scalar:
    if word is EMPTY or bound <= 0:
        return ONE if word is EMPTY else ZERO
    if bound <= _SHARED_STEPS:
        total = nest_at(word, bound - 1)
        for letters, rest in last_step(word, rising=True):
            if inner := nest_at(rest, bound - 1):
                total = total + inner * _letters_at(letters, bound)
        return merged(total)
    require_at_most("the length of a finite sum", bound, MAX_FINITE_TERMS)
    growth = sum(abs(base.size * e) for x in word.letters for base, e in x.colour.powers)
    require_bits(int(1.44 * bound * (word.weight + growth)))
    return merged(_stretch(word, 1, bound + 1, [word.depth])[0][0])


def _stretch(word: Nest, start: int, stop: int, columns: Iterable[int]) -> list[list[Scalar]]:
    """Columns of the matrix that carries the inner nests from the bound start - 1 to stop - 1.

    Halving the range keeps the fractions short until the last steps.
    """
    size = word.depth + 1
    if stop - start > _DIRECT_STEPS:
        middle = (start + stop) // 2
        later = _stretch(word, middle, stop, range(size))
        return [
            [sum((later[k][i] * column[k] for k in range(i, size)), ZERO) for i in range(size)]
            for column in _stretch(word, start, middle, columns)
        ]
    result: list[list[Scalar]] = [[ONE if i == j else ZERO for i in range(size)] for j in columns]
    order = sorted(range(word.depth), key=lambda i: -word.letters[i].lag)
    powers = [letter.colour.scalar ** (start - 1) for letter in word.letters]
    lags = [rational(letter.lag) for letter in word.letters]
    for j in range(start, stop):
        for i in order:
            exponent, _, colour = word.letters[i]
            if colour is not UNIT:
                powers[i] = powers[i] * colour.scalar
            for sums in result:
                if sums[i + 1]:
                    sums[i] += powers[i] * (j - lags[i]) ** -exponent * sums[i + 1]
    return result
