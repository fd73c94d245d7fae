"""The schema, as the migrations that lead to it. docs/database.md describes the result.

To change it, append a migration and record the new schema beside the old ones in tests/db.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from cmzv.db.connection import APPLICATION_ID
from cmzv.db.views import VIEWS

if TYPE_CHECKING:
    from sqlite_utils import Database

_TABLE: dict[str, type] = {"level": int, "weight": int}
_ENTRY = {**_TABLE, "position": int}


def _create(db: Database, table: str, key: dict[str, type], /, **others: type) -> None:
    columns: dict[str, Any] = key | others
    db.table(table).create(columns, pk=tuple(key), not_null=set(columns))


def _format_1(db: Database) -> None:
    _create(db, "tables", _TABLE, dimension=int, bound=int, row_set=int, checksum=int)
    _create(db, "generators", _ENTRY, name=str, imaginary=int, power=int)
    _create(
        db, "monomials", _ENTRY,
        monomial=str, powers=str, imaginary=int, denominator=str, start=int, width=int,
    )  # fmt: skip
    _create(db, "ranks", _ENTRY, family=str, rank=int)
    _create(db, "packed_rows", {"row_set": int, "word": int}, checksum=int, numerators=bytes)
    # sqlite-utils has no option for AUTOINCREMENT or for WITHOUT ROWID.
    db.execute(
        "CREATE TABLE row_sets (\n"
        "   id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
        "   level INTEGER NOT NULL,\n   weight INTEGER NOT NULL\n)"
    )
    db.execute(
        "CREATE TABLE words (\n"
        "   row_set INTEGER NOT NULL,\n   word INTEGER NOT NULL,\n"
        "   conjugated INTEGER NOT NULL,\n   depth INTEGER NOT NULL,\n"
        "   g TEXT NOT NULL,\n   z TEXT NOT NULL,\n"
        "   PRIMARY KEY (row_set, word, conjugated)\n) WITHOUT ROWID"
    )
    db.table("words").create_index(["g"])
    db.table("words").create_index(["z"])


def _format_2(db: Database) -> None:
    """It only adds, so a file of format 1 that cannot be upgraded is read as it is."""
    _create(db, "compact_tables", _ENTRY, dual_rows=int)
    _create(db, "primitive_columns", _ENTRY, monomial_position=int, denominator=str, width=int)
    _create(db, "coaction_work", {**_TABLE, "name": str}, checksum=int, content=bytes)


# The migration at position k takes a database from format k to format k + 1.
MIGRATIONS: list[Callable[[Database], None]] = [_format_1, _format_2]


def current_format() -> int:
    return len(MIGRATIONS)


def migrate(db: Database, version: int) -> None:
    """Bring a database of that format up to date, inside the caller's transaction."""
    if version == current_format():
        return
    for name in VIEWS:  # they hold no data, and would stand in the way of altering a table
        db.execute(f"DROP VIEW IF EXISTS {name}")
    for migration in MIGRATIONS[version:]:
        migration(db)
    for name, query in VIEWS.items():
        db.create_view(name, query)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {current_format()}")
