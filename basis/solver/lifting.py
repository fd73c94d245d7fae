"""From one factorisation modulo p to the rational columns of a table, by p-adic lifting (Dixon)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpz_mat
from scipy.sparse import csc_array, csr_array

from cmzv._errors import LimitError
from cmzv.basis.modular.echelon import inverted_minor
from cmzv.basis.modular.residues import Stored, centre, from_digits, multiply, scaled, to_digits
from cmzv.basis.running.columns import Finished
from cmzv.basis.solver.products import LoadedTables, shuffle_terms, stuffle_terms
from cmzv.basis.solver.system import System
from cmzv.basis.table.decimals import decimals_of, fields_of
from cmzv.basis.table.monomials import Split
from cmzv.relations.word_arrays import Floats, stacked

# More random sums need fewer digits, but make LLL slower, which shows in small tables.
_PROBES, _FEW_PROBES, _FEW_SLOTS = 12, 6, 20_000
_GAP_BITS = 20
_MOST_DIGITS = 96
_CHUNK = 4096


class UnluckyPrimeError(ArithmeticError):
    """This prime hides a relation or divides a denominator. Another one will not."""


@dataclass(frozen=True)
class Request:
    """A column to lift: how its monomial splits, and the values of the generators' rows in it."""

    splits: tuple[Split, ...]
    generator_rows: Mapping[int, fmpq]


