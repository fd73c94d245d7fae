"""Reads an Integral, and those inside its integrand, into a tree of ranges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from cmzv._errors import ParseError, UnsupportedError
from cmzv._limits import MAX_MULTIPLICITY, require_at_most
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.syntax.expression import (
    CONSTANT_NAMES,
    Call,
    Expr,
    Items,
    Name,
    bound_names,
    children,
    free_names,
    substitute,
    walk,
    with_children,
)
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Atom, Value

Limit = Value | int  # 1 and -1 stand for oo and -oo
_INFINITY = Name("oo")
_STAND_IN = Symbol("oo#")  # no user's name holds a #


@dataclass(frozen=True)
class Range:
    """The integral over one variable. The integrand holds a symbol for each inner integral."""

    name: str
    variable: Symbol
    start: Limit
    end: Limit
    integrand: Value
    inner: dict[Atom, Range]

    def all_ranges(self) -> Iterator[Range]:
        yield self
        for inner in self.inner.values():
            yield from inner.all_ranges()


def read(node: Call, evaluate: Evaluator) -> Range:
    return _Reader(evaluate).range(node)


class _Reader:
    def __init__(self, evaluate: Evaluator) -> None:
        self._evaluate = evaluate
        self._variables: set[str] = set()

    def range(self, node: Call) -> Range:
        body, *inner_limits, limits = node.arguments
        match limits:
            case Items((Name(name), start, end)) if name not in CONSTANT_NAMES:
                pass
            case _:
                raise ParseError("the limits of an Integral are written (y, start, end)")
        ends = self._limit(start), self._limit(end)
        variable = f"{name}#{len(self._variables)}"
        self._variables.add(variable)
        require_at_most("the number of integrations", len(self._variables), MAX_MULTIPLICITY)
        if inner_limits:
            body = Call("Integral", (body, *inner_limits))
        inner: dict[Atom, Range] = {}
        body = self._without_integrals(substitute(body, {name: Name(variable)}), inner)
        return Range(name, Symbol(variable), *ends, self._value(body), inner)

    def _without_integrals(self, expr: Expr, inner: dict[Atom, Range]) -> Expr:
        if isinstance(expr, Call) and bound_names(expr):
            if expr.function != "Integral" or self._variables.isdisjoint(free_names(expr)):
                return expr
            found = self.range(expr)
            inner[Symbol(found.variable.name + "#")] = found
            return Name(found.variable.name + "#")
        return with_children(expr, tuple(self._without_integrals(x, inner) for x in children(expr)))

    def _value(self, expr: Expr) -> Value:
        # The closed form of an infinite sum or an integral holds for small symbols only.
        for node in walk(expr):
            if (
                isinstance(node, Call)
                and (node.function == "Integral" or _is_infinite_sum(node))
                and any("#" in name for name in free_names(node))
            ):
                raise UnsupportedError(
                    f"a{'n' * (node.function == 'Integral')} {node.function} that depends on a"
                    " variable of integration is not supported here; reduce it first"
                )
        return self._evaluate(expr)

    def _limit(self, expr: Expr) -> Limit:
        value = self._value(
            substitute(expr, {"oo": Name(_STAND_IN.name)}) if _has_oo(expr) else expr
        )
        if _STAND_IN not in value.atoms():
            return value
        direction = (value * Value.of(_STAND_IN, -1)).as_integer()
        if direction not in (1, -1):
            raise UnsupportedError("an infinite limit of an Integral must be oo or -oo")
        return direction


def _has_oo(expr: Expr) -> bool:
    """Outside any function."""
    return expr == _INFINITY or (not isinstance(expr, Call) and any(map(_has_oo, children(expr))))


def _is_infinite_sum(node: Call) -> bool:
    return node.function == "Sum" and any(map(_has_oo, node.arguments[1:]))
