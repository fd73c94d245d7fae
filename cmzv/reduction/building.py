"""Builds tables in order, within the memory and the cores allowed."""

import hashlib
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path

import networkx as nx
import numpy as np

from cmzv import _progress
from cmzv._errors import LimitError, StorageError
from cmzv.algebra.numbers.cyclotomic import factorisation
from cmzv.basis.construction import construct, inherited_generators
from cmzv.basis.running.costs import Cost, Key, foundations, size_text, table_cost, total_cost
from cmzv.basis.running.executor import Executor, LocalExecutor, open_executor
from cmzv.basis.running.machine import machine_memory
from cmzv.basis.running.scratch import Scratch
from cmzv.basis.solver.solving import Resources
from cmzv.basis.table.layout import Table
from cmzv.db.errors import ReadOnlyError
from cmzv.db.store import Store

_THREADED_SECONDS = 2  # below this, threads cost more than they save
_RESUMABLE_SECONDS = 30
_BATCH_BYTES = 1.25e9  # larger batches are no faster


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

    def require_fit(self, keys: Sequence[Key]) -> Cost:
        cost, self.memory = total_cost(keys), min(self.memory, machine_memory())
        if cost.least_memory(1) > self.memory:
            level, weight = max(keys)
            raise LimitError(
                f"the table of level {level}, weight {weight} is too large for the "
                f"{size_text(self.memory)} of memory at hand: it takes {cost.describe(1)}"
            )
        while cost.least_memory(self.jobs) > self.memory:
            self.jobs -= 1
        return cost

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
                own = table_cost(*key)
                if own.core_seconds < _THREADED_SECONDS and not (
                    scheduler and key == (level, weight)
                ):
                    with serial.blas.limit(limits=1):
                        self._build_one(*key, own, serial)
                else:
                    self._build_one(*key, own, executor)
                advance(own.core_seconds)

    def _build_one(self, level: int, weight: int, cost: Cost, executor: Executor) -> None:
        lower = [self.table(level, w) for w in range(1, weight)]
        inherited = inherited_generators(self.table, level, weight)
        identity = repr(([table.info for table in lower], inherited))
        with self._scratch(level, weight, identity, cost) as scratch:
            # Another process may have finished it while this one waited.
            if self.force or not self.store.info(level, weight):
                spare = (self.memory - cost.shared_memory) / (2 * self.jobs)
                resources = Resources(executor, scratch, int(min(spare, _BATCH_BYTES)))
                table = construct(level, weight, lower, inherited, resources)
                with _progress.task("storing"):
                    self.save(table)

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