class Lifter:
    """Solves a `System` with no freedom left, whose last `generators` rows define generators.

    The unknown is w Phi_w. It starts as the known products, and each step corrects one digit by
    a Lie element, so that every row vanishes modulo one more power of the prime.
    """

    def __init__(self, system: System, generators: int, lower: LoadedTables, digits: int) -> None:
        space = system.space
        self._level, self._weight, self._prime = space.level, space.weight, system.prime
        self._words, self._lower, self._digits = space.words, lower, digits
        self._triangular, self._kernel = system.triangular, system.kernel
        self._last_rows, sums, values = system.imposed()
        _, pivots, inverse = inverted_minor(values, self._prime)
        self._last_inverse = -inverse[np.argsort(pivots)]
        self._rows = [*self._triangular.rows, self._last_rows]
        self._sums = stacked([self._triangular.sums, sums])
        self._first_generator = self._sums.shape[0] - generators
        self._table_slots, self._table_signs = space.table_slots()
        random = np.random.default_rng(0)
        probes = _PROBES if space.size > _FEW_SLOTS else _FEW_PROBES
        self._probes = random.integers(-64, 64, (probes, space.size)).astype(np.float64)
        for rows in self._rows:
            _require_exact([rows])
        for block in self._triangular.blocks:
            _require_exact(block.transposed)

    def lift(self, requests: Sequence[Request]) -> list[Finished]:
        lifted: dict[int, Finished] = {}
        count = self._digits
        while pending := [i for i in range(len(requests)) if i not in lifted]:
            if count > _MOST_DIGITS:
                raise LimitError("the coefficients of this table are too long for the solver")
            attempt = self._attempt([requests[i] for i in pending], count)
            lifted |= {pending[i]: column for i, column in attempt.items()}
            count += count // 2 + 1
        return [lifted[i] for i in range(len(requests))]

    def _attempt(self, requests: Sequence[Request], count: int) -> dict[int, Finished]:
        """The columns that `count` digits determine."""
        prime = self._prime
        digits = np.empty((len(requests), count, len(self._words)), dtype=np.float32)
        constants = np.empty((count, self._sums.shape[0], len(requests)))
        for i, request in enumerate(requests):
            digits[i], constants[:, :, i] = self._start(request, count)
        lifted: dict[int, Finished] = {}
        active = np.arange(len(requests))
        probes = np.empty((count, len(self._probes), len(requests)))
        carries = np.zeros((len(self._words), len(requests)))
        residual = np.zeros(constants.shape[1:])
        for place in range(count):
            words, carries = carries, np.zeros_like(carries)
            for start in range(0, len(words), _CHUNK):
                part = slice(start, start + _CHUNK)
                words[part] += digits[active, place, part].T
            residual += constants[place][:, active]
            residual = self._correct(centre(words, prime, carries), carries, residual)
            for start in range(0, len(words), _CHUNK):
                part = slice(start, start + _CHUNK)
                digits[active, place, part] = words[part].T
            probes[place][:, active] = self._probes @ words
            for i in active.tolist() if place else ():  # one digit is never enough to tell
                sums = from_digits(probes[: place + 1, :, i], prime)
                if column := self._recognise(digits[i, : place + 1], sums):
                    lifted[i] = column
            going = np.array([i not in lifted for i in active])
            if not going.any():
                break
            if not going.all():
                active = active[going]
                carries, residual = carries.compress(going, 1), residual.compress(going, 1)
        return lifted

    def _start(self, request: Request, count: int) -> tuple[Floats, Floats]:
        """The digits of the products on the slots, and of the constant term of each row."""
        prime, weight = self._prime, self._weight
        factors = self._lower.factors(request.splits, weight, prime, count)
        products = stuffle_terms(factors, self._level, weight, count, prime)
        constants = (self._sums @ products.T).T
        modulus = prime**count
        for row, value in request.generator_rows.items():
            if value.q % prime == 0:
                raise UnluckyPrimeError
            residue = int(value.p) * pow(int(value.q), -1, modulus)
            constants[:, self._first_generator + row] = to_digits([residue], prime, count)[:, 0]
        return shuffle_terms(factors, self._words, count, prime), -weight * constants

    def _correct(self, words: Floats, carries: Floats, residual: Floats) -> Floats:
        """Correct one digit in place. Returns what the rows then leave to the next digit."""
        prime, rank = self._prime, self._triangular.rank
        self._triangular.sweep(words, residual, carries)
        errors = centre(self._last_rows @ words + residual[rank:], prime)
        free = multiply(self._last_inverse, errors, prime)
        self._triangular.add(multiply(self._kernel, free, prime), words, carries)
        residual += np.vstack([rows @ words for rows in self._rows])
        quotient = np.zeros_like(residual)
        if centre(residual, prime, quotient).any():
            raise UnluckyPrimeError
        return quotient

    def _recognise(self, digits: Stored, sums: list[int]) -> Finished | None:
        """The column, if these digits of it suffice. `sums` are random sums of its entries."""
        prime, modulus = self._prime, self._prime ** len(digits)
        unscale = pow(self._weight, -1, modulus)
        while denominator := common_denominator([s * unscale for s in sums], modulus):
            parts = []
            for start in range(0, len(self._table_slots), _CHUNK):
                part = slice(start, start + _CHUNK)
                entries = digits.take(self._table_slots[part], axis=1)
                numerators = scaled(entries * self._table_signs[part], denominator * unscale, prime)
                if (large := np.flatnonzero(abs(numerators[-1]) > 16)).size:
                    # The sums have missed a factor of the denominator, or the digits are too few.
                    missed = from_digits(entries[:, large[:1]].astype(np.float64), prime)
                    if missed[0] in sums:
                        return None
                    sums = sums + missed
                    break
                parts.append(decimals_of(numerators, prime))
            else:
                return Finished(denominator, fields_of(parts))
        return None


def common_denominator(residues: Sequence[int], modulus: int) -> int | None:
    """The denominator of fractions with these residues, if one fits far better than any other.

    Reconstructing them together needs little more than half the digits that one alone does.
    """
    size = len(residues) + 1
    lattice = [[modulus * (i == j) for j in range(size)] for i in range(1, size)]
    reduced = fmpz_mat([[1, *(r % modulus for r in residues)], *lattice]).lll()
    first, second = (max(abs(int(reduced[i, j])) for j in range(size)) for i in (0, 1))
    return abs(int(reduced[0, 0])) if first << _GAP_BITS < second else None


def _require_exact(factors: Sequence[csr_array | csc_array]) -> None:
    """Residues multiplied by each of these in turn must fit a float."""
    sizes = np.ones(factors[0].shape[1])
    for m in factors:  # abs(m) would sort the entries
        sizes = type(m)((abs(m.data), m.indices, m.indptr), shape=m.shape) @ sizes
    if sizes.max(initial=0) >= 2**33:
        raise LimitError("the relations of this table have coefficients too large for the solver")
