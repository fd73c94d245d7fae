"""Relatives of the polylogarithm and of Gamma, in terms of those."""

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_LEVEL, MAX_SUM_OFFSET, require_at_most
from cmzv.algebra.definitions.surroundings import Surroundings
from cmzv.algebra.functions.powers import exp
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.syntax.expression import (
    Expr,
    Items,
    Name,
    Pow,
    call,
    minus,
    num,
    over,
    plus,
    times,
)
from cmzv.algebra.values.value import Value

_ZERO, _ONE, _I = num(0), num(1), Name("I")


def _fraction(value: Value | None) -> fmpq | None:
    number = None if value is None else value.as_number()
    return number if isinstance(number, fmpq) else None


def _integer(around: Surroundings, expr: Expr) -> int | None:
    value = around.constant(expr)
    return None if value is None else value.as_integer()


def hurwitz(s: Expr, a: Expr) -> Expr:
    """zeta(s, a), spelt so that no integers can turn it into a multiple zeta value."""
    return minus(call("zeta", s), call("harmonic", minus(a, _ONE), s))


def lerchphi(around: Surroundings, z: Expr, s: Expr, a: Expr) -> Expr:
    """The sum of z**k / (k + a)**s over k >= 0, continued in z as the polylogarithm is."""

    def term(k: Expr) -> Expr:
        return times(Pow(z, k), Pow(plus(k, a), minus(_ZERO, s)))

    if around.constant(z) == Value.of(0):
        return Pow(a, minus(_ZERO, s))
    shift = _fraction(around.constant(a))
    if around.constant(z) == Value.of(1) and (order := _integer(around, s)) is not None:
        if order != 1 and shift is not None and shift.q > 1:
            return call("zeta", s, a)
        if order != 1:
            return hurwitz(s, a)
    if shift is None or around.centre(z) == Value.of(0):
        if around.size(z) > 1:
            raise UnsupportedError("lerchphi(z,s,a) is continued to |z| > 1 for a rational a only")
        k = around.fresh("k")
        return call("Sum", term(k), Items((k, _ZERO, Name("oo"))))
    # With a = p/q + steps and 0 < p <= q, the powers r**(q k + p) of a q-th root r of z are picked
    # out of the polylogarithm by an average over all q roots.
    steps = int(shift.ceil()) - 1
    p, q = int((shift - steps).p), int(shift.q)
    require_at_most("the level", q, MAX_LEVEL)
    require_at_most("the last argument of lerchphi", abs(steps), MAX_SUM_OFFSET)
    roots = (times(_root_of_unity(j, q), Pow(z, num(1, q))) for j in range(q))
    average = plus(*(times(Pow(r, num(-p)), call("polylog", s, r)) for r in roots))
    whole = times(Pow(num(q), minus(s, _ONE)), Pow(z, num(-steps)), average)
    ahead = [term(num(k)) for k in range(min(-steps, 0), max(-steps, 0))]
    return plus(whole, *ahead) if steps <= 0 else minus(whole, plus(*ahead))


def _root_of_unity(exponent: int, order: int) -> Expr:
    return call("exp", times(num(2 * exponent, order), _I, Name("pi")))


def dirichlet_eta(around: Surroundings, s: Expr) -> Expr:
    if _integer(around, s) is not None:
        return minus(_ZERO, call("polylog", s, num(-1)))
    return times(minus(_ONE, Pow(num(2), minus(_ONE, s))), call("zeta", s))


def beta(around: Surroundings, a: Expr, b: Expr | None = None) -> Expr:
    b = a if b is None else b
    for x, count in (a, b), (b, a):
        # Then the poles of gamma(x) and gamma(x + count) may cancel.
        if (_integer(around, count) or 0) > 0 and (_integer(around, x) or 0) < 0:
            return times(call("gamma", count), over(call("rf", x, count)))
    return times(call("gamma", a), call("gamma", b), over(call("gamma", plus(a, b))))


def loggamma(around: Surroundings, x: Expr) -> Expr:
    """The branch that is analytic off the negative axis. What is left has no parameter in it."""
    centre = _fraction(around.centre(x))
    if centre is not None and centre <= 0:
        if centre.q == 1 and around.is_fixed(x):
            return call("gamma", x)  # whose pole is refused
        steps = 1 - int(centre.ceil())
        require_at_most("the distance of loggamma's argument from 0", steps, MAX_SUM_OFFSET)
        logarithms = plus(*(call("log", plus(x, num(k))) for k in range(steps)))
        return minus(loggamma(around, plus(x, num(steps))), logarithms)
    if around.is_fixed(x):
        return call("loggamma", x)
    start = around.at_origin(x)
    growth = times(call("gamma", x), over(call("gamma", start)))
    return plus(call("loggamma", start), call("log", growth))


def clausen_sine(around: Surroundings, order: Expr, x: Expr) -> Expr:
    """The sum of sin(k x) / k**order."""
    if (angle := around.constant(x)) is not None and exp(angle * I) == Value.of(1):
        return _ZERO
    forward, back = _on_the_circle(order, x)
    return times(num(-1, 2), _I, minus(forward, back))


def clausen_cosine(_: Surroundings, order: Expr, x: Expr) -> Expr:
    return times(num(1, 2), plus(*_on_the_circle(order, x)))


def clausen(around: Surroundings, order: Expr, x: Expr) -> Expr:
    """Cl_n: the sine series for an even order, and the cosine series for an odd one."""
    if (whole := _integer(around, order)) is None:
        raise UnsupportedError("clausen needs an integer order, as in clausen(2,pi/3)")
    return (clausen_cosine if whole % 2 else clausen_sine)(around, order, x)


def _on_the_circle(order: Expr, x: Expr) -> list[Expr]:
    return [call("polylog", order, call("exp", times(num(way), _I, x))) for way in (1, -1)]
