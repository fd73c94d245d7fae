"""The monomials in the generators, which are the columns of the tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from cmzv.basis.table.layout import Column, Powers, TableGenerator, TableInfo


@dataclass(frozen=True)
class Split:
    """A product as a column of the table of weight `left_weight` times one of the other weight."""

    left_weight: int
    left: int
    right: int
    sign: int  # -1 when both are imaginary


@dataclass(frozen=True)
class Product:
    monomial: Powers
    imaginary: bool
    splits: tuple[Split, ...]


def products_of(lower: Sequence[TableInfo]) -> tuple[Product, ...]:
    """The products at the weight after the tables of weights 1, 2, ..., in a fixed order."""
    return _products(tuple(info.columns for info in lower))


@lru_cache(maxsize=32)
def _products(lower: tuple[tuple[Column, ...], ...]) -> tuple[Product, ...]:
    found: dict[tuple[Powers, bool], list[Split]] = {}
    for weight, (first, second) in enumerate(zip(lower, reversed(lower), strict=True), 1):
        for i, left in enumerate(first):
            powers = dict(left.monomial)
            for j, right in enumerate(second):
                added = {name: powers.get(name, 0) + power for name, power in right.monomial}
                monomial = tuple(sorted((powers | added).items()))
                split = Split(weight, i, j, -1 if left.imaginary and right.imaginary else 1)
                found.setdefault((monomial, left.imaginary != right.imaginary), []).append(split)
    return tuple(Product(*key, tuple(found[key])) for key in sorted(found))


def columns_of(
    lower: Sequence[TableInfo], generators: Sequence[TableGenerator]
) -> tuple[Column, ...]:
    """Of the next table, without their sizes. Real ones come first, and generators last in each."""
    columns = [Column(p.monomial, p.imaginary, 1, 1) for p in products_of(lower)]
    columns += [Column(((g.name, g.power),), g.imaginary, 1, 1) for g in generators]
    return tuple(sorted(columns, key=lambda column: column.imaginary))


def coordinate_counts(lower: Sequence[TableInfo]) -> list[int]:
    """The coefficients of all derivatives at the next weight, by the weight of their letter."""
    return [len(a.letters) * b.dimension for a, b in zip(lower, reversed(lower), strict=True)]
