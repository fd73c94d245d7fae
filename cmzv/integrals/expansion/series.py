"""Expands a convergent integrand in the parameters, and integrates each coefficient."""

from collections.abc import Callable, Iterator
from functools import partial
from math import prod

from cmzv._errors import UnsupportedError
from cmzv._notes import held
from cmzv._progress import task
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.laurent import minus
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.roots import NotLinear
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Mul,
    Pow,
    bound_names,
    free_names,
    num,
    walk,
)
from cmzv.algebra.values.ordering import monomial_key
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Monomial, Value
from cmzv.integrals.changes.atoms import scaled
from cmzv.integrals.changes.factors import real_factors
from cmzv.integrals.changes.integration import integral, whole_or_by_terms
from cmzv.integrals.changes.obstacles import Outside
from cmzv.integrals.changes.pieces import Piece, Solution, without_irrational_factor
from cmzv.integrals.changes.rationalising import rationalised
from cmzv.integrals.changes.refusals import naming_factors
from cmzv.integrals.changes.scope import Scope
from cmzv.integrals.definite import integrate_range
from cmzv.integrals.expansion.convergence import Behaviour, require_convergence
from cmzv.integrals.expansion.orthants import cut_at_singularities, orthants
from cmzv.integrals.expansion.taylor import taylor_series
from cmzv.integrals.reading import Range, Reader
from cmzv.iterated.periods import Integrand
from cmzv.notation.writing.layout import to_expression
from cmzv.notation.writing.text import PRINTER
from cmzv.series import Expander, Exponents, Series
from cmzv.series.expander import FOR_INTEGERS


def expand_integral(node: Call, expander: Expander) -> Series:
    if (factored := _factored(node, expander)) is not None:
        return expander.expand(factored)
    for x in walk(node):
        if (
            isinstance(x, Call)
            and x.function in FOR_INTEGERS - {"Integral", "coeff"}
            and expander.depends(x)
        ):
            raise UnsupportedError(
                f"{PRINTER.expression(x)[:200]} is not expanded in {expander.names}"
                " under an integral"
            )
    reader = Reader(expander.evaluate)
    outermost = reader.range(node)
    with naming_factors(reader):
        try:
            with held():
                parts = whole_or_by_terms(outermost, partial(_expanded, expander=expander))
        except Outside as refusal:
            return _after_integrating(outermost, expander, refusal)
    return Series.sum(parts, len(expander.parameters))


def _factored(node: Call, expander: Expander) -> Expr | None:
    """With the factors that hold a parameter, but no variable of integration, in front."""
    body, *limits = node.arguments
    parts, variables = list(_factors(body)), bound_names(node)
    fixed = [x for x in parts if expander.depends(x) and variables.isdisjoint(free_names(x))]
    if not fixed or not variables:
        return None
    rest = Mul((num(1), *(x for x in parts if x not in fixed)))
    return Mul((*fixed, Call("Integral", (rest, *limits))))


def _factors(expr: Expr) -> Iterator[Expr]:
    match expr:
        case Mul(parts):
            for part in parts:
                yield from _factors(part)
        case Pow(Mul() as base, exponent) if exponent == num(-1):
            yield from (Pow(x, exponent) for x in _factors(base))
        case _:
            yield expr


def _after_integrating(outermost: Range, expander: Expander, refusal: Outside) -> Series:
    """With no parameter in an exponent, the exact value may have a series all the same."""
    try:
        if expander.negative:
            raise refusal
        value = integral(outermost, expander.reduce)
    except UnsupportedError:
        raise refusal from None
    return expander.expand(to_expression(value))


def _expanded(outermost: Range, expander: Expander) -> Series:
    def with_zeros(piece: Piece) -> None:
        for p in map(piece.scope.at_origin, piece.singular_polynomials()):
            if p.depends_on(piece.variable):
                piece.scope.domain.require_zeros(p, piece.variable)
        cut_at_singularities(piece)

    solution = rationalised(outermost, cut_at_singularities, expander.parameters)
    try:
        with held():
            return _of_solution(solution, expander)
    except NotLinear as refusal:
        try:
            solution = rationalised(outermost, with_zeros, expander.parameters)
        except UnsupportedError:
            raise refusal from None
        return _of_solution(solution, expander)


def _of_solution(solution: Solution, expander: Expander) -> Series:
    behaviours = [Behaviour(each, expander) for each in orthants(solution) if each.integrand]
    require_convergence(behaviours, expander)
    total = Series.sum((_of_orthant(x, expander) for x in behaviours), len(expander.parameters))
    return total.map(lambda value: solution.in_users_symbols(value, expander.reduce))


def _of_orthant(behaviour: Behaviour, expander: Expander) -> Series:
    orthant, scope = behaviour.orthant, behaviour.orthant.scope
    f, divisors = behaviour.continued()
    if not f:
        return expander.constant(0)
    fixed: dict[RationalFunction, int] = {}
    for c in f.values():
        for p, k in real_factors(c.field.fraction(c.below)).powers.items():
            if scope.has_parameters(p) and not any(map(p.depends_on, orthant.variables)):
                fixed[p] = max(k, fixed.get(p, 0))
    cleared = [p for p, k in fixed.items() for _ in range(k)]
    groups = _by_constants(scaled(f, prod(cleared, start=scope.field.one)), scope)
    first = Value({min(groups, key=monomial_key): ONE})
    below = [Pow(to_expression(scope.fraction_value(x)), num(-1)) for x in divisors + cleared]

    def integrated(orders: Exponents) -> Series:
        parts = (
            _times(
                to_expression(Value({key: ONE}) * first**-1),
                partial(taylor_series, part, scope),
                expander.at(orders),
            )
            for key, part in groups.items()
        )
        integrands = Series.sum(parts, len(orders)).truncated(orders)
        with task("Integrating each order", len(integrands.terms)) as advance:

            def one(integrand: Value) -> Value:
                factor, rest = without_irrational_factor(integrand)
                value = integrate_range(
                    orthant.as_range(rest), expander.reduce, scope.smallest_first
                )
                advance(1)
                return merge_powers(value * factor)

            return integrands.map(one)

    return _times(Mul((to_expression(first), *below)), integrated, expander)


def _by_constants(f: Integrand, scope: Scope) -> dict[Monomial, Integrand]:
    """The coefficient of each product of such factors as gamma(1 + eps)."""
    groups: dict[Monomial, Integrand] = {}
    for monomial, c in f.items():
        key = tuple(x for x in monomial if symbols_in(Value.of(x[0])) & scope.parameter_names)
        groups.setdefault(key, {})[tuple(x for x in monomial if x not in key)] = c
    return groups


def _times(expr: Expr, other: Callable[[Exponents], Series], expander: Expander) -> Series:
    """The product of an expression and a series that is computed through any orders."""
    series = other(minus(expander.orders, expander.floor(expr)))
    if series.is_zero:
        return series
    return expander.expand(expr, minus(expander.orders, series.low)).times(series, expander.orders)
