"""Compact tables against full ones whose columns were all lifted, without the coaction."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from random import Random

import pytest

import cmzv
from cmzv.algebra.numbers.cyclotomic import root_of_unity
from cmzv.algebra.values.words import word_at
from cmzv.basis import construction
from cmzv.basis.checks.tables import Checker
from cmzv.basis.compact import dual_basis
from cmzv.basis.running import costs
from cmzv.basis.table.layout import Table
from cmzv.db.store import Store
from cmzv.reduction.tables import Tables
from cmzv.relations.word_arrays import convergent

SAMPLES = int(os.environ.get("CMZV_SAMPLES", 20))
WEIGHTS = {1: 9, 2: 6, 3: 4, 4: 4, 5: 3, 6: 3, 7: 3, 8: 3, 9: 2, 10: 2, 11: 2, 12: 2}


def contents(table):
    return table.info, list(table.rows())


def rewrites(table):
    return {index: table.info.rewrite(table.info.numerators(row)) for index, row in table.rows()}


@pytest.fixture(scope="module")
def databases(tmp_path_factory):
    """Each level is built when it is first asked for: compact from weight 2 on, and lifted."""
    folder = tmp_path_factory.mktemp("compact")

    def build(level):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(costs, "_SMALL_BYTES", 0)
            patch.setattr(construction, "uses_coaction", lambda *_: False)
            for name in "compact", "lifted":
                cmzv.build(level, WEIGHTS[level], compact=name == "compact", db=folder / name)
        return folder / "compact", folder / "lifted"

    return build


@pytest.fixture
def db(databases, tmp_path):
    """Level 4 and its divisors, compact."""
    with Store(databases(4)[0]) as source, Store(tmp_path / "tables.db") as store:
        for key in costs.foundations(4, 4):
            store.save(source.table(*key))
    return store.path


@pytest.mark.parametrize("level", WEIGHTS)
def test_compact_and_full_tables_give_identical_rows(databases, level):
    random, weight = Random(level), WEIGHTS[level]
    with Tables(databases(level)[0]) as compact, Tables(databases(level)[1]) as full:
        assert all(compact.info(level, w).compact for w in range(2, weight + 1))
        assert rewrites(compact.table(level, weight)) == rewrites(full.table(level, weight))
        indices = random.choices(convergent(level, weight).tolist(), k=SAMPLES)
        words = [word_at(level, weight, index) for index in indices]
        for word in words:
            assert compact.rewrite(level, word) == full.rewrite(level, word)
        terms = [(word, root_of_unity(random.randrange(12), 12) / 7) for word in words]
        assert compact.combination(level, terms) == full.combination(level, terms)


def test_through_the_command(databases, tmp_path):
    def run(*arguments, db=tmp_path / "tables.db"):
        line = [sys.executable, "-m", "cmzv", *map(str, arguments), "--db", db]
        return subprocess.run(line, check=True, capture_output=True, text=True)

    run("build", "--level", 2, "--weight", 6, "--compact")
    assert "compact" in run("status").stdout.splitlines()[-1]
    for arguments in (
        ("reduce", "--proved", "mzv(-3,1,-2)"),
        ("export", "--level", 2, "--weight", 6),
    ):
        printed = run(*arguments)
        assert printed.stdout == run(*arguments, db=databases(2)[1]).stdout
        assert "Note" not in printed.stderr


def test_a_build_in_full_completes_compact_tables(db, databases):
    cmzv.build(4, 4, compact=True, db=db)
    assert Store(db).info(4, 4).compact
    cmzv.build(4, 4, db=db)
    for key in costs.foundations(4, 4):
        assert contents(Store(db).table(*key)) == contents(Store(databases(4)[1]).table(*key))


@pytest.mark.parametrize("by_coaction", [False, True])
def test_a_full_table_may_rest_on_compact_ones(db, monkeypatch, by_coaction):
    monkeypatch.setattr(construction, "uses_coaction", lambda *_: by_coaction)
    with Tables(db) as mixed, Tables() as plain:
        assert contents(mixed.table(2, 5)) == contents(plain.table(2, 5))
    assert not any(row["problem"] for row in cmzv.verify(2, 5, exact=True, db=db))


def test_a_table_is_full_where_the_coaction_does_not_give_it(tmp_path, monkeypatch, databases):
    monkeypatch.setattr(dual_basis, "dual_forms", lambda _: None)
    cmzv.build(3, 4, compact=True, db=(db := tmp_path / "tables.db"))
    assert contents(Store(db).table(3, 4)) == contents(Store(databases(3)[1]).table(3, 4))


def test_sound_ones_are_verified_and_merged(db, tmp_path):
    assert not any(row["problem"] for row in cmzv.verify(exact=True, db=db))
    cmzv.merge(db, db=tmp_path / "own.db")
    assert contents(Store(tmp_path / "own.db").table(4, 4)) == contents(Store(db).table(4, 4))


def change_one_digit(db, place, random):
    """With the right checksums. Pages start with divergent words, and most others are not."""
    with Store(db) as store:
        info, rows = contents(store.table(4, 4))
        if place == "dual basis":
            index, offsets = random.randrange(info.compact.dual_rows), info.offsets
        else:
            words = convergent(4, 4).tolist() if place == "page" else range(5, 625, 5)
            word = random.choice([w for w in words if place != "page" or w // 125 == 2])
            index, length = info.compact.dual_rows + word // 64, info.compact.offsets[-1]
            offsets = [word % 64 * length + offset for offset in info.compact.offsets]
        end, row = random.choice(offsets[1:]) - 1, rows[index][1]
        rows[index] = index, row[:end] + bytes([row[end] ^ 1]) + row[end + 1 :]
        store.save(Table(info, lambda: iter(rows)), replace=True)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("place", ["dual basis", "page", "divergent word"])
def test_one_changed_digit_fails_the_relations(db, tmp_path, monkeypatch, place, seed):
    change_one_digit(db, place, Random(seed))
    monkeypatch.setattr(construction, "check_numerically", lambda *_: None)
    assert [(r["level"], r["weight"]) for r in cmzv.verify(4, db=db) if r["problem"]] == [(4, 4)]


@pytest.mark.parametrize("seed", range(3))
def test_one_changed_digit_fails_the_numerical_check_and_the_exact_one(db, monkeypatch, seed):
    change_one_digit(db, "page", Random(seed))
    monkeypatch.setattr(Checker, "check_modulo", lambda *_: None)
    assert "numerical" in cmzv.verify(4, 4, db=db)[-1]["problem"]
    monkeypatch.setattr(construction, "check_numerically", lambda *_: None)
    assert cmzv.verify(4, 4, exact=True, db=db)[-1]["problem"]


def test_merge_refuses_a_compact_table_of_another_shape(db, tmp_path):
    with Store(db) as store:
        info, rows = contents(store.table(4, 4))
        fewer = replace(info, compact=replace(info.compact, dual_rows=info.compact.dual_rows - 1))
        kept = [row for _, row in rows[1:]]
        store.save(Table(fewer, lambda: enumerate(kept)), replace=True)
    with pytest.raises(cmzv.StorageError, match=r"level 4, weight 4 .* not taken in"):
        cmzv.merge(db, db=tmp_path / "own.db")


def test_a_build_that_does_not_fit_suggests_it(tmp_path, command, monkeypatch):
    line = "build", "--level", 2, "--weight", 14, "--db", tmp_path / "tables.db"
    status, _, err = command(*line, "--memory", "100M")
    assert status == 2 and "With --compact" in err
    usage = shutil.disk_usage(tmp_path)._replace(free=10**8)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    status, _, err = command(*line[:4], 11, *line[5:])
    assert status == 2 and "too full" in err and "With --compact it takes" in err
