"""What the tables hold: `dims`, `basis_of` and `status`."""

from itertools import islice
from pathlib import Path
from typing import Any

from cmzv.basis.table.layout import Powers, TableInfo
from cmzv.reduction.tables import Tables

_BEYOND_STANDARD = ("rearrangement", "doubling")


def dims(
    level: int,
    weight: int,
    *,
    standard: bool = False,
    motivic: bool = False,
    plot: str | Path | None = None,
    db: str | Path | None = None,
) -> list[dict[str, int]]:
    """For each weight up to `weight`: the `dimension`, the new `generators` and the `bound`.

    With `standard`, also the generators that the standard relations alone leave. With
    `motivic`, also how many of the generators are independent as motivic values: where all are, no
    relation is missing. `plot` names a picture to draw them in.
    """
    if plot is not None:
        from cmzv._api.plot import plot_generators, require_plot

        require_plot(plot)
    with Tables(db) as tables:
        # The highest first, so that one too large is refused before any is built.
        infos = [tables.info(level, w) for w in (weight, *range(1, weight + 1))][1:]
        counts = _motivic_counts(tables, level, weight) if motivic else []
    full = [_summary(info) | {"standard": standard_count(info)} for info in infos]
    if plot is not None:
        plot_generators(full, plot)
    rows = full if standard else [_summary(info) for info in infos]
    for row, count in zip(rows, counts, strict=False):
        row["motivic"] = count
    return rows


def _motivic_counts(tables: Tables, level: int, weight: int) -> list[int]:
    from cmzv.basis.coaction.motivic import motivic_counts
    from cmzv.reduction.coaction_source import AllTables

    return list(islice(motivic_counts(level, AllTables(tables)), weight))


def basis_of(
    level: int,
    weight: int,
    *,
    depth: int | None = None,
    digits: int = 20,
    db: str | Path | None = None,
) -> dict[str, list[dict[str, Any]]]:
    """The `generators` through this weight and the `monomials` of this weight.

    Each has its `name`, its numerical `value` as text, and its `weight`. With `depth`, only those
    are listed that the values up to that depth need.
    """
    from cmzv._api.numeric import numeric
    from cmzv.reduction.bases import bases_through

    with Tables(db) as tables:
        infos = bases_through(tables, level, weight, depth)

    def entry(monomial: Powers, own_weight: int) -> dict[str, Any]:
        name = "*".join(name if power == 1 else f"{name}**{power}" for name, power in monomial)
        return {"name": name, "weight": own_weight, "value": str(numeric(name, digits, db=db))}

    return {
        "generators": [entry(((g.name, g.power),), i.weight) for i in infos for g in i.generators],
        "monomials": [entry(column.monomial, weight) for column in infos[-1].columns],
    }


def status(*, db: str | Path | None = None) -> list[dict[str, Any]]:
    """A row for each stored table, as of `dims`, with `compact` and its relations' `ranks`."""
    with Tables(db) as tables:
        return [
            {**_summary(info), "compact": bool(info.compact), "ranks": dict(info.ranks)}
            for info in tables.store.infos()
        ]


def standard_count(info: TableInfo) -> int:
    return len(info.generators) + sum(info.ranks.get(family, 0) for family in _BEYOND_STANDARD)


def _summary(info: TableInfo) -> dict[str, int]:
    return {
        "level": info.level,
        "weight": info.weight,
        "dimension": info.dimension,
        "generators": len(info.generators),
        "bound": info.bound,
    }
