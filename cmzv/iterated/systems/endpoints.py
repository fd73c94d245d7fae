"""Regularised limits at z = 0 and z = 1, which replace the regulators of the paper's step 3.

Near an end, with x the distance to it, a solution is H(x) x**R y, where H(0) = 1. The limit of
anything is its term free of x and of log(x); y is the limit of the solution.
"""

from dataclasses import dataclass

from flint import fmpq

from cmzv.iterated.systems.matrices import Combination, Halves, Matrix, derivative, in_basis

Local = dict[int, Matrix]  # the coefficient of each x**(k/2)


@dataclass(frozen=True)
class Solution:
    """The function `row` Y, where Y' = `connection` Y is logarithmic; Y has the limit `start`."""

    row: Matrix
    connection: Matrix
    start: Matrix

    def with_row(self, row: Matrix) -> "Solution":
        return Solution(row, self.connection, self.start)

    def euler(self, row: Matrix) -> Matrix:
        """The row of z d/dz (row Y)."""
        slope = row.mapped(derivative) + row @ self.connection
        return slope.shifted(2, 0).mapped(in_basis)


def _expanded(matrix: Matrix, end: int, top: int) -> Local:
    """Through x**(top/2)."""

    def series(powers: Halves) -> Combination:
        own, other = powers[end], powers[1 - end]
        terms, coefficient = {}, fmpq(1)
        for j, k in enumerate(range(own, top + 1, 2)):
            terms[k, 0] = coefficient
            coefficient *= fmpq(2 * j - other, 2 * j + 2)
        return terms

    return {k: part for (k, _), part in matrix.mapped(series).by_powers().items()}


def _kernels(connection: Matrix, end: int, top: int) -> Local:
    """The system for x d/dx."""
    return _expanded(connection.shifted(0, 2) * -1 if end else connection.shifted(2, 0), end, top)


def residue_at(connection: Matrix, end: int) -> Matrix:
    """R."""
    return _kernels(connection, end, 0).get(0, connection * 0)


def _frobenius(connection: Matrix, end: int, top: int) -> Local:
    """H, through x**(top/2)."""
    ring, size = connection.ring, connection.rows
    zero = ring.matrix(size, size)
    kernels = _kernels(connection, end, top)
    residue = kernels.pop(0, zero)
    series = {0: ring.identity(size)}
    for k in range(1, top + 1):
        # (k/2) H + H R - R H is known, and R is nilpotent.
        term = sum((a @ series[k - j] for j, a in kernels.items() if k - j in series), zero)
        total = zero
        while term := term * fmpq(2, k):
            total, term = total + term, residue @ term - term @ residue
        if total:
            series[k] = total
    return series


def _pole_order(matrix: Matrix, end: int) -> int:
    return max([0, *(-powers[end] for _, powers, _ in matrix.terms())])


def limit(factor: Matrix, connection: Matrix, end: int) -> Matrix:
    """The matrix that takes the limit of a solution Y to that of factor Y."""
    local = _expanded(factor, end, 0)
    series = _frobenius(connection, end, _pole_order(factor, end))
    zero = factor.ring.matrix(factor.rows, factor.columns)
    return sum((part @ series[-k] for k, part in local.items() if -k in series), zero)


def solution_near_one(connection: Matrix, value: Matrix, poles_of: Matrix) -> Matrix:
    """The solution with this limit, without its logarithms, as far as those poles demand."""
    series = _frobenius(connection, 1, _pole_order(poles_of, 1))
    zero = value.ring.matrix(value.rows, 1)
    return sum(((part @ value).shifted(0, k) for k, part in series.items()), zero)


def solve_unipotent(matrix: Matrix, image: Matrix) -> Matrix:
    nilpotent = matrix.ring.identity(matrix.rows) - matrix
    total = image
    while image := nilpotent @ image:
        total += image
    return total
