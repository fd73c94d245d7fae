"""Reads a file's formulas. What has no meaning for us is kept, as a symbol named by its text."""

import re
from collections.abc import Callable, Collection

from cmzv._errors import ParseError
from cmzv._notes import note
from cmzv.algebra.syntax.expression import Call, Expr, Items, Name, free_names
from cmzv.notation.files.scope import Scope
from cmzv.notation.reading.grammar import PLACEHOLDER, Misuse, exact_number
from cmzv.notation.reading.parser import suggestion
from cmzv.notation.systems.definition import System
from cmzv.notation.systems.reader import Reader
from cmzv.notation.writing.printer import Printer, kept

# Functions that are values only when the argument in this place holds no symbol.
_INDICES = {"polylog": 0, "polygamma": 0, "H": 0, "Z": -2}


class NotAFormula(Exception):
    """The text must not be rearranged as a whole. Its parts may still be formulas."""


class FileReader(Reader):
    def __init__(self, system: System, text: str) -> None:
        super().__init__(system, text)
        self.heads: set[str] = set()  # of the functions that were kept
        self.symbols: Collection[str] = ()  # whatever the table says of them
        self._decimals: set[str] = set()

    def number(self, token: str) -> Expr:
        """A decimal is not exact, and stays a decimal."""
        if re.fullmatch(r"[0-9]+(?:\*\^[-+]?[0-9]+)?", token):
            return exact_number(token)
        name = kept(self._spelt_decimal(token))
        self._decimals.add(name.name)
        return name

    def name(self, word: str) -> Expr:
        return Name(word) if word in self.symbols else super().name(word)

    def _spelt_decimal(self, token: str) -> str:
        return token

    def _is_inexact(self, arguments: tuple[Expr, ...]) -> bool:
        return bool(self._decimals) and not self._decimals.isdisjoint(free_names(Items(arguments)))


class KeepingReader(FileReader):
    """For answers in the file's own notation. Unknown calls reach it as placeholders."""

    def __init__(
        self, system: System, text: str, scope: Scope, may_hold_value: Callable[[str], object]
    ) -> None:
        super().__init__(system, text)
        self._scope, self._may_hold_value = scope, may_hold_value
        self._placeholders: dict[str, str] = {}
        self._texts: dict[str, str] = {}
        self._told: set[str] = set()

    def placeholder(self, text: str) -> str:
        if text not in self._placeholders:
            token = self._placeholders[text] = PLACEHOLDER.format(len(self._placeholders))
            self._texts[token] = text
        return self._placeholders[text]

    def restored(self, text: str) -> str:
        return re.sub(PLACEHOLDER.format("[0-9]+"), lambda token: self._texts[token[0]], text)

    def name(self, word: str) -> Expr:
        if word in self._texts:
            return kept(self._texts[word])
        if word in self._scope.defined and self.system.knows(word):
            return kept(word)
        try:
            return super().name(word)
        except Misuse as objection:
            if word in self.system.no_values:
                raise
            if self.system.knows(word):
                self._tell(word, word, objection)
            return kept(word)

    def call(self, head: str, bracket: str, arguments: tuple[Expr, ...], source: str) -> Expr:
        try:
            expr = super().call(head, bracket, arguments, source)
            if isinstance(expr, Call) and expr.function in ("R", "X"):
                return expr
            if not self._is_inexact(arguments) and not _has_open_indices(expr):
                return expr
        except Misuse as objection:
            self._tell(head, source, objection)
        if self._may_hold_value(self.restored(source[len(head) :])):
            raise NotAFormula
        return kept(self.restored(compact(source, self.system)))

    def _tell(self, head: str, source: str, objection: Misuse) -> None:
        if head not in self._told:
            self._told.add(head)
            note(
                f"{' '.join(self.restored(source).split())[:60]} is kept as it stands: {objection}"
            )


class TranslatingReader(FileReader):
    """For answers in another notation. `target` spells what is kept."""

    def __init__(self, system: System, text: str, target: Printer, to: str) -> None:
        super().__init__(system, text)
        self._target, self._to = target, to
        self.functions_allowed = to not in ("text", "json")  # our notation has no such functions

    def _spelt_decimal(self, token: str) -> str:
        if self._to == "form":
            raise Misuse("FORM has no decimals")
        mantissa, _, exponent = (
            re.sub(r"`[0-9.`]*| ", "", token).replace("*^", "e").lower().partition("e")
        )
        whole, _, fraction = mantissa.partition(".")
        decimal = f"{whole or 0}.{fraction or 0}"
        if not exponent:
            return decimal
        template = {"mathematica": "{}*^{}", "latex": r"({} \cdot 10^{{{}}})"}.get(
            self._to, "{}e{}"
        )
        return template.format(decimal, int(exponent))

    def call(self, head: str, bracket: str, arguments: tuple[Expr, ...], source: str) -> Expr:
        expr = super().call(head, bracket, arguments, source)
        if isinstance(expr, Call) and expr.function in ("R", "X"):
            return expr
        if self._is_inexact(arguments) or _has_open_indices(expr):
            return kept(self._target.operand(expr))
        return expr

    def unknown(self, head: str, arguments: tuple[Expr, ...]) -> Expr:
        misspelt = len(head) > 3 and suggestion(head, self.system.functions)
        if not self.functions_allowed or misspelt:
            return super().unknown(head, arguments)
        self.heads.add(head)
        return kept(self._target.users_function(head, arguments))

    def parse_label(self, text: str) -> Expr:
        allowed, self.functions_allowed = self.functions_allowed, True
        heads = set(self.heads)
        try:
            return self.parse(text)
        except ParseError:
            raise ParseError(f"the left side {text.strip()[:60]} cannot be translated") from None
        finally:
            self.functions_allowed = allowed
            self.heads &= heads


def compact(text: str, system: System) -> str:
    """A call on one line, so that equal calls are equal texts."""
    text = re.sub(r"\\[ \t]*+\n[ \t]*+", "", text)
    parts = re.split(f"({system.language.strings})", text)
    blank = r"(?<=[,(\[{]) | (?=[,)\]}])" if system.syntax.juxtaposition else r"(?<!\w) | (?!\w)"
    parts[::2] = [re.sub(blank, "", re.sub(r"\s+", " ", part)) for part in parts[::2]]
    return "".join(parts)


def _has_open_indices(expr: Expr) -> bool:
    """PolyLog[n,x] is a template, and not a value."""
    if not isinstance(expr, Call):
        return False
    if expr.function == "mzv":
        return bool(free_names(expr))
    place = _INDICES.get(expr.function)
    return place is not None and bool(free_names(expr.arguments[place]))
