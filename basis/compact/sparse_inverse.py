"""Inverts sparse rational matrices. FLINT's dense methods take several times as long on them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly, nmod_mat

Vector = dict[int, fmpq]

_RANK_PRIME = (1 << 61) - 1


class _Pivot(NamedTuple):
    """A sum of the vectors, which has this entry at the key, and the rest at later pivots' keys."""

    weights: fmpq_poly  # a dense vector with one denominator
    key: int
    entry: fmpq
    rest: Vector


def dual_forms(vectors: Sequence[Vector]) -> list[Vector] | None:
    """For each vector, a linear form that is 1 on it and 0 on the others. None if there is none.

    The forms use only the first keys that tell the vectors apart.
    """
    pivots = list(_eliminated(vectors, _independent_keys(vectors)))
    if len(pivots) < len(vectors):
        return None
    units: dict[int, fmpq_poly] = {}  # by key, the weights of the sum that has no other
    forms: list[Vector] = [{} for _ in vectors]
    for weights, key, entry, rest in reversed(pivots):
        units[key] = (weights - sum(units[other] * x for other, x in rest.items())) / entry
        for form, x in zip(forms, units[key].coeffs(), strict=False):
            if x:
                form[key] = x
    return forms


def _independent_keys(vectors: Sequence[Vector]) -> list[int]:
    keys = sorted({key for vector in vectors for key in vector})
    if len(keys) <= len(vectors):
        return keys
    integers = fmpq_mat([[v.get(key, 0) for key in keys] for v in vectors]).numer_denom()[0]
    echelon, rank = nmod_mat(integers, _RANK_PRIME).rref()
    rest = iter(range(len(keys)))
    return [keys[next(j for j in rest if int(echelon[i, j]))] for i in range(rank)]


def _eliminated(vectors: Sequence[Vector], keys: Sequence[int]) -> Iterator[_Pivot]:
    """The key that the fewest rows hold goes first, which keeps them short."""
    holders = {key: {k for k, vector in enumerate(vectors) if key in vector} for key in keys}
    rows = [{key: x for key, x in vector.items() if key in holders} for vector in vectors]
    weights = [fmpq_poly([1]).left_shift(k) for k in range(len(rows))]
    while holders and (others := holders.pop(key := min(holders, key=lambda k: len(holders[k])))):
        others.remove(own := min(others, key=lambda k: len(rows[k])))
        yield _Pivot(weights[own], key, entry := rows[own].pop(key), rows[own])
        for other in rows[own]:
            holders[other].remove(own)
            holders[other] |= others
        for k in others:
            row, factor = rows[k], rows[k].pop(key) / entry
            weights[k] -= weights[own] * factor
            for other, x in rows[own].items():
                if left := row.pop(other, 0) - x * factor:
                    row[other] = left
                else:
                    holders[other].remove(k)
