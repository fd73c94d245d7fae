"""A path, known by its iterated integrals: a function of a word, whose first letter is outermost.

Where a path ends at a letter, the integrals are regularised with respect to a tangent there.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, reduce
from math import factorial, prod
from typing import TypeVar

from flint import fmpq

from cmzv.algebra.values.value import Terms, Value, accumulate

Letter = TypeVar("Letter", bound=Hashable)
Image = TypeVar("Image", bound=Hashable)
Path = Callable[[tuple[Letter, ...]], Value]


def composed(paths: Sequence[Path[Letter]]) -> Path[Letter]:
    """In order of travel: I(p then q; w) is the sum over w = u v of I(q; u) I(p; v)."""

    def joined(first: Path[Letter], then: Path[Letter]) -> Path[Letter]:
        before = cache(first)
        return lambda word: Value.sum(
            outer * before(word[k:]) for k in range(len(word) + 1) if (outer := then(word[:k]))
        )

    return reduce(joined, paths)


def reversed_path(path: Path[Letter]) -> Path[Letter]:
    """I(p backwards; w) = (-1)**weight I(p; w backwards)."""
    return lambda word: path(word[::-1]) * (-1) ** len(word)


def tangential(residue: Callable[[Letter], int], logarithm: Value) -> Path[Letter]:
    """From one tangent at a point to exp(logarithm) times it: a turn or a change of scale."""
    return lambda word: (
        logarithm ** len(word) * fmpq(prod(map(residue, word)), factorial(len(word)))
    )


def pulled_back(
    path: Path[Image], forms: Callable[[Letter], Iterable[tuple[Image, int]]]
) -> Path[Letter]:
    """After a change of variable that makes each letter's form a sum of multiples of others."""

    def integral(word: tuple[Letter, ...]) -> Value:
        images: list[tuple[tuple[Image, ...], int]] = [((), 1)]
        for form in map(list, map(forms, word)):
            images = [((*head, x), k * multiple) for head, k in images for x, multiple in form]
        total: Terms = {}
        for image, multiple in images:
            accumulate(total, path(image).terms, fmpq(multiple))
        return Value(total)

    return integral
