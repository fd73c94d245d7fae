"""Whatever the text, a parser gives a tree or a refusal, and executes nothing."""

import contextlib
import io
import os
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cmzv
from cmzv.notation.files import Document
from cmzv.notation.files.decoding import decode

SAMPLES = {
    "text": "3/4*Z([2,1],[I,-1])**2 - Sum(x**k/(k+1), (k,1,oo)) + Integral(log(y), (y,0,1))",
    "mathematica": "a HPL[{2,-1},1] + Sum[1/k^2, {k,1,Infinity}] (* c *) - G[0,I,1] \\[Pi]",
    "form": "Local F = z3*H(R(0,-1),1) + S(R(2,1),inf)*[a+b]^-2 + alt2(0,1);",
    "maple": "r := zeta[1,2]*Hlog(1,[0,I]) + sum(1/k^2, k=1..infinity):",
    "pari": "polylogmult([2,1],[I,-1]) + suminf(k=1, 1/k^3) \\\\ note",
    "ginac": "Li({2,1},{I,-1})*zeta({2},{-1}) + S(2,2,1) /* c */;",
    "sage": "Multizeta(1,2)^2 + sum(1/k^2,k,1,oo)*polylog(2,1/2)",
}
PIECES = [*"()[]{},;:=+-*/^\\'\"#._ \n\0!@$%10xIπ", "**", "..", "oo", "->", "(*", "[]", "()"]
EDITS = st.lists(
    st.tuples(st.integers(0, 90), st.integers(0, 4), st.sampled_from(["", *PIECES])), max_size=4
)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


@pytest.mark.parametrize("notation", SAMPLES)
@seeded
@given(edits=EDITS)
def test_a_damaged_expression_is_answered_or_refused(notation, edits):
    text = SAMPLES[notation]
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    document = Document(text, notation)
    for statement in document:
        with contextlib.suppress(cmzv.CmzvError):
            document.read(statement)
    with contextlib.suppress(cmzv.CmzvError), warnings.catch_warnings(action="ignore"):
        assert cmzv.reduce(
            text.rpartition("=" * (notation in ("form",)) or ":=")[2], notation=notation, to="text"
        )


PROGRAMS = {
    "mathematica": 'f[x_] /; x > 0 := <|"a" -> {MZV[{2,1}] x, .5}|>;\nr = g[Zeta[2]] (* c *)\n+ 1',
    "form": "#procedure p\nS a;\nid f(x?) = z4*x\n#if `N'\n + H(R(2),1)\n#endif\n;\n#endprocedure",
    "maple": "f := proc(x) if x > 0 then zeta[1,2] else [a = Zeta(2)] end if; end proc: # c",
    "pari": "f(x) = my(t); t*zetamult([2,1]) /* c */\n{m = [zeta(2), 1;\n 0, 2]}",
    "ginac": "l = {x == zeta({2,1}), [[zeta(2)]]}: // c\nevalf(l);",
    "sage": "def f(x):\n    return {1: x*Multizeta(1,2), 'a': [zeta(2)]}  # c",
    "text": "a = [zeta(2), (mzv(2,1), 1)] # c\nb = zeta(4)\n + x;",
}


@pytest.mark.parametrize("notation", PROGRAMS)
@settings(seeded, max_examples=30 * int(os.environ.get("CMZV_SAMPLES", "1")))
@given(edits=EDITS, options=st.sampled_from([{}, {"verbatim": True}, {"to": "maple"}]))
def test_a_damaged_program_is_answered_or_refused(notation, edits, options):
    text = PROGRAMS[notation]
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    with contextlib.suppress(cmzv.CmzvError), warnings.catch_warnings(action="ignore"):
        for answer in cmzv.reduce_file(io.StringIO(text), notation=notation, **options):
            assert answer.error is None or isinstance(answer.error, cmzv.CmzvError)


@seeded
@given(data=st.binary(max_size=60) | st.text(max_size=60).map(str.encode))
def test_any_bytes_are_read_or_refused(data):
    with contextlib.suppress(cmzv.CmzvError):
        document = Document(decode(data))
        for statement in document:
            assert document.read(statement) is not None


@pytest.mark.parametrize("notation", SAMPLES)
@pytest.mark.parametrize(
    "code",
    [
        "open('{}','w')",
        "__import__('os').system('touch {}')",
        'Run["touch {}"]',
        'system("touch {}")',
    ],
)
def test_text_is_never_executed(notation, code, tmp_path):
    with pytest.raises(cmzv.ParseError):
        cmzv.reduce(code.format(tmp_path / "made"), notation=notation)
    assert not list(tmp_path.iterdir())


def test_a_typo_is_shown_with_a_caret(command):
    status, _, err = command("reduce", "zeta(3) + mvz(2,1)")
    text, caret = err.splitlines()[-2:]
    assert status == 2 and text[caret.index("^") :].startswith("mvz")
