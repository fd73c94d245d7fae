"""The commands about one level's tables."""

from typing import Any

import click

import cmzv
from cmzv.cli.console import Console
from cmzv.cli.options import (
    basis_option,
    db_option,
    json_option,
    level_option,
    memory_size,
    to_option,
    weight_option,
)

depth_option = click.option(
    "--depth", type=int, metavar="D", help="Only the values up to this depth, by the coaction."
)

_DIMS = ("weight", "dimension", "bound", "generators", "standard", "motivic")


@click.command()
@level_option
@weight_option
@click.option("--force", is_flag=True, help="Build again what is stored, to mend a damaged table.")
@click.option("--compact", is_flag=True, help="Store only the columns that the coaction needs.")
@depth_option
@click.option("--jobs", type=click.IntRange(1), metavar="J", help="Cores to use. Default: all.")
@click.option("--memory", type=memory_size, metavar="SIZE", help="Memory to use, such as 8G.")
@click.option("--scheduler", metavar="ADDRESS", help="Work on the Dask cluster at this address.")
@db_option
@click.pass_obj
def build(console: Console, /, level: int, weight: int, **options: Any) -> None:
    """Build and store a table, and those it rests on.

    \b
    Example:
      cmzv build --level 4 --weight 6
    """
    cmzv.build(level, weight, **options)
    depth = options["depth"]
    what = "table" if depth is None else f"work through depth {depth}"
    console.note(f"The {what} of level {level}, weight {weight} is stored.")


@click.command()
@level_option
@weight_option
@click.option("--standard", is_flag=True, help="Add the generators that standard relations leave.")
@click.option("--motivic", is_flag=True, help="Add how many are motivically independent.")
@click.option("--plot", metavar="FILE", help="Also draw generators by weight. Needs matplotlib.")
@json_option
@db_option
@click.pass_obj
def dims(console: Console, /, as_json: bool, **options: Any) -> None:
    """Dimensions, generators and bounds, up to a weight.

    \b
    Example:
      cmzv dims --level 4 --weight 5 --standard
    """
    rows = cmzv.dims(**options)
    if as_json:
        console.json(rows)
    else:
        console.table(rows, [column for column in _DIMS if column in rows[0]])
    if options["motivic"]:
        console.note(_verdict([r["weight"] for r in rows if r["motivic"] < r["generators"]]))


def _verdict(dependent: list[int]) -> str:
    if not dependent:
        return "The generators are motivically independent: no relation is missing."
    return (
        f"The generators are motivically dependent: a relation of weight {dependent[0]} is missing."
    )


@click.command()
@level_option
@weight_option
@depth_option
@click.option("--digits", default=20, show_default=True, metavar="D", help="Digits of each value.")
@json_option
@db_option
@click.pass_obj
def basis(console: Console, /, as_json: bool, **options: Any) -> None:
    """The generators and monomials of a table, with their values.

    \b
    Example:
      cmzv basis --level 4 --weight 3
    """
    found = cmzv.basis_of(**options)
    if as_json:
        console.json(found)
        return
    for heading in ("generators", "monomials"):
        console.answer(f"{heading} ({len(found[heading])}):")
        for entry in found[heading]:
            console.answer(f"  {entry['name']} = {entry['value']}")


@click.command()
@level_option
@weight_option
@depth_option
@to_option
@basis_option
@db_option
@click.pass_obj
def export(console: Console, /, to: str | None, **options: Any) -> None:
    """Write a table for another system.

    \b
    Example:
      cmzv export --level 2 --weight 6 --to form > level2.h
    """
    for piece in cmzv.export(to=to or "text", **options):
        console.write(piece)


@click.command()
@level_option
@weight_option
@json_option
@db_option
@click.pass_obj
def discover(console: Console, /, level: int, weight: int, as_json: bool, db: str | None) -> None:
    """Relations that the standard ones do not imply.

    \b
    Example:
      cmzv discover --level 8 --weight 2
    """
    found = cmzv.discover(level, weight, db=db)
    if as_json:
        console.json(found)
        return
    console.answer(
        f"generators: {found['standard']} by the standard relations, "
        f"{found['generators']} with rearrangements"
    )
    for relation in found["relations"]:
        console.answer(f"{relation['zero']} = 0\n  from {relation['origin']}")


COMMANDS = [build, dims, basis, export, discover]
