"""Says what an error of SQLite's means to the user."""

import sqlite3
from pathlib import Path

from cmzv._errors import StorageError
from cmzv.basis.table.layout import Key

# Python's sqlite3 raises the second when SQLite's message quotes a damaged schema.
FAILURES = (sqlite3.Error, UnicodeDecodeError)

_ELSEWHERE = "choose another file with --db or $CMZV_DB"


class DamagedError(StorageError):
    """What is stored is not what was written. Saving the table again mends it."""

    path: Path


class ReadOnlyError(StorageError):
    """The file or its folder may not be written."""


def damaged(path: Path, key: Key | None, cause: str) -> DamagedError:
    if key is None:
        error = DamagedError(
            f"the database {path} is damaged ({cause}); `cmzv build --force` on any table keeps "
            "what can still be read and mends the file"
        )
    else:
        level, weight = key
        error = DamagedError(
            f"the table of level {level}, weight {weight} in {path} is damaged ({cause}); "
            f"mend it with `cmzv build --level {level} --weight {weight} --force`"
        )
    error.path = path
    return error


def foreign(path: Path) -> StorageError:
    return StorageError(f"{path} is not a cmzv database, and was left untouched; {_ELSEWHERE}")


def unusable(path: Path, cause: str) -> StorageError:
    return StorageError(f"cannot use the database {path}: {cause}; {_ELSEWHERE}")


def read_only(path: Path) -> ReadOnlyError:
    return ReadOnlyError(
        f"cannot write to the database {path}: the file or its folder is read-only; {_ELSEWHERE}"
    )


def no_locks(path: Path) -> ReadOnlyError:
    return ReadOnlyError(
        f"cannot write to the database {path}: its file system has no file locks. Build on a "
        f"local disk and copy the file here, where it can be read; or {_ELSEWHERE}"
    )


def disk_full(path: Path, cause: str = "the disk is full") -> StorageError:
    return StorageError(
        f"cannot write to the database {path}: {cause}. The tables stored before are intact; "
        f"free some space, or {_ELSEWHERE}"
    )


def result_code(error: Exception) -> int | None:
    """SQLite's primary result code; None for an error of the Python module's own."""
    extended: int | None = getattr(error, "sqlite_errorcode", None)
    return None if extended is None else extended & 0xFF


def explained(error: Exception, path: Path, key: Key | None = None) -> StorageError:
    """The refusal to raise for an error met while working on that table."""
    if isinstance(error, UnicodeDecodeError):
        return damaged(path, key, "its schema is unreadable")
    match getattr(error, "sqlite_errorcode", None):
        case sqlite3.SQLITE_IOERR_WRITE | sqlite3.SQLITE_IOERR_FSYNC:
            return disk_full(path, "a write failed, as when the disk or your quota is full")
        case sqlite3.SQLITE_READONLY_DBMOVED:
            return unusable(path, "it was moved or deleted while in use")
        case sqlite3.SQLITE_READONLY_ROLLBACK:
            return ReadOnlyError(
                f"the database {path} is read-only, and its last write was interrupted; "
                "`cmzv status`, run by someone who may write to it, recovers it"
            )
    match result_code(error):
        case sqlite3.SQLITE_FULL:
            return disk_full(path)
        case sqlite3.SQLITE_READONLY:
            return read_only(path)
        case sqlite3.SQLITE_NOTADB:
            return foreign(path)
        case sqlite3.SQLITE_BUSY:
            return unusable(path, "another program keeps it locked")
        case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_CONSTRAINT | sqlite3.SQLITE_ERROR:
            # Our statements are fixed, so the last two mean an altered schema or a broken index.
            return damaged(path, key, str(error))
    return unusable(path, str(error))
