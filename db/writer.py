"""Writes a table so that it appears whole or not at all.

Rows go in as a *row set*, a batch to a transaction, so that readers get their turn in between.
Nothing refers to the set until the last transaction, which also writes the table's description.
Until then its writer holds a lock on an empty file beside the database. The system releases that
lock if the writer dies, which tells the next writer that it may sweep the set away.
"""

import errno
import glob
import os
import shutil
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import chain, islice, repeat
from operator import ge, ne
from pathlib import Path
from typing import Any, NamedTuple

from sqlite_utils import Database

from cmzv._errors import StorageError
from cmzv.basis.table.layout import Key, Table, TableInfo
from cmzv.db import connection as file
from cmzv.db.errors import disk_full, no_locks, read_only, result_code, unusable
from cmzv.db.records import PARTS, Description, row_checksums, work_checksum
from cmzv.db.schema import current_format, migrate

BATCH_BYTES = 16 << 20
ROW_OVERHEAD = 400  # bytes, roughly, for the spellings of a row's words and their indexes
PAGE_BYTES = 16384  # several rows of a large table; with one a page, half the file may be empty
SWEEP_BYTES = 4 << 20  # deleting needs room for its journal, on a disk that may be full
_ROWS_A_STATEMENT = 64

_OF_TABLE = "level = ? AND weight = ?"
_UNUSED = "SELECT id FROM row_sets WHERE id NOT IN (SELECT row_set FROM tables)"


class _Batch(NamedTuple):
    indices: Sequence[int]
    rows: Sequence[bytes]


def require_space(path: Path, size: int) -> None:
    if (free := shutil.disk_usage(path.resolve().parent).free) < size:
        raise disk_full(
            path,
            f"the disk is too full, with {free / 1e6:,.0f} MB free of {size / 1e6:,.0f} needed",
        )


