"""Finds the words that are independent modulo lower depth, from values of depth one alone.

A word of depth d has no f-word longer than d. Its pairings with the brackets [f1, [f2, ... fd]]
follow from the cuts in which the subword or the quotient has depth one.
"""

from collections.abc import Iterator
from functools import cache
from itertools import chain, pairwise

from flint import nmod, nmod_poly

from cmzv.algebra.numbers.cyclotomic import divisors
from cmzv.algebra.values.words import Letters, raise_level
from cmzv.basis.coaction.counts import letter_count, lyndon_count, word_count
from cmzv.basis.coaction.depth_one import depth_one_row
from cmzv.basis.coaction.spans import PRIME, ModularSpan
from cmzv.basis.generators.preferences import words_of_depth
from cmzv.iterated.coaction import RootLetters, cuts_at


@cache
def graded_basis(level: int, weight: int, depth: int) -> tuple[Letters, ...]:
    """The simplest words whose longest f-words are independent, those of the divisors first."""
    brackets, span, found = _brackets(level), ModularSpan(), list[Letters]()
    for word in _candidates(level, weight, depth):
        if len(found) == lyndon_count(level, weight, depth):
            break
        if span.add(brackets.of(word)) is not None:
            found.append(word)
    return tuple(found)


def is_graded(level: int, weight: int, depth: int) -> bool:
    """Whether the words of lower depth span all shorter f-words of the same parity."""
    lower = range(depth - 2, 1, -2)
    return all(len(graded_basis(level, weight, d)) == lyndon_count(level, weight, d) for d in lower)


def _candidates(level: int, weight: int, depth: int) -> Iterator[Letters]:
    for divisor in divisors(level)[:-1]:
        yield from (raise_level(w, level // divisor) for w in graded_basis(divisor, weight, depth))
    classes = words_of_depth(level, weight, depth, [level])
    for word in chain.from_iterable(each.words() for each in classes):
        # At level 1 the count is not reached. The words with odd exponents from 3 up come first
        # there, and span all (Brown's uneven form of the conjecture of Broadhurst and Kreimer).
        if level == 1 and not _is_totally_odd(word):
            return
        yield word


def _is_totally_odd(word: Letters) -> bool:
    ends = [-1, *(place for place, letter in enumerate(word) if letter)]
    return all(b - a > 1 and (b - a) % 2 for a, b in pairwise(ends))


class _Brackets:
    def __init__(self, level: int) -> None:
        self._alphabet = RootLetters(level)
        self._vectors: dict[Letters, nmod_poly] = {}

    def of(self, word: Letters) -> nmod_poly:
        """The pairings, by f1 and then as in the rest."""
        if (vector := self._vectors.get(word)) is None:
            vector = self._vectors[word] = self._computed(word)
        return vector

    def _computed(self, word: Letters) -> nmod_poly:
        level, weight = self._alphabet.level, len(word)
        ends = [-1, *(place for place, letter in enumerate(word) if letter), weight]
        depth = len(ends) - 2
        if depth == 1:
            row = depth_one_row(level, word)[0]
            return nmod_poly([nmod(c.p, PRIME) / nmod(c.q, PRIME) for c in row], PRIME)
        shallow = [block for k in range(1, depth + 1) for block in _around(ends, k, k)]
        deep = [*_around(ends, 1, depth - 1), *_around(ends, 2, depth)]
        terms = [
            *cuts_at(self._alphabet, word, shallow),
            *((q, -sign, sub) for sub, sign, q in cuts_at(self._alphabet, word, deep)),
        ]
        total, offsets = nmod_poly([], PRIME), _offsets(level, weight, depth)
        for letter, sign, rest in terms:
            if (coefficients := self.of(letter)) and (vector := self.of(rest)):
                for place, offset in enumerate(offsets[len(letter)]):
                    total += (vector * (coefficients[place] * sign)).left_shift(offset)
        return total


_brackets = cache(_Brackets)


def _around(ends: list[int], first: int, last: int) -> list[tuple[int, int]]:
    """The blocks that hold just these of the letters at `ends`, and touch another or an end."""
    start, stop = ends[first - 1] + 1, ends[last + 1]
    return [(start, b) for b in range(ends[last] + 1, stop + 1)] + [
        (a, stop) for a in range(start + 1, ends[first] + 1)
    ]


@cache
def _offsets(level: int, weight: int, depth: int) -> dict[int, list[int]]:
    """Where the f-words begin that start with each letter, by its weight."""
    offsets, reached = {}, 0
    for size in range(1, weight):
        length = word_count(level, weight - size, depth - 1)
        offsets[size] = [reached + k * length for k in range(letter_count(level, size))]
        reached += length * letter_count(level, size)
    return offsets
