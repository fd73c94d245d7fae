"""What the coaction will cost, in seconds, from the sizes alone."""

from functools import cache
from math import comb, inf

from cmzv._limits import MAX_COACTION_DEGREE, MAX_DEPTH_ONE_LEVEL
from cmzv.algebra.numbers.cyclotomic import degree, factorisation
from cmzv.algebra.values.words import Letters
from cmzv.basis.coaction.counts import lyndon_count, word_count

LONGEST_SECONDS = 1e11  # an estimate beyond this is not worth stating

_LARGEST_SIZE = 1e12  # of a basis; far past any machine, and the estimates stop there
_CUT_SECONDS = 4e-6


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


def _bits(level: int, weight: int, depth: int) -> float:
    """The precision that the recognised rationals call for."""
    growth = 4 if level <= 2 else 0.5
    return 150 + 18 * weight + growth * _generators(level, weight, depth) * min(weight / 16, 2)


def _series_seconds(level: int, bits: float) -> float:
    return 4e-9 * bits**2 * (1 if level <= 2 else 1.4 * degree(level))


@cache
def each_seconds(level: int, weight: int, depth: int) -> float:
    """For one word, once all that it rests on is known: its series, its cuts and its image."""
    if depth <= 1:
        return 1e-4
    if is_hopeless(level, weight, depth):
        return inf
    series = _series_seconds(level, _bits(level, weight, depth))
    return series + _CUT_SECONDS * weight**2 + 5e-8 * weight * _dimension(level, weight, depth)


@cache
def layer_seconds(level: int, weight: int, depth: int) -> float:
    """For the generators of one weight: their closures, the search, and one inverse matrix."""
    if depth > 1 and is_hopeless(level, weight, depth):
        return inf
    depth = useful_depth(level, weight, depth)
    count = _generators(level, weight, depth)
    words = count * min(depth - 1, 3) * (4 if level <= 2 else 1.7) + _scanned(level, weight, depth)
    search = 5e-5 * count**2 * (max(depth / 3, 1) ** 2 if level % 6 == 0 else 1)
    inverse = 2e-10 * count**3 * _bits(level, weight, depth)
    return words * each_seconds(level, weight, depth) + search + inverse


def _scanned(level: int, weight: int, depth: int) -> float:
    """Where the bound is not met, the words from depth 4 on are tried one by one."""
    if level == 10 or all(p < 5 for p, _ in factorisation(level)):
        return 0
    counts = [comb(weight - 1, d - 1) * level**d // 2 for d in range(4, depth + 1)]
    return float(min(sum(counts[:-1]) + sum(counts[-1:]) // 4, _LARGEST_SIZE))


def words_seconds(level: int, weight: int, depth: int, count: int) -> float:
    """For this many words and their closure, once the generators are known."""
    if not count:
        return 0
    closure = min(2.0 ** min(depth + 1, 60), 1000 * weight) * count**0.7 if depth > 2 else count
    unshared = weight / 3 * _series_seconds(level, _bits(level, weight, depth)) * (depth > 1)
    return max(closure, count) * each_seconds(level, weight, depth) + unshared


def word_seconds(level: int, word: Letters) -> float:
    """For one word of a closure. One with other letters than roots shares few series."""
    series = _series_seconds(level, 300 + 20 * len(word)) * (4 if max(word) > level else 1)
    return series + _CUT_SECONDS * len(word) ** 2
