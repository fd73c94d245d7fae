"""Series with one beta function or with binomial(p*k,k), against their partial sums."""

import random
from fractions import Fraction

import mpmath
import pytest
from binomial_references import compiled, number, random_nest, seeds

# Arguments at which the letters lie in a small cyclotomic field.
INVERSE = {
    "1/binomial(3*k,k)": ["1/2", "8/3", "-1/4", "1/12"],
    "1/binomial(4*k,2*k)": ["4", "1", "1/4"],
    "rf(1/2,k)*factorial(2*k)/rf(3/2,3*k)": ["1/36"],
}


def check(summand):
    got = number(f"Sum({summand}, (k,1,oo))")
    with mpmath.workdps(30):
        term = compiled(summand, mpmath.mpf)
        expected = complex(sum(term(k=k) for k in range(1, 120)))
    assert got == pytest.approx(expected, abs=1e-11), summand


def random_rational(rng):
    return f"(k+{rng.choice([0, 0, 0, 1, 2])})**({rng.choice([-2, -1, -1, 0, 1, 2])})"


@pytest.mark.parametrize("seed", seeds(10))
def test_an_inverse_binomial_series(seed):
    rng = random.Random(seed)
    kernel = rng.choice(list(INVERSE))
    colour, nest = rng.choice(INVERSE[kernel]), random_nest(rng, "k", ["1"], 1)
    check(f"{kernel}*({colour})**k*{random_rational(rng)}*{nest}")


@pytest.mark.parametrize("seed", seeds(6))
def test_harmonic_numbers_and_denominators_at_multiples_of_the_index(seed):
    rng = random.Random(seed)
    pole = rng.choice(["k", "1", "3*k+1", "3*k+2", "2*k-1", "k*(2*k-1)"])
    harmonic = f"harmonic({rng.choice([1, 2, 3])}*k+{rng.choice([-1, 0])})" if pole in "k1" else "1"
    check(f"({rng.choice(['1/2', '8/3', '-1/4'])})**k*{harmonic}/(({pole})*binomial(3*k,k))")


@pytest.mark.parametrize("seed", seeds(10))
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
