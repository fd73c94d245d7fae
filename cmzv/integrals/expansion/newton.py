"""The directions in which an integral over (0, oo)**n can diverge."""

from collections.abc import Collection, Iterable
from math import gcd
from operator import mul

from flint import fmpq_mat

Vector = tuple[int, ...]


def facet_normals(supports: Iterable[Collection[Vector]], dimension: int) -> list[Vector]:
    """The inner normals of the Minkowski sum of the unit cube and these polytopes.

    Put x = s**r y. The order of each polynomial at s = 0 is min(r.v) over its support, and is
    linear in r between these directions. They are the extreme rays of the cone of (r, h) with
    r.v >= h[i] for each v in the i-th support, found by Motzkin's double description.
    """
    origin = (0,) * dimension
    edges = [frozenset({origin, _unit(j, dimension)}) for j in range(dimension)]
    polytopes = list(dict.fromkeys([*edges, *(frozenset(s) for s in supports if len(s) > 1)]))
    groups = [
        [(*v, *(-x for x in _unit(i, len(polytopes)))) for v in sorted(points)]
        for i, points in enumerate(polytopes)
    ]
    first = [group.pop() for group in groups + groups[:dimension]]
    size = len(first)
    inverse, scale = fmpq_mat(first).inv().numer_denom()
    assert scale > 0
    # Each ray has the set of the inequalities that it meets with equality, as bits.
    rays = {
        _primitive(map(int, column)): (1 << size) - 1 - (1 << k)
        for k, column in enumerate(inverse.transpose().tolist())
    }
    for k, row in enumerate((row for group in groups for row in group), size):
        rays = _cut(rays, row, 1 << k)
    return sorted({_primitive(ray[:dimension]) for ray in rays if any(ray[:dimension])})


def _cut(rays: dict[Vector, int], row: Vector, bit: int) -> dict[Vector, int]:
    heights = {ray: sum(map(mul, ray, row)) for ray in rays}
    kept = {ray: rays[ray] | bit * (not h) for ray, h in heights.items() if h >= 0}
    above = [ray for ray, h in heights.items() if h > 0]
    for low in (ray for ray, h in heights.items() if h < 0):
        for high in above:
            common = rays[low] & rays[high]
            if common.bit_count() < len(row) - 2:
                continue
            if sum(tight & common == common for tight in rays.values()) == 2:
                pairs = zip(low, high, strict=True)
                between = _primitive(a * heights[high] - b * heights[low] for a, b in pairs)
                kept[between] = common | bit
    return kept


def _unit(position: int, length: int) -> Vector:
    return tuple(int(k == position) for k in range(length))


def _primitive(entries: Iterable[int]) -> Vector:
    vector = tuple(entries)
    common = gcd(*vector)
    return tuple(x // common for x in vector)
