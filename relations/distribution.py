"""The distribution relations: G(b; 1) = p**(zeros in b) * the sum of G(a; 1) over all a**p = b."""

import numpy as np
from scipy.sparse import csr_array, vstack

from cmzv.algebra.numbers.cyclotomic import factorisation
from cmzv.relations.word_arrays import convergent, letter_counts, transformed


def distribution_rows(level: int, weight: int) -> csr_array:
    """A row for each prime p of the level and each convergent word b of p-th powers."""
    width = (level + 1) ** weight
    rows = [csr_array((0, width))]
    for p, _ in factorisation(level):
        powers = transformed(level, weight, power=p)
        roots = np.flatnonzero(np.isin(powers, convergent(level, weight)))
        words, row_of_root = np.unique(powers[roots], return_inverse=True)
        values = np.append(float(p) ** letter_counts(level, weight, 0)[roots], -np.ones(len(words)))
        places = np.append(row_of_root, np.arange(len(words))), np.append(roots, words)
        rows.append(csr_array((values, places), shape=(len(words), width)))
    return vstack(rows, format="csr")
