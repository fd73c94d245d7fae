"""Functions of an index, in terms of the few that the reader knows."""

from collections.abc import Callable
from math import factorial

from flint import fmpq_poly

from cmzv._limits import MAX_SUM_POWER, require_at_most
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
    minus,
    num,
    shifted,
)

_I, _MINUS = Name("I"), num(-1)
Whole = Callable[[Expr, str], int]


def _bernoulli(degree: int, x: Expr) -> Expr:
    """The Bernoulli polynomial over its degree."""
    coefficients = enumerate(fmpq_poly.bernoulli_poly(degree).coeffs())
    return Add(tuple(Mul((num(c, degree), Pow(x, num(k)))) for k, c in coefficients))


def _hurwitz(order: int, x: Expr) -> Expr:
    """zeta(order, x); for order 1, minus the digamma function."""
    if order < 1:
        return Mul((_MINUS, _bernoulli(1 - order, x)))
    whole = call("zeta", num(order)) if order > 1 else Name("EulerGamma")
    return minus(whole, call("harmonic", shifted(x, -1), num(order)))


def _wave(x: Expr, unit: Expr, is_odd: bool) -> Expr:
    up, down = (call("exp", Mul((sign, unit, x))) for sign in (num(1), _MINUS))
    if is_odd:
        return Mul((num(1, 2), Pow(unit, _MINUS), minus(up, down)))
    return Mul((num(1, 2), Add((up, down))))


def nested(bound: Expr, exponents: list[int], colours: tuple[Expr, ...]) -> Expr:
    """A Z with its outermost sum written out."""
    taken, name = free_names(Items((bound, *colours))), "j"
    while name in taken:
        name += "_"
    j = Name(name)
    rest = call("Z", shifted(j, -1), Items(tuple(map(num, exponents[1:]))), Items(colours[1:]))
    summand = Mul((Pow(colours[0], j), Pow(j, num(-exponents[0])), rest))
    return call("Sum", summand, Items((j, num(1), bound)))


def _ratio(above: Expr, *below: Expr) -> Expr:
    return Mul((call("gamma", above), *(Pow(call("gamma", x), _MINUS) for x in below)))


def binomial_cases(x: Expr, k: Expr) -> tuple[Expr, Expr, Expr]:
    """binomial(x, k) in general; for x <= -1 and an integer k >= 0; and for an integer k < 0."""
    after = shifted(k, 1)
    return (
        _ratio(shifted(x, 1), after, shifted(minus(x, k), 1)),
        Mul((Pow(_MINUS, k), _ratio(minus(k, x), Mul((_MINUS, x)), after))),
        _ratio(num(1), after),
    )


def rising_cases(x: Expr, k: Expr) -> tuple[Expr, Expr]:
    """rf(x, k) in general, and for x <= 0 and an integer k."""
    mirrored = minus(num(1), x)
    return _ratio(Add((x, k)), x), Mul((Pow(_MINUS, k), _ratio(mirrored, minus(mirrored, k))))


def with_order(node: Call) -> Call:
    """As harmonic(x, r) or polygamma(r, x), if it is one of these."""
    match node:
        case Call("harmonic", (x,)):
            return call("harmonic", x, num(1))
        case Call("digamma" | "trigamma" as name, (x,)):
            return call("polygamma", num(int(name == "trigamma")), x)
    return node


def respelled(node: Call, whole: Whole, integer: Callable[[Expr], int | None]) -> Expr | None:
    """`whole` evaluates what must be an integer, and `integer` what may be one.

    None where there is nothing to change.
    """
    if (standard := with_order(node)) != node:
        return standard
    match node:
        case Call("factorial", (x,)):
            return call("gamma", shifted(x, 1))
        case Call("binomial" | "rf" as name, (x, count)) if (length := integer(count)) is not None:
            require_at_most("a power in a summand", abs(length), MAX_SUM_POWER)
            if name == "binomial":
                scale = num(1, factorial(length)) if length >= 0 else num(0)
                return Mul((scale, *(shifted(x, -j) for j in range(length))))
            below = (Pow(shifted(x, j), _MINUS) for j in range(length, 0))
            return Mul((num(1), *below, *(shifted(x, j) for j in range(length))))
        case Call("polygamma", (n, x)) if (order := whole(n, "the order of polygamma")) >= 0:
            return Mul((num((-1) ** (order + 1) * factorial(order)), _hurwitz(order + 1, x)))
        case Call("zeta", (s, x)) if (order := whole(s, "the first argument of zeta")) != 1:
            return _hurwitz(order, x)
        case Call("harmonic", (x, n)) if (order := whole(n, "the order of harmonic")) < 1:
            return minus(_hurwitz(order, num(1)), _hurwitz(order, shifted(x, 1)))
        case Call("sin" | "cos" as name, (x,)):
            return _wave(x, _I, name == "sin")
        case Call("sinh" | "cosh" as name, (x,)):
            return _wave(x, num(1), name == "sinh")
        case Call("sqrt", (x,)):
            return Pow(x, num(1, 2))
    return None
