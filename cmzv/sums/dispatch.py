"""Joins the evaluator to the algorithms, and picks the algorithm for each sum.

The algorithms are imported when first needed, so that a look-up does not pay for them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cmzv._errors import LimitError, UnsupportedError
from cmzv._limits import MAX_SERIES_ORDER, require_at_most
from cmzv._notes import held
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.syntax.expression import Call, Expr, walk
from cmzv.algebra.values.value import Value
from cmzv.balls.zero_test import HiddenZeros, Reduce

if TYPE_CHECKING:
    from cmzv.series import Expander, Exponents, Series

_GAMMA_FUNCTIONS = frozenset({"gamma", "factorial", "binomial", "rf"})


def evaluator(reduce: Reduce, regularize: bool = False) -> Evaluator:
    """An evaluator that knows Sum, Integral and coeff. `reduce` is the tables' reduction."""

    def total(node: Call, evaluate: Evaluator) -> Value:
        return _expand_sum(node, _expander((), (), evaluate, reduce))[()]

    def integral(node: Call, evaluate: Evaluator) -> Value:
        return _expand_integral(node, _expander((), (), evaluate, reduce))[()]

    def coeff(node: Call, evaluate: Evaluator) -> Value:
        from cmzv.series.coefficient import coefficient

        return coefficient(node, _expander((), (), evaluate, reduce))[()]

    extensions = {"Sum": total, "Integral": integral, "coeff": coeff}
    return Evaluator(extensions, regularize, HiddenZeros(reduce))


def laurent(
    expr: Expr, parameter: str, order: int, reduce: Reduce, regularize: bool = False
) -> dict[int, Value]:
    """The non-zero coefficients through parameter**order, not yet reduced."""
    require_at_most("the order of a series", abs(order), MAX_SERIES_ORDER)
    series = _expander((parameter,), (order,), evaluator(reduce, regularize), reduce).laurent(expr)
    return {exponent: series.terms[exponent,] for (exponent,) in sorted(series.terms)}


def _expander(
    parameters: tuple[str, ...], orders: Exponents, evaluate: Evaluator, reduce: Reduce
) -> Expander:
    from cmzv.series import Expander
    from cmzv.series.coefficient import coefficient
    from cmzv.series.special import RULES

    rules = {**RULES, "Sum": _expand_sum, "Integral": _expand_integral, "coeff": coefficient}
    return Expander(parameters, orders, evaluate, reduce, rules)


def _expand_sum(node: Call, expander: Expander) -> Series:
    """Algorithm II takes what is of its type, and Algorithm I the rest whose Gammas cancel."""
    from cmzv.sums.type1 import expand_type1

    if not any(isinstance(x, Call) and x.function in _GAMMA_FUNCTIONS for x in walk(node)):
        return expand_type1(node, expander)
    from cmzv.sums.summand.chambers import UncancelledGammasError
    from cmzv.sums.type2 import expand_type2
    from cmzv.sums.type2.convergence import UndecidedConvergenceError

    past_limit = None
    try:
        with held():
            if (series := expand_type2(node, expander)) is not None:
                return series
    except (LimitError, UndecidedConvergenceError) as error:
        past_limit = error  # the sum may be of another class as well, which has other limits
    except UnsupportedError:
        pass
    try:
        try:
            return expand_type1(node, expander)
        except UncancelledGammasError:
            from cmzv.sums.binomial import expand_binomial

            return expand_binomial(node, expander)
    except UnsupportedError as error:
        raise past_limit or error from None


def _expand_integral(node: Call, expander: Expander) -> Series:
    """One with an index in an exponent is a Mellin moment."""
    try:
        with held():
            if expander.parameters:
                from cmzv.integrals.expansion import expand_integral

                return expand_integral(node, expander)
            from cmzv.integrals import integrate

            return expander.constant(integrate(node, expander.evaluate, expander.reduce))
    except UnsupportedError:
        from cmzv.sums.binomial.mellin import expand_moment, index_of

        if (name := index_of(node, expander.parameters)) is None:
            raise
    return expand_moment(node, name, expander)
