"""Ranges of summation, as systems of linear inequalities over the integers.

A form is a row of coefficients: of 1, of the external index n, of the cut-offs, and from column
`first` on, of the summation indices. A region is the set where all its forms are >= 0. Each of n
and the cut-offs is infinitely larger than the one before: that is what "eventually" means here.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count, islice
from math import gcd
from random import Random

from flint import fmpz_mat

from cmzv._errors import LimitError
from cmzv._limits import MAX_SUMMAND_TERMS, require_at_most

Form = tuple[int, ...]
Region = tuple[Form, ...]

_SEARCH_STEPS = 300_000


def unit(width: int, column: int, coefficient: int = 1, constant: int = 0) -> Form:
    """coefficient * variable + constant."""
    form = [constant] + [0] * (width - 1)
    form[column] += coefficient
    return tuple(form)


def plus(form: Form, constant: int) -> Form:
    return (form[0] + constant, *form[1:])


def negated(form: Form) -> Form:
    return tuple(-c for c in form)


def complement(form: Form) -> Form:
    """The form that is >= 0 exactly where this one is not."""
    return plus(negated(form), -1)


def top_column(form: Form) -> int:
    """The last column with a coefficient; 0 for a constant."""
    column = len(form) - 1
    while column and not form[column]:
        column -= 1
    return column


@lru_cache(maxsize=1 << 16)
def rank(rows: tuple[Form, ...]) -> int:
    return int(fmpz_mat([list(row) for row in rows]).rank()) if rows and rows[0] else 0


def kernel(rows: Sequence[Sequence[int]]) -> list[list[int]]:
    """A basis of the integer vectors that every row annihilates, over the rationals."""
    basis, nullity = fmpz_mat([list(row) for row in rows]).nullspace()
    return [[int(basis[i, j]) for i in range(basis.nrows())] for j in range(nullity)]


def dot(form: Form, ray: Form) -> int:
    return sum(a * b for a, b in zip(form, ray, strict=True))


def tightened(forms: Iterable[Form]) -> Region | None:
    """Without common factors and weaker parallels; None if it is plainly empty."""
    best: dict[Form, int] = {}
    for form in forms:
        constant, slopes = form[0], form[1:]
        common = gcd(*slopes)
        if not common:
            if constant < 0:
                return None
            continue
        if common > 1:
            constant, slopes = constant // common, tuple(c // common for c in slopes)
        if slopes not in best or constant < best[slopes]:
            best[slopes] = constant
    return tuple((best[slopes], *slopes) for slopes in sorted(best))


def _eliminated(region: Region, column: int) -> Region | None:
    """The shadow along one variable (Fourier-Motzkin). It holds that of every lattice point."""
    lower = [form for form in region if form[column] > 0]
    upper = [form for form in region if form[column] < 0]
    require_at_most("the number of bounds", len(lower) * len(upper), MAX_SUMMAND_TERMS)
    kept = [form for form in region if not form[column]]
    for low in lower:
        for high in upper:
            a, b = -high[column], low[column]
            kept.append(tuple(a * x + b * y for x, y in zip(low, high, strict=True)))
    return tightened(kept)


def _shadow(forms: Iterable[Form], columns: Iterable[int]) -> Region | None:
    region = tightened(forms)
    for column in columns:
        if not region:
            break
        region = _eliminated(region, column)
    return region


def settled_from(form: Form) -> int:
    """The least n >= 0 from which a form without summation indices stays >= 0, or stays < 0."""
    if top_column(form) != 1:
        return 0
    constant, slope = form[:2]
    return max(0, -(constant // slope) if slope > 0 else constant // -slope + 1)


@lru_cache(maxsize=1 << 16)
def empty_from(region: Region, first: int) -> int | None:
    """An n from which the region is empty, if one is seen."""
    shadow = _shadow(region, reversed(range(first, len(region[0])))) if region else ()
    if shadow is None:
        return 0
    return min((settled_from(f) for f in shadow if f[top_column(f)] < 0), default=None)


@lru_cache(maxsize=1 << 16)
def simplified(forms: Region, first: int) -> tuple[Region | None, Form | None, int]:
    """The region without redundant bounds, an equation that it implies, and from which n on."""
    region = tightened(forms)
    start = 0 if region is None else empty_from(region, first)
    if region is None or start is not None:
        return None, None, start or 0
    equations = [form for form in region if any(form[first:]) and negated(form) in region]
    if equations:
        return region, min(equations, key=lambda form: gcd(*form[first:])), 0
    start = 0
    for form in region:
        others = tuple(other for other in region if other != form)
        since = empty_from((*others, complement(form)), first)
        if since is not None:
            region, start = others, max(start, since)
    return region, None, start


def _interval(region: Region, column: int, point: list[int]) -> tuple[int | None, int | None]:
    """The bounds on one variable, given those before it."""
    lows, highs = [], []
    for form in region:
        if top_column(form) == column:
            rest = sum(c * x for c, x in zip(form[:column], point, strict=False))
            if form[column] > 0:
                lows.append(-(rest // form[column]))
            else:
                highs.append(rest // -form[column])
    return max(lows, default=None), min(highs, default=None)


@lru_cache(maxsize=1 << 14)
def constant_range(region: Region, column: int, first: int) -> range | None:
    """The values of an index, if they are bounded whatever the parameters."""
    free = [form for form in region if not any(form[1:first])]
    others = [c for c in range(first, len(region[0]) if region else 0) if c != column]
    shadow = _shadow(free, reversed(others))
    low, high = (0, -1) if shadow is None else _interval(shadow, column, [1])
    return None if low is None or high is None else range(low, high + 1)


def _candidates(low: int | None, high: int | None, window: int) -> Iterator[int]:
    """Values near the ends. Lattice points recur, so none in a long window means none at all."""
    if low is not None and high is not None:
        yield from range(low, min(low + window, high + 1))
        yield from range(high, max(high - window, low + window - 1), -1)
    else:
        values = count(low) if low is not None else count(high or 0, -1)
        yield from islice(values, window)


def lattice_point(forms: Region, rng: Random | None = None, spread: int = 1) -> list[int] | None:
    """A point (1, n, ...) of the region: the first, or one up to `spread` steps further in."""
    stages = [tightened(forms)]
    width = len(forms[0])
    for column in reversed(range(1, width)):
        stages.append(stages[-1] and _eliminated(stages[-1], column))
    if stages[-1] is None:
        return None
    window = 32 + 4 * max((abs(c) for s in stages for f in s or () for c in f[1:]), default=0) ** 2
    steps = count()

    def extended(point: list[int]) -> list[int] | None:
        column = len(point)
        if column == width:
            return point
        stage = stages[width - 1 - column] or ()
        values = _candidates(*_interval(stage, column, point), window)
        if not any(form[column] for form in forms):
            values = iter([0])
        near = list(islice(values, spread))
        if rng is not None:
            rng.shuffle(near)
        for part in (near, values):
            for value in part:
                if next(steps) > _SEARCH_STEPS:
                    raise LimitError("the range of this sum is too thin to be searched for a pole")
                if (found := extended([*point, value])) is not None:
                    return found
        return None

    return extended([1])


@lru_cache(maxsize=1 << 14)
def is_inhabited(region: Region) -> bool:
    return not region or lattice_point(region) is not None
