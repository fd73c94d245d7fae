"""Matrices whose entries are truncated power series in the parameters and algebraic in z.

A term is a monomial in the parameters, times z**(p/2) (1-z)**(q/2), times a rational matrix.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from operator import mul

from flint import fmpq, fmpq_mat, fmpq_mpoly

from cmzv.algebra.laurent import Exponents, pairs, within

Halves = tuple[int, int]  # p and q: twice the exponents of z and of 1 - z, indexed by the end
Combination = Mapping[Halves, fmpq]
Block = tuple[Exponents, Halves, fmpq_mat]

CONSTANT: Halves = (0, 0)


@dataclass(frozen=True)
class Ring:
    """Power series in the variables at `positions` of a polynomial ring, cut after `orders`."""

    positions: tuple[int, ...]
    orders: Exponents

    def matrix(self, rows: int, columns: int, terms: Iterable[Block] = ()) -> Matrix:
        """The sum of the terms."""
        total: dict[Exponents, dict[Halves, fmpq_mat]] = {}
        for exponents, powers, block in terms:
            part = total.setdefault(exponents, {})
            part[powers] = part[powers] + block if powers in part else block
        kept = {e: {k: b for k, b in part.items() if b} for e, part in total.items()}
        return Matrix(self, rows, columns, {e: part for e, part in kept.items() if part})

    def of_entries(
        self, rows: int, columns: int, entries: Iterable[tuple[int, int, Halves, fmpq_mpoly]]
    ) -> Matrix:
        """From tuples (row, column, powers, polynomial in the parameters)."""

        def terms() -> Iterator[Block]:
            for row, column, powers, polynomial in entries:
                for monomial, coefficient in polynomial.terms():
                    exponents = tuple(int(monomial[i]) for i in self.positions)
                    if within(exponents, self.orders):
                        block = fmpq_mat(rows, columns)
                        block[row, column] = coefficient
                        yield exponents, powers, block

        return self.matrix(rows, columns, terms())

    def scalar(self, polynomial: fmpq_mpoly) -> Matrix:
        return self.of_entries(1, 1, [(0, 0, CONSTANT, polynomial)])

    def constant(self, rows: list[list[int]]) -> Matrix:
        term = (0,) * len(self.orders), CONSTANT, fmpq_mat(rows)
        return self.matrix(len(rows), len(rows[0]), [term])

    def identity(self, size: int, start: int = 0, columns: int | None = None) -> Matrix:
        """With `columns`, the identity is the block that begins at the column `start`."""
        width = range(columns or size)
        return self.constant([[int(j == i + start) for j in width] for i in range(size)])


@dataclass(frozen=True)
class Matrix:
    """Make one through a `Ring`. No block of `parts` is zero."""

    ring: Ring
    rows: int
    columns: int
    parts: Mapping[Exponents, Mapping[Halves, fmpq_mat]]

    def terms(self) -> Iterator[Block]:
        return ((e, k, block) for e, part in self.parts.items() for k, block in part.items())

    def _like(self, terms: Iterable[Block]) -> Matrix:
        return self.ring.matrix(self.rows, self.columns, terms)

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __add__(self, other: Matrix) -> Matrix:
        return self._like([*self.terms(), *other.terms()])

    def __sub__(self, other: Matrix) -> Matrix:
        return self + other * -1

    def __mul__(self, factor: fmpq | int) -> Matrix:
        return self._like((e, k, block * factor) for e, k, block in self.terms())

    def _products(
        self, other: Matrix, product: Callable[[fmpq_mat, fmpq_mat], fmpq_mat]
    ) -> Iterator[Block]:
        for exponents, first, second in pairs(self.parts, other.parts, self.ring.orders):
            for (p, q), a in first.items():
                for (r, s), b in second.items():
                    yield exponents, (p + r, q + s), product(a, b)

    def __matmul__(self, other: Matrix) -> Matrix:
        return self.ring.matrix(self.rows, other.columns, self._products(other, mul))

    def tensor(self, other: Matrix) -> Matrix:
        """The Kronecker product."""
        shape = self.rows * other.rows, self.columns * other.columns
        return self.ring.matrix(*shape, self._products(other, _kronecker))

    def transposed(self) -> Matrix:
        terms = ((e, k, block.transpose()) for e, k, block in self.terms())
        return self.ring.matrix(self.columns, self.rows, terms)

    def reshaped(self, rows: int, columns: int) -> Matrix:
        terms = ((e, k, fmpq_mat(rows, columns, b.entries())) for e, k, b in self.terms())
        return self.ring.matrix(rows, columns, terms)

    def mapped(self, image: Callable[[Halves], Combination]) -> Matrix:
        """The result of a linear map on the functions of z."""
        return self._like(
            (e, new, block * c) for e, k, block in self.terms() for new, c in image(k).items()
        )

    def shifted(self, p: int, q: int) -> Matrix:
        """Times z**(p/2) (1-z)**(q/2)."""
        return self._like((e, (r + p, s + q), block) for e, (r, s), block in self.terms())

    def by_powers(self) -> dict[Halves, Matrix]:
        """The coefficient of each function of z."""
        found: dict[Halves, list[Block]] = {}
        for exponents, powers, block in self.terms():
            found.setdefault(powers, []).append((exponents, CONSTANT, block))
        return {powers: self._like(terms) for powers, terms in found.items()}

    def lowest_and_rest(self) -> tuple[Matrix, Matrix]:
        """The terms of least degree in the parameters, and the others."""
        degree = min(map(sum, self.parts))
        lowest = {e: part for e, part in self.parts.items() if sum(e) == degree}
        rest = {e: part for e, part in self.parts.items() if sum(e) > degree}
        shape = self.ring, self.rows, self.columns
        return Matrix(*shape, lowest), Matrix(*shape, rest)


def _kronecker(a: fmpq_mat, b: fmpq_mat) -> fmpq_mat:
    if a.nrows() == a.ncols() == 1:
        return b * a[0, 0]
    rows = b.tolist()
    return fmpq_mat([[x * y for x in top for y in row] for top in a.tolist() for row in rows])


def combined(parts: Iterable[tuple[Combination, fmpq | int]]) -> Combination:
    total: dict[Halves, fmpq] = {}
    for combination, factor in parts:
        for powers, coefficient in combination.items():
            total[powers] = total.get(powers, 0) + coefficient * factor
    return {powers: coefficient for powers, coefficient in total.items() if coefficient}


@cache
def in_basis(powers: Halves) -> Combination:
    """In the basis z**k and (1-z)**-k, times 1/sqrt(z) if p is odd and 1/sqrt(1-z) if q is."""
    p, q = powers
    beyond_p, beyond_q = p + p % 2, q + q % 2
    if beyond_q > 0:
        steps = [((p, q - 2), 1), ((p + 2, q - 2), -1)]
    elif beyond_q < 0 < beyond_p:
        steps = [((p - 2, q), 1), ((p - 2, q + 2), -1)]
    elif beyond_q < 0 and beyond_p < 0:
        steps = [((p + 2, q), 1), ((p, q + 2), 1)]
    else:
        return {powers: fmpq(1)}
    return combined((in_basis(step), sign) for step, sign in steps)


@cache
def derivative(powers: Halves) -> Combination:
    p, q = powers
    by_z, by_rest = in_basis((p - 2, q)), in_basis((p, q - 2))
    return combined([(by_z, fmpq(p, 2)), (by_rest, fmpq(-q, 2))])
