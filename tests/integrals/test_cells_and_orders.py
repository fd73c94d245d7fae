"""Ranges that must be cut, and integrals that must be taken in another order."""

import math
import os
import random
import re
from itertools import pairwise

import pytest
from quadrature import assert_agrees

import cmzv

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 8)))
KITE = (
    "1/((x4+x3+x2+x1+x3*x4+x2*x4+x1*x3+x1*x2)"
    "*(x2*x4+x1*x4+x2*x3+x1*x3+x2*x3*x4+x1*x3*x4+x1*x2*x4+x1*x2*x3))"
)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_integrand_that_crosses_its_cuts_agrees_with_quadrature(seed):
    rng = random.Random(seed)
    points = ["-1", "-1/9", "0", "1/9", "1", "oo"]
    first = rng.randrange(5)
    ends = points[first : rng.randint(first + 2, 6)]
    logs = ["log(y)", "log(1-y)", "log(y**2-1)", "log(y/(1+y))", "polylog(2,y)", "polylog(2,1/y)"]
    logs += rng.choice(
        [
            ["polylog(2,1-y)", "polylog(2,2*y/(1+y))", "polylog(3,y**2)"],
            ["log(I*y-1)", "atan(1/y)", "polylog(2,I*y)", "im(polylog(2,1+y))"],
            ["log(y-x)", "log(x+y)", "polylog(2,y/x)", "log(y-I*x)"],
        ]
    )
    weights = ["1/(1+y**2)"] + ["1", "y", "log(1+y)/y"] * ("oo" not in ends)
    body = "*".join([*rng.choices(logs, k=rng.randint(1, 2)), rng.choice(weights)])
    same = "+".join(f"Integral({body}, (y,{a},{b}))" for a, b in pairwise(ends))
    limits = ",".join(end.replace("1/9", "x") for end in (ends[0], ends[-1]))
    assert_agrees(f"Integral({body}, (y,{limits}))", same, x="1/9", digits=7)


def random_box(rng, names):
    """A convergent integrand over the unit cube or the orthant, and its upper limit."""
    end = rng.choice(["1", "oo"])
    forms = ["1+{a}", "{a}+{b}", "1+{a}+{b}", "1+{a}*{b}", "1+{a}+{a}*{b}"]
    forms += ["1-{a}*{b}", "1-{a}", "2-{a}-{b}"] * (end == "1")

    def form():
        return f"({rng.choice(forms).format(**dict(zip('ab', rng.sample(names, 2), strict=True)))})"

    factors = [rng.choice([f"log{form()}", f"log({rng.choice(names)})", f"polylog(2,1-{form()})"])]
    below = form()
    factors += ["1"] if below in [f"(1-{a})" for a in names] else [f"1/{below}"]
    factors += [f"1/(1+{a})**2" for a in names if end == "oo"]
    return "*".join(factors), end


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_double_integral_agrees_with_quadrature(seed):
    body, end = random_box(random.Random(seed), ["y", "z"])
    assert_agrees(f"Integral({body}, (y,0,{end}), (z,0,{end}))", step=1 / 4, digits=4)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_a_random_triple_integral_does_not_matter(seed):
    rng = random.Random(seed)
    body, end = random_box(rng, ["u", "y", "z"])
    first, second = (
        f"Integral({body}, {', '.join(f'({a},0,{end})' for a in order)})"
        for order in ("uyz", rng.choice(["zyu", "yzu", "zuy"]))
    )
    assert abs(complex(cmzv.numeric(cmzv.reduce(f"{first}-{second}", to="text")))) < 1e-14


@pytest.mark.parametrize("order", ["1243", "1324", "4132"])
def test_the_kite_in_any_order(order):
    limits = ", ".join(f"(x{k},0,oo)" for k in order)
    assert cmzv.reduce(f"Integral({KITE}, {limits})", to="text") == "6*zeta(3)"


@pytest.mark.parametrize("body", ["1/((1+y)**2-z*y)", "(1-2*y)*log(y/z)/((1+y)**2-z*y)"])
def test_an_order_that_needs_a_square_root_is_changed(body):
    assert_agrees(f"Integral({body}, (y,0,1), (z,0,1))", step=1 / 4, digits=5)


