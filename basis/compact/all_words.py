"""All rows of a table at once, modulo several primes, whether it is full or compact.

A table is a matrix of words by columns. `AllWords` multiplies it by a thin matrix on either side.
For a compact table that comes down to the lower tables, the sparse matrix of all cuts, and the
dual basis. The real and the imaginary columns are taken apart.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate
from operator import iadd
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cmzv.basis.modular.residues import PRIME_LIMIT, Stored, centre, primes_below
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.table.layout import CheckError, Column
from cmzv.basis.table.packing import (
    Bytes,
    in_chunks,
    residues_of,
    signed_pairs,
    sums_modulo,
    unpack,
    values_modulo,
)
from cmzv.relations.shuffle import regularise
from cmzv.relations.word_arrays import Floats, tabulated, transformed

_CHUNK = 1 << 12
_MOST_PIECES = 64  # of the cuts; a row times each is as long as all quotients
_FEW_COLUMNS = 4  # up to here it is quicker to multiply the digits than to reduce them first


class _Letter(NamedTuple):
    """The part of one letter in the coordinates of a weight."""

    weight: int
    place: int  # its column
    coordinates: slice
    quotients: slice  # the rows of the lower table, among those of all letters
    imaginary: bool  # the columns of the lower table that matter


class _Cuts(NamedTuple):
    """A sparse matrix of some words by quotients. Its entries are differences of two coefficients.

    The last quotients are empty, one for each primitive column: there the whole word is cut out.
    """

    words: slice
    plus: NDArray[np.int32]
    minus: NDArray[np.int32]
    quotients: NDArray[np.int32]
    starts: NDArray[np.int32]


class AllWords:
    def __init__(self, tables: LoadedTables) -> None:
        self._tables, self._level = tables, max((i.level for i in tables.infos), default=0)
        self._cuts: dict[tuple[int, bool], list[_Cuts]] = {}
        self._coefficients: dict[tuple[int, int, int], Stored] = {}

    def primes(self, limit: int = PRIME_LIMIT) -> Iterator[int]:
        """Those that divide no denominator."""
        columns = [c for i in self._tables.infos for c in (*i.columns, *i.primitive_columns)]
        denominators = {column.denominator for column in columns}
        return (p for p in primes_below(limit) if all(d % p for d in denominators))

    def values(
        self, weight: int, imaginary: bool, forms: Floats, primes: Sequence[int]
    ) -> Iterator[Stored]:
        """For each prime, the tabulated rows times its matrix in `forms`."""
        info, rows = self._tables.infos[weight - 1], self._tables.rows[weight - 1]
        if not info.compact:
            yield from self._times(info.columns, rows, imaginary, forms, primes)
            return
        shape = len(tabulated(self._level, weight)[0]), forms.shape[2]
        for pieces in self.pieces(weight, imaginary, forms, primes):
            product = np.empty(shape, np.float32)
            for words, piece in pieces:
                product[words] = piece
            yield product

    def pieces(
        self, weight: int, imaginary: bool, forms: Floats, primes: Sequence[int]
    ) -> Iterator[Iterator[tuple[slice, Floats]]]:
        """The `values` of a compact table, a few words at a time."""

        def modulo(prime: int, lower: Floats) -> Iterator[tuple[slice, Floats]]:
            for words, matrix in self._matrices(weight, imaginary, prime):
                yield words, centre(matrix @ lower, prime)

        info, rows = self._tables.infos[weight - 1], self._tables.rows[weight - 1]
        dual = self._times(info.columns, rows, imaginary, forms, primes).astype(np.float64)
        parts = [
            self.values(weight - f.weight, f.imaginary, dual[:, f.coordinates], primes)
            for f in self._letters(weight, imaginary)
        ]
        own = dual[:, -len(info.primitive) :]
        _require_parity(info.primitive_columns, own, imaginary)
        for prime, last in zip(primes, own, strict=True):
            yield modulo(prime, np.vstack([*map(next, parts), last]))

    def sums(self, weight: int, imaginary: bool, factors: Floats, primes: Sequence[int]) -> Floats:
        """For each prime, its row of `factors` times the tabulated rows."""
        info, rows = self._tables.infos[weight - 1], self._tables.rows[weight - 1]
        if info.compact:
            coordinates = np.zeros((len(primes), len(rows)))
            pairs = zip(factors, primes, strict=True)
            lower = np.array([self._on_quotients(weight, imaginary, *pair) for pair in pairs])
            for f in self._letters(weight, imaginary):
                part = lower[:, f.quotients]
                coordinates[:, f.coordinates] = self.sums(
                    weight - f.weight, f.imaginary, part, primes
                )
            coordinates[:, -len(info.primitive) :] = lower[:, -len(info.primitive) :]
            factors = coordinates
        wanted = [column.imaginary == imaginary for column in info.columns]
        return sums_modulo(info.columns, rows, factors, primes) * wanted

    @staticmethod
    def _times(
        columns: Sequence[Column],
        rows: Bytes,
        imaginary: bool,
        forms: Floats,
        primes: Sequence[int],
    ) -> Stored:
        offsets = list(accumulate((column.width for column in columns), initial=0))
        places = _require_parity(columns, forms, imaginary)
        shape = len(primes), len(rows), forms.shape[2]
        if not places:
            return np.broadcast_to(np.float32(0), shape)
        product = np.empty(shape, dtype=np.float32)
        if len(primes) == 1 and shape[2] <= _FEW_COLUMNS:
            first, stop = places[0], places[-1] + 1
            own, part = columns[first:stop], rows[:, offsets[first] : offsets[stop]]
            pairs = signed_pairs(in_chunks(part), own)
            product[0] = values_modulo(own, pairs, forms[0, first:stop], primes[0])
            return product
        forms = forms[:, places]
        for words, residues in residues_of(columns, rows, places, primes):
            for number, prime in enumerate(primes):
                product[number, words] = centre(residues[number].T @ forms[number], prime)
        return product

    def _letters(self, weight: int, imaginary: bool) -> list[_Letter]:
        infos, found, coordinate, row = self._tables.infos, [], 0, 0
        for cut, rest in zip(infos[: weight - 1], infos[: weight - 1][::-1], strict=True):
            rows = len(tabulated(self._level, rest.weight)[0])
            for place in cut.letters if rest.dimension else ():
                own = slice(coordinate, coordinate := coordinate + rest.dimension)
                parity = imaginary != cut.columns[place].imaginary
                found.append(_Letter(cut.weight, place, own, slice(row, row := row + rows), parity))
        return found

    def _matrices(
        self, weight: int, imaginary: bool, prime: int
    ) -> Iterator[tuple[slice, csr_array]]:
        """The coordinates of the tabulated words as sums of quotients, a few words at a time."""
        info, letters = self._tables.infos[weight - 1], self._letters(weight, imaginary)
        first = letters[-1].quotients.stop if letters else 0
        own = {
            quotient: place
            for quotient, place in enumerate(info.primitive, first)
            if info.columns[place].imaginary == imaginary
        }
        if (weight, imaginary) not in self._cuts:
            self._cuts[weight, imaginary] = [*_all_cuts(self._level, weight, letters, [*own])]
        known = np.concatenate(
            [
                [0.0],
                *(self.on_all_words(f.weight, f.place, prime) for f in letters),
                *(self._residues(weight, place, prime) for place in own.values()),
            ]
        )
        for cuts in self._cuts[weight, imaginary]:
            entries = known.take(cuts.plus, mode="clip")
            entries -= known.take(cuts.minus, mode="clip")
            shape = len(cuts.starts) - 1, first + len(info.primitive)
            yield cuts.words, csr_array((entries, cuts.quotients, cuts.starts), shape=shape)

    def _on_quotients(self, weight: int, imaginary: bool, factors: Floats, prime: int) -> Floats:
        """The factors are random, so these long sums stay far below 2**53."""
        terms = (factors[words] @ m for words, m in self._matrices(weight, imaginary, prime))
        return centre(reduce(iadd, terms), prime)

    def on_all_words(self, weight: int, place: int, prime: int) -> Stored:
        """A primitive column, with the conjugate and the regularised words filled in."""
        if (key := (weight, place, prime)) not in self._coefficients:
            column = self._tables.infos[weight - 1].columns[place]
            series = np.zeros((1, (self._level + 1) ** weight))
            values = self._residues(weight, place, prime)
            words, conjugates = tabulated(self._level, weight)
            series[:, conjugates] = -values if column.imaginary else values
            series[:, words] = values
            regularise(series, self._level, weight)
            self._coefficients[key] = centre(series[0], prime).astype(np.float32)
        return self._coefficients[key]

    def _residues(self, weight: int, place: int, prime: int) -> Floats:
        """A primitive column, on the tabulated words."""
        column, fields = self._tables.column(weight, place)
        return unpack(fields, column.denominator, prime, 1).ravel()


def _require_parity(columns: Sequence[Column], forms: Floats, imaginary: bool) -> list[int]:
    """The columns that the forms use."""
    places: list[int] = np.flatnonzero(forms.any(axis=(0, 2))).tolist()
    if any(columns[k].imaginary != imaginary for k in places):
        raise CheckError("its dual basis mixes real and imaginary values")
    return places


def _all_cuts(
    level: int, weight: int, letters: Sequence[_Letter], empty: list[int]
) -> Iterator[_Cuts]:
    """As `iterated.coaction.cuts`, for all tabulated words, and one with each `empty` quotient.

    A block u between the letters b and a counts as G(u/b; 1) - G(u/a; 1), or 0 in place of either
    where that letter is 0. Then it points to the word of zeros, whose coefficients vanish.
    """
    size, words = level + 1, tabulated(level, weight)[0]
    lookups, offset = [], 1  # the first coefficient is 0
    for f in letters:
        turned = (transformed(level, f.weight, turn=-k) for k in range(level))
        rotated = np.concatenate([np.zeros(size**f.weight, dtype=np.int64), *turned])
        if f.weight == 1:
            rotated[rotated == 1] = 0  # G(1; 1) = 0
        own, conjugates = tabulated(level, weight - f.weight)
        row_of = np.full(size ** (weight - f.weight), -1, dtype=np.int32)
        row_of[conjugates] = row_of[own] = np.r_[f.quotients]
        flips = np.zeros(len(row_of), dtype=bool)
        flips[conjugates[conjugates != own]] = f.imaginary
        lookups.append(((rotated + offset).astype(np.int32), row_of, flips))
        offset += size**f.weight
    count = sum(weight - f.weight + 1 for f in letters) + len(empty)
    kind = np.int32 if size ** (weight + 2) < 2**31 else np.int64
    step = max(_CHUNK // 2, len(words) // _MOST_PIECES)
    for start in range(0, len(words), step):
        part = slice(start, start + step)
        padded = ((words[part] + size**weight) * size).astype(kind)
        # heads[k] is the padded word without its last k letters.
        heads = padded // (size ** np.arange(weight + 3, dtype=kind))[:, None]
        letter_at = heads[:-1] - heads[1:] * size
        table, done = np.empty((3, count, len(padded)), dtype=np.int32), 0
        for f, (rotated, row_of, flips) in zip(letters, lookups, strict=True):
            r, places = f.weight, weight - f.weight + 1
            above, powers = heads[r + 1 : r + 1 + places], size ** np.arange(places, dtype=kind)
            block = heads[1 : 1 + places] - above * size**r
            quotient = heads[1] + (above - heads[1 : 1 + places]) * powers[:, None]
            quotient -= size ** (weight - r)
            ends = letter_at[r + 1 : r + 1 + places], letter_at[:places]
            plus, minus = (rotated.take(end * size**r + block) for end in ends)
            if f.imaginary:
                flipped = flips.take(quotient)
                plus, minus = np.where(flipped, minus, plus), np.where(flipped, plus, minus)
            table[:, done : (done := done + places)] = plus, minus, row_of.take(quotient)
        for number, column in enumerate(empty):
            table[0, done + number] = np.arange(len(padded)) + offset + number * len(words) + start
            table[1:, done + number] = [0], [column]
        kept = (table[0] != table[1]) & (table[2] >= 0)
        by_word = np.arange(kept.size).reshape(kept.shape).T[kept.T]
        plus, minus, quotients = (entries.take(by_word) for entries in table)
        starts = np.append(0, kept.sum(axis=0).cumsum()).astype(np.int32)
        yield _Cuts(part, plus, minus, quotients, starts)
