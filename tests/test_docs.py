"""Executes the examples in the README, the docs and the public docstrings.

A ```pycon block is a doctest. In a ```console block each `$` line is followed by what it prints,
notes and errors included, and `...` stands for any text. `$ cat NAME` makes the file that it shows.
A ```sh block must succeed, unless it installs or measures: .ci/run runs the first kind.
"""

import doctest
import inspect
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
from contextlib import redirect_stderr, suppress
from pathlib import Path

import click
import pytest
import sympy

import cmzv
from cmzv import _limits
from cmzv.cli.run import cli

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PROGRESS = re.compile(r"^\[\d+ s\] .*\n", re.M)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
each_command = pytest.mark.parametrize("name", cli.commands)


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def environment():
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return {**os.environ, "PATH": path}


def printed_by(line, command):
    lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    words = list(lexer)
    if words[0] == "cmzv" and not any(re.fullmatch(r"[|&;<>]+", word) for word in words):
        with redirect_stderr(sys.stdout):
            return command(*words[1:]).out
    return subprocess.run(
        line,
        shell=True,
        env=environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ).stdout


def run_console(block, command):
    for step in re.split(r"^\$ ", block, flags=re.M)[1:]:
        line, _, shown = step.replace("\\\n", "").partition("\n")
        if (file := re.fullmatch(r"cat ([\w.-]+)", line)) and not Path(file[1]).exists():
            Path(file[1]).write_text(shown, encoding="utf-8")
            continue
        got = PROGRESS.sub("", printed_by(line, command))
        assert doctest.OutputChecker().check_output(shown, got, FLAGS), f"$ {line}\n{got}"


def run_doctest(text, names, title):
    test, report = doctest.DocTestParser().get_doctest(text, names, title, title, 0), []
    runner = doctest.DocTestRunner(optionflags=FLAGS, verbose=False)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
    names.update(test.globs)


@each_page
def test_examples_print_what_the_page_shows(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    text = page.read_text(encoding="utf-8")
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```$", text, re.M | re.S):
        if kind == "console":
            run_console(block, command)
        elif kind == "pycon":
            run_doctest(block, names, page.name)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


def run_shell(block):
    """A cluster that the block starts gets ports of its own, and ends with the block."""
    for port in set(re.findall(r"127\.0\.0\.1:(\d+)", block)):
        block = block.replace(port, free_port())
    with open("printed", "w+") as printed:
        shell = subprocess.Popen(
            ["bash", "-ec", f'dask() {{ python -m dask "$@"; }}\n{block}'],
            env={**environment(), "CMZV_DB": os.path.abspath("shell.db")},
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=printed,
            start_new_session=True,
        )
        try:
            status = shell.wait(600)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    assert status == 0, Path("printed").read_text()


@each_page
def test_shell_blocks_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in re.findall(r"^```sh\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S):
        scripts = re.findall(r"^python (scripts/\S+)(.*)", block, re.M)
        for script, arguments in scripts:
            source = (ROOT / script).read_text(encoding="utf-8")
            assert all(f'"{option}"' in source for option in re.findall(r" (--[\w-]+)", arguments))
        if not scripts and "pip install" not in block:
            run_shell(block)


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("name", cmzv.__all__)
def test_public_names_are_documented_and_their_examples_hold(name):
    assert re.search(rf"`{name}\b", text_of("python-api.md"))
    docstring = inspect.getdoc(getattr(cmzv, name))
    assert docstring
    run_doctest(
        docstring,
        {"cmzv": cmzv, "sympy": sympy, **{n: getattr(cmzv, n) for n in cmzv.__all__}},
        name,
    )


@each_command
def test_each_command_has_help_with_a_valid_example(name, command):
    status, out, _ = command(name, "--help")
    examples = re.findall(rf"^ +cmzv {name}\b([^>\n]*)", out, re.M)
    assert status == 0 and examples
    for example in examples:
        cli.commands[name].make_context(name, shlex.split(example))


@each_command
def test_each_command_and_option_is_documented(name):
    common, *sections = text_of("commands.md").split("\n## ")
    (section,) = [text for text in sections if text.startswith(f"{name}\n")]
    for option in cli.commands[name].params:
        if isinstance(option, click.Option):
            assert option.help and option.opts[0] in common + section, option.opts


def test_every_limit_is_documented_with_its_value():
    rows = re.findall(r"\| ([\d,]+) \| `(MAX_\w+)` \|", text_of("limits.md"))
    documented = {name: int(value.replace(",", "")) for value, name in rows}
    assert documented == {k: v for k, v in vars(_limits).items() if k.startswith("MAX_")}
