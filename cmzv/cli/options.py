"""The options and kinds of argument that commands share."""

import re

import click


class ExpressionCommand(click.Command):
    """A command whose arguments may begin with a minus sign, as in `cmzv reduce -zeta(3)`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        takes_value = {
            name
            for parameter in self.params
            if isinstance(parameter, click.Option) and not parameter.is_flag
            for name in parameter.opts
        }
        options, expressions, words = list[str](), list[str](), iter(args)
        for word in words:
            if word == "--":
                expressions += words
            elif word in takes_value:
                value = next(words, None)
                if value is None:
                    raise click.BadOptionUsage(word, f"Option '{word}' requires an argument.", ctx)
                options += [word, value]
            elif word in ctx.help_option_names or re.fullmatch(r"--[a-z][a-z-]*(=.*)?", word, re.S):
                options.append(word)
            else:
                expressions.append(word)
        ctx.allow_extra_args = True
        if super().parse_args(ctx, [*options, "--", *expressions]):
            raise click.UsageError("Give one expression, and put it in quotes.", ctx)
        return []


def memory_size(text: str) -> int:
    """Bytes from `8G`, `512MB`, `1.5GiB` or a bare number of gigabytes."""
    found = re.fullmatch(r"(\d{1,18}\.?\d*)\s*([KMGT]?)(I?)(B?)", text.strip().upper())
    if not found:
        raise click.BadParameter(f"{text!r} is not a size such as 8G or 500M")
    number, prefix, binary, byte = found.groups()
    power = "KMGT".index(prefix) + 1 if prefix else 0 if byte else 3
    base: int = 1024 if binary else 1000
    return int(float(number) * base**power)


db_option = click.option(
    "--db",
    metavar="PATH",
    help="The database. Default: $CMZV_DB, else a file in your data folder.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
level_option = click.option(
    "--level", type=int, required=True, metavar="N", help="Colours are N-th roots of unity."
)
weight_option = click.option("--weight", type=int, required=True, metavar="W", help="The weight.")
from_option = click.option(
    "--from",
    "notation",
    metavar="NOTATION",
    help="The input's notation: mathematica, form, maple, pari, ginac or sage.",
)
to_option = click.option(
    "--to",
    metavar="FORMAT",
    help="text (default), mathematica, form, maple, pari, ginac, sage, maxima, latex or json.",
)
basis_option = click.option(
    "--basis",
    metavar="FILE",
    help="Answer in the constants of this file, or of the preset datamine or paper.",
)
