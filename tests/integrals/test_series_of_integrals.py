import os
import random
import subprocess
import sys
from itertools import product
from math import gcd

import pytest
from random_series import assert_series_agrees, random_case

import cmzv
from cmzv.integrals.expansion.newton import facet_normals

SAMPLES = int(os.environ.get("CMZV_SAMPLES", 10))


def series(text, order=1):
    return cmzv.reduce(text, series="eps", order=order, to="text")


@pytest.mark.parametrize("seed", range(SAMPLES))
def test_a_random_series_agrees_with_quadrature_at_a_tiny_eps(seed):
    assert_series_agrees(random_case(seed))


@pytest.mark.parametrize("seed", range(2 * SAMPLES))
def test_overlapping_poles_on_a_triangle_are_those_of_dirichlets_integral(seed):
    rng = random.Random(seed)
    a, b, c, d = ((rng.choice([-1, 0, 0, 1, 2]), rng.choice([-1, 1, 1, 2])) for _ in range(4))
    ends = [a, b, c, d]  # the exponents at x = 0, y = 0, x + y = 1 and x = y = 0
    a, b, c, d = (f"({k}+{slope}*eps)" for k, slope in ends)
    integrand = f"x**({a}-1)*y**({b}-1)*(1-x-y)**({c}-1)*(x+y)**({d}-{a}-{b})"
    text = f"Integral({integrand}, (y,0,1-x), (x,0,1))"
    if any(all(k + slope * n / 8 > 0 for k, slope in ends) for n in range(-40, 41)):
        value = f"gamma({a})*gamma({b})*gamma({c})*gamma({d})/gamma({a}+{b})/gamma({c}+{d})"
        assert series(f"{text} - {value}") == "0 + O(eps**2)"
    else:
        with pytest.raises(cmzv.DivergentError):
            series(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Integral(x**(eps-2), (x,0,1))", "1/(eps-1)"),
        ("Integral(x**(eps-1)*log(x)**2, (x,0,1))", "2/eps**3"),
        ("Integral((1-x**eps)/(1-x), (x,0,1))", "polygamma(0,1+eps) + EulerGamma"),
        ("Integral(x**(eps-1)/(1+x), (x,0,oo))", "pi/sin(pi*eps)"),
        ("Integral(Abs(2*x-1)**(eps-1), (x,0,1))", "1/eps"),
        ("Integral(sinh(eps*x)/sinh(x), (x,0,oo))", "pi*tan(pi*eps/2)/2"),
        ("Integral((x+y)**(eps-2), (x,0,1), (y,0,1))", "(2**eps-2)/(eps*(eps-1))"),
        ("Integral((x**2+y)**(eps-3/2), (y,0,1-x**2), (x,0,1))", "(1-1/(2*eps))/(eps-1/2)"),
        ("Integral(y**(eps-1), (y,0,x))", "x**eps/eps"),
        ("Integral(gamma(eps)*x**eps + 1/eps, (x,0,1))", "gamma(eps)/(1+eps) + 1/eps"),
        ("Integral(1/(1+x), (x,eps,1+eps))", "log(2+eps) - log(1+eps)"),
        ("Integral(eps/(x**2+eps**2), (x,0,1))", "pi/2 - atan(eps)"),
        ("Integral((x-2)**eps, (x,0,1))", "exp(I*pi*eps)*(2**(1+eps)-1)/(1+eps)"),
        ("Integral(log(-1-x-I*eps), (x,0,1)) + I*pi", "Integral(log(1+x+I*eps), (x,0,1))"),
    ],
)
def test_a_known_series_comes_out(text, value):
    assert series(f"{text} - ({value})", 2) == "0 + O(eps**3)"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Integral(x**(eps-1), (x,0,oo))", "0"),
        ("Integral(x**(2*eps-1)*(1-x)**(-eps-1), (x,0,1))", "gamma(2*eps)*gamma(-eps)/gamma(eps)"),
    ],
)
def test_regularize_continues_each_end_by_itself(text, value):
    answer = cmzv.reduce(f"{text} - {value}", series="eps", order=2, regularize=True, to="text")
    assert answer == "0 + O(eps**3)"


def test_regularize_still_refuses_a_divergence_without_eps():
    with pytest.raises(cmzv.DivergentError):
        cmzv.reduce("Integral((1+x)**eps/x, (x,0,1))", series="eps", order=0, regularize=True)


def test_coeff_takes_two_parameters_with_poles_in_both():
    text = "coeff(Integral(x**(a-1)*(1-x)**(b-1), (x,0,1)), (a,1), (b,1))"
    assert cmzv.reduce(text, to="text") == "2*zeta(3)"


@pytest.mark.parametrize(
    "text",
    [
        "Integral(x**(eps-1), (x,0,oo))",
        "Integral(x**(eps-1)*(1-x)**(-1-eps), (x,0,1))",
        "Integral(x**(eps-2)*(1-x)**(-eps), (x,0,1))",
        "Integral(x**(I*eps-1), (x,0,1))",
        "Integral((1+x)**eps*(1-x)**eps/x, (x,0,1))",
        "Integral(((2+x)**eps-1-eps*log(2))/x, (x,0,1))",  # only past the order asked for
        "Integral(x**eps*y**(-eps)/(x+y)**2, (x,0,1), (y,0,1))",
        "Integral(x**(eps-1), (x,0,1)) + Integral(x**(-eps-1), (x,0,1))",
    ],
)
def test_what_converges_for_no_eps_is_refused(text):
    with pytest.raises(cmzv.DivergentError, match="divergent"):
        series(text, 0)


@pytest.mark.parametrize(
    "text", ["Integral(x**eps/(x+eps), (x,0,1))", "Integral(x**eps*eps/(x**2+eps**2), (x,0,1))"]
)
def test_an_expansion_that_is_not_uniform_is_refused(text):
    with pytest.raises(cmzv.UnsupportedError, match="not analytic"):
        series(text)


@pytest.mark.parametrize("seed", range(SAMPLES))
def test_the_facet_normals_are_those_found_by_trying_every_direction(seed):
    rng = random.Random(seed)
    supports = [{(rng.randint(0, 3), rng.randint(0, 3)) for _ in range(4)} for _ in range(2)]
    points = {(a + c + e, b + d + f) for (a, b), (c, d), e, f in product(*supports, (0, 1), (0, 1))}
    expected = []
    for r, s in product(range(-3, 4), repeat=2):
        heights = sorted(r * a + s * b for a, b in points)
        if gcd(r, s) == 1 and heights[0] == heights[1]:
            expected.append((r, s))
    assert facet_normals(supports, 2) == expected


def test_the_command_gives_the_pole_and_notes_the_sign():
    text = "Integral(x**(-1-eps)*(1+x), (x,0,1))"
    arguments = [sys.executable, "-m", "cmzv", "reduce", "--series", "eps", "--order", "0", text]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert done.stdout == "-1/eps + 1 + O(eps)\n"
    assert "small negative eps" in done.stderr
