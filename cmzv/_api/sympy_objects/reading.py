"""From SymPy's objects to our syntax trees, node by node. No text passes through SymPy."""

import re
from collections.abc import Iterable
from typing import Any

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from cmzv._errors import PoleError, UnsupportedError
from cmzv._limits import MAX_NESTING, require_at_most
from cmzv.algebra.calls import FUNCTION_NAMES
from cmzv.algebra.definitions.special import hurwitz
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
    num,
)
from cmzv.notation.reading.parser import SIGNATURES
from cmzv.notation.writing.printer import is_kept, kept

CONSTANTS = {name: getattr(sympy, name) for name in CONSTANT_NAMES}
_ATOMS: dict[Any, Expr] = {
    **{constant: Name(name) for name, constant in CONSTANTS.items()},
    -sympy.oo: Mul((num(-1), Name("oo"))),
    sympy.E: call("exp", num(1)),
    sympy.GoldenRatio: Add((num(1, 2), Mul((num(1, 2), Pow(num(5), num(1, 2)))))),
}
# Our notation takes these names from SymPy.
SHARED = {name: vars(sympy)[name] for name in {*SIGNATURES, *FUNCTION_NAMES} & vars(sympy).keys()}
_NAMES: dict[type, str] = {function: name for name, function in SHARED.items()}
_OURS = frozenset({"Z", "mzv", "G", "H", "coeff"})
NOT_IN_SYMPY = frozenset({"appellf2", "appellf3", "appellf4", "clausen", "clsin", "clcos"})


def symbol_name(symbol: Any) -> str:
    """A name that cannot pass for a constant or for syntax. `to_sympy` undoes it."""
    if not isinstance(symbol, sympy.Symbol):
        return kept(str(symbol)).name
    name = f"{symbol.name}_{symbol.dummy_index}" if symbol.is_Dummy else symbol.name
    name = re.sub(r"\W", lambda match: f"_{ord(match[0]):x}_", name)
    if name in CONSTANT_NAMES:
        return f"{name}_"
    return name if name.isidentifier() else f"x_{name}"


def from_sympy(expression: Any) -> Expr:
    """The tree that has SymPy's meaning of the object: `zeta(s, a)` is Hurwitz's."""
    if not isinstance(expression, sympy.Expr):
        if isinstance(expression, float | complex):
            raise _inexact(expression)
        raise UnsupportedError(
            "expected text, an integer, a fraction or a SymPy expression, "
            f"not {type(expression).__name__}"
        )
    reader = _Reader()
    expr = reader.read(expression, 0)
    for variable in reader.expanded_in:
        require_constant_in(expression, symbol_name(variable))
    return expr


def is_coefficient(node: Any) -> bool:
    """Whether it has no meaning for us, and so is carried through as a symbol is."""
    if isinstance(node, AppliedUndef):
        return type(node).__name__ not in _OURS | NOT_IN_SYMPY and bool(node.is_commutative)
    if isinstance(node, sympy.Derivative | sympy.Subs):
        return is_coefficient(node.expr)
    return isinstance(node, sympy.Indexed | MatrixElement | sympy.Piecewise) and node.is_commutative


def symbols_in(objects: Iterable[Any]) -> dict[str, Any]:
    """The symbols and coefficients of these objects, by the names that our trees give them."""
    symbols: dict[str, Any] = {}
    pending = list(objects)
    while pending:
        node = pending.pop()
        if isinstance(node, sympy.Symbol) or is_coefficient(node):
            _remember(symbols, node)
        if isinstance(node, sympy.Indexed):
            pending.extend(node.indices)
        elif isinstance(node, sympy.Basic):
            pending.extend(node.args)
    return symbols


def require_constant_in(expression: Any, variable: str) -> None:
    """A coefficient passes for a constant, so it must not depend on this variable."""
    for name, node in sorted(symbols_in([expression]).items()):
        if is_kept(name) and (symbol := symbols_in(node.free_symbols).get(variable)) is not None:
            raise UnsupportedError(f"{node} can only be a coefficient, but it depends on {symbol}")


def _inexact(number: Any) -> UnsupportedError:
    return UnsupportedError(
        f"{number} is a floating-point number, and answers are exact; "
        "write sympy.Rational(1, 2) for 1/2 or 0.5, and sympy.I for 1j"
    )


