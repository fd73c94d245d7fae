"""Whether an argument starts on a branch cut, and to which side it leaves for small parameters.

The side may show only past the order asked for, as in log(-1 - I*eps**5), so it is decided from
the argument itself, and not from its truncation.
"""

from itertools import islice

from cmzv._errors import PoleError, UnsupportedError
from cmzv._notes import note
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.laurent import EXACT, within
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.syntax.expression import Add, Call, Expr, Items, Mul, Name, Pow, num, substitute
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Value
from cmzv.balls.zero_test import Verdict, decide_zero
from cmzv.series.expander import Expander, is_costly

Cut = tuple[int | None, int | None]  # an open interval of the real axis; None is infinite

_COSTLY_ATTEMPTS = 3  # at the side of an argument that holds a sum or an integral
_REAL, _IMAGINARY = 0, 1
_ODD = frozenset({"sin", "tan", "cot", "csc", "sinh", "tanh", "coth", "conjugate"})
_EVEN = frozenset({"cos", "sec", "cosh"})
_CUT_AT_NEGATIVES = frozenset({"log", "G", "H"})
_ALWAYS_REAL = frozenset({"re", "im", "Abs", "abs"})


def lies_on(centre: Value, cut: Cut, expander: Expander) -> bool | None:
    """None if that depends on the user's symbols."""
    real, imaginary = functions.real_part(centre), functions.imaginary_part(centre)
    gaps = [(real - end) * way for end, way in zip(cut, (1, -1), strict=True) if end is not None]
    signs = [expander.sign(gap) for gap in gaps]
    if -1 in signs or 0 in signs or (height := expander.sign(imaginary)):
        return False
    if height == 0 and None not in signs:
        return True
    if symbols_in(centre):
        return None
    raise UnsupportedError("cannot tell whether an argument lies on a branch cut")


def assume_off_cut(what: str) -> None:
    note(f"the answer assumes that {what} does not jump across a cut where it is expanded")


def side(expr: Expr, centre: Value, expander: Expander) -> int | None:
    """The sign of the imaginary part of an argument, given that its `centre` is real.

    None if that depends on the user's symbols, or on sums of which only some orders are known.
    """
    real = _real_with(centre)
    moving = [x for x in _terms(expr) if expander.depends(x) and _phase(x, real, expander) != _REAL]
    if not moving:
        return 0
    rest = Add(tuple(moving))
    expander.expand(rest)
    for series in islice(expander.deepening(rest), _COSTLY_ATTEMPTS if is_costly(rest) else None):
        height = series.map(lambda x: expander.simplify(functions.imaginary_part(x, real)))
        if height.is_zero:
            return 0
        shown = (e for e in sorted(height.terms) if any(e) and expander.sign(height.terms[e]) != 0)
        if first := next(shown, None):
            # A term past the truncation may be larger, as delta**9 is larger than eps.
            later = 1 + next(i for i, exponent in enumerate(first) if exponent)
            if not within(first, height.low) and set(height.orders[later:]) - {EXACT}:
                if (larger := _side_without(later, expr, centre, expander)) != 0:
                    return larger
                if sum(first[:-1]) > 1:
                    raise _undecided(expander)
            sign = expander.sign(height.terms[first])
            return None if sign is None else sign * expander.direction(first)
        if all(order == EXACT for order in series.orders):
            return 0
    if is_costly(rest):
        return None
    whole = expander.evaluate(rest) - expander.expand(rest, expander.origin)[expander.origin]
    imaginary = functions.imaginary_part(whole, real | set(expander.parameters))
    if decide_zero(imaginary, expander.reduce) is Verdict.ZERO:
        return 0
    raise _undecided(expander)


