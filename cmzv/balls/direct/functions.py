"""The functions of the notation at numerical arguments, each with its relative cost."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from flint import acb, arb, fmpq

from cmzv._errors import CmzvError
from cmzv._precision import current_precision
from cmzv.balls.direct.tree import Unchecked
from cmzv.balls.numbers import TooCoarse
from cmzv.balls.paths import Point, hyperlog_balls


def _snapped(x: acb) -> acb:
    """A real number that rounding left near a branch cut is put on it."""
    return acb(x.real) if x.imag.contains(0) else x


def log(x: acb, base: acb | None = None) -> acb:
    return _snapped(x).log() if base is None else log(x) / log(base)


def power(base: acb, exponent: acb) -> acb:
    return _snapped(base) ** exponent


def _harmonic(n: acb, order: acb | None = None) -> acb:
    if order is None or order == 1:
        return (n + 1).digamma() + arb.const_euler()
    return order.zeta() - order.zeta(n + 1)


def _binomial(n: acb, k: acb) -> acb:
    if (n + 1).real <= 0 and n.unique_fmpz() is not None and n.is_exact():
        return (n - k + 1).rising(k) * (k + 1).rgamma()
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def _polylog(order: acb, x: acb) -> acb:
    n = order.unique_fmpz()
    if n is None or n < 1 or x.is_zero():
        return x.polylog(order)
    # FLINT's own is slow near the unit circle, but it alone follows the branch cut.
    if x.imag.contains(0) and x.real > 1:
        return _snapped(x).polylog(order)
    return -_goncharov(*[acb(0)] * (int(n) - 1), acb(1), x)


def _goncharov(*arguments: acb) -> acb:
    *letters, x = arguments
    if not letters:
        return acb(1)
    if letters[-1].is_zero():
        # From the shuffle of the rest of the word with G(0; x) = log(x).
        rest = letters[:-1]
        end = max((k + 1 for k, a in enumerate(rest) if not a.is_zero()), default=0)
        others = (_goncharov(*rest[:k], acb(0), *rest[k:], x) for k in range(end))
        return (log(x) * _goncharov(*rest, x) - sum(others, acb(0))) / (len(letters) - end)
    if x.is_zero():
        return acb(0)
    alphabet = {k: _letter(a / x) for k, a in enumerate(letters)}
    try:
        return hyperlog_balls(alphabet, [tuple(alphabet)], current_precision())[0]
    except (CmzvError, TooCoarse) as problem:
        raise Unchecked("a polylogarithm is singular, or on its branch cut") from problem


def _letter(a: acb) -> Point:
    return next((fmpq(n) for n in (0, 1, -1) if a.contains(n)), _snapped(a))


def _hyper(x: acb, uppers: acb, *parameters: acb) -> acb:
    """`uppers` counts the upper parameters, which come first."""
    count = int(float(uppers.real))
    top, bottom, x = list(parameters[:count]), list(parameters[count:]), _snapped(x)
    if (count, len(bottom)) == (2, 1):
        return x.hypgeom_2f1(top[0], top[1], bottom[0])
    if count == len(bottom) + 1 and abs(x) > 1:
        return _continued_hyper(top, bottom, x)
    return x.hypgeom([*top], [*bottom])


def _continued_hyper(top: list[acb], bottom: list[acb], x: acb) -> acb:
    """FLINT continues only Gauss's function beyond the unit circle."""
    import mpmath

    context = mpmath.mp.clone()  # the global precision is the user's
    context.prec = current_precision()

    def number(ball: acb) -> Any:
        parts = (context.mpf(tuple(map(int, y.mid().man_exp()))) for y in (ball.real, ball.imag))
        return context.mpc(*parts)

    try:
        value = context.mpc(
            context.hyper(list(map(number, top)), list(map(number, bottom)), number(x))
        )
    except (ArithmeticError, ValueError, context.NoConvergence) as problem:
        raise Unchecked("hyper could not be continued to its argument") from problem
    digits = context.dps + 5
    return acb(*(arb(context.nstr(part, digits)) for part in (value.real, value.imag)))


def _clausen(order: acb, x: acb, sign: int) -> acb:
    forward, back = (_polylog(order, (x * acb(0, way)).exp()) for way in (1, -1))
    return (forward + back) / 2 if sign > 0 else (forward - back) / acb(0, 2)


def _named(method: str) -> Callable[[acb], acb]:
    function: Callable[[acb], acb] = getattr(acb, method)
    return lambda x: function(_snapped(x))


def _of_inverse(method: str) -> Callable[[acb], acb]:
    return lambda x: _named(method)(1 / x)


_INVERTED = {
    "acot": "atan",
    "acoth": "atanh",
    "asec": "acos",
    "acsc": "asin",
    "asech": "acosh",
    "acsch": "asinh",
}
_ELEMENTARY = (
    "exp sqrt sin cos tan cot sec csc asin acos atan sinh cosh tanh coth sech csch asinh acosh "
    "atanh conjugate"
)

# The unit of cost is one arithmetical operation.
FUNCTIONS: dict[str, tuple[Callable[..., acb], int]] = {
    **{name: (_named(name), 15) for name in _ELEMENTARY.split()},
    "pi": (acb.pi, 1),
    "I": (lambda: acb(0, 1), 1),
    "Catalan": (lambda: acb(arb.const_catalan()), 1),
    "EulerGamma": (lambda: acb(arb.const_euler()), 1),
    "re": (lambda x: acb(x.real), 2),
    "im": (lambda x: acb(x.imag), 2),
    "log": (log, 15),
    **{name: (_of_inverse(other), 15) for name, other in _INVERTED.items()},
    "sign": (acb.sgn, 2),
    "Heaviside": (lambda x: (x.sgn() + 1) / 2, 2),
    "Max": (lambda *values: acb(reduce(arb.max, (x.real for x in values))), 2),
    "Min": (lambda *values: acb(reduce(arb.min, (x.real for x in values))), 2),
    "Abs": (lambda x: acb(abs(x)), 2),
    "loggamma": (_named("lgamma"), 35),
    "beta": (lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(), 100),
    "dirichlet_eta": (acb.dirichlet_eta, 300),
    "lerchphi": (lambda z, s, a: _snapped(z).lerch_phi(s, a), 100_000),
    "hyper": (_hyper, 10_000),
    "clsin": (lambda order, x: _clausen(order, x, -1), 12_000),
    "clcos": (lambda order, x: _clausen(order, x, 1), 12_000),
    "gamma": (acb.gamma, 35),
    "1/gamma": (acb.rgamma, 35),
    "rf": (acb.rising, 70),
    "binomial": (_binomial, 100),
    "digamma": (acb.digamma, 50),
    "trigamma": (lambda x: x.polygamma(1), 300),
    "polygamma": (lambda order, x: x.polygamma(order), 300),
    "harmonic": (_harmonic, 200),
    "zeta": (acb.zeta, 300),
    "polylog": (_polylog, 6_000),
    "G": (_goncharov, 10_000),
}
