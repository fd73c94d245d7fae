"""Balls around convergent words at roots of unity."""

from collections.abc import Sequence

from flint import acb

from cmzv.algebra.numbers.cyclotomic import ZERO, root_of_unity
from cmzv.algebra.values.words import Letters
from cmzv.balls.paths import hyperlog_balls


def word_balls(level: int, words: Sequence[Letters], bits: int) -> list[acb]:
    """G(word; 1) for each word, within about 2**-bits. Words that start or end alike share work."""
    letters = {letter for word in words for letter in word}
    alphabet = {j: root_of_unity(j - 1, level) if j else ZERO for j in letters}
    return hyperlog_balls(alphabet, words, bits)


def word_ball(level: int, letters: Letters, bits: int) -> acb:
    """G(letters; 1), within about 2**-bits."""
    return word_balls(level, [letters], bits)[0]
