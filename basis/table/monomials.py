"""The monomials in the generators, which are the columns of the tables."""

from collections.abc import Sequence
from dataclasses import dataclass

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


def products_of(lower: Sequence[TableInfo]) -> list[Product]:
    """The products at the weight after the tables of weights 1, 2, ..., in a fixed order."""
    found: dict[tuple[Powers, bool], list[Split]] = {}
    for first, second in zip(lower, reversed(lower), strict=True):
        for i, left in enumerate(first.columns):
            powers = dict(left.monomial)
            for j, right in enumerate(second.columns):
                added = {name: powers.get(name, 0) + power for name, power in right.monomial}
                monomial = tuple(sorted((powers | added).items()))
                split = Split(first.weight, i, j, -1 if left.imaginary and right.imaginary else 1)
                found.setdefault((monomial, left.imaginary != right.imaginary), []).append(split)
    return [Product(*key, tuple(found[key])) for key in sorted(found)]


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
