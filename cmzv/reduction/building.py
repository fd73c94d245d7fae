"""Builds tables in order, within the memory and the cores allowed."""

import hashlib
import shutil
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np

from cmzv import _progress
from cmzv._errors import LimitError, StorageError
from cmzv.algebra.numbers.cyclotomic import factorisation
from cmzv.basis.construction import completed_table, construct, inherited_generators
from cmzv.basis.running.columns import Resources
from cmzv.basis.running.costs import (
    Cost,
    compact_keys,
    foundations,
    size_text,
    table_cost,
    total_cost,
)
from cmzv.basis.running.executor import Executor, LocalExecutor, open_executor
from cmzv.basis.running.machine import available_cores, machine_memory
from cmzv.basis.running.scratch import Scratch
from cmzv.basis.table.layout import Key, Table
from cmzv.db.errors import ReadOnlyError
from cmzv.db.store import Store

_THREADED_SECONDS = 1  # below this, threads cost more than they save
_RESUMABLE_SECONDS = 10
_BATCH_BYTES = 5.5e8
_RECENT_BYTES = 2e7


def _batch_bytes(cost: Cost) -> float:
    """Each batch reads the lower tables again, so it should not be of a few columns."""
    return _BATCH_BYTES * max(1, cost.column_memory / 25e6)


