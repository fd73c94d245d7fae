"""The cuts, against the derivative of G, which is their part of weight one."""

import random

import pytest
from flint import acb, fmpq

from cmzv._precision import precision
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.numbers.enclosures import number_ball
from cmzv.algebra.values.words import regularised
from cmzv.balls.paths import hyperlog_balls, regularised_balls
from cmzv.iterated.coaction import FieldLetters, RootLetters, cuts


def test_the_cuts_of_a_double_zeta():
    word = (0, 0, 0, 0, 1, 0, 0, 1)
    assert {cut.quotient for cut in cuts(RootLetters(1), word, 5)} == {(0, 0, 1)}
    assert not list(cuts(RootLetters(1), word, 1))


@pytest.mark.parametrize("seed", range(5))
def test_the_cuts_of_weight_one_give_the_derivative(seed):
    rng, step = random.Random(seed), fmpq(1, 10**15)
    start = [rng.randint(-4, 4) + I * rng.randint(1, 9) / 7 + k * I for k in range(3)]
    direction = [rng.randint(-3, 3) for _ in start]

    def at(t):
        alphabet = FieldLetters(1)
        word = tuple(alphabet.letter(a + t * d) for a, d in zip(start, direction, strict=True))

        def ball(letters):
            return hyperlog_balls({k: alphabet.number(k) for k in letters}, [letters], 200)[0]

        terms = [
            (sign, 1 - 1 / number_ball(alphabet.number(sub[0])), ball(quotient))
            for sub, sign, quotient in cuts(alphabet, word, 1)
        ]
        return ball(word), terms

    with precision(200):
        (before, terms), (after, moved) = at(fmpq(0)), at(step)
        pairs = zip(terms, moved, strict=True)
        change = sum((sign * (y / x).log() * rest for (sign, x, rest), (_, y, _) in pairs), acb(0))
        assert abs(after - before - change) < 1e-27 < abs(change)


@pytest.mark.parametrize("level", [1, 2, 3, 5, 24])
def test_divergent_words_have_the_values_of_their_shuffles(level):
    rng, alphabet = random.Random(level), RootLetters(level)
    numbers = {k: alphabet.number(k) for k in range(level + 1)}
    for _ in range(6):
        middle = (*rng.choices(range(level + 1), k=rng.randint(0, 3)), level)
        word = (1,) * rng.randint(0, 2) + middle + (0,) * rng.randint(1, 3)
        terms = regularised(word, 0, 1)
        with precision(200):
            parts = zip(terms.values(), hyperlog_balls(numbers, list(terms), 120), strict=True)
            (ball,) = regularised_balls(numbers, [word], 120)
            assert ball.overlaps(sum((c * x for c, x in parts), acb(0))) and ball.rad() < 2**-110
