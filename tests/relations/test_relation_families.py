"""Each family is compared with numerical values, or with the shuffle product written out."""

import random
from functools import cache
from itertools import islice, product

import numpy as np
import pytest

from cmzv.algebra.values.words import regularised, shuffle, without_trailing, word_index
from cmzv.balls.words import word_balls
from cmzv.relations.brackets import LyndonBrackets, lyndon_words, opened_syllables
from cmzv.relations.distribution import distribution_rows
from cmzv.relations.rearrangement import in_lambda, random_rearrangements
from cmzv.relations.shuffle import dynkin, regularise
from cmzv.relations.stuffle import short_factors, stuffle_rows
from cmzv.relations.weight_one import weight_one_rows
from cmzv.relations.word_arrays import convergent, sparse_rows, spelled

SIZES = [(1, 6), (2, 4), (3, 3), (4, 3), (6, 3), (10, 1), (12, 2)]


@cache
def values(level, weight):
    words = list(map(tuple, spelled(level, weight, convergent(level, weight)).tolist()))
    known = dict(zip(words, map(complex, word_balls(level, words, 64)), strict=True))
    every = product(range(level + 1), repeat=weight)
    return np.array(
        [sum(c * known[w] for w, c in regularised(word, 0, 1).items()) for word in every], complex
    )


@pytest.mark.parametrize(("level", "weight"), SIZES)
def test_stuffle_rows_equal_their_products(level, weight):
    products = [
        u * v
        for short in range(1, weight)
        for u in values(level, short)[short_factors(level)]
        for v in values(level, weight - short)[convergent(level, weight - short)]
    ]
    assert np.allclose(stuffle_rows(level, weight) @ values(level, weight), products, atol=1e-11)


@pytest.mark.parametrize(("level", "weight"), SIZES)
def test_linear_rows_vanish(level, weight):
    words = islice(random_rearrangements(level, weight, seed=5), 30)
    families = [distribution_rows(level, weight), weight_one_rows(level, weight)]
    for rows in families + [word.rows(word.turns()) for word in words]:
        assert np.allclose(rows @ values(level, weight), 0, atol=1e-10)


@pytest.mark.parametrize(("level", "weight"), SIZES)
def test_regularisation_and_the_dynkin_identity(level, weight):
    parts = np.zeros((2, (level + 1) ** weight))
    known = convergent(level, weight)
    parts[:, known] = values(level, weight)[known].real, values(level, weight)[known].imag
    regularise(parts, level, weight)
    assert np.allclose(parts[0] + 1j * parts[1], values(level, weight))
    psi = {k: dynkin(values(level, k)[None], level, k)[0] for k in range(1, weight + 1)}
    products = sum(np.outer(values(level, weight - k), psi[k]).ravel() for k in range(1, weight))
    assert np.allclose(weight * values(level, weight), psi[weight] + products)


@pytest.mark.parametrize(("level", "weight", "dimension"), [(1, 8, 30), (2, 5, 48), (4, 4, 150)])
@pytest.mark.parametrize("parts", [1, 2])
def test_lyndon_brackets_are_a_basis_that_shuffles_annihilate(level, weight, dimension, parts):
    rng, words = random.Random(0), np.arange((level + 1) ** weight)
    expansion = LyndonBrackets(level, weight, weight).expand(lyndon_words(level, weight, weight))
    expansion = expansion.toarray()
    for part in reversed(range(parts)):
        opened = opened_syllables(level, weight, words[1:], part, parts)
        expansion = expansion[:, 1:] @ sparse_rows(*opened, len(words))
    assert len(expansion) == np.linalg.matrix_rank(expansion) == dimension
    for _ in range(20):
        word, cut = tuple(rng.choices(range(level + 1), k=weight)), rng.randrange(1, weight)
        total = np.zeros(dimension)
        for shuffled, count in shuffle(word[:cut], word[cut:]).items():
            for w, c in without_trailing(shuffled, 0).items():
                total += count * c * expansion[:, word_index(level, w)]
        assert not total.any()


def test_a_word_of_one_letter_is_rearranged_by_factorising():
    assert in_lambda(4, (3,), (2,)) == {(2,): 1, (4,): 1}


@pytest.mark.parametrize(("level", "weight"), SIZES)
def test_the_kernel_regularises_as_the_general_code_does(level, weight):
    series = np.zeros((1, (level + 1) ** weight))
    series[0, convergent(level, weight)] = np.random.default_rng(0).integers(
        -99, 99, len(convergent(level, weight))
    )
    expected = [
        sum(c * series[0, word_index(level, w)] for w, c in regularised(word, 0, 1).items())
        for word in product(range(level + 1), repeat=weight)
    ]
    regularise(series, level, weight)
    assert series[0].tolist() == expected
