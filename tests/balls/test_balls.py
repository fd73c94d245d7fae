import random
from itertools import product

import mpmath
import pytest
from flint import acb, arb, ctx, fmpq  # noqa: TID251

from cmzv._errors import DivergentError, LimitError, PoleError
from cmzv.algebra.numbers.cyclotomic import ZERO, I, root_of_unity
from cmzv.algebra.numbers.enclosures import number_ball
from cmzv.algebra.values.words import conjugate_word, is_convergent, shuffle, word_value
from cmzv.balls.paths import hyperlog_balls
from cmzv.balls.values import value_ball
from cmzv.balls.words import word_ball, word_balls
from cmzv.notation.reading.constants import definition

LEVELS = [1, 2, 3, 4, 5, 6, 8, 12, 30, 101]


@pytest.fixture(autouse=True)
def high_precision():
    with ctx.workprec(3200):
        yield


def random_word(rng, level, weight):
    while not is_convergent(word := tuple(rng.randint(0, level) for _ in range(weight))):
        pass
    return word


def random_letter(rng):
    """Off the path, but as near to it and to its ends as 10**-12."""
    gap = fmpq(rng.choice([-1, 1]), 10 ** rng.choice([0, 1, 3, 12]))
    return rng.choice(
        [fmpq(rng.randint(-8, 16), 8) + I * gap, -abs(gap), 1 + abs(gap), root_of_unity(1, 7) * gap]
    )


def hyperlog(letters, bits):
    return hyperlog_balls(dict(enumerate(letters)), [tuple(range(len(letters)))], bits)[0]


@pytest.mark.parametrize("level", LEVELS)
def test_depth_one_is_the_classical_polylogarithm(level):
    for weight in (2, 3, 7):
        letter = min(2, level)
        ball = word_ball(level, (0,) * (weight - 1) + (letter,), 200)
        with ctx.workprec(300):
            turn = acb(fmpq(2 * (1 - letter), level)).exp_pi_i()
            assert ball.contains(-turn.polylog(weight))
        assert ball.rad() < 2.0**-190


@pytest.mark.parametrize("level", LEVELS)
def test_words_obey_the_shuffle_product(level):
    rng = random.Random(level)
    for _ in range(4):
        left, right = (random_word(rng, level, rng.randint(2, 3)) for _ in range(2))
        shuffled = shuffle(left, right)
        first, second, *terms = word_balls(level, [left, right, *shuffled], 150)
        gap = first * second - sum(n * x for n, x in zip(shuffled.values(), terms, strict=True))
        assert gap.contains(0) and gap.rad() < 2.0**-135


@pytest.mark.parametrize("level", LEVELS)
def test_a_coarse_ball_contains_a_fine_one(level):
    rng = random.Random(level)
    for bits in (1, 10, 40, 130):
        word = random_word(rng, level, rng.randint(2, 9))
        assert word_ball(level, word, bits).contains(word_ball(level, word, 400))


@pytest.mark.parametrize("level", [1, 2, 4, 6, 8])
def test_long_integers_and_several_blocks_agree_with_short_ones(level):
    word = random_word(random.Random(level), level, 4)
    fine = word_ball(level, word, 3000)
    assert word_ball(level, word, 700).contains(fine) and fine.rad() < arb(2) ** -2990
    assert fine.conjugate().overlaps(word_ball(level, conjugate_word(level, word), 3000))


@pytest.mark.parametrize("level", [1, 2, 3, 4, 6])
def test_closed_forms_agree_with_the_series(level):
    for letter, weight in product(range(1, level + 1), (1, 2, 3)):
        for word in filter(is_convergent, [(letter,) * weight, (0,) * weight + (letter,)]):
            ball = value_ball(word_value(level, word), 100, definition)
            assert ball.overlaps(word_ball(level, word, 100)) and ball.rad() < 2.0**-95


def test_letters_near_the_path():
    rng = random.Random(1)
    for _ in range(25):
        a, count = random_letter(rng), rng.randint(1, 4)
        with ctx.workprec(400):
            inverse = 1 / number_ball(a)
            power = (1 - inverse).log() ** count / arb.fac_ui(count)
            assert hyperlog([a] * count, 100).contains(power)
            ball = hyperlog([ZERO] * count + [a], 100)
            assert ball.contains(-inverse.polylog(count + 1)) and ball.rad() < 2.0**-80


def test_mixed_letters_against_quadrature():
    rng = random.Random(2)
    for _ in range(5):
        a, b = (rng.randint(-9, 9) / fmpq(4) + I * rng.choice([-1, 1]) / 3 for _ in range(2))
        x, y = complex(a), complex(b)
        expected = mpmath.quad(lambda t, x=x, y=y: mpmath.log(1 - t / y) / (t - x), [0, 0.5, 1])
        assert abs(complex(hyperlog([a, b], 60)) - expected) < 1e-13


def test_inexact_letters_widen_the_ball():
    centre = fmpq(1, 2) + I / 5
    fuzzy = number_ball(centre) + acb(arb(0, 1e-20), arb(0, 1e-20))
    ball = hyperlog([fuzzy, ZERO, fuzzy], 200)
    shifted = centre + (1 - I) / 10**20 * fmpq(9, 10)
    assert ball.contains(hyperlog([shifted, ZERO, shifted], 200)) and ball.rad() < 1e-10


def test_real_letters_give_an_exactly_real_ball():
    root_two = root_of_unity(1, 8) + root_of_unity(-1, 8)
    assert hyperlog([fmpq(-1, 3), ZERO, root_two], 80).imag.is_zero()


def test_global_precision_is_restored():
    with ctx.workprec(77):
        word_ball(5, (2, 0, 3), 300)
        assert ctx.prec == 77


def test_refusals():
    with pytest.raises(PoleError, match="pole"):
        hyperlog([fmpq(1, 2)], 50)
    with pytest.raises(DivergentError, match="divergent"):
        word_ball(2, (1, 2), 50)
    with pytest.raises(LimitError):
        word_ball(5, (2, 3) * 400, 330_000)
