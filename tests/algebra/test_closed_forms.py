"""Exact rewriting against mpmath, on seeded random expressions."""

import random
import warnings

import mpmath
import pytest
import sympy
from flint import fmpq

import cmzv
from cmzv.algebra.numbers.cyclotomic import conjugate, from_powers, inverse
from cmzv.algebra.values.square_roots import square_root

NUMBERS = [
    "2",
    "-3",
    "1/2",
    "-1/3",
    "I",
    "1+I",
    "(1-I)/2",
    "sqrt(2)",
    "exp(pi*I/3)",
    "1-sqrt(3)",
    "3/4",
]
FUNCTIONS = [
    "log({})",
    "sqrt({})",
    "atan({}/3)",
    "polylog(2,{})",
    "polylog(3,{})",
    "({})**(1/3)",
    "exp({})",
    "re({})",
    "im({})",
    "1/(5+{})",
]
RATIONAL = [
    "gamma({})",
    "polygamma(0,{})",
    "polygamma(2,{})",
    "zeta(3,1/12+{})",
    "harmonic({})",
    "cos(pi*{})",
]


def random_constant(seed):
    rng = random.Random(seed)

    def factor():
        if rng.random() < 0.3:
            return rng.choice(RATIONAL).format(f"{rng.randint(1, 9)}/{rng.choice([2, 3, 4, 6])}")
        text = rng.choice(FUNCTIONS).format(f"({rng.choice(NUMBERS)})")
        return rng.choice(["{}", "{}", "re({})", "conjugate({})", "({})**2"]).format(text)

    return f"{factor()}*{factor()} + {factor()}"


def digits(text):
    with warnings.catch_warnings(action="ignore", category=cmzv.UnreducedWarning):
        return complex(cmzv.numeric(f"7 + 7*I + {cmzv.reduce(text, to='text')}", 20)) - 7 - 7j


@pytest.mark.parametrize("seed", range(150))
def test_a_constant_keeps_its_value(seed):
    text = random_constant(seed)
    names = {
        "polylog": lambda n, x: sympy.sympify(
            mpmath.polylog(int(n), complex(x) if x.is_real is False else float(x))
        )
    }
    expected = complex(sympy.sympify(text, names).evalf(20))
    assert abs(digits(text) - expected) < 1e-11 * (1 + abs(expected)), text


@pytest.mark.parametrize("seed", range(40))
def test_a_function_of_a_symbol_keeps_its_value_wherever_no_note_narrows_it(seed, caplog):
    rng = random.Random(seed)
    parts = [
        "log(1-x)",
        "log(1-x**2)",
        "log(-2*x)",
        "polylog(2,x**2)",
        "polylog(2,-x)",
        "G([I,0],x)",
        "sqrt(x)",
        "1/(1-x**2)",
        "x/(1+I*x)",
        "atan(x)",
        "H([1,-1],x)",
    ]
    text = " + ".join("*".join(rng.choices(parts, k=2)) for _ in range(3))
    point = f"({rng.randint(-9, 9)}/4 + {rng.choice([-5, -1, 1, 5])}*I/3 + 1/7)"
    answer = cmzv.reduce(text, to="text")
    if "x is small and positive" in caplog.text:
        point = "(2/7)"
    before, after = (
        complex(cmzv.numeric(t.replace("exp", "EXP").replace("x", point).replace("EXP", "exp"), 15))
        for t in (text, answer)
    )
    assert abs(before - after) < 1e-11 * (1 + abs(before)), text


@pytest.mark.parametrize("seed", range(30))
def test_cyclotomic_arithmetic_is_that_of_complex_numbers(seed):
    rng = random.Random(seed)
    x, y = (
        from_powers(order, [(rng.randrange(order), fmpq(rng.randint(1, 5))) for _ in range(3)])
        for order in rng.choices([3, 4, 5, 8, 9, 12, 15], k=2)
    )

    def near(exact, number):
        return abs((float(exact) if isinstance(exact, fmpq) else complex(exact)) - number) < 1e-9

    a, b = (float(z) if isinstance(z, fmpq) else complex(z) for z in (x, y))
    assert near(x * y - x, a * b - a) and near(conjugate(x), a.conjugate())
    assert not y or (near(inverse(y), 1 / b) and square_root(y * y) in (y, -y))


@pytest.mark.parametrize(
    "zero",
    [
        "polylog(2,x**2) - 2*polylog(2,x) - 2*polylog(2,-x)",
        "log(1-x)*log(1+x) - G([1,-1],x) - G([-1,1],x)",
        "1/(x*(x+1)) - 1/x + 1/(x+1)",
        "Z(n,[1],[1])**2 - 2*Z(n,[1,1],[1,1]) - Z(n,[2],[1])",
        "Z(n+1,[2],[-1]) - Z(n,[2],[-1]) + (-1)**n/(n+1)**2",
        "4*atan(1/5) - atan(1/239) - pi/4",
        "sqrt(3+2*sqrt(2)) - 1 - sqrt(2)",
        "gamma(1/3)*gamma(2/3) - 2*pi/sqrt(3)",
    ],
)
def test_equal_values_cancel(zero):
    assert cmzv.reduce(zero, to="text") == "0"
