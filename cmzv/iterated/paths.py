"""A path, known by its iterated integrals: a function of a word, whose first letter is outermost.

Where a path ends at a letter, the integrals are regularised with respect to a tangent there.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import pairwise
from math import factorial, prod
from typing import Protocol, Self, TypeVar

from flint import fmpq

from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.numbers.cyclotomic import ONE, Number
from cmzv.algebra.values.value import Terms, Value, accumulate


class _Ring(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...
    def __neg__(self) -> Self: ...


Letter = TypeVar("Letter", bound=Hashable)
Image = TypeVar("Image", bound=Hashable)
Ring = TypeVar("Ring", bound=_Ring)
PathIn = Callable[[tuple[Letter, ...]], Ring]
Path = Callable[[tuple[Letter, ...]], Value]
Forms = Callable[
    [Letter], Iterable[tuple[Image, int]]
]  # a letter's form as a sum of distinct others


def composed(paths: Sequence[PathIn[Letter, Ring]]) -> PathIn[Letter, Ring]:
    """In order of travel: I(p then q; w) is the sum over w = u v of I(q; u) I(p; v)."""

    def joined(first: PathIn[Letter, Ring], then: PathIn[Letter, Ring]) -> PathIn[Letter, Ring]:
        before, after = cache(first), cache(then)

        def integral(word: tuple[Letter, ...]) -> Ring:
            total = before(word)
            for k in range(1, len(word) + 1):
                if (inner := before(word[k:])) and (outer := after(word[:k])):
                    total = total + outer * inner
            return total

        return integral

    return reduce(joined, paths)


def reversed_path(path: PathIn[Letter, Ring]) -> PathIn[Letter, Ring]:
    """I(p backwards; w) = (-1)**weight I(p; w backwards)."""
    return lambda word: -path(word[::-1]) if len(word) % 2 else path(word[::-1])


def tangential(residue: Callable[[Letter], int], logarithm: Value) -> Path[Letter]:
    """From one tangent at a point to exp(logarithm) times it: a turn or a change of scale."""

    def integral(word: tuple[Letter, ...]) -> Value:
        if not (residues := prod(map(residue, word))):
            return Value.of(0)
        return logarithm ** len(word) * fmpq(residues, factorial(len(word)))

    return integral


def substituted_forms(
    words: Mapping[tuple[Letter, ...], Number], forms: Forms[Letter, Image]
) -> dict[tuple[Image, ...], Number]:
    """A sum of words after a change of variable. Terms merge and cancel letter by letter."""
    images = cache(lambda letter: list(forms(letter)))
    done: dict[tuple[Image, ...], Number] = {}
    pending: dict[tuple[tuple[Image, ...], tuple[Letter, ...]], Number]
    pending = {((), word): c for word, c in words.items()}
    while pending:
        terms, pending = pending, {}
        for (head, tail), c in terms.items():
            if c and not tail:
                done[head] = c
            for image, multiple in images(tail[0]) if c and tail else ():
                key, term = ((*head, image), tail[1:]), c if multiple == 1 else c * multiple
                pending[key] = pending[key] + term if key in pending else term
    return done


def along(path: Path[Letter], words: Mapping[tuple[Letter, ...], Number]) -> Value:
    total: Terms = {}
    for word, c in words.items():
        accumulate(total, path(word).terms, c)
    return Value(total)


def pulled_back(path: Path[Image], forms: Forms[Letter, Image]) -> Path[Letter]:
    """The path that a change of variable maps to this one."""
    images = cache(lambda letter: list(forms(letter)))

    def integral(word: tuple[Letter, ...]) -> Value:
        terms: list[tuple[tuple[Image, ...], Number]] = [((), ONE)]
        for form in map(images, word):
            terms = [((*head, x), c if k == 1 else c * k) for head, c in terms for x, k in form]
        return path(terms[0][0]) * terms[0][1] if len(terms) == 1 else along(path, dict(terms))

    return integral


def detoured(
    points: Sequence[Letter],
    sides: Mapping[Letter, int],
    segment: Callable[[Letter, Letter], tuple[Path[Letter], Value]],
) -> Path[Letter]:
    """Along the real line through increasing points, with unit tangents at the first and last.

    Each point between has a side: 1 if it lies just above the path, and -1 if just below. The last
    may be None, which is infinity. `segment` gives a path between neighbours, with the logarithm
    of the length of its tangents.
    """

    def at(point: Letter, logarithm: Value) -> list[Path[Letter]]:
        turn: Path[Letter] = tangential(lambda x: int(point is None or x == point), logarithm)
        return [turn] if logarithm else []

    paths, waiting = list[Path[Letter]](), Value.of(0)
    for start, end in pairwise(points):
        path, logarithm = segment(start, end)
        paths += [*at(start, waiting + logarithm + I_PI * sides.get(start, 0)), path]
        waiting = -logarithm
    return composed(paths + at(points[-1], waiting))
