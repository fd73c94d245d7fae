"""A table's description as SQL rows, and the checksums that guard it and the table's rows."""

import json
import sqlite3
from dataclasses import dataclass
from typing import Any
from zlib import crc32

from cmzv.basis.table.layout import Column, Powers, TableGenerator, TableInfo
from cmzv.db.errors import Key

# The SQL tables with several entries for each table, and their fields after level and weight.
PARTS = {
    "generators": ("position", "name", "imaginary", "power"),
    "monomials": ("position", "monomial", "powers", "imaginary", "denominator", "start", "width"),
    "ranks": ("position", "family", "rank"),
}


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
        return Description((info.level, info.weight), info.dimension, int(info.bound), parts)

    @staticmethod
    def read(connection: sqlite3.Connection, key: Key, dimension: int, bound: int) -> "Description":
        parts = {
            name: connection.execute(
                f"SELECT {', '.join(fields)} FROM {name} "
                "WHERE level = ? AND weight = ? ORDER BY position",
                key,
            ).fetchall()
            for name, fields in PARTS.items()
        }
        return Description(key, dimension, bound, parts)

    def checksum(self) -> int:
        content = [*self.key, self.dimension, self.bound, *self.parts.values()]
        return crc32(json.dumps(content, default=bytes.hex).encode())

    def info(self) -> TableInfo:
        """Raises ValueError, TypeError or RecursionError if the entries describe no table."""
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
        return TableInfo(level, weight, int(self.bound), generators, columns, ranks)


def row_checksum(table_checksum: int, index: int, row: bytes) -> int:
    """It fails too for a sound row under another word, or beside other columns."""
    return crc32(row, crc32(index.to_bytes(8, signed=True), table_checksum))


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
