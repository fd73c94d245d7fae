import random

import pytest
from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, I, from_powers
from cmzv.basis.modular.cyclotomic_solver import _primes, nullspace


def random_number(rng, order, size):
    fractions = (fmpq(rng.randint(-size, size), rng.randint(1, size)) for _ in range(3))
    return from_powers(order, [(rng.randrange(order), x) for x in fractions])


def combination(factors, rows):
    keys = {key for row in rows for key in row}
    pairs = list(zip(factors, rows, strict=True))
    return {key: sum((c * row.get(key, ZERO) for c, row in pairs), ZERO) for key in keys}


@pytest.mark.parametrize("order", [1, 3, 4, 5, 8, 9, 12, 15])
@pytest.mark.parametrize("size", [3, 10**9])
def test_finds_exactly_the_planted_relations(order, size):
    rng = random.Random(order)
    rank, extra = rng.randint(1, 3), rng.randint(1, 3)
    free = [{k: ONE, "a": random_number(rng, order, size)} for k in range(rank)]
    factors = [[random_number(rng, order, size) for _ in free] for _ in range(extra)]
    rows = free + [combination(c, free) for c in factors]
    rng.shuffle(rows)
    relations = nullspace(rows)
    assert len(relations) == extra
    assert not any(x for c in relations for x in combination(c, rows).values())
    leads = [next(k for k, x in enumerate(c) if x) for c in relations]
    assert leads == sorted(leads)
    for i, lead in enumerate(leads):
        assert [c[lead] for c in relations] == [int(i == j) for j in range(extra)]


def test_rows_independent_over_the_rationals_may_be_dependent_over_the_field():
    assert nullspace([{0: ONE, 1: I}, {0: I, 1: -ONE}]) == [[1, I]]


def test_empty_cases():
    assert nullspace([]) == []
    assert nullspace([{}, {}]) == [[1, 0], [0, 1]]
    assert nullspace([{0: ONE}, {1: I}]) == []


def test_survives_an_unlucky_prime():
    prime = fmpq(next(_primes(4)))
    assert nullspace([{0: I, 1: ONE}, {0: I, 1: 1 + prime}]) == []
    assert nullspace([{0: I}, {0: prime}]) == [[1, -I / prime]]
