"""A user's file: a list of results, which is written afresh, or a program, which is patched."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

from cmzv._errors import CmzvError, ParseError, UnsupportedError
from cmzv._notes import note
from cmzv.algebra.syntax.expression import Expr
from cmzv.notation.files.foreign import TranslatedFormulas
from cmzv.notation.files.formulas import Formulas, Job, Options, Solve
from cmzv.notation.files.keeping import KeptFormulas
from cmzv.notation.files.patching import Failure, Patcher, with_sign
from cmzv.notation.files.recognition import notation_of, source_in
from cmzv.notation.files.scope import Scope
from cmzv.notation.files.source import Edit
from cmzv.notation.files.statements import Statement, statements
from cmzv.notation.files.transcribing import Transcriber
from cmzv.notation.formats import read, require_format, require_notation
from cmzv.notation.reading.language import JOINT
from cmzv.notation.reading.parser import SIGNATURES
from cmzv.notation.systems import recognised, system

_UNRECOGNISED = "if this file is in another system's notation, name that with --from"


class Passage(NamedTuple):
    """A statement as it comes back, and the entries in it that failed, each with its line."""

    line: int
    text: str
    failures: list[tuple[int, Exception]]


class _Patched(NamedTuple):
    statement: Statement
    edits: list[Edit]
    failures: list[Failure]


class Document:
    """`name` is the file's, for its extension."""

    def __init__(self, text: str, notation: str | None = None, name: str = "") -> None:
        self._guessed = notation is None
        if notation is None:
            self.notation, self._source = notation_of(text, name)
        else:
            require_notation(notation)
            self.notation, self._source = notation, source_in(text, notation)
        self._language = self._source.language
        self._statements = list(statements(self._source))

    def __iter__(self) -> Iterator[Statement]:
        """The statements that hold a result."""
        return (s for s in self._statements if s.label or not self._is_empty_or_declares(s))

    def read(self, statement: Statement) -> Expr:
        """Strictly, as a single expression is."""
        self._require_no_equation(statement)
        text, notation = (
            self._source.formula(statement.body, statement.end),
            self._notation_of(statement),
        )
        return read(text, None if self._guessed and recognised(text) == notation else notation)

    def answers(self, solve: Solve, options: Options) -> Iterator[Passage]:
        """In the file's own notation, or in `to`. Verbatim passages join up to the whole file."""
        to, verbatim = options.to, options.verbatim
        if to is not None:
            require_format(to)
        same = to in (None, self.notation)
        if verbatim and not same:
            raise CmzvError(f"a verbatim answer is in the file's own notation, and not in {to}")
        scope = Scope(self._source, self._statements, self._is_program)
        job = Job(self._source, scope, solve, options, self._guessed, cache(note))
        made: dict[str, Formulas] = {}
        if verbatim or (same and self._is_program):
            made[self.notation] = self._formulas(job, self.notation, self.notation)
            patched = self._patched(Patcher(made[self.notation], self._language))
            yield from self._passages(patched, verbatim)
        else:
            yield from self._transcribed(job, to, made)
        if heads := sorted({head for formulas in made.values() for head in formulas.kept_heads}):
            shown = ", ".join(head[:40] for head in heads[:12]) + ", ..." * (len(heads) > 12)
            note(f"unknown functions were kept as they stand, as commuting factors: {shown}")

    @cached_property
    def _is_program(self) -> bool:
        if self.notation == "text":
            return False
        return bool(self._source.directives) or any(map(self._is_code, self._statements))

    def _is_code(self, statement: Statement) -> bool:
        language, bare = self._language, self._source.bare
        if statement.label:
            head = re.search(r"(\w+)([(\[])", statement.label)
            is_rule = head and system(self.notation).knows(*head.groups())
            if is_rule or re.search(language.code_in_labels, statement.label):
                return True
            if statement.wrapped == "flush" and not language.free_form and statement.sign != "->":
                return True
        elif self._is_command(statement):
            return True
        elif self.notation == "form" and bare.startswith("+", statement.start):
            return True  # a piece of a sum, for #include
        return language.looks_like_code(bare, statement.body, statement.end)

    def _is_command(self, statement: Statement) -> bool:
        return bool(re.compile(self._language.keywords).match(self._source.bare, statement.start))

    def _is_empty_or_declares(self, statement: Statement) -> bool:
        bare = self._source.bare
        declares = re.compile(self._language.declarations).match(bare, statement.start)
        return statement.start == statement.end or bool(declares)

    def _notation_of(self, statement: Statement) -> str:
        """In a list of results, each may be in a notation of its own."""
        if not self._guessed or self._is_program or len(self._statements) == 1:
            return self.notation
        found = recognised(self._source.bare[statement.body : statement.end])
        is_weak = found in ("text", "mathematica") and self.notation not in ("text", "mathematica")
        return self.notation if found is None or (is_weak and statement.terminator) else found

    def _formulas(self, job: Job, notation: str, to: str) -> Formulas:
        if notation == "text":
            return Formulas(job, to)
        return (
            KeptFormulas(job, notation) if to == notation else TranslatedFormulas(job, notation, to)
        )

    def _transcribed(
        self, job: Job, to: str | None, made: dict[str, Formulas]
    ) -> Iterator[Passage]:
        transcribers: dict[str, Transcriber] = {}
        conditional = self._conditional()
        for statement in self:
            notation = self._notation_of(statement)
            if notation not in made:
                made[notation] = self._formulas(job, notation, to or notation)
                language = self._language if notation == "text" else system(notation).language
                transcribers[notation] = Transcriber(made[notation], notation, language)
            transcriber = transcribers[notation]
            try:
                self._require_no_equation(statement)
                if not statement.label and self._is_command(statement):
                    raise UnsupportedError("only results can be translated, and not commands")
                if statement in conditional:
                    raise UnsupportedError("what the preprocessor chooses cannot be translated")
                if statement.label and statement.wrapped and notation == "mathematica":
                    self._tell_of_wrapping(statement)
                text = transcriber.statement(statement)
            except Exception as error:  # not even a fault of ours may cost the other answers
                transcriber.patcher.failures[statement.start] = error
                is_kept = to in (None, notation) and (statement.label or self._is_list(statement))
                text = self._source.without_comments(statement.start, statement.stop) * bool(
                    is_kept
                )
            yield Passage(statement.line, text, self._reported(transcriber.patcher.take_failures()))

    def _is_list(self, statement: Statement) -> bool:
        return self._source.bare[statement.start] in "[{"

    def _tell_of_wrapping(self, statement: Statement) -> None:
        note(
            f"line {statement.line}: {statement.label} is read on into a line that starts with a"
            " sign. Mathematica itself would end it there, unless it is put in brackets"
        )

    def _conditional(self) -> set[Statement]:
        """The statements that lie in, or across, a branch or a loop of FORM's preprocessor."""
        if not self._source.directives:
            return set()
        from cmzv.notation.files.form_programs import blocks

        found = zip(self._statements, blocks(self._source, self._statements), strict=True)
        return {
            statement
            for statement, inside in found
            if any(word != "procedure" for word, _ in inside)
            or self._source.has_directive(statement.start, statement.end)
        }

    def _require_no_equation(self, statement: Statement) -> None:
        head, *arguments = re.split(r"[(\[]", statement.label)
        if arguments and head in SIGNATURES and self._notation_of(statement) == "text":
            raise ParseError("an equation is not an expression; reduce the difference instead")

    def _patched(self, patcher: Patcher) -> Iterable[_Patched]:
        patched = (self._patch(patcher, statement) for statement in self._statements)
        if self.notation != "form" or not self._is_program:
            return patched
        from cmzv.notation.files.form_programs import declarations

        whole = list(patched)
        for k, edit in declarations(
            self._source, self._statements, [p.edits for p in whole]
        ).items():
            whole[k].edits.insert(0, edit)
        return whole

    def _patch(self, patcher: Patcher, statement: Statement) -> _Patched:
        start, end, edits = statement.start, statement.end, list[Edit]()
        try:
            if self.notation == "form" and self._is_program:
                from cmzv.notation.files.form_programs import statement_edits

                edits = statement_edits(self._source, patcher, statement)
            else:
                # A sum that goes on in the next line might not do so for its own system.
                whole = self._language.free_form or self.notation == "text" or not statement.wrapped
                edits = patcher.sequence(start, end, True, whole=whole)
        except Exception as error:
            patcher.failures[start] = error
        edits = with_sign(self._source, start, edits)
        return _Patched(statement, edits, patcher.take_failures())

    def _passages(self, patched: Iterable[_Patched], verbatim: bool) -> Iterator[Passage]:
        """Each is whole lines, so statements that share a line share a passage."""
        source, start, group = self._source, 0, list[_Patched]()
        following = [s.start for s in self._statements[1:]] + [len(source.text) + 1]
        for item, next_start in zip(patched, following, strict=False):
            group.append(item)
            if (end := source.line_end(item.statement.stop)) <= next_start:
                yield from self._passage(start, end, group, verbatim)
                start, group = end, []
        yield from self._passage(start, len(source.text), group, verbatim)

    def _passage(
        self, start: int, end: int, group: list[_Patched], verbatim: bool
    ) -> Iterator[Passage]:
        edits = [edit for item in group for edit in item.edits]
        if verbatim:
            text = self._source.verbatim(start, end, edits)
        else:
            text = self._source.without_comments(start, end, edits).rstrip()
            text = re.sub(r"\A\s*\n", "", text)
        if text:
            line = group[0].statement.line if group else self._source.line(start)
            yield Passage(line, text, self._reported([f for item in group for f in item.failures]))

    def _reported(self, failures: list[Failure]) -> list[tuple[int, Exception]]:
        return [(self._source.line(position), self._hinted(error)) for position, error in failures]

    def _hinted(self, error: Exception) -> Exception:
        is_unread = isinstance(error, ParseError) and "--from" not in str(error)
        if is_unread and self._guessed and self.notation == "text" and self._looks_foreign:
            return ParseError(f"{error}\n  {_UNRECOGNISED}")
        return error

    @cached_property
    def _looks_foreign(self) -> bool:
        bare = self._source.bare.replace(JOINT, "")
        return recognised(bare) != "text" or bool(re.search(r"[;{}]|:=", bare))
