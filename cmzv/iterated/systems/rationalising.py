"""The paper's map (53) that removes the square roots, chosen as small as the system allows.

roots in the system    map                         letters
none                   z = t                       0, 1
sqrt(z)                z = t**2                    0, 1, -1
sqrt(1-z)              z = 4t/(1+t)**2             0, 1, -1
sqrt(z(1-z))           z = -(1-t)**2/(4t)          0, 1, -1, on the arc from 1 to -1
more than one          z = 4t**2/(1+t**2)**2       0, 1, I, -1, -I
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.laurent import Series
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.atoms import PI
from cmzv.algebra.values.value import Value
from cmzv.balls.zero_test import Reduce
from cmzv.iterated.systems.by_parts import LOG_REST, LOG_Z, ROOT_BOTH, ROOT_REST, ROOT_Z
from cmzv.iterated.systems.endpoints import Solution
from cmzv.iterated.systems.matrices import Halves, Matrix
from cmzv.iterated.systems.transport import Leg, Residue, transport

_LOG_2, _I_PI, _NOTHING = functions.log(Value.of(2)), Value.of(PI) * I, Value({})


class _Map(NamedTuple):
    residues: Mapping[Halves, tuple[int, ...]]  # of each form at each letter; ROOT_BOTH's times I
    variable: Callable[[Value, Value], Value]  # t, from sqrt(z) and sqrt(1-z)
    # The limits in z and in t differ by 2 to these multiples of the residues at t = 0 and t = 1.
    scales: tuple[int, int] = (0, 0)


_ARC = _Map(
    {LOG_Z: (-1, 2, 0), LOG_REST: (1, 0, -2), ROOT_BOTH: (-1, 0, 0)},
    lambda x, y: (y + x * I) ** 2,
)
_MAPS = (
    _Map({LOG_Z: (1, 0), LOG_REST: (0, -1)}, lambda x, _: x * x),
    _Map({LOG_Z: (2, 0, 0), LOG_REST: (0, -1, -1), ROOT_Z: (0, -1, 1)}, lambda x, _: x, (0, -1)),
    _Map(
        {LOG_Z: (1, 0, -2), LOG_REST: (0, -2, 2), ROOT_REST: (1, 0, 0)},
        lambda _, y: (1 - y) * reciprocal(1 + y),
        (2, 1),
    ),
    _ARC,
    _Map(
        {
            LOG_Z: (2, 0, -2, 0, -2),
            LOG_REST: (0, -2, 2, -2, 2),
            ROOT_Z: (0, -2, 0, 2, 0),
            ROOT_REST: (2, 0, 0, 0, 0),
            ROOT_BOTH: (0, 0, -2, 0, 2),
        },
        lambda x, y: x * reciprocal(1 + y),
        (1, 0),
    ),
)


def value_at(point: fmpq, solution: Solution, reduce: Reduce) -> Series:
    """The solution at z = point; at 1, where its row must be constant."""
    if point == 1:
        return _along(solution.row, solution, None, reduce)
    roots = functions.sqrt(Value.of(point)), functions.sqrt(Value.of(1 - point))
    whole = solution.row.mapped(
        lambda k: {(k[0] % 2, k[1] % 2): point ** (k[0] // 2) * (1 - point) ** (k[1] // 2)}
    )
    parts = (
        _along(row, solution, roots, reduce) * (roots[0] ** p * roots[1] ** q)
        for (p, q), row in whole.by_powers().items()
    )
    return Series.sum(parts, len(solution.row.ring.orders))


def _along(
    row: Matrix, solution: Solution, roots: tuple[Value, Value] | None, reduce: Reduce
) -> Series:
    """The constant row times Y, at the z with these `roots` sqrt(z), sqrt(1-z), or at z = 1.

    In t, the system is dY = sum of A[c] dt/(t-c) Y, so Y is its transport P times its start. The
    arc is deformed to run through t = 0: P(1 -> t) = P(0 -> t) P(0 -> 1)**-1, and that inverse is
    the transposed transport of the adjoint system.
    """
    forms, ring, size = solution.connection.by_powers(), row.ring, row.columns
    chosen = next(m for m in _MAPS if forms.keys() <= m.residues.keys())
    zero = ring.matrix(size, size)
    residues = [
        Residue(
            sum((a * chosen.residues[k][letter] for k, a in forms.items() if k != ROOT_BOTH), zero),
            sum((a * chosen.residues[k][letter] for k, a in forms.items() if k == ROOT_BOTH), zero),
        )
        for letter in range(len(chosen.residues[LOG_Z]))
    ]
    end = chosen.variable(*roots) if roots else None
    if chosen is not _ARC:
        first, last = (_LOG_2 * scale for scale in chosen.scales)
        return transport(row, residues, solution.start, Leg(first, end, last), reduce)[0]
    identity = ring.identity(size)
    adjoint = [Residue(*(part.transposed() * -1 for part in a)) for a in residues]
    path = Leg(_NOTHING, None, _LOG_2 - _I_PI / 2)
    at_zero = transport(solution.start.transposed(), adjoint, identity, path, reduce)
    if end is None:
        residues = [residues[0], residues[2], residues[1]]  # t -> -t, after half a turn round 0
        path = Leg(_I_PI, None, _LOG_2 + _I_PI / 2)
    else:
        path = Leg(_NOTHING, end, _NOTHING)
    onward = transport(row, residues, identity, path, reduce)
    products = (a.times(b, ring.orders) for a, b in zip(onward, at_zero, strict=True))
    return Series.sum(products, len(ring.orders))
