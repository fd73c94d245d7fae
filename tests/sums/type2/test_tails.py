"""Sums that converge only for one sign of eps, or for none."""

import os
import random
import subprocess
import sys
from fractions import Fraction

import pytest
from direct_sums import assert_agrees, double, single

import cmzv

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 60)) // 12)
HALF = Fraction(1, 2)


def ratio(rng, index, growth, slope):
    """One or two pairs of Gamma functions that grow like index**(growth + slope * eps)."""
    factors = []
    for is_last in [False] * rng.randint(0, 1) + [True]:
        gap, tilt = (growth, slope) if is_last else (rng.randint(-1, 1), rng.randint(-2, 2))
        b, small = HALF * rng.randint(1, 4) + max(0, -int(gap - HALF)), rng.randint(-2, 2)
        factors.append(
            f"gamma({index}+{b + gap}+{small + tilt}*eps)/gamma({index}+{b}+{small}*eps)"
        )
        growth, slope = growth - gap, slope - tilt
    return "*".join(factors)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_single_sum_has_the_pole_of_its_tail(seed):
    rng = random.Random(seed)
    base, first = rng.choice([1, 1, 1, -1]), HALF * rng.randint(-2, 1)
    slope = rng.choice([-3, -1, 1, 2])
    if base == 1:
        term = f"{ratio(rng, 'k', first, slope + 1)}*{ratio(rng, 'k', -1 - first, -1)}"
    else:
        term = f"(-1)**k*{ratio(rng, 'k', 0, slope)}"
    assert_agrees(f"Sum({term}, (k,0,oo))", single(term, 1, low=-1))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_double_sum_has_the_poles_of_its_edges_and_its_diagonal(seed):
    rng = random.Random(seed)
    while True:
        growths = alpha, beta, gamma = [HALF * rng.randint(-4, 2) for _ in "lmn"]
        slopes = a, b, c = [rng.randint(-2, 2) for _ in "lmn"]
        tails = [(alpha + gamma + 1, a + c), (beta + gamma + 1, b + c)]
        tails.append((alpha + beta + gamma + 2, a + b + c))
        signs = {(slope > 0) - (slope < 0) for centre, slope in tails if centre == 0}
        if max(tails)[0] == 0 and signs in ({1}, {-1}):
            break
    ratios = [ratio(rng, *x) for x in zip("lmn", growths, slopes, strict=True)]
    text = f"Sum({'*'.join(ratios).replace('(n', '(l+m')}, (m,0,oo), (l,0,oo))"
    assert_agrees(text, double(*ratios, order=0, low=-2))


@pytest.mark.parametrize("seed", range(4 * len(SEEDS)))
def test_gauss_sums_a_2f1_and_an_appell_f1_whose_excess_is_a_multiple_of_eps(seed):
    rng = random.Random(seed)
    a, b, d = (f"({HALF * rng.randint(-2, 4)}+{k}*eps)" for k in rng.sample([1, 2, 5, 11], 3))
    excess = f"({rng.choice([-40, -HALF, 3])}*eps)"
    if seed % 2:
        c = f"({a}+{b}+{excess})"
        total = f"Sum(rf({a},k)*rf({b},k)/(rf({c},k)*factorial(k)),(k,0,oo))"
    else:  # b and d are positive, so that no edge diverges before the diagonal
        b, d = (f"({HALF * rng.randint(1, 3)}+{k}*eps)" for k in (7, 13))
        c = f"({a}+{b}+{d}+{excess})"
        term = f"rf({a},l+m)*rf({b},l)*rf({d},m)/(rf({c},l+m)*factorial(l)*factorial(m))"
        total, b = f"Sum({term},(m,0,oo),(l,0,oo))", f"({b}+{d})"
    gauss = f"gamma({c})*gamma({excess})/(gamma({c}-{a})*gamma({c}-{b}))"
    assert cmzv.reduce(f"{total} - {gauss}", series="eps", order=1, to="text") == "0 + O(eps**2)"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        # The terms cancel through eps, and their poles do not.
        (
            "coeff(Sum((gamma(k-eps)-2*gamma(k-2*eps)+gamma(k-3*eps))/gamma(k+1),(k,1,oo)),(eps,-1))",
            "1/3",
        ),
        ("coeff(Sum(harmonic(k)*gamma(k-x*eps)/gamma(k+1),(k,1,oo)),(eps,-2))", "1/x**2"),
        # The sum needs a negative eps, which also sets the side of the cut.
        ("coeff(log(-1+I*eps)*eps*Sum(gamma(k+eps)/factorial(k),(k,1,oo)),(eps,0))", "I*pi"),
        # Both terms telescope, and their divergences cancel.
        ("Sum(binomial(2*k,k)/4**k-gamma(k)/gamma(k+1/2)/sqrt(pi),(k,1,oo))", "2/pi-1"),
        ("Sum((mzv(2,1)-zeta(3))*binomial(2*k,k),(k,0,oo))", "0"),
    ],
)
def test_convergence_is_decided_from_the_whole_summand(text, value):
    assert cmzv.reduce(f"{text} - ({value})", to="text") == "0"


