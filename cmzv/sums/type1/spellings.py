"""Functions of an index, in terms of the few that the reader knows."""

from collections.abc import Callable
from math import factorial

from flint import fmpq_poly

from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Pow,
    call,
    free_names,
    num,
)

_I, _MINUS = Name("I"), num(-1)
Whole = Callable[[Expr, str], int]


def _plus(x: Expr, shift: int) -> Expr:
    return Add((x, num(shift)))


def _minus(x: Expr, y: Expr) -> Expr:
    return Add((x, Mul((_MINUS, y))))


def _bernoulli(degree: int, x: Expr) -> Expr:
    """The Bernoulli polynomial over its degree."""
    coefficients = enumerate(fmpq_poly.bernoulli_poly(degree).coeffs())
    return Add(tuple(Mul((num(c, degree), Pow(x, num(k)))) for k, c in coefficients))


def _hurwitz(order: int, x: Expr) -> Expr:
    """zeta(order, x); for order 1, minus the digamma function."""
    if order < 1:
        return Mul((_MINUS, _bernoulli(1 - order, x)))
    whole = call("zeta", num(order)) if order > 1 else Name("EulerGamma")
    return _minus(whole, call("harmonic", _plus(x, -1), num(order)))


def _wave(x: Expr, unit: Expr, is_odd: bool) -> Expr:
    up, down = (call("exp", Mul((sign, unit, x))) for sign in (num(1), _MINUS))
    if is_odd:
        return Mul((num(1, 2), Pow(unit, _MINUS), _minus(up, down)))
    return Mul((num(1, 2), Add((up, down))))


def _nested(bound: Expr, exponents: list[int], colours: tuple[Expr, ...]) -> Expr:
    """A Z with its outermost sum written out."""
    taken, name = free_names(Items((bound, *colours))), "j"
    while name in taken:
        name += "_"
    j = Name(name)
    rest = call("Z", _plus(j, -1), Items(tuple(map(num, exponents[1:]))), Items(colours[1:]))
    summand = Mul((Pow(colours[0], j), Pow(j, num(-exponents[0])), rest))
    return call("Sum", summand, Items((j, num(1), bound)))


def respelled(node: Call, whole: Whole) -> Expr | None:
    """`whole` evaluates what must be an integer. None where there is nothing to change."""
    match node:
        case Call("factorial", (x,)):
            return call("gamma", _plus(x, 1))
        case Call("binomial", (top, bottom)):
            below = Mul((call("factorial", bottom), call("factorial", _minus(top, bottom))))
            return Mul((call("factorial", top), Pow(below, _MINUS)))
        case Call("rf", (x, length)):
            return Mul((call("gamma", Add((x, length))), Pow(call("gamma", x), _MINUS)))
        case Call("digamma" | "trigamma" as name, (x,)):
            return call("polygamma", num(name == "trigamma"), x)
        case Call("polygamma", (n, x)) if (order := whole(n, "the order of polygamma")) >= 0:
            return Mul((num((-1) ** (order + 1) * factorial(order)), _hurwitz(order + 1, x)))
        case Call("zeta", (s, x)) if (order := whole(s, "the first argument of zeta")) != 1:
            return _hurwitz(order, x)
        case Call("harmonic", (x,)):
            return call("harmonic", x, num(1))
        case Call("harmonic", (x, n)) if (order := whole(n, "the order of harmonic")) < 1:
            return _minus(_hurwitz(order, num(1)), _hurwitz(order, _plus(x, 1)))
        case Call("sin" | "cos" as name, (x,)):
            return _wave(x, _I, name == "sin")
        case Call("sinh" | "cosh" as name, (x,)):
            return _wave(x, num(1), name == "sinh")
        case Call("sqrt", (x,)):
            return Pow(x, num(1, 2))
        case Call("Z", (bound, Items(given), Items(colours))) if len(given) == len(colours):
            exponents = [whole(a, "an exponent of Z") for a in given]
            if min(exponents, default=1) < 1:
                return _nested(bound, exponents, colours)
    return None
