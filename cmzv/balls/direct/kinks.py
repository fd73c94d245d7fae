"""The points inside a range at which an integrand is not smooth. Quadrature is split there."""

from collections.abc import Callable, Iterator
from itertools import combinations
from math import ceil, floor, pi
from typing import NamedTuple

from flint import acb, fmpq

from cmzv.balls.direct.tree import Node

_DENOMINATOR = 120
_MOST_CANDIDATES = 3_000
# The value of the last argument at which each is singular.
_KINKED = {"Abs": 0, "sign": 0, "Heaviside": 0, "log": 0, "sqrt": 0, "polylog": 1, "G": 1}


class Kink(NamedTuple):
    multiple: fmpq
    of_pi: bool

    def point(self) -> acb:
        return acb(self.multiple) * (acb.pi() if self.of_pi else 1)


def kinks(
    integral: Node, start: acb, end: acb, at: Callable[[Node, list[acb]], list[acb]]
) -> list[Kink]:
    """Those at simple fractions, and fractions of pi, in order from the start to the end."""
    singular = list(_singular_parts(integral.parts[0], integral.label))
    low, high = sorted(float(x.real) for x in (start, end))
    is_real = start.imag.contains(0) and end.imag.contains(0)
    if not singular or not is_real or (high - low) * _DENOMINATOR > _MOST_CANDIDATES:
        return []
    candidates = [
        Kink(fmpq(k, _DENOMINATOR), of_pi)
        for of_pi, unit in ((False, 1 / _DENOMINATOR), (True, pi / _DENOMINATOR))
        for k in range(floor(low / unit + 1e-9) + 1, ceil(high / unit - 1e-9))
        if k or not of_pi
    ]
    points = [kink.point() for kink in candidates]
    found = {
        kink
        for part, special in singular
        for kink, x in zip(candidates, at(part, points), strict=True)
        if not x.is_finite() or x.contains(special)
    }
    return sorted(found, key=lambda kink: float(abs(kink.point() - start)))


def _singular_parts(node: Node, variable: str) -> Iterator[tuple[Node, int]]:
    """Arguments that depend on this variable alone, each with its singular value."""
    if node.kind == "call" and node.label in _KINKED and node.parts[-1].names == (variable,):
        yield node.parts[-1], _KINKED[node.label]
    elif node.kind == "call" and node.label in ("Max", "Min") and node.names == (variable,):
        for first, second in combinations(node.parts, 2):
            negated = Node("mul", (Node("number", number=fmpq(-1)), second), names=second.names)
            if variable in first.names + second.names:
                yield Node("add", (first, negated), names=node.names), 0
    elif node.kind == "pow" and node.parts[0].names == (variable,):
        exponent = node.parts[1].number
        if exponent is None or exponent.q > 1:
            yield node.parts[0], 0
    for part in node.parts:
        if variable in part.names:
            yield from _singular_parts(part, variable)
