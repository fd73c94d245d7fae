"""The series of the named functions."""

from collections.abc import Callable
from functools import partial
from math import factorial

from flint import fmpq

from cmzv._errors import ParseError, UnsupportedError
from cmzv._limits import MAX_FINITE_TERMS, MAX_WEIGHT, require_at_most
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.syntax.expression import Add, Call, Expr, Mul, Name, Pow, call, num
from cmzv.algebra.values.value import Value
from cmzv.series import taylor
from cmzv.series.expander import Expander, Rule
from cmzv.series.laurent import Series

_I, _PI, _HALF, _MINUS = Name("I"), Name("pi"), num(1, 2), num(-1)


def _plus(*terms: Expr) -> Expr:
    return Add(terms)


def _times(*factors: Expr) -> Expr:
    return Mul(factors)


def _over(x: Expr) -> Expr:
    return Pow(x, _MINUS)


def _arguments(node: Call, count: int) -> tuple[Expr, ...]:
    if len(node.arguments) != count:
        name = node.function.removeprefix("1/")
        raise ParseError(f"{name} takes {count} argument{'s' * (count > 1)}")
    return node.arguments


def _whole(expr: Expr, expander: Expander, what: str) -> int:
    number = None if expander.depends(expr) else expander.evaluate(expr).as_integer()
    if number is None:
        raise UnsupportedError(f"{what} must be an integer, with no {expander.names} in it")
    require_at_most(what, abs(number), MAX_WEIGHT)
    return number


