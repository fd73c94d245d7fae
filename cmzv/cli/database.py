"""The commands about the database as a whole."""

import click

import cmzv
from cmzv.cli.console import Console
from cmzv.cli.options import db_option, json_option


@click.command()
@json_option
@db_option
@click.pass_obj
def status(console: Console, /, as_json: bool, db: str | None) -> None:
    """List the stored tables.

    \b
    Example:
      cmzv status --db tables.db
    """
    rows = cmzv.status(db=db)
    if as_json:
        console.json(rows)
    elif rows:
        forms = [row | {"form": "compact" if row.get("compact") else "full"} for row in rows]
        extra = ["form"] * any(row.get("compact") for row in rows)
        console.table(forms, ["level", "weight", "dimension", "bound", "generators", *extra])
    else:
        console.note("No table is stored yet.")


@click.command()
@click.option("--level", type=int, metavar="N", help="Only this level.")
@click.option("--weight", type=int, metavar="W", help="Only this weight.")
@click.option("--exact", is_flag=True, help="Over the rationals, not modulo a fresh prime.")
@db_option
@click.pass_obj
def verify(
    console: Console, /, level: int | None, weight: int | None, exact: bool, db: str | None
) -> None:
    """Check the stored tables against the relations, and numerically.

    A damaged table is named, and the exit status is 2.

    \b
    Example:
      cmzv verify --level 4 --exact
    """
    rows = cmzv.verify(level, weight, exact=exact, db=db)
    if not rows:
        console.note("There is no such table to check.")
    for row in rows:
        name = f"level {row['level']}, weight {row['weight']}"
        console.answer(f"{name}: {'damaged' if row['problem'] else 'ok'}")
        if row["problem"]:
            console.refuse(
                f"the table of {name} is damaged: {row['problem']}. To mend it: "
                f"cmzv build --force --level {row['level']} --weight {row['weight']}"
            )


@click.command()
@click.argument("file")
@db_option
@click.pass_obj
def merge(console: Console, /, file: str, db: str | None) -> None:
    """Take in the tables of another database, after verifying them.

    \b
    Example:
      cmzv merge colleague.db
    """
    rows = cmzv.merge(file, db=db)
    if not rows:
        console.note("It holds no table that is missing here.")
    for row in rows:
        console.answer(f"level {row['level']}, weight {row['weight']}: merged")


COMMANDS = [status, verify, merge]
