"""The tables of one database file. The writing half, with sqlite-utils, loads on first use."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from sqlite3 import Connection
from typing import TYPE_CHECKING

from cmzv._errors import StorageError
from cmzv.basis.table.layout import Key, Table
from cmzv.db import connection as file
from cmzv.db.errors import FAILURES, DamagedError, explained
from cmzv.db.reader import Reader
from cmzv.db.schema import current_format

if TYPE_CHECKING:
    from cmzv.db.writer import Writer


class Store(Reader):
    """The database at `path`, else at $CMZV_DB, else in the user's data folder.

    Nothing is created before the first write. Every failure is a `StorageError`, and a
    `DamagedError` if saving with `replace` mends it. Threads may share a store; a child process
    needs its own.
    """

    def __init__(self, path: str | Path | None = None) -> None:
        chosen = file.database_path(path)
        super().__init__(chosen, partial(_connect, chosen))
        self._idle_writers: list[Writer] = []  # a new connection has to read the schema again

    def close(self) -> None:
        super().close()
        self._close_writers()

    def save(self, table: Table, replace: bool = False) -> None:
        """Store the table whole, or not at all. One already there stays, unless `replace`."""
        key = table.info.level, table.info.weight
        if not replace:
            self._write(table, replace=False)
            return
        self._close_writers()
        try:
            self._replace(key, table)
        finally:
            with self._lock:
                self._disconnect()  # the file may have been written anew
                self._opened.pop(key, None)

    def save_work(self, level: int, weight: int, name: str, content: bytes) -> None:
        """Keep a piece of the coaction's work, in place of any of that name."""
        with self._writer() as writer:
            writer.save_work((level, weight), name, content)

    def require_room(self, size: int = 0) -> None:
        """Refuse now, rather than after a long build, if `size` bytes could not be saved."""
        from cmzv.db.writer import require_space, require_writable

        with suppress(DamagedError):  # the build may be meant to mend it
            self._read(None, lambda _connection: None)
        require_writable(self.path)
        require_space(self.path, size)

    def _replace(self, key: Key, table: Table) -> None:
        from cmzv.db.salvage import is_safe_to_delete, salvage

        if is_safe_to_delete(self.path, partial(_connect, self.path), key):
            try:
                self._write(table, replace=True)
                return
            except DamagedError as error:
                if error.path != self.path:  # the rows come from another database
                    raise
        salvage(self.path, key)
        self._write(table, replace=True)

    def _write(self, table: Table, replace: bool) -> None:
        with self._writer() as writer:
            writer.save(table, replace)

    @contextmanager
    def _writer(self) -> Iterator["Writer"]:
        try:
            with ExitStack() as cleanup:
                yield (writer := cleanup.enter_context(closing(self._idle_or_new_writer())))
                writer.pause()
                cleanup.pop_all()
        except FAILURES as error:
            raise explained(error, self.path) from None
        with self._lock:
            self._idle_writers.append(writer)

    def _idle_or_new_writer(self) -> "Writer":
        from cmzv.db.writer import Writer

        with self._lock:
            if self._idle_writers and self._idle_writers[-1].may_resume():
                return self._idle_writers.pop()
            self._close_writers()
            self._disconnect()  # the file may be a new one
            return Writer(self.path)

    def _close_writers(self) -> None:
        with self._lock:
            while self._idle_writers:
                self._idle_writers.pop().close()


def untouched(path: str | Path) -> Reader:
    """Reads another database, and neither recovers nor upgrades it."""
    chosen = file.database_path(path)
    return Reader(chosen, partial(_connect, chosen, upgrade=False, options="mode=ro"))


def _connect(path: Path, upgrade: bool = True, options: str = "mode=rw") -> Connection | None:
    """A connection for reading; None while there is no database."""
    if not file.exists(path):
        return None
    with ExitStack() as cleanup:
        connection = cleanup.enter_context(closing(file.connect(path, options)))
        file.configure(connection)
        connection.execute("PRAGMA busy_timeout = 0")  # it would sleep through a writer's pauses
        connection.execute("BEGIN")
        version = file.format_version(connection, path)
        connection.rollback()
        file.refuse_newer(path, version, current_format())
        if not version:
            return None
        if version == current_format() or not upgrade:
            cleanup.pop_all()
            return connection
    with suppress(StorageError), Store(path) as store, store._writer() as writer:
        writer.prepare()
    return _connect(path, upgrade=False)
