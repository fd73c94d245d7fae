"""Reads tables, with sqlite3 alone, and checks all that it reads."""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self

from cmzv._errors import StorageError
from cmzv.basis.table.layout import Key, Table, TableInfo
from cmzv.db import connection as file
from cmzv.db.connection import Result
from cmzv.db.errors import FAILURES, DamagedError, damaged, explained
from cmzv.db.records import Description, row_checksums, work_checksum

READ_BYTES = 4 << 20  # a stream holds no lock between pieces of this size

_ROWS = (
    "SELECT word, packed_rows.checksum, numerators FROM tables CROSS JOIN packed_rows "
    "USING (row_set) WHERE level = ? AND weight = ? AND word "
)
_ONE_ROW = _ROWS + "= ?"
_NEXT_ROWS = _ROWS + "> ? ORDER BY word LIMIT ?"
_WORK = "SELECT checksum, content FROM coaction_work WHERE level = ? AND weight = ? AND name = ?"
_HEAD = "SELECT checksum, dimension, bound FROM tables WHERE level = ? AND weight = ?"


@dataclass(frozen=True)
class _Opened:
    info: TableInfo
    checksum: int


class Reader:
    """`connect` gives None while there is no database."""

    def __init__(self, path: Path, connect: Callable[[], sqlite3.Connection | None]) -> None:
        self.path = path
        self._connect = connect
        self._connection: sqlite3.Connection | None = None
        self._lock = threading.RLock()
        # Callers keep these descriptions, so rows are checked against them and no later ones.
        self._opened: dict[Key, _Opened] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of the file. Using the store again opens it afresh."""
        with self._lock:
            self._disconnect()
            self._opened.clear()

    def keys(self) -> list[Key]:
        """The level and weight of each stored table, damaged or not, in ascending order."""
        query = "SELECT DISTINCT level, weight FROM {}"
        try:
            found = self._select(None, query.format("tables"))
        except DamagedError:
            found = self._select(None, query.format("row_sets"))
        return sorted(key for key in found if all(isinstance(n, int) and n > 0 for n in key))

    def compact_keys(self) -> list[Key]:
        try:
            return self._select(None, "SELECT level, weight FROM compact_tables")
        except DamagedError:  # as which format 1 appears
            return []

    def info(self, level: int, weight: int) -> TableInfo | None:
        opened = self._open_table((level, weight))
        return opened.info if opened else None

    def infos(self) -> list[TableInfo]:
        return [info for key in self.keys() if (info := self.info(*key))]

    def row(self, level: int, weight: int, index: int) -> bytes:
        """The row of a convergent word whose index is at most its conjugate's."""
        key = level, weight
        opened = self._opened.get(key) or self._require(key)
        found = self._select(key, _ONE_ROW, level, weight, index)
        if not found:
            raise self._fault(key, f"row {index} is missing")
        return self._checked(key, opened, index, *found[0][1:])

    def table(self, level: int, weight: int) -> Table:
        opened = self._require((level, weight))
        return Table(opened.info, partial(self._stream, (level, weight), opened))

    def work(self, level: int, weight: int, name: str) -> bytes | None:
        """A piece of the coaction's work. One that is damaged counts as missing, and is redone."""
        with suppress(DamagedError):  # as which format 1 appears
            for checksum, content in self._select(None, _WORK, level, weight, name):
                if isinstance(content, bytes) and checksum == work_checksum(
                    (level, weight), name, content
                ):
                    return content
        return None

    def work_names(self) -> list[tuple[int, int, str]]:
        try:
            return self._select(None, "SELECT level, weight, name FROM coaction_work")
        except DamagedError:
            return []

    def _stream(self, key: Key, opened: _Opened) -> Iterator[tuple[int, bytes]]:
        piece = 1 + READ_BYTES // (opened.info.offsets[-1] + 200)
        count, previous = 0, -1
        while rows := self._select(key, _NEXT_ROWS, *key, previous, piece):
            for index, checksum, row in rows:
                if not isinstance(index, int) or index <= previous:
                    raise self._fault(key, "its rows are out of order")
                yield index, self._checked(key, opened, index, checksum, row)
                count, previous = count + 1, index
        if count != opened.info.row_count:
            raise self._fault(key, f"it has {count} rows, not {opened.info.row_count}")

    def _checked(
        self, key: Key, opened: _Opened, index: int, checksum: object, row: object
    ) -> bytes:
        if (
            isinstance(row, bytes)
            and len(row) == opened.info.row_length(index)
            and checksum == next(row_checksums(opened.checksum, [index], [row]))
        ):
            return row
        raise self._fault(key, f"row {index} fails its checksum")

    def _fault(self, key: Key, cause: str) -> StorageError:
        self._require(key)  # which says so if the table was removed or replaced instead
        return damaged(self.path, key, cause)

    def _require(self, key: Key) -> _Opened:
        if opened := self._open_table(key):
            return opened
        level, weight = key
        raise StorageError(
            f"{self.path} has no table of level {level}, weight {weight}; "
            f"build it with `cmzv build --level {level} --weight {weight}`"
        )

    def _open_table(self, key: Key) -> _Opened | None:
        def read(connection: sqlite3.Connection) -> _Opened | None:
            connection.execute("BEGIN")
            try:
                head = connection.execute(_HEAD, key).fetchall()
                if not head:
                    return None
                (checksum, dimension, bound), known = head[0], self._opened.get(key)
                if known and known.checksum == checksum:
                    return known
                description = Description.read(connection, key, dimension, bound)
            finally:
                connection.rollback()
            if description.checksum() != checksum:
                raise damaged(self.path, key, "its description fails its checksum")
            if known:
                raise StorageError(
                    f"the table of level {key[0]}, weight {key[1]} in {self.path} was replaced "
                    "by a different one while in use; try again"
                )
            try:
                self._opened[key] = _Opened(description.info(), description.checksum())
            except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
                raise damaged(self.path, key, "its description makes no sense") from None
            return self._opened[key]

        return self._read(key, read) if max(key) < 1 << 63 else None

    def _select(self, key: Key | None, query: str, *parameters: int | str) -> list[Any]:
        return self._read(key, lambda c: c.execute(query, parameters).fetchall()) or []

    def _read(
        self, key: Key | None, action: Callable[[sqlite3.Connection], Result]
    ) -> Result | None:
        """None while there is no database."""

        def attempt() -> Result | None:
            self._connection = self._connection or self._connect()
            return action(self._connection) if self._connection else None

        with self._lock:
            try:
                return file.patiently(attempt, file.READER_PATIENCE)
            except FAILURES as error:
                raise explained(error, self.path, key) from None

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None
