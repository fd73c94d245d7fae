"""Checks that a table satisfies the relations, whichever way it was solved."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from math import lcm, prod
from random import Random

import numpy as np
from flint import fmpq
from scipy.sparse import csr_array

from cmzv.algebra.values.value import Monomial
from cmzv.algebra.values.words import word_at
from cmzv.basis.compact.all_words import AllWords
from cmzv.basis.generators.definitions import expand_generator
from cmzv.basis.modular.residues import carry, centre, inverse_modulo, to_digits
from cmzv.basis.solver.choice import Definition
from cmzv.basis.solver.products import (
    Factors,
    LoadedTables,
    SeriesDigits,
    completed,
    shuffle_terms,
    stuffle_terms,
)
from cmzv.basis.solver.system import FAMILIES
from cmzv.basis.table.layout import CheckError, Column, Table, TableInfo
from cmzv.basis.table.monomials import coordinate_counts, products_of
from cmzv.basis.table.packing import in_chunks, signed_pairs, unpack, values_modulo
from cmzv.relations.distribution import distribution_rows
from cmzv.relations.rearrangement import random_rearrangements
from cmzv.relations.stuffle import stuffle_rows
from cmzv.relations.weight_one import weight_one_rows
from cmzv.relations.word_arrays import Floats, convergent, stacked, tabulated

_SAMPLED_REARRANGEMENTS = 4


class Checker:
    """The relations of one level and weight, and the definitions of one table's generators."""

    def __init__(
        self,
        table: Table,
        lower: LoadedTables,
        random: Random,
        families: Collection[str] = FAMILIES,
    ) -> None:
        self._table, self._lower, self._random = table, lower, random
        info = table.info
        level, weight = info.level, info.weight
        self._products = {(p.monomial, p.imaginary): p.splits for p in products_of(lower.infos)}
        new = [(((g.name, g.power),), g.imaginary) for g in info.generators]
        if sorted((c.monomial, c.imaginary) for c in info.columns) != sorted(
            [*self._products, *new]
        ):
            raise CheckError("its columns are not the monomials in the generators")
        if info.compact and (
            info.compact.dual_rows != sum(coordinate_counts(lower.infos)) + len(info.primitive)
            or [c.monomial for c in info.compact.columns]
            != [info.columns[k].monomial for k in info.primitive]
            or not info.primitive
        ):
            raise CheckError("its compact form does not fit its columns")
        self._stuffle = stuffle_rows(level, weight) if "stuffle" in families else None
        words = islice(
            random_rearrangements(level, weight, random.getrandbits(32)), _SAMPLED_REARRANGEMENTS
        )
        sample = [csr_array((0, (level + 1) ** weight)), *(w.rows(w.turns()) for w in words)]
        linear = {
            "distribution": distribution_rows(level, weight),
            "weight-one": weight_one_rows(level, weight),
            "rearrangement": stacked(sample),
        }
        self._linear = {family: rows for family, rows in linear.items() if family in families}
        self._definitions: list[tuple[Definition, dict[Monomial, fmpq]]] = []
        for generator in info.generators:
            if (expansion := expand_generator(generator, level, weight)) is None:
                raise CheckError(f"its generator {generator.name} is no value of its level")
            defining = Definition(generator, expansion, level, weight)
            self._definitions.append((defining, defining.values(lower)))

    def check_modulo(self, prime: int, pairs: Iterable[Floats]) -> None:
        """Check all columns at once, by giving the generators random values modulo the prime.

        `pairs` are the `signed_pairs` of a full table, which may be larger than the memory.
        Raises ZeroDivisionError if the prime divides a denominator.
        """
        info, infos = self._table.info, [*self._lower.infos, self._table.info]
        point = {
            g.name: (self._random.randrange(1, prime), g.imaginary)
            for i in infos
            for g in i.generators
        }
        tables = self._lower.with_table(self._table) if info.compact else self._lower
        words = AllWords(tables)
        lower = [_at_point(low, words, point, prime) for low in self._lower.infos]
        factors = [Factors(k + 1, left, lower[-1 - k], 1) for k, left in enumerate(lower)]
        weights = {column.factors: _column_at(column, point, prime) for column in info.columns}
        defined = [
            sum((c * weights[m] for m, c in values.items()), fmpq(0))
            for _, values in self._definitions
        ]
        series = _at_point(info, words if info.compact else pairs, point, prime)
        self._check(series, factors, defined, prime)
        if info.compact:
            self._check_look_ups(tables, words, series, [*weights.values()], prime)

    def _check_look_ups(
        self,
        tables: LoadedTables,
        words: AllWords,
        series: SeriesDigits,
        weights: Sequence[int],
        prime: int,
    ) -> None:
        """They read the pages of divergent words too, and take the cuts of one word at a time."""
        info, pages = self._table.info, self._table.info.primitive_columns
        level, weight = info.level, info.weight
        chunks = signed_pairs(in_chunks(tables.pages[weight]), pages)
        stored = values_modulo(pages, chunks, np.eye(len(pages)), prime)
        for place, column in zip(info.primitive, stored.T, strict=True):
            if (column != words.on_all_words(weight, place, prime)).any():
                raise CheckError("it violates the regularisation of divergent words")
        sample = {int(self._random.choice(convergent(level, weight))) for _ in range(3)}
        row = tables.exact.row({word_at(level, weight, index): 1 for index in sample})
        pairs = zip(row, weights, strict=True)
        found = sum(int(x.p) * inverse_modulo(int(x.q), prime) * value for x, value in pairs)
        if (found - sum(int(series.phi[0, index]) for index in sample)) % prime:
            raise CheckError("a look-up gives another row than was checked")

    def check_exactly(self, prime: int) -> Iterator[None]:
        """Check each column modulo a power of the prime that no residual's numerator reaches.

        That proves the relations over the rationals. Yields after each column. A compact table has
        only its primitive columns checked; a full one needs the lower tables in full.
        """
        info, tables = self._table.info, self._lower.with_table(self._table)
        level, weight = info.level, info.weight
        for place in info.primitive if info.compact else range(info.dimension):
            column, fields = tables.column(weight, place)
            splits = self._products.get((column.monomial, column.imaginary), ())
            defined = [values.get(column.factors, fmpq(0)) for _, values in self._definitions]
            pairs = [
                [
                    tables.column(*x)[0]
                    for x in ((s.left_weight, s.left), (weight - s.left_weight, s.right))
                ]
                for s in splits
            ]
            sizes = [
                (prod(c.denominator for c in term), 100 ** sum(c.width for c in term))
                for term in [[column], *pairs]
            ]
            sizes += [(int(value.q), abs(int(value.p))) for value in defined]
            common = lcm(*(denominator for denominator, _ in sizes))
            # Regularisation and the Dynkin map gain less than 6**weight, and a row less than 2**34.
            limit = sum(common // d * size for d, size in sizes) * weight * 6**weight << 34
            count = limit.bit_length() // (prime.bit_length() - 1) + 1
            if common % prime == 0:
                raise ZeroDivisionError
            values = unpack(fields, column.denominator, prime, count)
            series = completed(
                level, weight, values, -values if column.imaginary else values, prime
            )
            if column.imaginary and values[:, np.equal(*tabulated(level, weight))].any():
                raise CheckError("a real word has an imaginary part")
            self._check(series, self._lower.factors(splits, weight, prime, count), defined, prime)
            yield

    def _check(
        self, series: SeriesDigits, factors: Sequence[Factors], defined: Sequence[fmpq], prime: int
    ) -> None:
        level, weight = self._table.info.level, self._table.info.weight
        phi, count = series.phi.astype(np.float64), len(series.phi)

        def applied(rows: csr_array) -> Floats:
            return np.array([rows @ digit for digit in phi])

        def require(difference: Floats, claim: str) -> None:
            if carry(difference, prime).any():
                raise CheckError(f"it violates {claim}")

        products = shuffle_terms(factors, np.arange(phi.shape[1]), count, prime)
        require(weight * phi - series.psi - products, "the shuffle relations")
        if self._stuffle is not None:
            products = stuffle_terms(factors, level, weight, count, prime)
            require(applied(self._stuffle) - products, "the stuffle relations")
        for family, rows in self._linear.items():
            require(applied(rows), f"the {family} relations")
        for (defining, _), value in zip(self._definitions, defined, strict=True):
            residue = int(value.p) * inverse_modulo(int(value.q), prime**count)
            require(
                applied(defining.row) - to_digits([residue], prime, count),
                f"the definition of {defining.generator.name}",
            )


Point = Mapping[str, tuple[int, bool]]  # a generator's value, its I included, and if it has one


def _column_at(column: Column, point: Point, prime: int) -> int:
    imaginary = sum(power for name, power in column.monomial if point[name][1])
    return prod(pow(point[name][0], power, prime) for name, power in column.monomial) * (
        -1 if imaginary & 2 else 1
    )


def _at_point(
    info: TableInfo, rows: AllWords | Iterable[Floats], point: Point, prime: int
) -> SeriesDigits:
    weights = np.zeros((info.dimension, 2))
    for row, column in zip(weights, info.columns, strict=True):
        row[int(column.imaginary)] = _column_at(column, point, prime) % prime
    if not isinstance(rows, AllWords):
        values = values_modulo(info.columns, rows, weights, prime).T
    else:
        values = np.zeros((2, len(tabulated(info.level, info.weight)[0])))
        for part in {column.imaginary for column in info.columns}:
            forms = centre(weights[None, :, [int(part)]], prime)
            values[int(part)] = next(rows.values(info.weight, part, forms, [prime]))[:, 0]
    real, imaginary = values[:, None]
    if imaginary[0, np.equal(*tabulated(info.level, info.weight))].any():
        raise CheckError("a real word has an imaginary part")
    return completed(info.level, info.weight, real + imaginary, real - imaginary, prime)
