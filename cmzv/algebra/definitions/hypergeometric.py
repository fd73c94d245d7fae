"""pFq and Appell's functions as sums, continued where their series do not converge."""

from collections.abc import Sequence
from itertools import combinations

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv.algebra.assumptions import stated
from cmzv.algebra.definitions.surroundings import Surroundings
from cmzv.algebra.functions.powers import is_integer_valued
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
from cmzv.algebra.values.signs import enclosure, sign, symbols_in
from cmzv.algebra.values.value import Value

_ZERO, _ONE, _INFINITY = num(0), num(1), Name("oo")


def hyper(around: Surroundings, top: Expr, bottom: Expr, x: Expr) -> Expr:
    """On the cut x > 1 it is the limit from below, as in SymPy and mpmath."""
    if not isinstance(top, Items) or not isinstance(bottom, Items):
        raise UnsupportedError("hyper needs two lists and an argument: hyper([1,1],[2],x)")
    upper, lower = list(top.items), list(bottom.items)
    if around.constant(x) == Value.of(0):
        return _ONE
    if (ending := _terminating(around, upper)) is not None:
        k, last = around.fresh("k"), minus(_ZERO, upper.pop(ending))
        rest = _ratio(upper, lower, k)
        term = times(call("binomial", last, k), *rest, Pow(minus(_ZERO, x), k))
        return call("Sum", term, Items((k, _ZERO, last)))
    for a in top.items:
        equal = [b for b in lower if not around.evaluate(minus(a, b))]
        if equal:
            upper.remove(a)
            lower.remove(equal[0])
    if not lower and len(upper) < 2:
        return Pow(minus(_ONE, x), minus(_ZERO, upper[0])) if upper else call("exp", x)
    centre = around.centre(x)
    if len(upper) == len(lower) + 1 and centre is not None and centre != Value.of(1):
        return _continued(around, upper, lower, x, centre)
    return _series(around, upper, lower, x)


def _terminating(around: Surroundings, upper: Sequence[Expr]) -> int | None:
    """The place of a parameter such as -3 or 1 - n, which ends the series soonest."""
    ends = []
    for place, a in enumerate(upper):
        if around.is_fixed(a) and is_integer_valued(last := -around.evaluate(a), symbols_in(last)):
            names = symbols_in(last)
            at_one = Value.sum(last.terms.values()).as_integer() or 0
            rising = all(sign(Value.of(c)) == 1 for monomial, c in last.terms.items() if monomial)
            if at_one >= 0 and rising and all(stated(n, "integer") is not False for n in names):
                ends.append((bool(names), at_one, place))
    return min(ends)[-1] if ends else None


def _ratio(upper: Sequence[Expr], lower: Sequence[Expr], k: Expr) -> list[Expr]:
    return [*(call("rf", a, k) for a in upper), *(over(call("rf", b, k)) for b in lower)]


def _power_term(x: Expr, k: Name) -> Expr:
    return times(Pow(x, k), over(call("factorial", k)))


def _series(around: Surroundings, upper: Sequence[Expr], lower: Sequence[Expr], x: Expr) -> Expr:
    k = around.fresh("k")
    term = times(*_ratio(upper, lower, k), _power_term(x, k))
    return call("Sum", term, Items((k, _ZERO, _INFINITY)))


def _continued(
    around: Surroundings, upper: list[Expr], lower: list[Expr], x: Expr, centre: Value
) -> Expr:
    ball = enclosure(centre)
    if abs(ball) < 1 or not ball.is_finite():
        return _series(around, upper, lower, x)
    if len(lower) == 1 and ball.real < fmpq(1, 2):
        # Pfaff: F(a, b; c; x) = (1 - x)**-a F(a, c - b; c; x/(x - 1)).
        (a, b), (c,) = upper, lower
        moved = times(x, over(minus(x, _ONE)))
        series = hyper(around, Items((a, minus(c, b))), Items((c,)), moved)
        return times(Pow(minus(_ONE, x), minus(_ZERO, a)), series)
    if abs(ball) > 1:
        return _around_infinity(around, upper, lower, x)
    excess = around.centre(minus(plus(_ONE, *lower), plus(*upper)))
    if excess is not None and not enclosure(excess).real > 0:
        raise UnsupportedError(
            "hyper is not continued to this point of the unit circle, where its terms do not decay"
        )
    return _series(around, upper, lower, x)


def _around_infinity(around: Surroundings, upper: list[Expr], lower: list[Expr], x: Expr) -> Expr:
    """The residues of the Mellin-Barnes integral at s = -a - k, for each upper parameter a.

    Parameters that differ by an integer make double poles, so they are first moved apart.
    """
    pairs = combinations(range(len(upper)), 2)
    moved = {j for i, j in pairs if _is_integer(around.evaluate(minus(upper[i], upper[j])))}
    delta = around.fresh("delta")
    upper = [plus(a, times(num(j), delta)) if j in moved else a for j, a in enumerate(upper)]
    residues = []
    for i, a in enumerate(upper):
        others = upper[:i] + upper[i + 1 :]
        above = [*lower, *(minus(other, a) for other in others)]
        below = [*others, *(minus(b, a) for b in lower)]
        mirrored = [[plus(_ONE, minus(a, c)) for c in side] for side in (lower, others)]
        residues.append(
            times(
                *(call("gamma", c) for c in above),
                *(over(call("gamma", c)) for c in below),
                Pow(minus(_ZERO, x), minus(_ZERO, a)),
                _series(around, [a, *mirrored[0]], mirrored[1], over(x)),
            )
        )
    return call("coeff", plus(*residues), Items((delta, _ZERO))) if moved else plus(*residues)


def _is_integer(value: Value) -> bool:
    return value.as_integer() is not None


# For each parameter in SymPy's order: above or below the line, and the index of its rising
# factorial, where 2 stands for the sum of both.
_APPELL = {
    "appellf1": ((1, 2), (1, 0), (1, 1), (-1, 2)),
    "appellf2": ((1, 2), (1, 0), (1, 1), (-1, 0), (-1, 1)),
    "appellf3": ((1, 0), (1, 1), (1, 0), (1, 1), (-1, 2)),
    "appellf4": ((1, 2), (1, 2), (-1, 0), (-1, 1)),
}
APPELL_ARGUMENTS = {name: len(shape) + 2 for name, shape in _APPELL.items()}


def appell(name: str, around: Surroundings, *arguments: Expr) -> Expr:
    *parameters, x, y = arguments
    first, second = around.size(x), around.size(y)
    if name == "appellf4":
        first, second = first.sqrt(), second.sqrt()
    if first > 1 or second > 1 or (name in ("appellf2", "appellf4") and first + second > 1):
        raise UnsupportedError(f"{name} is not continued beyond the domain of its double series")
    k, m = around.fresh("k"), around.fresh("m")
    counts = k, m, plus(k, m)
    factors = [
        call("rf", a, counts[index]) if side > 0 else over(call("rf", a, counts[index]))
        for a, (side, index) in zip(parameters, _APPELL[name], strict=True)
    ]
    term = times(*factors, _power_term(x, k), _power_term(y, m))
    return call("Sum", term, Items((m, _ZERO, _INFINITY)), Items((k, _ZERO, _INFINITY)))
