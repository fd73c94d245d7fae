"""The public interface is promised for ever, so a change to it must be deliberate."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import cmzv
from cmzv.cli.run import cli

REDUCE_OPTIONS = (
    "*, series=None, order=None, notation=None, to=None, basis=None, regularize=False, "
    "proved=False, check=False"
)
FUNCTIONS = {
    "reduce": f"(expression, {REDUCE_OPTIONS}, db=None)",
    "reduce_file": f"(file, {REDUCE_OPTIONS}, verbatim=False, db=None)",
    "rearrange": "(expression, *, notation=None, to=None, db=None)",
    "numeric": "(expression, digits=30, *, notation=None, regularize=False, db=None)",
    "identify": "(number, level, weight, *, mixed=False, depth=None, basis=None, db=None)",
    "relate": "(*expressions, notation=None, regularize=False, proved=False, db=None)",
    "implied": (
        "(relation, *, families=('shuffle', 'stuffle', 'distribution', 'weight-one'), given=(), "
        "level=1, notation=None)"
    ),
    "build": (
        "(level, weight, *, force=False, jobs=None, memory=None, scheduler=None, db=None, "
        "compact=False, depth=None)"
    ),
    "dims": "(level, weight, *, standard=False, motivic=False, plot=None, db=None)",
    "basis_of": "(level, weight, *, depth=None, digits=20, db=None)",
    "export": "(level, weight, *, to='text', depth=None, basis=None, db=None)",
    "discover": "(level, weight, *, db=None)",
    "coaction": "(expression, *, notation=None, regularize=False, db=None)",
    "status": "(*, db=None)",
    "verify": "(level=None, weight=None, *, exact=False, db=None)",
    "merge": "(file, *, db=None)",
}
SYMPY_FUNCTIONS = {"G", "H", "Z", "coeff", "mzv"}
REFUSALS = {
    "DivergentError",
    "LimitError",
    "ParseError",
    "PoleError",
    "StorageError",
    "UnsupportedError",
}
HEAVY = {"mpmath", "networkx", "numpy", "rich", "scipy", "sqlite_utils", "sympy"}


def bare_signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def test_the_public_names_are_exactly_these():
    names = {*FUNCTIONS, *SYMPY_FUNCTIONS, *REFUSALS, "CmzvError", "UnreducedWarning"}
    assert set(cmzv.__all__) == names
    assert set(dir(cmzv)) == names | {"__version__"}
    attributes = {n for n, x in vars(cmzv).items() if n[0] != "_" and not inspect.ismodule(x)}
    assert attributes <= names


def test_the_signatures_are_exactly_these():
    assert {name: bare_signature(getattr(cmzv, name)) for name in FUNCTIONS} == FUNCTIONS


def test_one_except_clause_catches_every_refusal():
    assert all(issubclass(getattr(cmzv, name), cmzv.CmzvError) for name in REFUSALS)
    assert issubclass(cmzv.CmzvError, ValueError)


def test_each_command_has_a_function_of_its_name():
    assert {{"basis": "basis_of"}.get(name, name) for name in cli.commands} <= FUNCTIONS.keys()


def test_a_look_up_imports_nothing_heavy():
    cmzv.build(4, 3)
    arguments = ["-X", "importtime", "-m", "cmzv", "reduce", "Z([2,1],[I,-1])"]
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "flint" in imported and not imported & HEAVY


def test_the_citation_names_this_version():
    citation = (Path(__file__).parents[2] / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {cmzv.__version__}\n" in citation
