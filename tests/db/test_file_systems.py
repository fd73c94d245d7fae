"""The disks of clusters and of Windows networks."""

import errno
import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

import cmzv
from cmzv.db import connection

fcntl = pytest.importorskip("fcntl")


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_without_locks_look_ups_work_and_builds_are_refused(tmp_path, monkeypatch, command, code):
    def refuse(*_):
        raise OSError(code, "no locks")

    cmzv.build(1, 3, db=(db := tmp_path / "tables.db"))
    before = db.read_bytes()
    monkeypatch.setattr(fcntl, "lockf", refuse)
    # To SQLite, a lock that the system cannot give looks like this one.
    with closing(sqlite3.connect(db, isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        for place in db, tmp_path / "new.db":
            monkeypatch.setattr(connection, "_has_locks", {})
            assert command("reduce", "mzv(2,1) + mzv(3,1)", "--db", place)[:2] == (
                0,
                f"{cmzv.reduce('zeta(3) + pi**4/360')}\n",
            )
            status, _, err = command("build", "--level", 1, "--weight", 4, "--db", place)
            assert status == 2 and "no file locks" in err
    assert list(tmp_path.iterdir()) == [db] and db.read_bytes() == before


def test_a_network_path_has_no_host_in_its_uri(tmp_path):
    assert connection.uri(PureWindowsPath(r"\\server\share\a b.db")) == (
        "file:////server/share/a%20b.db"
    )
    assert connection.uri(PureWindowsPath(r"C:\data\a.db")) == "file:///C:/data/a.db"
    assert connection.uri(PurePosixPath("/data/a?.db")) == "file:///data/a%3F.db"
    # With its first folder for a host, a local path has the same form, which SQLite must take.
    disguised = connection.uri(PureWindowsPath(f"/{tmp_path}/a.db"))
    with closing(sqlite3.connect(disguised, uri=True)) as opened:
        opened.execute("CREATE TABLE t (x)")
    assert (tmp_path / "a.db").exists()
