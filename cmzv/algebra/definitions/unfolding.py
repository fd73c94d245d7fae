"""Writes out the defined functions of an expression, wherever they stand."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from math import factorial
from typing import NamedTuple

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_SERIES_ORDER, require_at_most
from cmzv.algebra.definitions import special
from cmzv.algebra.definitions.hypergeometric import APPELL_ARGUMENTS, appell, hyper
from cmzv.algebra.definitions.surroundings import Surroundings
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Items,
    Name,
    bound_names,
    call,
    children,
    derivative_orders,
    num,
    over,
    plus,
    substitute,
    times,
    walk,
    with_children,
)
from cmzv.algebra.values.value import Value


class _Definition(NamedTuple):
    write_out: Callable[..., Expr]
    argument_counts: Collection[int]


def _one_over(function: str, _: Surroundings, x: Expr) -> Expr:
    return over(call(function, x))


def _of_one_over(function: str, _: Surroundings, x: Expr) -> Expr:
    return call(function, over(x))


_DEFINITIONS = {
    "hyper": _Definition(hyper, [3]),
    **{name: _Definition(partial(appell, name), [n]) for name, n in APPELL_ARGUMENTS.items()},
    "lerchphi": _Definition(special.lerchphi, [3]),
    "dirichlet_eta": _Definition(special.dirichlet_eta, [1]),
    "beta": _Definition(special.beta, [1, 2]),
    "loggamma": _Definition(special.loggamma, [1]),
    "clsin": _Definition(special.clausen_sine, [2]),
    "clcos": _Definition(special.clausen_cosine, [2]),
    "clausen": _Definition(special.clausen, [2]),
    "sech": _Definition(partial(_one_over, "cosh"), [1]),
    "csch": _Definition(partial(_one_over, "sinh"), [1]),
    "asec": _Definition(partial(_of_one_over, "acos"), [1]),
    "acsc": _Definition(partial(_of_one_over, "asin"), [1]),
    "asech": _Definition(partial(_of_one_over, "acosh"), [1]),
    "acsch": _Definition(partial(_of_one_over, "asinh"), [1]),
}
DEFINED_NAMES = frozenset({*_DEFINITIONS, "Derivative"})


def unfolded(expr: Expr, evaluate: Callable[[Expr], Value], parameters: Iterable[str] = ()) -> Expr:
    """The same value in sums and closed forms. `parameters` are those of a series around it."""
    if not any(isinstance(node, Call) and node.function in DEFINED_NAMES for node in walk(expr)):
        return expr
    taken = {node.name for node in walk(expr) if isinstance(node, Name)}.union(parameters)
    return _unfolded(expr, Surroundings(evaluate, frozenset(parameters), taken))


def _unfolded(expr: Expr, around: Surroundings) -> Expr:
    if isinstance(expr, Call) and (names := bound_names(expr)):
        is_series = expr.function == "coeff"
        inside = around.parameters | names if is_series else around.parameters - names
        around = replace(around, parameters=inside)
    expr = with_children(expr, tuple(_unfolded(part, around) for part in children(expr)))
    if not isinstance(expr, Call) or expr.function not in DEFINED_NAMES:
        return expr
    if expr.function == "Derivative":
        return _unfolded(_derivative(expr, around), around)
    write_out, counts = _DEFINITIONS[expr.function]
    if len(expr.arguments) not in counts:
        raise UnsupportedError(f"{expr.function} does not take {len(expr.arguments)} arguments")
    return write_out(around, *expr.arguments)


def _derivative(node: Call, around: Surroundings) -> Expr:
    """The n-th derivative is n! times the coefficient of h**n in f(x + h)."""
    if (orders := derivative_orders(node)) is None:
        raise UnsupportedError(
            "Derivative needs symbols and whole orders, as in Derivative(f,x) or Derivative(f,x,2)"
        )
    result = node.arguments[0]
    for name, order in orders.items():
        require_at_most("the order of a derivative", order, MAX_SERIES_ORDER)
        step = around.fresh("h")
        shifted = substitute(result, {name: plus(Name(name), step)})
        result = times(num(factorial(order)), call("coeff", shifted, Items((step, num(order)))))
    return result
