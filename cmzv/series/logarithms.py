"""The series of log, and of what is made of it: powers, Abs and the inverse functions."""

from typing import NamedTuple

from flint import fmpq

from cmzv._errors import DivergentError
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.functions.trigonometry import absolute
from cmzv.algebra.laurent import Exponents, Series
from cmzv.algebra.rational.rational_functions import reciprocal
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
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Value
from cmzv.series import cuts, taylor
from cmzv.series.expander import Expander, Leading, Rule
from cmzv.series.rules import arguments, branch_point, rewritten

_I, _HALF = Name("I"), num(1, 2)


class _Branch(NamedTuple):
    """The principal logarithm of an argument that starts with c |eps|**k is k log|eps| plus

    sign log(base) + turn + O(eps),    where base**sign = c.
    """

    base: Value
    sign: int
    turn: Value

    def log(self) -> Value:
        return functions.log(self.base) * self.sign + self.turn

    def power(self, exponent: Value) -> Value:
        return functions.power(self.base, exponent * self.sign) * functions.exp(
            self.turn * exponent
        )


def _branch(expr: Expr, leading: Leading, expander: Expander, what: str) -> _Branch:
    direction = expander.direction(leading.exponents)
    centre, nothing = leading.coefficient * direction, Value({})
    if any(leading.exponents):
        powers = map(Pow, map(Name, expander.parameters), (num(-e) for e in leading.exponents))
        expr = times(expr, num(direction), *powers)
    is_on_cut = expander.depends(expr) and cuts.lies_on(centre, (None, 0), expander)
    side = 0 if is_on_cut is False else cuts.side(expr, centre, expander)
    if side == -1 and is_on_cut:
        return _Branch(-centre, 1, -I_PI)
    if side == -1 and not functions.imaginary_part(centre, symbols_in(centre)):
        return _Branch(reciprocal(centre), -1, nothing)  # -log(1/c) is the limit from below
    if side in (-1, None):
        cuts.assume_off_cut(what)
    return _Branch(centre, 1, nothing)


def _logarithm(expr: Expr, expander: Expander, what: str) -> tuple[Exponents, Series]:
    """The k and the series of log(expr) = k log|eps| + series."""
    if (leading := expander.first_term(expr)) is None:
        raise DivergentError(f"{what} is divergent: it needs log(0)")
    relative = expander.relative(expr, leading, expander.taylor_orders)
    constant = _branch(expr, leading, expander, what).log()
    return leading.exponents, taylor.log1p(relative, expander.orders) + constant


def _log(node: Call, expander: Expander) -> Series:
    if len(node.arguments) == 2:
        x, base = node.arguments
        return expander.expand(times(call("log", x), over(call("log", base))))
    exponents, series = _logarithm(arguments(node, 1)[0], expander, "log")
    if any(exponents):
        raise branch_point("log", expander)
    return series


def _atanh(node: Call, expander: Expander) -> Series:
    """(log(1 + x) - log(1 - x))/2, in which log|eps| cancels if x has a pole."""
    (x,), what = arguments(node, 1), "atan or atanh"
    above, up = _logarithm(plus(num(1), x), expander, what)
    below, down = _logarithm(minus(num(1), x), expander, what)
    if above != below:
        raise branch_point(what, expander)
    return (up - down) * fmpq(1, 2)


def _power(node: Call, expander: Expander) -> Series:
    """For an exponent that is not an integer. A root of eps**2 is a power of |eps|."""
    (base, exponent), what = node.arguments, "a power with this exponent"
    constant, small = expander.regular(exponent, what)
    if (leading := expander.first_term(base)) is None:
        if not constant:
            raise branch_point(what, expander)
        return expander.constant(functions.power(Value({}), constant))
    shift = tuple(k for e in leading.exponents if (k := (constant * e).as_integer()) is not None)
    if len(shift) < len(leading.exponents) or (
        any(leading.exponents) and expander.depends(exponent)
    ):
        raise branch_point(what, expander)
    orders = expander.orders_past(shift)
    branch = _branch(base, leading, expander, "a power")
    logarithm = taylor.log1p(expander.relative(base, leading, orders), orders)
    variable = small.times(logarithm + branch.log(), orders) if small.terms else small
    series = taylor.exp(variable + logarithm * constant, orders)
    return series.shifted(shift) * (branch.power(constant) * expander.direction(shift))


def _absolute(node: Call, expander: Expander) -> Series:
    """|c eps**k (1 + x)| is |c| |eps|**k exp(re(log(1 + x)))."""
    (x,) = arguments(node, 1)
    if (leading := expander.first_term(x)) is None:
        return expander.constant(0)
    shift, centre = leading
    orders = expander.orders_past(shift)
    logarithm = taylor.log1p(expander.relative(x, leading, orders), orders)
    size = centre * sign if (sign := expander.sign(centre)) else absolute(centre)
    series = taylor.exp(logarithm.map(functions.real_part), orders)
    return series.shifted(shift) * (size * expander.direction(shift))


def _asinh(x: Expr) -> Expr:
    return call("log", plus(x, Pow(plus(num(1), times(x, x)), _HALF)))


def _acosh(x: Expr) -> Expr:
    return call("log", plus(x, times(*(Pow(plus(x, num(k)), _HALF) for k in (1, -1)))))


RULES: dict[str, Rule] = {
    "log": _log,
    "**": _power,
    "sqrt": rewritten(1, lambda x: Pow(x, _HALF)),
    "Abs": _absolute,
    "abs": _absolute,
    "atanh": _atanh,
    "acoth": rewritten(1, lambda x: call("atanh", over(x))),
    "atan": rewritten(1, lambda x: times(num(-1), _I, call("atanh", times(_I, x)))),
    "acot": rewritten(1, lambda x: call("atan", over(x))),
    "asinh": rewritten(1, _asinh),
    "asin": rewritten(1, lambda x: times(num(-1), _I, _asinh(times(_I, x)))),
    "acos": rewritten(1, lambda x: minus(times(_HALF, Name("pi")), call("asin", x))),
    "acosh": rewritten(1, _acosh),
}
