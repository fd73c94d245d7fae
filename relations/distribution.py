"""The distribution relations: G(b; 1) = p**(zeros in b) * the sum of G(a; 1) over all a**p = b."""

from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from cmzv.algebra.numbers.cyclotomic import factorisation
from cmzv.relations.word_arrays import convergent, letter_counts, sparse_rows, stacked, transformed


@lru_cache(maxsize=1)  # for the check that follows the solver
def distribution_rows(level: int, weight: int) -> csr_array:
    """A row for each prime p of the level and each convergent word b of p-th powers."""
    rows = [_rows(level, weight, p) for p, _ in factorisation(level)]
    return stacked(rows or [csr_array((0, 2**weight))])


def _rows(level: int, weight: int, p: int) -> csr_array:
    powers = transformed(level, weight, power=p)
    roots = np.flatnonzero(np.isin(powers, convergent(level, weight), kind="table"))
    counts = np.bincount(powers[roots])
    words = np.flatnonzero(counts)
    values = np.append(float(p) ** letter_counts(level, weight, 0)[roots], -np.ones(len(words)))
    order = np.append(powers[roots], words).argsort(kind="stable")
    columns = np.append(roots, words)
    return sparse_rows(values[order], columns[order], counts[words] + 1, (level + 1) ** weight)
