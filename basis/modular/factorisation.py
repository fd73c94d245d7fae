"""A rank-revealing block LU factorisation modulo a prime.

It works on one panel of columns at a time, so the matrix itself is never held whole, and it keeps
the factors in single precision.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cmzv.basis.modular.echelon import Echelon, inverted_minor, kernel_basis
from cmzv.basis.modular.residues import EXACT_TERMS, Stored, centre, multiply
from cmzv.relations.word_arrays import Floats, Indices, complement

_SPARE_ROWS = 8


@dataclass
class Factorisation:
    """Of the largest invertible minor, on these `rows` and `columns`.

    Between two `cuts` lies a panel. In `factors` its diagonal block is inverted, L is below it
    and U, with unit diagonal blocks, above.
    """

    rows: Indices
    columns: Indices
    cuts: Indices
    factors: Stored

    def solve(self, sides: Floats, prime: int) -> Floats:
        """The values of `columns`, given right-hand sides for `rows`, which are overwritten."""
        _forward(self.factors, self.cuts.tolist(), sides, prime)
        for start, stop in reversed(list(pairwise(self.cuts.tolist()))):
            known = centre(sides[start:stop], prime)
            _subtract(sides[:start], self.factors[:start, start:stop], known, start, prime)
        return sides


def factorise(
    panel_of: Callable[[int, int], Floats], height: int, width: int, prime: int
) -> Factorisation:
    """Factorise the integer matrix whose columns from start to stop are `panel_of(start, stop)`."""
    # Wider panels make the products faster, and their own elimination slower.
    step = 128 if width < 2000 else 256 if width < 6000 else 512 if width < 16000 else 1024
    factors = np.empty((height, min(height, width)), dtype=np.float32)
    order, columns, cuts = np.arange(height), list[int](), [0]
    for start in range(0, width, step):
        rank = cuts[-1]
        if rank == height:
            break
        panel = panel_of(start, min(start + step, width))[order]
        _forward(factors, cuts, panel, prime)
        rows, pivots, inverse = _pivot_minor(centre(panel[rank:], prime), prime)
        if not pivots:
            continue
        stop = rank + len(pivots)
        moved = rows[rows >= len(rows)]
        targets = np.append(np.arange(len(rows)), moved) + rank
        sources = np.append(rows, complement(len(rows), rows[rows < len(rows)])) + rank
        for array in (order, panel, factors[:, :rank]):
            array[targets] = array[sources]
        factors[:, rank:stop] = panel.take(pivots, axis=1)
        factors[rank:stop, rank:stop] = inverse
        columns += [start + pivot for pivot in pivots]
        cuts.append(stop)
    rank = cuts[-1]
    return Factorisation(
        order[:rank], np.array(columns, dtype=np.int64), np.array(cuts), factors[:rank, :rank]
    )


def _pivot_minor(panel: Floats, prime: int) -> tuple[Indices, list[int], Floats]:
    """As `inverted_minor`, but eliminating few more rows of a tall panel than it needs."""
    width = panel.shape[1]
    tried = np.flatnonzero(panel.any(axis=1))[: width + _SPARE_ROWS]
    rows, pivots, inverse = inverted_minor(panel[tried], prime)
    chosen = tried[rows]
    if len(pivots) == width or len(tried) < width + _SPARE_ROWS:
        return chosen, pivots, inverse
    # The other rows matter only through their values on the kernel of those chosen.
    free = complement(width, pivots)
    kernel = kernel_basis(pivots, free, multiply(inverse, panel[chosen][:, free], prime))
    residual = multiply(panel, kernel, prime)
    extra = np.array(Echelon(len(free), prime).add(residual), dtype=np.int64)
    if not len(extra):
        return chosen, pivots, inverse
    # Border the inverse with that of the Schur complement.
    _, more, corner = inverted_minor(residual[extra], prime)
    across = multiply(panel[extra][:, pivots], inverse, prime)
    bottom = np.hstack([-multiply(corner, across, prime), corner])
    top = multiply(kernel[pivots][:, more], bottom, prime)
    top[:, : len(pivots)] += inverse
    bordered = np.vstack([centre(top, prime), bottom])
    return np.append(chosen, extra), pivots + free[more].tolist(), bordered


def _forward(factors: Stored, cuts: list[int], sides: Floats, prime: int) -> None:
    for start, stop in pairwise(cuts):
        inverse = factors[start:stop, start:stop].astype(np.float64)
        sides[start:stop] = known = multiply(inverse, centre(sides[start:stop], prime), prime)
        _subtract(sides[stop:], factors[stop:, start:stop], known, start, prime)


def _subtract(target: Floats, factor: Stored, known: Floats, start: int, prime: int) -> None:
    """target -= factor @ known, reducing only as often as exactness demands."""
    step = min(2048, max(128, 4 * known.shape[1]))
    for row in range(0, len(target), step):
        target[row : row + step] -= factor[row : row + step].astype(np.float64) @ known
    period = EXACT_TERMS - 2048
    if start // period != (start + len(known)) // period:
        centre(target, prime)
