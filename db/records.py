"""A table's description as SQL rows, and the checksums that guard it and the table's rows."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from struct import Struct
from typing import Any
from zlib import crc32

from cmzv.basis.table.layout import Column, Compact, Key, Powers, TableGenerator, TableInfo

# The SQL tables with several entries for each table, and their fields after level and weight.
PARTS = {
    "generators": ("position", "name", "imaginary", "power"),
    "monomials": ("position", "monomial", "powers", "imaginary", "denominator", "start", "width"),
    "ranks": ("position", "family", "rank"),
    "compact_tables": ("position", "dual_rows"),
    "primitive_columns": ("position", "monomial_position", "denominator", "width"),
}
_INDEX = Struct(">q")
_OF_COMPACT = ("compact_tables", "primitive_columns")  # a full table's checksum leaves these out


@dataclass(frozen=True)
class Description:
    key: Key
    dimension: int
    bound: int
    parts: dict[str, list[tuple[Any, ...]]]

    @staticmethod
    def of(info: TableInfo) -> "Description":
        generators = [
            (k, generator.name, int(generator.imaginary), int(generator.power))
            for k, generator in enumerate(info.generators, 1)
        ]
        monomials = [
            (
                k + 1,
                _monomial_text(column.monomial),
                json.dumps([[name, int(power)] for name, power in column.monomial]),
                int(column.imaginary),
                str(column.denominator),
                int(info.offsets[k]) + 1,
                int(column.width),
            )
            for k, column in enumerate(info.columns)
        ]
        ranks = [(k, name, int(rank)) for k, (name, rank) in enumerate(info.ranks.items(), 1)]
        parts: dict[str, Any] = {"generators": generators, "monomials": monomials, "ranks": ranks}
        if info.compact:
            places = {column.monomial: k for k, column in enumerate(info.columns, 1)}
            parts["compact_tables"] = [(1, info.compact.dual_rows)]
            parts["primitive_columns"] = [
                (k, places[column.monomial], str(column.denominator), int(column.width))
                for k, column in enumerate(info.compact.columns, 1)
            ]
        return Description((info.level, info.weight), info.dimension, int(info.bound), parts)

    @staticmethod
    def read(connection: sqlite3.Connection, key: Key, dimension: int, bound: int) -> "Description":
        parts, is_format_1 = {}, connection.execute("PRAGMA user_version").fetchone() == (1,)
        for name, fields in PARTS.items():
            if not (is_format_1 and name in _OF_COMPACT):
                query = f"SELECT {', '.join(fields)} FROM {name} WHERE level = ? AND weight = ?"
                entries = connection.execute(f"{query} ORDER BY position", key).fetchall()
                if entries or name not in _OF_COMPACT:
                    parts[name] = entries
        return Description(key, dimension, bound, parts)

    def checksum(self) -> int:
        content = [*self.key, self.dimension, self.bound, *self.parts.values()]
        return crc32(json.dumps(content, default=bytes.hex).encode())

    def info(self) -> TableInfo:
        """Raises ValueError, TypeError, LookupError or RecursionError for entries of no table."""
        level, weight = self.key
        if weight > 63 or (level + 1) ** weight >= 1 << 63:
            raise ValueError("its words cannot be numbered")
        generators = tuple(
            TableGenerator(_text(name), bool(imaginary), _positive(power))
            for _, name, imaginary, power in self.parts["generators"]
        )
        columns = tuple(
            Column(_powers(powers), bool(imaginary), _positive(int(denominator)), _positive(width))
            for _, _, powers, imaginary, denominator, _, width in self.parts["monomials"]
        )
        ranks = {_text(family): int(rank) for _, family, rank in self.parts["ranks"]}
        compact = None
        for _, dual_rows in self.parts.get("compact_tables", ()):
            primitive = (
                replace(columns[k - 1], denominator=_positive(int(d)), width=_positive(width))
                for _, k, d, width in self.parts["primitive_columns"]
            )
            compact = Compact(_positive(dual_rows), tuple(primitive))
        return TableInfo(level, weight, int(self.bound), generators, columns, ranks, compact)


def row_checksums(
    table_checksum: int, indices: Iterable[int], rows: Iterable[bytes]
) -> Iterator[int]:
    """One fails too for a sound row under another word, or beside other columns."""
    return map(crc32, rows, map(crc32, map(_INDEX.pack, indices), repeat(table_checksum)))


def work_checksum(key: Key, name: str, content: bytes) -> int:
    return crc32(content, crc32(json.dumps([*key, name]).encode()))


def _monomial_text(monomial: Powers) -> str:
    return "*".join(name if power == 1 else f"{name}**{power}" for name, power in monomial)


def _powers(text: str) -> Powers:
    return tuple((_text(name), _positive(power)) for name, power in json.loads(text))


def _text(entry: object) -> str:
    if not isinstance(entry, str):
        raise TypeError("a name is not text")
    return entry


def _positive(entry: object) -> int:
    if not isinstance(entry, int) or entry < 1:
        raise ValueError("a number is not a positive integer")
    return entry
