import random
import re

import pytest
import sympy

import cmzv
from cmzv._errors import CmzvError
from cmzv.reduction.presets import PRESETS

# Section 5 of the paper: the coefficient of eps**2 in M2.
M2 = """768*polylog(4,1/2)*zeta(3) + 480*zeta(3)**2*log(2)/7 + 1536*s6 - 384*s6*log(2)/7
    + 384*s7a/7 + 3072*s7b/7 - 4960*zeta(7)/21 - 14464*zeta(5)/3 + 64*zeta(3)**2/3
    + 32*zeta(3)*log(2)**4 - 372*zeta(5)*log(2)**2
    + pi**2*(-512*polylog(4,1/2) + 128*polylog(5,1/2) - 7424*zeta(3)/9 - 35519*zeta(5)/42
        - 32*zeta(3)*log(2)**2 - 16*log(2)**5/15 - 64*log(2)**4/3)
    + pi**4*(31457*zeta(3)/945 - 14336/135 + 40*log(2)**3/9 + 160*log(2)**2/3 + 256*log(2))
    + pi**6*(3424/2835 + 3079*log(2)/315)"""


def reduced(expr, basis=None):
    return cmzv.reduce(expr, basis=basis, to="text")


def spelt_out(text, definitions):
    return re.sub(r"\w+", lambda w: f"({definitions[w[0]]})" if w[0] in definitions else w[0], text)


def preset(name, weight, levels=(1, 2)):
    entries = (e for w in range(1, weight + 1) for n in levels for e in PRESETS[name](n, w))
    return {label: text for label, text in entries if label}


def random_mzv(rng, level, weight):
    cuts = sorted(rng.sample(range(2, weight), rng.randint(1, 3)))
    indices = [b - a for a, b in zip([0, *cuts], [*cuts, weight], strict=True)]
    return f"mzv({','.join(str(a * rng.choice([1, -1][:level])) for a in indices)})"


@pytest.fixture
def basis_file(tmp_path):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "constants.txt").write_text(text, encoding=encoding)
        return path

    return write


def test_m2_prints_in_the_constants_of_the_paper():
    flat = " ".join(M2.split())
    assert reduced(spelt_out(flat, preset("paper", 7)), "paper") == reduced(flat)


@pytest.mark.parametrize(
    ("name", "digits"), [("s6", "0.98744143"), ("s7a", "-0.95296008"), ("s7b", "1.0291213")]
)
def test_the_paper_gives_these_digits(name, digits):
    assert str(cmzv.numeric(preset("paper", 7)[name], 8)) == digits


@pytest.mark.parametrize(
    ("name", "level", "weight"),
    [("datamine", 1, 12), ("datamine", 2, 8), ("datamine-euler", 2, 8), ("datamine-euler", 1, 8)],
)
def test_presets_are_complete_and_keep_the_value(name, level, weight):
    rng, definitions = random.Random(weight), preset(name, weight)
    for _ in range(4):
        expr = random_mzv(rng, level, weight)
        answer = reduced(expr, name)
        assert set(re.findall(r"[a-z]\w*", answer)) <= set(definitions)
        assert str(cmzv.numeric(spelt_out(answer, definitions))) == str(cmzv.numeric(expr))


@pytest.mark.parametrize(
    ("name", "dimensions"),
    [("datamine", (0, 1, 1)), ("datamine-euler", (1, 1, 0))],
)
def test_presets_have_as_many_monomials_as_the_bound(name, dimensions):
    monomials, bound = [1] + [0] * 22, [1]
    for weight in range(1, 23):
        bound.append(sum(c * bound[-k] for k, c in enumerate(dimensions, 1) if k <= weight))
        for _ in PRESETS[name](1, weight):
            for total in range(weight, 23):
                monomials[total] += monomials[total - weight]
    assert monomials == bound


def test_the_indices_of_the_data_mine_add_up_to_their_weight():
    for weight in range(2, 23):
        for name, _ in PRESETS["datamine"](1, weight):
            assert sum(map(int, name.split("z")[1:])) == weight


def test_own_constants_in_any_order(basis_file):
    definitions = {
        "b": "mzv(-3,1) + 2*log(2)**4",
        "c": "mzv(2,3)",
        "l2": "polylog(2,1/2)",
        "a": "log(4)",
        "t": "zeta(3) + 1",
    }
    path = basis_file("".join(f"{name} = {text}\n" for name, text in definitions.items()))
    rng = random.Random(0)
    for name, text in definitions.items():
        assert reduced(text, path) == name
    for _ in range(5):
        expr = random_mzv(rng, 2, 5)
        answer = reduced(expr, path)
        assert "pi" not in answer and "zeta" not in answer
        assert reduced(spelt_out(answer, definitions)) == reduced(expr)


def test_complex_constants_and_odd_powers_of_pi(basis_file):
    definitions = {"z2": "zeta(2)", "w": "polylog(3,(1+I)/2)", "g": "I*Catalan"}
    path = basis_file("".join(f"{name} = {text}\n" for name, text in definitions.items()))
    for expr in ["Z([2,1],[I,I])", "pi**5*x + sqrt(pi)**7 + 1/pi**3", "1/zeta(3) + Catalan**-2"]:
        assert reduced(spelt_out(reduced(expr, path), definitions)) == reduced(expr)
    assert reduced("zeta(3)", path) == "zeta(3)"


def test_an_incomplete_list_is_completed(basis_file):
    path = basis_file("\ufeff# mine\r\n\r\nmzv(6,2)\r\n", encoding="utf-16-le")
    answer = cmzv.reduce("mzv(5,3)", basis=path)
    assert answer.has(cmzv.mzv(6, 2)) and answer.has(sympy.zeta(5))
    assert cmzv.reduce(answer - cmzv.mzv(5, 3)) == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = zeta(3)\nb = mzv(-2,1)", r"dependent: b = a/8"),
        ("z4 = zeta(4)\nz2 = zeta(2)", r"dependent: z4 = 2\*z2\*\*2/5"),
        ("a = zeta(5)\nb = mzv(3,2)", r"dependent up to products.* b = .*11\*a/2"),
        ("a = mzv(5,3)\nb = mzv(3,5)", r"dependent up to products.* b = .*-a"),
        ("a = 3", "dependent: a = 3"),
        ("a = zeta(3)\na = zeta(5)", "line 2: the name a is given twice"),
        ("pi = zeta(3)", "meaning of its own"),
        ("a = x*zeta(3)", "cannot depend on x"),
        ("a = mzv(1,2)", "divergent"),
        ("a = Z([9,8,7,6,5,4,3,2,9,8],[I,-1,I,1,-I,I,-1,I,1,I])", "cmzv build"),
        ("# nothing", "lists no constants"),
    ],
)
def test_bad_lists_are_refused(basis_file, text, message):
    with pytest.raises(CmzvError, match=message):
        reduced("zeta(3)", basis_file(text))


def test_an_unknown_preset_names_the_known_ones():
    with pytest.raises(CmzvError, match="datamine"):
        reduced("zeta(3)", "no-such-preset")
