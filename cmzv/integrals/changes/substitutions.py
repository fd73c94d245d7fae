"""The moves that may remove each kind of obstacle, the most promising first."""

from collections.abc import Iterator

from cmzv.algebra.values.value import Value
from cmzv.integrals.changes.exponent_changes import for_exponent
from cmzv.integrals.changes.moves import Change, Move, Site, Split
from cmzv.integrals.changes.obstacles import (
    Irrational,
    Obstacle,
    SignChange,
    Transcendental,
)
from cmzv.integrals.changes.root_changes import deflations, for_roots


def moves_against(
    site: Site, obstacle: Obstacle, parts: list[int], may_deflate: bool
) -> Iterator[Move]:
    """The frequency of a sine or an exponential is divided by each of `parts` in turn."""
    match obstacle:
        case SignChange(point=point):
            yield Split(site.value(point))
        case Transcendental(exponent=exponent):
            yield from _or_split(site, for_exponent(site, exponent, parts))
        case Irrational(radicals=roots):
            if may_deflate:
                radicand, _ = site.read.algebra.radicand(roots)
                yield from _or_split(site, deflations(site, radicand, 0))
            yield from for_roots(site, roots)
        case _:
            yield _straight(site)


def _or_split(site: Site, moves: Iterator[Move]) -> Iterator[Move]:
    try:
        yield from moves
    except SignChange as change:
        if change.variable != site.variable:
            raise
        yield Split(site.value(change.point))


def _straight(site: Site) -> Change:
    """x = start + (end - start) t, or a shift if one limit is infinite."""
    start, end = site.limits
    if isinstance(start, Value) and isinstance(end, Value):
        image = start + (end - start) * site.t
        return Change(image, end - start, lambda x: Value.of(int(x is end)), True)
    image = next(x for x in site.limits if isinstance(x, Value)) + site.t
    return Change(image, Value.of(1), lambda x: x if isinstance(x, int) else Value.of(0), True)
