"""The same table, however the build goes."""

import subprocess
import sys
from collections import Counter
from contextlib import suppress
from itertools import chain

import distributed
import pytest
from flint import acb, arb

import cmzv
from cmzv._precision import current_precision
from cmzv.basis import construction
from cmzv.basis.checks import numerical
from cmzv.basis.compact.expansion import _Expander
from cmzv.basis.construction import solve_and_check
from cmzv.basis.modular.residues import PRIME_LIMIT, primes_below
from cmzv.basis.running.columns import Resources
from cmzv.basis.running.costs import foundations
from cmzv.basis.solver import triangular
from cmzv.basis.solver.lifting import Lifter
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.solver.solving import Problem
from cmzv.db.store import Store
from cmzv.reduction import building


def contents(db, level, weight):
    with Store(db) as store:
        table = store.table(level, weight)
        return table.info, list(table.rows())


def local(level, weight):
    cmzv.build(level, weight)
    return contents(None, level, weight)


def problem(level, weight):
    cmzv.build(level, weight)
    with Store() as store:
        lower = LoadedTables([store.table(level, w) for w in range(1, weight)])
        inherited = store.table(1, weight).info.generators if level > 1 else ()
    return Problem(level, weight, lower, inherited)


@pytest.mark.parametrize(("level", "weight", "prime"), [(1, 12, 11), (2, 7, 7), (1, 10, 5)])
def test_an_unlucky_prime_changes_nothing(level, weight, prime):
    info, rows = local(level, weight)
    assert any(column.denominator % prime == 0 for column in info.columns)
    primes = chain([prime], primes_below(PRIME_LIMIT))
    table = solve_and_check(problem(level, weight), Resources(), primes)
    assert (table.info, list(table.rows())) == (info, rows)


def test_the_prime_does_not_show_in_the_table():
    table = solve_and_check(problem(2, 7), Resources(), primes_below(900_000))
    assert (table.info, list(table.rows())) == local(2, 7)


def test_a_wrongly_solved_table_is_not_stored(tmp_path, monkeypatch):
    cmzv.build(2, 4, db=(db := tmp_path / "tables.db"))
    lift = Lifter.lift

    def spoiled(self, requests):
        columns = lift(self, requests)
        columns[0].fields[-1, -1] ^= 1
        return columns

    monkeypatch.setattr(Lifter, "lift", spoiled)
    with pytest.raises(cmzv.CmzvError, match="passed its checks"):
        cmzv.build(2, 5, db=db)
    assert max(row["weight"] for row in cmzv.status(db=db)) == 4


def test_another_process_threads_and_little_memory_give_the_same_table(tmp_path, monkeypatch):
    line = ["-m", "cmzv", "build", "--level", "6", "--weight", "3", "--db", tmp_path / "a.db"]
    subprocess.run([sys.executable, *line], check=True)
    monkeypatch.setattr(building, "_THREADED_SECONDS", 0)
    monkeypatch.setattr(building, "_BATCH_BYTES", 1)
    cmzv.build(6, 3, jobs=3, db=tmp_path / "b.db")
    assert contents(tmp_path / "a.db", 6, 3) == contents(tmp_path / "b.db", 6, 3) == local(6, 3)


def test_too_little_memory_is_refused_before_any_work(tmp_path, command):
    db = tmp_path / "tables.db"
    status, _, err = command("build", "--level", 4, "--weight", 8, "--memory", "300M", "--db", db)
    assert status == 2 and "too large" in err and "memory" in err
    assert not db.exists()


KILLED_BUILD = """
import os, sys
import cmzv
from cmzv.reduction import building
from cmzv.basis import construction
from cmzv.basis.running.scratch import Scratch

construction.uses_coaction = lambda *_: sys.argv[2] != "columns"
building._RESUMABLE_SECONDS, building._BATCH_BYTES = 0, 1
save, saved = Scratch.save, []

def save_then_die(self, name, *arguments):
    save(self, name, *arguments)
    saved.append(name)
    if sum(name.startswith(sys.argv[2]) for name in saved) == 2:
        os._exit(9)

Scratch.save = save_then_die
cmzv.build(3, 5, jobs=1, db=sys.argv[1])
"""


