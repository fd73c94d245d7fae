"""Kills, full disks, locks and other people's files: nothing stored is lost."""

import multiprocessing
import os
import shutil
import signal
import sqlite3
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest
from sample_tables import assert_tidy, content, sample, saved, sql, stored

from cmzv import StorageError
from cmzv.basis.table.layout import Table
from cmzv.db import connection, writer
from cmzv.db.errors import DamagedError, ReadOnlyError
from cmzv.db.store import Store

resource = pytest.importorskip("resource", reason="these faults are made by POSIX means")
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")

OLD, NEW, OTHER = sample(2, 4), sample(4, 3, 200), sample(3, 2)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(writer, "BATCH_BYTES", 30_000)
    monkeypatch.setattr(writer, "SWEEP_BYTES", 30_000)


@pytest.fixture
def path(tmp_path):
    return saved(tmp_path / "tables.db", OLD)


def started(action):
    child = multiprocessing.get_context("fork").Process(target=action, daemon=True)
    child.start()
    return child


def exit_code(child):
    child.join(120)
    return child.exitcode


def on_connect(hook):
    connect = connection.connect

    def hooked(*arguments):
        hook(opened := connect(*arguments))
        return opened

    return hooked


def die_past(size):
    """The system kills this process in the middle of the write that passes that size."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)


def test_a_kill_before_any_commit_leaves_the_old_table_or_the_new(path):
    before = sample(4, 3, 200, seed=1)
    original, outcomes = saved(path, before).read_bytes(), set()
    for fatal in count():

        def work(fatal=fatal):
            steps = count()

            def trace(statement):
                if statement.startswith(("BEGIN EX", "COMMIT")) and next(steps) == fatal:
                    os.kill(os.getpid(), signal.SIGKILL)

            connection.connect = on_connect(lambda opened: opened.set_trace_callback(trace))
            Store(path).save(NEW, replace=True)

        path.write_bytes(original)
        if (code := exit_code(started(work))) == 0:
            break
        assert code == -signal.SIGKILL
        outcomes.add([content(OLD, before), content(OLD, NEW)].index(found := stored(path)))
        assert stored(saved(path, OTHER)) == found | content(OTHER)
        assert_tidy(path)
    assert outcomes == {0, 1}


@pytest.mark.parametrize("first", [False, True])
def test_a_kill_inside_a_commit_is_rolled_back(path, first):
    original = b"" if first else path.read_bytes()
    for room in range(1000, 100_000, 11_000):
        path.write_bytes(original)
        limit = len(original) + room
        child = started(lambda limit=limit: (die_past(limit), saved(path, NEW)))
        assert exit_code(child) == -signal.SIGXFSZ
        kept = {} if first else content(OLD)
        assert stored(path) == kept
        assert stored(saved(path, NEW)) == kept | content(NEW)
        assert_tidy(path)


def test_ctrl_c_stores_nothing_and_holds_no_lock(path):
    def rows():
        yield from list(NEW.rows())[:-1]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        saved(path, Table(NEW.info, rows))
    assert stored(saved(path, OTHER)) == content(OLD, OTHER)
    assert_tidy(path)


@pytest.mark.parametrize("spare_bytes", [0, 56_000, 90_000])
def test_a_full_disk_is_named_and_the_space_given_back(path, monkeypatch, spare_bytes):
    pages, spare_pages = (size // writer.PAGE_BYTES for size in (path.stat().st_size, spare_bytes))
    limit = on_connect(lambda c: c.execute(f"PRAGMA max_page_count = {pages + spare_pages}"))
    with monkeypatch.context() as patch, pytest.raises(StorageError, match="the disk is full"):
        patch.setattr(connection, "connect", limit)
        saved(path, NEW)
    assert stored(path) == content(OLD)
    assert path.stat().st_size <= (pages + 4) * writer.PAGE_BYTES
    assert_tidy(path)


def test_a_long_save_stops_before_the_last_free_byte(path, monkeypatch):
    capacity = path.stat().st_size + 90_000
    monkeypatch.setattr(
        shutil, "disk_usage", lambda _: SimpleNamespace(free=capacity - path.stat().st_size)
    )
    with pytest.raises(StorageError, match="too full"):
        saved(path, NEW)
    assert stored(path) == content(OLD)
    assert_tidy(path)


def test_a_quota_is_named(path):
    def work():
        size = path.stat().st_size + 60_000
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
        with pytest.raises(StorageError, match="quota is full"):
            saved(path, NEW)

    assert exit_code(started(work)) == 0
    assert stored(path) == content(OLD)


def test_lack_of_room_is_seen_beforehand(path):
    with Store(path) as store:
        store.require_room(1000)
        with pytest.raises(StorageError, match="too full"):
            store.require_room(10**20)


@pytest.fixture
def public_path():
    """Outside pytest's own folder, which only its owner may enter."""
    folder = Path(tempfile.mkdtemp())
    yield saved(folder / "tables.db", OLD)
    folder.chmod(0o700)
    shutil.rmtree(folder)