def real_sign(expr: Expr, expander: Expander, what: str) -> int:
    """The sign of an expression that must be real, for small parameters."""
    if (first := expander.first_term(expr)) is None:
        return 0
    sign = expander.sign(first.coefficient)
    if sign is None or _phase(expr, frozenset(), expander) != _REAL:
        raise UnsupportedError(f"{what} needs real arguments that can be told apart")
    return sign * expander.direction(first.exponents)


def _undecided(expander: Expander) -> UnsupportedError:
    return UnsupportedError(
        f"cannot tell on which side of a branch cut an argument lies for small {expander.names}"
    )


def _side_without(count: int, expr: Expr, centre: Value, expander: Expander) -> int | None:
    """With the first `count` parameters at 0."""
    zeros = dict.fromkeys(expander.parameters[:count], num(0))
    try:
        return side(substitute(expr, zeros), centre, expander)
    except PoleError:
        raise _undecided(expander) from None


def _real_with(centre: Value) -> frozenset[str]:
    """The symbol x, if the centre is a + b x with a and b real."""
    names = symbols_in(centre)
    is_linear = len(names) == 1 and set(centre.terms) <= {(), ((Symbol(*names), 1),)}
    return names if is_linear and not functions.imaginary_part(centre, names) else frozenset()


def _terms(expr: Expr) -> list[Expr]:
    return [x for term in expr.terms for x in _terms(term)] if isinstance(expr, Add) else [expr]


def _phase(expr: Expr, real: frozenset[str], expander: Expander) -> int | None:
    """_REAL or _IMAGINARY where the form of the expression shows it, at all orders."""
    if not expander.depends(expr):
        return _constant_phase(expander.evaluate(expr), real, expander)
    match expr:
        case Name():
            return _REAL
        case Add(terms):
            phases = {_phase(term, real, expander) for term in terms if term != num(0)}
            return phases.pop() if len(phases) == 1 else None
        case Mul(factors):
            known = [p for x in factors if (p := _phase(x, real, expander)) is not None]
            return sum(known) % 2 if len(known) == len(factors) else None
        case Pow(base, exponent) if not expander.depends(exponent):
            power = expander.evaluate(exponent)
            whole, inner = power.as_integer(), _phase(base, real, expander)
            if whole is not None:
                return None if inner is None else inner * whole % 2
            if inner == _REAL and _constant_phase(power, real, expander) == _REAL:
                return _leading_phase(expr, real, expander)
        case Pow(base, exponent):
            if _phase(base, real, expander) == _phase(exponent, real, expander) == _REAL:
                return _REAL if _is_positive(base, expander) else None
        case Call(function) if function in _ALWAYS_REAL:
            return _REAL
        case Call(function, arguments) if not is_costly(expr):
            phases = {_phase(x, real, expander) for part in arguments for x in _entries(part)}
            if phases == {_IMAGINARY} and function in _ODD | _EVEN:
                return _IMAGINARY if function in _ODD else _REAL
            if function in _CUT_AT_NEGATIVES and not _is_positive(arguments[-1], expander):
                return None
            # A function of real arguments is real off its cuts, and complex at once on them.
            if phases == {_REAL}:
                phase = _leading_phase(expr, real, expander)
                return phase if phase == _REAL or function == "sqrt" else None
    return None


def _is_positive(expr: Expr, expander: Expander) -> bool:
    first = expander.first_term(expr)
    return first is not None and (
        expander.sign(first.coefficient) == expander.direction(first.exponents)
    )


def _entries(expr: Expr) -> tuple[Expr, ...]:
    return expr.items if isinstance(expr, Items) else (expr,)


def _leading_phase(expr: Expr, real: frozenset[str], expander: Expander) -> int | None:
    first = expander.first_term(expr)
    return _REAL if first is None else _constant_phase(first.coefficient, real, expander)


def _constant_phase(value: Value, real: frozenset[str], expander: Expander) -> int | None:
    for phase, turned in ((_REAL, value), (_IMAGINARY, value * I)):
        if not expander.simplify(functions.imaginary_part(turned, real)):
            return phase
    return None
