"""The laws of paths, against the tables and against numerics."""

import os
import random
from functools import partial

import mpmath
import pytest
from flint import fmpq

import cmzv
from cmzv.algebra.functions.hyperlogs import goncharov
from cmzv.algebra.functions.logarithms import log
from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import regularised, shuffle, word_value
from cmzv.iterated.differential import differential
from cmzv.iterated.paths import along, composed, detoured, pulled_back, reversed_path, tangential
from cmzv.notation.writing.text import to_text

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 10)))
UNIT = partial(word_value, 1)
BACK = reversed_path(UNIT)


def random_word(rng, letters, longest=4):
    return tuple(rng.choices(letters, k=rng.randint(1, longest)))


def is_zero(value):
    return cmzv.reduce(to_text(value), to="text") == "0"


def segment(start, end):
    return lambda word: goncharov([Value.of(x - start) for x in word], Value.of(end - start))


def number(value):
    return mpmath.mpmathify(complex(cmzv.numeric(to_text(value), digits=17)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_path_and_its_reverse_cancel(seed):
    assert is_zero(composed([UNIT, BACK])(random_word(random.Random(seed), [0, 1], 6)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_segment_may_be_cut_anywhere(seed):
    word, middle = random_word(random.Random(seed), [-1, 2, 3]), fmpq(1, 3)
    pieces = composed([segment(0, middle), segment(middle, 1)])
    assert abs(number(pieces(word) - segment(0, 1)(word))) < 1e-14


@pytest.mark.parametrize("seed", SEEDS)
def test_three_half_turns_through_zero_one_and_infinity_make_a_trivial_loop(seed):
    # u -> 1 / (1 - u) permutes the three points, and so the forms at 0 and 1.
    rotated = {0: [(1, -1)], 1: [(0, 1), (1, -1)]}.get
    side = composed([UNIT, tangential(lambda letter: letter, -I_PI)])
    second = pulled_back(side, rotated)
    loop = composed([side, second, pulled_back(second, rotated)])
    assert is_zero(loop(random_word(random.Random(seed), [0, 1])))


@pytest.mark.parametrize("seed", SEEDS)
def test_regularisation_respects_the_shuffle_product(seed):
    rng = random.Random(seed)
    left, right = random_word(rng, [0, 1, 2], 3), random_word(rng, [0, 1, 2], 2)
    words = Value.sum(word_value(2, word) * k for word, k in shuffle(left, right).items())
    assert is_zero(word_value(2, left) * word_value(2, right) - words)
    assert all(word[0] != 1 and word[-1] for word in regularised(left + right, 0, 1))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_differential_is_the_slope(seed):
    """Each letter is a pair (a, b), which stands for a + b t."""
    word = random_word(random.Random(seed), [(-1, 2), (2, 1), (3, -1), (-2, 0)])

    def at(letters, t):
        return goncharov([Value.of(a + b * t) for a, b in letters], Value.of(1))

    def dlog(x, y):
        return {} if x[1] == y[1] else {fmpq(y[0] - x[0], x[1] - y[1]): 1}

    step, forms = fmpq(1, 10**8), differential(word, (0, 0), (1, 0), dlog)
    slope = Value.sum(
        at(shorter, 0) * (-k / pole) for shorter, form in forms.items() for pole, k in form.items()
    )
    assert abs(number((at(word, step) - at(word, -step)) / (2 * step) - slope)) < 1e-12


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sum_taken_whole_equals_its_words_one_by_one(seed):
    rng = random.Random(seed)
    rotated = pulled_back(UNIT, {0: [(1, -1)], 1: [(0, 1), (1, -1)]}.get)
    path = composed([UNIT, tangential(int, I_PI), reversed_path(rotated), tangential(int, I_PI)])
    words = {random_word(rng, [0, 1]): fmpq(rng.randint(1, 9)) for _ in range(6)}
    assert along(path, words) == Value.sum(path(word) * c for word, c in words.items())


@pytest.mark.parametrize("side", [1, -1])
def test_a_detour_is_the_limit_of_a_letter_that_nears_the_path(side):
    def piece(start, end):
        def path(word):
            letters = [Value.of((x - start) / (end - start)) for x in word]
            return goncharov(letters, Value.of(1), regularize=True)

        return path, log(Value.of(end - start))

    zero, third, one = fmpq(0), fmpq(1, 3), fmpq(1)
    value = detoured([zero, third, one], {third: side}, piece)((zero, third, -one, third))
    near = f"(1/3+{side}*I/10**15)"
    assert abs(number(value) - complex(cmzv.numeric(f"G([0,{near},-1,{near}],1)"))) < 1e-10