def as_ordinary_user(action):
    """Root ignores permissions, so there the child process gives that up."""

    def work():
        if os.getuid() == 0:
            os.setgid(65534)
            os.setuid(65534)
        action()

    assert exit_code(started(work)) == 0


@pytest.mark.parametrize(("file_mode", "folder_mode"), [(0o444, 0o777), (0o666, 0o555)])
def test_a_read_only_database_answers_and_refuses_writes(public_path, file_mode, folder_mode):
    def work():
        assert stored(public_path) == content(OLD)
        with pytest.raises(ReadOnlyError, match=r"read-only.*--db"):
            Store(public_path).require_room()
        with pytest.raises(ReadOnlyError, match=r"read-only.*--db"):
            saved(public_path, NEW)

    public_path.chmod(file_mode)
    public_path.parent.chmod(folder_mode)
    original = public_path.read_bytes()
    as_ordinary_user(work)
    assert public_path.read_bytes() == original
    assert_tidy(public_path)


def test_forbidden_places_are_named(public_path):
    def work():
        with pytest.raises(StorageError, match="cannot use the database"):
            stored(public_path)
        with pytest.raises(ReadOnlyError):
            saved(public_path.parent / "new" / "tables.db", NEW)

    public_path.chmod(0o000)
    public_path.parent.chmod(0o555)
    as_ordinary_user(work)


def test_an_interrupted_write_that_cannot_be_undone_is_not_read(public_path):
    def work():
        with pytest.raises(ReadOnlyError, match="interrupted"):
            stored(public_path)

    size = public_path.stat().st_size
    assert exit_code(started(lambda: (die_past(size), saved(public_path, NEW)))) < 0
    for name in public_path.parent.iterdir():
        name.chmod(0o444)
    public_path.parent.chmod(0o555)
    as_ordinary_user(work)


def test_builds_at_once_on_a_new_file(tmp_path):
    path, tables = tmp_path / "tables.db", [OLD, NEW, OTHER]
    children = [started(lambda k=k: saved(path, *tables[k:], *tables[:k])) for k in (0, 1, 1, 2)]
    assert list(map(exit_code, children)) == [0] * 4
    assert stored(path) == content(*tables)
    assert_tidy(path)


def test_others_read_and_write_during_a_save(path):
    context = multiprocessing.get_context("fork")
    halfway, go_on = context.Event(), context.Event()

    def rows():
        *most, last = NEW.rows()
        yield from most
        halfway.set()
        assert go_on.wait(120)
        yield last

    child = started(lambda: saved(path, Table(NEW.info, rows)))
    assert halfway.wait(120)
    assert sql(path, "SELECT count(DISTINCT row_set) FROM packed_rows") == [(2,)]
    assert sql(path, "SELECT DISTINCT level FROM rewrites") == [(2,)]
    assert stored(saved(path, OTHER)) == content(OLD, OTHER)
    go_on.set()
    assert exit_code(child) == 0
    assert stored(path) == content(OLD, OTHER, NEW)
    assert_tidy(path)


