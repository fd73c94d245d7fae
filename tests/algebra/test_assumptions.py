"""What an answer assumes of a symbol, a note says; what the user stated needs none."""

import random

import pytest
import sympy

import cmzv


def notes(caplog):
    return [record.getMessage() for record in caplog.records]


def test_a_symbol_that_becomes_an_integer_is_noted(command):
    status, out, err = command("reduce", "im(harmonic(x))")
    assert (status, out) == (0, "0\n") and "x is an integer" in err


def test_a_bound_needs_no_note(command):
    assert command("reduce", "harmonic(n) - Sum(1/k, (k,1,n))") == (0, "0\n", "")


def test_a_refusal_comes_without_the_notes_of_its_attempt(command):
    status, _, err = command("reduce", "harmonic(x) + zeta(1)")
    assert status == 2 and "Note" not in err


def test_a_stated_positive_integer_needs_no_note(caplog):
    n = sympy.Symbol("n", integer=True, positive=True)
    assert cmzv.reduce(sympy.harmonic(n + 1) - sympy.harmonic(n)) == 1 / (n + 1)
    assert not notes(caplog)


def test_a_stated_non_integer_stays_one(caplog):
    x = sympy.Symbol("x", integer=False)
    answer = cmzv.reduce(sympy.harmonic(x) * (-1) ** (2 * x))
    assert abs(answer.subs(x, sympy.S.Half).n() - (2 * sympy.log(2) - 2)) < 1e-12
    assert not notes(caplog)


def test_a_bound_that_is_stated_to_be_negative_is_refused():
    k, n = sympy.Symbol("k"), sympy.Symbol("n", integer=True, negative=True)
    with pytest.raises(cmzv.UnsupportedError, match="assumptions rule out"):
        cmzv.reduce(sympy.Sum(1 / (2 * k + 1), (k, 1, n)))


def test_a_real_symbol_is_its_own_conjugate():
    x = sympy.Symbol("x", real=True)
    assert cmzv.reduce(sympy.im(x * cmzv.Z([2], [sympy.I]), evaluate=False)) == x * sympy.Catalan


def test_rf_binomial_and_z_at_small_integers_are_sympys():
    rng = random.Random(0)
    for _ in range(60):
        a, k = sympy.Rational(rng.randint(-8, 8), rng.choice([1, 1, 2])), rng.randint(-4, 5)
        for name in ("rf", "binomial"):
            expected = getattr(sympy, name)(a, k)
            if expected.is_finite:
                assert cmzv.reduce(f"{name}({a},{k})") == expected
            else:
                with pytest.raises(cmzv.PoleError):
                    cmzv.reduce(f"{name}({a},{k})")
    assert cmzv.reduce("Z(-2,[1],[1]) + Z(0,[2,1],[1,-1])") == 0
