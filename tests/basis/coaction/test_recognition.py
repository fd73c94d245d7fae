import random
from math import factorial

import pytest
from flint import arb, fmpq, fmpz

from cmzv._precision import precision
from cmzv.balls import paths
from cmzv.balls.lattice import certain_combination
from cmzv.balls.workers import meanwhile
from cmzv.iterated.coaction import RootLetters


def constants(count):
    return [arb(p).log() for p in (2, 3, 5)[:count]]


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_combination_is_accepted_only_with_forty_digits_to_spare(count):
    rng = random.Random(count)
    with precision(600):
        wanted = [fmpq(rng.randrange(10**10), 9_999_999_967) for _ in range(count)]
        x = sum((c * q for c, q in zip(constants(count), wanted, strict=True)), arb(0))
        needed = 10 * (count + 1)
        for spare, expected in (36, None), (44, wanted):
            ball = x + arb(0, arb(10) ** -(needed + spare))
            assert certain_combination(ball, constants(count), fmpz(1)) == expected


@pytest.mark.parametrize("count", [1, 2, 3])
def test_other_numbers_are_not_recognised(count):
    for bits in range(140, 900, 37):
        with precision(bits):
            assert certain_combination(arb(bits).sqrt(), constants(count), fmpz(720)) is None


def test_a_tiny_coefficient_is_not_taken_for_zero():
    tiny = fmpq(2, factorial(34))
    with precision(500):
        assert certain_combination(arb.pi() * tiny, [arb.pi()], fmpz(1)) == [tiny]
    with precision(200):
        assert certain_combination(arb.pi() * tiny, [arb.pi()], fmpz(1)) is None


def test_a_second_core_gives_the_same_balls(monkeypatch):
    alphabet = {k: RootLetters(3).number(k) for k in range(4)}
    words = [(2, 0, 1), (0, 3), (1, 2, 0), (3, 3, 2)]
    alone = paths.regularised_balls(alphabet, words, 200)
    monkeypatch.setattr(paths, "_SHARED_WORK", 0)
    shared = paths.regularised_balls(alphabet, words, 200, jobs=2)
    assert all(a.overlaps(b) and b.rad() < 2**-190 for a, b in zip(alone, shared, strict=True))


def test_a_call_that_fails_in_another_process_raises_here():
    with meanwhile(divmod, 7, 2) as result:
        assert result() == (3, 1)
    with meanwhile(divmod, 7, 0) as result, pytest.raises(ZeroDivisionError):
        result()