def _steps_to_one(centre: Value) -> int:
    """How far a pole of Gamma lies below 1; zero elsewhere."""
    whole = centre.as_integer()
    steps = 0 if whole is None else max(1 - whole, 0)
    require_at_most("the distance to a pole of gamma", steps, MAX_FINITE_TERMS // 100)
    return steps


def _polygamma_at(order: int, centre: Value, expander: Expander) -> Value:
    return expander.reduce(functions.polygamma(order, centre))


def _gamma(node: Call, expander: Expander, sign: int) -> Series:
    """Gamma to the power `sign`."""
    (x,) = _arguments(node, 1)
    centre, small = expander.regular(x, "gamma")
    if steps := _steps_to_one(centre):
        factors = (Pow(_plus(x, num(k)), num(-sign)) for k in range(steps))
        return expander.expand(_times(call(node.function, _plus(x, num(steps))), *factors))
    logarithm = taylor.from_derivatives(
        lambda k: _polygamma_at(k - 1, centre, expander) * sign if k else Value({}),
        small,
        expander.orders,
    )
    return taylor.exp(logarithm, expander.orders) * functions.power(
        functions.gamma(centre), Value.of(sign)
    )


def _polygamma(node: Call, expander: Expander) -> Series:
    n, x = _arguments(node, 2)
    order = _whole(n, expander, "the order of polygamma")
    if order < 0:
        raise UnsupportedError("the order of polygamma must not be negative")
    centre, small = expander.regular(x, "polygamma")
    if steps := _steps_to_one(centre):
        residue = num(-((-1) ** order) * factorial(order))
        poles = (_times(residue, Pow(_plus(x, num(k)), num(-order - 1))) for k in range(steps))
        return expander.expand(_plus(call("polygamma", n, _plus(x, num(steps))), *poles))
    return taylor.from_derivatives(
        lambda k: _polygamma_at(order + k, centre, expander), small, expander.orders
    )


def _hurwitz(order: int, x: Expr) -> Expr:
    """zeta(order, x); for order 1, its finite part."""
    scale = num((-1) ** order, factorial(order - 1))
    return _times(scale, call("polygamma", num(order - 1), x))


def _harmonic(node: Call, expander: Expander) -> Series:
    x, n = node.arguments if len(node.arguments) == 2 else (*_arguments(node, 1), num(1))
    order = _whole(n, expander, "the order of a harmonic number")
    if order < 1:
        raise UnsupportedError("the order of an expanded harmonic number must be positive")
    tail = _hurwitz(order, _plus(x, num(1)))
    return expander.expand(_plus(_hurwitz(order, num(1)), _times(_MINUS, tail)))


def _zeta(node: Call, expander: Expander) -> Series:
    order = _whole(node.arguments[0], expander, "the first argument of zeta")
    _, x = _arguments(node, 2)
    if order < 2:
        raise UnsupportedError("an expanded Hurwitz zeta needs a first argument of 2 or more")
    return expander.expand(_hurwitz(order, x))


def _exp(node: Call, expander: Expander) -> Series:
    centre, small = expander.regular(_arguments(node, 1)[0], "exp")
    return taylor.exp(small, expander.orders) * functions.exp(centre)


def _log(node: Call, expander: Expander) -> Series:
    if len(node.arguments) == 2:
        x, base = node.arguments
        return expander.expand(_times(call("log", x), _over(call("log", base))))
    centre, relative = expander.logarithmic(_arguments(node, 1)[0], "log")
    return taylor.log1p(relative, expander.orders) + functions.log(centre)


def _wave(node: Call, expander: Expander, turn: Value, parity: int) -> Series:
    """(exp(turn x) + parity exp(-turn x))/2, over `turn` if odd: sin, cos, sinh and cosh."""
    centre, small = expander.regular(_arguments(node, 1)[0], node.function)
    up, down = functions.exp(centre * turn), functions.exp(-centre * turn)
    scale = (turn**-1 if parity < 0 else Value.of(1)) / 2
    return taylor.from_derivatives(
        lambda k: (up * turn**k + down * (-turn) ** k * parity) * scale, small, expander.orders
    )


def _polylog(node: Call, expander: Expander) -> Series:
    n, x = _arguments(node, 2)
    order = _whole(n, expander, "the order of polylog")
    rest = _plus(num(1), _times(_MINUS, x))
    if order == 1:
        return -expander.expand(call("log", rest))
    if order < 1:
        # The sum over k of k! S(1 - order, k + 1) (x/(1-x))**(k+1), S being Stirling's numbers.
        row = [1]
        for _ in range(-order):
            row = [
                (k + 1) * a + k * b
                for k, (a, b) in enumerate(zip([*row, 0], [0, *row], strict=True))
            ]
        ratio = _times(x, _over(rest))
        return expander.expand(
            _plus(*(_times(num(c), Pow(ratio, num(k + 1))) for k, c in enumerate(row)))
        )
    centre, small = expander.regular(x, "polylog")
    if not centre:
        return taylor.taylor(lambda k: fmpq(1, k**order) if k else 0, small, expander.orders)
    expander.logarithmic(rest, "polylog")  # refuses the branch point and the cut

    # Each derivative in log(x) lowers the order by one.
    def derivative(k: int) -> Value:
        return functions.polylog(order - k, centre)

    logarithm = taylor.log1p(small * reciprocal(centre), expander.orders)
    return taylor.from_derivatives(derivative, logarithm, expander.orders)


def _rewritten(count: int, formula: Callable[..., Expr]) -> Rule:
    return lambda node, expander: expander.expand(formula(*_arguments(node, count)))


def _factorial(x: Expr) -> Expr:
    return call("gamma", _plus(x, num(1)))


def _binomial(node: Call, expander: Expander) -> Series:
    n, k = _arguments(node, 2)
    count = None if expander.depends(k) else expander.evaluate(k).as_integer()
    if count is not None and count < 0:
        return expander.constant(0)
    below = _times(_factorial(k), _factorial(_plus(n, _times(_MINUS, k))))
    return expander.expand(_times(_factorial(n), _over(below)))


def _atanh(x: Expr) -> Expr:
    up, down = call("log", _plus(num(1), x)), call("log", _plus(num(1), _times(_MINUS, x)))
    return _times(_HALF, _plus(up, _times(_MINUS, down)))


def _asinh(x: Expr) -> Expr:
    return call("log", _plus(x, Pow(_plus(num(1), _times(x, x)), _HALF)))


def _acosh(x: Expr) -> Expr:
    return call("log", _plus(x, _times(*(Pow(_plus(x, num(k)), _HALF) for k in (1, -1)))))


def _quotient(above: str | None, below: str) -> Rule:
    return _rewritten(
        1, lambda x: _times(call(above, x) if above else num(1), _over(call(below, x)))
    )


def _by_coefficient(node: Call, expander: Expander, part: Callable[[Value], Value]) -> Series:
    """re, im and conjugate, for real parameters."""
    return expander.expand(_arguments(node, 1)[0]).map(part)


_IMAGINARY, _REAL = functions.sqrt(Value.of(-1)), Value.of(1)

RULES: dict[str, Rule] = {
    "gamma": partial(_gamma, sign=1),
    "1/gamma": partial(_gamma, sign=-1),
    "factorial": _rewritten(1, _factorial),
    "binomial": _binomial,
    "rf": _rewritten(2, lambda x, k: _times(call("gamma", _plus(x, k)), _over(call("gamma", x)))),
    "polygamma": _polygamma,
    "digamma": _rewritten(1, lambda x: call("polygamma", num(0), x)),
    "trigamma": _rewritten(1, lambda x: call("polygamma", num(1), x)),
    "harmonic": _harmonic,
    "zeta": _zeta,
    "exp": _exp,
    "log": _log,
    "sqrt": _rewritten(1, lambda x: Pow(x, _HALF)),
    "polylog": _polylog,
    "sin": partial(_wave, turn=_IMAGINARY, parity=-1),
    "cos": partial(_wave, turn=_IMAGINARY, parity=1),
    "sinh": partial(_wave, turn=_REAL, parity=-1),
    "cosh": partial(_wave, turn=_REAL, parity=1),
    "tan": _quotient("sin", "cos"),
    "cot": _quotient("cos", "sin"),
    "sec": _quotient(None, "cos"),
    "csc": _quotient(None, "sin"),
    "tanh": _quotient("sinh", "cosh"),
    "coth": _quotient("cosh", "sinh"),
    "atanh": _rewritten(1, _atanh),
    "asinh": _rewritten(1, _asinh),
    "atan": _rewritten(1, lambda x: _times(_MINUS, _I, _atanh(_times(_I, x)))),
    "asin": _rewritten(1, lambda x: _times(_MINUS, _I, _asinh(_times(_I, x)))),
    "acos": _rewritten(1, lambda x: _plus(_times(_HALF, _PI), _times(_MINUS, call("asin", x)))),
    "acot": _rewritten(1, lambda x: call("atan", _over(x))),
    "acosh": _rewritten(1, _acosh),
    "re": partial(_by_coefficient, part=functions.real_part),
    "im": partial(_by_coefficient, part=functions.imaginary_part),
    "conjugate": partial(_by_coefficient, part=functions.conjugate),
}
