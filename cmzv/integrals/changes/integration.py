"""Integrates a range, with the changes of variable that it needs."""

from collections.abc import Callable
from itertools import count
from typing import TypeVar

from cmzv._errors import DivergentError, LimitError, PoleError, UnsupportedError
from cmzv._notes import held
from cmzv.algebra.rational.roots import NotLinear
from cmzv.algebra.values.atoms import Function, Hyperlog, Log, Reciprocal, Symbol
from cmzv.algebra.values.ordering import monomial_key
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Exponent, Monomial, Terms, Value
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.changes.elementary import exponential_polynomial
from cmzv.integrals.changes.pieces import Piece, Solution, without_irrational_factor
from cmzv.integrals.changes.rationalising import rationalised
from cmzv.integrals.definite import integrate_range
from cmzv.integrals.reading import Range, is_bound

Result = TypeVar("Result")


def integral(outermost: Range, reduce: Reduce) -> Value:
    factor, integrand = without_irrational_factor(outermost.body)
    parts = whole_or_by_terms(outermost.with_body(integrand), lambda over: _whole(over, reduce))
    return Value.sum(parts) * factor


def whole_or_by_terms(outermost: Range, integrate: Callable[[Range], Result]) -> list[Result]:
    """Terms that need different changes are taken apart, if each converges by itself."""
    try:
        with held():
            return [integrate(outermost)]
    except UnsupportedError as refusal:
        if len(terms := _terms(outermost)) < 2:
            raise
        try:
            return list(map(integrate, terms))
        except (DivergentError, PoleError):
            raise refusal from None


def _terms(over: Range) -> list[Range]:
    groups: dict[Monomial, Terms] = {}
    for monomial, c in over.body.terms.items():
        key = tuple(x for x in monomial if is_bound(x[0]) and needs_change(*x))
        groups.setdefault(key, {})[monomial] = c
    return [over.with_body(Value(groups[key])) for key in sorted(groups, key=monomial_key)]


def needs_change(atom: Atom, k: Exponent, is_argument: bool = False) -> bool:
    """Whether it is more than a rational function, or a logarithm or G of such functions."""
    if not symbols_in(Value.of(atom)):
        return False
    match atom:
        case Symbol():
            inside = []
        case Reciprocal(argument):
            return not isinstance(k, int) or _needs_change(argument, True)
        case Log(argument) if k > 0 and not is_argument:
            inside = [argument]
        case Hyperlog(letters, argument) if k > 0 and not is_argument:
            inside = [*letters, argument]
        case Function("conjugate", (inner,)) if k > 0 and not is_argument:
            return not isinstance(k, int) or _needs_change(inner, False)
        case _:
            return True
    return not isinstance(k, int) or any(_needs_change(x, True) for x in inside)


def _needs_change(value: Value, is_argument: bool) -> bool:
    return any(needs_change(*x, is_argument) for x in {x for key in value.terms for x in key})


def _is_rational(outermost: Range) -> bool:
    for each in outermost.all_ranges():
        moving = {x for monomial in each.integrand.terms for x in monomial if is_bound(x[0])}
        if any(needs_change(*x) for x in moving):
            return False
        if any(_needs_change(x, True) for x in each.finite_limits):
            return False
    return True


def _whole(outermost: Range, reduce: Reduce) -> Value:
    try:
        with held():
            if _is_rational(outermost):
                return integrate_range(outermost, reduce)
            if (value := exponential_polynomial(outermost)) is not None:
                return value
            return _integrated(rationalised(outermost, lambda _: None), reduce)
    except NotLinear as refusal:
        # The zeros of a polynomial may be rational after a change of the outer variables.
        try:
            solution = rationalised(outermost, require_zeros)
        except (UnsupportedError, LimitError):
            raise refusal from None
        if not solution.is_changed:
            raise
        return _integrated(solution, reduce)


def require_zeros(piece: Piece) -> None:
    for p in piece.singular_polynomials():
        piece.scope.domain.require_zeros(p, piece.variable)


def _integrated(solution: Solution, reduce: Reduce) -> Value:
    def of_piece(piece: Piece) -> Value:
        factor, over = piece.as_range(count())
        return integrate_range(over, reduce, piece.scope.smallest_first) * factor

    try:
        total = Value.sum(map(of_piece, solution.pieces))
    except DivergentError:
        if not solution.is_cut:
            raise
        raise DivergentError(
            "the integral is divergent: the integrand has a pole inside its range or at an end"
        ) from None
    return solution.in_users_symbols(total, reduce)
