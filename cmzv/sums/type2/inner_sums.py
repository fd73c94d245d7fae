"""Takes the finite inner sums of a series apart, so that Algorithm I can make Z-sums of them."""

from typing import NamedTuple

from cmzv._limits import MAX_TYPE2_SHIFT
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Mul,
    Name,
    bound_names,
    call,
    free_names,
    num,
    walk,
)
from cmzv.sums.summand.limits import at_index, factors_of, limits_of

_INFINITY = Name("oo")


class Apart(NamedTuple):
    """`first_terms`, plus the sum of `outer` times `inner` over the index from `start` >= 1."""

    outer: Expr
    inner: Expr
    name: str
    start: int
    first_terms: Expr


def inner_sums_apart(node: Call, evaluate: Evaluator) -> Apart | None:
    """For an infinite sum around finite ones."""
    body, limits = node.arguments[0], limits_of(node)
    index, lower, upper = limits[0]
    if len(limits) > 1:
        body = call("Sum", body, *node.arguments[1:-1])
    start = None if free_names(lower) or _INFINITY in walk(lower) else evaluate(lower).as_integer()
    if upper != _INFINITY or start is None or start < -MAX_TYPE2_SHIFT or _INFINITY in walk(body):
        return None
    outer, inner = list[Expr](), list[Expr]()
    for factor in factors_of(body):
        if isinstance(factor, Call) and factor.function == "Sum":
            own = factors_of(factor.arguments[0])
            held = [x for x in own if bound_names(factor) & free_names(x)]
            outer += (x for x in own if x not in held)
            inner.append(call("Sum", Mul((num(1), *held)), *factor.arguments[1:]))
        else:
            outer.append(factor)
    if not inner:
        return None
    first = Add((num(0), *(at_index(body, index, num(k)) for k in range(start, 1))))
    return Apart(Mul((num(1), *outer)), Mul(tuple(inner)), index, max(start, 1), first)
