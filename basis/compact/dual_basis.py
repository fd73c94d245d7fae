"""Makes a compact table from its primitive columns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from math import lcm

import numpy as np
from flint import fmpq

from cmzv.basis.compact.sparse_inverse import dual_forms
from cmzv.basis.generators.definitions import expand_generator
from cmzv.basis.modular.residues import PRIME_LIMIT, primes_below
from cmzv.basis.solver.choice import Definition
from cmzv.basis.solver.products import LoadedTables, completed
from cmzv.basis.table.decimals import decimals_of, fields_of
from cmzv.basis.table.layout import CheckError, Column, Compact, Table, TableInfo
from cmzv.basis.table.monomials import columns_of, coordinate_counts, products_of
from cmzv.basis.table.packing import Bytes, all_rows, compact_table, unpack

# By the weight of a letter, its place among the letters there, and a column of the other weight.
Derivatives = dict[tuple[int, int, int], fmpq]

_CHUNK = 1 << 13


def compacted(table: Table, lower: LoadedTables) -> Table | None:
    """`table` needs only its primitive columns. None if the coaction does not give the others."""
    columns = columns_of(lower.infos, table.info.generators)
    found = table.info.primitive and dual_basis(replace(table.info, columns=columns), lower)
    if not found:
        return None
    (columns, duals), rows, own = found, all_rows(table), table.info
    fields = [
        _on_all_words(own, own.columns[k], rows[:, own.offsets[k] : own.offsets[k + 1]])
        for k in own.primitive
    ]
    primitive = tuple(
        replace(own.columns[k], width=field.shape[1])
        for k, field in zip(own.primitive, fields, strict=True)
    )
    info = replace(own, columns=columns, compact=Compact(len(duals), primitive))
    return compact_table(info, duals, np.hstack(fields))


def _on_all_words(info: TableInfo, column: Column, fields: Bytes) -> Bytes:
    """Regularising a word multiplies a numerator by less than 3**weight."""
    prime = next(primes_below(PRIME_LIMIT))
    count = (100**column.width * 3**info.weight).bit_length() // (prime.bit_length() - 1) + 1
    values = unpack(fields, 1, prime, count)
    mirrored = -values if column.imaginary else values
    digits = completed(info.level, info.weight, values, mirrored, prime, with_psi=False).phi
    starts = range(0, digits.shape[1], _CHUNK)
    return fields_of([decimals_of(digits[:, k : k + _CHUNK], prime) for k in starts])


def dual_basis(
    info: TableInfo, lower: LoadedTables
) -> tuple[tuple[Column, ...], list[bytes]] | None:
    """The columns, with the denominators and widths of the dual basis, and its rows."""
    infos, weight = [*lower.infos, info], info.weight
    starts = list(accumulate(coordinate_counts(lower.infos), initial=0))
    coordinates = [
        {
            starts[size - 1] + letter * infos[weight - size - 1].dimension + column: x
            for (size, letter, column), x in derivatives.items()
            if size < weight and x
        }
        for derivatives in _derivatives(infos, lower)
    ]
    for number, place in enumerate(info.primitive):
        coordinates[place][starts[-1] + number] = fmpq(1)
    count, columns, texts = starts[-1] + len(info.primitive), [], []
    for imaginary in False, True:  # the order of the columns
        places = [k for k, column in enumerate(info.columns) if column.imaginary == imaginary]
        if (inverse := dual_forms([coordinates[k] for k in places])) is None:
            return None
        for place, entries in zip(places, inverse, strict=True):
            denominator = lcm(*(int(x.q) for x in entries.values()))
            numerators = {k: int(x * denominator) for k, x in entries.items()}
            width = len(str(max(map(abs, numerators.values())))) // 2 + 1
            columns.append(replace(info.columns[place], denominator=denominator, width=width))
            texts.append(["00" * width] * count)
            for k, numerator in numerators.items():
                texts[-1][k] = str(numerator).zfill(2 * width)
    rows = ("".join(row).replace("-", "f") for row in zip(*texts, strict=True))
    return tuple(columns), [*map(bytes.fromhex, rows)]


def _derivatives(infos: Sequence[TableInfo], lower: LoadedTables) -> list[Derivatives]:
    """Of the columns of the last table: by Leibniz's rule, and from the generators' definitions."""
    known: list[list[Derivatives]] = []
    # The column and the sign of a product, by the weight and the column of each factor.
    times: dict[tuple[int, int, int, int], tuple[int, int]] = {}
    for weight, info in enumerate(infos, 1):
        place_of = {column.monomial: place for place, column in enumerate(info.columns)}
        known.append(own := [Derivatives() for _ in info.columns])
        times |= {(0, 0, weight, place): (place, 1) for place in range(info.dimension)}
        for product in products_of(infos[: weight - 1]):
            total = own[place := place_of[product.monomial]]
            for s in product.splits:
                times[s.left_weight, s.left, weight - s.left_weight, s.right] = place, s.sign
            s = product.splits[0]
            factors = (s.left_weight, s.left), (weight - s.left_weight, s.right)
            for (w, column), other in factors, factors[::-1]:
                for (size, letter, rest), x in known[w - 1][column].items():
                    target, sign = times[w - size, rest, *other]
                    key = size, letter, target
                    total[key] = total.get(key, 0) + x * (sign * s.sign)
        for number, place in enumerate(info.letters):
            own[place][weight, number, 0] = fmpq(1)
        for generator in info.generators:
            if (place := place_of[(generator.name, generator.power),]) in info.primitive:
                continue
            if (expansion := expand_generator(generator, info.level, weight)) is None:
                raise CheckError(f"its generator {generator.name} is no value of its level")
            own[place] = _of_generator(
                Definition(generator, expansion, info.level, weight), infos[:weight], own, lower
            )
    return known[-1]


def _of_generator(
    definition: Definition,
    infos: Sequence[TableInfo],
    products: Sequence[Derivatives],
    lower: LoadedTables,
) -> Derivatives:
    """Those of its words, less those of the products in its definition."""
    (*below, info), words, values = infos, definition.words, definition.values(lower)
    keys = [
        (cut.weight, letter, column)
        for cut, rest in zip(below, below[::-1], strict=True)
        for letter in range(len(cut.letters))
        for column in range(rest.dimension)
    ]
    total, scale = dict(zip(keys, lower.exact.derivatives(words), strict=True)), fmpq(1)
    for column, derivatives in zip(info.columns, products, strict=True):
        if column.monomial == ((definition.generator.name, 1),):
            scale = values[column.factors]
        elif c := values.get(column.factors):
            for key, x in derivatives.items():
                total[key] -= c * x
    return {key: x / scale for key, x in total.items() if x}
