"""Wrong tables whose checksums are right, so that only the mathematics can expose them."""

import shutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from math import lcm
from random import Random

import mpmath
import pytest

import cmzv
from cmzv.basis import construction
from cmzv.basis.checks.tables import Checker
from cmzv.basis.generators import preferences
from cmzv.basis.table.layout import Column, Table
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


@pytest.mark.parametrize(
    "change", [*map(one_coefficient, range(12)), swapped_generators, halved_column]
)
def test_numerics_alone_catch_a_change(db, monkeypatch, change):
    rewrite_table(db, 4, 4, change)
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


def without_generator(name, monomial):
    """Replaces the generator by a rational multiple of the monomial that is right to 600 digits."""

    def change(info, rows):
        lost, kept = (
            next(k for k, c in enumerate(info.columns) if c.monomial == m)
            for m in (((name, 1),), monomial)
        )
        product = "*".join(f"{factor}**{power}" for factor, power in monomial)
        with mpmath.workdps(620):
            ratio = Fraction(str(mpmath.mpmathify(cmzv.numeric(f"{name}/({product})", 600))))
        table = []
        for _, row in rows:
            pairs = zip(info.numerators(row), info.columns, strict=True)
            table.append(entries := [Fraction(n, c.denominator) for n, c in pairs])
            entries[kept] += entries[lost] * ratio
        columns, fields = [], []
        for place, old in enumerate(info.columns):
            if place != lost:
                denominator = lcm(*(entries[place].denominator for entries in table))
                columns.append(Column(old.monomial, old.imaginary, denominator, 320))
                fields.append([f"{int(e[place] * denominator):+0640d}" for e in table])
        signed = ("".join(row) for row in zip(*fields, strict=True))
        texts = (text.replace("+", "0").replace("-", "f") for text in signed)
        generators = tuple(g for g in info.generators if g.name != name)
        rows = [(index, bytes.fromhex(text)) for (index, _), text in zip(rows, texts, strict=True)]
        return replace(info, columns=tuple(columns), generators=generators), rows

    return change


@pytest.mark.parametrize(
    ("level", "weight", "name", "monomial"),
    [
        (1, 5, "zeta(5)", (("pi", 2), ("zeta(3)", 1))),
        (5, 3, "zeta(3)", (("log(5)", 3),)),
        (9, 1, "log(sin(2*pi/9)/sin(pi/9))", (("log(3)", 1),)),
    ],
)
def test_a_generator_too_few_is_refused(tmp_path, monkeypatch, level, weight, name, monomial):
    cmzv.build(level, weight, db=(db := tmp_path / "tables.db"))
    rewrite_table(db, level, weight, without_generator(name, monomial))
    # A forger could make the relation hold to more digits than any check takes.
    monkeypatch.setattr(construction, "check_numerically", lambda *_: None)
    assert damaged(db, level=level, weight=weight, exact=True) == [(level, weight)]
    with pytest.raises(cmzv.StorageError, match=r"too few|lacks the generator"):
        cmzv.merge(db, db=tmp_path / "own.db")
    assert Store(tmp_path / "own.db").info(level, weight) is None


@pytest.mark.parametrize("top", [(2, 4), (4, 3), (5, 2), (6, 3)])
def test_foreign_generators_are_refused(tmp_path, monkeypatch, top):
    with monkeypatch.context() as patch:
        patch.setattr(preferences, "_REAL_ARGUMENTS", {})
        patch.setattr(preferences, "_COMPLEX_ARGUMENTS", {})
        patch.setattr(preferences, "_REAL_UNITS", {})
        cmzv.build(*top, db=(db := tmp_path / "tables.db"))
    assert damaged(db) == [] and damaged(db, exact=True)
    with pytest.raises(cmzv.StorageError, match="lacks the generator"):
        cmzv.merge(db, db=tmp_path / "own.db")
    assert damaged(tmp_path / "own.db", exact=True) == []


@pytest.mark.parametrize("top", [(1, 8), (7, 2), (9, 2), (12, 2)])
def test_merge_takes_sound_tables_of_every_kind_of_level(tmp_path, top):
    cmzv.build(*top, db=(db := tmp_path / "tables.db"))
    cmzv.merge(db, db=tmp_path / "own.db")
    assert cmzv.status(db=tmp_path / "own.db") == cmzv.status(db=db)


def test_merge_does_not_even_recover_its_source(db, tmp_path):
    interrupted = (
        "import os, sqlite3, sys; c = sqlite3.connect(sys.argv[1]); "
        "c.execute('PRAGMA cache_size = 1'); c.execute('DELETE FROM words'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", interrupted, db], check=True)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(cmzv.StorageError, match="interrupted"):
        cmzv.merge(db, db=tmp_path / "own.db")
    assert {path: path.read_bytes() for path in before} == before
