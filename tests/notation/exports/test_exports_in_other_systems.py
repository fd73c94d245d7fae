"""Loads each export in its real system, and has that system compute the values."""

import random
import re
from fractions import Fraction
from itertools import product

import mpmath
import pytest

import cmzv

TABLES = [(1, 8), (2, 5), (3, 3), (4, 3), (6, 3), (8, 2)]
each_table = pytest.mark.parametrize(("level", "weight"), TABLES)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def exported(level, weight, to, name, **options):
    with open(name, "w") as file:
        file.writelines(cmzv.export(level, weight, to=to, **options))


def random_sums(level, weight, count=8):
    """Exponents and turns of convergent Z, half of them of the top weight."""
    rng = random.Random(f"{level} {weight}")
    while count:
        exponents = [rng.randint(1, 3) for _ in range(rng.randint(1, weight))]
        turns = [rng.randrange(level) for _ in exponents]
        if weight * (count % 2) <= sum(exponents) <= weight and (exponents[0], turns[0]) != (1, 0):
            count -= 1
            yield exponents, turns


def root(turn, level, to="text"):
    """As the exports spell it."""
    text = cmzv.reduce(f"G([0,exp(2*pi*I*{turn}/{level})],x)", to=to)
    return re.search(r"0,(.*?)[\]})]?,x[\])]$", text)[1]


def digits_of(exponents, turns, level):
    colours = ",".join(f"exp(2*pi*I*{k}/{level})" for k in turns)
    return mpmath.mpmathify(cmzv.numeric(f"1 + I + Z({exponents},[{colours}])", 40)) - 1 - 1j


def joined(items):
    return ",".join(map(str, items))


def word_of(exponents, turns):
    """The letters of G, with None for zero."""
    word, total = [], 0
    for exponent, turn in zip(exponents, turns, strict=True):
        total -= turn
        word += [None] * (exponent - 1) + [total]
    return word


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(50):
        yield


@each_table
def test_pari_agrees_with_its_own_polylogmult(run, level, weight):
    exported(level, weight, "pari", "table.gp")
    lines = ['read("table.gp");', f"r = rootsof1({level});"]
    lines.append("print(normlp(cmzv_generators() - cmzv_decimals) < 1e-30)")
    for exponents, turns in random_sums(level, weight):
        arguments = f"{exponents}, [{joined(f'r[{k + 1}]' for k in turns)}]"
        gap = f"cmzv_value(cmzv_polylogmult({arguments})) - polylogmult({arguments})"
        lines.append(f"print(abs({gap}) < 1e-30)")
    assert run("gp", "-q", "-f", script="\n".join(lines)).split() == ["1"] * 9


@each_table
def test_ginsh_agrees_with_its_own_numerics(run, level, weight):
    exported(level, weight, "ginac", "table.ginsh")
    lines, expected = ["Digits = 30:"], []
    for exponents, turns in random_sums(level, weight):
        letters = ["0" if k is None else root(k, level, "ginac") for k in word_of(exponents, turns)]
        colours = joined(root(k, level, "ginac") for k in turns)
        g = f"G({{{joined(letters)}}},1)"
        for key, sign in (g, (-1) ** len(turns)), (f"Li({{{joined(exponents)}}},{{{colours}}})", 1):
            lines.append(f"evalf(subs(subs({sign}*{key}, cmzv_table), cmzv_decimals));")
            expected.append(digits_of(exponents, turns, level))
        lines.append(f"evalf({(-1) ** len(turns)}*{g});")
        expected.append(expected[-1])
        lines.append(f"has(subs({g}, cmzv_table), {g});")
        expected.append(None)
    printed = run("ginsh", "table.ginsh", script="\n".join(lines) + "\n").split()
    for text, value in zip(printed, expected, strict=True):
        if value is None:
            assert text == "0"
        else:
            assert abs(mpmath.mpmathify(text.replace("*I", "j")) - value) < 1e-25


@each_table
def test_maxima_rewrites_each_z(run, level, weight):
    exported(level, weight, "maxima", "table.mac")
    lines, sums = ['batchload("table.mac")$ fpprec: 40$'], list(random_sums(level, weight))
    for exponents, turns in sums:
        colours = joined(f"exp(2*%pi*%i*{k}/{level})" for k in turns)
        value = f"psubst(cmzv_decimals, cmzv_reduce(Z({exponents}, [{colours}])))"
        lines.append(f'v: expand(bfloat({value}))$ print("is", realpart(v), "and", imagpart(v))$')
    out = run("maxima", "--very-quiet", script="display2d: false$ linel: 999$" + "\n".join(lines))
    for parts, (exponents, turns) in zip(re.findall(r"is (\S+) and (\S+)", out), sums, strict=True):
        got = mpmath.mpc(*(part.replace("b", "e") for part in parts))
        assert abs(got - digits_of(exponents, turns, level)) < 1e-30


