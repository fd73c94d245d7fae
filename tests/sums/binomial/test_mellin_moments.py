"""Integrals with an index in an exponent, against quadrature."""

import random

import mpmath
import pytest
from binomial_references import answer, compiled, number, seeds

import cmzv

FUNCTIONS = [
    "1",
    "log(x)",
    "log(1-x)",
    "log(1+x)",
    "log(1-x)**2",
    "log(x)*log(1+x)",
    "polylog(2,-x)",
    "atan(x)",
]
DENOMINATORS = ["1", "1", "1+x", "1+x", "(1+x)**2", "1+x**2", "1+x+x**2", "2-x"]
POWERS = ["x**n", "x**n", "x**(n-1)", "x**(n+1)", "x**(2*n)", "(1-x)**n", "n*(-x)**n", "x**(n+1/2)"]
SUBTRACTED = [
    "(x**n-1)/(x-1)",
    "(x**(n-1)-1)/(1-x)",
    "(x**n-1-n*(x-1))/(1-x)**2",
    "(x**(2*n)-x**n)/(1-x)",
]


@pytest.mark.parametrize("seed", seeds(8))
def test_a_moment_equals_quadrature(seed):
    rng = random.Random(seed)
    power = rng.choice(SUBTRACTED if rng.random() < 0.3 else POWERS)
    integrand = f"{power}*{rng.choice(FUNCTIONS)}/({rng.choice(DENOMINATORS)})"
    formula, f = answer(f"Integral({integrand}, (x,0,1))"), compiled(integrand, mpmath.mpf)
    for n in (1, 2, 5):
        with mpmath.workdps(20):
            expected = mpmath.quad(
                lambda x, n=n: mpmath.workdps(70)(f)(n=n, x=x), [0, 1], maxdegree=4
            )
        assert number(formula, n=n) == pytest.approx(complex(expected), abs=1e-10), (integrand, n)


@pytest.mark.parametrize(
    ("integral", "value"),
    [
        ("Integral((x**n-1)/(x-1), (x,0,1))", "harmonic(n)"),
        ("Integral((x**n-(-1)**n)/(1+x), (x,0,1))", "(-1)**n*Z(n,[1],[-1])"),
        ("Integral((x**n-1)/(n*(1-x)), (x,0,1))", "-harmonic(n)/n"),
        ("Integral((x*y)**n/(1-x*y), (x,0,1), (y,0,1))", "zeta(2) - harmonic(n,2)"),
        ("Integral(x*exp(-n*x)/(exp(x)-1), (x,0,oo))", "zeta(2) - harmonic(n,2)"),
        ("Integral(x**n/(1-x), (x,0,y))", "-log(1-y) - Z(n,[1],[y])"),
    ],
)
def test_other_ranges_and_exponentials(integral, value):
    assert answer(f"{integral} - ({value})") == "0"


@pytest.mark.parametrize("seed", seeds(3))
def test_a_moment_with_a_parameter_is_a_beta_function(seed):
    rng = random.Random(seed)
    a = f"n+{rng.randint(0, 2)}+({rng.randint(-2, 2)})*eps"
    b = f"{rng.randint(0, 2)}+({rng.choice([-2, -1, 1, 2])})*eps"
    for order in (-1, 0, 1):
        formula = answer(f"coeff(Integral(x**({a}-1)*(1-x)**({b}-1), (x,0,1)), (eps,{order}))")
        for n in (1, 3):
            expected = number(f"coeff(gamma({a})*gamma({b})/gamma({a}+{b}), (eps,{order}))", n=n)
            assert number(formula, n=n) == pytest.approx(expected, abs=1e-10), (a, b, order)


def test_an_answer_holds_from_the_first_index_at_which_the_integral_exists():
    formula = answer("Integral(x**(n-3)*log(1-x), (x,0,1))")
    values = [number(formula, n=n) for n in (2, 3, 4)]
    assert values == pytest.approx([-float(mpmath.zeta(2)), -1, -0.75])


@pytest.mark.parametrize(
    "integral",
    ["x**n/(1-x), (x,0,1)", "(-x)**n/(sqrt(x)*(1+x)**5), (x,0,oo)", "x**n/(1+x)**5, (x,0,oo)"],
)
def test_a_divergent_moment_is_refused(integral):
    with pytest.raises(cmzv.DivergentError, match="upper limit"):
        answer(f"Integral({integral})")


def test_a_moment_that_is_no_z_sum_is_refused():
    with pytest.raises(cmzv.UnsupportedError, match=r"\(1-x\)\*\*n.*Z-sums"):
        answer("Integral(x**n*(1-x)**n, (x,0,1))")
