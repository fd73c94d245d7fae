"""Sums of Gamma functions from their terms alone: add up, then extrapolate.

Only the parser is shared with the code under test. The tail after n terms is a combination of the
powers n**(s - k), where the few leading exponents s are measured on the terms.
"""

from math import prod

import mpmath
from flint import arb, arb_mat, arb_poly, ctx  # noqa: TID251

import cmzv
from cmzv._api.reading import read_expression
from cmzv.algebra.syntax.expression import Add, Call, Mul, Name, Num, Pow

BITS = 1200
POWERS = 16  # for each leading exponent
NODES = range(100, 300, 4)  # even, so that (-1)**n is constant on them
FAR = 2**400

FUNCTIONS = {
    "gamma": arb.gamma,
    "factorial": lambda x: (x + 1).gamma(),
    "binomial": lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    "rf": lambda x, k: (x + k).gamma() / x.gamma(),
}


def at(expr, values):
    match expr:
        case Num(value):
            return arb(value)
        case Name(name):
            return values[name]
        case Add(terms):
            return sum(at(term, values) for term in terms)
        case Mul(factors):
            return prod(at(factor, values) for factor in factors)
        case Pow(base, exponent):
            x, power = at(base, values), at(exponent, values)
            return (-x) ** power * power.cos_pi() if x < 0 else x**power
        case Call(function, arguments):
            return FUNCTIONS[function](*(at(x, values) for x in arguments))


class Sequence:
    """Terms that behave like ratio**n * n**growth."""

    def __init__(self, text, index, eps, start=0):
        expr = read_expression(text, None)

        def term(n):
            return at(expr, {index: arb(n), "eps": eps})

        self.terms = [term(start + n) for n in range(NODES.stop)]
        self.ratio = float(term(FAR + 1) / term(FAR))
        self.growth = (term(2 * FAR) / term(FAR)).log() / arb(2).log()


def limit(terms, exponents):
    # Equal exponents are moved a little apart, and then stand in for a logarithm.
    powers = [s + arb(i) / 2**250 - k for i, s in enumerate(exponents) for k in range(POWERS)]
    nodes = NODES[: len(powers) + 1]
    tails = arb_mat([[1, *(arb(n) ** s for s in powers)] for n in nodes])
    return tails.solve(arb_mat([[sum(terms[:n])] for n in nodes]), algorithm="approx")[0, 0]


def laurent(value_at, low, order):
    """The coefficients from `low` to `order`, by interpolation at tiny values of eps."""
    with ctx.workprec(BITS):
        points = [arb(k + 1) / 2**70 for k in range(order - low + 1)]
        values = arb_mat([[value_at(x) * x**-low] for x in points])
        powers = arb_mat([[x**k for k in range(len(points))] for x in points])
        found = powers.solve(values, algorithm="approx").entries()
        return {k: x.mid().str(30, radius=False) for k, x in enumerate(found, low)}


def single(text, order=0, *, start=0, low=0):
    """The sum over k >= start."""

    def value_at(eps):
        a = Sequence(text, "k", eps, start)
        return sum(a.terms) if abs(a.ratio) < 1 else limit(a.terms, [a.growth + (a.ratio > 0)])

    return laurent(value_at, low, order)


def double(first, second, shared, order=0, *, low=0):
    """The sum over l, m >= 0 of first(l) second(m) shared(n), where n = l + m."""

    def value_at(eps):
        a, b, c = (Sequence(*x, eps) for x in zip((first, second, shared), "lmn", strict=True))
        diagonals = arb_poly(a.terms) * arb_poly(b.terms)
        exponents = [s + c.growth + 1 for s in (a.growth, b.growth, a.growth + b.growth + 1)]
        return limit([diagonals[n] * term for n, term in enumerate(c.terms)], exponents)

    return laurent(value_at, low, order)


def assert_agrees(expression, expected, digits=12):
    series = cmzv.reduce(expression, series="eps", order=max(expected), to="text")
    body = series.rpartition("O(")[0] + "0"
    with mpmath.workdps(30):
        for k, number in {min(expected) - 1: 0, **expected}.items():
            exact = cmzv.reduce(f"coeff({body}, (eps,{k}))", to="text")
            got, wanted = mpmath.mpmathify(cmzv.numeric(exact, digits=25)), mpmath.mpf(number)
            assert abs(got - wanted) <= 10**-digits * (1 + abs(wanted)), (k, got, wanted)
