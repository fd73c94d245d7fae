"""The syntax tree of an expression, in the notation of docs/notation.md.

`a - b` is `Add(a, Mul(-1, b))` and `a / b` is `Mul(a, Pow(b, -1))`. `pi`, `I`, `oo` and the like
are names. Lists `[..]` and limits `(k, 1, oo)` are both `Items`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from flint import fmpq

CONSTANT_NAMES = frozenset({"pi", "I", "oo", "Catalan", "EulerGamma"})


@dataclass(frozen=True, slots=True)
class Num:
    value: fmpq

    def __hash__(self) -> int:
        return hash((self.value.p, self.value.q))  # ten times quicker than that of an fmpq


@dataclass(frozen=True, slots=True)
class Name:
    name: str
    # SymPy's assumptions on the symbol, such as ("integer", True).
    facts: tuple[tuple[str, bool], ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Add:
    terms: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Mul:
    factors: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Pow:
    base: Expr
    exponent: Expr


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Items:
    items: tuple[Expr, ...]


Expr = Num | Name | Add | Mul | Pow | Call | Items


def num(numerator: int | fmpq, denominator: int = 1) -> Num:
    return Num(fmpq(numerator) / denominator)


def call(function: str, *arguments: Expr) -> Call:
    return Call(function, arguments)


def plus(*terms: Expr) -> Expr:
    return terms[0] if len(terms) == 1 else Add(terms)


def times(*factors: Expr) -> Expr:
    flat = tuple(x for f in factors for x in (f.factors if isinstance(f, Mul) else (f,)))
    return flat[0] if len(flat) == 1 else Mul(flat)


def minus(left: Expr, right: Expr) -> Expr:
    negated = Num(-right.value) if isinstance(right, Num) else times(num(-1), right)
    return negated if left == num(0) else Add((left, negated))


def shifted(expr: Expr, shift: int) -> Expr:
    return Add((expr, num(shift))) if shift else expr


def over(expr: Expr) -> Expr:
    return Pow(expr, num(-1))


def children(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Add(parts) | Mul(parts) | Items(parts) | Call(_, parts):
            return parts
        case Pow(base, exponent):
            return base, exponent
    return ()


def with_children(expr: Expr, parts: tuple[Expr, ...]) -> Expr:
    match expr:
        case Add() | Mul() | Items():
            return type(expr)(parts)
        case Call(function):
            return Call(function, parts)
        case Pow():
            return Pow(*parts)
    return expr


def walk(expr: Expr) -> Iterator[Expr]:
    """Every node of the tree."""
    pending = [expr]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(children(node))


def bound_names(expr: Expr) -> frozenset[str]:
    """The variables that this node itself sums, integrates or expands in."""
    if not isinstance(expr, Call) or expr.function not in ("Sum", "Integral", "coeff"):
        return frozenset()
    heads = (limit.items[0] for limit in expr.arguments[1:] if children(limit)
             and isinstance(limit, Items))  # fmt: skip
    return frozenset(head.name for head in heads if isinstance(head, Name))


def free_names(expr: Expr) -> frozenset[str]:
    """The user's symbols on which the value depends."""
    if isinstance(expr, Name):
        return frozenset({expr.name}) - CONSTANT_NAMES
    if isinstance(expr, Call) and bound_names(expr):
        # Limits come innermost first, and a limit's own bounds lie outside its scope.
        names = free_names(expr.arguments[0])
        for limit in expr.arguments[1:]:
            parts = children(limit)
            if parts:
                names = (names - free_names(parts[0])).union(*map(free_names, parts[1:]))
        return names
    return frozenset().union(*map(free_names, children(expr)))


def index_names(expr: Call) -> frozenset[str]:
    """The free symbols in the bounds of this sum."""
    if expr.function == "Z" and len(expr.arguments) == 3:
        return free_names(expr.arguments[0])
    if expr.function == "Sum":
        return free_names(Call("Sum", (num(1), *expr.arguments[1:])))
    return frozenset()


def derivative_orders(expr: Call) -> dict[str, int] | None:
    """Of Derivative(f, x, y, 2) or Derivative(f, (x, 1), (y, 2)); None for any other shape."""
    orders: dict[str, int] = {}
    last = None
    for argument in expr.arguments[1:]:
        for part in argument.items if isinstance(argument, Items) else (argument,):
            if isinstance(part, Name) and part.name not in CONSTANT_NAMES:
                last = part.name
                orders[last] = orders.get(last, 0) + 1
            elif last and isinstance(part, Num) and part.value.q == 1 and part.value >= 0:
                orders[last] += int(part.value) - 1
                last = None
            else:
                return None
    return orders or None


def substitute(expr: Expr, replacements: Mapping[str, Expr]) -> Expr:
    """Replace free names. The replacements must not use names that `expr` binds."""
    if isinstance(expr, Name):
        return replacements.get(expr.name, expr)
    if not (isinstance(expr, Call) and bound_names(expr)):
        return with_children(expr, tuple(substitute(x, replacements) for x in children(expr)))
    visible, limits = dict(replacements), list[Expr]()
    for limit in reversed(expr.arguments[1:]):
        parts = children(limit)
        limits.append(
            with_children(limit, parts[:1] + tuple(substitute(x, visible) for x in parts[1:]))
        )
        if parts and isinstance(parts[0], Name):
            visible.pop(parts[0].name, None)
    return Call(expr.function, (substitute(expr.arguments[0], visible), *reversed(limits)))
