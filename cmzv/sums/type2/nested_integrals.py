"""The paper's step 4: the sum as one entry of the transport of a logarithmic system.

The transport from z = 0 to z = 1 is a series of nested integrals, which ends because the system
is nilpotent.
"""

from collections.abc import Mapping

from flint import fmpq_mpoly

from cmzv.iterated.systems.by_parts import integrate
from cmzv.iterated.systems.endpoints import Solution, limit, residue_at, solution_near_one
from cmzv.iterated.systems.matrices import in_basis


def product(
    first: Solution, second: Solution, polynomial: Mapping[tuple[int, int], fmpq_mpoly]
) -> Solution:
    """The generating function in l + m of A(l) B(m) times the sum of c l**i m**j."""
    ring = first.row.ring
    lefts, rights = [first.row], [second.row]
    for side, (function, rows) in enumerate([(first, lefts), (second, rights)]):
        for _ in range(max(degrees[side] for degrees in polynomial)):
            rows.append(function.euler(rows[-1]))
    height, width = first.start.rows, second.start.rows
    row = ring.matrix(1, height * width)
    for i, left in enumerate(lefts):
        parts = (ring.scalar(c) @ rights[j] for (k, j), c in polynomial.items() if k == i)
        row += left.tensor(sum(parts, ring.matrix(1, width)))
    connection = first.connection.tensor(ring.identity(width))
    connection += ring.identity(height).tensor(second.connection)
    return Solution(row.mapped(in_basis), connection, first.start.tensor(second.start))


def moment(weight: Solution, function: Solution) -> Solution:
    """The integral of w F / z from 0 to 1, as a constant row times the limit of Y at z = 1.

    Let W be the unknowns of w, and let X solve the adjoint system with the source F/z and vanish
    at 0. Then the derivative of W.X is w F / z.
    """
    ring, inner = weight.row.ring, function.connection
    outer = weight.connection.transposed() * -1
    source = (weight.row.transposed() @ function.row).shifted(-2, 0)
    algebraic, forms = integrate(outer, source, inner)

    size = inner.rows + outer.rows
    upper, lower = ring.identity(inner.rows, 0, size), ring.identity(outer.rows, inner.rows, size)
    connection = upper.transposed() @ inner @ upper
    connection += lower.transposed() @ (forms @ upper + outer @ lower)
    at_zero = upper.transposed() - lower.transposed() @ limit(algebraic, inner, 0)
    near_one = solution_near_one(weight.connection, weight.start, algebraic).transposed()
    row = limit(near_one @ algebraic, inner, 1) @ upper + weight.start.transposed() @ lower
    return Solution(row, connection, at_zero @ function.start)


def without_tails(integral: Solution, gap: fmpq_mpoly, tails: list[fmpq_mpoly]) -> Solution:
    """The `moment` of a sum whose partial sums approach it like n**E, times the product of the E.

    Each E in `tails` is O(eps), and negative. With x = 1 - z, the integral up to z is K plus
    multiples of x**-E, which the regularised limit would take for constants. The product of the
    x d/dx + E annihilates them. On the limit, x d/dx acts as the residue of the system at z = 1,
    plus the small part `gap` of the exponent of the weight.
    """
    row, residue = integral.row, residue_at(integral.connection, 1)
    for tail in tails:
        row = row @ residue + row.ring.scalar(gap + tail) @ row
    return integral.with_row(row)