def in_order(keys: Sequence[Key]) -> list[Key]:
    """Each table after those of them that it rests on.

    The cheaper ones go first, so that a long build that is stopped leaves as many as it can.
    """
    graph = nx.DiGraph()
    for level, weight in {key for top in keys for key in foundations(*top)}:
        graph.add_node((level, weight))
        below = [(level // p, weight) for p, _ in factorisation(level)] + [(level, weight - 1)]
        graph.add_edges_from((key, (level, weight)) for key in below if key[1])
    order = nx.lexicographical_topological_sort(graph, lambda key: table_cost(*key).core_seconds)
    return [key for key in order if key in keys]


@dataclass
class Builder:
    """`table` gives one that is built, and `save` keeps a new one, in the store if it can."""

    store: Store
    table: Callable[[int, int], Table]
    save: Callable[[Table], None]
    jobs: int
    memory: float = inf
    force: bool = False
    compact: Collection[Key] = ()
    _recent: dict[Key, Table] = field(default_factory=dict, init=False)

    def require_fit(self, keys: Sequence[Key]) -> Cost:
        cost, self.memory = total_cost(keys, self.compact), min(self.memory, machine_memory())
        if cost.least_memory(1) > self.memory:
            level, weight = max(keys)
            raise LimitError(
                f"the table of level {level}, weight {weight} is too large for the "
                f"{size_text(self.memory)} of memory at hand: it takes {cost.describe(1)}"
                + self._way_out(keys)
            )
        while cost.least_memory(self.jobs) > self.memory:
            self.jobs -= 1
        return cost

    def require_room(self, keys: Sequence[Key]) -> None:
        """The build's work lies beside the database until it is turned into its rows."""
        cost = self.require_fit(keys)
        self.store.require_room()
        try:
            self.store.require_room(int(cost.disk + cost.scratch))
        except StorageError as error:
            raise StorageError(f"{error}{self._way_out(keys)}") from None

    def _way_out(self, keys: Sequence[Key]) -> str:
        """What to add to the refusal of a build that does not fit."""
        cost = total_cost(keys, compact_keys(keys))
        if self.compact or cost.core_seconds == inf:
            return ""
        verb = "takes" if cost.least_memory(1) <= self.memory else "would still take"
        return f". With --compact it {verb} {cost.describe(1)}"

    def build(self, keys: Sequence[Key], scheduler: str | None = None) -> None:
        cost, (level, weight) = self.require_fit(keys), max(keys)
        title = f"building level {level}, weight {weight} ({cost.describe(self.jobs)})"
        serial = LocalExecutor(1)
        # Once glibc has freed a block this large, it reuses smaller ones instead of unmapping them.
        np.empty(30 << 20, dtype=np.uint8)
        with (
            open_executor(self.jobs, scheduler) as executor,
            _progress.task(title, cost.core_seconds) as advance,
        ):
            for key in in_order(keys):
                own = table_cost(*key, key in self.compact)
                if own.parallel_seconds < _THREADED_SECONDS and not (
                    scheduler and key == (level, weight)
                ):
                    with serial.blas.limit(limits=1):
                        self._build_one(*key, own, serial)
                else:
                    self._build_one(*key, own, executor)
                advance(own.core_seconds)

    def _build_one(self, level: int, weight: int, cost: Cost, executor: Executor) -> None:
        lower = [self._lower(level, w) for w in range(1, weight)]
        inherited = inherited_generators(self.table, level, weight)
        identity, compact = (
            repr(([t.info for t in lower], inherited)),
            (level, weight) in self.compact,
        )
        with self._scratch(level, weight, identity, cost) as scratch:
            # Another process may have finished it while this one waited.
            stored = None if self.force else self.store.info(level, weight)
            if stored and (compact or not stored.compact):
                return
            spare = (self.memory - cost.shared_memory) / (2 * self.jobs)
            resources = Resources(executor, scratch, int(min(spare, _batch_bytes(cost))))
            if stored:
                table = completed_table(self.store.table(level, weight), lower, resources)
            else:
                table = construct(level, weight, lower, inherited, resources, compact)
            with _progress.task("storing"):
                if stored or self.force:
                    self.store.save(table, replace=True)
                else:
                    self.save(table)
            if scratch.in_memory and cost.disk < _RECENT_BYTES:
                self._recent[level, weight] = table

    def _lower(self, level: int, weight: int) -> Table:
        """A small table that was just built need not be read back.

        It takes the stored description, whose text names the folder of a resumable build.
        """
        stored, recent = self.table(level, weight), self._recent.get((level, weight))
        return (
            replace(recent, info=stored.info) if recent and recent.info == stored.info else stored
        )

    @contextmanager
    def _scratch(self, level: int, weight: int, identity: str, cost: Cost) -> Iterator[Scratch]:
        """A folder beside the database for a long build. It goes once the table is stored."""
        root = Path(f"{self.store.path}.build")
        is_resumable = False
        if cost.core_seconds >= _RESUMABLE_SECONDS:
            with suppress(OSError, ReadOnlyError):
                self.store.require_room()
                root.mkdir(exist_ok=True)
                is_resumable = True
        if not is_resumable:
            yield Scratch()
            return
        from filelock import FileLock

        name = f"level-{level}-weight-{weight}"
        folder = root / name / hashlib.sha256(identity.encode()).hexdigest()[:16]
        try:
            with FileLock(root / f"{name}.lock"):
                yield Scratch(folder)
                shutil.rmtree(root / name, ignore_errors=True)
        except OSError as error:
            raise StorageError(
                f"cannot keep the build's work in {root}: {error.strerror}. The stored tables are "
                "intact, and the build resumes when run again"
            ) from error
        with suppress(OSError):
            (root / f"{name}.lock").unlink(missing_ok=True)
            root.rmdir()


@contextmanager
def temporarily_full(table: Table, lower: Sequence[Table]) -> Iterator[Table]:
    """A compact table with all its columns, which lie in a temporary folder."""
    cost, jobs = table_cost(table.info.level, table.info.weight), available_cores()
    with TemporaryDirectory(prefix="cmzv-") as folder:
        if (free := shutil.disk_usage(folder).free) < cost.disk:
            raise LimitError(
                f"all columns of level {table.info.level}, weight {table.info.weight} take about "
                f"{size_text(cost.disk)}, and the temporary folder has {size_text(free)}; "
                "set $TMPDIR to a larger one"
            )
        with open_executor(jobs if cost.parallel_seconds >= _THREADED_SECONDS else 1) as executor:
            resources = Resources(
                executor,
                Scratch(Path(folder)),
                int(min(machine_memory() / 4 / jobs, _batch_bytes(cost))),
            )
            full = completed_table(table, lower, resources)
        yield full
