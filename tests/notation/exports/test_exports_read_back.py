"""The exports whose systems are not at hand: each entry is read back, and compared by digits."""

import ast
import json
import re

import pytest

import cmzv

TABLES = pytest.mark.parametrize(("level", "weight"), [(1, 8), (2, 4), (4, 3), (6, 2)])


def lines_of(level, weight, to, **options):
    return "".join(cmzv.export(level, weight, to=to, **options))


def count(level, weight):
    """Of the convergent words."""
    return level - 1 + sum(level**2 * (level + 1) ** (w - 2) for w in range(2, weight + 1))


def assert_equal(ours, theirs, notation, names):
    for name, definition in names.items():
        theirs = re.sub(rf"\b{re.escape(name)}(?![\w\[(])", f"({definition})", theirs)
    got, expected = (
        cmzv.numeric(f"1+I+{theirs}", 20, notation=notation),
        cmzv.numeric(f"1+I+{ours}", 20),
    )
    assert abs(complex(got) - complex(expected)) < 1e-14, (ours, theirs)


def z_of(exponents, turns, level):
    return f"Z({list(exponents)},[{','.join(f'exp(2*pi*I*{k}/{level})' for k in turns)}])"


@TABLES
def test_maple(level, weight):
    text = lines_of(level, weight, "maple")
    definitions = re.search(r"cmzvGenerators := \[(.*?)\]:", text, re.S)[1]
    names = dict(re.findall(r"^  (\w+) = (.*?),?$", definitions, re.M))
    entries = re.findall(
        r"^  \((.*?)\) = (.*?),?$", text.partition("zeroOnePeriods := table([")[2], re.M
    )
    assert text.startswith("#") and len(entries) == count(level, weight)
    for word, value in entries:
        assert_equal(f"G([{word}],1)", value, "maple", names)


@TABLES
def test_sage(level, weight):
    text = lines_of(level, weight, "sage")
    ast.parse(text)
    names = dict(re.findall(r'^  (\w+): "(.*)"', text, re.M))
    entries = re.findall(r"^cmzv_table\[(.*)\] = SR\((.*)\)$", text, re.M)
    assert text.startswith("#") and len(entries) == count(level, weight)
    for key, value in entries:
        key = ast.literal_eval(key)
        ours = z_of(key[::-1], [0] * len(key), 1) if level == 1 else z_of(*key, level)
        assert_equal(ours, value, "sage", names)


@TABLES
def test_json_and_text(level, weight):
    values = json.loads(lines_of(level, weight, "json"))["values"]
    lines = [line for line in lines_of(level, weight, "text").splitlines() if line[0] != "#"]
    assert len(values) == count(level, weight)
    assert lines == [f"{entry['expression']} = {entry['text']}" for entry in values]
    for entry in values[::5]:
        terms = ["*".join([f"({t['coefficient']})", *t["factors"]]) for t in entry["terms"]]
        assert_equal(z_of(entry["exponents"], entry["colours"], level), "+".join(terms), None, {})


def test_latex_is_one_document_with_a_paragraph_for_each_value():
    text = lines_of(4, 2, "latex")
    assert text.partition("{Values}")[2].count(r"\par") == count(4, 2)
    assert text.count("{") == text.count("}") and text.endswith("\\end{document}\n")