def test_the_order_stays_if_the_integral_converges_only_conditionally():
    """Its two orders differ by pi/2."""
    core = "(y**2-z**2)/(y**2+z**2)**2"
    assert cmzv.reduce(f"Integral({core}, (y,0,1), (z,0,1))", to="text") == "-pi/4"
    with pytest.raises(cmzv.UnsupportedError):
        cmzv.reduce("Integral((y-z)/(y+z)**3+1/((1+y)**2+z*y+y**3), (y,0,1), (z,0,1))")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Integral(log((2*y-z)**2), (z,0,1), (y,0,1))", "2*log(2) - 3"),
        ("Integral(log((y-z)**2), (z,0,1), (y,0,1))", "-3"),
        ("Integral(log(y**2)*z, (z,0,y), (y,-1,1))", "-2/9"),
        ("Integral(log(y-x), (y,0,1))", "x*log(x) + (1-x)*log(1-x) - 1 + I*pi*x"),
        ("Integral((1/y-1/(y-x))*polylog(3,x-y)-polylog(3,x/(y+1))/y, (y,0,oo))", "3*polylog(4,x)"),
        ("Integral(1/((y-1)**2+x**2), (y,-oo,oo))", "pi/x"),
        ("Integral(1/(y+sqrt(3)), (y,0,2))", "log(1+2/sqrt(3))"),
    ],
)
def test_a_range_is_cut_where_it_must_be(text, value):
    assert cmzv.reduce(f"{text} - ({value})", to="text") == "0"


@pytest.mark.parametrize("seed", SEEDS)
def test_a_half_line_with_complex_letters_agrees_with_quadrature(seed):
    """The ray is turned, cut or mapped, by where the letters lie."""
    rng = random.Random(seed)
    places = rng.choice(
        [["I", "-I"], ["I", "-I", "1"], ["I", "2*I"], ["-I", "-2*I", "1"], ["1+I", "1-I"], ["I-1"]]
    )
    logs = [f"log(y+{a})" for a in places] + [f"log(y/(y+{places[0]}))", "log(y)", "log(y)**2"]
    below = "*".join(f"(y+{a})" for a in rng.choices(places, k=2))
    body = "*".join(rng.choices(logs, k=rng.randint(1, 2)))
    assert_agrees(f"Integral({body}/({below}), (y,0,oo))", digits=6)


def test_many_logarithms_on_a_half_line_do_not_double_the_terms():
    assert cmzv.reduce("Integral(log(y)**20/(1+y)**2, (y,0,oo))", to="text") == (
        "91546277357*pi**20/165"
    )


def test_an_answer_holds_for_every_order_of_the_symbols_if_no_note_orders_them(caplog):
    text = "Integral(log(a+y)*log(b+y)/((y+c)*(y+1)), (y,0,oo))"
    assert_agrees(text, a="5", b="1/3", c="2", digits=7)
    assert not any("smaller" in message for message in caplog.messages)


@pytest.mark.parametrize(("facts", "point"), [({"negative": True}, -3), ({"integer": True}, 3)])
def test_a_symbol_keeps_the_range_that_sympy_gives_it(facts, point):
    import sympy

    x, y = sympy.Symbol("x", **facts), sympy.Symbol("y")
    answer = cmzv.reduce(sympy.Integral(1 / (y - x), (y, 0, 1)), to="text")
    value = complex(cmzv.numeric(answer.replace("x", f"({point})")))
    assert value == pytest.approx(math.log(1 - 1 / point))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_square_that_must_be_cut_gives_one_value_in_both_orders(seed):
    rng = random.Random(seed)
    lines = ["y-z", "2*y-z", "y+z-1", "2*y-1", "y-x", "y-x*z", "1-2*y*z", "y+z", "z", "y-z+I*z"]
    first, second = rng.choices(lines, k=2)
    factors = ["1", "y", "1/(1+z)", f"log({second})", f"log({second})", f"polylog(2,{second})"]
    body = f"log({first})*{rng.choice(factors)}"
    values = []
    for a, b in ("yz", "zy"):
        answer = cmzv.reduce(f"Integral({body}, ({a},0,1), ({b},0,1))", to="text")
        values.append(complex(cmzv.numeric(re.sub(r"\bx\b", "(1/11)", answer), digits=15)))
    assert values[0] == pytest.approx(values[1], abs=1e-12), body
