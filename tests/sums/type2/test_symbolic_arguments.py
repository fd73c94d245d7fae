"""Hypergeometric series at symbolic and irrational arguments, and with symbolic slopes."""

import os
import random
import re
import subprocess
import sys
from fractions import Fraction

import mpmath
import pytest

import cmzv

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 60)) // 12)
ARGUMENTS = ["x", "-x", "x/4", "x**2", "-x**3", "4*x*(1-x)", "x/(1+x)", "I*x", "x+1/2"]
POINTS = ["1/7", "-1/7", "1/9+I/8", "-1/9-I/8"]
NUMBERS = [
    *["(2-sqrt(2))/4", "(2+sqrt(2))/4", "(2-sqrt(3))/4", "(3-sqrt(5))/8", "(1-sqrt(2))/2"],
    *["I/2", "(1-I)/2", "-1/2-I/2", "sqrt(3)*I/3", "1/pi", "-log(2)"],
]
FACTORS = {
    "1": lambda k: 1,
    "harmonic(k)": mpmath.harmonic,
    "harmonic(2*k)": lambda k: mpmath.harmonic(2 * k),
    "(k-3)/(k+2)": lambda k: mpmath.mpf(k - 3) / (k + 2),
}

pytestmark = pytest.mark.filterwarnings("ignore::cmzv.UnreducedWarning")


def parameters(rng, slopes):
    """Those of a 2F1 or 3F2 with at most one half-integer ratio left, as (centre, slope)."""
    while True:
        count = rng.randint(2, 3)
        above, below = (
            [(Fraction(rng.randint(-3, 5), 2), rng.choice(slopes)) for _ in range(size)]
            for size in (count, count - 1)
        )
        halves = [sum(centre.denominator == 2 for centre, _ in side) for side in (above, below)]
        if abs(halves[0] - halves[1]) <= 1:
            return above, below


def written(above, below, z, factor="1"):
    top, bottom = ("*".join(f"rf({c}+({s})*eps,k)" for c, s in side) for side in (above, below))
    return f"Sum({top}/({bottom}*factorial(k))*({z})**k*{factor}, (k,0,oo))"


def number(text, **values):
    for name, value in values.items():
        text = re.sub(rf"\b{name}\b", f"({value})", text)
    return mpmath.mpmathify(cmzv.numeric(f"1 + I + {text}", digits=24)) - 1 - 1j


def assert_agrees(above, below, z, factor="1", **values):
    """Through eps, at eps = 1e-9, against the terms added up."""
    text = written(above, below, z, factor)
    series = cmzv.reduce(text, series="eps", order=1, to="text").rpartition("O(")[0] + "0"
    with mpmath.workdps(40):
        eps, point = mpmath.mpf(10) ** -9, number(z, **values)
        a, b = (
            [number(str(c)) + number(s, **values) * eps for c, s in side] for side in (above, below)
        )
        term, total = mpmath.mpf(1), 0
        for k in range(40 + int(-55 / mpmath.log(abs(point)))):
            total += term * FACTORS[factor](k)
            term *= point * mpmath.fprod(x + k for x in a) / mpmath.fprod(x + k for x in [*b, 1])
        found = number(series, **{**values, "eps": "1/10**9"})
        assert abs(found - total) < 1e-13 * (1 + abs(total)), text
    return text, series


@pytest.mark.parametrize("seed", SEEDS)
def test_a_symbolic_argument_is_right_on_all_sides_of_zero(seed):
    rng = random.Random(seed)
    sides = parameters(rng, ["1", "-2", "3", "1/2"])
    z, factor = rng.choice(ARGUMENTS), rng.choice(list(FACTORS)) if len(sides[0]) == 2 else "1"
    text, series = assert_agrees(*sides, z, factor, x=rng.choice(POINTS))
    assert cmzv.reduce(f"coeff({text} - ({series}), (eps,1))", to="text") == "0"


@pytest.mark.parametrize("seed", SEEDS)
def test_an_irrational_or_complex_argument(seed):
    rng = random.Random(seed)
    assert_agrees(*parameters(rng, ["1", "-2", "3"]), rng.choice(NUMBERS))


@pytest.mark.parametrize("seed", SEEDS)
def test_symbolic_multiples_of_eps(seed):
    rng = random.Random(seed)
    sides = parameters(rng, ["a", "b", "a+b", "-2*a", "1", "a/b", "I", "pi"])
    assert_agrees(*sides, rng.choice(["1/2", "-1/3", "x"]), a="2/3", b="-5/4", x="1/5")


@pytest.mark.parametrize(
    ("z", "value"),
    [("2-sqrt(2)", "pi**2/32"), ("2-sqrt(3)", "pi**2/72"), ("(3-sqrt(5))/2", "pi**2/50")],
)
def test_a_cyclotomic_variable_gives_the_constants_of_the_tables(z, value):
    """The sum is 2 asin(sqrt(z)/2)**2."""
    assert cmzv.reduce(f"Sum(({z})**k/(k**2*binomial(2*k,k)),(k,1,oo))", to="text") == value


@pytest.mark.parametrize("z", ["1/2+eps", "x*(1-eps)**2"])
def test_an_argument_that_moves_with_eps(z):
    sides = [(Fraction(1), "1"), (Fraction(-1), "-2")], [(Fraction(3, 2), "1")]
    assert_agrees(*sides, z, x="-1/3", eps="1/10**9")


def test_an_answer_in_a_product_of_roots_reads_back():
    term = "rf(1/2-2*eps,k)*rf(1+eps,k)/(rf(-1/2+eps/2,k)*factorial(k))*harmonic(k)"
    text = f"coeff(Sum({term}*(4*x*(1-x))**k,(k,0,oo)),(eps,1))"
    assert cmzv.reduce(f"{text} - ({cmzv.reduce(text, to='text')})", to="text") == "0"


def test_arguments_with_no_common_domain_are_refused():
    with pytest.raises(cmzv.CmzvError, match="divergent"):
        cmzv.reduce("Sum(binomial(2*k,k)*(x**k+(3-x)**k),(k,0,oo))")


def test_the_command_notes_the_domain():
    command = [sys.executable, "-m", "cmzv", "reduce", "Sum(binomial(2*k,k)*x**k/(k+1),(k,0,oo))"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == "-sqrt(-4*x+1)/(2*x) + 1/(2*x)\n"
    assert "4*x is small" in done.stderr
