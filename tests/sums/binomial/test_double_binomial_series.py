"""Series with binomial(k+m,k) or its inverse, against their partial sums."""

import random
import re
from fractions import Fraction
from itertools import accumulate, pairwise

import pytest
from binomial_references import (
    answer,
    compiled,
    number,
    random_nest,
    seeds,
    series_coefficients,
    taylor_coefficients,
)

import cmzv

SMALL = ["1/4", "-1/4", "1/5", "-1/6", "1/8", "I/4"]
UNITS = ["1", "1", "-1"]


def partial_sum(term, first, size=56, **values):
    pairs = ((k, total - k) for total in range(size) for k in range(first, total - first + 1))
    return sum(term(k=k, m=m, **values) for k, m in pairs)


def random_factor(rng, index):
    power = f"({index}+{rng.choice([0, 0, 1])})**({rng.choice([0, -1, -1, -2, 1])})"
    return f"{power}*{random_nest(rng, index, UNITS, 1)}"


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("exponent", [1, -1])
def test_a_double_series(seed, exponent):
    rng = random.Random(f"{seed} {exponent}")
    x, y = (rng.choice(SMALL + ["1/2", "-1/2", "1/3"] * (exponent < 0)) for _ in range(2))
    factors = "*".join(random_factor(rng, index) for index in rng.sample(["k", "m", "k+m"], 2))
    summand = f"binomial(k+m,k)**({exponent})*({x})**k*({y})**m*{factors}"
    got = number(f"Sum({summand}, (m,1,oo), (k,1,oo))")
    assert got == pytest.approx(partial_sum(compiled(summand, float), 1), abs=1e-10), summand


@pytest.mark.parametrize("seed", seeds(3))
def test_symbolic_arguments(seed):
    rng = random.Random(seed)
    factors = "*".join(random_factor(rng, index) for index in rng.sample(["k", "m", "k+m"], 2))
    summand = f"binomial(k+m,k)**({rng.choice([1, -1])})*x**k*y**m*{factors}"
    got = number(answer(f"Sum({summand}, (m,1,oo), (k,1,oo))"), x="1/16", y="1/4")
    expected = partial_sum(compiled(summand, float), 1, x=1 / 16, y=1 / 4)
    assert got == pytest.approx(expected, abs=1e-10), summand


@pytest.mark.parametrize("seed", seeds(3))
def test_appell_and_kampe_de_feriet_functions(seed):
    rng = random.Random(seed)
    above, below = rng.choice(
        [
            (["k+m", "k", "m"], ["k", "m"]),
            (["k", "k", "m", "m"], ["k+m"]),
            (["k+m", "k+m", "k"], ["k+m", "k"]),
        ]
    )
    symbols = [
        "*".join(
            f"rf({rng.randint(least, 2)}+({rng.choice([-2, -1, 1, 2])})*eps,{x})" for x in side
        )
        for side, least in ((above, 0), (below, 1))
    ]
    colours = "*".join(f"({rng.choice(SMALL[2:5])})**{index}" for index in "km")
    summand = f"{symbols[0]}/({symbols[1]}*factorial(k)*factorial(m))*{colours}"
    term = compiled(summand, float)
    expected = taylor_coefficients(lambda eps: partial_sum(term, 0, size=40, eps=eps), 2)
    got = series_coefficients(f"Sum({summand}, (m,0,oo), (k,0,oo))", 2)
    assert got == pytest.approx(expected, rel=1e-6, abs=1e-6), summand


@pytest.mark.parametrize("seed", seeds(5))
def test_a_series_with_an_external_index(seed):
    rng = random.Random(seed)
    factors = "*".join(
        random_factor(rng, index) for index in rng.sample(["k", "n+k"], rng.randint(1, 2))
    )
    summand = f"binomial(n+k,k)**({rng.choice([1, -1])})*({rng.choice(SMALL)})**k*{factors}"
    formula, term = answer(f"Sum({summand}, (k,1,oo))"), compiled(summand, float)
    for n in (1, 2, 3, 6):
        expected = sum(term(n=n, k=k) for k in range(1, 60))
        assert number(formula, n=n) == pytest.approx(expected, abs=1e-10), (summand, n)