def require_writable(path: Path) -> None:
    """Make the folder. SQLite needs to write there too, for its journal."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise read_only(path) from None
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise disk_full(path) from None
        raise unusable(path, error.strerror or str(error)) from None
    needed = [path.resolve().parent, *([path] if file.exists(path) else [])]
    if not all(os.access(place, os.W_OK) for place in needed):
        raise read_only(path)
    if not file.has_locks(needed[0]):
        raise no_locks(path)


class Writer:
    """A connection for writing. Errors of SQLite's pass through."""

    def __init__(self, path: Path) -> None:
        self._path = path
        file.exists(path)
        require_writable(path)
        self._connection = file.connect(path, "mode=rwc")
        self._db = Database(self._connection, execute_plugins=False)
        self._opened = self._left = _state(path)

    def pause(self) -> None:
        """Give up the cache, and note how the file was left."""
        self._db.execute("PRAGMA shrink_memory")
        self._left = _state(self._path)

    def may_resume(self) -> bool:
        """Whether the path still names the file that was opened, untouched since the pause."""
        state = _state(self._path)
        return bool(state) and state == self._left and state[:2] == self._opened[:2]

    def close(self) -> None:
        self._connection.close()

    def prepare(self) -> None:
        """Create or migrate the schema."""
        file.patiently(self._configure, file.WRITER_PATIENCE)
        with self._transaction():
            pass

    def save(self, table: Table, replace: bool) -> None:
        self.prepare()
        self._try_to_sweep()
        try:
            self._write(table, replace)
        except Exception:  # Ctrl-C should not wait, and leaves this to the next save
            self._try_to_sweep()
            raise
        try:
            self._sweep()
        except sqlite3.Error as error:
            # The table is stored. Only damage that `replace` was to mend is worth reporting.
            if replace and result_code(error) == sqlite3.SQLITE_CORRUPT:
                raise

    def save_work(self, key: Key, name: str, content: bytes) -> None:
        self.prepare()
        with self._transaction():
            self._db.execute(
                "REPLACE INTO coaction_work (level, weight, name, checksum, content) "
                "VALUES (?, ?, ?, ?, ?)",
                (*key, name, work_checksum(key, name, content), content),
            )

    def _configure(self) -> None:
        file.configure(self._connection)
        if not self._db.execute("PRAGMA page_count").fetchone()[0]:
            self._db.execute(f"PRAGMA page_size = {PAGE_BYTES}")
            self._db.execute("PRAGMA auto_vacuum = INCREMENTAL")
        self._db.execute("PRAGMA synchronous = FULL")
        self._db.execute("PRAGMA secure_delete = OFF")  # some builds would overwrite freed pages

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """Takes the whole lock at once, so that no later statement finds the file busy."""
        file.patiently(lambda: self._db.execute("BEGIN EXCLUSIVE"), file.WRITER_PATIENCE)
        try:
            version = file.format_version(self._connection, self._path)
            file.refuse_newer(self._path, version, current_format())
            migrate(self._db, version)
            yield
            self._db.commit()
        finally:
            self._db.rollback()

    def _write(self, table: Table, replace: bool) -> None:
        description = Description.of(table.info)
        key, checksum = description.key, description.checksum()
        row_set = None
        # The indexes of the words are written out of order. The rows only pass through.
        cache_bytes = min(2 * BATCH_BYTES, (2 << 20) + table.info.row_count * ROW_OVERHEAD // 2)
        self._db.execute(f"PRAGMA cache_size = -{cache_bytes >> 10}")
        with ExitStack() as claims:
            for batch, last in _batches(table):
                with self._transaction():
                    if not replace and self._db.table("tables").count_where(_OF_TABLE, key):
                        return  # another build was quicker
                    if row_set is None:
                        row_set = self._new_row_set(key)
                        if not last:
                            claims.enter_context(self._claim(row_set))
                    elif not self._db.execute(f"{_UNUSED} AND id = ?", [row_set]).fetchall():
                        raise unusable(self._path, "another program removed rows being written")
                    self._insert(row_set, batch, checksum, table.info)
                    if last:
                        self._publish(description, row_set, checksum)
                if not last:
                    # Stop while there is still room for the journal that sweeping needs.
                    require_space(self._path, 2 * BATCH_BYTES)
                    _give_way()

    def _new_row_set(self, key: Key) -> int:
        cursor = self._db.execute("INSERT INTO row_sets (level, weight) VALUES (?, ?)", key)
        assert cursor.lastrowid is not None
        return cursor.lastrowid

    def _insert(self, row_set: int, batch: _Batch, checksum: int, info: TableInfo) -> None:
        from cmzv.db.spelling import spellings  # with numpy, which `save_work` does not need

        # sqlite3 binds a bytearray at once, but looks for an adapter for bytes.
        packed = batch.indices, row_checksums(checksum, *batch), map(bytearray, batch.rows)
        self._insert_all("packed_rows", ("word", "checksum", "numerators"), row_set, packed)
        if not info.compact:
            words = spellings(info.level, info.weight, batch.indices)
            self._insert_all("words", ("word", "conjugated", "depth", "g", "z"), row_set, words)

    def _insert_all(
        self, name: str, fields: Sequence[str], row_set: int, columns: Sequence[Iterable[object]]
    ) -> None:
        """Unlike sqlite-utils, it makes no dictionary for each row, and reuses its statement."""
        # With OR FAIL a statement needs no journal of its own. The transaction is undone whole.
        head = f"INSERT OR FAIL INTO {name} (row_set, {', '.join(fields)}) VALUES "
        one = f"({row_set:d}{', ?' * len(fields)})"
        values = chain.from_iterable(zip(*columns, strict=True))
        while group := [*islice(values, _ROWS_A_STATEMENT * len(fields))]:
            self._db.conn.execute(head + ", ".join([one] * (len(group) // len(fields))), group)

    def _publish(self, description: Description, row_set: int, checksum: int) -> None:
        key = description.key
        for name in ("tables", *PARTS):
            self._db.execute(f"DELETE FROM {name} WHERE {_OF_TABLE}", key)
        for name, fields in PARTS.items():
            self._db.conn.executemany(
                f"INSERT INTO {name} (level, weight, {', '.join(fields)}) "
                f"VALUES (?, ?{', ?' * len(fields)})",
                [(*key, *entry) for entry in description.parts.get(name, ())],
            )
        self._db.execute(
            "INSERT INTO tables (level, weight, dimension, bound, row_set, checksum) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            (*key, description.dimension, description.bound, row_set, checksum),
        )

    def _claim_path(self, row_set: int) -> Path:
        return Path(f"{self._path.resolve()}-writing-{row_set:d}")

    @contextmanager
    def _claim(self, row_set: int) -> Iterator[None]:
        """Lock the row set's file, through SQLite, whose locks work on every system."""
        with closing(file.connect(self._claim_path(row_set), "mode=rwc")) as lock:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
            try:
                yield
            finally:
                lock.close()
                with suppress(OSError):
                    self._claim_path(row_set).unlink()

    def _is_claimed(self, row_set: int) -> bool:
        try:
            with closing(file.connect(self._claim_path(row_set), "mode=ro")) as lock:
                lock.execute("PRAGMA user_version")
        except sqlite3.Error as error:
            return result_code(error) == sqlite3.SQLITE_BUSY or self._claim_path(row_set).exists()
        return False

    def _try_to_sweep(self) -> None:
        with suppress(sqlite3.Error, StorageError):
            self._sweep()

    def _sweep(self) -> None:
        """Remove the row sets that were replaced or abandoned, and give their space back."""
        while True:
            with self._transaction():
                unused = self._db.execute(_UNUSED).fetchall()
                row_set = next((n for (n,) in unused if not self._is_claimed(n)), None)
                if row_set is None:
                    self._remove_dead_claims()
                    return
                self._shorten(row_set)
            _give_way()

    def _remove_dead_claims(self) -> None:
        """Claims are made inside a transaction, so inside another none is half made."""
        database = self._path.resolve()
        with suppress(OSError):
            for claim in database.parent.glob(f"{glob.escape(database.name)}-writing-*"):
                number = claim.name.rpartition("-")[2]
                if number.isdecimal() and not self._is_claimed(int(number)):
                    self._claim_path(int(number)).unlink()

    def _shorten(self, row_set: int) -> None:
        """Delete the last rows of the set, or the set itself if none would be left."""
        size, start = 0, None
        query = (
            "SELECT word, length(numerators) FROM packed_rows WHERE row_set = ? ORDER BY word DESC"
        )
        with closing(self._db.execute(query, [row_set])) as rows:
            for word, length in rows:
                size += length + ROW_OVERHEAD
                if size > SWEEP_BYTES:
                    start = word
                    break
        for name in ("packed_rows", "words"):
            self._db.execute(
                f"DELETE FROM {name} WHERE row_set = ? AND word >= ?",
                [row_set, -(1 << 63) if start is None else start],
            )
        if start is None:
            self._db.execute("DELETE FROM row_sets WHERE id = ?", [row_set])
        # Python's sqlite3 stops this pragma after its first page.
        for _ in range(self._db.execute("PRAGMA freelist_count").fetchone()[0]):
            self._db.conn.execute("PRAGMA incremental_vacuum(1)").close()


def _state(path: Path) -> tuple[int, ...]:
    """Its first two numbers tell one file from another. Empty if there is none."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_dev, status.st_ino, status.st_mode, status.st_size, status.st_mtime_ns


def _give_way() -> None:
    """SQLite keeps no queue for its lock, so those who wait need a pause in which to take it."""
    time.sleep(3 * file.POLL)


def _batches(table: Table) -> Iterator[tuple[_Batch, bool]]:
    """The rows in batches, each with whether it is the last. Making them holds no lock."""
    info, stream, left, previous = table.info, table.rows(), table.info.row_count, -1
    failure = f"the table of level {info.level}, weight {info.weight} was not stored"
    step = 1 + BATCH_BYTES // (max(info.row_length(0), info.row_length(left)) + ROW_OVERHEAD)
    while True:
        is_last = left <= step
        fields: list[Any] = [*chain.from_iterable(stream if is_last else islice(stream, step))]
        batch = _Batch([*map(int, fields[::2])], fields[1::2])
        if len(batch.rows) != min(left, step):
            raise StorageError(f"{failure}: it does not have its {info.row_count} rows")
        lengths = map(info.row_length, batch.indices) if info.compact else repeat(info.offsets[-1])
        if any(map(ne, map(len, batch.rows), lengths)):
            raise StorageError(f"{failure}: a row is out of shape")
        if any(map(ge, [previous, *batch.indices], batch.indices)):
            raise StorageError(f"{failure}: a row is out of order")
        yield batch, is_last
        if is_last:
            return
        left, previous = left - step, batch.indices[-1]
