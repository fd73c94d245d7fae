"""Polynomial reduction: orders of integration over (0, oo) in which all polynomials stay linear.

After one integration, the singularities lie where two roots meet, or a root meets 0 or infinity.
Only roots of compatible polynomials can meet (Brown's compatibility graphs, in Panzer's form), and
what two orders of the same variables do not share is spurious. An order is only a proposal: the
integration itself shows whether it holds.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from cmzv._progress import task
from cmzv.algebra.rational.field import RationalFunction, simplest_first
from cmzv.algebra.rational.roots import factors

_WIDTH = 6  # sets of variables that are pursued, for each number of them
_MOST_POLYNOMIALS = 80
_Node = RationalFunction | int  # or one of the ends
_ZERO, _INFINITY = 0, 1


class _Stage(NamedTuple):
    """After the integrations in `order`. Each polynomial is compatible with itself."""

    order: tuple[int, ...]
    compatible: dict[RationalFunction, set[RationalFunction]]

    def size(self) -> tuple[int, int]:
        return len(self.compatible), sum(len(p.above) for p in self.compatible)


def proposed_orders(
    polynomials: Iterable[RationalFunction], variables: Sequence[int]
) -> list[tuple[int, ...]]:
    """Innermost first. If none gets to the end, those that got furthest are completed somehow."""
    first = {f for p in polynomials for f in _factors(p, frozenset(variables))}
    stages = [_Stage((), dict.fromkeys(first, first))]
    with task("Looking for an order of integration", len(variables)) as advance:
        for _ in variables[1:]:
            stages = _next_stages(stages, variables) or stages
            advance(1)
    return [(*x.order, *(v for v in variables if v not in x.order)) for x in stages]


def _next_stages(stages: list[_Stage], variables: Sequence[int]) -> list[_Stage]:
    found: dict[frozenset[int], _Stage] = {}
    for stage in stages:
        left = [v for v in variables if v not in stage.order]
        for v in left if len(stage.compatible) <= _MOST_POLYNOMIALS else ():
            others = frozenset(left) - {v}
            if all(_degree(p, v) < 2 or others.isdisjoint(p.variables()) for p in stage.compatible):
                new = _integrated(stage, v, others)
                found[others] = _shared(found[others], new) if others in found else new
    return sorted(found.values(), key=_Stage.size)[:_WIDTH]


def _shared(first: _Stage, second: _Stage) -> _Stage:
    others = second.compatible
    return _Stage(
        first.order, {p: x & others[p] for p, x in first.compatible.items() if p in others}
    )


def _integrated(stage: _Stage, variable: int, others: frozenset[int]) -> _Stage:
    """Resultants are compatible if they are of two sides of one triangle in the graph."""
    graph: dict[_Node, set[_Node]] = {
        p: {*x, _ZERO, _INFINITY} for p, x in stage.compatible.items()
    }
    graph[_ZERO] = graph[_INFINITY] = {*graph, _ZERO, _INFINITY}
    polynomials = sorted(stage.compatible, key=simplest_first)
    pairs: list[tuple[RationalFunction, _Node]] = [
        *((p, end) for p in polynomials for end in (_ZERO, _INFINITY)),
        *((p, q) for p, q in combinations(polynomials, 2) if q in graph[p]),
    ]
    sides = defaultdict[_Node, dict[_Node, list[RationalFunction]]](dict)
    for p, q in pairs:
        if found := _factors(_resultant(p, q, variable), others):
            sides[p][q] = sides[q][p] = found
    compatible = defaultdict[RationalFunction, set[RationalFunction]](set)
    for at_corner in sides.values():
        for node, own in at_corner.items():
            near = {f for other, found in at_corner.items() if other in graph[node] for f in found}
            for f in own:
                compatible[f] |= near
    return _Stage((*stage.order, variable), dict(compatible))


def _factors(p: RationalFunction, variables: frozenset[int]) -> list[RationalFunction]:
    found = factors(p) if p else {}
    return [f for f in found if len(f.above) > 1 and not variables.isdisjoint(f.variables())]


def _degree(p: RationalFunction, variable: int) -> int:
    return int(p.above.degrees()[variable])


@lru_cache(maxsize=1 << 14)
def _resultant(p: RationalFunction, q: _Node, variable: int) -> RationalFunction:
    field = p.field
    if isinstance(q, int):
        return field.fraction(field.slices(p.above, variable)[0 if q == _ZERO else -1])
    if not p.depends_on(variable) or not q.depends_on(variable):
        return field.one
    if _degree(p, variable) > 1 or _degree(q, variable) > 1:
        return field.fraction(p.above.resultant(q.above, variable))
    (a, b), (c, d) = field.slices(p.above, variable), field.slices(q.above, variable)
    return field.fraction(a * d - b * c)
