"""Random convergent integrals that need a change of variable.

Each is an integrand in x and its points: the limits, and between them all kinks and singularities.
"""

import random
import re
from fractions import Fraction
from itertools import pairwise


def _product(rng, pool, most=2):
    return [rng.choice(pool) for _ in range(rng.randint(1, most))]


def trigonometric(rng):
    parts = rng.choice([1, 2, 2, 3, 4, 6])
    first = rng.choice([0, 0, 0, 1, -1, -2])
    ends = Fraction(first, parts), Fraction(first + rng.choice([1, 1, 1, 2, 3]), parts)
    inside = [Fraction(k, 2) for k in range(-6, 10) if ends[0] < Fraction(k, 2) < ends[1]]
    logs = ["x", "x", "log(Abs(sin(x)))", "log(Abs(2*sin(x/2)))", "log(cos(x)**2)", "log(1+cos(x))"]
    logs += ["log(Abs(tan(x)))", "log(1+sin(x))", "log(cos(x))", "polylog(2,sin(x)**2)", "(x-pi/2)"]
    logs += ["polylog(2,-tan(x)**2)", "im(polylog(2,exp(I*x)))", "Abs(x-pi/2)", "asin(sin(x))"]
    weights = [
        "1",
        "1",
        "sin(x)",
        "cos(2*x)",
        "Abs(cos(x))",
        "sin(x/2)",
        "1/(2+cos(x))",
        "exp(I*x)",
    ]
    weights += ["1/(1+sin(x)**2)", "sqrt(1+cos(x))", "cos(x)/sqrt(1+sin(x)**2)", "1/(5-4*cos(x))"]
    weights += ["tan(x)*log(Abs(sin(x)))", "cos(x/3)", "sqrt(Abs(tan(x)))", "sin(x+pi/3)"]
    if parts % 3 == 0:  # with sqrt(5) or sqrt(7) the field would be past its limit
        weights.remove("cos(x)/sqrt(1+sin(x)**2)")
    factors = [*_product(rng, logs), rng.choice(weights)]
    if "sqrt" in factors[-1] or "/3" in factors[-1] or "*log" in factors[-1]:
        factors = [rng.choice(["1", "log(Abs(sin(x)))", "log(cos(x)**2)"]), factors[-1]]
    return "*".join(factors), [f"({k})*pi" for k in (ends[0], *inside, ends[1])]


def exponential(rng):
    points = rng.choice(
        [
            *[["0", "oo"]] * 3,
            ["-oo", "0", "oo"],
            ["-oo", "0"],
            ["0", "log(2)"],
            ["log(2)", "oo"],
            ["-log(2)", "0", "log(3)"],
            ["0", "1"],
            ["0", "a"],
        ]
    )
    logs = ["x", "x", "x**2", "log(1+exp(-x))", "log(cosh(x))", "log(Abs(tanh(x)))", "Abs(x)"]
    logs += ["log(Abs(1-exp(-2*x)))", "polylog(2,-exp(x))", "atan(exp(-x))", "atan(sinh(x))"]
    weights = ["1/cosh(x)", "1/cosh(x)**2", "x/sinh(x)", "x/sinh(2*x)", "exp(-Abs(x))"]
    weights += [
        "1/(1+2*cosh(x))",
        "x**2*exp(x)/(exp(x)-1)**2",
        "tanh(x)/cosh(x/2)",
        "1/cosh(3*x/2)",
    ]
    weights += ["exp(-Abs(x))/sqrt(1+exp(x))", "1/(2**x+2**(-x))"]
    factors = [*_product(rng, logs), rng.choice(weights)]
    if "sqrt" in factors[-1]:  # with the other logarithms its letters are not cyclotomic
        factors = [rng.choice(["x", "log(1+exp(-x))", "Abs(x)"]), factors[-1]]
    if "3*x/2" in factors[-1]:  # its level is 12 already
        factors = factors[-2:]
    if "2**" in factors[-1]:
        factors = [rng.choice(["x**2", "log(1+2**x)"]), factors[-1]]
    return "*".join(factors), points


def inverse(rng):
    root, functions, ranges = rng.choice(
        [
            (
                "1-x**2",
                ["asin(x)", "acos(x)", "atanh(x)"],
                ["0 1", "0 1/2", "-1 0 1", "1/2 1", "0 a"],
            ),
            ("1+x**2", ["asinh(x)", "atan(x)", "asinh(1/x)"], ["0 1", "0 3/4", "-1 0 1", "0 a"]),
            ("x**2-1", ["acosh(x)", "acosh(x)**2"], ["1 2", "1 5/4", "-2 -1"]),
            (
                "x*(1-x)",
                ["asin(sqrt(x))", "acos(2*x-1)", "atanh(sqrt(x))"],
                ["0 1", "0 1/2", "1/4 1"],
            ),
        ]
    )
    logs = [*functions, *functions, "log(Abs(x))", f"log({root})", "log(Abs(1+x))"]
    weights = ["1", "x", f"1/sqrt({root})", f"sqrt({root})", f"x/sqrt({root})"]
    weights += ["1/(1+x**2)"] * ("**2" in root)
    factors = [rng.choice(functions), *_product(rng, [*logs, "1"], 1), rng.choice(weights)]
    return "*".join(factors), rng.choice(ranges).split()


