"""Series with one beta function or with binomial(p*k,k), against their partial sums."""

import random
from fractions import Fraction
from itertools import accumulate

import mpmath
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

# Arguments at which the letters lie in a small cyclotomic field.
INVERSE = {
    "1/binomial(3*k,k)": ["1/2", "8/3", "-1/4", "1/12"],
    "1/binomial(4*k,2*k)": ["4", "1", "1/4"],
    "rf(1/2,k)*factorial(2*k)/rf(3/2,3*k)": ["1/36"],
}


def check(summand, terms=120):
    got = number(f"Sum({summand}, (k,1,oo))")
    with mpmath.workdps(30):
        term = compiled(summand, mpmath.mpf)
        expected = complex(sum(term(k=k) for k in range(1, terms)))
    assert got == pytest.approx(expected, abs=1e-11), summand


def random_rational(rng):
    return f"(k+{rng.choice([0, 0, 0, 1, 2])})**({rng.choice([-2, -1, -1, 0, 1, 2])})"


@pytest.mark.parametrize("seed", seeds(3))
def test_an_inverse_binomial_series(seed):
    rng = random.Random(seed)
    kernel = rng.choice(list(INVERSE))
    colour, nest = rng.choice(INVERSE[kernel]), random_nest(rng, "k", ["1"], 1)
    check(f"{kernel}*({colour})**k*{random_rational(rng)}*{nest}")


@pytest.mark.parametrize("seed", seeds(4))
def test_harmonic_numbers_and_denominators_at_multiples_of_the_index(seed):
    rng = random.Random(seed)
    pole = rng.choice(["k", "1", "3*k+1", "3*k+2", "2*k-1", "k*(2*k-1)"])
    harmonic = f"harmonic({rng.choice([1, 2, 3])}*k+{rng.choice([-1, 0])})" if pole in "k1" else "1"
    check(f"({rng.choice(['1/2', '8/3', '-1/4'])})**k*{harmonic}/(({pole})*binomial(3*k,k))")


@pytest.mark.parametrize("seed", seeds(3))
def test_a_binomial_series(seed):
    rng = random.Random(seed)
    degree = rng.choice([3, 3, 3, 4])
    t = Fraction(
        rng.choice(["1/7", "1/13", "-1/18", "-4/61"] if degree == 3 else ["1/10", "-1/16"])
    )
    nest = random_nest(rng, "k", ["1"], 1) if degree == 3 else "1"
    pole = rng.choice([1, 1, f"{degree - 1}*k+1", f"{degree}*k-1"])
    colour = t * (1 - t) ** (degree - 1)
    check(f"binomial({degree}*k,k)*({colour})**k*{random_rational(rng)}*{nest}/({pole})")


@pytest.mark.parametrize(
    "summand",
    [
        "(5*k**2-4*k+1)*8**k/(k*(3*k-1)*(3*k-2)*binomial(4*k,k))",
        "harmonic(2*k,2)/(2**k*binomial(3*k,k))",
        "1/((2*k+1)*2**k*binomial(3*k,k))",
        "binomial(4*k,2*k)*harmonic(k)/25**k",
        "binomial(3*k,k)*k**2*(harmonic(3*k)-harmonic(2*k))*(2/27)**k",
        "binomial(3*k,k)*harmonic(2*k)/8**k",
        "binomial(3*k,k)*Z(k,[1,2],[1,1])*(36/343)**k",
        "rf(1/3,k)*(7/8)**k/(factorial(k)*k)",
    ],
)
def test_kinds_that_the_random_series_lack(summand):
    check(summand, terms=400)


@pytest.mark.parametrize(
    "summand",
    [
        "(27/4)**k/(k**2*binomial(3*k,k))",
        "(27/4)**k/((k+2)*(2*k-1)*binomial(3*k,k))",
        "(256/27)**k/(k**2*binomial(4*k,k))",
        "(4/27)**k*binomial(3*k,k)/(k+1)**2",
        "(4/27)**k*binomial(3*k,k)/(2*k+1)",
    ],
)
def test_a_series_on_its_circle_of_convergence(summand):
    with mpmath.workdps(60):
        term = compiled(summand, mpmath.mpf)
        sums = list(accumulate(term(k=k) for k in range(1, 61)))
        # The rest of the series goes in odd powers of 1 / sqrt(k).
        places = range(24, 61, 3)
        rows = [[1, *(mpmath.mpf(k) ** (-j - 0.5) for j in range(len(places) - 1))] for k in places]
        expected = mpmath.lu_solve(rows, [sums[k - 1] for k in places])[0]
    assert number(f"Sum({summand}, (k,1,oo))") == pytest.approx(float(expected), abs=1e-9)


@pytest.mark.parametrize(
    "summand", ["binomial(3*k,k)*(x*(1-x)**2)**k/k**2", "binomial(4*k,k)*(x*(1-x)**3)**k*k/(3*k+1)"]
)
def test_an_argument_in_the_variable_of_the_tree_function(summand):
    term = compiled(summand, float)
    expected = sum(term(k=k, x=1 / 32) for k in range(1, 40))
    assert number(answer(f"Sum({summand}, (k,1,oo))"), x="1/32") == pytest.approx(
        expected, abs=1e-10
    )


def test_letters_that_are_algebraic_in_a_symbol_are_refused():
    with pytest.raises(cmzv.UnsupportedError, match="not rational in its symbols"):
        answer("Sum(x**k*Z(k,[1],[-1])/(k*binomial(3*k,k)), (k,1,oo))")


def test_an_expansion_around_a_beta_function():
    summand = "rf(1+eps,k)*rf(1-eps,2*k)/(rf(1+2*eps,3*k)*2**k)"
    term = compiled(summand, float)
    expected = taylor_coefficients(lambda eps: sum(term(k=k, eps=eps) for k in range(30)), 3)
    assert series_coefficients(f"Sum({summand}, (k,0,oo))", 3) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    "summand",
    ["(27/4)**k/(k*binomial(3*k,k))", "7**k/(k**9*binomial(3*k,k))", "(4/27)**k*binomial(3*k,k)"],
)
def test_a_divergent_series_is_refused(summand):
    with pytest.raises(cmzv.DivergentError):
        answer(f"Sum({summand}, (k,1,oo))")


@pytest.mark.parametrize("kernel", ["1/binomial(3*k,k)", "binomial(3*k,k)"])
def test_letters_outside_the_cyclotomic_fields_are_refused(kernel):
    with pytest.raises(cmzv.UnsupportedError, match=r"binomial\(3\*k,k\).*cyclotomic"):
        answer(f"Sum({kernel}/(k*10**k), (k,1,oo))")
