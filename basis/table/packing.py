"""Reads the packed decimal fields of a table (see `layout`) as arrays of digits and residues."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from cmzv.basis.modular.residues import carry, centre, inverse_modulo, to_digits
from cmzv.basis.table.layout import PAGE_WORDS, CheckError, Column, Table, TableInfo
from cmzv.relations.word_arrays import Floats, tabulated

Bytes = NDArray[np.uint8]

CHUNK_BYTES = 1 << 17
MINUS = 0xF0
_FEWEST_ROWS = 512
_bytes = np.arange(256)
_PAIR_VALUE = np.where(_bytes >= MINUS, 0, _bytes >> 4) * 10.0 + (_bytes & 15)


def row_chunks(table: Table) -> Iterator[Bytes]:
    """The rows as matrices that fit the cache, checked to be those of the right words."""
    if table.chunks:
        yield from table.chunks()
        return
    info, rows = table.info, table.rows()
    words, _ = tabulated(info.level, info.weight)
    length = info.offsets[-1]
    step = max(1, CHUNK_BYTES // max(1, length))
    for start in range(0, len(words) + 1, step):
        chunk = list(islice(rows, step))
        if [index for index, _ in chunk] != words[start : start + step].tolist() or any(
            len(row) != length for _, row in chunk
        ):
            raise CheckError("its rows are not those of its words and columns")
        packed = np.frombuffer(b"".join(row for _, row in chunk), dtype=np.uint8)
        yield packed.reshape(len(chunk), length)


def from_chunks(info: TableInfo, chunks: Callable[[], Iterator[Bytes]]) -> Table:
    """The inverse of `row_chunks`."""

    def rows() -> Iterator[tuple[int, bytes]]:
        words, length = iter(tabulated(info.level, info.weight)[0].tolist()), info.offsets[-1]
        for chunk in chunks():
            pieces = as_units(chunk).ravel().tolist() if length else [b""] * len(chunk)
            yield from zip(islice(words, len(pieces)), pieces, strict=True)

    return Table(info, rows, chunks)


def in_chunks(rows: Bytes) -> Iterator[Bytes]:
    """Which fit the cache."""
    step = max(1, CHUNK_BYTES // max(1, rows.shape[1]))
    return (rows[start : start + step] for start in range(0, max(1, len(rows)), step))


def all_rows(table: Table) -> Bytes:
    rows, done = np.empty((table.info.row_count, table.info.offsets[-1]), dtype=np.uint8), 0
    for chunk in row_chunks(table):
        rows[done : done + len(chunk)] = chunk
        done += len(chunk)
    return rows


def compact_rows(table: Table) -> tuple[Bytes, Bytes]:
    """The rows of its dual basis, and the primitive columns of every word."""
    info, rows = table.info, list(table.rows())
    assert info.compact
    if [(k, len(row)) for k, row in rows] != [
        (k, info.row_length(k)) for k in range(info.row_count)
    ]:
        raise CheckError("its rows are not those of its words and columns")
    packed = np.frombuffer(b"".join(row for _, row in rows), dtype=np.uint8)
    duals, pages = np.split(packed, [info.compact.dual_rows * info.offsets[-1]])
    pages = pages.reshape(-1, info.compact.offsets[-1])[: (info.level + 1) ** info.weight]
    return duals.reshape(-1, info.offsets[-1]), pages


def compact_table(info: TableInfo, duals: Iterable[Bytes | bytes], fields: Bytes) -> Table:
    """The inverse of `compact_rows`."""
    padded = np.pad(fields, ((0, -len(fields) % PAGE_WORDS), (0, 0)))
    pages = padded.reshape(-1, PAGE_WORDS * fields.shape[1])
    return Table(info, lambda: enumerate(map(bytes, chain(duals, pages))))


def signed_pairs(chunks: Iterable[Bytes], columns: Sequence[Column]) -> Iterator[Floats]:
    """Each byte as a number below 100, with the sign of its field. Refuses what is no decimal."""
    widths = np.array([column.width for column in columns], dtype=np.int64)
    starts = np.cumsum(widths) - widths
    for rows in chunks:
        tens, units = rows >> 4, rows & 15
        leading = tens[:, starts]
        negative = leading == 15
        tens[:, starts] = 0
        if max(tens.max(initial=0), units.max(initial=0)) > 9 or (leading * ~negative).any():
            raise CheckError("a coefficient is not a decimal number")
        pairs = (tens * 10 + units).view(np.int8)
        pairs *= np.repeat(1 - 2 * negative.view(np.int8), widths, axis=1)
        yield pairs.astype(np.float64)


def _place_values(columns: Sequence[Column], primes: Sequence[int]) -> Floats:
    """Of each byte, by prime. Raises ZeroDivisionError if one divides a denominator."""
    values = np.empty((len(primes), sum(column.width for column in columns)))
    for row, prime in zip(values, primes, strict=True):
        places = []
        for column in reversed(columns):
            place = inverse_modulo(column.denominator % prime, prime)
            places += [place, *(place := place * 100 % prime for _ in range(column.width - 1))]
        row[::-1] = places
    return values


def values_modulo(
    columns: Sequence[Column], pairs: Iterable[Floats], weights: Floats, prime: int
) -> Floats:
    """The fractions of these `signed_pairs` times `weights`, which has a row for each column."""
    by_byte = np.repeat(weights, [column.width for column in columns], axis=0)
    centre(np.multiply(by_byte, _place_values(columns, [prime]).T, out=by_byte), prime)
    return np.vstack([centre(part @ by_byte, prime) for part in pairs])


def sums_modulo(
    columns: Sequence[Column], rows: Bytes, factors: Floats, primes: Sequence[int]
) -> Floats:
    """For each prime, its row of `factors` times the rows' fractions."""
    sums, moduli = np.zeros((len(primes), rows.shape[1])), np.c_[list(primes)]
    done = 0
    for pairs in signed_pairs(in_chunks(rows), columns):
        sums += factors[:, done : (done := done + len(pairs))] @ pairs
    starts = np.cumsum([0, *(column.width for column in columns)])[:-1]
    terms = sums % moduli * _place_values(columns, primes)
    return np.asarray(np.add.reduceat(terms, starts, axis=1) % moduli)