def roots(rng):
    radicals, ranges = rng.choice(
        [
            (["x", "1-x"], ["0 1", "0 1/2", "1/2 1", "0 1 2", "0 a"]),
            (["x", "1+x"], ["0 1", "0 1/3", "1 3", "-1 0", "0 a"]),
            (["1-x", "1+x"], ["0 1", "-1 0 1", "0 a"]),
            (["(1-x)/(1+x)"], ["0 1", "-1 0 1", "1 2"]),
            (["x/(2-x)", "2*x-x**2"], ["0 1", "0 1 2"]),
            (["x**2+x+1"], ["0 1", "-1 0", "-2 -1 0"]),
            (["x**2-x+1"], ["0 1", "0 1/2"]),
            (["4-x**2"], ["0 1", "0 1 2", "-1 0 1"]),
            (["x**2-1"], ["1 2", "0 1", "-2 -1 0"]),
            (["2*x+1"], ["0 1 4", "-1/2 0", "0 a"]),
            (["(1-2*x)**2"], ["0 1/2 1"]),
            (["1+a*x"], ["0 1"]),
        ]
    )
    sqrts = [f"sqrt({x})" for x in radicals]
    logs = [f"log(1+{x})" for x in sqrts] + [f"log({x})" for x in radicals]
    logs += ["log(Abs(x))", "log(Abs(1-x))", "1", "x", f"polylog(2,-{sqrts[0]})"]
    weights = [*sqrts, *(f"1/{x}" for x in sqrts), f"1/(1+{sqrts[0]})", "*".join(sqrts)]
    weights = [x for x in weights if x != "1/sqrt((1-2*x)**2)"]  # which diverges
    factors = [*_product(rng, logs), rng.choice(weights)]
    if len(radicals) == 1 and "**2" not in radicals[0] and rng.random() < 0.3:
        factors = [rng.choice(logs[1:3]), f"({radicals[0]})**({rng.choice([1, -1, 2])}/3)"]
    return "*".join(factors), rng.choice(ranges).split()


KINDS = [trigonometric, exponential, inverse, roots]


def random_case(seed):
    rng = random.Random(seed)
    integrand, points = KINDS[seed % len(KINDS)](rng)
    return case(integrand, points[::-1] if rng.random() < 0.1 else points)


def case(integrand, points):
    """The integral, and the same as a sum of integrals that a quadrature rule can take."""
    pieces = []
    for start, end in pairwise(points):
        side = -1 if "-oo" in (start, end) else 1
        sign, start, end = (-side, end, start) if "oo" in start else (side, start, end)
        limits = (f"{side}*({start})", "oo") if "oo" in end else (start, end)
        body = integrand if side > 0 else re.sub(r"\bx\b", "(-x)", integrand)
        pieces.append(f"({sign})*Integral({body}, (x,{limits[0]},{limits[1]}))")
    return f"Integral({integrand}, (x,{points[0]},{points[-1]}))", "+".join(pieces)


def random_double_integral(seed):
    """With an integrand that is smooth inside the range."""
    rng = random.Random(seed)
    ranges, weights, logs = rng.choice(
        [
            (
                ["(y,0,pi/2), (x,0,pi/2)", "(y,0,x), (x,0,pi/2)", "(y,x,pi/2), (x,0,pi/2)"],
                ["1", "cos(x-y)", "sin(x)*y", "cos(y)/(1+sin(x))"],
                ["x", "log(sin(x))", "log(cos(y))", "log(sin(x+y))"],
            ),
            (
                ["(y,0,oo), (x,0,oo)", "(y,0,x), (x,0,oo)", "(y,x,oo), (x,0,oo)"],
                ["1/(exp(x+y)+1)", "exp(-x)/cosh(y)**2", "exp(-x)/(exp(x)+exp(y))"],
                ["1", "x", "y", "log(1+exp(-y))"],
            ),
            (
                ["(y,0,1), (x,0,1)", "(y,0,x), (x,0,1)", "(y,0,1-x), (x,0,1)"],
                ["sqrt(x*y)", "1/sqrt(x+y)", "sqrt(1-y)", "asin(y)", "sqrt(1-x*y)"],
                ["1", "x", "log(x)", "log(y)"],
            ),
        ]
    )
    return f"Integral({rng.choice(weights)}*{rng.choice(logs)}, {rng.choice(ranges)})"
