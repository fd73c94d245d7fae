"""Random integrals with eps in their exponents, and their values at a tiny eps by quadrature."""

import random
import re
from typing import NamedTuple

import sympy
from flint import acb, arb, ctx  # noqa: TID251
from quadrature import at, value_of

import cmzv

ORDER = 1
SIZE = 10**9  # 1/|eps|


class Case(NamedTuple):
    """`same` is the integrand over 0 < s < 1, in s and in u = 1 - s."""

    text: str
    same: str
    sign: int


def _exponent(rng, sign, constants):
    constant = rng.choice(constants)
    slope = rng.randint(1, 3) * (sign if constant == "-1" else rng.choice([1, -1]))
    return f"({constant}+{slope}*eps)"


def rational(rng, sign):
    roots = rng.choice([["-1/2", "1/2"], [], []])
    p, q = (_exponent(rng, sign, ["-1", "-1", "0", "1", *roots]) for _ in range(2))
    others = ["1", "1/(1+x)", "(1+x)**eps", "1/(1+eps*x)", "exp(eps*x)", "log(x)", "log(1-x)"]
    others += ["gamma(1+eps)+x", "(1+x**2)**(-1-eps)"]
    if not roots:
        others += ["(2-x)**(-1-eps)", "polylog(2,x)", "(1-x+x**2)**(eps-1)", "polylog(2,-x)/x"]
        others += ["(x**(-eps)-1)/eps" if "-1+" not in p else "1", "sqrt(1+eps*x)"]
    integrand = f"x**{p}*(1-x)**{q}*({rng.choice(others)})"
    same = re.sub(r"\bx\b", "s", integrand.replace("(1-x)", "(u)"))
    return f"Integral({integrand}, (x,0,1))", same


def half_line(rng, sign):
    p = _exponent(rng, sign, ["-1", "-1/2", "0"])
    decay = _exponent(rng, sign, ["-1", "0", "1"])
    other = rng.choice(["1", "((2+x)/(1+x))**eps", "log(1+x)", "(1+x)**2/(1+x**2)", "atan(x)"])
    if "-1/2" in p and "eps" not in other:
        other = "1"
    integrand = f"x**{p}*(1+x)**(-2-{p}-{decay})*{other}"
    return f"Integral({integrand}, (x,0,oo))", re.sub(r"\bx\b", "(s/u)", integrand) + "/u**2"


def trigonometric(rng, sign):
    p, q = (_exponent(rng, sign, ["-1", "-1", "0", "1"]) for _ in range(2))
    other = rng.choice(["1", "1", "x", "cos(eps*x)", "1/(1+sin(x))", "(1+cos(x))**eps"])
    integrand = f"sin(x)**{p}*cos(x)**{q}*{other}"
    same = re.sub(r"\bx\b", "(pi*s/2)", integrand.replace("cos(x)", "sin(pi*u/2)"))
    return f"Integral({integrand}, (x,0,pi/2))", f"{same}*pi/2"


def exponential(rng, sign):
    p, q = (_exponent(rng, sign, ["-1", "0", "1"]) for _ in range(2))
    other = rng.choice(["1", "x", "1/(1+exp(-x))", "(1+exp(-2*x))**eps", "tanh(x)", "1/cosh(x/2)"])
    same = f"s**{p}*u**{q}*" + re.sub(r"\bx\b", "(-log(s))", other)
    return f"Integral(exp(-(1+{p})*x)*(1-exp(-x))**{q}*{other}, (x,0,oo))", same


KINDS = [rational, rational, half_line, trigonometric, exponential]


def random_case(seed):
    rng = random.Random(seed)
    sign = rng.choice([1, -1])
    return Case(*KINDS[seed % len(KINDS)](rng, sign), sign)


def _quadrature(case):
    """The tanh-sinh rule, out to where s**eps has died away."""
    s, u, eps = sympy.symbols("s u eps")
    integrand, total, step = sympy.sympify(case.same), acb(0), arb(1) / 24
    for k in range(-26 * 24, 26 * 24 + 1):
        t = step * k
        growth = (arb.pi() * t.sinh()).mid()
        point = {x: (1 / (1 + acb(growth * k).exp())).mid() for x, k in ((s, -1), (u, 1))}
        weight = point[s] * point[u] * arb.pi() * t.cosh() * step
        total += weight * at(integrand, {**point, eps: acb(case.sign) / SIZE}, None).mid()
    return total


def assert_series_agrees(case):
    """The error that is allowed is a thousandth of the last term's scale."""
    series = cmzv.reduce(case.text, series="eps", order=ORDER, to="text").rpartition("+ O(")[0]
    with ctx.workprec(300):
        expected = _quadrature(case).real.mid().str(60, radius=False)
    difference = value_of(f"{series or 0} - ({expected})", 6, eps=f"{case.sign}/{SIZE}")
    assert abs(complex(difference)) < 1e-3 / SIZE**ORDER, (case, difference)
