"""Integrals with an index in an exponent, against quadrature."""

import random

import mpmath
import pytest
from binomial_references import answer, compiled, number, seeds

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


@pytest.mark.parametrize("seed", seeds(16))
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
