"""The paper's steps 1 and 2, its equations (50) and (51), as differential equations.

With A, B and C for the ratios of Gamma functions in l, m and l + m,

    K = Integral(w(z) F_A(z) F_B(z) / z, (z, 0, 1)),

where F_A(z) is the sum of A(l) z**l, and w, the iterated beta integral, has the moments C(n).
All three solve hypergeometric equations. Kummer's formula is the solution of the first-order one
that belongs to the leading pair; each other pair adds a row to a triangular system.
"""

from math import prod

from flint import fmpq, fmpq_mpoly

from cmzv.iterated.systems.by_parts import LOG_REST, LOG_Z, logarithmic_form
from cmzv.iterated.systems.endpoints import Solution, limit, solve_unipotent
from cmzv.iterated.systems.matrices import CONSTANT, Halves, Matrix, Ring, in_basis
from cmzv.sums.type2.pairs import Pair, centre, doubled


def unit(ring: Ring) -> Solution:
    return Solution(ring.identity(1), ring.matrix(1, 1), ring.identity(1))


def generating_function(pairs: list[Pair], ring: Ring) -> Solution:
    """The sum over n >= 0 of z**n times the product of (a)_n / (b)_n."""
    source = unit(ring).with_row(ring.scalar(constant_source(pairs)))
    return analytic_solution(pairs, source if source.row else None, fmpq(1), ring)


def constant_source(pairs: list[Pair]) -> fmpq_mpoly:
    """P(0)."""
    return prod((b - 1 for _, b in pairs), start=pairs[0][0] ** 0)


def analytic_solution(
    pairs: list[Pair], source: Solution | None, at_zero: fmpq, ring: Ring
) -> Solution:
    """The power series that solves the equation of the pairs, and has this value at z = 0."""
    value, limits = pairs[0][0] ** 0 * at_zero, {}
    for k, (_, b) in enumerate(pairs):
        if centre(b) == 1:
            limits[k] = value
        value = value * (b - 1)
    return _solve(pairs, source, limits, 0, ring)


def divided(function: Solution, shift: fmpq) -> Solution:
    """Divides the coefficient of z**n by n + shift, as z**-shift Integral(F z**(shift-1))."""
    ring, power = function.row.ring, int((2 * shift).p)
    one, zero = ring.identity(1), ring.matrix(1, 1)
    return _attached(
        Solution(one.shifted(-power, 0), zero, zero), one.shifted(power - 2, 0), function, 0
    )


def weight(pairs: list[Pair], ring: Ring) -> Solution:
    """The w whose moments are the product of Gamma(n + e)/Gamma(n + f), times Gamma(`gap`).

    Its `start` is the limit at z = 1; that of a generating function is at z = 0.
    """
    one = pairs[0][0] ** 0
    limits = {len(pairs) - 1: one * (-1) ** (len(pairs) - 1)}
    return _solve([(1 - f, 1 - e) for e, f in pairs], None, limits, 1, ring)


def gap(pairs: list[Pair]) -> fmpq_mpoly:
    """The gap of the leading pair, together with the small parts of all others."""
    return sum((b - a - 1 for a, b in pairs), pairs[0][0] ** 0)


def _solve(
    pairs: list[Pair], source: Solution | None, limits: dict[int, fmpq_mpoly], end: int, ring: Ring
) -> Solution:
    """The F with P(t) F = z Q(t) F + source, where t = z d/dz.

    P is the product of t + b - 1 and Q that of t + a. The k-th unknown is the product of the first
    k factors of P on F, divided by powers of z and 1 - z that make the system nilpotent.
    `limits` holds those that do not vanish at `end`.
    """
    count, one = len(pairs), pairs[0][0] ** 0
    nodes = [b - 1 for _, b in pairs]
    newton = [one]  # Q in the products of the first k factors of P
    for a, _ in pairs:
        kept = [c * (a - node) for c, node in zip(newton, nodes, strict=False)]
        newton = [x + y for x, y in zip([*kept, one * 0], [one * 0, *newton], strict=True)]
    last = count - 1
    scales = [(-doubled(node), 0) for node in nodes]
    scales[last] = scales[last][0], -doubled(newton[last])

    def entry(i: int, j: int, form: Halves, c: fmpq_mpoly) -> tuple[int, int, Halves, fmpq_mpoly]:
        (p, q), (p_i, q_i), (p_j, q_j) = form, scales[i], scales[j]
        return i, j, (p + p_j - p_i, q + q_j - q_i), c

    entries = [entry(k, k, LOG_Z, centre(node) - node) for k, node in enumerate(nodes)]
    entries += [entry(k, k + 1, LOG_Z, one) for k in range(last)]
    entries += [entry(last, k, LOG_REST, c - centre(c)) for k, c in enumerate(newton[:count])]
    own = Solution(
        ring.of_entries(1, count, [(0, 0, scales[0], one)]),
        ring.of_entries(count, count, entries),
        ring.of_entries(count, 1, [(k, 0, CONSTANT, c) for k, c in limits.items()]),
    )
    p, q = scales[last]
    return _attached(
        own, ring.of_entries(count, 1, [(last, 0, (-2 - p, -2 - q), one)]), source, end
    )


def _attached(own: Solution, feed: Matrix, source: Solution | None, end: int) -> Solution:
    """Solve Y' = own.connection Y + feed source, with the limit own.start, in logarithmic form.

    The unknowns of the source come first, and do not change.
    """
    ring, count = feed.ring, feed.rows
    before = source.start.rows if source else 0
    lower = ring.identity(count, before, before + count)
    system, known = lower.transposed() @ own.connection @ lower, lower.transposed() @ own.start
    if source:
        upper = ring.identity(before, 0, before + count)
        system += (
            upper.transposed() @ source.connection + lower.transposed() @ feed @ source.row
        ) @ upper
        known += upper.transposed() @ source.start
    change, connection = logarithmic_form(system)
    start = solve_unipotent(limit(change, connection, end), known)
    return Solution((own.row @ lower @ change).mapped(in_basis), connection, start)
