"""Reads the statements of a file, and gives them back answered."""

import re
from collections.abc import Callable, Iterator

from cmzv._errors import CmzvError, ParseError
from cmzv.algebra.syntax.expression import Call, Expr, Items
from cmzv.algebra.values.value import Value
from cmzv.notation.files.statements import Statement, statements
from cmzv.notation.formats import (
    Truncated,
    printer,
    require_format,
    require_notation,
    require_unambiguous,
    split_order,
    write,
)
from cmzv.notation.reading.grammar import CLOSING
from cmzv.notation.reading.parser import SIGNATURES, SYNTAX, own_parser
from cmzv.notation.reading.typography import formulas, plain
from cmzv.notation.systems import recognised, system, systems_with
from cmzv.notation.systems.reader import Reader
from cmzv.notation.writing.layout import in_zeta_two

Solve = Callable[[Expr], Value | Truncated]

_UNDECODED = "\ufffd"
# Statements of a FORM program that hold no expression.
_FORM_DECLARATION = re.compile(
    r"\s*(?:(?:s|symbols?|c?f|[cn]?functions?|v|vectors?|i|index|indices|c?tensors?|c?table"
    r"|auto(?:declare)?|format|b|brackets?|on|off)[ \t,]+[\w\[]|print\b)",
    re.IGNORECASE,
)
_NON_COMMUTING = re.compile(
    r"(?:^|;)\s*(?:auto\w*[\s,]+)?(?:n?f|n?fun\w*|nt\w*)[\s,]+([^;=]*)(?=;)",
    re.IGNORECASE | re.MULTILINE,
)


class Document:
    """A file of expressions or assignments. Each is answered in its own notation, or in `to`."""

    def __init__(
        self,
        text: str,
        notation: str | None = None,
        to: str | None = None,
        *,
        series: str | None = None,
    ) -> None:
        if notation is not None:
            require_notation(notation)
        if to is not None:
            require_format(to)
        text = plain(text)
        self._given, self._to, self._series = notation, to, series
        self.notation = notation or recognised(formulas(text, SYNTAX)) or "text"
        self.to = to or self.notation
        self._syntax = SYNTAX if self.notation == "text" else system(self.notation).syntax
        self._text = formulas(text, self._syntax)
        declared = " ".join(_NON_COMMUTING.findall(self._text)) if self.notation == "form" else ""
        names = "|".join(re.findall(r"[^\W\d]+", declared))
        self._ordered = re.compile(rf"\b(?:{names})") if names else None
        self._own = own_parser(systems_with)
        self._readers: dict[str, Reader] = {}

    def __iter__(self) -> Iterator[Statement]:
        terminators = ";:" if self.notation in ("maple", "ginac") else ";"
        for statement in statements(self._text, terminators, self._syntax.juxtaposition):
            declares = self.notation == "form" and _FORM_DECLARATION.match(statement.text)
            if statement.label or (statement.text.strip() and not declares):
                yield statement

    def read(self, statement: Statement) -> Expr:
        notation, text = self._notation_of(statement), statement.text
        if _UNDECODED in text:
            raise ParseError("this line is not UTF-8 or UTF-16; save the file in one of those")
        if notation == "text":
            if re.split(r"[(\[]", statement.label)[0] in SIGNATURES and statement.label[-1] in ")]":
                raise ParseError("an equation is not an expression; reduce the difference instead")
            return self._own.parse(text, statement.line)
        if notation == "form" and (ordered := self._ordered) and len(ordered.findall(text)) > 1:
            raise ParseError("this formula has functions that are declared not to commute")
        if self._given is None and notation == "mathematica":
            require_unambiguous(text, statement.line)
        return self._reader(notation).parse(text, statement.line)

    def answer(self, statement: Statement, solve: Solve) -> str:
        """The statement with its expression, or each entry of its list, replaced by the answer."""
        notation = self._notation_of(statement)
        to = self._to or notation
        body = self._solved(self.read(statement), solve, notation, to)
        if to == "json":
            import json

            label = json.dumps(statement.label)
            return f'{{"name": {label}, "value": {body}}}' if statement.label else body
        if to == notation:
            label = f"{statement.label} {statement.sign} " if statement.label else ""
            return label + body + statement.end
        if not statement.label:
            return body
        sign = {"maple": ":=", "maxima": ":"}.get(to, "=")
        end = "" if to in ("text", "sage", "latex") else ";"
        name = statement.label.split()[-1] if notation == "form" else statement.label
        return f"{'Local ' * (to == 'form')}{name} {sign} {body}{end}"

    def note(self) -> str | None:
        """Names the functions that were taken for the user's own."""
        heads = sorted({head for reader in self._readers.values() for head in reader.kept.values()})
        if not heads:
            return None
        shown = ", ".join(head[:40] for head in heads[:12]) + ", ..." * (len(heads) > 12)
        return f"unknown functions were kept as they stand, as commuting factors: {shown}"

    def _notation_of(self, statement: Statement) -> str:
        return self._given or recognised(statement.text) or self.notation

    def _reader(self, notation: str) -> Reader:
        if notation not in self._readers:
            keep_unknown = notation == self.notation == self.to
            self._readers[notation] = Reader(system(notation), self._text, keep_unknown)
        return self._readers[notation]

    def _solved(self, expr: Expr, solve: Solve, notation: str, to: str) -> str:
        if isinstance(expr, Items):
            opening = "{" if to in ("mathematica", "ginac") else "["
            entries = [self._solved(item, solve, notation, to) for item in expr.items]
            return opening + ", ".join(entries) + CLOSING[opening]
        if isinstance(expr, Call) and expr.function == "->":
            name, value = printer(to).expression(expr.arguments[0]), expr.arguments[1]
            if to != "mathematica":
                raise CmzvError("a rule can only be written back for Mathematica")
            return f"{name} -> {self._solved(value, solve, notation, to)}"
        reader = self._readers.get(notation)
        if reader and reader.kept:
            remainder = split_order(expr)[1]
            if parameter := self._series or (remainder and remainder[0]):
                reader.require_visible(parameter, expr)
        result = solve(expr)
        if reader and to == notation == "form" and reader.occurs(r"\bz[2468]\b"):
            result = _with_z2(result)
        return write(result, to)


def _with_z2(result: Value | Truncated) -> Value | Truncated:
    """A FORM file that writes z2 gets z2 back, not pi."""
    if isinstance(result, Value):
        return in_zeta_two(result)
    return result._replace(coefficients={k: in_zeta_two(c) for k, c in result.coefficients.items()})
