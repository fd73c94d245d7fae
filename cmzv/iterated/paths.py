"""A path, known by its iterated integrals: a function of a word, whose first letter is outermost.

Where a path ends at a letter, the integrals are regularised with respect to a tangent there.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import accumulate as running
from itertools import pairwise
from math import factorial, prod
from operator import mul
from typing import Any, Generic, Protocol, Self, TypeVar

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


class _Composed(Generic[Letter, Ring]):
    def __init__(self, first: PathIn[Letter, Ring], then: PathIn[Letter, Ring]) -> None:
        self.first, self.then = first, then
        self.before, self._after = cache(first), cache(then)

    def __call__(self, word: tuple[Letter, ...]) -> Ring:
        total = self.before(word)
        for k in range(1, len(word) + 1):
            if (inner := self.before(word[k:])) and (outer := self._after(word[:k])):
                total = total + outer * inner
        return total


def composed(paths: Sequence[PathIn[Letter, Ring]]) -> PathIn[Letter, Ring]:
    """In order of travel: I(p then q; w) is the sum over w = u v of I(q; u) I(p; v)."""
    return reduce(_Composed, paths)


@dataclass(frozen=True)
class _Reversed(Generic[Letter, Ring]):
    forward: PathIn[Letter, Ring]

    def __call__(self, word: tuple[Letter, ...]) -> Ring:
        return -self.forward(word[::-1]) if len(word) % 2 else self.forward(word[::-1])


def reversed_path(path: PathIn[Letter, Ring]) -> PathIn[Letter, Ring]:
    """I(p backwards; w) = (-1)**weight I(p; w backwards)."""
    return _Reversed(path)


@dataclass(frozen=True)
class _Tangential(Generic[Letter]):
    residue: Callable[[Letter], int]
    logarithm: Value

    def __call__(self, word: tuple[Letter, ...]) -> Value:
        if not (residues := prod(map(self.residue, word))):
            return Value.of(0)
        return self.logarithm ** len(word) * fmpq(residues, factorial(len(word)))


def tangential(residue: Callable[[Letter], int], logarithm: Value) -> Path[Letter]:
    """From one tangent at a point to exp(logarithm) times it: a turn or a change of scale."""
    return _Tangential(residue, logarithm)


class _PulledBack(Generic[Letter, Image]):
    def __init__(self, target: Path[Image], forms: Forms[Letter, Image]) -> None:
        self.target, self.images = target, cache(lambda letter: list(forms(letter)))

    def __call__(self, word: tuple[Letter, ...]) -> Value:
        terms: list[tuple[tuple[Image, ...], Number]] = [((), ONE)]
        for form in map(self.images, word):
            terms = [((*head, x), c if k == 1 else c * k) for head, c in terms for x, k in form]
        return along(self.target, dict(terms))


def pulled_back(path: Path[Image], forms: Forms[Letter, Image]) -> Path[Letter]:
    """The path that a change of variable maps to this one."""
    return _PulledBack(path, forms)


def substituted_forms(
    words: Mapping[tuple[Letter, ...], Number], forms: Forms[Letter, Image]
) -> dict[tuple[Image, ...], Number]:
    """A sum of words after a change of variable. Terms merge and cancel letter by letter."""
    done: dict[tuple[Image, ...], Number] = {}
    pending: dict[tuple[tuple[Image, ...], tuple[Letter, ...]], Number]
    pending = {((), word): c for word, c in words.items()}
    while pending:
        terms, pending = pending, {}
        for (head, tail), c in terms.items():
            if c and not tail:
                done[head] = c
            for image, multiple in forms(tail[0]) if c and tail else ():
                key, term = ((*head, image), tail[1:]), c if multiple == 1 else c * multiple
                pending[key] = pending[key] + term if key in pending else term
    return done


def along(path: Path[Letter], words: Mapping[tuple[Letter, ...], Number]) -> Value:
    """The integral of a sum of words. On each piece of the path, their parts are added first."""
    total: Terms = {}
    parts = defaultdict[Any, dict[tuple[Letter, ...], Number]](lambda: defaultdict(fmpq))
    match path:
        case _PulledBack():
            return along(path.target, substituted_forms(words, path.images))
        case _Reversed():
            return along(path.forward, {w[::-1]: -c if len(w) % 2 else c for w, c in words.items()})
        case _Composed(then=_Tangential() as turn):
            for word, c in words.items():
                for k, residues in enumerate(running(map(turn.residue, word), mul, initial=1)):
                    if not residues:
                        break
                    parts[k][word[k:]] += c * fmpq(residues, factorial(k))
            return Value.sum(turn.logarithm**k * along(path.first, x) for k, x in parts.items())
        case _Composed():
            for word, c in words.items():
                for k in range(len(word) + 1):
                    parts[word[k:]][word[:k]] = c
            inner = ((path.before(tail), heads) for tail, heads in parts.items())
            return Value.sum(x * along(path.then, heads) for x, heads in inner if x)
    for word, c in words.items():
        if c:
            accumulate(total, path(word).terms, c)
    return Value(total)


def is_regular_at_infinity(words: Mapping[tuple[Letter, ...], Number]) -> bool:
    """Whether the residues of the forms dt / (t - letter) add up to 0 in each place of the sum."""
    residues = defaultdict[tuple[tuple[Letter, ...], ...], Number](fmpq)
    for word, c in words.items():
        for k in range(len(word)):
            residues[word[:k], word[k + 1 :]] += c
    return not any(residues.values())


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
