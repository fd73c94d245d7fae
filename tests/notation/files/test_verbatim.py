"""With --verbatim, only the values change."""

import io
import os
import random
import subprocess
import sys

import pytest

import cmzv

SAMPLES = int(os.environ.get("CMZV_SAMPLES", "1"))
COMMON = [
    *"()[]{},;:=+-*/^ \t",
    " ",
    "\n",
    "\n",
    "\r\n",
    "\r",
    "\\\n",
    "x",
    "f",
    "12",
    "1.50",
    "(a+b)^2",
]
COMMON += ["1+1", "ü", "\N{MINUS SIGN}", "\N{ZERO WIDTH SPACE}", '"', '"a; b"', "'", "#", "Pi"]
PIECES = {
    "text": ["# a note\n", "log(x)", "sqrt(4)", "pi"],
    "mathematica": ["(* a *)", "(*", "*)", "x_", "->", "<|", "|>", "/;", "&", "Log[1-x]", "Sin[x]"],
    "form": ["\n* a\n", "\n#do i=1,2\n", "\n.sort\n", "id ", "Local F =", "`i'", "x?", "fac_(x)"],
    "maple": ["# a\n", ":=", "proc(x)", " end ", "`a b`", "ln(x)"],
    "pari": ["\\\\ a\n", "/* a */", "~", "log(x)"],
    "ginac": ["// a\n", "==", "log(x)"],
    "sage": ["# a\n", "def ", "'''", "log(x)"],
}


def verbatim(data, **options):
    answers = cmzv.reduce_file(io.BytesIO(data), verbatim=True, **options)
    return b"".join(bytes(answer.text) for answer in answers)


@pytest.mark.parametrize("notation", PIECES)
def test_a_file_without_values_comes_back_byte_for_byte(notation):
    rng = random.Random(notation)
    for _ in range(25 * SAMPLES):
        text = "".join(rng.choices(COMMON + 3 * PIECES[notation], k=rng.randrange(40)))
        if rng.random() < 0.2:
            data = text.encode("latin-1", "replace")
        else:
            encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32"])
            data = text.encode(encoding)
        assert verbatim(data, notation=notation) == data


def test_comments_and_lines_stay_where_they_are():
    text = (
        "* two loops\r\nLocal F = (a+b)^2\r\n* the heavy part\r\n"
        "   + b*(@ - 1)\r\n   + c;  * done\r\n"
    )
    after = text.replace("b*(@ - 1)", "b*z3 - b")
    assert verbatim(text.replace("@", "H(R(2,1),1)").encode()) == after.encode()


def test_what_is_reduced_already_is_left_alone():
    data = b"r = (1 + x) Zeta[3]  +  HPL[{2, 1}, 1 - x] (* as it is *)\n"
    assert verbatim(data) == data


def test_a_comment_inside_a_replaced_formula_is_kept():
    assert verbatim(b"r = Zeta[2] (* why *) - 1;") == b"r = Pi^2/6 - 1 (* why *);"


def test_the_command_writes_the_files_own_encoding(tmp_path):
    text = "(* M\u00fcller *)\r\nr = {@, 0.5};"
    (file := tmp_path / "result.m").write_bytes(text.replace("@", "MZV[{2,1}]").encode("utf-16"))
    program = [sys.executable, "-m", "cmzv", "reduce", "--verbatim", "--file", file]
    done = subprocess.run(program, capture_output=True)
    assert (done.returncode, done.stdout) == (0, text.replace("@", "Zeta[3]").encode("utf-16"))


def test_it_needs_a_file_and_its_own_notation(command, reduced):
    assert command("reduce", "--verbatim", "1").status == 2
    assert reduced("Zeta[2]", "--verbatim", "--to", "form").status == 2
