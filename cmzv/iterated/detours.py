"""Writes a `Detour` in G along straight paths that meet no letter."""

from functools import cache, cmp_to_key
from math import factorial

from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.numbers.cyclotomic import conductor
from cmzv.algebra.rational.field import RationalFunction, simplest_first
from cmzv.algebra.rational.region import Region
from cmzv.algebra.values.square_roots import square_root
from cmzv.algebra.values.value import Value
from cmzv.iterated.paths import Path, detoured, pulled_back, reversed_path
from cmzv.iterated.periods import CutError, Detour, Logarithm, Period, RationalWord

_Point = RationalFunction | None  # None is infinity
_Images = list[tuple[RationalFunction, int]]


class Straightener:
    """Words with the same letters share their path, and so the integrals of their parts."""

    def __init__(self, region: Region) -> None:
        self._region = region
        self._paths = cache(self._path)

    def __call__(self, atom: Detour) -> Value:
        word = atom.letters
        is_shallow = 2 * sum(map(bool, word)) < len(word)
        return self._paths(frozenset(word), atom.is_infinite, atom.side, is_shallow)(word)

    def _path(
        self, alphabet: frozenset[RationalFunction], is_infinite: bool, side: int, is_shallow: bool
    ) -> Path[_Point]:
        letters = sorted(alphabet, key=simplest_first)
        field, others = letters[0].field, list(filter(None, letters))
        stops = [a for a in letters if self._is_on_path(a, is_infinite)]
        stops.sort(key=cmp_to_key(self._compare))
        sides: dict[_Point, int] = dict.fromkeys(stops, side)
        # The ray is turned up to its only letter, so that no zero of the word doubles the terms.
        is_turned = is_infinite and is_shallow and not stops and len(others) == 1
        if is_turned:
            stops, sides = others, {others[0]: 1}
        elif is_infinite and not stops:
            stops = _common_modulus(others)

        def segment(start: _Point, end: _Point) -> tuple[Path[_Point], Value]:
            assert start is not None
            length = end - start if end else start or self._scale(letters)
            logarithm = _log(-length) + I_PI if is_turned else _log(length)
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

    def _compare(self, a: RationalFunction, b: RationalFunction) -> int:
        if not self._region.is_nonzero(a - b):
            raise CutError
        return 1 if self._region.is_positive(a - b) else -1

    def _scale(self, letters: list[RationalFunction]) -> RationalFunction:
        """The c of t = c u / (1 - u), which adds a letter at -c unless one is there already."""
        sizes = (-a for a in letters if self._region.is_positive(-a))
        return next(sizes, None) or next(filter(None, map(_modulus, letters)), letters[0].field.one)


def _modulus(letter: RationalFunction) -> RationalFunction | None:
    """If it is a number of the field."""
    norm = (letter * letter.galois(-1)).as_number()
    size = square_root(norm) if norm else None
    return letter.field.number(size) if size and not letter.field.order % conductor(size) else None


def _common_modulus(letters: list[RationalFunction]) -> list[RationalFunction]:
    """Where the path crosses the circle of all the letters, it falls into words of few terms."""
    sizes = set(map(_modulus, letters))
    return list(filter(None, sizes)) if len(sizes) == 1 < len(letters) else []


def _log(x: RationalFunction) -> Value:
    return Value.of(0 if x is x.field.one else Logarithm(x, 1))


def _period(word: RationalWord) -> Value:
    if len(set(word)) != 1:
        return Value.of(Period(word) if word else 1)
    if not (letter := word[0]) or letter is letter.field.one:
        return Value.of(0)
    if not letter.variables():  # it may cancel against other words
        return Value.of(Period(word))
    return _log(1 - letter.inverse()) ** len(word) / factorial(len(word))