ROOTS = "gamma(l+1/2)*gamma(m+1/2)/(gamma(l+1)*gamma(m+1))"


@pytest.mark.parametrize(
    "text",
    [
        "Sum((gamma(k-eps)+gamma(k+eps))/gamma(k+1),(k,1,oo))",
        "Sum(gamma(k-eps)/gamma(k+1),(k,1,oo))+Sum(gamma(k+eps)/gamma(k+1),(k,1,oo))",
        "Sum((gamma(k-x*eps)+gamma(k+2*x*eps))/gamma(k+1),(k,1,oo))",
        "Sum(gamma(k+I*eps)/gamma(k+1),(k,1,oo))",
        "Sum(gamma(k+1/2-eps)/gamma(k+1),(k,1,oo))",
        "Sum(gamma(k+1/2)/gamma(k+1)*(1/k+eps**5),(k,1,oo))",
        "Sum(harmonic(k)*binomial(2*k,k)**2/16**k,(k,1,oo))",
        "Sum(binomial(2*k,k)*(-1/3)**k,(k,0,oo))",
        f"Sum((l-2*m)*{ROOTS}/(l+m+1)**2,(m,0,oo),(l,0,oo))",
        f"Sum((l-m)*{ROOTS}/(l+m+1),(m,0,oo),(l,0,oo))",
        f"Sum(l*(m-3)*{ROOTS}/((m+1)*(m+2)*(m+3)*(l+m+1)),(m,0,oo),(l,0,oo))",
    ],
)
def test_a_sum_that_converges_for_no_sign_is_divergent(text):
    with pytest.raises(cmzv.DivergentError):
        cmzv.reduce(text, series="eps", order=0)


def test_a_sum_that_converges_by_its_antisymmetry_is_not_called_divergent():
    with pytest.raises(cmzv.UnsupportedError, match="may cancel"):
        cmzv.reduce(f"Sum((l-m)*{ROOTS}/(l+m+1)**2,(m,0,oo),(l,0,oo))")


@pytest.mark.parametrize("factor", ["harmonic(k-1)", "polygamma(1,k)", "k*harmonic(2*k-1)"])
def test_the_pole_of_a_harmonic_number_is_refused(factor):
    with pytest.raises(cmzv.PoleError):
        cmzv.reduce(f"Sum({factor}*binomial(2*k,k)/8**k,(k,0,oo))")


def test_the_command_notes_the_sign():
    command = [sys.executable, "-m", "cmzv", "reduce", "--series", "eps", "--order", "0"]
    text = "Sum(rf(2+eps,k)*rf(1+2*eps,k)/(rf(3-eps,k)*factorial(k)),(k,0,oo))"
    done = subprocess.run([*command, text], capture_output=True, text=True, check=True)
    assert done.stdout == "-1/(2*eps) - 3/4 + O(eps)\n"
    assert "small negative eps" in done.stderr
