"""Reads another system's formulas by its table."""

import re

from cmzv._errors import ParseError, UnsupportedError
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Name,
    bound_names,
    walk,
)
from cmzv.notation.reading.grammar import EULER, Misuse, Parser, located
from cmzv.notation.reading.parser import SIGNATURES, checked_call, suggestion, symbol
from cmzv.notation.reading.patterns import instantiate, integer, match
from cmzv.notation.reading.ranges import without_reversed_ranges
from cmzv.notation.systems.conversions import READERS
from cmzv.notation.systems.definition import System, our_pattern


class Reader:
    """Reads one user's text, in as many statements as it has.

    With `keep_unknown`, a function that the table lacks is a symbol, named by its whole text.
    """

    def __init__(self, system: System, text: str, keep_unknown: bool = False) -> None:
        self._system, self._keep_unknown = system, keep_unknown
        self._parser = Parser(system.syntax, self)
        self._text, self._occurs = text, dict[str, bool]()
        self._has_sums = False
        self.kept: dict[str, str] = {}  # the head of each unknown function, by its text

    def parse(self, text: str, first_line: int | None = None) -> Expr:
        for pattern, objection in self._system.objections.items():
            if found := re.search(pattern, text):
                raise ParseError(located(text, found.start(), objection, first_line))
        expr = self._parser.parse(text, first_line)
        if self._has_sums and self._system.empty_when_reversed:
            return without_reversed_ranges(expr)
        return expr

    def occurs(self, pattern: str) -> bool:
        if pattern not in self._occurs:
            self._occurs[pattern] = re.search(pattern, self._text) is not None
        return self._occurs[pattern]

    def name(self, word: str) -> Expr:
        for line in self._system.readings.get(word, ()):
            if line.arrow == "??":
                raise Misuse(line.ours)
            if line.ours == "exp(1)":
                return EULER
            return instantiate(our_pattern(line.ours), {}, READERS)[0]
        if word == "π":
            return Name("pi")
        if word == "Infinity":
            return Name("oo")
        return self._system.read_name(word, self.occurs) or symbol(word)

    def call(self, head: str, bracket: str, arguments: tuple[Expr, ...], source: str) -> Expr:
        system = self._system
        lines = system.readings.get(head + bracket, [])
        rival = system.rivals.get(head)
        if rival and all(integer(x) is not None for x in arguments) and self.occurs(rival):
            raise Misuse(
                f"{source[:40]} is ambiguous: this text may leave out the argument of {head}"
            )
        for line in lines:
            pattern = system.pattern(line.theirs)
            assert isinstance(pattern, Call)
            if (found := match(pattern, Call(pattern.function, arguments))) is not None:
                if line.arrow == "??":
                    raise Misuse(line.ours)
                return self._checked(*instantiate(our_pattern(line.ours), found, READERS))
        if lines:
            forms = " or ".join(_readable(line.theirs) for line in lines if line.arrow != "??")
            raise Misuse(f"these are not the arguments of {head} in {system.title}; write {forms}")
        return system.read_call(head, arguments) or self._unknown(head, source)

    def _checked(self, expr: Expr) -> Expr:
        if not isinstance(expr, Call) or expr.function not in SIGNATURES:
            return expr
        checked_call(expr.function, expr.arguments)
        self._has_sums |= expr.function == "Sum"
        for variable in bound_names(expr) if self.kept else ():
            self.require_visible(variable, expr)
        return expr

    def require_visible(self, variable: str, expr: Expr) -> None:
        """An unknown function passes for a constant, so it must not depend on this variable."""
        spelt = self._system.write_name(Name(variable)) or variable
        mention = re.compile(rf"(?<![^\W\d])(?:{re.escape(variable)}|{re.escape(spelt)})(?!\w)")
        for name in {node.name for node in walk(expr) if isinstance(node, Name)}:
            if name in self.kept and mention.search(name):
                raise UnsupportedError(f"the unknown function {name[:60]} depends on {variable}")

    def _unknown(self, head: str, source: str) -> Expr:
        heads = [key[:-1] for key in self._system.readings if key[-1] in "(["]
        hint = suggestion(head, heads)
        misspelt = len(head) > 3 and hint and head.lower() not in map(str.lower, heads)
        if not self._keep_unknown or misspelt:
            raise Misuse(f"unknown function '{head[:40]}' in {self._system.title}{hint}")
        words = source.split()
        text = (" " if self._system.syntax.juxtaposition else "").join(words).replace(", ", ",")
        self.kept[text] = head
        return Name(text)


def _readable(pattern: str) -> str:
    return re.sub(r"\b([a-z])\1(Reversed)?\b", r"\g<1>1,..", pattern)
