"""Proofs that a rational function keeps its sign, or stays off a cut, on a whole open box.

A polynomial lies in an open half-plane there if its Bernstein coefficients lie in the closed one
and one of them in the open one. Where that fails, overlapping halves of the box are tried.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from flint import fmpq, fmpq_mpoly

from cmzv.algebra.numbers.cyclotomic import Number
from cmzv.algebra.rational.field import Field, RationalFunction
from cmzv.algebra.values.signs import imaginary_sign, real_sign

Interval = tuple[fmpq, fmpq | None]  # None is infinity
_Side = tuple[Callable[[Number], int], int]

UNIT: Interval = (fmpq(0), fmpq(1))
HALF_LINE: Interval = (fmpq(0), None)
_RIGHT, _ABOVE, _BELOW = (real_sign, 1), (imaginary_sign, 1), (imaginary_sign, -1)
_HALVINGS = 14
_BOXES = 400


class Region:
    """An interval for each real variable. Nothing is proved about a variable without one."""

    def __init__(self, intervals: Mapping[int, Interval]) -> None:
        self.intervals = intervals
        self._known: dict[tuple[RationalFunction, tuple[_Side, ...]], bool] = {}

    def with_interval(self, variable: int, interval: Interval) -> Region:
        return Region({**self.intervals, variable: interval})

    def is_positive(self, f: RationalFunction) -> bool:
        return f == f.galois(-1) and self._covered(f, _RIGHT)

    def is_off_cut(self, f: RationalFunction) -> bool:
        """Whether f is never zero, infinite or negative."""
        return self._covered(f, _RIGHT, _ABOVE, _BELOW)

    def imaginary_sign(self, f: RationalFunction) -> int:
        """0 if neither sign is proved."""
        return int(self._covered(f, _ABOVE)) - int(self._covered(f, _BELOW))

    def is_off_path(self, letter: RationalFunction) -> bool:
        """Whether it is never in [0, 1], or is always at one end."""
        return not letter or not letter - 1 or self.is_off_cut(1 - letter.inverse())

    def is_on_path(self, letter: RationalFunction) -> bool:
        """Whether it is always in (0, 1)."""
        return bool(letter) and self.is_positive(letter.inverse() - 1)

    def _covered(self, f: RationalFunction, *sides: _Side) -> bool:
        if (f, sides) not in self._known:
            self._known[f, sides] = self._search(f, sides)
        return self._known[f, sides]

    def _search(self, f: RationalFunction, sides: Sequence[_Side]) -> bool:
        variables, p = f.variables(), f.above * f.below
        if not self.intervals.keys() >= set(variables):
            return False
        pending = [({v: self.intervals[v] for v in variables}, 0)]
        for _ in range(_BOXES):
            box, depth = pending.pop()
            coefficients = _bernstein(f.field, p, box)
            if not any(_is_on_side(coefficients, side) for side in sides):
                if not variables or depth == _HALVINGS:
                    return False
                v = variables[depth % len(variables)]
                pending += [({**box, v: half}, depth + 1) for half in _halves(box[v])]
            if not pending:
                return True
        return False


def _halves(interval: Interval) -> list[Interval]:
    low, high = interval
    if high is None:
        return [(low, 2 * low + 2), (2 * low + 1, None)]
    step = (high - low) * fmpq(9, 16)
    return [(low, low + step), (high - step, high)]


def _is_on_side(coefficients: list[Number], side: _Side) -> bool:
    sign, direction = side
    signs = {sign(c) * direction for c in coefficients}
    return 1 in signs and -1 not in signs


def _bernstein(field: Field, p: fmpq_mpoly, box: Mapping[int, Interval]) -> list[Number]:
    """The coefficients, up to positive factors, after each interval is mapped to (0, oo)."""

    def shifted(q: fmpq_mpoly, v: int, scale: fmpq | int, start: fmpq | int) -> fmpq_mpoly:
        images = list(field.generators)
        images[v] = images[v] * scale + start
        return q.compose(*images)

    for v, (low, high) in box.items():
        p = shifted(p, v, 1 if high is None else high - low, low)
        if high is not None:
            top = p.degrees()[v]
            mirrored = {(*k[:v], top - k[v], *k[v + 1 :]): c for k, c in p.terms()}
            p = shifted(field.context.from_dict(mirrored), v, 1, 1)
    return list(field.terms(p).values())
