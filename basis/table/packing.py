"""Between the packed decimal fields of a table (see `table`) and arrays of p-adic digits."""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from cmzv.basis.modular.residues import carry, centre, inverse_modulo, to_digits
from cmzv.basis.table.layout import CheckError, Table, TableInfo
from cmzv.relations.word_arrays import Floats, tabulated

Bytes = NDArray[np.uint8]

_LIMB = 10**8
CHUNK_BYTES = 1 << 18
_MINUS = 0xF0
_bytes = np.arange(256)
_PAIR_VALUE = np.where(_bytes >= _MINUS, 0, _bytes >> 4) * 10.0 + (_bytes & 15)
_pairs = np.arange(100) // 10 * 16 + np.arange(100) % 10
_PACKED_QUAD = np.add.outer(_pairs * 256, _pairs).ravel().astype(">u2")


def row_chunks(table: Table) -> Iterator[Bytes]:
    """The rows as matrices that fit the cache, checked to be those of the right words."""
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


def all_rows(table: Table) -> Bytes:
    rows, done = np.empty((table.info.row_count, table.info.offsets[-1]), dtype=np.uint8), 0
    for chunk in row_chunks(table):
        rows[done : done + len(chunk)] = chunk
        done += len(chunk)
    return rows


def signed_pairs(rows: Bytes, info: TableInfo) -> Floats:
    """Each byte as a number below 100, with the sign of its field. Refuses what is no decimal."""
    starts, widths = list(info.offsets[:-1]), np.diff(info.offsets)
    tens, units = rows >> 4, rows & 15
    leading = tens[:, starts]
    negative = leading == 15
    tens[:, starts] = 0
    if max(tens.max(initial=0), units.max(initial=0)) > 9 or leading[~negative].any():
        raise CheckError("a coefficient is not a decimal number")
    pairs = (tens * 10 + units).view(np.int8)
    pairs *= np.repeat(1 - 2 * negative.view(np.int8), widths, axis=1)
    return np.asarray(pairs, dtype=np.float64)


def values_modulo(info: TableInfo, chunks: Iterable[Bytes], weights: Floats, prime: int) -> Floats:
    """The rows' fractions times `weights`, which has a row of residues for each column.

    Raises ZeroDivisionError if the prime divides a denominator.
    """
    units = [inverse_modulo(column.denominator, prime) for column in info.columns]
    places = [
        unit * pow(100, k, prime) % prime
        for unit, column in zip(units, info.columns, strict=True)
        for k in reversed(range(column.width))
    ]
    by_byte = centre(np.repeat(weights, np.diff(info.offsets), axis=0) * np.c_[places], prime)
    return np.vstack([centre(signed_pairs(rows, info) @ by_byte, prime) for rows in chunks])


def unpack(fields: Bytes, denominator: int, prime: int, count: int) -> Floats:
    """The fractions of one column, modulo prime**count."""
    modulus, width = prime**count, fields.shape[1]
    unit = pow(denominator, -1, modulus)
    weights = to_digits([unit * 100**k % modulus for k in reversed(range(width))], prime, count)
    digits = np.empty((count, len(fields)))
    step = max(256, CHUNK_BYTES // (2 * width))
    for start in range(0, len(fields), step):
        part = fields[start : start + step]
        digits[:, start : start + step] = carry(weights @ _PAIR_VALUE.take(part).T, prime)
        digits[:, start : start + step] *= np.where(part[:, 0] >= _MINUS, -1.0, 1.0)
    return digits


def pack(digits: Floats, prime: int) -> Bytes:
    """Integers with these centred digits as fields, with room for more digits than they have."""
    count = len(digits)
    sign = np.sign(_magnitudes(prime, count) @ digits)
    limbs = _decimal_powers(prime, count) @ digits
    limbs *= sign
    whole = limbs.astype(np.int64)
    for place in range(len(whole) - 1):
        overflow = whole[place] // _LIMB
        whole[place] -= overflow * _LIMB
        whole[place + 1] += overflow
    ordered = whole[::-1].T.astype(np.int32, order="C")
    high = ordered // 10_000
    quads = np.empty((*ordered.shape, 2), dtype=">u2")
    quads[..., 0], quads[..., 1] = (
        _PACKED_QUAD.take(high),
        _PACKED_QUAD.take(ordered - high * 10_000),
    )
    fields = quads.view(np.uint8).reshape(len(ordered), -1)
    fields[sign < 0, 0] = _MINUS
    return fields


def trimmed(fields: Bytes) -> Bytes:
    """The same fields at the least width that holds them all."""
    largest = fields[:, 1:].max(axis=0, initial=0)
    used = np.flatnonzero(largest)
    start = int(used[0] + (largest[used[0]] < 16)) if len(used) else len(largest)
    narrow = fields[:, start:].copy()
    narrow[:, 0] |= fields[:, 0]
    return narrow


@cache
def _magnitudes(prime: int, count: int) -> Floats:
    """Weights under which the highest non-zero digit outweighs the rest. They fit 100 digits."""
    return np.array([float(prime) ** (place - count // 2) for place in range(count)])


@lru_cache(maxsize=64)
def _decimal_powers(prime: int, count: int) -> Floats:
    limbs = len(str(prime**count)) // 8 + 2
    return to_digits([prime**place for place in range(count)], _LIMB, limbs)