def _remember(symbols: dict[str, Any], symbol: Any) -> str:
    name = symbol_name(symbol)
    if symbols.setdefault(name, symbol) != symbol:
        raise UnsupportedError(
            f"two different SymPy symbols are both called {symbol}, "
            "perhaps with different assumptions; use one of them, or rename the other"
        )
    return name


class _Reader:
    def __init__(self) -> None:
        self._symbols: dict[str, Any] = {}
        self.expanded_in: list[Any] = []  # the variables of remainders

    def read(self, node: Any, depth: int) -> Expr:
        require_at_most("the nesting of the expression", depth, MAX_NESTING)
        if not isinstance(node, sympy.Expr | sympy.Tuple):
            raise UnsupportedError(f"SymPy's {type(node).__name__} is not supported")
        if is_coefficient(node):
            return Name(_remember(self._symbols, node))
        build = Items if isinstance(node, sympy.Tuple) else _OPERATIONS.get(type(node))
        if not build and not node.args:
            return self._atom(node)
        if node.is_Order:
            return self._remainder(node)
        name = "" if build else _function_name(node)
        if name in ("Sum", "Integral", "coeff", "Derivative"):
            for limit in node.args[1:]:
                require_constant_in(node.args[0], symbol_name(limit[0]))
                for inner in node.args[1 : node.args.index(limit)]:
                    require_constant_in(inner, symbol_name(limit[0]))
        parts = tuple([self.read(x, depth + 1) for x in node.args])
        return build(parts) if build else _call(name, parts)

    def _remainder(self, node: Any) -> Expr:
        if node.point == (0,):
            (variable,) = node.variables
            self.expanded_in.append(variable)
            factor, power = node.expr.as_coeff_exponent(variable)
            if factor == 1 and power.is_Integer:
                return call("O", Pow(self._atom(variable), num(int(power))))
        raise UnsupportedError(f"{node} is not the remainder of a Laurent series at 0")

    def _atom(self, node: Any) -> Expr:
        if node.is_Rational:
            return Num(fmpq(int(node.p), int(node.q)))
        if node.is_Float:
            raise _inexact(node)
        if isinstance(node, sympy.Symbol) and node.is_commutative:
            facts = (fact for fact in node.assumptions0.items() if fact[0] != "commutative")
            return Name(_remember(self._symbols, node), tuple(facts))
        if node in _ATOMS:
            return _ATOMS[node]
        if node is sympy.zoo or node is sympy.nan:
            raise PoleError(
                f"SymPy has made {node} of a pole or a divergent part of the expression"
            )
        raise UnsupportedError(f"SymPy's {type(node).__name__} {node} is not supported")


_OPERATIONS: dict[type, Any] = {
    sympy.Add: Add,
    sympy.Mul: Mul,
    sympy.Pow: lambda parts: Pow(*parts),
    sympy.UnevaluatedExpr: lambda parts: parts[0],
}


def _function_name(node: Any) -> str:
    if type(node) in _NAMES:
        return _NAMES[type(node)]
    name = type(node).__name__
    if getattr(node, "is_cmzv_function", False):
        return name
    if isinstance(node, AppliedUndef):
        if (
            name in _OURS or name in NOT_IN_SYMPY
        ):  # as SymPy makes of mzv(5,3) when it parses one of our answers
            return name
        raise UnsupportedError(f"the function {name} does not commute")
    raise UnsupportedError(f"SymPy's {name} is not supported; .rewrite() may remove it")


def _call(name: str, parts: tuple[Expr, ...]) -> Expr:
    match name, parts:
        case "Heaviside", (x, at_zero):
            if at_zero != num(1, 2):
                raise UnsupportedError("Heaviside is supported only with the value 1/2 at 0")
            return call(name, x)
        case "zeta", (s, a):
            return _hurwitz(s, a)
        case (("Sum" | "Integral"), (_, *limits)):
            if not all(isinstance(limit, Items) and len(limit.items) == 3 for limit in limits):
                raise UnsupportedError(f"each variable of a {name} needs both of its limits")
    return Call(name, parts)


def _hurwitz(s: Expr, a: Expr) -> Expr:
    """Spelt so that no integer put for an index can turn it into a multiple zeta value."""
    if isinstance(a, Num) and a.value.q > 1:
        return call("zeta", s, a)
    if isinstance(s, Num) and s.value.q == 1 and s.value >= 2:
        order = num(s.value - 1)
        return Mul(
            (Pow(num(-1), s), Pow(call("factorial", order), num(-1)), call("polygamma", order, a))
        )
    return hurwitz(s, a)
