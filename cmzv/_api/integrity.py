"""Trusting tables: `verify` re-checks the stored ones, and `merge` those of another database."""

from pathlib import Path
from typing import Any

from cmzv import _progress
from cmzv._errors import CmzvError, LimitError, StorageError
from cmzv.basis.construction import check, check_generators, inherited_generators
from cmzv.basis.running.columns import Resources
from cmzv.basis.running.costs import foundations, table_cost
from cmzv.basis.running.executor import open_executor
from cmzv.basis.running.machine import available_cores, machine_memory
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.table.bounds import FULL_LEVELS, dimension_bounds
from cmzv.basis.table.layout import CheckError, Key
from cmzv.db.errors import DamagedError
from cmzv.db.reader import Reader
from cmzv.db.store import Store, untouched
from cmzv.reduction.building import in_order
from cmzv.reduction.tables import Tables, require_table_key


class _TooLargeError(LimitError):
    """Unlike other limits that a check meets, this is no fault of the table."""


def verify(
    level: int | None = None,
    weight: int | None = None,
    *,
    exact: bool = False,
    db: str | Path | None = None,
) -> list[dict[str, Any]]:
    """Check the stored tables, or those of one level or weight, by relations and numerically.

    The relations are checked modulo a fresh prime or, with `exact`, over the rationals, and then
    the generators must be those that a build chooses. Each row has `level`, `weight` and `problem`,
    which is None for a sound table. One that rests on a damaged table has that as its problem.
    """
    with Store(db) as store:
        stored = sorted(store.keys())
        asked = [(n, w) for n, w in stored if level in (None, n) and weight in (None, w)]
        # An exact check asks the divisors' tables for their generators.
        bases = {key for top in asked for key in foundations(*top) if exact or key[0] == top[0]}
        needed = [key for key in stored if key in bases]
        problems: dict[Key, str | None] = {}
        with _progress.task("verifying", len(needed)) as advance:
            for n, w in needed:
                wholly = exact and (n, w) in asked
                below = [key for key in foundations(n, w)[:-1] if wholly or key[0] == n]
                if unsound := [key for key in below if problems.get(key, "missing")]:
                    problems[n, w] = (
                        "it rests on the table of level {}, weight {}, which is damaged or missing"
                    ).format(*unsound[0])
                else:
                    problems[n, w] = _problem(store, store, (n, w), wholly, generators=wholly)
                advance(1)
    return [
        {"level": n, "weight": w, "problem": problem}
        for (n, w), problem in problems.items()
        if (n, w) in asked or problem
    ]


def merge(file: str | Path, *, db: str | Path | None = None) -> list[dict[str, int]]:
    """Take in the tables of another database that are missing here, and list them.

    Each is verified against the tables here first, and must have the generators that a build here
    chooses. One that fails ends the merge with an error; those taken in before it stay. The other
    database is only read.
    """
    if not Path(file).is_file():
        raise StorageError(f"there is no file {file} to merge")
    with Tables(db) as tables, untouched(file) as other:
        here = tables.store
        keys = sorted(set(other.keys()) - set(here.keys()))
        for key in keys:
            require_table_key(*key)
        for level, weight in in_order(keys):
            for key in foundations(level, weight)[:-1]:
                tables.info(*key)
            problem = _problem(other, here, (level, weight), exact=False, generators=True)
            if problem:
                raise StorageError(
                    f"the table of level {level}, weight {weight} in {file} is damaged, "
                    f"and was not taken in: {problem}"
                )
            with _progress.task(f"storing level {level}, weight {weight}"):
                here.save(other.table(level, weight))
    return [{"level": level, "weight": weight} for level, weight in keys]


def _problem(source: Reader, here: Reader, key: Key, exact: bool, generators: bool) -> str | None:
    """What is wrong with a table of `source`, given those that it rests on `here`."""
    level, weight = key
    try:
        table, lower = source.table(*key), [here.table(level, w) for w in range(1, weight)]
        cost = table_cost(level, weight, bool(table.info.compact))
        if cost.disk / (1 if exact else 4) > machine_memory():
            raise _TooLargeError(f"level {level}, weight {weight} is too large to check here")
        if table.info.bound != dimension_bounds(level, weight)[weight]:
            return "its bound is wrong"
        if (surplus := table.info.dimension - table.info.bound) and level in FULL_LEVELS:
            return f"it has a generator too {'many' if surplus > 0 else 'few'}, by the bound"
        check(table, LoadedTables(lower), exact=exact)
        if generators:
            inherited = inherited_generators(here.table, level, weight)
            with open_executor(available_cores()) as executor:
                check_generators(table, lower, inherited, Resources(executor))
    except (CheckError, DamagedError) as error:
        return str(error).partition("; mend it")[0]
    except (StorageError, _TooLargeError):
        raise
    except CmzvError as error:
        return f"a generator cannot be read: {error}"
    return None
