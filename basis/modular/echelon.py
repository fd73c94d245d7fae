"""The reduced row echelon form modulo a prime, by a recursion that spends its time in BLAS."""

import numpy as np

from cmzv.basis.modular.residues import centre, multiply
from cmzv.relations.word_arrays import Floats, complement

_DIRECT_ROWS = 160
_STRIP_ROWS = 20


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
            filled = np.flatnonzero(strip[:, : self._searched].any(axis=0))
            if not len(filled):
                continue
            places, pivots, inverse = _small_minor(strip[:, filled], prime)
            places, pivots = [start + place for place in places], filled[pivots].tolist()
            units = centre(inverse @ strip, prime)
            rows -= centre(rows[:, pivots], prime) @ units
            rows[places] = units
            kept += places
            self.pivots += pivots
            if not self.nullity:
                break
        self.rows = centre(rows[kept], prime)
        return kept

    def kernel(self) -> Floats:
        """Columns that span the vectors on which all rows vanish."""
        free = complement(self._searched, self.pivots)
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


def _small_minor(strip: Floats, prime: int) -> tuple[list[int], list[int], Floats]:
    """Rows and columns of a largest invertible minor, and the sums of all rows that make it 1."""
    (height, width), modulus = strip.shape, np.array(prime)
    block = np.eye(height, width + height, width, dtype=np.int64)
    block[:, :width] = strip
    rows, pivots, inverses, columns = [], [], [], block.T[:, :, None]
    for place, row in enumerate(block):
        row %= modulus
        if entry := row.item(pivot := int(row[:width].argmax())):
            factors = columns[pivot] % modulus
            factors *= (inverse := pow(entry, -1, prime))
            factors %= modulus
            factors[place] = 0
            block -= factors * row
            rows.append(place)
            pivots.append(pivot)
            inverses.append([inverse])
    return rows, pivots, (block[rows, width:] % modulus * inverses % modulus).astype(np.float64)
