"""The shuffle relations, which are never expanded.

They say that Phi = sum of G(word) word is group-like. Equivalently,

    w Phi_w = Psi_w + sum over 0 < k < w of Phi_(w-k) Psi_k

with every Psi_k a Lie element; then Psi_k is the Dynkin image of Phi_k. Arrays here have the words
on their last axis, and hold integers as floats.
"""

import numpy as np

from cmzv.relations.word_arrays import Floats


def dynkin(series: Floats, level: int, weight: int) -> Floats:
    """Bracket every word from the left: abc becomes [[a, b], c]. Entries grow by 2**(weight-1)."""
    size, count = level + 1, len(series)
    for length in range(1, weight):
        moved = series.reshape(count, size**length, size, -1).transpose(0, 2, 1, 3)
        series = np.subtract(series.reshape(moved.shape), moved, order="C")
    return series.reshape(count, -1)


def regularise(series: Floats, level: int, weight: int) -> None:
    """Fill in the divergent words, which must be 0, from G(0; 1) = G(1; 1) = 0.

    G(u a x**k) = (-1)**k G((u shuffle x**k) a), and likewise at the front. Entries grow by less
    than 3**weight.
    """
    size, count = level + 1, len(series)
    for letter in (1, 0):
        if letter == 0:
            series[:, ::size] = 0
        shorter = series
        for run in range(1, weight):
            shorter = _delete(shorter, size, weight - run + 1, letter)
            shorter /= -run
            if letter == 1:
                series.reshape(count, size**run, -1)[:, (size**run - 1) // level] += shorter
            else:
                series[:, :: size**run] += shorter


def _delete(series: Floats, size: int, length: int, letter: int) -> Floats:
    """The sum over all ways to strike one such letter out of each word."""
    count = len(series)
    total = np.zeros((count, size ** (length - 1)))
    for place in range(length):
        view = total.reshape(count, size**place, -1)
        view += series.reshape(count, size**place, size, -1)[:, :, letter]
    return total
