"""Summands and answers as plain Python, from the definitions alone."""

import os
import re
import warnings
from fractions import Fraction
from functools import cache
from math import comb, factorial
from unittest.mock import patch

import mpmath

import cmzv


def seeds(default):
    return range(int(os.environ.get("CMZV_SAMPLES", default)))


def answer(text, **options):
    """Left unreduced, rather than wait for a large table."""
    with (
        warnings.catch_warnings(action="ignore", category=cmzv.UnreducedWarning),
        patch("cmzv.reduction.tables.QUICK_SECONDS", 1),
    ):
        return cmzv.reduce(text, to="text", **options)


def number(text, **values):
    """The value of an answer, with numbers for its symbols."""
    for name, value in values.items():
        text = re.sub(rf"\b{name}\b", f"({value})", text)
    return complex(cmzv.numeric(f"1000 + 1000*I + {text}", digits=20)) - 1000 - 1000j


def _whole(x):
    return int(x.real)


def _binomial(top, bottom):
    return comb(_whole(top), _whole(bottom)) if 0 <= _whole(bottom) <= _whole(top) else 0


def compiled(text, kind=Fraction):
    """A function of the symbols, in exact, `mpmath.mpf` or `float` arithmetic."""

    @cache
    def z_sum(bound, exponents, colours):
        if not exponents or bound < 1:
            return kind(not exponents)
        inner = z_sum(bound - 1, exponents[1:], colours[1:])
        last = colours[0] ** _whole(bound) / bound ** exponents[0] * inner
        return z_sum(bound - 1, exponents, colours) + last

    @cache
    def rising(x, count):
        if count < 0:
            return 1 / rising(x + count, -count)
        return rising(x, count - 1) * (x + count - 1) if count else kind(1)

    def gamma(x):
        return kind(factorial(_whole(x) - 1)) if x == _whole(x) else mpmath.gamma(x)

    def harmonic(bound, order=1):
        if bound < 0:
            raise ZeroDivisionError
        return z_sum(bound, (order,), (kind(1),))

    names = {
        "N": cache(kind),
        "Z": lambda bound, exponents, colours: z_sum(bound, tuple(exponents), tuple(colours)),
        "binomial": lambda top, bottom: kind(_binomial(top, bottom)),
        "factorial": lambda x: gamma(x + 1),
        "gamma": gamma,
        "harmonic": harmonic,
        "rf": rising,
    }
    if kind is not Fraction:
        names |= {
            x: getattr(mpmath, x)
            for x in ("sqrt", "pi", "log", "polylog", "atan", "exp", "cos", "sin")
        }
        names["I"] = 1j if kind is float else mpmath.j
    terms = re.sub(r"\d+", r"N('\g<0>')", text).replace(" - ", " + -").split(" + ")
    code = compile(f"sum([{','.join(terms)}])", "<formula>", "eval")
    return lambda **values: eval(code, names, {k: x * kind(1) for k, x in values.items()})


def taylor_coefficients(function, order, radius=0.02, points=8):
    """By Cauchy's integral."""
    circle = [complex(mpmath.expjpi(2 * j / points)) * radius for j in range(points)]
    values = list(map(function, circle))
    return [
        sum(y / x**j for x, y in zip(circle, values, strict=True)) / points
        for j in range(order + 1)
    ]


def series_coefficients(text, order):
    return [number(f"coeff({text}, (eps,{j}))") for j in range(order + 1)]


def random_nest(rng, index, colours, weight=2):
    """A nested sum at this index, or 1."""
    depth = rng.choice([0, 0, 1, 1, 2][: 3 + weight])
    if not depth:
        return "1"
    if depth == 1 and rng.random() < 0.5:
        return f"harmonic({index},{rng.randint(1, weight)})"
    exponents = ",".join(str(rng.randint(1, weight - depth + 1)) for _ in range(depth))
    return f"Z({index},[{exponents}],[{','.join(rng.choice(colours) for _ in range(depth))}])"
