"""Writes a result afresh: its label, its lists and rules, and the answer to each formula."""

import json
import re

from cmzv._errors import CmzvError, ParseError, UnsupportedError
from cmzv.algebra.syntax.expression import CONSTANT_NAMES, Name
from cmzv.notation.files.foreign import TranslatedFormulas
from cmzv.notation.files.formulas import Formulas
from cmzv.notation.files.keeping import KeptFormulas
from cmzv.notation.files.patching import Patcher
from cmzv.notation.files.reading import NotAFormula, TranslatingReader
from cmzv.notation.files.source import Span
from cmzv.notation.files.statements import Statement
from cmzv.notation.reading.grammar import CLOSING
from cmzv.notation.reading.language import Language
from cmzv.notation.systems import system
from cmzv.notation.writing.printer import is_kept

_LISTS = {"mathematica": "{", "ginac": "{[", "form": "", "text": "[(", "sage": "[("}
_RULES = {"mathematica": "->", "maple": "=", "ginac": "==", "maxima": "=", "latex": r"\to"}
_ASSIGNMENTS = {
    **dict.fromkeys(["mathematica", "pari", "ginac"], "{} = {};"),
    **dict.fromkeys(["text", "sage", "latex"], "{} = {}"),
    "form": "Local {} = {};",
    "maple": "{} := {};",
    "maxima": "{} : {};",
}
# Where a call, such as f(1,2), can be assigned to.
_ENTRIES = {
    **{to: _ASSIGNMENTS[to] for to in ("mathematica", "maple", "text", "latex")},
    "form": "id {} = {};",
}


class Transcriber:
    def __init__(self, formulas: Formulas, notation: str, language: Language) -> None:
        self._formulas, self._notation, self._language = formulas, notation, language
        self._source, self._to = formulas.job.source, formulas.to
        self.patcher = Patcher(formulas, language)

    def statement(self, statement: Statement) -> str:
        """A bare expression that fails raises its refusal. Any other entry stays, as a failure."""
        span = self._source.stripped(statement.body, statement.end)
        bare = not statement.label and not self._is_list(span)
        body = self._entry(span, bare or self._to == "json")
        if self._to == "json":
            label = json.dumps(statement.label)
            return f'{{"name": {label}, "value": {body}}}' if statement.label else body
        if self._to == self._notation:
            label = f"{statement.label} {statement.sign} " if statement.label else ""
            return label + body + statement.terminator
        if not statement.label:
            return body
        return self._assignment(statement, body)

    def _assignment(self, statement: Statement, body: str) -> str:
        label = re.sub(r"^\w+[ \t]+(?=[\w\[$])", "", statement.label)  # FORM's keyword
        if isinstance(self._formulas, TranslatedFormulas):
            target = self._formulas.reader.parse_label(label)
        elif not label.isidentifier():  # our own notation reads no f(1,2), but Sage's does
            source = self._source.bare
            reader = TranslatingReader(system("sage"), source, self._formulas.printer, self._to)
            target = reader.parse_label(label)
        else:
            target = Name(label)
        forms = _ENTRIES if isinstance(target, Name) and is_kept(target.name) else _ASSIGNMENTS
        if not isinstance(target, Name) or target.name in CONSTANT_NAMES or self._to not in forms:
            raise UnsupportedError(
                f"the left side {label[:60]} cannot be assigned to in {self._to}"
            )
        return forms[self._to].format(self._formulas.printer.expression(target), body)

    def _entry(self, span: Span, strict: bool = False) -> str:
        span = self._source.stripped(*span)
        if self._notation != "text":
            (left, sign), *right = self._source.pieces(*span, self._language.assigns)
            if right:
                return self._rule(left, sign, Span(right[0][0].start, span.end))
        if self._is_list(span):
            return self._list(span)
        spelt_out = self._source.bare.startswith("List[", span.start)
        if spelt_out and self._source.group_end(span.start + 4, span.end) == span.end:
            return self._list(Span(span.start + 4, span.end))
        if isinstance(self._formulas, KeptFormulas) and self.patcher.is_container(span):
            return self._source.without_comments(*span, self.patcher.inside(span, True))
        try:
            return self._formulas.answer(span, always=True, expand=True) or ""
        except NotAFormula:
            return self._source.without_comments(*span, self.patcher.piecemeal(span, True))
        except Exception as error:
            if strict:
                raise
            text = self._unreduced(span, error)
            self.patcher.failures[span.start] = error
            return text

    def _unreduced(self, span: Span, error: Exception) -> str:
        if self._to == self._notation:
            return self._source.without_comments(*span)
        if self._to == "json":
            return "null"
        try:
            return self._formulas.printer.expression(self._formulas.read(span))
        except CmzvError:
            raise error from None

    def _rule(self, left: Span, sign: str, right: Span) -> str:
        left = self._source.stripped(*left)
        if self._to == self._notation:
            return f"{self._source.without_comments(*left)} {sign} {self._entry(right)}"
        assert isinstance(self._formulas, TranslatedFormulas)
        if self._to not in _RULES or sign not in ("->", ":>", "→", "=", "=="):
            raise UnsupportedError(f"an entry with {sign} cannot be written in {self._to}")
        key = self._formulas.reader.parse_label(self._source.formula(*left))
        if self._notation == "mathematica" and sign == "==" and self._to == "latex":
            return f"{self._formulas.printer.expression(key)} = {self._entry(right)}"
        return f"{self._formulas.printer.expression(key)} {_RULES[self._to]} {self._entry(right)}"

    def _is_list(self, span: Span) -> bool:
        start, end = span
        first = self._source.bare[start] if start < end else " "
        if (
            first not in _LISTS.get(self._notation, "[")
            or self._source.group_end(start, end) != end
        ):
            return False
        return first != "(" or next(self._source.pieces(start + 1, end - 1, ","))[1] == ","

    def _list(self, span: Span) -> str:
        if self._to == "form":
            raise UnsupportedError("FORM has no lists")
        opening = "{" if self._to in ("mathematica", "ginac") else "["
        if self._source.bare[span.start] == "[" and self._to == self._notation == "ginac":
            opening = "["  # a matrix of GiNaC's
        rows: list[list[str]] = [[]]
        for part, separator in self._source.pieces(span.start + 1, span.end - 1, "[,;]"):
            if self._source.after_blanks(part.start) < part.end:
                rows[-1].append(self._entry(part))
            elif separator:
                raise ParseError("a list has an empty entry")
            if separator == ";":
                rows.append([])
        lists = [opening + ", ".join(row) + CLOSING[opening] for row in rows]
        return lists[0] if len(rows) == 1 else opening + ", ".join(lists) + CLOSING[opening]
