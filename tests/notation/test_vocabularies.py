"""Every line of every system's table is read, has a value, and is written back."""

import re
import warnings

import mpmath
import pytest

import cmzv
from cmzv.notation.formats import printer, read
from cmzv.notation.systems import NOTATIONS, system

# What stands for each variable of a pattern, unless the line has a sample of its own.
VARIABLES = {
    **{"aa": "2,1", "bb": "1,-1", "cc": "0,-1", "mm": "2,-1", "pp": "3,2", "ww": "1,0,0"},
    **{"mmReversed": "-1,2", "ppReversed": "2,3", "wwReversed": "1,0,0"},
    **{"aaReversed": "1,2", "bbReversed": "-1,1", "llReversed": "{k,1,2}"},
    **{"a": "2", "b": "3", "c": "4", "f": "1/k^2", "k": "2", "n": "2", "p": "2", "s": "3"},
    **{"x": "(1/3)", "y": "2", "d": "5", "g": "6", "xx": "k", "vv": "k", "ll": "{k,2}"},
}
NO_VALUE = re.compile(r"oo|zeta\(1\)|[RXO]\(.*|\[aa\]")
NAMED = re.compile(r"Derivative|appell|hyper|lerchphi")


def sample(line):
    variables = VARIABLES | {"k": "k", "x": "k"} if "f" in re.findall(r"\w+", line) else VARIABLES
    if "ypergeom" in line:
        variables = variables | {"bb": "3"}
    if line.startswith("factorial"):
        variables = variables | {"x": "4"}
    if "Series" in line:
        variables = variables | {"x": "k", "b": "5", "d": "1"}
    if line.startswith(("Cl[", "Gl[")):
        variables = variables | {"x": "Pi/3", "pp": "2,1"}
    return re.sub(r"\b[a-z]\w*\b(?![(\[])", lambda word: variables.get(word[0], word[0]), line)


def lines(notation, refused):
    readings = system(notation).readings.values()
    return [
        pytest.param(notation, line, id=f"{notation} {line.theirs}")
        for group in readings
        for line in group
        if (line.arrow == "??") == refused and not NO_VALUE.fullmatch(line.ours)
    ]


@pytest.mark.parametrize(("notation", "line"), [x for n in NOTATIONS for x in lines(n, False)])
def test_each_spelling_has_a_value_that_reads_back(notation, line):
    if NAMED.match(line.ours):
        tree = read(sample(line.theirs), notation)
        assert read(printer(notation).expression(tree), notation) == tree
        assert read(printer("text").expression(tree)) == tree
        return
    with warnings.catch_warnings(action="ignore", category=cmzv.UnreducedWarning):
        written = cmzv.reduce(sample(line.theirs), notation=notation, to=notation)
        assert cmzv.reduce(written, notation=notation, to=notation) == written


@pytest.mark.parametrize(("notation", "line"), [x for n in NOTATIONS for x in lines(n, True)])
def test_each_refused_spelling_gives_its_reason(notation, line):
    with pytest.raises(cmzv.ParseError, match=re.escape(line.ours)):
        cmzv.reduce(sample(line.theirs), notation=notation)


# A line that prints the real and imaginary parts, and the functions that the program lacks.
PROGRAMS = {
    "pari": (
        ["gp", "-q", "-f"],
        'v = {}; print("is ", real(v)*1., " ", imag(v)*1.);',
        "ζ|deriv|sum.*k",
    ),
    "ginac": (
        ["ginsh"],
        "v = evalf({}): evalf(real_part(v)); evalf(imag_part(v));",
        r"ζ|Z\(|Li3|psi|diff|integral",
    ),
}


@pytest.mark.parametrize("notation", PROGRAMS)
def test_each_spelling_means_what_its_program_does(run, notation):
    program, template, lacking = PROGRAMS[notation]
    spellings = [case.values[1].theirs for case in lines(notation, False)]
    texts = [sample(text) for text in spellings if not re.match(lacking, text)]
    out = run(*program, script="".join(template.format(text) + "\n" for text in texts))
    parts = re.findall(r"-?\d[\d.]*(?: ?E-?\d+)?", out)
    for text, real, imaginary in zip(texts, parts[::2], parts[1::2], strict=True):
        ours = mpmath.mpmathify(cmzv.numeric(f"7 + 7*I + {text}", 15, notation=notation)) - 7 - 7j
        theirs = complex(float(real.replace(" ", "")), float(imaginary.replace(" ", "")))
        assert abs(ours - theirs) < 1e-11 * (1 + abs(theirs)), text


@pytest.mark.parametrize(
    ("notation", "name", "indices"),
    [
        ("form", "s6", (-5, -1)),
        ("form", "s7a", (-5, 1, 1)),
        ("form", "s7b", (5, -1, -1)),
        ("mathematica", "HPLs6", (-5, -1)),
    ],
)
def test_summers_constants_are_its_sums_at_infinity(notation, name, indices):
    sums = [0.0] * len(indices) + [1.0]
    for k in range(1, 3000):
        for j in reversed(range(len(indices))):
            sums[j] += (-1 if indices[j] < 0 else 1) ** k / k ** abs(indices[j]) * sums[j + 1]
    value = mpmath.mpmathify(cmzv.numeric(name, 15, notation=notation))
    assert abs(value - sums[0]) < 1e-12


@pytest.mark.parametrize(
    ("notation", "text"),
    [
        *(("mathematica", f"{head}[2]") for head in ("S", "G", "H", "Sum", "Integrate")),
        *(("mathematica", f"{head}[]") for head in ("GR", "GI", "mzv")),
        ("mathematica", "S[-2,1] + 0*S[3]"),
        ("mathematica", r"a \[Rule] Zeta[3]"),
        ("mathematica", r"a \[CircleTimes] b - b \[CircleTimes] a"),
        ("mathematica", "a--b"),
        ("maple", "MultiZeta()"),
        ("sage", "Multizeta()"),
        ("form", "g5_(1)*g_(1,mu)"),
    ],
)
def test_what_only_looks_like_a_value_is_refused(notation, text):
    with pytest.raises(cmzv.ParseError):
        cmzv.reduce(text, notation=notation)
