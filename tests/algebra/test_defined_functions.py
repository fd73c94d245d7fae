"""hyper, Appell, Lerch, Clausen, beta and derivatives, against mpmath."""

import os
import random
import subprocess
import sys

import mpmath
import pytest
import sympy

import cmzv

SAMPLES = int(os.environ.get("CMZV_SAMPLES", 12))


def number(text):
    return mpmath.mpmathify(sympy.N(sympy.sympify(text), 40))


def assert_equals(text, reference):
    with mpmath.workdps(30):
        expected, found = reference(), mpmath.mpmathify(cmzv.numeric(text, 25))
        assert abs(found - expected) < 1e-18 * max(1, abs(expected)), text


def test_lerchphi():
    rng = random.Random(1)
    for _ in range(SAMPLES):
        z = rng.choice(["-1", "I", "1/3", "-1/2", "-3", "2*I", "1", "(1+I)/2"])
        s, a = rng.randint(2 if z == "1" else -2, 3), rng.choice(["1", "3", "1/2", "7/3", "-3/2"])
        assert_equals(
            f"lerchphi({z},{s},{a})",
            lambda z=z, s=s, a=a: (
                number(z) ** 3 * mpmath.lerchphi(number(z), s, number(a) + 3)
                + sum(number(z) ** k / (k + number(a)) ** s for k in range(3))
            ),
        )


def test_clausen_eta_beta_and_loggamma():
    rng = random.Random(2)
    for _ in range(SAMPLES):
        n, x = rng.randint(1, 4), f"{rng.choice([-7, 1, 5, 13])}*pi/{rng.choice([2, 3, 4])}"
        for name in ("clsin", "clcos"):
            function = getattr(mpmath, name)
            assert_equals(f"{name}({n},{x})", lambda f=function, n=n, x=x: f(n, number(x)))
        a, b = (rng.choice(["1/2", "-5/2", "2", "1/3", "-2/3+I"]) for _ in range(2))
        assert_equals(f"beta({a},{b})", lambda a=a, b=b: mpmath.beta(number(a), number(b)))
        assert_equals(f"loggamma({a})", lambda a=a: mpmath.loggamma(number(a)))
        s = rng.choice(["-3", "0", "1", "4", "1/2"])
        assert_equals(f"dirichlet_eta({s})", lambda s=s: mpmath.altzeta(number(s)))


def test_hyper_inside_and_outside_the_unit_circle():
    rng = random.Random(3)
    for _ in range(SAMPLES):
        count = rng.randint(1, 2)
        top = [rng.choice([-2, 1, 1, 2, 3]) for _ in range(count + 1)]
        bottom = [rng.randint(2, 4) for _ in range(count)]
        x = rng.choice(["1/2", "-1/3", "-2", "2", "2*I", "1+I"])
        assert_equals(
            f"hyper({top},{bottom},{x})",
            lambda top=top, bottom=bottom, x=x: mpmath.hyper(top, bottom, number(x), zeroprec=200),
        )


@pytest.mark.parametrize(
    "zero",
    [
        "hyper([1,1],[2],x) + log(1-x)/x",
        "hyper([a,b],[b],x) - (1-x)**(-a)",
        "hyper([-2,1],[-3],x) - 1 - 2*x/3 - x**2/3",
        "hyper([1,2],[1],-1) - 1/4",
        "hyper([1/2,1/2],[3/2],1/4) - pi/3",
        "coeff(hyper([eps,eps],[1],-3),(eps,2)) - polylog(2,-3)",
        "clausen(2,pi/2) - Catalan",
        "clausen(3,0) + clausen(2,2*pi) + clsin(1,0) - zeta(3)",
        "beta(-2,1) + 1/2",
        "coeff(loggamma(1+eps),(eps,3)) + zeta(3)/3",
        "coeff(loggamma(-1/2+eps),(eps,0)) - log(2*sqrt(pi)) + I*pi",
        "Derivative(loggamma(x),x,2) - polygamma(1,x)",
        "Derivative(polylog(3,x*y),x,y)*x*y + log(1-x*y)",
        "Derivative(Derivative(x**5,x),x,2) - 60*x**2",
        "Sum(beta(k,2)/k,(k,1,oo)) - zeta(2) + 1",
        "asec(2) + acsc(2) + asech(4/5) - acsch(4/3) - pi/2",
        "Max(1,pi/3,log(2)) - Min(pi/3,2) + sign(3-pi) + 2*Heaviside(0)",
        "sech(log(2)) + csch(log(2)) - 32/15",
    ],
)
def test_identities(zero):
    assert cmzv.reduce(zero, to="text") == "0"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("hyper([1,1],[2],1)", cmzv.DivergentError),
        ("hyper([1,1],[-2],1/2)", cmzv.PoleError),
        ("loggamma(-2)", cmzv.PoleError),
        ("lerchphi(1,1,1/2)", cmzv.DivergentError),
        ("lerchphi(1/2,2,-1)", cmzv.PoleError),
        # These have values, so they must not be called divergent.
        ("hyper([2,2,2],[1,1],I)", cmzv.UnsupportedError),
        ("appellf2(1,1,1,2,2,-2/3,-2/3)", cmzv.UnsupportedError),
    ],
)
def test_refusals(text, error):
    with pytest.raises(error):
        cmzv.reduce(text)


def test_through_the_command():
    command = [sys.executable, "-m", "cmzv", "reduce", "hyper([1,1,1],[2,2],1) - lerchphi(-1,1,1)"]
    assert subprocess.check_output(command, text=True) == "pi**2/6 - log(2)\n"
