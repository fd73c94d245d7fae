"""Files of every format so far stay readable, and migrations are whole or not at all.

format_N.sql records format N with one small table. Once released it never changes: a new schema
needs a new migration and a new file.
"""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sample_tables import assert_tidy, content, sample, saved, sql, stored

from cmzv import StorageError
from cmzv.basis.table.layout import Column, Table, TableGenerator, TableInfo
from cmzv.db import schema
from cmzv.db.store import Store, untouched

RECORDED = Table(
    TableInfo(
        level=3,
        weight=1,
        bound=2,
        generators=(TableGenerator("pi", True), TableGenerator("log(3)", False)),
        columns=(Column((("pi", 1),), True, 6, 1), Column((("log(3)", 1),), False, 2, 1)),
        ranks={"distribution": 0, "weight one": 0},
    ),
    [(2, b"\x01\x01")].__iter__,
)


def from_record(path, version):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(Path(__file__).with_name(f"format_{version}.sql").read_text())
    return path


def structure(path):
    """The schema, apart from the layout of the statements that sqlite-utils writes."""
    found = {"header": [sql(path, f"PRAGMA {name}") for name in ("application_id", "user_version")]}
    for kind, name in sql(path, "SELECT type, name FROM sqlite_master"):
        found[name] = sql(path, f"PRAGMA {'index' if kind == 'index' else 'table'}_xinfo({name})")
    return found


@pytest.mark.parametrize("version", range(1, schema.current_format() + 1))
def test_a_recorded_format_is_read_and_written(tmp_path, version):
    path, fresh = from_record(tmp_path / "old.db", version), saved(tmp_path / "new.db", RECORDED)
    assert stored(path) == content(RECORDED)
    assert structure(path) == structure(fresh)
    for view in ("rewrites", "terms"):
        assert sql(path, f"SELECT * FROM {view}") == sql(fresh, f"SELECT * FROM {view}")
    assert stored(saved(path, sample(4, 2))) == content(RECORDED, sample(4, 2))
    assert_tidy(path)


def add_note(db):
    db.table("tables").add_column("note", str)


def fill_note(db):
    db.execute("UPDATE tables SET note = 'migrated'")


@pytest.mark.parametrize("first_use", [stored, lambda path: saved(path, RECORDED)])
def test_migrations_run_in_order_on_first_use(tmp_path, monkeypatch, first_use):
    path, version = from_record(tmp_path / "old.db", 1), schema.current_format()
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, add_note, fill_note])
    first_use(path)
    assert sql(path, "PRAGMA user_version") == [(version + 2,)]
    assert sql(path, "SELECT note FROM tables") == [("migrated",)]
    assert sql(path, "SELECT count(*) FROM rewrites") == [(2,)]
    assert stored(path) == content(RECORDED)


def test_a_failed_migration_changes_nothing(tmp_path, monkeypatch):
    def fill_the_disk(db):
        db.execute("PRAGMA max_page_count = 1")
        db.execute("UPDATE tables SET note = zeroblob(100000)")

    original = (path := from_record(tmp_path / "old.db", 1)).read_bytes()
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, add_note, fill_the_disk])
    with pytest.raises(StorageError, match="disk is full"):
        saved(path, sample(4, 2))
    assert stored(path) == content(RECORDED)
    assert path.read_bytes() == original


@pytest.mark.parametrize("hindrance", ["read-only", "merged from"])
def test_format_1_is_read_where_it_may_not_be_upgraded(tmp_path, monkeypatch, hindrance):
    original = (path := from_record(tmp_path / "old.db", 1)).read_bytes()
    if hindrance == "read-only":
        monkeypatch.setattr(os, "access", lambda *_: False)
    with Store(path) if hindrance == "read-only" else untouched(path) as store:
        assert content(store.table(3, 1)) == content(RECORDED)
        assert store.work(3, 9, "depth 2") is None and store.work_names() == []
    assert path.read_bytes() == original


def test_work_is_kept_apart_and_damaged_work_is_missing(tmp_path):
    with Store(path := from_record(tmp_path / "old.db", 1)) as store:
        for work in b"first", b"second":
            store.save_work(3, 9, "depth 2", work)
        assert store.work(3, 9, "depth 2") == b"second" and store.work(3, 8, "depth 2") is None
        assert store.work_names() == [(3, 9, "depth 2")] and store.keys() == [(3, 1)]
        sql(path, "UPDATE coaction_work SET content = x'00'")
        assert store.work(3, 9, "depth 2") is None
