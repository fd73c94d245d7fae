import copy
import decimal
import operator
import pickle
import random
from fractions import Fraction

import mpmath
import pytest
import sympy

import cmzv

CONSTANTS = ["pi", "zeta(3)", "-log(2)/1000", "Z([2],[I])", "10**9*Catalan", "1/3"]
OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def test_every_digit_of_a_result_of_arithmetic_is_right():
    rng = random.Random(0)
    for _ in range(40):
        text = rng.choice(CONSTANTS)
        value = cmzv.numeric(text, 25)
        for other in rng.sample([c for c in CONSTANTS[:-1] if c != text], 3):
            symbol, operation = rng.choice(list(OPERATIONS.items()))
            text, value = f"({text}){symbol}({other})", operation(value, cmzv.numeric(other, 25))
        assert value.digits >= 20 and str(value) == str(cmzv.numeric(text, value.digits))


def test_cancellation_costs_digits_and_zero_is_not_claimed():
    pi = cmzv.numeric("pi", 20)
    close = pi - Fraction("3.14159265358979323846264")
    assert close.digits < 20 and str(close).startswith("3.38")
    assert "not proved to be zero" in (pi - pi).note
    with pytest.raises(ZeroDivisionError):
        1 / (pi - pi)


def test_other_kinds_of_number():
    pi = cmzv.numeric("pi", 20)
    assert str(2 * pi - Fraction(1, 2)) == "5.7831853071795864769"
    assert str(-(pi**2)) == "-9.8696044010893586188" == str(-abs(pi * pi))
    assert pi * 0.5 == float(pi) / 2 and 1j * pi == complex(0, float(pi))
    assert isinstance(mpmath.mpf(2) * pi, mpmath.mpf) and isinstance(pi * mpmath.mpf(2), mpmath.mpf)
    assert (pi * sympy.Symbol("x")).free_symbols
    assert (int(pi), round(pi), round(pi, 2)) == (3, 3, 3.14)


def test_comparisons():
    pi, half = cmzv.numeric("pi"), cmzv.numeric("1/2")
    assert 3 < pi < Fraction(22, 7) and half <= 0.5 <= half and pi > decimal.Decimal("3.14")
    assert sorted([pi, half]) == [half, pi]
    assert half == 0.5 == cmzv.numeric("1/2", 5) and len({half, 0.5, cmzv.numeric("1/2", 5)}) == 1
    with pytest.raises(TypeError, match="not real"):
        assert cmzv.numeric("I") < 1


@pytest.mark.parametrize("style", [".3f", "12.4f", "<12.2e", "+.5g", "010.3f", ",.1f", "*^14.1%"])
def test_formats_are_those_of_a_float(style):
    for text in ("1000*pi", "-zeta(3)"):
        value = cmzv.numeric(text)
        assert format(value, style) == format(float(value), style)


def test_a_format_shows_all_certain_digits_and_no_others():
    pi = cmzv.numeric("pi", 30)
    assert f"{pi:.25f}" == "3.1415926535897932384626434" and f"{pi}" == str(pi)
    assert f"{cmzv.numeric('Z([2],[-I])'):.2f}" == "-0.21 - 0.92*I"
    with pytest.raises(ValueError, match="more digits than are certain"):
        f"{pi:.100f}"


def test_it_pickles_and_copies():
    value = cmzv.numeric("Z([2,1],[I,-1])")
    assert pickle.loads(pickle.dumps(value)) * 3 == copy.deepcopy(value) * 3 == 3 * value
