"""Writes a `Detour` in G along straight paths that meet no letter."""

from functools import cmp_to_key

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
        self._paths: dict[tuple[frozenset[RationalFunction], bool, int], Path[_Point]] = {}

    def __call__(self, atom: Detour) -> Value:
        key = frozenset(atom.letters), atom.is_infinite, atom.side
        if key not in self._paths:
            self._paths[key] = self._path(sorted(key[0], key=simplest_first), *key[1:])
        return self._paths[key](atom.letters)

    def _path(self, letters: list[RationalFunction], is_infinite: bool, side: int) -> Path[_Point]:
        field = letters[0].field
        met = [a for a in letters if self._is_on_path(a, is_infinite)]
        met.sort(key=cmp_to_key(self._compare))
        stops = met or (_common_modulus(letters) if is_infinite else [])

        def segment(start: _Point, end: _Point) -> tuple[Path[_Point], Value]:
            assert start is not None
            length = end - start if end else start or self._scale(letters)
            logarithm = Value.of(0 if length is field.one else Logarithm(length, 1))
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
        return detoured(points, dict.fromkeys(met, side), segment)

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
    sizes = {_modulus(a) for a in letters if a}
    return list(filter(None, sizes)) if len(sizes) == 1 < sum(map(bool, letters)) else []


def _period(word: RationalWord) -> Value:
    if len(set(word)) == 1 and word[0] in (word[0].field.zero, word[0].field.one):
        return Value.of(0)
    return Value.of(Period(word) if word else 1)