def residues_of(
    columns: Sequence[Column], rows: Bytes, places: Sequence[int], primes: Sequence[int]
) -> Iterator[tuple[slice, Floats]]:
    """A few rows at a time, their fractions by prime, place and row. The fields are not tested."""
    offsets = np.cumsum([0, *(column.width for column in columns)])
    own, widths = [columns[k] for k in places], np.diff(offsets)[places]
    starts, values = np.cumsum(widths) - widths, _place_values(own, primes)
    wanted = np.repeat(offsets[places] - starts, widths) + np.arange(widths.sum())
    fields = [slice(start, start + width) for start, width in zip(starts, widths, strict=True)]
    step = max(_FEWEST_ROWS, CHUNK_BYTES // len(wanted))
    for start in range(0, len(rows), step):
        pairs = np.ascontiguousarray(rows[start : start + step].T[wanted])
        signs = 1 - 2 * (pairs[starts] >= MINUS).view(np.int8)
        pairs[starts] &= 15
        pairs -= (pairs >> 4) * 6
        digits = (pairs.view(np.int8) * signs.repeat(widths, axis=0)).astype(np.float64)
        residues = np.empty((len(primes), len(places), pairs.shape[1]))
        for number, field in enumerate(fields):
            np.matmul(values[:, field], digits[field], out=residues[:, number])
        for part, prime in zip(residues, primes, strict=True):
            centre(part, prime)
        yield slice(start, start + step), residues


def unpack(fields: Bytes, denominator: int, prime: int, count: int) -> Floats:
    """The fractions of one column, modulo prime**count."""
    modulus, width = prime**count, fields.shape[1]
    unit = inverse_modulo(denominator, modulus)
    weights = to_digits([unit * 100**k % modulus for k in reversed(range(width))], prime, count)
    digits = np.empty((count, len(fields)))
    step = max(256, CHUNK_BYTES // width)
    for start in range(0, len(fields), step):
        part = fields[start : start + step]
        digits[:, start : start + step] = carry(weights @ _PAIR_VALUE.take(part).T, prime)
        digits[:, start : start + step] *= np.where(part[:, 0] >= MINUS, -1.0, 1.0)
    return digits


def as_units(fields: Bytes) -> NDArray[np.void]:
    """A view with each field as one item, which numpy copies several times faster."""
    return fields.view(f"V{fields.shape[1]}")
