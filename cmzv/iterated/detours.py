"""Writes a `Detour` in G along straight paths that meet no letter."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache, cmp_to_key
from math import factorial

from cmzv.algebra.numbers.cyclotomic import Number
from cmzv.algebra.rational.field import RationalFunction, simplest_first
from cmzv.algebra.rational.region import Region
from cmzv.algebra.values.value import Value
from cmzv.iterated.paths import (
    Path,
    along,
    detoured,
    is_regular_at_infinity,
    pulled_back,
    reversed_path,
)
from cmzv.iterated.periods import CutError, Detour, Logarithm, Period, RationalWord

_Point = RationalFunction | None  # None is infinity
_Images = list[tuple[RationalFunction, int]]


class Straightener:
    """Call it on a sum. Words with the same letters share their path.

    A half-line may be turned up to a letter and cut there, so that no zero doubles the terms.
    """

    def __init__(self, region: Region) -> None:
        self._region = region
        self._paths = cache(self._path)

    def __call__(self, terms: Mapping[Detour, Number]) -> Value:
        words = {atom.letters: c for atom, c in terms.items()}
        alphabet = frozenset(x for word in words for x in word)
        if (
            all(atom.is_infinite for atom in terms)
            and all(_is_unit_off_path(a) for a in alphabet if a)
            and is_regular_at_infinity(words)
        ):  # the letter that comes from infinity cancels under one map for the whole sum
            return along(self._path(alphabet, True, 1, may_turn=False), words)
        sums = defaultdict[Path[_Point], dict[tuple[_Point, ...], Number]](dict)
        for atom, c in terms.items():
            word = atom.letters
            is_shallow = len(set(word)) == 2 and 2 * sum(map(bool, word)) < len(word)
            sums[self._paths(frozenset(word), atom.is_infinite, atom.side, is_shallow)][word] = c
        return Value.sum(along(path, words) for path, words in sums.items())

    def _path(
        self,
        alphabet: frozenset[RationalFunction],
        is_infinite: bool,
        side: int,
        is_shallow: bool = False,
        may_turn: bool = True,
    ) -> Path[_Point]:
        letters = sorted(alphabet, key=simplest_first)
        field, others = letters[0].field, list(filter(None, letters))
        stops, direction = [a for a in letters if self._is_on_path(a, is_infinite)], field.one
        if (
            may_turn
            and is_infinite
            and not stops
            and (is_shallow or self._is_worth_turning(others))
        ):
            direction, side = self._nearest(others)
            stops = [a for a in others if self._region.is_positive(a / direction)]
        stops.sort(key=cmp_to_key(lambda a, b: self._sign((a - b) / direction)))
        sides: dict[_Point, int] = dict.fromkeys(stops, side)

        def segment(start: _Point, end: _Point) -> tuple[Path[_Point], Value]:
            assert start is not None
            length = end - start if end else start or self._scale(letters)
            logarithm = _log(length)
            forms: dict[_Point, _Images]
            if end:
                forms = {a: [((a - start) / length, 1)] for a in letters}
            elif start:  # t = start / u
                forms = {a: [(field.zero, -1), *([(start / a, 1)] if a else [])] for a in letters}
                return reversed_path(pulled_back(_period, forms.__getitem__)), logarithm
            else:  # t = length * u / (1 - u)
                images = {a: [(a / (a + length), 1)] if a + length else [] for a in letters}
                forms = {a: [(field.one, -1), *image] for a, image in images.items()}
            return pulled_back(_period, forms.__getitem__), logarithm

        points = [field.zero, *stops, None if is_infinite else field.one]
        return detoured(points, sides, segment)

    def _is_on_path(self, letter: RationalFunction, is_infinite: bool) -> bool:
        if not letter or (letter is letter.field.one and not is_infinite):
            return False
        position = letter if is_infinite else letter / (1 - letter)
        if self._region.is_off_cut(-position):
            return False
        if not self._region.is_positive(position):
            raise CutError
        return True

    def _sign(self, x: RationalFunction) -> int:
        if not self._region.is_nonzero(x):
            raise CutError
        return 1 if self._region.is_positive(x) else -1

    def _is_worth_turning(self, letters: list[RationalFunction]) -> bool:
        """Numbers on one circle give words at once. With no negative one, a map adds a letter."""
        if any(a.variables() for a in letters):
            return False
        is_on_circle = len({a * a.galois(-1) for a in letters}) == 1 < len(letters)
        return is_on_circle or not any(self._region.is_positive(-a) for a in letters)

    def _nearest(self, letters: list[RationalFunction]) -> tuple[RationalFunction, int]:
        """The first letter that the half-line meets as it turns, and the sense of the turn."""
        height = self._region.imaginary_sign
        for sense in (1, -1):
            if near := [a for a in letters if height(a) == sense]:
                return next(a for a in near if all(height(b / a) != -sense for b in near)), sense
        if not self._region.is_positive(-letters[0]):
            raise CutError
        return letters[0], 1

    def _scale(self, letters: list[RationalFunction]) -> RationalFunction:
        """The c of t = c u / (1 - u), which adds a letter at -c unless one is there already."""
        return next((-a for a in letters if self._region.is_positive(-a)), letters[0].field.one)


def _is_unit_off_path(letter: RationalFunction) -> bool:
    return letter is not letter.field.one and letter * letter.galois(-1) is letter.field.one


def _log(x: RationalFunction) -> Value:
    return Value.of(0 if x is x.field.one else Logarithm(x, 1))


def _period(word: RationalWord) -> Value:
    """Numerical words stay as they are, even G(0; 1), so that their sum keeps its form."""
    if len(set(word)) == 1 and word[0].variables():
        return _log(1 - word[0].inverse()) ** len(word) / factorial(len(word))
    return Value.of(Period(word) if word else 1)
