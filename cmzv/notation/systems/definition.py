"""A notation of another system, and the reading and writing that follow from its table.

A table has a spelling a line, theirs on the left and ours on the right, in the patterns of
`patterns.py`. The first line that fits is used.

    theirs <=> ours      is read and written
    theirs  => ours      is only read
    theirs <=  ours      is only written
    theirs  ?? message   is refused
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from cmzv._errors import ParseError, UnsupportedError
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Name,
    bound_names,
    children,
    walk,
    with_children,
)
from cmzv.algebra.values.value import Value
from cmzv.notation.reading.grammar import EULER, Misuse, Parser, Syntax, located
from cmzv.notation.reading.parser import SIGNATURES, SYNTAX, checked_call, suggestion, symbol
from cmzv.notation.reading.patterns import instantiate, integer, match
from cmzv.notation.reading.ranges import without_reversed_ranges
from cmzv.notation.systems.conversions import READERS, REWRITERS, SIMPLER
from cmzv.notation.writing.printer import Printer

Occurs = Callable[[str], bool]  # whether this regular expression occurs in the user's text


@dataclass(frozen=True)
class Line:
    theirs: str
    arrow: str
    ours: str


def _lines(table: str) -> list[Line]:
    texts = filter(None, map(str.strip, table.splitlines()))
    return [Line(*map(str.strip, re.split(r" (<=>|=>|<=|\?\?) ", x, maxsplit=1))) for x in texts]


_SIMPLER = _lines(SIMPLER)


@dataclass(frozen=True)
class System:
    title: str
    syntax: Syntax
    table: str
    order: str = "O({x}^{n})"  # the remainder of a series
    empty_when_reversed: bool = True  # a sum whose range runs backwards
    objections: Mapping[str, str] = field(default_factory=dict)  # to regular expressions
    customary: tuple[str, ...] = ()  # names in the table that a user's basis may define too
    # By function: what shows that a text writes it with indices alone, as in S[3] + S[-2,1].
    rivals: Mapping[str, str] = field(default_factory=dict)
    # For families of names, which a table cannot list.
    read_name: Callable[[str, Occurs], Expr | None] = lambda _word, _occurs: None
    write_name: Callable[[Expr], str | None] = lambda _expr: None
    read_call: Callable[[str, tuple[Expr, ...]], Expr | None] = lambda _head, _arguments: None
    # Another form of a value, for writing.
    adapt: Callable[[Value], Value] = lambda value: value

    @cached_property
    def printer(self) -> Printer:
        return Printer(self.syntax, self.translate)

    @cached_property
    def readings(self) -> dict[str, list[Line]]:
        """By their head: `Pi`, `Zeta[` or `polylog(`."""
        return _by_head((line.theirs, line) for line in _lines(self.table) if line.arrow != "<=")

    @cached_property
    def _writings(self) -> dict[str, list[Line]]:
        lines = [*_lines(self.table), *_SIMPLER]
        return _by_head((line.ours, line) for line in lines if line.arrow[0] == "<")

    @cached_property
    def pattern(self) -> Callable[[str], Expr]:
        """Parses the left of the table."""
        return _pattern_parser(self.syntax)

    def translate(self, expr: Expr) -> Expr:
        """A tree of ours in this system's words."""
        if name := self.write_name(expr):
            return Name(name)
        if not isinstance(expr, Call | Name):
            return with_children(expr, tuple(map(self.translate, children(expr))))
        head = expr.name if isinstance(expr, Name) else expr.function + "("
        for line in self._writings.get(head, ()):
            if (found := match(_our_pattern(line.ours), expr)) is None:
                continue
            if line.theirs.partition("(")[0] in REWRITERS or line in _SIMPLER:
                return self.translate(*instantiate(_our_pattern(line.theirs), found, REWRITERS))
            translated = {key: tuple(map(self.translate, run)) for key, run in found.items()}
            return instantiate(self.pattern(line.theirs), translated, {})[0]
        if isinstance(expr, Call):
            raise UnsupportedError(f"{self.title} has no spelling for this {expr.function}")
        kept = expr.name.endswith((")", "]"))  # a user's own function, read from this notation
        if not kept and (
            self._is_taken(expr.name) or not re.fullmatch(self.syntax.name, expr.name)
        ):
            raise UnsupportedError(f"{expr.name} cannot be a symbol in {self.title}; rename it")
        return expr

    def _is_taken(self, name: str) -> bool:
        return name in self.readings and name not in self.customary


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
            return instantiate(_our_pattern(line.ours), {}, READERS)[0]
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
                return self._checked(*instantiate(_our_pattern(line.ours), found, READERS))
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


class _Literal:
    """Leaves every word as it is. Where both brackets make calls, `f[x]` is a call of `f[]`."""

    def __init__(self, syntax: Syntax) -> None:
        self._usual = syntax.calls[0]

    def name(self, word: str) -> Expr:
        return Name(word)

    def call(self, head: str, bracket: str, arguments: tuple[Expr, ...], source: str) -> Expr:
        return Call(head if bracket == self._usual else head + "[]", arguments)


def _pattern_parser(syntax: Syntax) -> Callable[[str], Expr]:
    return cache(lambda text: Parser(syntax, _Literal(syntax)).parse(text))


_our_pattern = _pattern_parser(SYNTAX)


def _by_head(lines: Iterator[tuple[str, Line]]) -> dict[str, list[Line]]:
    grouped: dict[str, list[Line]] = {}
    for spelling, line in lines:
        grouped.setdefault(re.sub(r"(?<=[^\\][(\[]).*", "", spelling), []).append(line)
    return grouped


def _readable(pattern: str) -> str:
    return re.sub(r"\b([a-z])\1(Reversed)?\b", r"\g<1>1,..", pattern)
