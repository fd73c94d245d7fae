"""What the tables of lower weight contribute to one column of a new table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby

import numpy as np

from cmzv.algebra.values.atoms import Word
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import raise_level
from cmzv.basis.modular.residues import Stored, carry
from cmzv.basis.table.exact_rows import ExactRows
from cmzv.basis.table.layout import PAGE_WORDS, Column, Table, TableInfo
from cmzv.basis.table.monomials import Split
from cmzv.basis.table.packing import (
    Bytes,
    all_rows,
    compact_rows,
    compact_table,
    from_chunks,
    in_chunks,
    unpack,
)
from cmzv.relations.shuffle import dynkin, regularise
from cmzv.relations.stuffle import short_factors
from cmzv.relations.word_arrays import Floats, Indices, convergent, tabulated

_CACHED_ENTRIES = 1 << 25


@dataclass(frozen=True)
class SeriesDigits:
    """Digits of one monomial's coefficient in Phi_k and in Psi_k (see `relations.shuffle`)."""

    phi: Stored
    psi: Stored


@dataclass(frozen=True)
class Factors:
    left_weight: int
    left: SeriesDigits
    right: SeriesDigits
    sign: int


def completed(
    level: int, weight: int, values: Floats, mirrored: Floats, prime: int, with_psi: bool = True
) -> SeriesDigits:
    """The series with these digits on the tabulated words and on their conjugates."""
    words, conjugates = tabulated(level, weight)
    shape = len(values), (level + 1) ** weight
    series = SeriesDigits(np.empty(shape, np.float32), np.empty(shape, np.float32))
    # A few digits at a time stay in the processor's cache.
    step, carries = max(1, (1 << 16) // shape[1]), np.zeros((2, shape[1]))
    for start in range(0, shape[0], step):
        part = slice(start, start + step)
        phi = np.zeros((len(values[part]) + 1, shape[1]))
        if level > 2:
            phi[:-1, conjugates] = mirrored[part]
        phi[:-1, words] = values[part]
        regularise(phi[:-1], level, weight)
        series.phi[part] = _carried(phi, carries[0], prime)
        if with_psi:
            phi[:-1] = dynkin(phi[:-1], level, weight)
            series.psi[part] = _carried(phi, carries[1], prime)
    return series


def _carried(digits: Floats, carries: Floats, prime: int) -> Floats:
    """Centre all digits but the spare last one, with the carries passed in and out."""
    digits[0] += carries
    digits[-1] = 0
    carry(digits, prime, keep_last=True)
    carries[:] = digits[-1]
    return digits[:-1]


def shuffle_terms(factors: Sequence[Factors], words: Indices, count: int, prime: int) -> Floats:
    """The sum of Phi_(w-k) Psi_k, on these words."""
    digits = np.zeros((count, len(words)))
    stacks = [
        _stacked([f.sign * f.left.phi for f in group], [f.right.psi for f in group])
        for group in _by_weight(factors).values()
    ]
    if stacks:
        total = np.empty(stacks[0][0].shape[2] * stacks[0][1].shape[2])
        term = np.empty_like(total)
        for place in range(count):
            _convolve(*stacks[0], place, total)
            for stack in stacks[1:]:
                total += _convolve(*stack, place, term)
            digits[place] = total.take(words)
    return carry(digits, prime)


def stuffle_terms(
    factors: Sequence[Factors], level: int, weight: int, count: int, prime: int
) -> Floats:
    """The product G(u) G(v) of each stuffle row."""
    shorts = short_factors(level)
    longs = [convergent(level, weight - short) for short in range(1, weight)]
    starts = np.cumsum([0, *(len(shorts) * len(words) for words in longs)])
    digits = np.zeros((count, starts[-1]))
    for short, group in _by_weight(factors).items():
        stack = _stacked(
            [f.sign * f.left.phi[:, shorts] for f in group],
            [f.right.phi.take(longs[short - 1], axis=1) for f in group],
        )
        for place in range(count):
            _convolve(*stack, place, digits[place, starts[short - 1] : starts[short]])
    return carry(digits, prime)


def _by_weight(factors: Sequence[Factors]) -> dict[int, list[Factors]]:
    return {weight: list(group) for weight, group in groupby(factors, lambda f: f.left_weight)}


def _stacked(lefts: list[Stored], rights: list[Stored]) -> tuple[Floats, Floats]:
    """Arrays by digit, term and word; the right one has its highest digit first."""
    left = np.stack(lefts, axis=1, dtype=np.float64)
    return left, np.stack([right[::-1] for right in rights], axis=1, dtype=np.float64)


def _convolve(left: Floats, right: Floats, place: int, out: Floats) -> Floats:
    """One digit, before carries, of the sum of the terms' outer products."""
    low, high = left[: place + 1], right[len(right) - 1 - place :]
    terms, shape = (place + 1) * left.shape[1], (left.shape[2], right.shape[2])
    np.matmul(low.reshape(terms, shape[0]).T, high.reshape(terms, shape[1]), out=out.reshape(shape))
    return out


class LoadedTables:
    """The tables of weights 1, 2, ... of one level, in memory, read by columns."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self.infos: list[TableInfo] = []
        self.rows: list[Bytes] = []  # of a compact table, those of the dual basis
        self.pages: dict[int, Bytes] = {}  # by weight, with a row for each word
        self._cache: dict[tuple[int, int, int, int], SeriesDigits] = {}
        for table in tables:
            self._add(table)

    def _add(self, table: Table) -> None:
        if table.info.compact:
            rows, self.pages[table.info.weight] = compact_rows(table)
        self.infos.append(table.info)
        self.rows.append(rows if table.info.compact else all_rows(table))

    def with_table(self, table: Table) -> "LoadedTables":
        more = LoadedTables([])
        more.infos, more.rows, more.pages = [*self.infos], [*self.rows], {**self.pages}
        more._add(table)
        return more

    def table(self, weight: int) -> Table:
        info = self.infos[weight - 1]
        if info.compact:
            return compact_table(info, self.rows[weight - 1], self.pages[weight])
        return from_chunks(info, partial(in_chunks, self.rows[weight - 1]))

    @cached_property
    def exact(self) -> ExactRows:
        # It must not refer to this object, whose memory should go as soon as the build is done.
        infos, row = self.infos, partial(_stored_row, self.infos, self.rows, self.pages)
        return ExactRows(infos[0].level, lambda weight: infos[weight - 1], row)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "exact"}

    def rewrite(self, word: Word) -> Value:
        """A word whose level divides that of the tables."""
        return self.exact.rewrite({raise_level(word.letters, self.infos[0].level // word.level): 1})

    def column(self, weight: int, place: int) -> tuple[Column, Bytes]:
        """With its field for each tabulated word. In a compact table it must be primitive."""
        info = self.infos[weight - 1]
        if not info.compact:
            fields = slice(*info.offsets[place : place + 2])
            return info.columns[place], self.rows[weight - 1][:, fields]
        place, words = info.primitive.index(place), tabulated(info.level, weight)[0]
        fields = slice(*info.compact.offsets[place : place + 2])
        return info.compact.columns[place], self.pages[weight][words, fields]

    def series(self, weight: int, place: int, prime: int, count: int) -> SeriesDigits:
        key, info = (weight, place, prime, count), self.infos[weight - 1]
        if (series := self._cache.get(key)) is None:
            column, fields = self.column(weight, place)
            values = unpack(fields, column.denominator, prime, count)
            mirrored = -values if column.imaginary else values
            series = completed(info.level, weight, values, mirrored, prime)
            if series.phi.size * info.dimension <= _CACHED_ENTRIES:
                self._cache[key] = series
        return series

    def factors(
        self, splits: Sequence[Split], weight: int, prime: int, count: int
    ) -> list[Factors]:
        # Each split occurs mirrored too, so the left factors are all that is needed.
        series = {
            (s.left_weight, s.left): self.series(s.left_weight, s.left, prime, count)
            for s in splits
        }
        return [
            Factors(
                s.left_weight,
                series[s.left_weight, s.left],
                series[weight - s.left_weight, s.right],
                s.sign,
            )
            for s in splits
        ]


def _stored_row(
    infos: list[TableInfo], rows: list[Bytes], pages: dict[int, Bytes], weight: int, index: int
) -> bytes:
    info, own = infos[weight - 1], rows[weight - 1]
    if not info.compact:
        return bytes(own[tabulated(info.level, weight)[0].searchsorted(index)])
    start = (index - len(own)) * PAGE_WORDS
    return bytes(own[index] if start < 0 else pages[weight][start : start + PAGE_WORDS])
