"""The rearrangement relations of Anzai and Sumino, section 3.2.

Give each non-zero letter of a word the form root * L**(-M), with 1 <= M_1 <= M_2 <= ... Then
F(L) = G(word; 1) is a power series in L whose coefficients are finite Type I sums, and Algorithm I
makes it an integer combination of G(t; L). At a root of unity L both sides are values of the
level. For this family the method of differences closes into a recursion: F(0) = 0, and dF is
the `differential` of the word in L.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from itertools import count
from random import Random

import numpy as np
from scipy.sparse import csr_array

from cmzv._errors import UnsupportedError
from cmzv.algebra.values.words import Letters, word_at, word_index
from cmzv.iterated.differential import differential
from cmzv.relations.word_arrays import Floats, Indices, sparse_rows, spelled

ScaledRoot = tuple[int, int]  # letter * L**(-exponent)
Known = dict[tuple[ScaledRoot, ...], Floats]
_SHORT_SERIES = 1000  # series of so few terms are kept, as most longer words need the same ones
_ZERO: ScaledRoot = (0, 0)
_END: ScaledRoot = (1, 0)


@dataclass(frozen=True)
class Rearrangement:
    """A word in L. Zero letters have exponent 0."""

    level: int
    letters: Letters
    exponents: tuple[int, ...]

    def word_at(self, turn: int) -> Letters:
        """The word at L = exp(2 pi i turn / level)."""
        pairs = zip(self.letters, self.exponents, strict=True)
        return tuple(a and (a - 1 - exponent * turn) % self.level + 1 for a, exponent in pairs)

    def turns(self) -> list[int]:
        """The values of L at which the word converges."""
        return [turn for turn in range(self.level) if self.word_at(turn)[0] != 1]

    def rows(self, turns: list[int]) -> csr_array:
        """The relation at each of these L, as coefficients of the regularised G(word; 1)."""
        level, weight = self.level, len(self.letters)
        words, coefficients = self.expansion()
        letters = spelled(level, weight, words)
        places = (level + 1) ** np.arange(weight - 1, -1, -1)
        columns = np.empty((len(turns), len(words) + 1), dtype=np.int64)
        for row, turn in zip(columns, turns, strict=True):
            scaled = np.append(0, (np.arange(level) - turn) % level + 1)
            row[:-1], row[-1] = scaled[letters] @ places, word_index(level, self.word_at(turn))
        values = np.tile(np.append(coefficients, -1), len(turns))
        lengths = np.full(len(turns), len(words) + 1)
        return sparse_rows(values, columns.ravel(), lengths, (level + 1) ** weight)

    def expansion(self) -> tuple[Indices, Floats]:
        """F(L) as the words t and the coefficients of their G(t; L)."""
        forms = tuple(zip(self.letters, self.exponents, strict=True))
        series = _integrate(self.level, forms, {})
        words = np.flatnonzero(series)
        return words, series[words]


def in_lambda(level: int, letters: Letters, exponents: tuple[int, ...]) -> dict[Letters, int]:
    """G(letter * L**(-exponent), ...; 1) as an integer combination of G(t; L)."""
    words, coefficients = Rearrangement(level, letters, exponents).expansion()
    pairs = zip(words.tolist(), coefficients.tolist(), strict=True)
    return {word_at(level, len(letters), word): int(c) for word, c in pairs}


@lru_cache(maxsize=1 << 12)
def _integrate_short(level: int, word: tuple[ScaledRoot, ...]) -> Floats:
    return _from_shorter(level, word, {}) if word else np.ones(1)


def _integrate(level: int, word: tuple[ScaledRoot, ...], known: Known) -> Floats:
    if (level + 1) ** len(word) <= _SHORT_SERIES:
        return _integrate_short(level, word)
    if word not in known:
        known[word] = _from_shorter(level, word, known)
    return known[word]


def _from_shorter(level: int, word: tuple[ScaledRoot, ...], known: Known) -> Floats:
    series = np.zeros((level + 1, (level + 1) ** (len(word) - 1)))
    for shorter, form in differential(word, _ZERO, _END, partial(_dlog, level)).items():
        for pole, residue in form.items():
            series[pole] += residue * _integrate(level, shorter, known)
    return series.ravel()


@cache
def _dlog(level: int, first: ScaledRoot, second: ScaledRoot) -> dict[int, int]:
    """dlog(first - second) as residues at the letters."""
    (a, low), (b, high) = sorted((first, second), key=lambda form: form[1])
    if not a or not b or low == high:
        return {0: -high}
    if not _splits(level, first, second):
        raise UnsupportedError(f"the rearranged sum has letters outside level {level}")
    return {0: -high} | {k + 1: 1 for k in range(level) if (k * (high - low) + a - b) % level == 0}


def _splits(level: int, first: ScaledRoot, second: ScaledRoot) -> bool:
    """Whether the two letters meet only where L is a root of unity of the level."""
    gap = abs(first[1] - second[1])
    return not gap or (level % gap == 0 and (first[0] - second[0]) % gap == 0)


def exponents_of(level: int) -> list[int]:
    """Exponents above 1 alone only restate the other families, and 4 was never needed."""
    return [1, 2, 3] if level % 6 == 0 else [1, 2] if level % 2 == 0 else []


def random_rearrangements(level: int, weight: int, seed: int) -> Iterator[Rearrangement]:
    """An endless seeded stream of admissible words, or none where the family is empty."""
    random, allowed = Random(seed), exponents_of(level)
    if weight < 2 or not allowed:
        return
    for attempt in count():
        # Words without zeros are the only source of relations of the greatest depth.
        depth = (
            random.randint(2, weight) if attempt % 2 else random.randint(max(2, weight - 1), weight)
        )
        exponents = sorted(random.choices(allowed, k=depth))
        if exponents[0] == exponents[-1]:
            continue
        forms = [_END]
        for exponent in exponents:
            options = [(letter, exponent) for letter in range(1, level + 1, exponent)]
            options = [x for x in options if all(_splits(level, x, y) for y in forms)]
            if not options:
                break
            forms.append(random.choice(options))
        else:
            del forms[0]
            for _ in range(weight - depth):
                forms.insert(random.randrange(len(forms)), _ZERO)
            yield Rearrangement(level, *map(tuple, zip(*forms, strict=True)))
