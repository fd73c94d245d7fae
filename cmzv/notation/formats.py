"""Reads and writes single expressions in every notation."""

import re
from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from cmzv._errors import CmzvError, ParseError, UnsupportedError
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import Add, Call, Expr, Name, Num, Pow, free_names, num
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Atom, Value
from cmzv.notation.reading.grammar import located
from cmzv.notation.reading.parser import SYNTAX, own_parser, suggestion
from cmzv.notation.reading.typography import formulas, plain
from cmzv.notation.systems import NOTATIONS, recognised, system, systems_with
from cmzv.notation.writing import text as own
from cmzv.notation.writing.layout import atom_expression, ordered_terms, term_factors, to_expression
from cmzv.notation.writing.printer import Printer, joined

__all__ = [
    "FORMATS",
    "NOTATIONS",
    "Truncated",
    "printer",
    "read",
    "require_format",
    "require_notation",
    "require_unambiguous",
    "split_order",
    "to_expression",
    "write",
]

FORMATS = ("text", *NOTATIONS, "maxima", "latex", "json")


class Truncated(NamedTuple):
    """A Laurent series, known through `parameter**order`."""

    coefficients: dict[int, Value]
    parameter: str
    order: int

    def mapped(self, change: Callable[[Value], Value]) -> "Truncated":
        return self._replace(coefficients={k: change(c) for k, c in self.coefficients.items()})


def require_format(to: str) -> None:
    _require("format", to, FORMATS)


def require_notation(notation: str) -> None:
    _require("notation to read", notation, ("text", *NOTATIONS))


def _require(kind: str, name: str, known: tuple[str, ...]) -> None:
    if name not in known:
        hint = suggestion(str(name), list(known)) or "."
        raise CmzvError(f"unknown {kind}: {name!r}{hint} Choose from {', '.join(known)}")


def require_unambiguous(text: str, first_line: int | None = None) -> None:
    """For a text whose notation was not given, and which has square brackets."""
    if found := re.search(r"(?:\bmzv|\bzeta|ζ)\[[^\[\],]*+,", text):
        problem = (
            "the order of these indices is ambiguous. For cmzv's (outermost first) use round"
            " brackets; for SubTropica's mzv[..] give --from mathematica, and for HyperInt's"
            " zeta[..] --from maple (both outermost last)"
        )
        raise ParseError(located(text, found.start(), problem, first_line))


def read(text: str, notation: str | None = None) -> Expr:
    """Without a notation, the text is in ours unless it has a spelling of one other system."""
    text = plain(text)
    if notation is None:
        bare = formulas(text, SYNTAX)
        notation = recognised(bare) or "text"
        if notation == "mathematica":
            require_unambiguous(bare)
    require_notation(notation)
    if notation == "text":
        return own_parser(systems_with).parse(formulas(text, SYNTAX).rstrip().removesuffix(";"))
    from cmzv.notation.systems.reader import Reader

    source = system(notation)
    text = formulas(text, source.syntax).rstrip().removesuffix(";")
    return Reader(source, text).parse(text)


def split_order(expr: Expr) -> tuple[Expr, tuple[str, int] | None]:
    """Take `+ O(eps**(K+1))` off an expression, and give ("eps", K) for it."""
    terms = expr.terms if isinstance(expr, Add) else (expr,)
    last, outer = _as_power(terms[-1])  # Mathematica writes O[eps]^3
    if not isinstance(last, Call) or last.function != "O":
        return expr, None
    inner, scale = _as_power(last.arguments[0])
    scale *= outer
    if not isinstance(inner, Name) or scale.q != 1:
        raise UnsupportedError("a remainder must be a whole power of a symbol, as in O(eps**2)")
    rest = Add(terms[:-1]) if terms[:-1] else num(0)
    return rest, (inner.name, int(scale.p) - 1)


def _as_power(expr: Expr) -> tuple[Expr, fmpq]:
    if isinstance(expr, Pow) and isinstance(expr.exponent, Num):
        base, exponent = _as_power(expr.base)
        return base, exponent * expr.exponent.value
    return expr, ONE


def printer(to: str) -> Printer:
    require_format(to)
    if to in ("text", "json"):
        return own.CHECKING_PRINTER
    if to == "latex":
        from cmzv.notation.writing.latex import PRINTER

        return PRINTER
    return system(to).printer


def write(value: Value | Truncated, to: str, writer: Printer | None = None) -> str:
    """`writer` stands in for the format's usual printer."""
    writer = writer or printer(to)
    if to in ("form", "sage"):
        parts = [value] if isinstance(value, Value) else value.coefficients.values()
        _require_distinct_names({atom for part in parts for atom in part.atoms()}, to, writer)
    if isinstance(value, Truncated):
        return _series(value, to, writer)
    if to == "json":
        return _json(as_json(value, writer))
    return writer.value(_adapted(value, to))


def _require_distinct_names(atoms: set[Atom], to: str, writer: Printer) -> None:
    """There a name has one meaning, so the user's z3 cannot stand beside zeta(3)."""
    target = system(to)
    symbols = sorted(atom.name for atom in atoms if isinstance(atom, Symbol))
    for name in (name for name in symbols if target.knows(name) or name in target.functions):
        for expr in (atom_expression(atom) for atom in atoms if not isinstance(atom, Symbol)):
            if name not in free_names(expr) and re.search(rf"\b{name}\b", writer.expression(expr)):
                raise UnsupportedError(
                    f"{name} cannot be a symbol in {target.title} here; rename it"
                )


def _series(series: Truncated, to: str, writer: Printer) -> str:
    """By rising powers, each with its coefficient in brackets, and then the remainder."""
    coefficients, parameter, order = series
    powers = sorted((k, value) for k, value in coefficients.items() if value)
    if to == "json":
        return _json(
            {
                "text": _series(series, "text", writer),
                "parameter": parameter,
                "order": order,
                "coefficients": [{"power": k, **as_json(value, writer)} for k, value in powers],
            }
        )
    terms: list[str] = []
    for k, value in powers:
        value = _adapted(value, to)
        parts = writer.terms(value)
        if k and len(parts) == 1:
            parts = writer.terms(value * Value.of(Symbol(parameter), k))
        elif k:
            parts = [writer.times_power(joined(parts), Name(parameter), k)]
        terms += parts
    return f"{joined(terms)} + {_remainder(writer.expression(Name(parameter)), order + 1, to)}"


def as_json(value: Value, writer: Printer) -> dict[str, object]:
    """The text, and its terms: each a rational coefficient times a product of factors."""
    terms = [
        {
            "coefficient": str(coefficient),
            "factors": [writer.expression(factor) for factor in term_factors(unit, monomial)],
        }
        for _, coefficient, unit, monomial in ordered_terms(value)
    ]
    return {"text": writer.value(value), "terms": terms}


def _json(content: dict[str, object]) -> str:
    import json

    return json.dumps(content)


def _adapted(value: Value, to: str) -> Value:
    return system(to).adapt(value) if to in NOTATIONS else value


def _remainder(parameter: str, power: int, to: str) -> str:
    if to == "latex":
        return f"O({parameter})" if power == 1 else f"O({parameter}^{{{power}}})"
    template = "O({x}**{n})" if to == "text" else system(to).order
    if power == 1:
        template = re.sub(r"(\*\*|\^)\{n\}", "", template)
    return template.format(x=parameter, n=power if power >= 0 else f"({power})")