@pytest.mark.parametrize("stage", ["block", "columns", "columns-expanded"])
def test_a_killed_build_resumes(tmp_path, monkeypatch, stage):
    """Every table but the one whose columns are all lifted is compact at first."""
    done = Counter()
    factorise, lift, expand = triangular.factorise_block, Lifter.lift, _Expander.expand

    def counted_expand(self, places):
        done["columns-expanded"] += len(places)
        return expand(self, places)

    def counted_factorise(prime, block):
        done["block"] += 1
        return factorise(prime, block)

    def counted_lift(self, requests):
        done["columns"] += len(requests)
        return lift(self, requests)

    expected, work = local(3, 5), []
    monkeypatch.setattr(building, "_RESUMABLE_SECONDS", 0)
    monkeypatch.setattr(triangular, "factorise_block", counted_factorise)
    monkeypatch.setattr(Lifter, "lift", counted_lift)
    monkeypatch.setattr(_Expander, "expand", counted_expand)
    monkeypatch.setattr(construction, "uses_coaction", lambda *_: stage != "columns")
    for db in tmp_path / "whole.db", tmp_path / "killed.db":
        cmzv.build(3, 4, db=db)
        cmzv.build(1, 5, db=db)
        if db.name == "killed.db":
            assert subprocess.run([sys.executable, "-c", KILLED_BUILD, db, stage]).returncode == 9
        done[stage] = 0
        cmzv.build(3, 5, jobs=1, db=db)
        work.append(done[stage])
        assert contents(db, 3, 5) == expected
    assert work[1] == work[0] - 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["killed.db", "whole.db"]


@pytest.mark.parametrize("moment", ["between runs", "during a run"])
@pytest.mark.parametrize("pattern", ["*.rows", "columns-*.npz", "*"])
def test_purged_scratch_files_are_made_again(tmp_path, monkeypatch, moment, pattern):
    cmzv.build(4, 2, db=(db := tmp_path / "tables.db"))
    cmzv.build(2, 3, db=db)
    check, purged = construction.check, []

    def purge_once(*arguments):
        if not purged:
            folder = next(tmp_path.glob("*.build/level-4-weight-3/*"))
            purged.extend(sorted(folder.glob(pattern))[:: 1 if pattern == "*" else 100])
            for path in purged:
                path.unlink()
            if moment == "between runs":
                raise KeyboardInterrupt
        check(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(building, "_RESUMABLE_SECONDS", 0)
        patch.setattr(construction, "check", purge_once)
        with suppress(KeyboardInterrupt):
            cmzv.build(4, 3, db=db)
        cmzv.build(4, 3, db=db)
    assert purged and contents(db, 4, 3) == local(4, 3)


class DieWhileLifting(distributed.WorkerPlugin):
    """The first worker that is about to lift columns dies with all that it holds."""

    def __init__(self, marker):
        self.marker = marker

    def transition(self, key, start, finish, **_):
        import os

        if finish == "executing" and str(key).startswith("lift"):
            try:
                self.marker.touch(exist_ok=False)
            except FileExistsError:
                return
            os._exit(1)


def test_a_cluster_that_loses_a_worker_gives_the_same_table(tmp_path):
    """Through the command, whose process has no Dask client but its own."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        client.register_plugin(DieWhileLifting(marker := tmp_path / "died"))
        line = ["build", "--level", "4", "--weight", "4", "--db", tmp_path / "cluster.db"]
        line += ["--scheduler", cluster.scheduler_address]
        for form in ["--compact"], []:  # the workers lift some columns, and then expand them all
            subprocess.run([sys.executable, "-m", "cmzv", *line, *form], check=True)
            assert bool(contents(tmp_path / "cluster.db", 4, 4)[0].compact) == bool(form)
    assert marker.exists()
    assert contents(tmp_path / "cluster.db", 4, 4) == local(4, 4)


@pytest.mark.parametrize("top", [(2, 3), (6, 2), (2, 12), (6, 6), (12, 5), (9, 3), (15, 3)])
def test_each_table_is_ordered_after_those_it_rests_on(top):
    keys = foundations(*top)
    order = building.in_order(keys[::-1])
    assert sorted(order) == sorted(keys)
    for place, key in enumerate(order):
        assert set(foundations(*key)) <= set(order[: place + 1])


def test_a_ball_too_wide_to_tell_is_computed_again(tmp_path, monkeypatch):
    integral, precisions = numerical.integral_of_forms, []

    def too_wide_at_first(*arguments):
        precisions.append(current_precision())
        return integral(*arguments) + acb(arb(0, 2.0**200 * (len(precisions) % 2)))

    monkeypatch.setattr(numerical, "integral_of_forms", too_wide_at_first)
    cmzv.build(1, 3, db=tmp_path / "tables.db")
    assert len(precisions) == 6 and precisions[-1] > precisions[-2]
