"""`build`: tables on request."""

from functools import partial
from math import inf
from pathlib import Path

from cmzv._errors import CmzvError
from cmzv.basis.running.costs import foundations
from cmzv.basis.running.machine import available_cores
from cmzv.reduction.building import Builder
from cmzv.reduction.tables import Tables, require_table_key


def build(
    level: int,
    weight: int,
    *,
    force: bool = False,
    jobs: int | None = None,
    memory: int | None = None,
    scheduler: str | None = None,
    db: str | Path | None = None,
) -> None:
    """Build and store the table of this level and weight, and those it rests on.

    `force` builds stored ones again, which mends them. `jobs` is the number of cores and `memory`
    the bytes to use; both default to what the machine has. With `scheduler`, the address of a Dask
    scheduler, its workers share the work. A long build that is killed resumes when run again.
    """
    require_table_key(level, weight)
    if jobs is not None and jobs < 1:
        raise CmzvError("the number of jobs must be at least 1")
    with Tables(db) as tables:
        keys = foundations(level, weight) if force else tables.missing(level, weight)
        if keys:
            jobs = min(jobs or available_cores(), 4 * available_cores())
            save = partial(tables.store.save, replace=force)
            limit = inf if memory is None else memory
            builder = Builder(tables.store, tables.table, save, jobs, limit, force)
            cost = builder.require_fit(keys)
            # The columns lie beside the database until they are turned into its rows.
            tables.store.require_room(int(2 * cost.disk))
            builder.build(keys, scheduler)
