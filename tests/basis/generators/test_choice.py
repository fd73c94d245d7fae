from itertools import product

import pytest

from cmzv.algebra.values.words import word_to_sum
from cmzv.basis.generators.choice import greedy_generators
from cmzv.basis.generators.preferences import simplest_words


def spelt(level, weight, home_level):
    for shapes, tints in simplest_words(level, weight, home_level):
        for shape, tint in product(shapes, tints):
            letters = dict(zip(shape, tint, strict=True))
            yield tuple(letters.get(place, 0) for place in range(weight))


@pytest.mark.parametrize(("level", "weight", "home"), [(3, 5, 3), (2, 6, 2), (4, 4, 4), (6, 4, 3)])
def test_words_come_in_the_order_that_stored_tables_rest_on(level, weight, home):
    def simplicity(word):
        exponents, colours = word_to_sum(level, word)
        return (
            any(colour % (level // home) for colour in colours),
            len(exponents),
            sum(map(bool, colours)),
            sum(a % 2 == 0 for a in exponents),
            exponents.count(1),
            [-a for a in exponents],
            [(colour - 1) % level for colour in colours],
        )

    every = [word for word in product(range(level + 1), repeat=weight) if word[-1]]
    assert list(spelt(level, weight, home)) == sorted(every, key=simplicity)


def test_the_choice_is_greedy_and_lazy_on_any_test():
    class Residues:
        def __init__(self):
            self.taken = set()

        def is_complete(self):
            return len(self.taken) == 4

        def admits(self, number):
            new = number % 4 not in self.taken
            self.taken.add(number % 4)
            return new

        def word_candidates(self, home_level):
            return range(100)

    test = Residues()
    chosen = greedy_generators(test, [5, 9, 6], 1)
    assert next(chosen) == 5 and test.taken == {1}
    assert list(chosen) == [6, 0, 3]
