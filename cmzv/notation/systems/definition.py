"""A notation of another system, and the writing that follows from its table.

A table has a spelling a line, theirs on the left and ours on the right, in the patterns of
`patterns.py`. The first line that fits is used.

    theirs <=> ours      is read and written
    theirs  => ours      is only read
    theirs <=  ours      is only written
    theirs  ?? message   is refused
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from cmzv._errors import UnsupportedError
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Name,
    children,
    with_children,
)
from cmzv.algebra.values.value import Value
from cmzv.notation.reading.grammar import Parser, Syntax
from cmzv.notation.reading.language import NEVER, Language
from cmzv.notation.reading.parser import SYNTAX
from cmzv.notation.reading.patterns import instantiate, match
from cmzv.notation.systems.conversions import REWRITERS, SIMPLER
from cmzv.notation.writing.printer import Printer, is_kept

TRIGONOMETRIC = "sin cos tan cot sec csc sinh cosh tanh coth sech csch"
Occurs = Callable[[str], bool]  # whether this regular expression occurs in the user's text


@dataclass(frozen=True)
class Line:
    theirs: str
    arrow: str
    ours: str


def table_lines(table: str) -> list[Line]:
    texts = filter(None, map(str.strip, table.splitlines()))
    return [Line(*map(str.strip, re.split(r" (<=>|=>|<=|\?\?) ", x, maxsplit=1))) for x in texts]


_SIMPLER = table_lines(SIMPLER)


@dataclass(frozen=True)
class System:
    title: str
    syntax: Syntax
    table: str
    language: Language = field(default_factory=Language)
    order: str = "O({x}^{n})"  # the remainder of a series
    empty_when_reversed: bool = True  # a sum whose range runs backwards
    objections: Mapping[str, str] = field(default_factory=dict)  # to regular expressions
    customary: tuple[str, ...] = ()  # names in the table that a user's basis may define too
    # By function: what shows that a text writes it with indices alone, as in S[3] + S[-2,1].
    rivals: Mapping[str, str] = field(default_factory=dict)
    divergent: tuple[str, ...] = ()  # constants that a file carries along as symbols
    no_values: tuple[str, ...] = ()  # refused names that cannot pass for symbols either
    contexts: str = NEVER  # prefixes that leave a name its meaning
    symbols: str | None = None  # the names that can be written, if fewer than are read
    reserved: Callable[[], Collection[str]] = tuple  # words of its own, besides the table's
    # For families of names, which a table cannot list.
    families: str = NEVER
    read_name: Callable[[str, Occurs], Expr | None] = lambda _word, _occurs: None
    write_name: Callable[[Expr], str | None] = lambda _expr: None
    read_call: Callable[[str, tuple[Expr, ...]], Expr | None] = lambda _head, _arguments: None
    # Another form of a value, for writing.
    adapt: Callable[[Value], Value] = lambda value: value

    @cached_property
    def printer(self) -> Printer:
        return Printer(self.syntax, self.translate, self.functions)

    @cached_property
    def readings(self) -> dict[str, list[Line]]:
        """By their head: `Pi`, `Zeta[` or `polylog(`."""
        return _by_head(
            (line.theirs, line) for line in table_lines(self.table) if line.arrow != "<="
        )

    @cached_property
    def functions(self) -> list[str]:
        return [key[:-1] for key in self.readings if key[-1] in "(["]

    def unqualified(self, word: str) -> str:
        return re.sub(self.contexts, "", word) if "`" in word else word

    def knows(self, word: str, bracket: str = "") -> bool:
        """Whether this name, or this function, has a meaning."""
        key = self.unqualified(word) + bracket
        return key in self.readings or bool(re.fullmatch(self.families, key))

    @cached_property
    def _writings(self) -> dict[str, list[Line]]:
        lines = [*table_lines(self.table), *_SIMPLER]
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
            if (found := match(our_pattern(line.ours), expr)) is None:
                continue
            if line.theirs.partition("(")[0] in REWRITERS or line in _SIMPLER:
                return self.translate(*instantiate(our_pattern(line.theirs), found, REWRITERS))
            translated = {key: tuple(map(self.translate, run)) for key, run in found.items()}
            return instantiate(self.pattern(line.theirs), translated, {})[0]
        if isinstance(expr, Call):
            raise UnsupportedError(f"{self.title} has no spelling for this {expr.function}")
        if not is_kept(expr.name) and not self._takes(expr.name):
            raise UnsupportedError(f"{expr.name} cannot be a symbol in {self.title}; rename it")
        return expr

    def _takes(self, name: str) -> bool:
        if (name in self.readings and name not in self.customary) or name in self._reserved:
            return False
        return bool(re.fullmatch(self.symbols or self.syntax.name, name))

    @cached_property
    def _reserved(self) -> frozenset[str]:
        return frozenset(self.reserved())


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


our_pattern = _pattern_parser(SYNTAX)


def _by_head(lines: Iterator[tuple[str, Line]]) -> dict[str, list[Line]]:
    grouped: dict[str, list[Line]] = {}
    for spelling, line in lines:
        grouped.setdefault(re.sub(r"(?<=[^\\][(\[]).*", "", spelling), []).append(line)
    return grouped


def same(names: str, brackets: str = "()") -> str:
    """Table lines for functions of one argument that a system spells as we do."""
    return "".join(f"\n{name}{brackets[0]}x{brackets[1]} <=> {name}(x)" for name in names.split())
