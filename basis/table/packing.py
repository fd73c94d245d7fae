"""Between the packed decimal fields of a table (see `table`) and arrays of p-adic digits."""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from cmzv.basis.modular.residues import carry, to_digits
from cmzv.basis.table.layout import CheckError, Table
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


def digit_pairs(fields: Bytes) -> Floats:
    """Each byte as a number below 100, a minus sign counting as 0."""
    return _PAIR_VALUE.take(fields)


def signs(first_bytes: Bytes) -> Floats:
    return np.where(first_bytes >= _MINUS, -1.0, 1.0)


def is_well_formed(rows: Bytes, starts: list[int]) -> bool:
    high = rows >> 4
    leading = high[:, starts]
    high[:, starts] = 0
    return bool(np.isin(leading, (0, 15)).all() and (high < 10).all() and (rows & 15 < 10).all())


def unpack(fields: Bytes, denominator: int, prime: int, count: int) -> Floats:
    """The fractions of one column, modulo prime**count."""
    modulus, width = prime**count, fields.shape[1]
    unit = pow(denominator, -1, modulus)
    weights = to_digits([unit * 100**k % modulus for k in reversed(range(width))], prime, count)
    digits = np.empty((count, len(fields)))
    step = max(256, CHUNK_BYTES // (2 * width))
    for start in range(0, len(fields), step):
        part = fields[start : start + step]
        digits[:, start : start + step] = carry(weights @ digit_pairs(part).T, prime)
        digits[:, start : start + step] *= signs(part[:, 0])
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
