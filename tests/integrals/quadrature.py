"""Integrals by the tanh-sinh rule, read by SymPy: nothing is shared with the code under test."""

import math
import random
import re

import sympy
from flint import acb, arb, ctx  # noqa: TID251

import cmzv

FUNCTIONS = {
    "log": acb.log,
    "atan": acb.atan,
    "polylog": lambda order, x: x.polylog(order),
    "im": lambda x: acb(x.imag),
    "re": lambda x: acb(x.real),
    "Abs": lambda x: acb(abs(x)),
    "sign": acb.sgn,
    "Max": lambda x, y: acb(x.real.max(y.real)),
    "Min": lambda x, y: acb(x.real.min(y.real)),
}
for _name in ("sin", "cos", "tan"):
    FUNCTIONS |= {x: getattr(acb, x) for x in (_name, f"a{_name}", f"{_name}h", f"a{_name}h")}
FUNCTIONS |= {x: getattr(acb, x) for x in ("exp", "gamma", "cot", "coth", "sec", "csc")}


def nodes(step):
    """Points of (0, 1) with their weights."""
    for k in range(-int(3.6 / step), int(3.6 / step) + 1):
        t = arb(k) * step
        u = arb.pi() / 2 * t.sinh()
        yield (1 + u.tanh()) / 2, arb.pi() / 4 * t.cosh() / u.cosh() ** 2 * step


def at(expr, values, rule):
    if expr.is_Symbol:
        return values[expr]
    if expr.is_Rational:
        return acb(expr.p) / expr.q
    if expr is sympy.E:
        return acb(1).exp()
    if expr in (sympy.I, sympy.pi):
        return acb(0, 1) if expr is sympy.I else acb.pi()
    if isinstance(expr, sympy.Integral):
        return integral(expr.function, expr.limits, values, rule)
    parts = [at(x, values, rule) for x in expr.args]
    if expr.is_Add or expr.is_Mul:
        return sum(parts) if expr.is_Add else math.prod(parts)
    if expr.is_Pow:
        return parts[0] ** parts[1]
    return FUNCTIONS[type(expr).__name__](*parts).mid()


def integral(body, limits, values, rule):
    if not limits:
        return at(body, values, rule)
    *inner, (variable, start, end) = limits
    start, total = at(start, values, rule), acb(0)
    length = None if end is sympy.oo else at(end, values, rule) - start
    for t, weight in rule:
        offset, slope = (t / (1 - t), 1 / (1 - t) ** 2) if length is None else (t * length, length)
        total += weight * slope * integral(body, inner, {**values, variable: start + offset}, rule)
    return total


def value_of(answer, digits=20, **values):
    for name, value in values.items():
        answer = re.sub(rf"\b{name}\b", f"({value})", answer)
    return cmzv.numeric(answer, digits=digits)


def assert_agrees(text, same=None, *, step=1 / 16, digits=9, **values):
    """`same` is the integral in a form that the rule can take."""
    got = complex(value_of(cmzv.reduce(text, to="text"), **values))
    with ctx.workprec(250):
        point = {sympy.Symbol(k): at(sympy.S(v), {}, None) for k, v in values.items()}
        expected = complex(at(sympy.sympify(same or text), point, list(nodes(step))))
    assert abs(got - expected) <= 10**-digits * (1 + abs(expected)), (text, got, expected)


def random_integral(seed):
    """A convergent integral over (0, 1), (0, oo) or (0, x), at level 1, 2, 4 or 6."""
    rng = random.Random(seed)
    end = rng.choice(["1", "1", "oo", "x"])
    regular = rng.choice([["1+y"], ["1+y", "1+y**2"], ["1+y", "1+y+y**2", "1-y+y**2"]])
    logs = [f"log({p})" for p in [*regular, "y", "y/(1+y)"]] + ["polylog(2,-y)"]
    logs += ["atan(y)", "polylog(2,-y**2)"] * ("1+y**2" in regular)
    if end != "oo":
        logs += ["log(1-y)", "polylog(2,y)", "polylog(2,1-y)", "log(1-y**2)"]
    if end == "x":
        regular = ["1+y"]
        logs = ["log(y)", "log(1+y)", "log(1-y/x)", "log(1-x*y)", "log(x+y)", "polylog(2,y/x)"]
    factors = [rng.choice(logs) for _ in range(rng.randint(1, 2))]
    below = f"({rng.choice(regular)})**{rng.randint(1, 2)}"
    if end == "oo":
        factors.append(f"y**{rng.randint(0, 1)}/({below}*(1+y)**2)")
    else:
        cancelled = ["log(1+y)/y", "(log(1+y)-y)/y**2"]
        cancelled += ["log(y)/(1-y)", "log(y)**2/(1-y)**2"] * (end == "1")
        factors.append(rng.choice([f"y**{rng.randint(0, 3)}/{below}", rng.choice(cancelled)]))
    return f"Integral({'*'.join(factors)}, (y,0,{end}))"
