from itertools import product
from math import prod
from random import Random

import flint
import pytest

from cmzv._precision import precision
from cmzv.balls.words import word_balls
from cmzv.basis.checks.form_integrals import integral_of_forms


@pytest.mark.parametrize("level, weight", [(1, 6), (2, 4), (3, 3), (4, 3), (7, 1), (12, 2)])
def test_it_is_the_sum_of_all_words_with_their_factors(level, weight):
    random, letters = Random(level), range(level + 1)
    forms = [[random.randint(1, 9) for _ in letters] for _ in range(weight)]
    forms[0][1] = forms[-1][0] = 0
    words = [word for word in product(letters, repeat=weight) if word[0] != 1 and word[-1]]
    cap = flint.acb_series([1, 1]).inv().prec
    with precision(192):
        expected = sum(
            prod(form[letter] for form, letter in zip(forms, word, strict=True)) * ball
            for word, ball in zip(words, word_balls(level, words, 150), strict=True)
        )
        assert abs(integral_of_forms(level, forms, 150) - expected) < 2.0**-120
    assert flint.acb_series([1, 1]).inv().prec == cap
