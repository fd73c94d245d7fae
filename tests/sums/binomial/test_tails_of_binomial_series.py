"""Series with 1/binomial(k+m,k), which converge worst at the first m. They telescope in k."""

import random
import re

import pytest
from binomial_references import answer, seeds

import cmzv


def assert_zero(expression, order):
    assert answer(expression, series="eps", order=order).startswith("0 + O("), expression


def telescoping(rng):
    """A term in k and m, and its sum over k >= 1. At m = 1 that has a pole."""
    a, b = (f"{slope}*eps" for slope in rng.sample(range(-2, 3), 2))
    term = f"gamma(k+1+{a})*gamma(m)/gamma(k+m+1+{b})"
    return term, f"gamma(2+{a})*gamma(m)/gamma(m+1+{b})/(m-1+{b}-({a}))"


@pytest.mark.parametrize("seed", seeds(8))
def test_the_pole_of_the_first_layer(seed):
    rng = random.Random(seed)
    (term, total), upper = telescoping(rng), rng.choice(["oo", "oo", "n"])
    outer = rng.choice(["1/m", "(-1)**m", "1/2**m", "harmonic(m)/(m+1)"])
    double = f"Sum({term}*{outer}, (k,1,oo), (m,1,{upper}))"
    if upper == "oo" and outer != "(-1)**m" and seed % 2:  # positive terms, in either order
        double = f"Sum({term}*{outer}, (m,1,oo), (k,1,oo))"
    assert_zero(f"{double} - Sum({total}*{outer}, (m,1,{upper}))", rng.randint(0, 1))


def test_poles_from_both_edges():
    total = "Sum(gamma(k)*gamma(m)/gamma(k+m+eps), (k,1,oo), (m,1,oo))"
    assert_zero(f"{total} - Sum(gamma(m)/gamma(m+eps)/(m-1+eps), (m,1,oo))", 1)
    with pytest.raises(cmzv.CmzvError, match="divergent"):
        answer(total.replace("gamma(k)", "gamma(k+2*eps)"), series="eps", order=0)


@pytest.mark.parametrize("seed", seeds(3))
def test_the_pole_at_the_first_external_index(seed):
    term, total = telescoping(random.Random(seed))
    formula = answer(f"Sum({term}, (k,1,oo))", series="eps", order=1).partition(" + O(")[0]
    for m in 1, 2, 3:
        assert_zero(re.sub(r"\bm\b", f"({m})", f"{formula} - {total}"), 1)


@pytest.mark.parametrize("offset", [2, 9])
def test_a_worst_layer_that_moves_with_the_external_index(offset):
    term, total = (x.replace("(m", "(j").replace("+m", "+j") for x in telescoping(random.Random(1)))
    term, total = (x.replace("j", f"(n+{offset}-m)") for x in (term, total))
    outer = f"(m,1,n+{offset - 1})"
    assert_zero(f"Sum({term}, (k,1,oo), {outer}) - Sum({total}, {outer})", 0)


def test_a_series_that_is_divergent_at_the_first_indices_only(caplog):
    assert answer("Sum(1/binomial(n+k,k), (k,1,oo)) - 1/(n-1)") == "0"
    assert answer("Sum(k/binomial(n+k,k), (k,1,oo)) - n/((n-1)*(n-2))") == "0"
    assert "n is at least 3, since a sum is divergent at n = 2" in caplog.text


@pytest.mark.parametrize(
    "total",
    [
        "Sum(2**k/binomial(n+k,k), (k,1,oo))",
        "Sum(binomial(n+k,k)/k**6, (k,1,oo))",
        "Sum(1/binomial(n+1-m+k,k), (k,1,oo), (m,1,n))",
        "Sum(1/binomial(n+9-m+k,k), (k,1,oo), (m,1,n+8))",
        "Sum((n-m)*k/binomial(n+1-m+k,k), (k,1,oo), (m,1,n))",
        "Sum(1/binomial(m+k,k)/2**m, (k,1,oo), (m,1,oo))",
        "Sum(2**k/binomial(m+9+k,k)/3**m, (k,1,oo), (m,1,oo))",
    ],
)
def test_other_divergences_are_refused(total):
    with pytest.raises(cmzv.DivergentError):
        answer(total)


def test_a_hurwitz_function_in_the_first_layers():
    summand = "gamma(k+1)*gamma(m)/gamma(k+m+1+eps)*zeta(2,m)/2**m"
    assert_zero(f"Sum({summand}, (m,1,oo), (k,1,oo)) - Sum({summand}, (k,1,oo), (m,1,oo))", -1)
