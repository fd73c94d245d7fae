"""Runs a command line and turns every way in which it can end into an exit status."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import closing, suppress

import click

import cmzv
from cmzv._errors import UnreducedWarning
from cmzv._limits import RECURSION_LIMIT
from cmzv._progress import shown_by
from cmzv.cli import database, tables, values
from cmzv.cli.console import Console
from cmzv.cli.options import db_option

PIPE_CLOSED = 141  # the shell's status for a death by SIGPIPE


@click.group(
    commands=[*values.COMMANDS, *tables.COMMANDS, *database.COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@db_option
@click.version_option(cmzv.__version__, prog_name="cmzv")
@click.pass_context
def cli(context: click.Context, db: str | None) -> None:
    """Coloured multiple zeta values: reduction tables and exact multiple sums.

    \b
    Example:
      cmzv reduce "Sum(1/((k+m)**2*(2*m+4*k+1)), (m,1,oo), (k,1,oo))"

    \b
    Exit status:
      0  done
      2  refused, with the cause on standard error
      3  the answer is exact, but holds values that are not in the generators
    """
    if db is not None:
        context.default_map = {name: {"db": db} for name in cli.commands}


def run(arguments: Sequence[str]) -> int:
    # Python makes None of a closed stream, and `print` would then put notes among the answers.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    sys.set_int_max_str_digits(0)  # the stated limits bound integers instead
    sys.setrecursionlimit(max(sys.getrecursionlimit(), RECURSION_LIMIT))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    console = Console()
    try:
        _dispatch(arguments, console)
    except BrokenPipeError:
        _discard_unwritable_output()
        return PIPE_CLOSED
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        console.status = error.exit_code
    except Exception as error:
        console.fail(error)
    _discard_unwritable_output()
    return console.status


def _dispatch(arguments: Sequence[str], console: Console) -> None:
    def show_warning(message: Warning | str, category: type[Warning], *_: object) -> None:
        if issubclass(category, UnreducedWarning):
            console.unreduced(str(message))
        else:
            console.note(f"Warning: {message}")

    with warnings.catch_warnings(), closing(console.monitor), shown_by(console.monitor):
        warnings.simplefilter("always", UnreducedWarning)
        warnings.showwarning = show_warning  # type: ignore[assignment]
        try:
            with cli.make_context("cmzv", list(arguments), obj=console) as context:
                cli.invoke(context)
        except click.exceptions.Exit:  # after --help or --version
            pass
        sys.stdout.flush()


def _discard_unwritable_output() -> None:
    """Python flushes both streams as it exits, and would report the same failure again."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
