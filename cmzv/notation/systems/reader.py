"""Reads another system's formulas by its table."""

import re

from cmzv._errors import ParseError
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Name,
)
from cmzv.notation.reading.grammar import EULER, Misuse, Parser, exact_number, located
from cmzv.notation.reading.parser import SIGNATURES, checked_call, suggestion, symbol
from cmzv.notation.reading.patterns import instantiate, integer, match
from cmzv.notation.reading.ranges import without_reversed_ranges
from cmzv.notation.systems.conversions import READERS
from cmzv.notation.systems.definition import System, our_pattern


class Reader:
    """Reads one user's text, in as many statements as it has."""

    def __init__(self, system: System, text: str) -> None:
        self.system, self.rivals = system, system.rivals
        self.parser = Parser(system.syntax, self, self.number)
        self._text, self._occurs = text, dict[str, bool]()
        self.met: set[str] = set()  # the functions of ours that have been read so far

    def parse(self, text: str, first_line: int | None = None) -> Expr:
        for pattern, objection in self.system.objections.items():
            if found := re.search(pattern, text):
                raise ParseError(located(text, found.start(), objection, first_line))
        expr = self.parser.parse(text, first_line)
        if "Sum" in self.met and self.system.empty_when_reversed:
            return without_reversed_ranges(expr)
        return expr

    def occurs(self, pattern: str) -> bool:
        if pattern not in self._occurs:
            self._occurs[pattern] = re.search(pattern, self._text) is not None
        return self._occurs[pattern]

    def number(self, token: str) -> Expr:
        return exact_number(token)

    def name(self, word: str) -> Expr:
        for line in self.system.readings.get(self.system.unqualified(word), ()):
            if line.arrow == "??":
                raise Misuse(line.ours)
            if line.ours == "exp(1)":
                return EULER
            return instantiate(our_pattern(line.ours), {}, READERS)[0]
        if word == "π":
            return Name("pi")
        if word == "Infinity":
            return Name("oo")
        return self.system.read_name(word, self.occurs) or symbol(word)

    def call(self, head: str, bracket: str, arguments: tuple[Expr, ...], source: str) -> Expr:
        system, head = self.system, self.system.unqualified(head)
        lines = system.readings.get(head + bracket, [])
        rival = self.rivals.get(head)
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
        return system.read_call(head, arguments) or self.unknown(head, arguments)

    def _checked(self, expr: Expr) -> Expr:
        if isinstance(expr, Add) and expr.terms:  # SeriesData ends with its remainder
            self._checked(expr.terms[-1])
        if not isinstance(expr, Call) or expr.function not in SIGNATURES:
            return expr
        checked_call(expr.function, expr.arguments)
        self.met.add(expr.function)
        return expr

    def unknown(self, head: str, arguments: tuple[Expr, ...]) -> Expr:
        hint = suggestion(head, self.system.functions)
        raise Misuse(f"unknown function '{head[:40]}' in {self.system.title}{hint}")


def _readable(pattern: str) -> str:
    return re.sub(r"\b([a-z])\1(Reversed)?\b", r"\g<1>1,..", pattern)
