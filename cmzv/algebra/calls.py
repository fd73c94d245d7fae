"""The closed-form functions by name: what arguments each takes, and what it does with them."""

from collections.abc import Callable
from difflib import get_close_matches
from typing import Protocol

from cmzv._errors import DivergentError, UnsupportedError
from cmzv.algebra.assumptions import stated
from cmzv.algebra.definitions.unfolding import DEFINED_NAMES
from cmzv.algebra.deltas import binomial_or_rising
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions import steps, trigonometry
from cmzv.algebra.functions.powers import is_integer_valued
from cmzv.algebra.rational.partial_fractions import partial_fractions
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Pow,
    call,
    free_names,
    num,
)
from cmzv.algebra.values.atoms import Function
from cmzv.algebra.values.signs import sign, symbols_in
from cmzv.algebra.values.value import Value

_INFINITY = Name("oo")


def _loggamma(x: Value) -> Value:
    return (
        functions.log(functions.gamma(x)) if sign(x) == 1 else Value.of(Function("loggamma", (x,)))
    )


_UNARY: dict[str, Callable[[Value], Value]] = {
    "log": functions.log,
    "exp": functions.exp,
    "sqrt": functions.sqrt,
    "gamma": functions.gamma,
    "factorial": lambda x: functions.gamma(x + 1),
    "loggamma": _loggamma,
    "digamma": lambda x: functions.polygamma(0, x),
    "trigamma": lambda x: functions.polygamma(1, x),
    "sin": trigonometry.sin,
    "cos": trigonometry.cos,
    "tan": lambda x: trigonometry.sin(x) * reciprocal(trigonometry.cos(x)),
    "cot": lambda x: trigonometry.cos(x) * reciprocal(trigonometry.sin(x)),
    "sec": lambda x: reciprocal(trigonometry.cos(x)),
    "csc": lambda x: reciprocal(trigonometry.sin(x)),
    "sinh": trigonometry.sinh,
    "cosh": trigonometry.cosh,
    "tanh": lambda x: trigonometry.sinh(x) * reciprocal(trigonometry.cosh(x)),
    "coth": lambda x: trigonometry.cosh(x) * reciprocal(trigonometry.sinh(x)),
    "asin": trigonometry.asin,
    "acos": trigonometry.acos,
    "atan": trigonometry.atan,
    "acot": trigonometry.acot,
    "asinh": trigonometry.asinh,
    "acosh": trigonometry.acosh,
    "atanh": trigonometry.atanh,
    "acoth": lambda x: trigonometry.atanh(reciprocal(x)),
    "sign": steps.sign,
    "Heaviside": steps.heaviside,
    "Abs": trigonometry.absolute,
    "abs": trigonometry.absolute,
}
_PARTS = {
    "re": functions.real_part,
    "im": functions.imaginary_part,
    "conjugate": functions.conjugate,
}


class Insight(Protocol):
    """Sees what polynomial arithmetic does not. Each method gives the value, or a plainer form."""

    def divisor(self, value: Value) -> Value: ...
    def argument(self, value: Value) -> Value: ...


class Evaluates(Protocol):
    """What a function needs of the evaluator that calls it."""

    regularize: bool
    indices: set[str]
    insight: Insight | None

    def __call__(self, expr: Expr) -> Value: ...
    def divisor(self, value: Value) -> Value: ...
    def take_as_indices(self, names: frozenset[str]) -> None: ...


