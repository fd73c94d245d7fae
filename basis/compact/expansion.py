"""From a compact table to the full one: its columns modulo several primes, then exactly."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice
from math import lcm, prod
from random import Random

import numpy as np
from flint import fmpq

from cmzv.algebra.values.words import word_at
from cmzv.basis.compact.all_words import AllWords
from cmzv.basis.modular.residues import PRIME_LIMIT, Stored
from cmzv.basis.running.columns import Finished, Resources, assembled, make_columns
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.table.decimals import decimals_of, fields_of, from_remainders
from cmzv.basis.table.layout import CheckError, Table
from cmzv.basis.table.packing import Bytes, unpack
from cmzv.relations.word_arrays import Floats, tabulated

_SAMPLED_WORDS = 16
_SPARE_BITS = 30  # for numerators that are larger than the sample's, and to tell that they are
_SMALL = 2.0**-14  # of the modulus: an entry above this is no integer, or too large
_ROUNDING = 2.0**-33  # times the square of their number, it bounds the error of a sum of shares
_CHUNK = 1 << 14


def expanded(
    table: Table, lower: LoadedTables, resources: Resources, below: int = PRIME_LIMIT
) -> Table:
    """The rows stay in the scratch space. The primes used are those under `below`."""
    info, expander = table.info, _Expander(lower.with_table(table), below)
    rows, name = len(tabulated(info.level, info.weight)[0]), f"expanded-{below}"
    column_bytes = rows * (6 * max(expander.counts, default=0) + 32)
    # A batch takes as many primes as its widest column needs.
    order = sorted(
        range(info.dimension), key=lambda k: (info.columns[k].imaginary, expander.counts[k])
    )
    requests = {place: place for place in order}
    make_columns(_Expander.expand, expander, requests, column_bytes, resources, name, "expanding")
    return assembled(info, resources.scratch, [name])


class _Expander:
    def __init__(self, tables: LoadedTables, below: int) -> None:
        self._tables, self._all, self._below = tables, AllWords(tables), below
        self._info = tables.infos[-1]
        self._words = tabulated(self._info.level, self._info.weight)[0]
        random = Random(0)
        self._sample = self._row(*random.choices(range(len(self._words)), k=_SAMPLED_WORDS))
        self.counts = [(x.p.bit_length() + _SPARE_BITS) // 20 + 1 for x in self._sample]

    def _row(self, *rows: int) -> list[fmpq]:
        """The denominators of such a sum divide those of the columns."""
        level, weight = self._info.level, self._info.weight
        words = {word_at(level, weight, int(self._words[k])): n for n, k in enumerate(rows, 1)}
        return self._tables.exact.row(words)

    def expand(self, places: Sequence[int]) -> list[Finished]:
        info, done = self._info, {}
        for place in set(places).intersection(info.primitive):
            column, fields = self._tables.column(info.weight, place)
            digits = unpack(fields, 1, prime := next(self._all.primes()), column.width // 2 + 1)
            done[place] = Finished(column.denominator, fields_of([decimals_of(digits, prime)]))
        denominators = [int(x.q) for x in self._sample]
        for imaginary in False, True:
            own = [k for k in places if info.columns[k].imaginary == imaginary]
            count = max((self.counts[k] for k in own if k not in done), default=0)
            while pending := [k for k in own if k not in done]:
                if count > 8 * max(self.counts):
                    raise CheckError("the coaction does not give its columns")
                done |= self._attempt(pending, imaginary, count, denominators)
                count += count // 4 + 1
        return [done[place] for place in places]

    def _attempt(
        self, places: list[int], imaginary: bool, count: int, denominators: list[int]
    ) -> dict[int, Finished]:
        """The columns that this many primes determine. `denominators` grow as more is seen."""
        primes = list(islice(self._all.primes(self._below), count))
        modulus, first = prod(primes), list(denominators)
        forms = np.zeros((count, self._info.dimension, len(places)))
        for form, p in zip(forms, primes, strict=True):
            unit = pow(modulus // p, -1, p)
            form[places, range(len(places))] = [first[k] * unit % p for k in places]
        # A numerator is the sum of shares[i] / primes[i], less the nearest integer, times modulus.
        shares = np.empty((len(places), count, len(self._words)), dtype=np.float32)
        for i, pieces in enumerate(self._all.pieces(self._info.weight, imaginary, forms, primes)):
            for words, values in pieces:
                shares[:, i, words] = values.T
        done = {}
        for place, own in zip(places, shares, strict=True):
            while True:
                factor = denominators[place] // first[place]
                if (sizes := _sizes(own, factor, primes)).max() <= _SMALL:
                    fields = _fields(own, factor, primes, float(sizes.max()))
                    done[place] = Finished(denominators[place], fields)
                    break
                large = np.flatnonzero(sizes > _SMALL)
                exact = self._row(large[len(large) // 2])
                if denominators[place] % exact[place].q == 0:
                    break
                denominators[:] = map(lcm, denominators, (int(x.q) for x in exact))
        return done


def _fields(shares: Stored, factor: int, primes: Sequence[int], size: float) -> Bytes:
    """`size` is the largest of their `_sizes`."""
    bound = prod(primes) * Fraction(size + len(primes) ** 2 * _ROUNDING)
    convert = from_remainders(factor, primes, limbs=-(-len(str(int(4 * bound))) // 8))
    starts = range(0, shares.shape[1], _CHUNK)
    return fields_of([convert(shares[:, k : k + _CHUNK]) for k in starts])


def _sizes(shares: Stored, factor: int, primes: Sequence[int]) -> Floats:
    """Of the numerators times the factor, as shares of the modulus."""
    weights, sizes = np.array([factor % p / p for p in primes]), np.empty(shares.shape[1])
    for start in range(0, len(sizes), _CHUNK):
        sums = weights @ shares[:, start : start + _CHUNK].astype(np.float64)
        np.abs(sums - np.rint(sums), out=sizes[start : start + _CHUNK])
    return sizes
