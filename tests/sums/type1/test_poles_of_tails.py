"""Sums that diverge at eps = 0, against sums that telescope. Thirds keep them from Algorithm II."""

import os
import random

import mpmath
import pytest

import cmzv

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 4)))


def assert_zero(expression, order=0):
    answer = cmzv.reduce(expression, series="eps", order=order, to="text")
    assert answer.startswith("0 + O("), expression


class Telescoping:
    """Gamma(x + a) / Gamma(x + 1 + b), for a - b a multiple of eps with this sign."""

    def __init__(self, rng, sign, start):
        slope = rng.randint(-2, 2)
        self.a = f"{start}+{slope}*eps"
        self.b = f"{start}+{slope + sign * rng.randint(1, 2)}*eps"

    def term(self, x):
        return f"gamma({x}+{self.a})/gamma({x}+1+{self.b})"

    def tail(self, x):
        """The sum of the terms from x on."""
        return f"gamma({x}+{self.a})/gamma({x}+{self.b})/({self.b}-({self.a}))"


def pair(seed):
    rng = random.Random(seed)
    sign, start = rng.choice([1, -1]), rng.choice(["1/3", "2/3", "-2/3"])
    return rng, Telescoping(rng, sign, start), Telescoping(rng, sign, start)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tail_with_an_external_index(seed):
    rng, t, _ = pair(seed)
    x = rng.choice(["n", "2*n", "n-2"])
    assert_zero(f"Sum({t.term('k')}, (k,{x},oo)) - {t.tail(x)}", 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_nested_tails(seed):
    rng, t, u = pair(seed)
    both, extra = f"{t.term('k')}*{u.term('m')}", rng.choice(["1", "harmonic(m)", "m/(m+1)"])
    nested = rng.choice(["(m,1,k), (k,1,oo)", "(k,m,oo), (m,1,oo)"])
    single = f"Sum({t.tail('m')}*{u.term('m')}*{extra}, (m,1,oo))"
    assert_zero(f"Sum({both}*{extra}, {nested}) - {single}", -1 if "harm" in extra else 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tail_that_moves_with_the_outer_index(seed):
    rng, t, u = pair(seed)
    x, outer = rng.choice(["k", "2*k"]), rng.choice([u.term("k"), "(-1)**k/k", "1/k**2"])
    double = f"Sum({outer}*{t.term(f'{x}+m')}, (m,0,oo), (k,1,oo))"
    assert_zero(f"{double} - Sum({outer}*{t.tail(x)}, (k,1,oo))", -1 if x != "k" else 0)


def test_an_alternating_tail_has_no_pole():
    series = cmzv.reduce(
        "Sum((-1)**k*gamma(k+1/3-eps)/gamma(k+1/3), (k,0,oo))", series="eps", order=2, to="text"
    )
    with mpmath.workdps(30):
        eps, third = mpmath.mpf(10) ** -6, mpmath.mpf(1) / 3
        expected = mpmath.rf(third, -eps) * mpmath.hyp2f1(1, third - eps, third, -1)
        got = cmzv.numeric(series.rpartition(" + O(")[0].replace("eps", "(1/10**6)"), 25)
        assert abs(mpmath.mpmathify(got) - expected) < 1e-15


def test_the_command_notes_the_sign(command):
    total = "Sum(gamma(k+1/3+x*eps)/gamma(k+4/3+(x-2)*eps), (k,0,oo))"
    status, answer, notes = command("reduce", "--series", "eps", "--order", "-1", total)
    assert (status, answer.split(" + ")[0]) == (0, "-1/(2*eps)")
    assert "negative eps" in notes


@pytest.mark.parametrize(
    "summand",
    [
        "(gamma(k+1/3-eps) + gamma(k+1/3+eps))/gamma(k+4/3)",
        "gamma(k+1/3-eps)/gamma(k+1/3)",
        "gamma(k+1/3-eps)/gamma(k+4/3) - 1/(k+1)",
        "Sum(gamma(k+1/3-eps)/gamma(k+4/3)*gamma(m+1/3+eps)/gamma(m+4/3), (m,0,k))",
    ],
)
def test_no_sign_converges(summand):
    with pytest.raises(cmzv.DivergentError):
        cmzv.reduce(f"Sum({summand}, (k,0,oo))", series="eps", order=0)