class _Arguments:
    """The arguments of one call, evaluated on demand."""

    def __init__(self, expr: Call, evaluate: Evaluates, usage: str) -> None:
        self.parts = expr.arguments
        self.evaluate = evaluate
        self.regularize = evaluate.regularize
        self.function, self.usage = expr.function, usage

    def misuse(self, need: str) -> UnsupportedError:
        return UnsupportedError(f"{self.function} needs {need}, as in {self.usage}")

    def counted(self, *counts: int) -> tuple[Expr, ...]:
        if len(self.parts) not in counts:
            plural = "s" * (counts != (1,))
            raise self.misuse(f"{' or '.join(map(str, counts))} argument{plural}")
        return self.parts

    def value(self, expr: Expr) -> Value:
        if isinstance(expr, Items):
            raise self.misuse("a value in place of a list")
        value, insight = partial_fractions(self.evaluate(expr)), self.evaluate.insight
        return insight.argument(value) if insight else value

    def integer(self, expr: Expr) -> int:
        if (whole := self.value(expr).as_integer()) is None:
            raise self.misuse("integer indices")
        return whole

    def items(self, expr: Expr) -> tuple[Expr, ...]:
        if not isinstance(expr, Items):
            raise self.misuse("a list in square brackets")
        return expr.items


def _z(given: _Arguments) -> Value:
    *top, first, second = given.counted(2, 3)
    exponents = [given.integer(a) for a in given.items(first)]
    colours = given.items(second)
    limit = top[0] if top else _INFINITY
    bound = None if limit == _INFINITY else given.value(limit)
    is_open = bound is None or bound.as_number() is None
    if is_open and len(exponents) == len(colours) and min(exponents, default=1) < 1:
        return given.evaluate(_as_sum(exponents, colours, limit))
    return functions.z_sum(exponents, [given.value(b) for b in colours], bound, given.regularize)


def _as_sum(exponents: list[int], colours: tuple[Expr, ...], limit: Expr) -> Call:
    """The reader of summands knows such a Z, which is 0 at a negative bound."""
    taken, name = free_names(Items((*colours, limit))), "k"
    while name in taken:
        name += "_"
    k, indices = Name(name), tuple(map(num, exponents))
    if limit != _INFINITY:
        return call("Sum", call("Z", k, Items(indices), Items(colours)), Items((k, limit, limit)))
    inner = call("Z", Add((k, num(-1))), Items(indices[1:]), Items(colours[1:]))
    term = Mul((Pow(colours[0], k), Pow(k, num(-exponents[0])), inner))
    return call("Sum", term, Items((k, num(1), limit)))


def _mzv(given: _Arguments) -> Value:
    indices = [given.integer(a) for a in given.parts]
    if 0 in indices:
        raise given.misuse("indices other than 0")
    colours = [Value.of(1 if a > 0 else -1) for a in indices]
    return functions.z_sum([abs(a) for a in indices], colours, None, given.regularize)


def _zeta(given: _Arguments) -> Value:
    values = tuple(given.value(part) for part in given.parts)
    if len(values) > 1 and all(x.as_integer() is not None for x in values):
        return _mzv(given)
    given.counted(1, 2)
    if (s := values[0].as_integer()) is None:
        return Value.of(Function("zeta", values))
    if len(values) == 1:
        return functions.riemann_zeta(s, given.regularize)
    return functions.hurwitz_zeta(s, values[1])


def _goncharov(given: _Arguments) -> Value:
    letters, x = given.counted(2)
    word = [given.value(letter) for letter in given.items(letters)]
    return functions.goncharov(word, given.value(x), given.regularize)


def _harmonic_polylog(given: _Arguments) -> Value:
    indices, x = given.counted(2)
    word = [given.integer(index) for index in given.items(indices)]
    return functions.harmonic_polylog(word, given.value(x), given.regularize)


def _polylog(given: _Arguments) -> Value:
    order, x = given.counted(2)
    return functions.polylog(given.integer(order), given.value(x), given.regularize)


def _polygamma(given: _Arguments) -> Value:
    order, x = given.counted(2)
    if (whole := given.integer(order)) < 0:
        raise given.misuse("an order of at least 0")
    return functions.polygamma(whole, given.value(x))


def _harmonic(given: _Arguments) -> Value:
    x, *rest = given.counted(1, 2)
    order = given.integer(rest[0]) if rest else 1
    if x != _INFINITY:
        value = given.value(x)
        names = symbols_in(value)
        if order > 0 and _may_be_index(value):
            given.evaluate.take_as_indices(names)
        return functions.harmonic(value, order, given.evaluate.indices)
    if order < 1:
        raise DivergentError(f"harmonic(oo, {order}) is divergent")
    return functions.riemann_zeta(order, given.regularize)


