"""An expression prepared for direct evaluation: one variable for each sum or integral."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Literal

from flint import fmpq

from cmzv.algebra.syntax.expression import (
    CONSTANT_NAMES,
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Num,
    Pow,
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

Kind = Literal["number", "name", "add", "mul", "pow", "call", "Sum", "Integral", "coeff"]
INFINITY = Name("oo")


class Unchecked(Exception):
    """Direct evaluation cannot go on; the message says why."""


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """A Sum or Integral has the parts (body, start, end), and its variable as the label."""

    kind: Kind
    parts: tuple[Node, ...] = ()
    label: str = ""
    names: tuple[str, ...] = ()  # the free variables
    number: fmpq | None = None
    orders: tuple[tuple[str, int], ...] = ()  # of a coeff
    depth: int = 0  # of infinite sums inside one another


def prepare(expr: Expr) -> Node:
    match expr:
        case Num(value):
            return Node("number", number=value)
        case Name(name) if name in CONSTANT_NAMES:
            return Node("call", label=name)
        case Name(name):
            return Node("name", label=name, names=(name,))
        case Add(terms):
            return _joined("add", [prepare(term) for term in terms])
        case Mul(factors):
            return _product([prepare(factor) for factor in factors])
        case Pow(base, exponent):
            return _power(prepare(base), prepare(exponent))
        case Call("Sum" | "Integral" as kind, (body, *limits)):
            node = prepare(body)
            for limit in limits:
                node = _ranged("Sum" if kind == "Sum" else "Integral", node, limit)
            return node
        case Call("coeff", (body, *limits)):
            return coefficient(prepare(body), tuple(map(_order, limits)))
        case Call():
            return _function(expr)
    raise Unchecked("a list stands where a number should")


def coefficient(body: Node, orders: tuple[tuple[str, int], ...]) -> Node:
    names = tuple(name for name in body.names if name not in dict(orders))
    return Node("coeff", (body,), names=names, orders=orders, depth=body.depth)


def infinity_sign(node: Node) -> int:
    """1 for oo, -1 for -oo, and 0 for anything finite."""
    if node.kind == "mul" and any(map(infinity_sign, node.parts)):
        negative = (infinity_sign(x) < 0 or (x.number or 0) < 0 for x in node.parts)
        return -1 if sum(negative) % 2 else 1
    return int(node.kind == "call" and node.label == "oo")


def _joined(kind: Kind, parts: Sequence[Node], label: str = "") -> Node:
    names = tuple(sorted({name for part in parts for name in part.names}))
    return Node(kind, tuple(parts), label, names, depth=max((x.depth for x in parts), default=0))


def _factors(node: Node) -> tuple[Node, ...]:
    return node.parts if node.kind == "mul" else (node,)


def _product(nodes: Sequence[Node]) -> Node:
    factors = [factor for node in nodes for factor in _factors(node)]
    return factors[0] if len(factors) == 1 else _joined("mul", factors)


def _power(base: Node, exponent: Node) -> Node:
    power = exponent.number
    if power is not None and power.q == 1:
        if base.kind == "mul":
            return _product([_power(factor, exponent) for factor in base.parts])
        if power < 0 and base.kind == "call" and base.label == "gamma":
            # 1 / gamma is zero, and no error, at a pole.
            inverse = _joined("call", base.parts, "1/gamma")
            return inverse if power == -1 else _power(inverse, Node("number", number=-power))
    return _joined("pow", [base, exponent])


def _ranged(kind: Kind, body: Node, limit: Expr) -> Node:
    """Factors that do not depend on the variable go in front."""
    match limit:
        case Items((Name(variable), first, last)):
            ends = prepare(first), prepare(last)
        case _:
            raise Unchecked("a limit is not of the form (k, first, last)")
    inside = [x for x in _factors(body) if variable in x.names]
    outside = [x for x in _factors(body) if variable not in x.names]
    body = _product(inside or [prepare(num(1))])
    names = (set(body.names) - {variable}).union(*(end.names for end in ends))
    depth = body.depth + (kind == "Sum" and any(map(infinity_sign, ends)))
    node = Node(kind, (body, *ends), variable, tuple(sorted(names)), depth=depth)
    return _product([*outside, node])


def _order(limit: Expr) -> tuple[str, int]:
    match limit:
        case Items((Name(parameter), order)) if (whole := _integer(order)) is not None:
            return parameter, whole
    raise Unchecked("the order of a coefficient is not written as an integer")


def _integer(expr: Expr) -> int | None:
    number = _rational(expr)
    return int(number) if number is not None and number.q == 1 else None


def _rational(expr: Expr) -> fmpq | None:
    if isinstance(expr, Num):
        return expr.value
    parts = [x for part in children(expr) if (x := _rational(part)) is not None]
    if len(parts) == len(children(expr)):
        if isinstance(expr, Add):
            return sum(parts, fmpq(0))
        if isinstance(expr, Mul):
            return prod(parts, start=fmpq(1))
        if isinstance(expr, Pow) and parts[0] and parts[1].q == 1 and abs(parts[1]) < 64:
            return parts[0] ** int(parts[1])
    return None


def _integers(exprs: Sequence[Expr]) -> list[int]:
    found = [n for x in exprs if (n := _integer(x)) is not None]
    if len(found) < len(exprs):
        raise Unchecked("an index is not written as an integer")
    return found


def _function(expr: Call) -> Node:
    """Z, mzv and H become G or nested sums, by their definitions."""
    match expr.function, expr.arguments:
        case "G", (Items(letters), x):
            return _joined("call", [prepare(a) for a in (*letters, x)], "G")
        case "H", (Items(indices), x):
            word: list[int] = []
            for m in _integers(indices):
                word += [0] * (abs(m) - 1) + [(m > 0) - (m < 0)]
            sign = num((-1) ** word.count(1))
            return prepare(Mul((sign, call("G", Items(tuple(map(num, word))), x))))
        case (("mzv" | "zeta" as name), indices) if name == "mzv" or (
            len(indices) > 1 and all(_integer(a) is not None for a in indices)
        ):
            signed = _integers(indices)
            exponents = tuple(num(abs(a)) for a in signed)
            signs = tuple(num(-1 if a < 0 else 1) for a in signed)
            return _z_sum(INFINITY, exponents, signs)
        case "Z", (Items(exponents), Items(colours)):
            return _z_sum(INFINITY, exponents, colours)
        case "Z", (bound, Items(exponents), Items(colours)):
            return _z_sum(bound, exponents, colours)
        case "factorial", (x,):
            return prepare(call("gamma", Add((x, num(1)))))
        case "abs", (x,):
            return prepare(call("Abs", x))
        case "clausen", (order, x):
            return prepare(call("clcos" if _integers([order])[0] % 2 else "clsin", order, x))
        case "hyper", (Items(top), Items(bottom), x):
            if _rational(x) in (1, -1) and len(top) == len(bottom) + 1:
                return prepare(_series(expr, top, bottom, x))
            return _joined("call", [prepare(a) for a in (x, num(len(top)), *top, *bottom)], "hyper")
        case (("appellf1" | "appellf2" | "appellf3" | "appellf4"), _):
            return prepare(_appell(expr))
        case "Derivative", _:
            return prepare(_difference_quotients(expr))
    return _joined("call", [prepare(x) for x in expr.arguments], expr.function)


def _unused_name(expr: Expr) -> Name:
    names = (x.name for x in walk(expr) if isinstance(x, Name))
    return Name(max(names, key=len, default="") + "'")


def _difference_quotients(expr: Expr) -> Expr:
    """Each derivative as a Taylor coefficient, the inner ones first."""
    expr = with_children(expr, tuple(map(_difference_quotients, children(expr))))
    if not isinstance(expr, Call) or expr.function != "Derivative":
        return expr
    body = expr.arguments[0]
    for name, order in (derivative_orders(expr) or {}).items():
        step = _unused_name(body)
        moved = substitute(body, {name: plus(Name(name), step)})
        body = times(call("factorial", num(order)), call("coeff", moved, Items((step, num(order)))))
    return body


def _series(whole: Expr, top: Sequence[Expr], bottom: Sequence[Expr], x: Expr) -> Expr:
    k = _unused_name(whole)
    return _summed(
        k, x, *(call("rf", a, k) for a in top), *(over(call("rf", b, k)) for b in bottom)
    )


def _summed(k: Name, x: Expr, *factors: Expr) -> Expr:
    term = times(*factors, Pow(x, k), over(call("factorial", k)))
    return call("Sum", term, Items((k, num(0), INFINITY)))


def _appell(expr: Call) -> Expr:
    """As a series in x of Gauss's functions of y."""
    k = _unused_name(expr)
    match expr.function, expr.arguments:
        case "appellf1", (a, b, d, c, x, y):
            outer, inner = (a, b, c), (plus(a, k), d, plus(c, k))
        case "appellf2", (a, b, d, c, e, x, y):
            outer, inner = (a, b, c), (plus(a, k), d, e)
        case "appellf3", (a, d, b, e, c, x, y):
            outer, inner = (a, b, c), (d, e, plus(c, k))
        case "appellf4", (a, b, c, e, x, y):
            outer, inner = (a, b, c), (plus(a, k), plus(b, k), e)
        case _:
            raise Unchecked(f"these are not the arguments of {expr.function}")
    first, second, third = (call("rf", parameter, k) for parameter in outer)
    return _summed(
        k, x, first, second, over(third), call("hyper", Items(inner[:2]), Items(inner[2:]), y)
    )


def _z_sum(bound: Expr, exponents: tuple[Expr, ...], colours: tuple[Expr, ...]) -> Node:
    if not exponents:
        return prepare(num(1))
    if bound == INFINITY and all((_integer(a) or 0) > 0 for a in exponents):
        letters: list[Expr] = []
        for k, exponent in enumerate(_integers(exponents)):
            letters += [num(0)] * (exponent - 1) + [Pow(Mul(colours[: k + 1]), num(-1))]
        word = call("G", Items(tuple(letters)), num(1))
        return prepare(Mul((num((-1) ** len(colours)), word)))
    index = _unused_name(Items((*exponents, *colours)))
    rest = call("Z", Add((index, num(-1))), Items(exponents[1:]), Items(colours[1:]))
    term = Mul((Pow(colours[0], index), Pow(Pow(index, exponents[0]), num(-1)), rest))
    return _ranged("Sum", prepare(term), Items((index, num(1), bound)))
