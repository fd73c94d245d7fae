"""Rewrites against the values that they stand for."""

import warnings
from random import Random

import mpmath
import pytest

import cmzv

WEIGHTS = {1: 12, 2: 8, 3: 6, 4: 5, 5: 4, 6: 4, 7: 3, 8: 3, 9: 3, 10: 3, 11: 2, 12: 3}


def random_z(random, level, weight):
    while True:
        cuts = sorted(random.sample(range(1, weight), random.randrange(weight)))
        exponents = [b - a for a, b in zip([0, *cuts], [*cuts, weight], strict=True)]
        turns = [random.randrange(level) for _ in exponents]
        if (exponents[0], turns[0]) != (1, 0):
            colours = ",".join(f"exp(2*pi*I*{turn}/{level})" for turn in turns)
            return f"Z({exponents},[{colours}])"


def reduced(expression):
    return cmzv.reduce(expression, to="text")


def assert_agree(first, second, digits=40):
    with mpmath.workdps(digits + 10):
        a, b = (mpmath.mpmathify(cmzv.numeric(x, digits=digits + 5)) for x in (first, second))
        assert abs(a - b) <= abs(a) * mpmath.mpf(10) ** -digits


@pytest.mark.parametrize("level", WEIGHTS)
def test_random_values_equal_their_rewrites(level):
    random = Random(level)
    for weight in WEIGHTS[level], WEIGHTS[level], random.randint(2, WEIGHTS[level]):
        value = random_z(random, level, weight)
        answer = reduced(value)
        assert_agree(value, answer)
        assert reduced(answer) == answer


@pytest.mark.parametrize("level", [2, 4, 6])
def test_long_sums_of_values_reduce_as_their_terms_do(level):
    random = Random(level)
    factors = ["1", "x", "I/3", "sqrt(3)*x", "-7", "log(2)"]
    terms = [f"{random.choice(factors)}*{random_z(random, level, 4)}" for _ in range(80)]
    one_by_one = " + ".join(f"({reduced(term)})" for term in terms)
    assert reduced(" + ".join(terms)) == reduced(one_by_one)


@pytest.mark.parametrize(("first", "second"), [(3, 4), (5, 10), (6, 10), (8, 12), (4, 5)])
def test_mixed_levels(first, second):
    random = Random(first * second)
    value = f"{random_z(random, first, 2)}*{random_z(random, second, 1)}"
    value += f" + re({random_z(random, second, 2)})**2"
    assert_agree(value, reduced(value))


@pytest.mark.parametrize(("level", "prime"), [(5, 2), (5, 3), (7, 2), (3, 3), (6, 2), (10, 2)])
def test_distribution_across_levels_gives_zero(level, prime):
    roots = [f"exp(2*pi*I*{1 + k * level}/{level * prime})" for k in range(prime)]
    total = " + ".join(f"polylog(2,{root})" for root in roots)
    assert reduced(f"{prime}*({total}) - polylog(2,exp(2*pi*I/{level}))") == "0"


def test_a_value_of_a_lower_level_is_printed_in_its_constants():
    value = "polylog(3,I) + polylog(3,-I)"
    assert reduced(value) == "-3*zeta(3)/16"


def test_a_missing_table_leaves_an_exact_answer_and_names_the_build(command):
    value = "Z([9,8,7,6,5,4,3,2,9,8],[I,-1,I,1,-I,I,-1,I,1,I])"
    status, out, err = command("reduce", f"{value} + mzv(2,1)")
    assert status == 3
    assert "cmzv build --level 4 --weight 61" in err
    assert_agree(out, f"{value} + zeta(3)")


def test_high_zeta_values_need_no_table():
    with warnings.catch_warnings(action="error"):
        assert reduced("Z([41],[-1])/(1 - 2**-40)") == "-zeta(41)"


@pytest.mark.parametrize("name", ["build", "dims", "basis", "export", "discover"])
def test_a_table_too_large_is_refused(command, name):
    status, out, err = command(name, "--level", 12, "--weight", 12)
    assert (status, out) == (2, "")
    assert "too large" in err
