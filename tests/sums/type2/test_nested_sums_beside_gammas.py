"""Z-sums and finite inner sums beside Gamma functions that do not cancel."""

import os
import random
from functools import cache

import mpmath
import pytest

import cmzv

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 60)) // 12)
KERNELS = {
    "binomial(2*k,k)/4**k": lambda k: mpmath.binomial(2 * k, k) / 4**k,
    "4**k/binomial(2*k,k)": lambda k: 4**k / mpmath.binomial(2 * k, k),
}
RATIONAL = ["1", "1/k", "1/(k+1)", "(k-2)/(2*k+1)"]

pytestmark = pytest.mark.filterwarnings("ignore::cmzv.UnreducedWarning")


@cache
def z_sum(top, exponents, signs):
    if top < 1 or not exponents:
        return mpmath.mpf(not exponents)
    last = signs[0] ** top * z_sum(top - 1, exponents[1:], signs[1:]) / top ** exponents[0]
    return z_sum(top - 1, exponents, signs) + last


def random_z_sum(rng):
    slope, depth = rng.choice([1, 1, 2]), rng.randint(1, 2)
    exponents = rng.choice([(1,), (2,)] if depth == 1 else [(1, 1), (2, 1), (1, 2)])
    signs = tuple(rng.choice([1, -1][:slope]) for _ in exponents)
    return slope, rng.randint(-3, 2), exponents, signs


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_sum_agrees_with_its_terms(seed):
    rng = random.Random(seed)
    kernel, rational = rng.choice(sorted(KERNELS)), rng.choice(RATIONAL)
    totals = [random_z_sum(rng)]
    totals += [(1, rng.randint(-1, 1), (1,), (1,))] * (rng.random() < 0.3)
    factors = "*".join(f"Z({a}*k+{b},{list(e)},{list(s)})" for a, b, e, s in totals)
    answer = cmzv.reduce(f"Sum(x**k*{kernel}*{rational}*{factors},(k,1,oo))", to="text")
    x = rng.choice([5, -5])
    with mpmath.workdps(40):
        expected = mpmath.fsum(
            KERNELS[kernel](k)
            * eval(rational, {"k": mpmath.mpf(k)})
            * mpmath.fprod(z_sum(a * k + b, e, s) for a, b, e, s in totals)
            / mpmath.mpf(x) ** k
            for k in range(1, 50)
        )
        found = cmzv.numeric("I + " + answer.replace("x", f"(1/({x}))"), digits=25)
        assert abs(mpmath.mpmathify(found) - 1j - expected) < 1e-20


@pytest.mark.parametrize(
    ("text", "value"),
    [
        # Coefficients of the powers of asin.
        ("Sum(4**k*Z(k-1,[2,2],[1,1])/(k**2*binomial(2*k,k)),(k,1,oo))", "pi**6/720"),
        ("Sum(4**k/(k**2*binomial(2*k,k)*j**2*i**2),(i,1,j-1),(j,1,k-1),(k,1,oo))", "pi**6/720"),
        ("Sum(Sum(1/j**2,(j,1,k-1))/(k**2*binomial(2*k,k)),(k,1,oo))", "pi**4/1944"),
        (
            "Sum(binomial(2*k,k)/(16**k*(2*k+1))*Sum(1/(2*j+1)**2,(j,0,k-1)),(k,0,oo))",
            "pi**3/648",
        ),
        # The tail is log(k)**2/2 * k**(-1-eps).
        ("coeff(Sum(Z(k-1,[1,1],[1,1])*gamma(k-eps)/gamma(k+1),(k,1,oo)),(eps,-3))", "1"),
    ],
)
def test_a_known_value(text, value):
    assert cmzv.reduce(text, to="text") == value


def test_the_poles_of_a_tail_with_logarithms_are_those_of_its_harmonic_numbers():
    total = "Sum(({})*gamma(k+1/2-eps)/gamma(k+3/2)*gamma(k+1+eps)/gamma(k+1+2*eps),(k,1,oo))"
    nested, plain = "Z(k,[1,1],[1,1])", "(harmonic(k)**2-harmonic(k,2))/2"
    text = f"{total.format(nested)} - {total.format(plain)}"
    assert cmzv.reduce(text, series="eps", order=0, to="text") == "0 + O(eps)"


def test_a_divergent_sum_is_refused():
    with pytest.raises(cmzv.DivergentError):
        cmzv.reduce("Sum(Z(k,[2,1],[1,1])*binomial(2*k,k)/4**k,(k,1,oo))")
