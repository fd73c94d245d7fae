"""Finds the formulas in a program, and says what to put in their places. The rest is not touched.

Between operators that bind more loosely than a sum stands an operand. If it is a formula, it is
reduced as a whole. If not, its terms are tried, line by line. In a term that is no formula each
value is replaced where it stands, which is right whatever surrounds it, and the brackets are
searched in the same way.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cmzv._errors import UnsupportedError
from cmzv.notation.files.formulas import Formulas
from cmzv.notation.files.keeping import KeptFormulas
from cmzv.notation.files.reading import NotAFormula
from cmzv.notation.files.source import SHALLOW_GROUP, Edit, Source, Span
from cmzv.notation.reading.language import JOINT, Language

_SIGN = r"[-+](?<![0-9.][eE][-+])"
_TIGHT = re.compile(rf"[^\W\d]\w*+(?:{SHALLOW_GROUP})?")


class Failure(NamedTuple):
    """An entry that stays as it was."""

    position: int
    error: Exception


class Patcher:
    """`expand`, throughout: the place is one for the series that the user may have asked for."""

    def __init__(self, formulas: Formulas, language: Language) -> None:
        self._formulas, self._language = formulas, language
        self._source = formulas.job.source
        self._separators = f"{language.assigns}|{language.breaks}"
        self._token = re.compile(rf"(?<![^\W\d])({language.word})|[(\[{{]")
        self.failures: dict[int, Exception] = {}
        self._patched: dict[Span, list[Edit]] = {}
        if isinstance(formulas, KeptFormulas):
            formulas.unknown_call = self._unknown_call

    def take_failures(self) -> list[Failure]:
        failures, self.failures, self._patched = self.failures, {}, {}
        return [Failure(*item) for item in sorted(failures.items())]

    def sequence(
        self, start: int, end: int, expand: bool, left: str = "", whole: bool = True
    ) -> list[Edit]:
        """`left` is what the first operand is assigned to. Unless `whole`, none is rearranged."""
        edits = []
        for span, separator in self._source.pieces(start, end, self._separators):
            if separator and re.fullmatch(self._language.assigns, separator):
                left = self._source.bare[span.start : span.end]
                continue
            found = [
                edit for part, _ in self._parts(span) for edit in self.operand(part, expand, whole)
            ]
            if not (left and found and self._is_circular(left, span, found)):
                edits += found
            left = ""
        return edits

    def operand(self, span: Span, expand: bool, whole: bool = True) -> list[Edit]:
        padded, span = span, self._source.stripped(*span)
        if not self._formulas.may_hold_value(span):
            return []
        if self.is_container(span):
            return self.inside(span, expand)
        options = self._formulas.job.options
        if options.verbatim and not (expand and options.series):  # the lines are to be kept
            whole = whole and self._is_on_one_line(span)
        edits = self._formula(padded, expand, alone=False) if whole else None
        return self.piecemeal(padded, expand) if edits is None else edits

    def _formula(self, padded: Span, expand: bool, alone: bool) -> list[Edit] | None:
        """None if it cannot be taken as a whole."""
        if self._source.has_directive(*padded):
            return None
        span = self._source.stripped(*padded)
        try:
            text = self._formulas.answer(span, always=False, expand=expand, alone=alone)
        except NotAFormula:
            return None
        except Exception as error:  # not even a fault of ours may cost the other entries
            self.failures[span.start] = error
            return []
        return self.inside(span, False, values=False) if text is None else [Edit(*span, text)]

    def _is_on_one_line(self, span: Span) -> bool:
        return all(self._source.bare.find(mark, *span) < 0 for mark in ("\n", JOINT))

    def piecemeal(self, span: Span, expand: bool) -> list[Edit]:
        """For an operand that is no formula."""
        job = self._formulas.job
        words = job.scope.words(self._source.bare, *span) if expand and job.options.series else []
        if job.options.series and job.scope.hiding(job.options.series).intersection(words):
            error = UnsupportedError(
                f"this is no plain formula, and has no series in {job.options.series}"
            )
            self.failures[span.start] = error
            return []
        lines: list[list[Span]] = []
        for term in self._terms(span):
            last = lines[-1][-1] if lines else None
            if not last or not self._is_on_one_line(self._source.stripped(last.start, term.end)):
                lines.append([])
            lines[-1].append(term)
        return [edit for terms in lines for edit in self._run(terms)]

    def _terms(self, span: Span) -> Iterator[Span]:
        """Each with its sign."""
        start = span.start
        for part, sign in self._source.pieces(*span, _SIGN):
            first, last = self._source.stripped(*part)
            if not sign or (first < last and re.match(r"[\w)\]}!]", self._source.bare[last - 1])):
                yield Span(start, part.end)
                start = part.end

    def _run(self, terms: list[Span]) -> list[Edit]:
        """Terms that share a line, or one that fills several."""
        padded = Span(terms[0].start, terms[-1].end)
        span = self._source.stripped(*padded)
        if not self._formulas.may_hold_value(span):
            return []
        keeps_lines = self._is_on_one_line(span) or not self._formulas.job.options.verbatim
        edits = self._formula(padded, False, alone=True) if keeps_lines else None
        if edits is not None:
            return with_sign(self._source, span.start, edits)
        if len(terms) > 1:
            return [edit for term in terms for edit in self._run([term])]
        return self.inside(span, False)

    def is_container(self, span: Span) -> bool:
        """Whether it is one list, or one call of an unknown function."""
        bare, found = self._source.bare, self._token.match(self._source.bare, *span)
        if found is None:
            return False
        if found[1] is None:
            is_list = found[0] != "(" and found[0] in self._language.nests
            return is_list and self._source.group_end(span.start, span.end) == span.end
        groups = self._source.groups(found.end(), span.end)
        return (
            bool(groups)
            and groups[-1].end == span.end
            and not self._formulas.knows(found[1], bare[groups[0].start], span.start)
        )

    def inside(self, span: Span, expand: bool, values: bool = True) -> list[Edit]:
        """Each value where it stands, unless not `values`, and whatever is in brackets."""
        edits, position = list[Edit](), span.start
        while found := self._token.search(self._source.bare, position, span.end):
            word, position = found[1] or "", found.end()
            if not word:
                closed = self._source.group_end(found.start(), span.end)
                groups = [Span(found.start(), closed)] if closed else []
            else:
                groups = self._source.groups(position, span.end)
            position = groups[-1].end if groups else position
            bracket = self._source.bare[groups[0].start] if groups else ""
            known = bool(word) and self._formulas.knows(word, bracket, found.start())
            if not values and (known or not word):
                position = found.end()  # only the unknown calls in it are of interest
                continue
            # A method, as in Multizeta(2).phi(), may need the very object.
            known = known and not re.match(r"\.[^\W\d]", self._source.bare[position : position + 2])
            edit = self._value(Span(found.start(), position)) if known and len(groups) < 2 else None
            edits += self._arguments(word, groups, expand) if edit is None else edit
        return edits

    def _value(self, span: Span) -> list[Edit] | None:
        """None if it cannot be taken as a whole."""
        edits = self._formula(span, False, alone=True)
        if not edits or edits[0][:2] != span:
            return edits
        text = edits[0].text
        beside = (
            self._source.bare[span.start - 1 : span.start]
            + self._source.bare[span.end : span.end + 1]
        )
        is_tight = _TIGHT.fullmatch(text) and not re.search(r"\w", beside)
        return [Edit(*span, text if is_tight else f"({text})")]

    def _arguments(self, word: str, groups: list[Span], expand: bool) -> list[Edit]:
        language, edits = self._language, list[Edit]()
        if re.fullmatch(language.held, word):
            return []
        for start, end in groups:
            if self._source.bare[start] in language.nests:
                if re.fullmatch(language.held_after_first, word):
                    first, _ = next(self._source.pieces(start + 1, end - 1, ","))
                    end = first.end + 1
                if self._formulas.may_hold_value(Span(start, end)):
                    edits += self.sequence(start + 1, end - 1, expand)
        return edits

    def _parts(self, span: Span) -> list[tuple[Span, str]]:
        condition = self._language.condition
        if condition and self._source.bare.find(condition, *span) >= 0:
            return list(self._source.pieces(*span, condition))
        return [(span, "")]

    def _unknown_call(self, span: Span) -> str:
        if span not in self._patched:
            holds = self._formulas.may_hold_value(span)
            self._patched[span] = self.inside(span, False) if holds else []
        return self._source.without_comments(*span, self._patched[span])

    def _is_circular(self, left: str, span: Span, edits: list[Edit]) -> bool:
        """Whether a rule would come to hold its own left side, and so never stop."""
        left = re.sub(rf"[\s{JOINT}]", "", left)
        if not any(left in edit.text.replace(" ", "") for edit in edits):
            return False
        mention = re.compile(rf"(?<!\w){re.escape(left)}(?!\w)").search
        return any(mention(edit.text.replace(" ", "")) for edit in edits) and not mention(
            "".join(self._source.formula(*span).split())
        )


def with_sign(source: Source, start: int, edits: list[Edit]) -> list[Edit]:
    """An answer for what starts with a sign gets one too, since it may continue a sum."""
    sign = re.match(r"[-+]( ?)", source.bare[start : start + 2])
    if not sign or not edits or edits[0].start != start:
        return edits
    text = edits[0].text
    signed = ("-" if text[0] == "-" else "+") + sign[1] + text.removeprefix("-")
    return [edits[0]._replace(text=signed), *edits[1:]]
