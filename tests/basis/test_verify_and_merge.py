"""Wrong tables whose checksums are right, so that only the mathematics can expose them."""

import shutil
from dataclasses import replace
from random import Random

import pytest

import cmzv
from cmzv.basis import construction
from cmzv.basis.checks.tables import Checker
from cmzv.basis.table.layout import Table
from cmzv.db.store import Store


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    db = tmp_path_factory.mktemp("sound") / "tables.db"
    cmzv.build(4, 4, db=db)
    return db


@pytest.fixture
def db(sound, tmp_path):
    return shutil.copy(sound, tmp_path)


def rewrite_table(db, level, weight, change):
    with Store(db) as store:
        table = store.table(level, weight)
        info, rows = change(table.info, list(table.rows()))
        store.save(Table(info, lambda: iter(rows)), replace=True)


def one_coefficient(seed):
    def change(info, rows):
        random = Random(seed)
        place, end = random.randrange(len(rows)), random.choice(info.offsets[1:]) - 1
        index, row = rows[place]
        rows[place] = index, row[:end] + bytes([row[end] ^ 1]) + row[end + 1 :]
        return info, rows

    return change


def swapped_generators(info, rows):
    first, second = [g.name for g in info.generators if g.imaginary][:2]
    swap = {((first, 1),): ((second, 1),), ((second, 1),): ((first, 1),)}
    columns = [replace(c, monomial=swap.get(c.monomial, c.monomial)) for c in info.columns]
    return replace(info, columns=tuple(columns)), rows


def halved_column(info, rows):
    *columns, last = info.columns
    return replace(info, columns=(*columns, replace(last, denominator=2 * last.denominator))), rows


def damaged(db, **options):
    return [
        (row["level"], row["weight"]) for row in cmzv.verify(db=db, **options) if row["problem"]
    ]


@pytest.mark.parametrize("exact", [False, True])
def test_sound_tables_pass(sound, exact):
    rows = cmzv.verify(db=sound, exact=exact)
    assert len(rows) == 12 and not any(row["problem"] for row in rows)


@pytest.mark.parametrize(
    "change", [*map(one_coefficient, range(6)), swapped_generators, halved_column]
)
@pytest.mark.parametrize("route", ["modular", "exact"])
def test_each_route_alone_catches_a_change(db, monkeypatch, change, route):
    rewrite_table(db, 4, 4, change)
    monkeypatch.setattr(construction, "check_numerically", lambda *_: None)
    if route == "exact":
        monkeypatch.setattr(Checker, "check_modulo", lambda *_: None)
    assert damaged(db, level=4, weight=4, exact=route == "exact") == [(4, 4)]


def test_numerics_alone_catch_a_wrong_column(db, monkeypatch):
    def doubled(info, rows):
        columns = tuple(replace(c, denominator=2 * c.denominator) for c in info.columns)
        return replace(info, columns=columns), rows

    rewrite_table(db, 4, 4, doubled)
    monkeypatch.setattr(Checker, "_check", lambda *_: None)
    assert damaged(db, level=4) == [(4, 4)]


def test_verify_names_the_table_and_force_mends_it(db, command):
    rewrite_table(db, 2, 3, one_coefficient(0))
    status, out, err = command("verify", "--db", db)
    assert status == 2
    assert "level 2, weight 3: damaged" in out and "level 4, weight 4: ok" in out
    assert "cmzv build --force --level 2 --weight 3" in err
    assert command("build", "--force", "--level", 2, "--weight", 3, "--db", db)[0] == 0
    assert damaged(db) == []


def test_merge_takes_in_what_is_missing(sound, tmp_path):
    cmzv.build(2, 2, db=(own := tmp_path / "own.db"))
    assert len(cmzv.merge(sound, db=own)) == 8
    assert cmzv.status(db=own) == cmzv.status(db=sound)
    assert cmzv.merge(sound, db=own) == []
    assert cmzv.reduce("Z([3,1],[I,-1])", db=own) == cmzv.reduce("Z([3,1],[I,-1])", db=sound)


@pytest.mark.parametrize("change", [one_coefficient(0), swapped_generators])
def test_merge_refuses_a_wrong_table(db, tmp_path, command, change):
    rewrite_table(db, 4, 4, change)
    status, _, err = command("merge", db, "--db", own := tmp_path / "own.db")
    assert status == 2 and "level 4, weight 4" in err and "not taken in" in err
    assert (4, 4) not in [(row["level"], row["weight"]) for row in cmzv.status(db=own)]
    assert damaged(own) == []


def test_merge_refuses_what_is_no_database(db, tmp_path, command):
    (notes := tmp_path / "notes.txt").write_text("my notes\n" * 100)
    for file, cause in (notes, "not a cmzv database"), (tmp_path / "absent.db", "no file"):
        status, _, err = command("merge", file, "--db", db)
        assert status == 2 and cause in err
