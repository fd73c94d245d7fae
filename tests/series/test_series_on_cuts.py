"""Series whose arguments start on a branch cut, against values at a tiny positive eps."""

import os
import random
import re
import subprocess
import sys

import mpmath
import pytest

import cmzv

SAMPLES = int(os.environ.get("CMZV_SAMPLES", 60))
ORDER, DIGITS, TINY = 2, 12, "(1/10**12)"
ON_CUTS = {
    "log({})": ["-1", "-2", "-1/3", "-pi", "2", "I"],
    "sqrt({})": ["-1", "-4", "-1/2", "3"],
    "({})**(1/3)": ["-1", "-8"],
    "({})**(-3/2+2*eps)": ["-1", "-4", "I"],
    "({})**(I*eps)": ["-1", "-2"],
    "polylog(1,{})": ["2", "3"],
    "polylog(2,{})": ["2", "3/2", "-2", "0"],
    "polylog(3,{})": ["2", "4", "1/2"],
    "asin({})": ["2", "-2", "1/2"],
    "acos({})": ["2", "-3"],
    "atanh({})": ["2", "-3", "1/eps"],
    "acoth({})": ["1/2", "-1/3", "0"],
    "atan({})": ["2*I", "-3*I", "-1/eps"],
    "acot({})": ["I/2", "-I/2", "0"],
    "asinh({})": ["2*I", "-2*I"],
    "acosh({})": ["-2", "1/2", "0", "-1/2"],
    "Abs({})": ["0", "-2", "3+4*I"],
}
SHAPES = ["eps", "eps**2", "eps**5", "sin(eps)", "eps/(1-eps)", "log(1+eps)", "(gamma(1+eps)-1)"]
SLOPES = ["1", "-1", "2", "I", "-I", "I/2", "-3*I", "(1-I)"]


def moved(rng, centre, slopes=SLOPES):
    shapes = rng.sample(SHAPES, rng.randint(1, 2))
    return "+".join([centre, *(f"({rng.choice(slopes)})*{shape}" for shape in shapes)])


def by_mpmath(text):
    names = {**vars(mpmath), "I": mpmath.j, "Abs": abs, "eps": mpmath.mpf(10) ** -DIGITS}
    return eval(re.sub(r"\d+", r"mpf(\g<0>)", text), names)


def by_balls(text):
    return mpmath.mpmathify(cmzv.numeric(text.replace("eps", TINY), digits=40))


def assert_series_of(text, value_of):
    series = cmzv.reduce(text, series="eps", order=ORDER, to="text").rpartition("O(")[0]
    with mpmath.workdps(200):
        error = abs(by_balls(f"1 + I + {series} 0") - 1 - 1j - value_of(text))
        assert error < mpmath.mpf(10) ** (-DIGITS * (ORDER + 1) + 6), series


@pytest.mark.parametrize("seed", range(SAMPLES))
def test_an_elementary_function_takes_the_side_of_small_positive_eps(seed):
    rng = random.Random(seed)
    function = rng.choice(sorted(ON_CUTS))
    text = function.format(moved(rng, rng.choice(ON_CUTS[function])))
    assert_series_of(rng.choice(["{}", "{}", "re({})", "im({})"]).format(text), by_mpmath)


@pytest.mark.filterwarnings("ignore::cmzv.UnreducedWarning")
@pytest.mark.parametrize("seed", range(SAMPLES // 12))
def test_a_hyperlogarithm_passes_its_letters_on_their_sides(seed):
    rng = random.Random(seed)
    x = moved(rng, rng.choice(["2", "-2", "3", "1/2"]), ["I", "-I", "(1-2*I)"])
    if rng.random() < 0.5:
        text = f"H({[rng.choice([0, 1, -1]) for _ in range(rng.randint(1, 3))]},{x})"
    else:
        pool = ["0", *(moved(rng, centre, ["1/3", "I/5", "-I/5"]) for centre in ("1", "-1", "3/2"))]
        text = f"G([{','.join(rng.choices(pool, k=rng.randint(1, 3)))}],{x})"
    assert_series_of(text, by_balls)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("coeff(log(-1-I*eps**20),(eps,0))", "-I*pi"),
        ("coeff(log(-(1+I*eps)*(1-I*eps)/(1+eps)),(eps,0))", "I*pi"),
        ("coeff(log(-zeta(3)-I*eps),(eps,0))", "log(zeta(3))-I*pi"),
        ("coeff(log(-1+I*eps-I*delta**3),(eps,0),(delta,0))", "-I*pi"),
        ("coeff(log(-1+I*eps+delta),(eps,0),(delta,0))", "I*pi"),
        ("coeff(log(-x-I*eps),(eps,0))", "-log(-1/x)"),
        ("coeff(sqrt(eps**2+eps**3),(eps,2))", "1/2"),
        ("coeff(Max(eps**2,-eps,sin(eps)-eps)*Heaviside(eps**9)*sign(-eps),(eps,2))", "-1"),
        ("coeff(G([0,1],eps),(eps,3))", "-1/9"),
        ("coeff(rf(-2+0*eps,2),(eps,0))", "2"),
    ],
)
def test_a_side_that_the_truncation_does_not_show(text, value):
    assert cmzv.reduce(f"{text} - ({value})", to="text") == "0"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sign(1+I*eps)", "real arguments"),
        ("log(eps)", "branch point"),
        ("H([0,1],1-eps)", "branch point"),
        ("G([eps,2],1)", "branch point"),
        ("H([0,1],2+eps)", "pole on the path"),
        ("G([1+I*eps,1-I*eps],2)", "pinch"),
        ("log(-exp(I*eps**30))", "cannot tell on which side"),
        ("1/((mzv(2,1)-zeta(3))*(1+eps))", "pole"),
        ("1/(gamma(2+eps)-(1+eps)*gamma(1+eps))", "pole"),
        ("Sum(gamma(k+1/2+eps)/gamma(k+1),(k,0,oo))**0", "divergent"),
    ],
)
def test_what_has_no_series_is_refused(text, cause):
    with pytest.raises(cmzv.CmzvError, match=cause):
        cmzv.reduce(text, series="eps", order=1)


@pytest.mark.parametrize("text", ["gamma(1-n+eps)", "1/gamma(-2*n-eps)", "polygamma(1,-n+2*eps)"])
def test_an_index_that_puts_gamma_at_its_poles(text):
    series = cmzv.reduce(f"({text})*Sum(1,(k,1,n))", series="eps", order=1, to="text")
    at_two = re.sub(r"\bn\b", "2", f"{series.rpartition('O(')[0]} 0 - 2*{text}")
    assert cmzv.reduce(at_two, series="eps", order=1, to="text") == "0 + O(eps**2)"


def test_the_command_notes_a_side_that_depends_on_a_symbol():
    command = [sys.executable, "-m", "cmzv", "reduce", "--series", "eps", "--order", "1"]
    done = subprocess.run([*command, "log(-1+x*eps)"], capture_output=True, text=True, check=True)
    assert done.stdout == "I*pi - eps*x + O(eps**2)\n"
    assert "does not jump across a cut" in done.stderr