def form_values(run, expressions, *calls):
    lines = ["#-", "Off statistics;", "Format nospaces;", "#include- table.h"]
    lines += [f"Local F{k} = {text};" for k, text in enumerate(expressions)]
    with open("job.frm", "w") as file:
        file.write("\n".join([*lines, *(f"#call {name}" for name in calls), "Print;", ".end\n"]))
    return re.findall(r"F\d+=(.*?);", re.sub(r"[\s\\]", "", run("form", "-q", "job.frm")))


def form_number(text):
    terms = re.findall(r"[-+]?[^-+]+", text)
    fractions = [Fraction(re.sub(r"\*?i_", "", re.sub(r"(^|[-+])i_", r"\g<1>1", t))) for t in terms]
    units = [1j if "i_" in term else 1 for term in terms]
    return sum(
        mpmath.mpf(x.numerator) / x.denominator * u for x, u in zip(fractions, units, strict=True)
    )


@each_table
def test_form_rewrites_each_z_and_g(run, level, weight):
    exported(level, weight, "form", "table.h")
    texts, expected = [], []
    for exponents, turns in random_sums(level, weight):
        letters = ["0" if k is None else root(k, level, "form") for k in word_of(exponents, turns)]
        texts.append(f"({(-1) ** len(turns)})*G(R({joined(letters)}),1)")
        texts.append(
            f"Z(R({joined(exponents)}),X({joined(root(k, level, 'form') for k in turns)}),inf)"
        )
        expected += [digits_of(exponents, turns, level)] * 2
    for text, value in zip(form_values(run, texts, "cmzv", "cmzvDecimals"), expected, strict=True):
        assert abs(form_number(text) - value) < 1e-30


def test_form_has_the_keys_and_with_the_preset_the_constants_of_the_data_mine(run):
    exported(2, 4, "form", "table.h", basis="datamine")
    words = [w for w in product([0, 1, -1], repeat=3) if w[0] != 1 and w[-1]]
    zeros = [f"alt3({joined(w)}) - H(R({joined(w)}),1)" for w in words]
    zeros += ["alt3(0,-1,1) + 3/2*ln2*z2 - 13/6*e3", "H(R(-2,1),1) - alt3(0,-1,1)"]
    assert set(form_values(run, zeros, "cmzv")) == {"0"}


@pytest.mark.parametrize(("level", "weight"), [(2, 4), (6, 2)])
def test_mathics_rewrites_each_z_g_and_hpl(run, level, weight):
    exported(level, weight, "mathematica", "table.m")
    texts, expected = ["HPL[{-1,1},1]"], [mpmath.pi**2 / 12 - mpmath.log(2) ** 2 / 2]
    for exponents, turns in random_sums(level, weight, 4):
        letters = [
            0 if k is None else f"Exp[2 Pi I ({k})/{level}]" for k in word_of(exponents, turns)
        ]
        colours = joined(f"Exp[2 Pi I {k}/{level}]" for k in turns)
        texts += [
            f"({(-1) ** len(turns)}) G[{joined(letters)},1]",
            f"Z[{{{joined(exponents)}}},{{{colours}}}]",
        ]
        expected += [digits_of(exponents, turns, level)] * 2
    lines = [
        'Get["table.m"];',
        'show[v_] := Print["is ", Round[10^15 Re[v]], " and ", Round[10^15 Im[v]]];',
    ]
    lines += [f"show[N[CmzvReduce[{text}] /. CmzvDecimals, 35]];" for text in texts]
    with open("job.m", "w") as file:
        file.write("\n".join(lines))
    found = re.findall(
        r"is (\S+) and (\S+)", run("mathics3", "--quiet", "--no-readline", "-f", "job.m")
    )
    for parts, value in zip(found, expected, strict=True):
        assert abs(mpmath.mpc(*parts) / 10**15 - value) < 1e-14


@pytest.mark.parametrize(
    "text",
    [
        "Z([2,1],[I,-1])",
        "mzv(5,3)*polygamma(1,1/3)",
        "mzv(-5,-1)",
        "Z([1,1,1],[exp(pi*I/3),-1,1])",
        "G([2,0,-3],1)",
    ],
)
def test_pari_and_ginsh_evaluate_an_answer(run, text):
    expected = mpmath.mpmathify(cmzv.numeric(text, 30))
    pari = run("gp", "-q", "-f", script=f"print(1. * ({cmzv.reduce(text, to='pari')}))")
    ginac = run("ginsh", script=f"Digits = 30:\nevalf({cmzv.reduce(text, to='ginac')});\n")
    for printed in pari, ginac:
        assert abs(mpmath.mpmathify(printed.replace("*I", "j").replace(" ", "")) - expected) < 1e-25
