"""What a file says of its own names, which to the reducer are all plain symbols."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

from cmzv.notation.files.source import SHALLOW_GROUP, Source
from cmzv.notation.files.statements import Statement
from cmzv.notation.reading.language import NEVER


class Scope:
    """In a list of results, only the labels are assigned. A program is searched throughout."""

    def __init__(self, source: Source, statements: Sequence[Statement], program: bool) -> None:
        language = source.language
        self.is_program = program
        # Bare expressions, as someone would type them.
        self.is_plain = not program and not any(
            s.label or s.terminator or source.bare.startswith(("{", "["), s.start)
            for s in statements
        )
        self._bare, self._language, self._statements = source.bare, language, statements
        self.words = re.compile(language.word).findall
        self._hiding: dict[str, set[str]] = {}

    @cached_property
    def defined(self) -> set[str]:
        """Names that mean what the file says, and not what the system's table does."""
        if self.is_program:
            return set(self._names(self._language.defines, self._bare))
        heads = "\n".join(self._bare[s.start : s.body] for s in self._statements if s.label)
        return set(self._names(self._language.defines, heads))

    @cached_property
    def parameters(self) -> set[str]:
        return set(self._names(self._language.parameters, self._bare if self.is_program else ""))

    @cached_property
    def sequences(self) -> set[str]:
        return set(self._names(self._language.sequences, self._bare if self.is_program else ""))

    @cached_property
    def ordered(self) -> re.Pattern[str]:
        """Finds the factors that do not commute."""
        names = "|".join(map(re.escape, sorted({*self._assigned, *self.parameters})))
        assigned = rf"(?<![\w$])(?:{names})(?!\w)" if names else NEVER
        return re.compile(self._language.ordered(self._bare, assigned))

    def hiding(self, variable: str) -> set[str]:
        """The variable, and the names whose values may depend on it."""
        if variable not in self._hiding:
            users: dict[str, set[str]] = {}
            for name, statements in self._assigned.items():
                for word in {w for s in statements for w in self.words(self._bare, s.start, s.end)}:
                    users.setdefault(word, set()).add(name)
            hiding, pending = {variable}, [variable]
            while pending:
                fresh = users.get(pending.pop(), set()) - hiding
                hiding |= fresh
                pending += fresh
            self._hiding[variable] = hiding
        return self._hiding[variable]

    def is_variable(self, name: str) -> bool:
        """Whether a program gives it values."""
        return self.is_program and (name in self._assigned or name in self.parameters)

    @cached_property
    def _assigned(self) -> dict[str, list[Statement]]:
        word = self._language.word
        targets = (
            rf"(?:({word})(?:\s*+{SHALLOW_GROUP})*+|[\[{{]([\w\s,]*+)[\]}}])\s*+[-+*/:]?=(?!=)"
        )
        assigned: dict[str, list[Statement]] = {}
        for statement in self._statements:
            end = statement.end if self.is_program else statement.body
            if (last := self._bare.rfind("=", statement.start, end)) >= 0:
                for name in set(self._names(targets, self._bare[statement.start : last + 2])):
                    assigned.setdefault(name, []).append(statement)
        return assigned

    def _names(self, pattern: str, text: str) -> Iterator[str]:
        for found in re.finditer(pattern, text, re.MULTILINE):
            yield from self.words(" ".join(filter(None, found.groups())))
