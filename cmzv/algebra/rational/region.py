"""Proofs that a rational function keeps its sign, or stays off a cut, on a whole open box.

A polynomial lies in a convex cone there if its Bernstein coefficients do. Where that fails,
overlapping halves of the box are tried. A cone that holds no line proves more: the same is true
of the leading terms on each face of the box, and in a complex sector about it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from cmzv.algebra.numbers.cyclotomic import Number
from cmzv.algebra.rational.field import Field, RationalFunction
from cmzv.algebra.rational.roots import lowest_terms
from cmzv.algebra.values.signs import imaginary_sign, real_sign

Interval = tuple[fmpq, fmpq | None]  # None is infinity


class _Direction(NamedTuple):
    real: int
    imaginary: int


UNIT: Interval = (fmpq(0), fmpq(1))
HALF_LINE: Interval = (fmpq(0), None)
_RIGHT, _LEFT = _Direction(1, 0), _Direction(-1, 0)
_ABOVE, _BELOW = _Direction(0, 1), _Direction(0, -1)
_HALVINGS = 14
_BOXES = 400


class Region:
    """An interval for each real variable. Nothing is proved about a variable without one.

    The variables in `small` are positive and infinitesimal instead, each much smaller than the
    next. `compared` collects those of them whose order has decided a sign.
    """

    def __init__(self, intervals: Mapping[int, Interval], small: Sequence[int] = ()) -> None:
        self.intervals, self.small = intervals, small
        self.compared: set[int] = set()
        self._known: dict[tuple[RationalFunction, tuple[_Direction, ...]], bool] = {}

    def with_interval(self, variable: int, interval: Interval) -> Region:
        region = Region({**self.intervals, variable: interval}, self.small)
        region.compared = self.compared
        return region

    def is_positive(self, f: RationalFunction) -> bool:
        return f is f.galois(-1) and self._covered(f, _RIGHT)

    def is_off_cut(self, f: RationalFunction) -> bool:
        """Whether f is never zero, infinite or negative."""
        return self._covered(f, _RIGHT, _ABOVE, _BELOW)

    def is_nonzero(self, f: RationalFunction) -> bool:
        """Whether f is never zero or infinite."""
        return self._covered(f, _RIGHT, _LEFT, _ABOVE, _BELOW)

    def imaginary_sign(self, f: RationalFunction) -> int:
        """0 if neither sign is proved."""
        return int(self._covered(f, _ABOVE)) - int(self._covered(f, _BELOW))

    def _covered(self, f: RationalFunction, *sides: _Direction) -> bool:
        if (f, sides) not in self._known:
            self._known[f, sides] = bool(f) and self._search(f, sides)
        return self._known[f, sides]

    def _search(self, f: RationalFunction, sides: Sequence[_Direction]) -> bool:
        variables, p = [v for v in f.variables() if v not in self.small], _with_same_argument(f)
        if not self.intervals.keys() >= set(variables):
            return False
        pending = [({v: self.intervals[v] for v in variables}, 0)]
        for _ in range(_BOXES):
            box, depth = pending.pop()
            directions = self._directions(_bernstein(f.field, p, box))
            if not any(_is_in_cone(directions, side) for side in sides):
                if not variables or depth == _HALVINGS:
                    return False
                v = variables[depth % len(variables)]
                pending += [({**box, v: half}, depth + 1) for half in _halves(box[v])]
            if not pending:
                return True
        return False

    def _directions(self, terms: Mapping[tuple[int, ...], Number]) -> set[_Direction]:
        """Of the coefficients, which are polynomials in the small variables."""
        if not self.small:
            return set(map(_direction, terms.values()))
        groups: dict[tuple[int, ...], dict[tuple[int, ...], _Direction]] = {}
        for powers, c in terms.items():
            others = tuple(k for v, k in enumerate(powers, 1) if v not in self.small)
            groups.setdefault(others, {})[tuple(powers[v - 1] for v in self.small)] = _direction(c)
        return {
            _Direction(*(self._sign({k: x[part] for k, x in group.items()}) for part in (0, 1)))
            for group in groups.values()
        }

    def _sign(self, signs: Mapping[tuple[int, ...], int]) -> int:
        """That of the largest term."""
        first = min((powers for powers, sign in signs.items() if sign), default=None)
        if first is None:
            return 0
        for powers, sign in signs.items():
            if sign == -signs[first] and any(map(int.__lt__, powers, first)):
                self.compared.update(self.small)
        return signs[first]


@lru_cache(maxsize=1 << 12)
def _with_same_argument(f: RationalFunction) -> fmpq_mpoly:
    """A polynomial that is f times a square modulus, and is 0 where f is 0 or infinite."""
    above, below = lowest_terms(f)
    return f.field.reduced(above.above * below.galois(-1).above)


def _direction(x: Number) -> _Direction:
    if isinstance(x, fmpq):
        return _RIGHT if x > 0 else _LEFT
    return _Direction(real_sign(x), imaginary_sign(x))


def _is_in_cone(directions: set[_Direction], side: _Direction) -> bool:
    """Whether they lie in the half-plane, not all on its edge, and on one half of the edge."""
    inward = {x.real * side.real + x.imaginary * side.imaginary for x in directions}
    edge = {x for x in directions if not x.real * side.real + x.imaginary * side.imaginary}
    return 1 in inward and -1 not in inward and len(edge) < 2


def _halves(interval: Interval) -> list[Interval]:
    low, high = interval
    if high is None:
        return [(low, 2 * low + 2), (2 * low + 1, None)]
    step = (high - low) * fmpq(9, 16)
    return [(low, low + step), (high - step, high)]


def on_half_line(field: Field, p: fmpq_mpoly, variable: int) -> fmpq_mpoly:
    """(1 + t)**degree p(1 / (1 + t)), which maps the variable's interval (0, 1) to (0, oo)."""
    total, shifted = field.zero.above, field.generators[variable] + 1
    for c in field.slices(p, variable):
        total = total * shifted + c
    return total


def _bernstein(
    field: Field, p: fmpq_mpoly, box: Mapping[int, Interval]
) -> Mapping[tuple[int, ...], Number]:
    """The coefficients, up to positive factors, after each interval is mapped to (0, oo)."""
    for v, (low, high) in box.items():
        if (low, high) not in (UNIT, HALF_LINE):
            images = list(field.generators)
            images[v] = images[v] * (1 if high is None else high - low) + low
            p = p.compose(*images)
        if high is not None:
            p = on_half_line(field, p, v)
    return field.terms(p)