def _may_be_index(value: Value) -> bool:
    names = symbols_in(value)
    ruled_out = (stated(name, fact) is False for name in names for fact in ("integer", "positive"))
    return is_integer_valued(value, names) and not any(ruled_out)


def _rising_factorial(given: _Arguments) -> Value:
    x, count = map(given.value, given.counted(2))
    if (at_index := binomial_or_rising("rf", x, count)) is not None:
        return at_index
    if (whole := x.as_integer()) is not None and whole <= 0 and _may_be_index(count):
        given.evaluate.take_as_indices(symbols_in(count))
    return functions.rising_factorial(x, count, given.evaluate.indices)


def _binomial(given: _Arguments) -> Value:
    top, bottom = map(given.value, given.counted(2))
    at_index = binomial_or_rising("binomial", top, bottom)
    return functions.binomial(top, bottom) if at_index is None else at_index


def _log(given: _Arguments) -> Value:
    x, *base = (functions.log(given.value(part)) for part in given.counted(1, 2))
    return x * reciprocal(given.evaluate.divisor(base[0])) if base else x


def _extreme(given: _Arguments) -> Value:
    if not given.parts:
        raise given.misuse("an argument")
    return steps.extreme(given.function, [given.value(part) for part in given.parts])


_GENERAL: dict[str, tuple[Callable[[_Arguments], Value], str]] = {
    "Z": (_z, "Z([2,1],[-1,1]) or Z(n,[2,1],[-1,1])"),
    "mzv": (_mzv, "mzv(5,3)"),
    "zeta": (_zeta, "zeta(3), zeta(5,3) or zeta(5,1/4)"),
    "G": (_goncharov, "G([0,-1],x)"),
    "H": (_harmonic_polylog, "H([-2,1],x)"),
    "polylog": (_polylog, "polylog(4,1/2)"),
    "polygamma": (_polygamma, "polygamma(3,1/4)"),
    "harmonic": (_harmonic, "harmonic(n) or harmonic(n,2)"),
    "binomial": (_binomial, "binomial(2*n,n)"),
    "rf": (_rising_factorial, "rf(x,3)"),
    **{name: (_extreme, f"{name}(1,pi/3)") for name in ("Max", "Min")},
    "log": (_log, "log(2)"),
}
FUNCTION_NAMES = frozenset({*_UNARY, *_PARTS, *_GENERAL, *DEFINED_NAMES})


def closed_form(expr: Call, evaluate: Evaluates) -> Value:
    name = expr.function
    if name in _GENERAL:
        function, usage = _GENERAL[name]
        return function(_Arguments(expr, evaluate, usage))
    if name in ("Sum", "Integral", "coeff"):
        raise UnsupportedError(f"{name} cannot be used here")
    if name not in FUNCTION_NAMES:
        similar = get_close_matches(name, sorted(FUNCTION_NAMES), 1)
        hint = f"; did you mean {similar[0]}?" if similar else ""
        raise UnsupportedError(f"unknown function {name}{hint}")
    given = _Arguments(expr, evaluate, f"{name}(x)")
    (operand,) = given.counted(1)
    if name == "atan" and operand == _INFINITY:
        return trigonometry.HALF_PI
    x = given.value(operand)
    return _PARTS[name](x, evaluate.indices) if name in _PARTS else _UNARY[name](x)


def reciprocal_form(expr: Call, evaluate: Evaluates) -> Value | None:
    """1/expr for the functions whose reciprocal is defined at more points than they are."""
    if expr.function == "rf" and len(expr.arguments) == 2:
        return evaluate(call("rf", Add(expr.arguments), Mul((num(-1), expr.arguments[1]))))
    if expr.function not in ("gamma", "factorial") or len(expr.arguments) != 1:
        return None
    x = _Arguments(expr, evaluate, f"{expr.function}(x)").value(expr.arguments[0])
    return functions.reciprocal_gamma(x + int(expr.function == "factorial"))
