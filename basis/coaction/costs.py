"""What the coaction will cost, in seconds, from the sizes alone."""

from functools import cache
from math import comb, inf

from cmzv.algebra.numbers.cyclotomic import degree
from cmzv.algebra.values.words import Letters
from cmzv.basis.coaction.counts import lyndon_count, word_count

# The degree of the cyclotomic field in which the coaction works.
MAX_COACTION_DEGREE = 48
# The level of a word of depth one that is reduced without a table.
MAX_DEPTH_ONE_LEVEL = 300
LONGEST_SECONDS = 1e11  # an estimate beyond this is not worth stating

_LARGEST_SIZE = 1e12  # of a basis; far past any machine, and the estimates stop there
_WORDS_PER_GENERATOR = 10


def useful_depth(level: int, weight: int, depth: int) -> int:
    """The greatest depth up to this one at which the weight can have generators."""
    depth = min(depth, weight // 3 if level == 1 else weight)
    return max(depth - (weight - depth) % 2 if level <= 2 else depth, 1)


@cache
def _generators(level: int, weight: int, depth: int) -> int:
    return sum(lyndon_count(level, weight, d) for d in range(2, depth + 1))


@cache
def _dimension(level: int, weight: int, depth: int) -> int:
    """Of the values up to this depth."""
    lighter = range(weight, -1, -1 if level > 2 else -2)
    return sum(word_count(level, w, d) for w in lighter for d in range(min(depth, w) + 1))


def is_hopeless(level: int, weight: int, depth: int) -> bool:
    if depth == 1:
        return level > MAX_DEPTH_ONE_LEVEL
    shapes = comb(weight // (2 if level <= 2 else 1), min(depth, weight // 4))
    return degree(level) > MAX_COACTION_DEGREE or shapes > _LARGEST_SIZE


@cache
def each_seconds(level: int, weight: int, depth: int) -> float:
    """For one word, once all that it rests on is known."""
    if depth <= 1:
        return 1e-4
    if is_hopeless(level, weight, depth):
        return inf
    bits = 250 + 12 * weight + 2 * _generators(level, weight, depth)
    digits = 5e-9 * bits**2 * (1 if level <= 2 else 2 if degree(level) == 2 else 2 * degree(level))
    return digits + 4e-6 * weight**2 + 1e-7 * weight * _dimension(level, weight, depth)


def layer_seconds(level: int, weight: int, depth: int) -> float:
    """For the generators of one weight."""
    if depth > 1 and is_hopeless(level, weight, depth):
        return inf
    count = _generators(level, weight, useful_depth(level, weight, depth))
    return _WORDS_PER_GENERATOR * count * each_seconds(level, weight, depth) + 1e-7 * count**3


def words_seconds(level: int, weight: int, depth: int, count: int) -> float:
    """For this many words and their closure, once the generators are known."""
    if not count:
        return 0
    closure = min(2.0 ** min(depth + 2, 60), 1000 * weight) * count**0.7 if depth > 2 else count
    return closure * each_seconds(level, weight, depth)


def word_seconds(level: int, word: Letters) -> float:
    """For one word of a closure, which has fewer generators than the level."""
    bits = 300 + 20 * len(word)
    factor = (
        4 if max(word) > level else 1 if level <= 2 else 2 if degree(level) == 2 else degree(level)
    )
    return 5e-9 * bits**2 * factor + 4e-6 * len(word) ** 2
