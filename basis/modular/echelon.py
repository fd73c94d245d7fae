"""The reduced row echelon form modulo a prime, by a recursion that spends its time in BLAS."""

import numpy as np

from cmzv.basis.modular.residues import centre, multiply
from cmzv.basis.modular.strips import Minor, strip_minor
from cmzv.relations.word_arrays import Floats, Indices, complement

_DIRECT_ROWS = 160
_STRIP_ROWS = 16


class Echelon:
    """The span of the rows added so far. Pivots are sought in the first `searched` columns only."""

    def __init__(self, width: int, prime: int, searched: int | None = None) -> None:
        self.prime = prime
        self.rows: Floats = np.empty((0, width))
        self.pivots: list[int] = []
        self._searched = width if searched is None else searched

    @property
    def nullity(self) -> int:
        return self._searched - len(self.pivots)

    def add(self, rows: Floats) -> list[int]:
        """Take in centred rows. Returns the places of those independent of all before them."""
        if not self.nullity or not len(rows):
            return []
        if self.pivots:
            rows = centre(rows - multiply(rows[:, self.pivots], self.rows, self.prime), self.prime)
        alive = np.flatnonzero(rows[:, : self._searched].any(axis=1))
        if not len(alive):
            return []
        fresh = Echelon(rows.shape[1], self.prime, self._searched)
        if len(alive) <= _DIRECT_ROWS:
            kept = fresh._eliminate(rows[alive])
        else:
            half = len(alive) // 2
            kept = fresh.add(rows[alive[:half]])
            kept += [half + place for place in fresh.add(rows[alive[half:]])]
        if self.pivots:
            self.rows -= multiply(self.rows[:, fresh.pivots], fresh.rows, self.prime)
            self.rows = np.vstack([centre(self.rows, self.prime), fresh.rows])
        else:
            self.rows = fresh.rows
        self.pivots += fresh.pivots
        return list(alive[kept].tolist())

    def _eliminate(self, rows: Floats) -> list[int]:
        """Gauss-Jordan by strips, on so few rows that each needs reducing only when it is used."""
        prime, kept = self.prime, []
        for start in range(0, len(rows), _STRIP_ROWS):
            strip = centre(rows[start : start + _STRIP_ROWS], prime)
            used = np.flatnonzero(strip.any(axis=0))
            if not len(filled := used[: used.searchsorted(self._searched)]):
                continue
            own, columns, inverse = strip_minor(strip.take(filled, axis=1), prime)
            window, pivots = slice(used[0], used[-1] + 1), filled.take(columns)
            units = centre(inverse @ strip[own, window], prime)
            places = [start + place for place in own]
            rows[:, window] -= centre(rows.take(pivots, axis=1), prime) @ units
            rows[places, window] = units
            kept += places
            self.pivots += pivots.tolist()
            if not self.nullity:
                break
        self.rows = centre(rows[kept], prime)
        return kept

    def kernel(self) -> Floats:
        """Columns that span the vectors on which all rows vanish."""
        free = complement(self._searched, self.pivots)
        return kernel_basis(self.pivots, free, self.rows[:, free])


def kernel_basis(pivots: list[int], free: Indices, on_free: Floats) -> Floats:
    """Of the rows that are the unit matrix on the pivots, and `on_free` on the other columns."""
    basis = np.zeros((len(pivots) + len(free), len(free)))
    basis[free, np.arange(len(free))] = 1
    basis[pivots] = -on_free
    return basis


def inverted_minor(matrix: Floats, prime: int) -> Minor:
    """Rows and columns of a largest invertible minor, and its inverse."""
    height, width = matrix.shape
    echelon = Echelon(width + height, prime, searched=width)
    rows = echelon.add(np.hstack([matrix, np.eye(height)]))
    return rows, echelon.pivots, echelon.rows[:, width:][:, rows]
