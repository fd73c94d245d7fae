"""The canonical form of functions of symbols, against numerics and classical identities."""

import os
import random
import re
import subprocess
import sys
from contextlib import suppress
from unittest import mock

import pytest
from flint import fmpq

import cmzv
from cmzv._api.pipeline import Pipeline
from cmzv._api.reading import read_expression
from cmzv.algebra.evaluation import Evaluator
from cmzv.balls.values import value_ball
from cmzv.integrals.anharmonic import shortened
from cmzv.integrals.functions import fibred, simplified
from cmzv.iterated.periods import CutError
from cmzv.notation.reading.constants import definition

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 12)))
FACTORS = ["{a}", "(1-{a})", "(1+{a})", "({a}+{b})", "({a}-{b})", "(1-{a}*{b})", "(1-{a}-{b})"]
FACTORS += ["(1+I*{a})", "(2-{a})"]


def random_rational(rng, symbols):
    """Each symbol enters linearly, so that most functions of it split."""
    while True:
        a, b = rng.choice(symbols), rng.choice([*symbols, "3"])
        above, below = (rng.choice([*FACTORS, "1"]).format(a=a, b=b) for _ in range(2))
        if a != b and above != below:
            return f"({rng.choice(['', '', '-', '-', 'I*', '2*'])}{above}/{below})"


def random_function(rng, symbols):
    kind, x = rng.random(), random_rational(rng, symbols)
    if kind < 0.25:
        return f"log({x})"
    if kind < 0.6:
        return f"polylog({rng.randint(2, 4)},{x})"
    letters = rng.choices(["0", "1", "-1", *symbols, random_rational(rng, symbols)], k=3)
    return f"G([{','.join(letters[: rng.randint(2, 3)])}],{x})"


def value_at(value, point):
    balls = (value_ball(value, bits, definition, point) for bits in (90, 300))
    return complex(next(ball for ball in balls if ball.rad() < 1e-13))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_basis_agrees_with_numerics_at_a_random_point(seed):
    rng = random.Random(seed)
    symbols = rng.sample(["x", "y", "z"], rng.randint(1, 3))
    point = {x: fmpq(rng.randint(5, 9), 97 * 30**k) for k, x in enumerate(symbols[::-1])}
    for _ in range(20):
        text = random_function(rng, symbols)
        text += f"*log({random_rational(rng, symbols)})" * (rng.random() < 0.2)
        try:
            value = Evaluator()(read_expression(text, None))
            expected = value_at(value, point)
            answer = fibred(value, symbols, lambda constant: constant)
        except (cmzv.DivergentError, cmzv.PoleError, cmzv.UnsupportedError) as refusal:
            # A letter on the path has no value, and two that pinch it have no expansion.
            assert isinstance(refusal, CutError) or re.search("divergent|path|split", str(refusal))
            continue
        assert abs(value_at(answer, point) - expected) < 1e-11 * (1 + abs(expected)), text
        return
    pytest.fail("every function was refused")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_number_keeps_its_value_under_reflection_and_inversion(seed):
    rng = random.Random(seed)
    a = rng.choice(["7", "(-5/2)", "(9/7)", "(2+I)", "(I/3)", "(1/2-2*I)"])
    points = [a, f"1-{a}", f"1/{a}", f"1/(1-{a})", f"1-1/{a}", f"{a}/({a}-1)"]
    points = [p for p in points if "I" in a or not 0 < complex(cmzv.numeric(p)).real < 1]
    words = [rng.choice(["0,{0}", "{0},1", "0,{0},1", "{0},0,{0}"]) for _ in range(2)]
    text = "+".join(f"G([{word.format(p)}],1)" for word in words for p in points)
    value = Evaluator()(read_expression(text, None))
    with Pipeline() as pipeline:
        shorter = shortened(value, pipeline.reducer)
    assert shorter != value
    assert abs(value_at(shorter, {}) - value_at(value, {})) < 1e-12


@pytest.mark.parametrize("seed", SEEDS)
def test_reflection_holds_at_any_rational_function(seed):
    """Also where the argument's polynomials do not split, or it lies on a cut."""
    rng = random.Random(seed)
    f = random_rational(rng, ["x", "y"]) + rng.choice(["", "*(1+x**3+x*y**2)", "**2", "+x**3"])
    text = f"polylog(2,{f})+polylog(2,1-({f}))+log({f})*log(1-({f}))"
    assert cmzv.reduce(text, to="text") == "pi**2/6"


