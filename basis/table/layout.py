"""What a reduction table is. Light to import: look-ups need no numpy.

A table has one row for each convergent word whose index (`words.word_index`) is at most that of
its complex conjugate. A row is a string of packed decimal digits with one field for each column.
A field's first half-byte is 0 for a positive numerator and hexadecimal F for a negative one. The
word equals the sum over the columns of numerator / denominator * monomial, times I in an imaginary
column; its conjugate has the opposite sign in those.

A compact table (see `basis.compact`) has other rows. The first have those same fields, and are its
dual basis. Each later one is a page: the fields of the primitive columns for `PAGE_WORDS` words in
turn, with the divergent words and the conjugates.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import lcm
from typing import Any

from flint import fmpq

from cmzv._errors import StorageError
from cmzv.algebra.numbers.cyclotomic import Cyclotomic, I
from cmzv.algebra.values.atoms import PI, Generator, Log
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, monomial_of
from cmzv.algebra.values.words import Letters, conjugate_word, word_index

Key = tuple[int, int]  # the level and weight of a table
Powers = tuple[tuple[str, int], ...]  # a monomial: generator names with exponents, sorted by name

PAGE_WORDS = 64
# The generators of depth one above weight 1. The layout of stored compact tables depends on this.
_DEPTH_ONE = re.compile(r"zeta\(\d+\)|Catalan|(re|im)\(polylog\(\d+,(-?I|exp\([^()]*\))\)\)")


class CheckError(StorageError):
    """A table is wrong. The message says what it violates."""


def stored_index(level: int, letters: Letters) -> tuple[int, bool]:
    """The row that holds a convergent word, and whether it holds the conjugate."""
    index, mirrored = (word_index(level, x) for x in (letters, conjugate_word(level, letters)))
    return min(index, mirrored), mirrored < index


def generator_atom(name: str) -> Atom:
    if name == "pi":
        return PI
    argument = name.removeprefix("log(").removesuffix(")")
    return Log(Value.of(int(argument))) if argument.isdecimal() else Generator(name)


@dataclass(frozen=True)
class TableGenerator:
    """A generator of a table's own weight: the real constant `name`, times I if `imaginary`.

    At levels 1 and 2, where pi alone is no value, `pi` is the generator of weight 2 and has
    `power` 2.
    """

    name: str
    imaginary: bool
    power: int = 1


@dataclass(frozen=True)
class Column:
    monomial: Powers
    imaginary: bool
    denominator: int
    width: int  # of the field, in bytes

    @cached_property
    def factors(self) -> Monomial:
        return monomial_of((generator_atom(name), power) for name, power in self.monomial)

    @property
    def value(self) -> Value:
        """What the column's fractions multiply."""
        return Value({self.factors: I if self.imaginary else fmpq(1)})


def numerators_of(fields: bytes, offsets: Sequence[int]) -> list[int]:
    digits = fields.hex().replace("f", "-")
    return [int(digits[2 * start : 2 * stop]) for start, stop in pairwise(offsets)]


@dataclass(frozen=True)
class Compact:
    dual_rows: int
    columns: tuple[Column, ...]  # the primitive ones, as the pages have them

    @cached_property
    def offsets(self) -> tuple[int, ...]:
        return tuple(accumulate((column.width for column in self.columns), initial=0))


@dataclass(frozen=True)
class TableInfo:
    """All of a table but its rows."""

    level: int
    weight: int
    bound: int
    generators: tuple[TableGenerator, ...]
    columns: tuple[Column, ...]
    ranks: Mapping[str, int]  # what each family of relations added to those before it
    compact: Compact | None = None

    @property
    def dimension(self) -> int:
        return len(self.columns)

    @property
    def row_count(self) -> int:
        if self.compact:
            return (
                self.compact.dual_rows + int((self.level + 1) ** self.weight - 1) // PAGE_WORDS + 1
            )
        if self.weight == 1:
            return self.level // 2
        real = 2 - self.level % 2
        words, self_conjugate = (n**2 * (n + 1) ** (self.weight - 2) for n in (self.level, real))
        return int(words + self_conjugate) // 2

    @cached_property
    def offsets(self) -> tuple[int, ...]:
        """Where each field starts, in bytes; the last entry is the length of a row."""
        return tuple(accumulate((column.width for column in self.columns), initial=0))

    @cached_property
    def over_one_denominator(self) -> tuple[int, list[list[int]]]:
        """That denominator, and the factors of the numerators of a word and of its conjugate."""
        common = lcm(*(column.denominator for column in self.columns))
        return common, [
            [common // c.denominator * sign**c.imaginary for c in self.columns] for sign in (1, -1)
        ]

    @cached_property
    def letters(self) -> list[int]:
        """The columns of the generators of depth one, but for pi."""
        names = {
            g.name for g in self.generators if self.weight == 1 or _DEPTH_ONE.fullmatch(g.name)
        }
        monomials = {((name, 1),) for name in names - {"pi"}}
        return [k for k, column in enumerate(self.columns) if column.monomial in monomials]

    @cached_property
    def primitive(self) -> list[int]:
        """Those, and the column of the power of pi."""
        power = (("pi", self.weight),)
        return [k for k, c in enumerate(self.columns) if k in self.letters or c.monomial == power]

    @property
    def primitive_columns(self) -> tuple[Column, ...]:
        """As they are stored."""
        own = self.compact.columns if self.compact else (self.columns[k] for k in self.primitive)
        return tuple(own)

    def row_length(self, index: int) -> int:
        if self.compact and index >= self.compact.dual_rows:
            return PAGE_WORDS * self.compact.offsets[-1]
        return self.offsets[-1]

    def numerators(self, row: bytes) -> list[int]:
        return numerators_of(row, self.offsets)

    def rewrite(self, numerators: Sequence[int], conjugate: bool = False) -> Value:
        """The value that these numerators stand for, or its complex conjugate."""
        pairs = zip(self.columns, numerators, strict=True)
        return self.value(
            [n and fmpq(-n if conjugate and c.imaginary else n, c.denominator) for c, n in pairs]
        )

    def value(self, coefficients: Sequence[fmpq | int]) -> Value:
        terms: Terms = {}
        for column, c in zip(self.columns, coefficients, strict=True):
            if c:
                terms[column.factors] = Cyclotomic(4, {1: fmpq(c)}) if column.imaginary else fmpq(c)
        return Value(terms)


@dataclass(frozen=True)
class Table:
    info: TableInfo
    rows: Callable[[], Iterator[tuple[int, bytes]]]  # streams (word index, row), ascending
    chunks: Callable[[], Iterator[Any]] | None = None  # the same as matrices, where that is quicker
