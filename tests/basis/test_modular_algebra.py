import random

import numpy as np
import pytest
from flint import fmpq, fmpq_mat, nmod_mat

from cmzv.basis.compact.sparse_inverse import dual_forms
from cmzv.basis.modular import residues
from cmzv.basis.modular.echelon import Echelon
from cmzv.basis.modular.factorisation import factorise
from cmzv.basis.modular.strips import strip_minor
from cmzv.basis.solver.lifting import common_denominator
from cmzv.basis.table import packing
from cmzv.basis.table.decimals import decimals_of, fields_of

PRIME = 1048573


def random_matrix(seed, height, width, rank, density, prime):
    rng = np.random.default_rng(seed)
    left = rng.integers(prime, size=(height, rank)) * (rng.random((height, rank)) < density)
    right = rng.integers(prime, size=(rank, width)) * (rng.random((rank, width)) < density)
    return residues.centre((left @ right % prime).astype(float), prime)


def flint_rank(matrix, prime):
    return nmod_mat(matrix.astype(int).tolist(), prime).rank()


SHAPES = [
    (5, 5, 0, 1),
    (40, 70, 33, 1),
    (420, 400, 400, 1),
    (500, 300, 280, 0.01),
    (90, 400, 90, 0.05),
]


@pytest.mark.parametrize("prime", [3, PRIME])
@pytest.mark.parametrize("shape", SHAPES)
def test_echelon_has_the_rank_and_the_kernel(shape, prime):
    matrix = random_matrix(1, *shape, prime)
    echelon = Echelon(shape[1], prime)
    kept = echelon.add(matrix)
    assert len(kept) == flint_rank(matrix, prime) == shape[1] - echelon.nullity
    assert not kept or flint_rank(matrix[kept], prime) == len(kept)
    for place in kept[:: len(kept) // 5 + 1]:  # the earliest rows are the ones kept
        assert flint_rank(matrix[: place + 1], prime) == kept.index(place) + 1
    assert not residues.multiply(matrix, echelon.kernel(), prime).any()
    assert echelon.add(matrix[::-1].copy()) == []


@pytest.mark.parametrize("prime", [7, 17, PRIME])
def test_a_strip_gives_a_largest_minor_and_its_inverse(prime):
    rng = random.Random(prime)
    for seed in range(200):
        height, width = rng.randint(1, 16), rng.randint(1, 30)
        strip = random_matrix(seed, height, width, rng.randint(1, 24), rng.choice([0.3, 1]), prime)
        rows, columns, inverse = strip_minor(strip, prime)
        assert len(rows) == len(columns) == flint_rank(strip, prime)
        product = residues.multiply(inverse, strip[rows][:, columns], prime)
        assert (product == np.eye(len(rows))).all()


def test_dual_forms_exist_for_just_the_independent_vectors():
    rng, outcomes = random.Random(0), set()
    for _ in range(200):
        size = rng.randint(1, 12)
        keys = range(size + rng.randint(0, 3))
        vectors = [
            {
                key: fmpq(rng.choice([-2, -1, 1]), rng.randint(1, 2))
                for key in rng.choices(keys, k=3)
            }
            for _ in range(size)
        ]
        matrix = fmpq_mat([[vector.get(key, 0) for key in keys] for vector in vectors])
        outcomes.add((forms := dual_forms(vectors)) is None)
        assert (forms is None) == (matrix.rank() < size)
        for own, form in enumerate(forms or ()):
            values = matrix * fmpq_mat([[form.get(key, 0)] for key in keys])
            assert values.entries() == [int(k == own) for k in range(size)]
    assert outcomes == {False, True}


@pytest.mark.parametrize("prime", [3, PRIME])
@pytest.mark.parametrize("shape", SHAPES)
def test_factorisation_solves_on_a_largest_minor(shape, prime):
    matrix = random_matrix(2, *shape, prime)
    factors = factorise(lambda start, stop: matrix[:, start:stop], *matrix.shape, prime)
    assert len(factors.rows) == flint_rank(matrix, prime)
    sides = random_matrix(3, len(factors.rows), 4, 4, 1, prime)
    solution = factors.solve(sides.copy(), prime)
    product = residues.multiply(matrix[factors.rows][:, factors.columns], solution, prime)
    assert not residues.centre(product - sides, prime).any()


def test_long_products_of_the_largest_residues_are_exact():
    count, largest = 70_001, PRIME // 2 - 1
    product = residues.multiply(
        np.full((1, count), largest * 1.0), np.full((count, 1), largest * 1.0), PRIME
    )
    assert (int(product[0, 0]) - count * largest**2) % PRIME == 0


@pytest.mark.parametrize("seed", range(10))
def test_integers_survive_packing(seed):
    rng = random.Random(seed)
    size = 10 ** rng.randint(1, 150)
    numbers = [0, 1, -1, size, -size, size - 1, *(rng.randint(-size, size) for _ in range(50))]
    count = size.bit_length() // 19 + 2
    fields = fields_of([decimals_of(residues.to_digits(numbers, PRIME, count), PRIME)])
    assert [int(bytes(field).hex().replace("f", "-")) for field in fields] == numbers
    assert fields.shape[1] == len(str(size)) // 2 + 1
    thirds = residues.from_digits(packing.unpack(fields, 3, PRIME, count), PRIME)
    assert all((3 * t - n) % PRIME**count == 0 for t, n in zip(thirds, numbers, strict=True))


@pytest.mark.parametrize("seed", range(5))
def test_a_common_denominator_is_found_only_with_enough_digits(seed):
    rng = random.Random(seed)
    denominator = rng.getrandbits(200) | 1
    numerators = [1, *(rng.getrandbits(200) for _ in range(11))]

    def found(modulus):
        return common_denominator([n * pow(denominator, -1, modulus) for n in numerators], modulus)

    assert found(PRIME**13) == denominator
    assert found(PRIME**10) is None
