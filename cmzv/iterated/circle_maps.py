"""Moebius maps that carry 0, 1, infinity and some letters into 0, infinity and roots of unity."""

import cmath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from itertools import combinations
from math import lcm

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import (
    ONE,
    ZERO,
    Number,
    as_root_of_unity,
    conductor,
    conjugate,
    root_of_unity,
)
from cmzv.algebra.values.signs import is_real
from cmzv.algebra.values.sizes import height

# No table is within reach past these, so the search stops there.
_LARGEST_CONDUCTOR = 240
_LARGEST_HEIGHT = 64
_SEARCHED_LEVEL = 60
_SEARCHED_RATIONAL_LEVEL = 12


class Pole(Enum):
    ZERO = 0
    INFINITY = 1


Point = Number | None  # None is infinity
Image = Pole | fmpq  # a root of unity is its fraction of a turn


@dataclass(frozen=True)
class CircleMap:
    """The images of the points. An end of the path goes to zero rather than to infinity."""

    images: Mapping[Point, Image]

    @property
    def level(self) -> int:
        return lcm(*(int(x.q) for x in self.images.values() if isinstance(x, fmpq)))

    @property
    def finite_level(self) -> int:
        """That of a sum in which the image of infinity cancels."""
        if all(isinstance(self.images[end], Pole) for end in (ZERO, ONE)):
            return self.level  # the path is cut opposite to that image
        first, *others = (
            x for t, x in self.images.items() if t is not None and isinstance(x, fmpq)
        )
        return lcm(*(int((x - first).q) for x in others))

    @property
    def keeps_words_single(self) -> bool:
        return self.images[None] is Pole.INFINITY

    @property
    def pieces(self) -> int:
        """Into how many rays between a pole and a root the path from 0 to 1 falls."""
        poles = sum(isinstance(self.images[end], Pole) for end in (ZERO, ONE))
        return 1 if poles == 1 else 2


def _oriented(images: dict[Point, Image]) -> CircleMap:
    ends = [x for end in (ZERO, ONE) if isinstance(x := images[end], Pole)]
    if ends[0] is Pole.INFINITY if ends else images[None] is Pole.ZERO:
        images = {point: inverted(image) for point, image in images.items()}
    return CircleMap(images)


def inverted(image: Image) -> Image:
    return Pole(1 - image.value) if isinstance(image, Pole) else -image - (-image).floor()


def _ratio(t: Point, zero: Point, pole: Point) -> Number:
    """(t - zero) / (t - pole) up to a constant factor, for a third point t."""
    if t is None:
        return ONE
    return (ONE if zero is None else t - zero) / (ONE if pole is None else t - pole)


def _with_poles(points: list[Point], zero: Point, pole: Point) -> CircleMap | None:
    images: dict[Point, Image] = {zero: Pole.ZERO, pole: Pole.INFINITY}
    others = [t for t in points if t not in images]
    scale = ONE / _ratio(others[0], zero, pole)
    for t in others:
        angle = as_root_of_unity(_ratio(t, zero, pole) * scale)
        if angle is None:
            return None
        images[t] = fmpq(*angle)
    return _oriented({t: images[t] for t in points})


def _mirror_image(t: Point, a: Point, b: Point, c: Point) -> Point:
    """The reflection of t in the circle through a, b and c."""
    scale = _ratio(c, a, b)
    ratio = conjugate(_ratio(t, a, b) / scale) * scale
    if a is None:
        assert b is not None
        return b + ONE / ratio
    if b is None:
        return a + ratio
    return None if ratio == 1 else (a - ratio * b) / (1 - ratio)


def _maps_with_poles(points: list[Point]) -> Iterator[CircleMap | None]:
    for zero, pole in combinations(points, 2):
        yield _with_poles(points, zero, pole)
    if len(points) > 3:
        for zero in points:
            a, b, c, *_ = (t for t in points if t != zero)
            if (pole := _mirror_image(zero, a, b, c)) not in points:
                yield _with_poles(points, zero, pole)


def _inscribed(letters: list[Number], level: int) -> CircleMap | None:
    """A map of the real line onto the unit circle, proposed in floating point and then checked."""
    roots = [cmath.exp(2j * cmath.pi * k / level) for k in range(level)]
    rough = [complex(float(x) if isinstance(x, fmpq) else x) for x in letters]
    for one, far in combinations(range(1, level), 2):
        slope = (roots[one] - 1) / (roots[far] - roots[one])
        images = ((roots[far] * slope * t + 1) / (slope * t + 1) for t in rough)
        if all(abs(u**level - 1) < 1e-6 for u in images):
            end, limit = root_of_unity(one, level), root_of_unity(far, level)
            exact = (end - 1) / (limit - end)
            found: dict[Point, Image] = {ZERO: ZERO, ONE: fmpq(one, level), None: fmpq(far, level)}
            for t in letters:
                if angle := as_root_of_unity((limit * exact * t + 1) / (exact * t + 1)):
                    found[t] = fmpq(*angle)
            if all(t in found for t in letters):
                return CircleMap(found)
    return None


@lru_cache(maxsize=1 << 12)
def best_map(
    letters: tuple[Number, ...], level: int | None, is_regular: bool = False
) -> CircleMap | None:
    """For distinct letters other than 0 and 1: least level (dividing `level`), fewest words.

    `is_regular` tells that the sum to be mapped has no singularity at infinity.
    """
    field = lcm(*map(conductor, letters))
    if field > _LARGEST_CONDUCTOR or any(height(x) > _LARGEST_HEIGHT for x in letters):
        return None
    found = [
        f
        for f in _maps_with_poles([ZERO, ONE, None, *letters])
        if f and (level is None or level % f.level == 0)
    ]
    found.sort(key=lambda f: (f.level, not f.keeps_words_single, f.pieces))
    if is_regular and letters:
        found.sort(key=lambda f: f.finite_level)
    best = found[0] if found else None
    if all(map(is_real, letters)):
        top = _SEARCHED_RATIONAL_LEVEL if field == 1 else _SEARCHED_LEVEL
        for n in range(field, min(top + 1, best.level if best else top + 1), field):
            if (level is None or level % n == 0) and (inscribed := _inscribed(list(letters), n)):
                return inscribed
    return best
