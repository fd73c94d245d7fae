"""Mends a file whose pages are damaged, which no SQL statement can do.

The tables that can still be read are copied to a new file, and SQLite's backup then copies that
over the old one. Unlike renaming, this is one transaction, and is safe for other connections.
"""

import sqlite3
from collections import deque
from collections.abc import Callable
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

from cmzv.basis.table.layout import Key
from cmzv.db import connection as file
from cmzv.db.errors import FAILURES, DamagedError, explained
from cmzv.db.reader import Reader
from cmzv.db.schema import current_format
from cmzv.db.writer import Writer, require_writable


def is_safe_to_delete(
    path: Path, connect: Callable[[], sqlite3.Connection | None], key: Key
) -> bool:
    """Deleting a row with a damaged page number would free a page of some other table."""
    with suppress(DamagedError), Reader(path, connect) as reader:
        if reader.info(*key):
            deque(reader.table(*key).rows(), maxlen=0)
        return True
    try:
        with closing(file.connect(path)) as connection:
            verdict = file.patiently(
                lambda: connection.execute("PRAGMA integrity_check(1)").fetchall(),
                file.WRITER_PATIENCE,
            )
    except FAILURES as error:
        if isinstance(refusal := explained(error, path), DamagedError):
            return False
        raise refusal from None
    return bool(verdict == [("ok",)])


def salvage(path: Path, unwanted: Key) -> None:
    """Keep every sound table but `unwanted`. If any other is lost, keep the old file beside."""
    require_writable(path)
    scratch = Path(f"{path.resolve()}-mending")
    try:
        with closing(file.connect(path)) as old:
            file.configure(old)
            file.tolerate_damage(old)
            file.patiently(lambda: old.execute("BEGIN EXCLUSIVE"), file.WRITER_PATIENCE)
            old.execute("PRAGMA locking_mode = EXCLUSIVE")  # keeps the lock until it is closed
            file.refuse_newer(path, file.format_version(old, path), current_format())
            old.rollback()
            _remove(scratch)
            try:
                if not _copy_tables(Reader(path, lambda: old), scratch, unwanted):
                    _keep_aside(old, path)
                with closing(file.connect(scratch)) as mended:
                    mended.backup(old)
            finally:
                _remove(scratch)
    except FAILURES as error:
        raise explained(error, path) from None


def _copy_tables(reader: Reader, destination: Path, unwanted: Key) -> bool:
    """Whether all were copied."""
    complete = True
    with closing(Writer(destination)) as writer:
        writer.prepare()
        try:
            keys = reader.keys()
        except DamagedError:
            return False
        for key in keys:
            try:
                if key != unwanted and reader.info(*key):
                    writer.save(reader.table(*key), replace=False)
            except DamagedError:
                complete = False
    return complete


def _keep_aside(old: sqlite3.Connection, path: Path) -> None:
    names = (Path(f"{path.resolve()}-damaged-{number}") for number in count(1))
    name = next(name for name in names if not name.exists())
    with closing(file.connect(name, "mode=rwc")) as copy:
        old.backup(copy)


def _remove(database: Path) -> None:
    for name in (database, Path(f"{database}-journal")):
        with suppress(OSError):
            name.unlink()
