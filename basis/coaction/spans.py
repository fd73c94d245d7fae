"""Spans of vectors modulo a prime, which decide independence one vector at a time."""

from flint import fmpq_mat, fmpz, fmpz_mat, nmod_poly

from cmzv.basis.coaction.polynomials import Polynomial, lowest_terms

PRIME = (1 << 62) - 57  # no Mersenne prime, as those divide the factors 2**n - 1 of level 2


class ModularSpan:
    """Vectors are held as polynomials, which FLINT adds and scales in one call."""

    def __init__(self) -> None:
        self._rows: dict[int, nmod_poly] = {}  # monic, by their degrees

    def __len__(self) -> int:
        return len(self._rows)

    def remainder(self, vector: nmod_poly) -> nmod_poly:
        """Zero for a vector of the span."""
        while (row := self._rows.get(degree := vector.degree())) is not None:
            vector -= row * vector[degree]
        return vector

    def add(self, vector: nmod_poly) -> int | None:
        """The pivot that it adds, if it is new."""
        vector = self.remainder(vector)
        if (degree := vector.degree()) < 0:
            return None
        self._rows[degree] = vector * (1 / vector[degree])
        return int(degree)


class Cobrackets:
    """Those of the generators of one weight. They fix a value up to primitives and products.

    A cobracket is held as a polynomial whose monomials are ordered pairs of generators.
    """

    def __init__(self) -> None:
        self.rows: dict[int, Polynomial] = {}  # by the generator's number
        self._places: dict[tuple[int, ...], int] = {}
        self._span, self._pivots = ModularSpan(), list[int]()
        self._inverse: tuple[fmpz_mat, fmpz] | None = None

    def holds(self, cobracket: Polynomial) -> bool:
        return not self._span.remainder(self._residues(cobracket))

    def add(self, number: int, cobracket: Polynomial) -> bool:
        """False if it lies in the span."""
        if (pivot := self._span.add(self._residues(cobracket))) is None:
            return False
        self.rows[number], self._inverse = cobracket, None
        self._pivots.append(pivot)
        return True

    def solve(self, cobrackets: list[Polynomial]) -> list[Polynomial]:
        """For each one of the span, the linear form in the generators that has it."""
        if not self.rows or not cobrackets:
            return [Polynomial({})] * len(cobrackets)
        pairs = list(self._places)
        pivots = [pairs[place] for place in self._pivots]

        def minor(rows: list[Polynomial]) -> fmpz_mat:
            return fmpz_mat([[row.terms.get(pair, 0) for pair in pivots] for row in rows])

        if self._inverse is None:
            size, rows = len(pivots), list(self.rows.values())
            scales = fmpq_mat(size, size)
            for k, row in enumerate(rows):
                scales[k, k] = row.denominator
            transposed = fmpq_mat(minor(rows)).transpose().solve(_identity(size))
            self._inverse = (transposed.transpose() * scales).numer_denom()
        inverse, denominator = self._inverse
        monomials = [(number,) for number in self.rows]
        return [
            lowest_terms(dict(zip(monomials, row, strict=True)), denominator * given.denominator)
            for row, given in zip((minor(cobrackets) * inverse).tolist(), cobrackets, strict=True)
        ]

    def _residues(self, cobracket: Polynomial) -> nmod_poly:
        places = self._places
        for pair in cobracket.terms:
            places.setdefault(pair, len(places))
        entries: list[fmpz | int] = [0] * len(places)
        for pair, entry in cobracket.terms.items():
            entries[places[pair]] = entry
        return nmod_poly(entries, PRIME)


def _identity(size: int) -> fmpq_mat:
    return fmpq_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])
