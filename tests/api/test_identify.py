import random

import mpmath
import pytest
import sympy
from flint import arb

import cmzv
from cmzv._errors import CmzvError, ParseError
from cmzv._precision import precision
from cmzv.balls.lattice import find_combination


def canonical(expr):
    return cmzv.reduce(expr, to="text")


def random_z(rng, level, weight):
    cut = rng.randint(2, weight)
    exponents = [cut, weight - cut] if cut < weight else [weight]
    colours = [f"exp(2*pi*I*{rng.randrange(level)}/{level})" for _ in exponents]
    return f"Z({exponents},[{','.join(colours)}])"


@pytest.mark.parametrize(("level", "weight"), [(1, 8), (2, 5), (3, 3), (4, 3), (6, 2)])
def test_recovers_random_values(level, weight):
    rng = random.Random(level)
    for _ in range(3):
        expr = random_z(rng, level, weight)
        found = cmzv.identify(cmzv.numeric(expr, 90), level, weight)
        assert str(found) == canonical(expr)
        assert "numerical evidence" in found.note and found.digits_needed <= found.digits == 90


@pytest.mark.parametrize(
    ("expr", "level", "weight", "mixed"),
    [
        ("3/2 - pi**2*log(2) + zeta(3)/7 + 5*log(2)", 2, 3, True),
        ("Catalan", 4, 2, False),
        ("Catalan - pi**2/9", 4, 2, False),
        ("sqrt(3)*pi/6 + log(3)/2", 3, 1, False),
        ("I*zeta(3)", 1, 3, False),
    ],
)
def test_mixed_weights_and_coefficients_in_the_field(expr, level, weight, mixed):
    found = cmzv.identify(str(cmzv.numeric(expr, 60)), level, weight, mixed=mixed)
    assert str(found) == canonical(expr)


def test_random_numbers_are_never_identified():
    rng = random.Random(0)
    for _ in range(150):
        digits = "".join(rng.choices("123456789", k=rng.randint(2, 60)))
        level, weight = rng.choice([(1, 2), (1, 5), (2, 1), (2, 4), (3, 2), (4, 2)])
        with pytest.raises(CmzvError, match=r"not found|too few digits"):
            cmzv.identify(f"0.{digits}", level, weight, mixed=rng.random() < 0.3)


def test_a_near_miss_is_not_found():
    with pytest.raises(CmzvError, match="not found"):
        cmzv.identify(cmzv.numeric("zeta(5) + 10**-45", 50), 1, 5)


def test_a_constant_too_small_to_show_is_not_dropped():
    with precision(400):
        constants = [arb.pi(), arb(2).log() / 10**25]
        for digits, expected in [(20, None), (30, None), (50, [1, 3])]:
            x = constants[0] + 3 * constants[1] + arb(0, f"1e-{digits}")
            match = find_combination(x, digits, constants)
            assert (match and match.coefficients) == expected


def test_says_how_many_digits_it_needs():
    expr = "mzv(-3,1,1)"
    needed = cmzv.identify(cmzv.numeric(expr, 80), 2, 5).digits_needed
    assert str(cmzv.identify(cmzv.numeric(expr, needed), 2, 5)) == canonical(expr)
    with pytest.raises(CmzvError, match=r"too few digits: 12 given.* need \d+"):
        cmzv.identify(cmzv.numeric(expr, 12), 2, 5)


def test_kinds_of_number():
    with mpmath.workdps(40):
        fine = mpmath.zeta(3) / -4
    for number in [
        fine,
        float(fine),
        (-sympy.zeta(3) / 4).evalf(30),
        "\u22123.0051422578989857135e-1",
        "-3.0051422578989857135`20.*^-1",
        "-0.30051422578989857135...",
        "-0.30051422578989857135 + 1.2e-31*I",
    ]:
        assert sympy.sympify(cmzv.identify(number, 1, 3)) == -sympy.zeta(3) / 4


@pytest.mark.parametrize("number", ["", "pi", "1.2.3", "1/3", "1.5 + 2.5", "nan", "1e99999999999"])
def test_refuses_what_is_no_decimal(number):
    with pytest.raises(ParseError):
        cmzv.identify(number, 1, 3)
