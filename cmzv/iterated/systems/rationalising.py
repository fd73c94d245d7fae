"""The paper's map (53) that removes the square roots, chosen as small as the system allows.

roots in the system    map                         letters
none                   z = t                       0, 1
sqrt(z)                z = t**2                    0, 1, -1
sqrt(1-z)              z = 4t/(1+t)**2             0, 1, -1
sqrt(z(1-z))           z = -(1-t)**2/(4t)          0, 1, -1, on the arc from 1 to -1
  at a symbolic z      z = t**2/(t**2-1)           0, 1, -1
more than one          z = 4t**2/(1+t**2)**2       0, 1, I, -1, -I
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.laurent import Series
from cmzv.algebra.numbers.cyclotomic import ONE, I
from cmzv.algebra.rational.partial_fractions import partial_fractions
from cmzv.algebra.rational.rational_functions import common_monomial, polynomial_sign, reciprocal
from cmzv.algebra.values.atoms import PI, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Value, monomial_of
from cmzv.balls.zero_test import Reduce
from cmzv.iterated.systems.by_parts import LOG_REST, LOG_Z, ROOT_BOTH, ROOT_REST, ROOT_Z
from cmzv.iterated.systems.endpoints import Solution
from cmzv.iterated.systems.matrices import Halves, Matrix
from cmzv.iterated.systems.transport import Leg, Residue, transport

_LOG_2, _I_PI, _NOTHING = functions.log(Value.of(2)), Value.of(PI) * I, Value({})


class Point(NamedTuple):
    """A z with |z| <= 1. Make one with `Point.at`."""

    z: Value
    root: Value  # of z
    rest: Value  # the principal root of 1 - z
    both: Value  # their product

    @staticmethod
    def at(z: Value) -> "Point":
        """A solution that is analytic at 0 allows either root of z: symbols get the simpler."""
        rest = functions.sqrt(partial_fractions(1 - z))
        if not symbols_in(z):
            # The product may be cyclotomic where its factors are not.
            return Point(z, functions.sqrt(z), rest, functions.sqrt(merge_powers(z * (1 - z))))
        common = [factor for factor in common_monomial([z]) if isinstance(factor[0], Symbol)]
        outside = Value({monomial_of((atom, int(fmpq(k).floor()) // 2) for atom, k in common): ONE})
        sign = polynomial_sign(z)
        inside = partial_fractions(z * outside**-2 * sign)
        root = merge_powers(outside * functions.sqrt(inside)) * (ONE if sign > 0 else I)
        return Point(z, root, rest, merge_powers(root * rest))

    @property
    def over_sum(self) -> Value:
        """1/(1 + sqrt(1 - z)). With an irrational coefficient, the root leaves the denominator."""
        if all(isinstance(c, fmpq) for c in self.rest.terms.values()):
            return reciprocal(1 + self.rest)
        return (1 - self.rest) * reciprocal(self.z)

    def power(self, halves: Halves) -> Value:
        """z**(p/2) (1-z)**(q/2)."""
        p, q = halves
        odd = ((Value.of(1), self.rest), (self.root, self.both))[p % 2][q % 2]
        whole = (functions.power(x, Value.of(k // 2)) for x, k in ((self.z, p), (1 - self.z, q)))
        return merge_powers(Value.product([odd, *whole]))


class _Map(NamedTuple):
    residues: Mapping[Halves, tuple[int, ...]]  # of each form at each letter; ROOT_BOTH's times I
    variable: Callable[[Point], Value]  # t
    # The limits in z and in t differ by 2 to these multiples of the residues at t = 0 and t = 1.
    scales: tuple[int, int] = (0, 0)


_ARC = _Map(
    {LOG_Z: (-1, 2, 0), LOG_REST: (1, 0, -2), ROOT_BOTH: (-1, 0, 0)},
    lambda at: 1 - at.z * 2 + at.both * (2 * I),
)
# It starts at t = 0, so its words are power series in z; but z = 1 is at infinity.
_TANGENT = _Map(
    {LOG_Z: (2, -1, -1), LOG_REST: (0, 1, 1), ROOT_BOTH: (0, 1, -1)},
    lambda at: at.both * reciprocal(1 - at.z) * I,
)
_MAPS = (
    _Map({LOG_Z: (1, 0), LOG_REST: (0, -1)}, lambda at: at.z),
    _Map(
        {LOG_Z: (2, 0, 0), LOG_REST: (0, -1, -1), ROOT_Z: (0, -1, 1)}, lambda at: at.root, (0, -1)
    ),
    _Map(
        {LOG_Z: (1, 0, -2), LOG_REST: (0, -2, 2), ROOT_REST: (1, 0, 0)},
        lambda at: (1 - at.rest) * at.over_sum,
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
        lambda at: at.root * at.over_sum,
        (1, 0),
    ),
)


def value_at(z: Value, solution: Solution, reduce: Reduce) -> Series:
    """At z = 1, where the row must be constant; elsewhere for a solution that is analytic at 0."""
    if z == Value.of(1):
        return _along(solution.row, solution, None, reduce)
    point, row, number = Point.at(z), solution.row, z.as_number()
    if isinstance(number, fmpq):
        row = row.mapped(
            lambda k: {(k[0] % 2, k[1] % 2): number ** (k[0] // 2) * (1 - number) ** (k[1] // 2)}
        )
    parts = (
        _along(part, solution, point, reduce) * point.power(halves)
        for halves, part in row.by_powers().items()
    )
    return Series.sum(parts, len(row.ring.orders))


def _along(row: Matrix, solution: Solution, point: Point | None, reduce: Reduce) -> Series:
    """The constant row times Y, at the point or at z = 1.

    In t, the system is dY = sum of A[c] dt/(t-c) Y, so Y is its transport P times its start. The
    arc is deformed to run through t = 0: P(1 -> t) = P(0 -> t) P(0 -> 1)**-1, and that inverse is
    the transposed transport of the adjoint system.
    """
    forms, ring, size = solution.connection.by_powers(), row.ring, row.columns
    chosen = next(m for m in _MAPS if forms.keys() <= m.residues.keys())
    if chosen is _ARC and point and symbols_in(point.z):
        chosen = _TANGENT
    zero = ring.matrix(size, size)
    residues = [
        Residue(
            sum((a * chosen.residues[k][letter] for k, a in forms.items() if k != ROOT_BOTH), zero),
            sum((a * chosen.residues[k][letter] for k, a in forms.items() if k == ROOT_BOTH), zero),
        )
        for letter in range(len(chosen.residues[LOG_Z]))
    ]
    end = merge_powers(chosen.variable(point)) if point else None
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
