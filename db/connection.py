"""Finds the file, makes sure that it is ours, and waits for its locks.

The file keeps SQLite's rollback journal. Unlike a write-ahead log, that writes new pages once,
and works in a read-only folder and on a shared disk. Its price is that a reader and a writer
exclude each other, so no transaction here lasts longer than one batch of rows.
"""

import errno
import os
import sqlite3
import stat
import sys
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path, PurePath
from typing import TypeVar

from cmzv._errors import StorageError
from cmzv.db.errors import FAILURES, foreign, result_code, unusable

APPLICATION_ID = int.from_bytes(b"cmzv")
POLL = 0.002  # seconds between tries for a lock
READER_PATIENCE = 60.0
WRITER_PATIENCE = 1800.0  # giving up throws away a table that may have taken hours

Result = TypeVar("Result")
_has_locks: dict[int, bool] = {}  # by device


def database_path(path: str | Path | None) -> Path:
    chosen = path or os.environ.get("CMZV_DB")
    if not chosen:
        from platformdirs import user_data_path

        chosen = user_data_path("cmzv", appauthor=False) / "tables.db"
    return Path(os.path.abspath(os.path.expanduser(chosen)))


def connect(path: Path, options: str = "mode=rw") -> sqlite3.Connection:
    """With explicit transactions. SQLite falls back to reading if the file is write-protected."""
    if options in ("mode=rw", "mode=ro") and not has_locks(path):
        options = "mode=ro&nolock=1"  # the checksums still guard what is read
    return sqlite3.connect(
        f"{uri(path)}?{options}",
        uri=True,
        timeout=0.05,
        isolation_level=None,
        check_same_thread=False,
    )


def uri(path: PurePath) -> str:
    """SQLite takes no host, so that of a Windows network path becomes part of the path."""
    address = path.as_uri()
    return address if address.startswith("file:///") else address.replace("//", "////", 1)


def has_locks(path: Path) -> bool:
    """Whether the file system of this file, or of this writable folder, can lock files.

    SQLite cannot tell: it reports a lock that the system lacks as one that another program holds.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        device = path.stat().st_dev
        if device not in _has_locks:
            if path.is_dir():
                import tempfile

                with tempfile.TemporaryFile(dir=path) as probe:
                    fcntl.lockf(probe, fcntl.LOCK_SH | fcntl.LOCK_NB)
            else:
                # Never closed, as that would drop this process's other locks on the file.
                descriptor = os.open(path, os.O_RDONLY)
                fcntl.lockf(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB, 1)
                fcntl.lockf(descriptor, fcntl.LOCK_UN, 1)
            _has_locks[device] = True
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP):
            return True
        _has_locks[device] = False
    return _has_locks[device]


def patiently(action: Callable[[], Result], seconds: float) -> Result:
    """Repeat while the file is locked. SQLite's own waiting would be deaf to Ctrl-C."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return action()
        except sqlite3.OperationalError as error:
            if result_code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
        time.sleep(POLL)


def exists(path: Path) -> bool:
    """Whether the file is there. One that is plainly someone else's is refused."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return False
    except (OSError, ValueError) as error:
        raise unusable(path, getattr(error, "strerror", None) or str(error)) from None
    if not stat.S_ISREG(status.st_mode):
        raise unusable(path, "it is a folder" if path.is_dir() else "it is not an ordinary file")
    if status.st_size == 1:  # which SQLite would take for an empty database
        raise foreign(path)
    # An ordinary connection would recover another program's journal, and closing a file that
    # Python opened would drop this process's locks on it. This look takes no lock, so it may
    # fail during a write; the caller's own look is the one that counts.
    with suppress(*FAILURES), closing(connect(path, "mode=ro&immutable=1")) as connection:
        tolerate_damage(connection)
        if not format_version(connection, path) and os.path.exists(f"{path.resolve()}-wal"):
            raise foreign(path)  # all that it holds is still in its write-ahead log
    return True


def format_version(connection: sqlite3.Connection, path: Path) -> int:
    """0 for a database that is still empty. To be called inside a transaction."""
    (application,) = connection.execute("PRAGMA application_id").fetchone()
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if application == APPLICATION_ID and version > 0:
        return version
    if application or version or connection.execute("SELECT 1 FROM sqlite_master").fetchall():
        raise foreign(path)
    return 0


def refuse_newer(path: Path, version: int, known: int) -> None:
    if version > known:
        raise StorageError(
            f"the database {path} has format {version}, newer than the format {known} that this "
            "cmzv reads; upgrade cmzv, or choose another file with --db or $CMZV_DB"
        )


def configure(connection: sqlite3.Connection) -> None:
    """The file may be damaged, or come from anyone."""
    connection.text_factory = lambda data: data.decode(errors="replace")
    connection.execute("PRAGMA trusted_schema = OFF")
    connection.execute("PRAGMA cell_size_check = ON")


def tolerate_damage(connection: sqlite3.Connection) -> None:
    """Read what is left of a file that was cut short, or whose schema is partly lost."""
    connection.execute("PRAGMA writable_schema = ON")
