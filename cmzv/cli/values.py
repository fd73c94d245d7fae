"""The commands that take expressions."""

from typing import Any, SupportsBytes, cast

import click

import cmzv
from cmzv.cli.console import Console
from cmzv.cli.options import (
    ExpressionCommand,
    basis_option,
    db_option,
    from_option,
    level_option,
    to_option,
    weight_option,
)

regularize_option = click.option(
    "--regularize", is_flag=True, help="Give divergent single values their shuffle meaning."
)
proved_option = click.option(
    "--proved", is_flag=True, help="Use tables only, and no rational recognised from digits."
)


@click.command(cls=ExpressionCommand)
@click.argument("expression", metavar="[EXPR]", required=False)
@click.option(
    "--file", metavar="FILE", help="Expressions, results or a program; - is standard input."
)
@click.option("--verbatim", is_flag=True, help="With --file: keep comments and layout too.")
@click.option("--series", metavar="NAME", help="Expand in this parameter around 0.")
@click.option("--order", type=int, metavar="K", help="The last power of the series. Default: 0.")
@from_option
@to_option
@basis_option
@regularize_option
@proved_option
@click.option("--check", is_flag=True, help="Compare with a direct numerical evaluation.")
@db_option
@click.pass_obj
def reduce(console: Console, /, expression: str | None, file: str | None, **options: Any) -> None:
    """The exact value of an expression, sum or integral, in the basis.

    \b
    Examples:
      cmzv reduce "Z([2,1],[I,-1])"
      cmzv reduce "Sum(1/(k*m*(k+m)), (m,1,oo), (k,1,oo))" --to latex
      cmzv reduce --series eps --order 2 "gamma(eps)*gamma(1-eps)**2"
      cmzv reduce --file result.m --from mathematica
    """
    if file is not None and expression is None:
        for answer in cmzv.reduce_file(file, **options):
            if options["verbatim"]:
                console.write_bytes(bytes(cast(SupportsBytes, answer.text)))
            else:
                console.answer(answer.text)
            if answer.error:
                console.fail(answer.error, f"line {answer.line}: ")
    elif options.pop("verbatim") and file is None:
        raise click.UsageError("--verbatim needs --file.")
    elif file is None and expression is not None:
        console.answer(cmzv.reduce(expression, to=options.pop("to") or "text", **options))
    else:
        raise click.UsageError("Give either one expression, in quotes, or --file.")


@click.command(cls=ExpressionCommand)
@click.argument("expression", metavar="EXPR")
@click.option("--digits", default=30, show_default=True, metavar="D", help="Significant digits.")
@from_option
@regularize_option
@db_option
@click.pass_obj
def numeric(console: Console, /, expression: str, digits: int, **options: Any) -> None:
    """The numerical value, with every printed digit certain.

    \b
    Example:
      cmzv numeric "Z([2,1],[I,-1])" --digits 50
    """
    value = cmzv.numeric(expression, digits, **options)
    console.answer(str(value))
    if value.note:
        console.note(f"Note: {value.note}")


@click.command(cls=ExpressionCommand)
@click.argument("expressions", metavar="EXPR EXPR...", nargs=-1, required=True)
@from_option
@regularize_option
@proved_option
@db_option
@click.pass_obj
def relate(console: Console, /, expressions: tuple[str, ...], **options: Any) -> None:
    """All linear relations among expressions.

    The coefficients lie in the expressions' cyclotomic field.

    \b
    Example:
      cmzv relate "mzv(3,2)" "mzv(2,3)" "zeta(5)" "zeta(2)*zeta(3)"
    """
    console.answer(
        "\n".join(map(str, cmzv.relate(*expressions, **options))) or "no linear relation"
    )


@click.command(cls=ExpressionCommand)
@click.argument("decimal")
@level_option
@weight_option
@click.option("--mixed", is_flag=True, help="Allow all weights up to W, not W alone.")
@click.option(
    "--depth", type=int, metavar="D", help="Allow only what values up to this depth need."
)
@basis_option
@db_option
@click.pass_obj
def identify(console: Console, /, decimal: str, level: int, weight: int, **options: Any) -> None:
    """Recognise a number in the basis. This is numerical evidence, not a proof.

    \b
    Example:
      cmzv identify 0.228810397603353759768746148942 --level 1 --weight 5
    """
    found = cmzv.identify(decimal, level, weight, **options)
    console.answer(str(found))
    console.note(f"Note: {found.note}")


@click.command(cls=ExpressionCommand)
@click.argument("expression", metavar="EXPR")
@from_option
@regularize_option
@db_option
@click.pass_obj
def coaction(console: Console, /, expression: str, **options: Any) -> None:
    """The image of a value in the f-alphabet, and the convention.

    \b
    Example:
      cmzv coaction "mzv(5,3,3)"
    """
    image = cmzv.coaction(expression, **options)
    console.answer(str(image))
    for line in image.convention.splitlines():
        console.answer(f"# {line}")


COMMANDS = [reduce, numeric, relate, identify, coaction]
