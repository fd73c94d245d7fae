"""The series of the named functions."""

from collections.abc import Callable
from functools import partial
from math import factorial

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_FINITE_TERMS, MAX_SYMBOLIC_SHIFT, require_at_most
from cmzv.algebra.assumptions import is_index
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.powers import is_integer_valued
from cmzv.algebra.laurent import Series
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Name,
    Pow,
    call,
    minus,
    num,
    over,
    plus,
    times,
)
from cmzv.algebra.values.signs import sign, symbols_in
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import to_expression
from cmzv.series import cuts, hyperlogs, logarithms, taylor
from cmzv.series.expander import Expander, Rule
from cmzv.series.rules import arguments, rewritten, whole_argument


def _steps_to_one(centre: Value) -> int:
    """How far a pole of Gamma lies below 1; zero elsewhere."""
    whole = centre.as_integer()
    steps = 0 if whole is None else max(1 - whole, 0)
    require_at_most("the distance to a pole of gamma", steps, MAX_FINITE_TERMS // 100)
    return steps


def _is_at_poles(centre: Value) -> bool:
    """Whether it is 0 or a negative integer, at all values 1, 2, ... of its indices."""
    names = symbols_in(centre)
    if not names or not is_integer_valued(centre, list(filter(is_index, names))):
        return False
    signs = [sign(Value.of(c)) for monomial, c in centre.terms.items() if monomial]
    return set(signs) == {-1} and sign(Value.sum(centre.terms.values())) != 1


def _reflected(x: Expr, centre: Value) -> Expr:
    """Gamma(x) = (-1)**c Gamma(x - c) Gamma(1 + c - x)/Gamma(1 - x), for an integer c."""
    whole = to_expression(centre)
    small = minus(x, whole)
    above = call("gamma", small), call("gamma", minus(num(1), small))
    return times(Pow(num(-1), whole), *above, over(call("gamma", minus(num(1), x))))


def _polygamma_at(order: int, centre: Value, expander: Expander) -> Value:
    return expander.reduce(functions.polygamma(order, centre))


def _gamma(node: Call, expander: Expander, power: int) -> Series:
    """Gamma to the power 1 or -1."""
    (x,) = arguments(node, 1)
    centre, small = expander.regular(x, "gamma")
    if _is_at_poles(centre):
        return expander.expand(Pow(_reflected(x, centre), num(power)))
    if steps := _steps_to_one(centre):
        factors = (Pow(plus(x, num(k)), num(-power)) for k in range(steps))
        return expander.expand(times(call(node.function, plus(x, num(steps))), *factors))
    logarithm = taylor.from_derivatives(
        lambda k: _polygamma_at(k - 1, centre, expander) * power if k else Value({}),
        small,
        expander.orders,
    )
    return taylor.exp(logarithm, expander.orders) * functions.power(
        functions.gamma(centre), Value.of(power)
    )


def _polygamma(node: Call, expander: Expander) -> Series:
    n, x = arguments(node, 2)
    order = whole_argument(n, expander, "the order of polygamma")
    if order < 0:
        raise UnsupportedError("the order of polygamma must not be negative")
    centre, small = expander.regular(x, "polygamma")
    if _is_at_poles(centre):  # the logarithmic derivative of the reflection
        step = minus(x, to_expression(centre))
        far, near = (call("polygamma", n, minus(num(1), y)) for y in (x, step))
        mirrored = times(num((-1) ** order), minus(far, near))
        return expander.expand(plus(call("polygamma", n, step), mirrored))
    if steps := _steps_to_one(centre):
        residue = num(-((-1) ** order) * factorial(order))
        poles = (times(residue, Pow(plus(x, num(k)), num(-order - 1))) for k in range(steps))
        return expander.expand(plus(call("polygamma", n, plus(x, num(steps))), *poles))
    return taylor.from_derivatives(
        lambda k: _polygamma_at(order + k, centre, expander), small, expander.orders
    )


def _hurwitz(order: int, x: Expr) -> Expr:
    """zeta(order, x); for order 1, its finite part."""
    scale = num((-1) ** order, factorial(order - 1))
    return times(scale, call("polygamma", num(order - 1), x))


def _harmonic(node: Call, expander: Expander) -> Series:
    x, n = node.arguments if len(node.arguments) == 2 else (*arguments(node, 1), num(1))
    order = whole_argument(n, expander, "the order of a harmonic number")
    if order < 1:
        raise UnsupportedError("the order of an expanded harmonic number must be positive")
    tail = _hurwitz(order, plus(x, num(1)))
    return expander.expand(plus(_hurwitz(order, num(1)), times(num(-1), tail)))


def _zeta(node: Call, expander: Expander) -> Series:
    order = whole_argument(node.arguments[0], expander, "the first argument of zeta")
    _, x = arguments(node, 2)
    if order < 2:
        raise UnsupportedError("an expanded Hurwitz zeta needs a first argument of 2 or more")
    return expander.expand(_hurwitz(order, x))


def _exp(node: Call, expander: Expander) -> Series:
    centre, small = expander.regular(arguments(node, 1)[0], "exp")
    return taylor.exp(small, expander.orders) * functions.exp(centre)


def _hyperbolic(sign: int, x: Expr) -> Expr:
    return times(num(1, 2), plus(call("exp", x), times(num(sign), call("exp", times(num(-1), x)))))


def _factorial(x: Expr) -> Expr:
    return call("gamma", plus(x, num(1)))


def _rising_factorial(node: Call, expander: Expander) -> Series:
    x, k = arguments(node, 2)
    count = expander.integer(k)
    if count is None or abs(count) > MAX_SYMBOLIC_SHIFT:
        return expander.expand(times(call("gamma", plus(x, k)), over(call("gamma", x))))
    factors = times(num(1), *(plus(x, num(j)) for j in range(min(count, 0), max(count, 0))))
    return expander.expand(factors if count >= 0 else over(factors))


def _binomial(node: Call, expander: Expander) -> Series:
    n, k = arguments(node, 2)
    count = expander.integer(k)
    if count is not None and count < 0:
        return expander.constant(0)
    if count is not None:
        rising = call("rf", plus(n, num(1 - count)), k)
        return expander.expand(times(rising, over(_factorial(k))))
    below = times(_factorial(k), _factorial(plus(n, times(num(-1), k))))
    return expander.expand(times(_factorial(n), over(below)))


def _quotient(above: str | None, below: str) -> Rule:
    return rewritten(1, lambda x: times(call(above, x) if above else num(1), over(call(below, x))))


def _by_coefficient(node: Call, expander: Expander, part: Callable[[Value], Value]) -> Series:
    """re, im and conjugate, for real parameters."""
    return expander.expand(arguments(node, 1)[0]).map(part)


def _sign(node: Call, expander: Expander) -> Series:
    return expander.constant(cuts.real_sign(arguments(node, 1)[0], expander, "sign or Heaviside"))


def _extreme(node: Call, expander: Expander, better: int) -> Series:
    """Max and Min."""
    best, *others = node.arguments
    for other in others:
        if cuts.real_sign(minus(other, best), expander, node.function) == better:
            best = other
    return expander.expand(best)


_I = Name("I")

RULES: dict[str, Rule] = {
    **logarithms.RULES,
    **hyperlogs.RULES,
    "gamma": partial(_gamma, power=1),
    "1/gamma": partial(_gamma, power=-1),
    "factorial": rewritten(1, _factorial),
    "binomial": _binomial,
    "rf": _rising_factorial,
    "polygamma": _polygamma,
    "digamma": rewritten(1, lambda x: call("polygamma", num(0), x)),
    "trigamma": rewritten(1, lambda x: call("polygamma", num(1), x)),
    "harmonic": _harmonic,
    "zeta": _zeta,
    "exp": _exp,
    "sinh": rewritten(1, partial(_hyperbolic, -1)),
    "cosh": rewritten(1, partial(_hyperbolic, 1)),
    "sin": rewritten(1, lambda x: times(over(_I), call("sinh", times(_I, x)))),
    "cos": rewritten(1, lambda x: call("cosh", times(_I, x))),
    "tan": _quotient("sin", "cos"),
    "cot": _quotient("cos", "sin"),
    "sec": _quotient(None, "cos"),
    "csc": _quotient(None, "sin"),
    "tanh": _quotient("sinh", "cosh"),
    "coth": _quotient("cosh", "sinh"),
    "sign": _sign,
    "Heaviside": rewritten(1, lambda x: times(num(1, 2), plus(num(1), call("sign", x)))),
    "Max": partial(_extreme, better=1),
    "Min": partial(_extreme, better=-1),
    "re": partial(_by_coefficient, part=functions.real_part),
    "im": partial(_by_coefficient, part=functions.imaginary_part),
    "conjugate": partial(_by_coefficient, part=functions.conjugate),
}
