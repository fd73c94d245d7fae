"""Dimensions and generators against known figures."""

import pytest

import cmzv

# By level, from weight 1. The dimensions are the bounds of Deligne and Goncharov, except at the
# primes 5, 7 and 11, where they agree with Hirose's computation.
DIMENSIONS = {
    1: [0, 1, 1, 1, 2, 2, 3, 4, 5, 7, 9, 12],
    2: [1, 2, 3, 5, 8, 13, 21, 34],
    3: [2, 4, 8, 16, 32, 64],
    4: [2, 4, 8, 16, 32],
    5: [3, 8, 22, 61],
    6: [3, 8, 21, 55],
    7: [4, 14, 49],
    8: [3, 9, 27],
    9: [4, 16, 64],
    10: [4, 15, 56],
    11: [6, 31],
    12: [4, 15, 56],
    15: [6, 35],
    16: [5, 25],
    24: [6, 35],
}
# The generators that the standard relations leave, from weight 2.
STANDARD = {
    4: [1, 3, 6, 13],
    5: [2, 6, 13],
    6: [2, 7, 18],
    8: [4, 15],
    9: [6, 23],
    12: [8, 41],
    15: [16],
}


def monomial_counts(generators):
    counts = [1] + [0] * len(generators)
    for weight, number in enumerate(generators, 1):
        for _ in range(number):
            for total in range(weight, len(counts)):
                counts[total] += counts[total - weight]
    return counts[1:]


@pytest.mark.parametrize("level", DIMENSIONS)
def test_dimensions(level):
    rows = cmzv.dims(level, len(DIMENSIONS[level]))
    assert [row["dimension"] for row in rows] == DIMENSIONS[level]
    assert monomial_counts([row["generators"] for row in rows]) == DIMENSIONS[level]
    assert (rows[-1]["dimension"] == rows[-1]["bound"]) == (level not in (5, 7, 11))


@pytest.mark.parametrize("level", STANDARD)
def test_generators_left_by_the_standard_relations(level):
    rows = cmzv.dims(level, len(STANDARD[level]) + 1, standard=True)
    assert [row["standard"] for row in rows[1:]] == STANDARD[level]


def test_ranks_and_generators_account_for_every_word():
    cmzv.build(4, 4)
    cmzv.build(9, 2)
    for row in cmzv.status():
        words = (row["level"] + 1) ** row["weight"]
        assert sum(row["ranks"].values()) + row["generators"] == words
        assert min(row["ranks"].values()) >= 0


def generator_names(level, weight):
    return [entry["name"] for entry in cmzv.basis_of(level, weight)["generators"]]


def test_generators_are_the_familiar_ones():
    assert generator_names(2, 5) == [
        "log(2)", "pi**2", "zeta(3)", "polylog(4,1/2)", "zeta(5)", "polylog(5,1/2)",
    ]  # fmt: skip
    assert {"pi", "Catalan", "im(polylog(3,(1+I)/2))"} < set(generator_names(4, 3))


@pytest.mark.parametrize(("divisor", "level"), [(2, 4), (3, 6), (4, 8), (4, 12), (6, 12), (3, 9)])
def test_a_level_keeps_the_generators_of_its_divisor(divisor, level):
    assert set(generator_names(divisor, 3)) - {"pi**2"} <= set(generator_names(level, 3))