@pytest.mark.parametrize(
    "zero",
    [
        "polylog(2,x)+polylog(2,x/(x-1))+log(1-x)**2/2",
        "polylog(3,x)+polylog(3,1-x)+polylog(3,1-1/x)-zeta(3)-log(x)**3/6-pi**2*log(x)/6"
        "+log(x)**2*log(1-x)/2",
        "polylog(2,x)+polylog(2,1/x)-pi**2/3+log(x)**2/2-I*pi*log(x)",
        "polylog(2,x)+polylog(2,y)-polylog(2,x*y)-polylog(2,x*(1-y)/(1-x*y))"
        "-polylog(2,y*(1-x)/(1-x*y))-log((1-x)/(1-x*y))*log((1-y)/(1-x*y))",
        "polylog(2,-x**2)+polylog(2,x**2/(1+x**2))+log(1+x**2)**2/2",
        "polylog(2,sqrt(x))+polylog(2,1-sqrt(x))+log(x)*log(1-sqrt(x))/2-pi**2/6",
        "(atan(x)+atan(1/x)-pi/2)*gamma(x)/(x+y)",
    ],
)
def test_an_identity_reduces_to_zero(zero):
    assert cmzv.reduce(zero, to="text") == "0"


@pytest.mark.parametrize(
    "text",
    ["polylog(2,1-x)+polylog(3,1-x)", "log(x**2)+log(1+x)", "polylog(3,1-x)+polylog(3,1/(1+x))"],
)
def test_unrelated_functions_stay_and_assume_nothing(text, caplog):
    parts = [cmzv.reduce(part, to="text").lstrip("-") for part in text.split("+", 1)]
    assert all(part in cmzv.reduce(text, to="text") for part in parts)
    assert not caplog.messages


def test_only_the_related_functions_are_rewritten():
    answer = cmzv.reduce("polylog(2,x)+polylog(2,1-x)+G([0,1,-1],1-x)", to="text")
    assert answer == "-log(x)*log(-x+1) + G([0,1,-1],-x+1) + pi**2/6"


def test_the_order_of_the_symbols_is_noted_only_where_it_matters(caplog):
    cmzv.reduce("polylog(2,-x/y)+polylog(2,-y/x)")
    assert len(caplog.messages) == 2
    cmzv.reduce("polylog(2,y/x)+polylog(2,1-y/x)")
    assert "Note: the answer assumes that y is much smaller than x" in caplog.messages


def test_a_symbol_that_is_not_small_and_positive_is_left_alone():
    import sympy

    x = sympy.Symbol("x", negative=True)
    assert cmzv.reduce(sympy.log(x**2) - 2 * sympy.log(x), to="text") != "0"
    assert "log" in cmzv.reduce("Z(n,[1],[1])*(log(n-1)-log(1-n))", to="text")


def test_a_denominator_that_is_zero_by_an_identity_is_a_pole():
    with pytest.raises(cmzv.PoleError):
        cmzv.reduce("1/(polylog(2,x)+polylog(2,1-x)-pi**2/6+log(x)*log(1-x))")


def test_the_command_proves_an_identity_and_says_what_it_assumes():
    command = [sys.executable, "-m", "cmzv", "reduce", "polylog(2,x)+polylog(2,1-x)"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert run.stdout == "-log(x)*log(-x+1) + pi**2/6\n"
    assert "x is small and positive" in run.stderr


@pytest.mark.parametrize("seed", SEEDS)
def test_a_simplified_answer_holds_where_its_notes_say(seed):
    """Without a note on their order, the symbols may be of any relative size."""
    rng = random.Random(seed)
    f, order = random_rational(rng, ["x", "y"]), rng.randint(2, 3)
    others = [f"1-{f}", f"1/{f}", f"1-1/{f}", f"{f}**2", f"-{f}", f"1/(1-{f})"]
    terms = [f"{rng.choice([1, 1, -1])}*polylog({order},{g})" for g in [f, *rng.sample(others, 2)]]
    text = "+".join([*terms, f"log({random_rational(rng, ['x', 'y'])})*log({f})"])
    with mock.patch("cmzv._notes.tell") as tell:
        answer = cmzv.reduce(text, to="text")
    notes = str(tell.call_args_list)
    for x, y in ("xy", "yx"):
        point = {x: fmpq(1, 3001), y: fmpq(1, 17)}
        typed, got = (
            re.sub(r"\b[xy]\b", lambda m, at=point: f"({at[m[0]]})", t) for t in (text, answer)
        )
        # A polylogarithm that stays on its cut prints as a G, which has no value there.
        with suppress(cmzv.PoleError):
            if f"{y} is much smaller" not in notes:
                assert abs(complex(cmzv.numeric(f"{got}-({typed})+1", digits=15)) - 1) < 1e-11, text


def test_unrelated_functions_ask_for_no_constant():
    value = Evaluator()(read_expression("polylog(7,x)+polylog(7,(1+x)/3)", None))
    assert simplified(value, lambda constant: pytest.fail("a table was asked for")) == value
