"""Carries the range of a single or double sum to indices that each run from 0 to oo."""

from dataclasses import dataclass

from cmzv._limits import MAX_TYPE2_SHIFT, require_at_most
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    bound_names,
    call,
    free_names,
    num,
    shifted,
    substitute,
    walk,
)
from cmzv.sums.summand.limits import Limit, at_index, limits_of

_INFINITY = Name("oo")


@dataclass(frozen=True)
class Quadrant:
    """The sum of `summand` over `indices` from 0 to oo, outermost first, plus the `extras`."""

    summand: Expr
    indices: tuple[str, ...]
    extras: tuple[Expr, ...] = ()

    def whole(self) -> Expr:
        limits = (Items((Name(index), num(0), _INFINITY)) for index in reversed(self.indices))
        total = call("Sum", self.summand, *limits) if self.indices else self.summand
        return Add((*self.extras, total))

    def peeled(self, position: int, count: int) -> "Quadrant":
        """With the first `count` values of one index among the extras."""
        require_at_most(
            "the number of terms before all arguments are positive", count, MAX_TYPE2_SHIFT
        )
        index = self.indices[position]
        others = tuple(name for name in self.indices if name != index)
        first = (
            Quadrant(at_index(self.summand, index, num(k)), others).whole() for k in range(count)
        )
        moved = substitute(self.summand, {index: shifted(Name(index), count)})
        return Quadrant(moved, self.indices, (*self.extras, *first))


def _flattened(node: Call) -> tuple[Expr, list[Limit]] | None:
    """The summand and limits, outermost first, with a Sum among the factors taken in."""
    body, limits = node.arguments[0], limits_of(node)
    factors = list(body.factors if isinstance(body, Mul) else (body,))
    for i, factor in enumerate(factors):
        if (
            isinstance(factor, Call)
            and factor.function == "Sum"
            and bound_names(node) & free_names(factor)
        ):
            others, inner = factors[:i] + factors[i + 1 :], _flattened(factor)
            visible = free_names(Mul(tuple(others)))
            if inner is None or any(limit.name in visible for limit in inner[1]):
                return None
            body, limits = Mul((*others, inner[0])), limits + inner[1]
            break
    return (body, limits) if len({limit.name for limit in limits}) == len(limits) else None


def quadrant(node: Call, evaluate: Evaluator) -> Quadrant | None:
    """None unless the range is a half-line, a quadrant, or one of its halves."""
    flat = _flattened(node)
    if flat is None or len(flat[1]) > 2:
        return None
    body, limits = flat
    (k, lower, upper), *inner = ((Name(name), low, high) for name, low, high in limits)

    def whole(expr: Expr) -> int | None:
        return None if free_names(expr) or _is_infinite(expr) else evaluate(expr).as_integer()

    def offset(expr: Expr) -> int | None:
        """The c of a bound k + c."""
        if free_names(expr) != {k.name} or _is_infinite(expr):
            return None
        return (evaluate(expr) - evaluate(k)).as_integer()

    if upper != _INFINITY or (start := whole(lower)) is None:
        return None
    if not inner:
        return Quadrant(substitute(body, {k.name: shifted(k, start)}), (k.name,))
    ((j, low, high),) = inner
    indices, bottom = (k.name, j.name), whole(low)
    if high == _INFINITY and bottom is not None:
        images = {k.name: shifted(k, start), j.name: shifted(j, bottom)}
        return Quadrant(substitute(body, images), indices)
    if high == _INFINITY and (c := offset(low)) is not None:
        images = {k.name: shifted(k, start), j.name: shifted(Add((k, j)), start + c)}
        return Quadrant(substitute(body, images), indices)
    if bottom is None or (c := offset(high)) is None:
        return None
    # The triangle has its tip where the inner range holds one term; strips make up the difference.
    tip = max(start, bottom - c)
    require_at_most("the offset of a bound", abs(start + c - bottom), MAX_TYPE2_SHIFT)
    rows = (
        at_index(call("Sum", body, Items((j, low, high))), k.name, num(n))
        for n in range(start, tip)
        if n + c != bottom - 1
    )
    strips = (
        call("Sum", at_index(body, j.name, num(n)), Items((k, lower, upper)))
        for n in range(bottom, tip + c)
    )
    images = {k.name: shifted(Add((k, j)), tip), j.name: shifted(j, tip + c)}
    return Quadrant(substitute(body, images), indices, (*rows, *strips))


def _is_infinite(expr: Expr) -> bool:
    return _INFINITY in walk(expr)