@pytest.mark.parametrize("seed", seeds(10))
@pytest.mark.parametrize("exponent", [1, -1])
def test_a_series_of_positive_terms_is_refused_just_when_it_diverges(seed, exponent):
    rng = random.Random(f"{seed} {exponent}")
    a, b = rng.randint(0, 2), rng.randint(0, 2)
    if exponent > 0:
        x, y = (Fraction(rng.choice(["1/2", "1/2", "1/3", "2/3"])) for _ in range(2))
        converges = x + y < 1 or (x + y == 1 and a + b > 1)
    else:
        x, y = (Fraction(rng.choice(["1", "1", "1/2", "1/3", "3/2"])) for _ in range(2))
        converges = all(z < 1 or (z == 1 and power > 0) for z, power in ((x, a), (y, b)))
    summand = f"binomial(k+m,k)**({exponent})*({x})**k*({y})**m/(k**{a}*m**{b})"
    text = f"Sum({summand}, (m,1,oo), (k,1,oo))"
    if converges:
        assert -1e-10 < number(text).real - partial_sum(compiled(summand, float), 1) < 0.2, text
    else:
        with pytest.raises(cmzv.DivergentError):
            number(text)


@pytest.mark.parametrize("seed", seeds(4))
def test_a_double_series_that_alternates_on_its_border(seed):
    rng = random.Random(seed)
    y = rng.choice(["1/2", "-1/2", "1/3", "-1/4"])
    factors = f"({y})**m*(m+{rng.randint(0, 1)})**({rng.randint(-2, 1)})"
    factors += (
        f"*{random_nest(rng, rng.choice(['k', 'm', 'k+m']), ['1'], 1)}/k**{rng.randint(0, 2)}"
    )
    summand = f"(-1)**k*{factors}/binomial(k+m,k)"
    term = compiled(summand, float)
    sums = list(accumulate(sum(term(k=k, m=m) for m in range(1, 50)) for k in range(1, 50)))
    for _ in range(25):
        sums = [(a + b) / 2 for a, b in pairwise(sums)]
    got = number(f"Sum({summand}, (m,1,oo), (k,1,oo))")
    assert got == pytest.approx(sums[-1], abs=1e-10), summand


@pytest.mark.parametrize("seed", seeds(4))
def test_an_inverse_binomial_series_in_n_on_its_circle_of_convergence(seed):
    rng = random.Random(seed)
    nest = random_nest(rng, rng.choice(["k", "n+k"]), UNITS, 2)
    power = f"(k+{rng.choice(['0', '0', '1', 'n'])})**{rng.randint(1, 2)}"
    summand = f"({rng.choice(UNITS)})**k*{nest}/({power}*binomial(n+k,k))"
    formula, term = answer(f"Sum({summand}, (k,1,oo))"), compiled(summand, float)
    expected = sum(term(n=9, k=k) for k in range(1, 200))
    assert number(formula, n=9) == pytest.approx(expected, abs=1e-10), summand
    at_one = number(f"Sum({re.sub(r'(?<![a-z])n', '1', summand)}, (k,1,oo))")  # of Type I
    assert number(formula, n=1) == pytest.approx(at_one, abs=1e-10), summand


def test_an_inner_sum_that_diverges_only_far_out_is_refused():
    with pytest.raises(cmzv.DivergentError, match="over m"):
        answer("Sum(binomial(k+m,m)/(5**k*m**9), (m,1,oo), (k,1,oo))")


def test_the_value_is_the_iterated_limit():
    summand = "binomial(k+m,k)*(-2/3)**m*(4/3)**k"  # the sum over m is (3/5)**(k + 1)
    assert answer(f"Sum({summand}, (m,0,oo), (k,0,oo))") == "3"
    with pytest.raises(cmzv.DivergentError):
        answer(f"Sum({summand}, (k,0,oo), (m,0,oo))")


def test_the_order_is_changed_where_it_cannot_matter():
    summand = "binomial(k+m,m)*binomial(2*m,m)/(k*2**k*16**m)"
    got = number(f"Sum({summand}, (m,1,oo), (k,1,oo))")
    assert got == pytest.approx(partial_sum(compiled(summand, float), 1, size=120), abs=1e-10)


def test_symbolic_arguments_get_a_note(command):
    outcome = command("reduce", "Sum(binomial(k+m,k)*x**k*y**m/k, (m,0,oo), (k,1,oo))")
    assert outcome.status == 0
    assert "x is small" in outcome.err and "y is small" in outcome.err
