"""The reduced row echelon form modulo a prime, by a recursion that spends its time in BLAS."""

import numpy as np
from flint import fmpz_mat, nmod_mat

from cmzv.basis.modular.residues import centre, multiply
from cmzv.relations.word_arrays import Floats

_INVERTED_ROWS = 18
_DIRECT_ROWS = 9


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
        if len(alive) <= _INVERTED_ROWS and fresh._invert(rows[alive]):
            kept = list(range(len(alive)))
        elif len(alive) <= _DIRECT_ROWS:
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
        return [int(alive[place]) for place in kept]

    def _invert(self, rows: Floats) -> bool:
        """Most often the rows are independent already on their fullest columns."""
        size, filled = len(rows), np.count_nonzero(rows[:, : self._searched], axis=0)
        pivots = np.argsort(-filled, kind="stable")[:size]
        if len(pivots) < size or not filled[pivots[-1]]:
            return False
        minor = fmpz_mat(size, size, rows[:, pivots].astype(np.int64).ravel().tolist())
        try:
            entries = nmod_mat(minor, self.prime).inv().entries()
        except ZeroDivisionError:
            return False
        inverse = np.fromiter(map(int, entries), np.float64, size * size).reshape(size, size)
        self.rows, self.pivots = centre(inverse @ rows, self.prime), pivots.tolist()
        return True

    def _eliminate(self, rows: Floats) -> list[int]:
        """Gauss-Jordan on so few rows that each needs reducing only when it is used."""
        prime, kept = self.prime, []
        for place, row in enumerate(rows):
            row -= np.rint(row / prime) * prime
            nonzero = row[: self._searched].nonzero()[0]
            if len(nonzero):
                pivot = int(nonzero[0])
                unit = row * pow(int(row[pivot]), -1, prime)
                unit -= np.rint(unit / prime) * prime
                factors = rows[:, pivot] - np.rint(rows[:, pivot] / prime) * prime
                rows -= factors[:, None] * unit
                rows[place] = unit
                self.pivots.append(pivot)
                kept.append(place)
        self.rows = centre(rows[kept], prime)
        return kept

    def kernel(self) -> Floats:
        """Columns that span the vectors on which all rows vanish."""
        free = np.setdiff1d(np.arange(self._searched), self.pivots)
        basis = np.zeros((self._searched, len(free)))
        basis[free, np.arange(len(free))] = 1
        basis[self.pivots] = -self.rows[:, free]
        return basis


def inverted_minor(matrix: Floats, prime: int) -> tuple[list[int], list[int], Floats]:
    """Rows and columns of a largest invertible minor, and its inverse."""
    height, width = matrix.shape
    echelon = Echelon(width + height, prime, searched=width)
    rows = echelon.add(np.hstack([matrix, np.eye(height)]))
    return rows, echelon.pivots, echelon.rows[:, width:][:, rows]