def test_a_save_whose_rows_were_removed_does_not_appear(path):
    def rows():
        *most, last = NEW.rows()
        yield from most
        for claim in path.parent.glob("*-writing-*"):
            claim.unlink()
        saved(path, OTHER)
        yield last

    with pytest.raises(StorageError, match="removed rows"):
        saved(path, Table(NEW.info, rows))
    assert stored(path) == content(OLD, OTHER)


def test_a_lock_is_waited_for_but_not_for_ever(path, monkeypatch):
    with closing(sqlite3.connect(path, isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        with monkeypatch.context() as patch:
            patch.setattr(connection, "READER_PATIENCE", 0)
            patch.setattr(connection, "WRITER_PATIENCE", 0)
            for attempt in (stored, lambda path: saved(path, NEW)):
                with pytest.raises(StorageError, match="locked"):
                    attempt(path)
        waiting = threading.Event()
        monkeypatch.setattr(time, "sleep", lambda _: waiting.set())
        with ThreadPoolExecutor(1) as pool:
            result = pool.submit(lambda: stored(saved(path, NEW)))
            assert waiting.wait(120)
            holder.rollback()
            assert result.result() == content(OLD, NEW)


def database(*statements):
    return lambda path: [sql(path, statement) for statement in statements]


def cut_database(path):
    database("CREATE TABLE notes AS SELECT zeroblob(20000)")(path)
    path.write_bytes(path.read_bytes()[:8192])


def database_in_use(journal_mode):
    """A copy of the files of a program that is in the middle of its work."""

    def make(path):
        with (
            tempfile.TemporaryDirectory() as folder,
            closing(sqlite3.connect(Path(folder, path.name), isolation_level=None)) as busy,
        ):
            busy.execute(f"PRAGMA journal_mode = {journal_mode}")
            busy.execute("PRAGMA cache_size = 1")
            busy.execute("CREATE TABLE notes (text)")
            busy.execute("BEGIN")
            busy.execute("INSERT INTO notes VALUES (zeroblob(200000))")
            shutil.copytree(folder, path.parent, dirs_exist_ok=True)

    return make


@pytest.mark.parametrize(
    "make",
    [
        lambda path: path.write_text("my thesis\n" * 1000),
        lambda path: path.write_text("notes"),
        lambda path: path.write_text("\n"),
        database("CREATE TABLE tables (level, weight)"),
        database("PRAGMA application_id = 7"),
        database("PRAGMA journal_mode = WAL", "CREATE TABLE notes (text)"),
        cut_database,
        database_in_use("DELETE"),
        database_in_use("WAL"),
    ],
)
def test_a_file_that_is_not_ours_is_left_untouched(tmp_path, make):
    make(path := tmp_path / "theirs.db")
    assert_refused_untouched(path, "not a cmzv database")


def test_a_newer_format_is_left_untouched(path):
    sql(path, "PRAGMA user_version = 1000")
    assert_refused_untouched(path, "format 1000.*upgrade cmzv")


def assert_refused_untouched(path, message):
    files = {name: name.read_bytes() for name in path.parent.iterdir()}
    with Store(path) as store:
        for attempt in (
            store.keys,
            store.require_room,
            lambda: store.info(2, 4),
            lambda: store.save(NEW),
            lambda: store.save(NEW, replace=True),
        ):
            with pytest.raises(StorageError, match=message) as refusal:
                attempt()
            assert not isinstance(refusal.value, DamagedError)
    assert {name: name.read_bytes() for name in path.parent.iterdir()} == files


def test_a_path_that_is_no_file_is_refused(path):
    os.mkfifo(pipe := path.parent / "pipe")
    for place in (path.parent, pipe, path / "inside.db", path.parent / ("long" * 100)):
        for attempt in (stored, lambda place: saved(place, NEW)):
            with pytest.raises(StorageError, match="cannot use the database"):
                attempt(place)
