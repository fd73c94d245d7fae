"""Exact linear algebra with coefficients in a cyclotomic field.

Modulo a prime p = 1 mod N the N-th cyclotomic field splits into copies of the integers modulo p,
one for each embedding. The echelon form is found in each copy, interpolated, lifted to the
rationals by Chinese remainders, and then checked exactly. A rank modulo p is never too high, so
relations that pass the check are all there are.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import count
from math import lcm
from typing import TypeVar

from flint import fmpq, fmpz, nmod_mat

from cmzv._limits import MAX_FIELD_DEGREE, require_at_most
from cmzv.algebra.numbers.cyclotomic import (
    ONE,
    ZERO,
    Number,
    conductor,
    coordinates,
    factorisation,
    from_powers,
    units,
)

Key = TypeVar("Key", bound=Hashable)
Entries = list[tuple[int, int, list[tuple[int, int]]]]  # row, column, (exponent, coefficient) pairs
Pivots = tuple[int, ...]

_FIRST_PRIME = 1 << 61
_SPARE_BITS = 40


def nullspace(rows: Sequence[Mapping[Key, Number]]) -> list[list[Number]]:
    """A basis, in reduced echelon form, of all c with sum of c[i] * rows[i] = 0."""
    order = lcm(*(conductor(x) for row in rows for x in row.values()))
    degree = len(units(order))
    require_at_most("the degree of the coefficients' field", degree, MAX_FIELD_DEGREE)
    # With the rows as columns, last first, each relation starts at a free column.
    entries, height = _integer_matrix(rows[::-1], order)
    size = len(rows)
    best: Pivots | None = None
    residues: list[int] = []
    modulus = 1
    for attempt, prime in enumerate(_primes(order)):
        image = _echelon_modulo(entries, height, size, order, prime)
        if image is None:
            continue
        pivots, found = image
        if best is None or (-len(pivots), pivots) < (-len(best), best):
            best, residues, modulus = pivots, [0] * len(found), 1
        elif pivots != best:
            continue
        step = pow(modulus, -1, prime)
        residues = [
            r + (x - r) * step % prime * modulus for r, x in zip(residues, found, strict=True)
        ]
        modulus *= prime
        # Reconstruction is the dear step for long numbers, so it is tried ever more rarely.
        if attempt % (1 << max(attempt.bit_length() - 3, 0)) == 0:
            relations = _lifted(residues, modulus, pivots, size, order)
            if relations is not None and all(_holds(c, rows) for c in relations):
                return relations
    raise AssertionError("there is no last prime")


def _integer_matrix(columns: Sequence[Mapping[Key, Number]], order: int) -> tuple[Entries, int]:
    """The entries, with each row's denominators cleared, and the number of rows."""
    by_key: dict[Key, list[tuple[int, dict[int, fmpq]]]] = {}
    for column, vector in enumerate(columns):
        for key, x in vector.items():
            by_key.setdefault(key, []).append((column, coordinates(x, order)))
    entries: Entries = []
    for row, cells in enumerate(by_key.values()):
        scale = lcm(*(int(c.q) for _, terms in cells for c in terms.values()))
        entries += [
            (row, column, [(k, int(c * scale)) for k, c in terms.items()])
            for column, terms in cells
        ]
    return entries, len(by_key)


def _primes(order: int) -> Iterator[int]:
    candidates = count(_FIRST_PRIME - _FIRST_PRIME % order + 1, order)
    return (n for n in candidates if fmpz(n).is_prime())


def _root_powers(order: int, prime: int) -> list[int]:
    """The powers of a primitive root of unity modulo the prime."""
    roots = (pow(base, (prime - 1) // order, prime) for base in count(2))
    root = next(
        r for r in roots if all(pow(r, order // p, prime) != 1 for p, _ in factorisation(order))
    )
    return [pow(root, k, prime) for k in range(order)]


def _echelon_modulo(
    entries: Entries, height: int, width: int, order: int, prime: int
) -> tuple[Pivots, list[int]] | None:
    """The pivots, and the free columns' coordinates in powers of the root, one after another.

    None if the embeddings disagree about the pivots, which makes the prime unlucky.
    """
    powers, embeddings = _root_powers(order, prime), units(order)
    shapes: set[Pivots] = set()
    images = []
    for e in embeddings:
        matrix = nmod_mat(height, width, prime)
        for row, column, terms in entries:
            matrix[row, column] = sum(c * powers[k * e % order] for k, c in terms) % prime
        echelon, rank = matrix.rref()
        columns = iter(range(width))
        pivots = tuple(next(j for j in columns if int(echelon[i, j])) for i in range(rank))
        shapes.add(pivots)
        images.append([echelon[i, j] for j in _free(pivots, width) for i in range(rank)])
    if len(shapes) > 1:
        return None
    if not images[0]:
        return pivots, []
    vandermonde = [[powers[k * e % order] for k in range(len(embeddings))] for e in embeddings]
    solved = nmod_mat(vandermonde, prime).solve(nmod_mat(images, prime))
    return pivots, [int(x) for x in solved.transpose().entries()]


def _free(pivots: Pivots, width: int) -> list[int]:
    return sorted(set(range(width)) - set(pivots), reverse=True)


def _lifted(
    residues: list[int], modulus: int, pivots: Pivots, size: int, order: int
) -> list[list[Number]] | None:
    fractions = []
    for residue in residues:
        if (fraction := fraction_of(residue, modulus)) is None:
            return None
        fractions.append(-fraction)
    degree, stream = len(units(order)), iter(fractions)
    relations = []
    for free in _free(pivots, size):
        relation: list[Number] = [ZERO] * size
        relation[free] = ONE
        for pivot in pivots:
            relation[pivot] = from_powers(order, [(k, next(stream)) for k in range(degree)])
        relations.append(relation[::-1])
    return relations


def fraction_of(residue: int, modulus: int) -> fmpq | None:
    """The fraction with this residue whose terms multiply to far less than the modulus.

    It stands before the largest quotient of Euclid's algorithm (Monagan).
    """
    best, largest = None, 1 << _SPARE_BITS
    if not residue:
        return fmpq(0) if modulus > largest else None
    previous, numerator, before, denominator = modulus, residue, 0, 1
    while numerator and previous > largest:
        quotient, remainder = divmod(previous, numerator)
        if quotient > largest:
            best, largest = fmpq(numerator, denominator), quotient
        previous, numerator = numerator, remainder
        before, denominator = denominator, before - quotient * denominator
    return best


def _holds(relation: Sequence[Number], rows: Sequence[Mapping[Key, Number]]) -> bool:
    total: dict[Key, Number] = {}
    for factor, row in zip(relation, rows, strict=True):
        if factor:
            for key, x in row.items():
                total[key] = total.get(key, ZERO) + factor * x
    return not any(total.values())
