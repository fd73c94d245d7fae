"""Reads an Integral, and those inside its integrand, into a tree of ranges."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from cmzv._errors import ParseError, UnsupportedError
from cmzv._limits import MAX_MULTIPLICITY, require_at_most
from cmzv.algebra.assumptions import is_internal
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.substitution import substituted
from cmzv.algebra.syntax.expression import (
    CONSTANT_NAMES,
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    bound_names,
    call,
    children,
    free_names,
    num,
    substitute,
    walk,
    with_children,
)
from cmzv.algebra.values.atoms import Function, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.notation.writing.text import PRINTER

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

    @property
    def symbol(self) -> Symbol:
        """What stands for this integral in the integrand of the next one out."""
        return Symbol(self.variable.name + "#")

    @property
    def depth(self) -> int:
        return 1 + max((inner.depth for inner in self.inner.values()), default=0)

    @property
    def finite_limits(self) -> list[Value]:
        return [x for x in (self.start, self.end) if isinstance(x, Value)]

    @property
    def body(self) -> Value:
        """The integrand under all the limits of a multiple integral."""
        return only.body if (only := self._only_inner()) else self.integrand

    def with_body(self, body: Value) -> Range:
        if only := self._only_inner():
            return replace(self, inner={only.symbol: only.with_body(body)})
        return replace(self, integrand=body)

    def _only_inner(self) -> Range | None:
        return next((x for x in self.inner.values() if self.integrand == Value.of(x.symbol)), None)

    def all_ranges(self) -> Iterator[Range]:
        yield self
        for inner in self.inner.values():
            yield from inner.all_ranges()


def is_bound(atom: Atom) -> bool:
    """Whether it holds a variable of integration."""
    return any(map(is_internal, symbols_in(Value.of(atom))))


def is_inner_integral(atom: Atom) -> bool:
    return isinstance(atom, Symbol) and atom.name.endswith("#")


class TypedFactor(NamedTuple):
    text: str
    value: Value


class Reader:
    def __init__(self, evaluate: Evaluator) -> None:
        self._evaluate = evaluate
        self._variables: set[str] = set()
        self._typed: list[Expr] = []

    def range(self, node: Call) -> Range:
        body, *inner_limits, limits = node.arguments
        match limits:
            case Items((Name(name), start, end)) if name not in CONSTANT_NAMES:
                pass
            case _:
                raise ParseError("the limits of an Integral are written (y, start, end)")
        ends = self._limit(start), self._limit(end)
        if isinstance(ends[0], int) and ends[0] == ends[1]:
            raise UnsupportedError("both limits of an Integral are the same infinity")
        variable = f"{name}#{len(self._variables)}"
        self._variables.add(variable)
        require_at_most("the number of integrations", len(self._variables), MAX_MULTIPLICITY)
        if inner_limits:
            body = Call("Integral", (body, *inner_limits))
        inner: dict[Atom, Range] = {}
        body = self._without_integrals(substitute(body, {name: Name(variable)}), inner)
        self._typed += [body, *(x for x in (start, end) if not _has_oo(x))]
        return Range(name, Symbol(variable), *ends, self._value(body), inner)

    @property
    def is_multiple(self) -> bool:
        return len(self._variables) > 1

    def typed_factors(self) -> list[TypedFactor]:
        """The factors of all terms that were read, as the user wrote them."""
        found, pending = [], self._typed[::-1]
        while pending:
            if isinstance(expr := pending.pop(), Add | Mul):
                pending += children(expr)[::-1]
                continue
            text = re.sub(r"\w+#\d+#", "Integral(...)", PRINTER.expression(expr))
            found.append(TypedFactor(re.sub(r"#\d+", "", text)[:200], self._value(expr)))
        return found

    def _without_integrals(self, expr: Expr, inner: dict[Atom, Range]) -> Expr:
        if isinstance(expr, Call) and bound_names(expr):
            if expr.function != "Integral" or not self._moves(expr):
                return expr
            found = self.range(expr)
            inner[found.symbol] = found
            return Name(found.symbol.name)
        return with_children(expr, tuple(self._without_integrals(x, inner) for x in children(expr)))

    def _value(self, expr: Expr) -> Value:
        # The closed form of an infinite sum or an integral holds for small symbols only.
        for node in walk(expr):
            if (
                isinstance(node, Call)
                and (node.function == "Integral" or _is_infinite_sum(node))
                and any(map(is_internal, free_names(node)))
            ):
                raise UnsupportedError(
                    f"a{'n' * (node.function == 'Integral')} {node.function} that depends on a"
                    " variable of integration is not supported here; reduce it first"
                )
        kinks: dict[Atom, Value] = {}
        value = self._evaluate(self._without_kinks(expr, kinks))
        return substituted(value, kinks.get) if kinks else value

    def _without_kinks(self, expr: Expr, kinks: dict[Atom, Value]) -> Expr:
        """Abs and sign wait for the range, on which the evaluator's sqrt(x conj(x)) is lost."""
        match expr:
            case Call("Max" | "Min" as name, (first, *rest)) if rest and self._moves(expr):
                other = Call(name, tuple(rest)) if rest[1:] else rest[0]
                gap = Mul(
                    (
                        num(1 if name == "Max" else -1),
                        call("Abs", Add((first, Mul((num(-1), other))))),
                    )
                )
                return self._without_kinks(Mul((num(1, 2), Add((first, other, gap)))), kinks)
            case Call("Heaviside", (x,)) if self._moves(x):
                return self._without_kinks(Mul((num(1, 2), Add((num(1), call("sign", x))))), kinks)
            case Call("Abs" | "abs" | "sign" as name, (x,)) if self._moves(x):
                symbol = Symbol(f"#{len(kinks)}")
                function = Function("sign" if name == "sign" else "Abs", (self._value(x),))
                kinks[symbol] = Value.of(function)
                return Name(symbol.name)
            case Call() if bound_names(expr):
                return expr
        return with_children(expr, tuple(self._without_kinks(x, kinks) for x in children(expr)))

    def _moves(self, expr: Expr) -> bool:
        return not self._variables.isdisjoint(free_names(expr))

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
