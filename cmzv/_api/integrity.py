"""Trusting tables: `verify` re-checks the stored ones, and `merge` those of another database."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cmzv import _progress
from cmzv._errors import CmzvError, LimitError, StorageError
from cmzv.algebra.numbers.cyclotomic import divisors
from cmzv.basis.construction import check
from cmzv.basis.running.costs import Key, foundations, table_cost
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.table.bounds import dimension_bounds
from cmzv.basis.table.layout import CheckError, Table
from cmzv.db.errors import DamagedError
from cmzv.db.store import Store
from cmzv.reduction.building import in_order, machine_memory
from cmzv.reduction.tables import Tables, require_table_key


def verify(
    level: int | None = None,
    weight: int | None = None,
    *,
    exact: bool = False,
    db: str | Path | None = None,
) -> list[dict[str, Any]]:
    """Check the stored tables, or those of one level or weight, by relations and numerically.

    The relations are checked modulo a fresh prime or, with `exact`, over the rationals. Each row
    has `level`, `weight` and `problem`, which is None for a sound table. A table above a damaged
    one of its level cannot be checked, and has that as its problem.
    """
    with Store(db) as store:
        stored = sorted(store.keys())
        asked = [(n, w) for n, w in stored if level in (None, n) and weight in (None, w)]
        needed = [(n, w) for n, w in stored if any(n == m and w <= top for m, top in asked)]
        problems: dict[Key, str | None] = {}
        with _progress.task("verifying", len(needed)) as advance:
            for n, w in needed:
                unsound = [k for k in range(1, w) if problems.get((n, k), "missing")]
                problems[n, w] = (
                    f"it rests on the table of weight {unsound[0]}, which is damaged or missing"
                    if unsound
                    else _problem([store] * w, n, exact and (n, w) in asked)
                )
                advance(1)
    return [
        {"level": n, "weight": w, "problem": problem}
        for (n, w), problem in problems.items()
        if (n, w) in asked or problem
    ]


def merge(file: str | Path, *, db: str | Path | None = None) -> list[dict[str, int]]:
    """Take in the tables of another database that are missing here, and list them.

    Each is verified against the tables here first. One that fails ends the merge with an error;
    those taken in before it stay.
    """
    if not Path(file).is_file():
        raise StorageError(f"there is no file {file} to merge")
    with Tables(db) as tables, Store(file) as other:
        here = tables.store
        keys = sorted(set(other.keys()) - set(here.keys()))
        for key in keys:
            require_table_key(*key)
        for level, weight in in_order(keys):
            for key in foundations(level, weight)[:-1]:
                tables.info(*key)
            problem = _problem([here] * (weight - 1) + [other], level, exact=False)
            problem = problem or _unshared_generator(other.table(level, weight), here)
            if problem:
                raise StorageError(
                    f"the table of level {level}, weight {weight} in {file} is damaged, "
                    f"and was not taken in: {problem}"
                )
            with _progress.task(f"storing level {level}, weight {weight}"):
                here.save(other.table(level, weight))
    return [{"level": level, "weight": weight} for level, weight in keys]


def _problem(stores: Sequence[Store], level: int, exact: bool) -> str | None:
    """What is wrong with the table of the last weight. Weight k is read from the k-th store."""
    weight = len(stores)
    if table_cost(level, weight).disk / (1 if exact else 4) > machine_memory():
        raise LimitError(f"level {level}, weight {weight} is too large to check on this machine")
    try:
        *lower, table = (store.table(level, w) for w, store in enumerate(stores, start=1))
        if table.info.bound != dimension_bounds(level, weight)[weight]:
            return "its bound is wrong"
        if table.info.dimension > table.info.bound:
            return "its dimension is above the bound"
        check(table, LoadedTables(lower), exact=exact)
    except (CheckError, DamagedError) as error:
        return str(error).partition("; mend it")[0]
    except StorageError:
        raise
    except CmzvError as error:
        return f"a generator cannot be read: {error}"
    return None


def _unshared_generator(table: Table, here: Store) -> str | None:
    """Answers are canonical only if a level keeps the generators of its least divisors."""
    level, weight = table.info.level, table.info.weight
    own = {generator.name for generator in table.info.generators} | {"pi"}
    for divisor in (d for d in divisors(level)[:-1] if d <= 4):
        for generator in here.table(divisor, weight).info.generators:
            if generator.name not in own:
                return f"it lacks the generator {generator.name}, which level {divisor} has here"
    return None
