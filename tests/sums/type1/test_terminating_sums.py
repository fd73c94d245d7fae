"""binomial, rf and Z have one meaning, and answers with Kronecker deltas read back."""

import os
import random
import re
from fractions import Fraction

import pytest
from random_products import (
    brute_force,
    exact,
    in_our_notation,
    random_factor,
    random_terminating,
    rf,
)

import cmzv

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 40)))
POINTS = range(1, 13)


def text(expression):
    return cmzv.reduce(expression, to="text")


def at(formula, n):
    return Fraction(text(re.sub(r"\bn\b", f"({n})", formula)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sum_equals_its_terms_and_its_answer_reads_back(seed):
    summand, lower, upper = random_terminating(seed)
    total = f"Sum({in_our_notation(summand)}, (k,{lower},{upper}))"
    try:
        formula = text(total)
    except cmzv.PoleError:
        assert None in [brute_force(summand, lower, upper, n) for n in (20, 21)], total
        return
    except cmzv.UnsupportedError as refusal:
        assert "do not cancel" in str(refusal), total
        return
    values = {n: brute_force(summand, lower, upper, n) for n in POINTS}
    assert values[POINTS[-1]] is not None, total
    for n, expected in values.items():
        if expected is not None:
            assert at(formula, n) == expected, (total, n)
            assert n > 3 or at(total, n) == expected, (total, n)
    assert text(f"{total} - ({formula})") == "0", total
    assert text(formula) == formula, total


@pytest.mark.parametrize("seed", SEEDS)
def test_a_terminating_series_is_the_sum_of_its_terms(seed):
    rng = random.Random(seed)
    length, count = rng.randint(0, 6), rng.randint(0, 2)
    above = [
        -length,
        *(Fraction(rng.randint(-9, 9), rng.choice([1, 1, 2, 3])) for _ in range(count)),
    ]
    below = [
        1,
        *(Fraction(rng.randint(1, 9), rng.choice([1, 2])) for _ in range(rng.randint(0, 2))),
    ]
    x = Fraction(rng.choice([1, -1, 3]), rng.choice([1, 2]))
    summand = "*".join([*(f"rf({a},k)" for a in above), *(f"1/rf({b},k)" for b in below)])
    expected = 0
    for k in range(length + 1):
        term = x**k
        for a, sign in [*((a, 1) for a in above), *((b, -1) for b in below)]:
            term *= rf(a, k) ** sign
        expected += term
    assert Fraction(text(f"Sum({summand}*({x})**k, (k,0,oo))")) == expected, summand


@pytest.mark.parametrize("seed", SEEDS)
def test_a_function_of_an_index_holds_at_every_index(seed):
    rng = random.Random(seed)
    x, count = (f"{rng.randint(-2, 2)}*n+{rng.randint(-4, 4)}" for _ in range(2))
    factor = rng.choice([f"rf({x},{count})", f"binomial({x},{count})", random_factor(rng, "n")])
    values = {}
    for n in POINTS:
        try:
            values[n] = exact(factor, n=n)
        except ZeroDivisionError:
            continue
    if POINTS[-1] in values:
        formula = text(f"{in_our_notation(factor)} * Sum(1, (k,n,n))")
        assert {n: at(formula, n) for n in values} == values, factor


@pytest.mark.parametrize(
    ("expression", "answer"),
    [
        ("Sum(rf(-3,k)/factorial(k)/2**k, (k,0,oo))", "1/8"),
        ("Sum(1/binomial(-1,k)/2**k, (k,0,oo))", "2/3"),
        ("Sum(binomial(2,k), (k,0,n))", "-binomial(0,n-1) + 4"),
        ("Sum(1/((k+1)*(k+n)), (k,1,oo))*(n-1)", "Z(n,[1],[1]) - 1"),
        ("Sum(1/k, (k,1,n))/gamma(3-n)", "binomial(0,n-1) + 3*binomial(0,n-2)/2"),
        ("harmonic(n-2)", "-1/n + 1/(-n+1) + Z(n,[1],[1])"),
        ("Z(n-2,[0],[1])", "n + binomial(0,n-1) - 2"),
        ("Sum(1/(n-1), (k,1,n-1))", "-binomial(0,n-1) + 1"),
        ("Sum(1/(k-2+binomial(0,k-2)), (k,1,n)) - Z(n-2,[1],[1])", "-binomial(0,n-1)"),
    ],
)
def test_a_known_answer(expression, answer):
    assert text(expression) == answer


def test_an_answer_with_many_deltas_stays_small():
    assert len(text("coeff(Sum(1/(k-40+eps), (k,1,n)), (eps,0))")) < 3000


@pytest.mark.parametrize(
    ("summand", "named"),
    [
        ("gamma(k-3)/gamma(-3)/factorial(k)/2**k", "gamma(k-3)"),
        ("0*gamma(k-3)/gamma(k-3)", "gamma(k-3)"),
        ("Sum(1, (m,1,k))/k/2**k", "1/k"),
        ("rf(-3,k)/rf(-5,k)", "1/rf(-5,k)"),
        ("polygamma(1,k)/2**k", "polygamma(1,k)"),
    ],
)
def test_a_zero_hides_no_pole(summand, named):
    with pytest.raises(cmzv.PoleError, match=re.escape(named)):
        text(f"Sum({summand}, (k,0,oo))")
