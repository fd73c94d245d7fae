"""`build`: tables on request."""

from math import inf
from pathlib import Path

from cmzv._errors import CmzvError
from cmzv.basis.running.costs import compact_keys, foundations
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
    compact: bool = False,
    depth: int | None = None,
) -> None:
    """Build and store the table of this level and weight, and those it rests on.

    `force` builds stored ones again, which mends them. `jobs` is the number of cores and `memory`
    the bytes to use; both default to what the machine has. With `scheduler`, the address of a Dask
    scheduler, its workers share the work. A long build that is killed resumes when run again.

    With `compact`, only the columns are stored from which the coaction gives the others, exactly.
    Without it, stored compact tables are completed. With `depth`, no table is built: the coaction's
    work for the values up to that depth is done and kept.
    """
    require_table_key(level, weight)
    if jobs is not None and jobs < 1:
        raise CmzvError("the number of jobs must be at least 1")
    jobs = min(jobs or available_cores(), 4 * available_cores())
    with Tables(db) as tables:
        if depth is not None:
            if compact or force or scheduler:
                raise CmzvError("--depth does not go with --compact, --force or --scheduler")
            from cmzv.reduction.coaction_source import build_depth

            tables.store.require_room()
            build_depth(tables, level, weight, depth, jobs)
            return
        keys = foundations(level, weight) if force else tables.missing(level, weight, not compact)
        if keys:
            builder = Builder(tables.store, tables.stored, tables.store.save, jobs, force=force)
            builder.memory = inf if memory is None else memory
            builder.compact = compact_keys(keys) if compact else ()
            builder.require_room(keys)
            builder.build(keys, scheduler)
