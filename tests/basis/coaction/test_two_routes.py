"""The coaction, reading no table, against the tables.

CMZV_SAMPLES sets the number of words at each level. Above 100 the tables are larger too.
"""

import os
import random

import pytest

from cmzv.algebra.values.words import is_convergent
from cmzv.basis.coaction.counts import broadhurst_kreimer, lyndon_count
from cmzv.basis.coaction.named import table_free
from cmzv.reduction.tables import Tables

SAMPLES = int(os.environ.get("CMZV_SAMPLES", 12))
SMALL = {1: 12, 2: 8, 3: 5, 4: 5, 5: 3, 6: 4, 7: 3, 8: 3, 9: 2, 10: 3, 11: 2, 12: 3}
# The largest that build in a minute.
LARGE = {1: 19, 2: 12, 3: 9, 4: 8, 5: 6, 6: 6, 7: 5, 8: 5, 9: 4, 10: 5, 11: 4, 12: 4}


@pytest.mark.parametrize(("level", "top"), (LARGE if SAMPLES > 100 else SMALL).items())
def test_random_values_have_the_same_answer_by_both_routes(level, top):
    rng, decomposer, count = random.Random(level), table_free(level), 0
    words = []
    while len(words) < SAMPLES:
        weight, zeros = max(rng.randint(1, top) for _ in range(4)), rng.random() * level
        word = tuple(rng.choices(range(level + 1), [zeros + 0.3] + [1] * level, k=weight))
        words += [word] * is_convergent(word)
    decomposer.resolve(words)
    with Tables() as tables:
        for word in words:
            answer = decomposer.value(decomposer.image(word), len(word))
            assert answer == tables.rewrite(level, word), word
            count += len(word) == top
    assert count and decomposer.recognised


@pytest.mark.parametrize(("level", "top"), SMALL.items())
def test_both_routes_choose_the_same_generators(level, top):
    decomposer = table_free(level)
    with Tables() as tables:
        for weight in range(1, top + 1):
            stored = {g for g in tables.info(level, weight).generators if g.name != "pi"}
            assert set(decomposer.generators(weight)) == stored


def test_level_one_keeps_the_generators_of_released_tables():
    names = [generator.name for generator in table_free(1).generators(17)]
    assert names[-3:] == ["mzv(7,7,3)", "mzv(5,3,3,3,3)", "mzv(7,3,3,2,2)"]


def test_the_counts_by_depth_add_up_to_the_free_lie_algebra():
    for weight in range(3, 40):
        depths = range(1, weight + 1)
        by_depth = [broadhurst_kreimer(weight, d) for d in depths]
        assert sum(by_depth) == sum(lyndon_count(1, weight, d) for d in depths)
    assert [broadhurst_kreimer(12, d) for d in (2, 4)] == [1, 1]
