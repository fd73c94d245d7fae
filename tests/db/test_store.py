import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from sample_tables import assert_tidy, content, sample, saved, sql, stored

from cmzv import StorageError
from cmzv.basis.table.layout import Column, Table, TableGenerator
from cmzv.db import reader, writer
from cmzv.db.store import Store


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tables.db"


@pytest.mark.parametrize("batch", [1, 3000, writer.BATCH_BYTES])
def test_tables_come_back_as_saved(path, monkeypatch, batch):
    monkeypatch.setattr(writer, "BATCH_BYTES", batch)
    monkeypatch.setattr(reader, "READ_BYTES", batch)
    tables = [sample(4, 3), sample(1, 1, 0), sample(2, 1, 0), sample(3, 1, 2), sample(1, 6, 700)]
    assert stored(saved(path, *tables)) == content(*tables)
    with Store(path) as store:
        assert store.keys() == sorted(content(*tables))
        assert [(info.level, info.weight) for info in store.infos()] == store.keys()
        assert list(store.info(4, 3).ranks) == list(tables[0].info.ranks)
        assert all(store.row(4, 3, index) == row for index, row in tables[0].rows())
    assert_tidy(path)


def test_reading_creates_nothing_and_sees_later_tables(tmp_path):
    path = tmp_path / "new" / "a?b#c%20 é.db"
    with Store(path) as store:
        assert (store.keys(), store.infos(), store.info(4, 3)) == ([], [], None)
        with pytest.raises(StorageError, match="cmzv build --level 4 --weight 3"):
            store.table(4, 3)
        assert not list(tmp_path.iterdir())
        saved(path, sample(4, 3))
        assert store.info(4, 3) == sample(4, 3).info
        assert store.info(10**30, 3) is None
    assert_tidy(path)


def test_a_save_goes_to_the_file_that_now_has_the_path(path):
    first, second, third = sample(4, 3), sample(2, 4), sample(3, 2)
    with Store(path) as store:
        store.save(first)
        assert store.keys() == [(4, 3)]
        moved = path.rename(path.with_name("moved.db"))
        store.save(second)
        store.save(third)
        assert store.keys() == [(2, 4), (3, 2)]
    assert (stored(moved), stored(path)) == (content(first), content(second, third))


def test_the_path_is_the_argument_then_the_variable_then_the_data_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CMZV_DB", "variable.db")
    assert Store("argument.db").path == tmp_path / "argument.db"
    assert Store(None).path == tmp_path / "variable.db"
    monkeypatch.setenv("CMZV_DB", "")
    assert Store(None).path.parts[-2:] == ("cmzv", "tables.db")


def test_a_table_stays_unless_replaced_and_its_space_is_given_back(path, monkeypatch):
    monkeypatch.setattr(writer, "SWEEP_BYTES", 50_000)
    large, small, later = sample(4, 3, 2000), sample(4, 3), sample(2, 4)
    size = saved(path, large, later, small).stat().st_size
    assert stored(path) == content(large, later)
    with Store(path) as store:
        assert store.info(4, 3) == large.info
        store.save(small, replace=True)
        assert store.info(4, 3) == small.info
    assert stored(path) == content(small, later)
    assert path.stat().st_size < size / 2
    assert_tidy(path)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda rows: rows[:-1],
        lambda rows: rows[::-1],
        lambda rows: [*rows[:-1], rows[-2]],
        lambda rows: [*rows[:-1], (rows[-1][0], rows[-1][1][1:])],
    ],
)
def test_a_misshapen_table_is_not_stored(path, monkeypatch, spoil):
    monkeypatch.setattr(writer, "BATCH_BYTES", 5000)
    good = sample(4, 3)
    with Store(saved(path, good)) as store, pytest.raises(StorageError, match="was not stored"):
        store.save(Table(good.info, spoil(list(good.rows())).__iter__), replace=True)
    assert stored(path) == content(good)
    assert_tidy(path)


def test_rows_are_never_read_against_another_version_of_their_table(path, monkeypatch):
    monkeypatch.setattr(reader, "READ_BYTES", 1)
    table = sample(4, 3)
    halved = tuple(replace(c, denominator=2 * c.denominator) for c in table.info.columns)
    with Store(saved(path, table)) as store, Store(path) as other:
        rows = store.table(4, 3).rows()
        first = next(rows)
        other.save(table, replace=True)
        assert [first, *rows] == list(table.rows())
        other.save(Table(replace(table.info, columns=halved), table.rows), replace=True)
        with pytest.raises(StorageError, match="replaced"):
            store.row(4, 3, first[0])


def test_names_stay_text(path):
    name = "x'); DROP TABLE tables; -- \"\\ ζ\n"
    info = replace(
        sample(1, 2).info,
        generators=(TableGenerator(name, False),),
        columns=(Column(((name, 1),), False, 1, 1),),
        ranks={name: 1},
    )
    table = Table(info, [(1, b"\x01")].__iter__)
    assert stored(saved(path, table)) == content(table)
    assert sql(path, "SELECT g_equals FROM rewrites") == [(name,)]


def test_tables_stream_in_bounded_memory(path, monkeypatch):
    monkeypatch.setattr(writer, "BATCH_BYTES", 200_000)
    monkeypatch.setattr(reader, "READ_BYTES", 200_000)
    shape = sample(1, 11, 1)
    info = replace(shape.info, columns=(Column((("pi", 1),), False, 1, 20_000),))
    table = Table(info, lambda: ((index, bytes(20_000)) for index, _ in shape.rows()))
    tracemalloc.start()
    try:
        with Store(saved(path, table)) as store:
            size = sum(len(row) for _, row in store.table(1, 11).rows())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert size == 512 * 20_000
    assert peak < size / 5
    assert path.stat().st_size < 1.1 * size


def test_threads_share_a_store(path):
    tables = [sample(level, 3) for level in range(1, 7)]
    with Store(path) as store, ThreadPoolExecutor(3) as pool:

        def work(table):
            store.save(table)
            return all(store.row(table.info.level, 3, i) == row for i, row in table.rows())

        assert all(pool.map(work, tables))
    assert_tidy(path)


def test_a_look_up_imports_no_heavy_library(path):
    script = (
        "import sys; from cmzv.db.store import Store; Store(sys.argv[1]).row(1, 2, 1);"
        "print({'sqlite_utils', 'numpy', 'sympy'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, saved(path, sample(1, 2))]
    assert subprocess.check_output(command, text=True) == "set()\n"
