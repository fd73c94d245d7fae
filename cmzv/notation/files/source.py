"""A file's text, and beside it a bare copy of the same length in which only code is left.

In the bare copy, comments and the preprocessor's lines are blanks, strings are empty of meaning,
and typographic operators are plain. Everything is found there, and edited at the same place in
the original.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cmzv.notation.reading.grammar import Syntax
from cmzv.notation.reading.language import JOINT, Language
from cmzv.notation.reading.typography import end_of_block, plain, plain_in_place

_GAP = "\x03"  # where a comment was
_FLAT = r"[^()\[\]{}]++"
SHALLOW_GROUP = rf"[(\[{{](?:{_FLAT})?[)\]}}]"
for _ in range(4):
    SHALLOW_GROUP = rf"[(\[{{](?:{_FLAT}|{SHALLOW_GROUP})*+[)\]}}]"
_BRACKETS = re.compile(rf"{SHALLOW_GROUP}|[()\[\]{{}}]")
_BLANKS = re.compile(rf"[\s{JOINT}]*+")
_LINE_END = re.compile(r"\r\r?\n|\r")


class Span(NamedTuple):
    start: int
    end: int


class Edit(NamedTuple):
    start: int
    end: int
    text: str


class Source:
    def __init__(self, text: str, syntax: Syntax, language: Language) -> None:
        self.text, self._syntax, self.language = text, syntax, language
        self._lines = _LINE_END.sub(lambda end: "\n".rjust(len(end[0])), text)
        self._counted = (0, 1)  # a position and its line
        self._closers: dict[int, int | None] = {}
        self.comments: list[Span] = []
        self.directives: list[Span] = []
        # A byte-order mark must not hide a comment that has to stand in the first column.
        skipped = len(text) - len(text.lstrip("\ufeff"))
        code = "\n" * skipped + plain_in_place(self._lines[skipped:], JOINT)
        self.bare = "".join(self._masked(code, language))

    def _masked(self, code: str, language: Language) -> Iterator[str]:
        kinds = {
            "line": rf"(?:{language.comments_in(code) or self._syntax.line_comment})[^\n]*+",
            "block": "|".join(map(re.escape, self._syntax.block_comments)),
            "directive": language.directives,
            "string": language.strings,
            "joint": r"\\[ \t]*+\n[ \t]*+\*?",
            "disguised": "|".join(map(re.escape, language.disguises)),
        }
        # One search each is far quicker than one for all, in which nothing could be skipped.
        searches = {kind: re.compile(p, re.MULTILINE).search for kind, p in kinds.items() if p}
        ahead = {kind: found for kind, search in searches.items() if (found := search(code))}
        position = 0
        while ahead:
            kind, found = min(ahead.items(), key=lambda item: item[1].start())
            start, end = found.span()
            if kind == "block" and not (end := end_of_block(code, found[0], end) or 0):
                del ahead[kind]  # left in place, so that the parser points at it
                continue
            yield code[position:start]
            yield self._stand_in(kind, code[start:end], Span(start, end), language)
            position = end
            for passed in [other for other, at in ahead.items() if at.start() < end]:
                if following := searches[passed](code, end):
                    ahead[passed] = following
                else:
                    del ahead[passed]
        yield code[position:]

    def _stand_in(self, kind: str, token: str, span: Span, language: Language) -> str:
        if kind == "string":
            return '"' * len(token)
        if kind == "joint":
            return ("*" if token[-1] == "*" else "").rjust(len(token), JOINT)
        if kind == "disguised":
            return language.disguises[token]
        (self.directives if kind == "directive" else self.comments).append(span)
        return "\n".join(" " * len(line) for line in token.split("\n"))

    def line(self, position: int) -> int:
        known, line = self._counted
        line += self._lines.count("\n", known, position) - self._lines.count("\n", position, known)
        self._counted = position, line
        return line

    def line_end(self, position: int) -> int:
        """After the next line break that is not inside a comment."""
        while (end := self.bare.find("\n", position)) >= 0:
            k = bisect_left(self.comments, (end,))
            if not k or self.comments[k - 1].end <= end:
                return end + 1
            position = self.comments[k - 1].end
        return len(self.bare)

    def stripped(self, start: int, end: int) -> Span:
        start = min(end, self.after_blanks(start))
        while end > start and (self.bare[end - 1].isspace() or self.bare[end - 1] == JOINT):
            end -= 1
        return Span(start, end)

    def after_blanks(self, position: int) -> int:
        found = _BLANKS.match(self.bare, position)
        return found.end() if found else position

    def group_end(self, opening: int, limit: int) -> int | None:
        """The position after the partner of the bracket at `opening`, if that is within `limit`."""
        if opening not in self._closers:
            unclosed = []
            for found in _BRACKETS.finditer(self.bare, opening):
                if found.end() - found.start() == 1:
                    if found[0] in "([{":
                        unclosed.append(found.start())
                    else:
                        self._closers[unclosed.pop()] = found.end()
                if not unclosed:
                    return found.end() if found.end() <= limit else None
            self._closers.update(dict.fromkeys(unclosed))
        end = self._closers[opening]
        return end if end is not None and end <= limit else None

    def groups(self, position: int, limit: int) -> list[Span]:
        """The brackets that follow a name, as in f[a][b]."""
        groups = []
        while (opening := self.after_blanks(position)) < limit:
            if self.bare[opening] not in self.language.applied:
                break
            if (closed := self.group_end(opening, limit)) is None:
                break
            groups.append(Span(opening, position := closed))
        return groups

    def pieces(self, start: int, end: int, separators: str) -> Iterator[tuple[Span, str]]:
        """The parts between separators outside brackets, each with the one that follows it."""
        search, position = re.compile(rf"({separators})|[(\[{{]").search, start
        while found := search(self.bare, position, end):
            position = found.end()
            if found[1] is None:
                position = self.group_end(found.start(), end) or position
            else:
                yield Span(start, found.start()), found[1]
                start = position
        yield Span(start, end), ""

    def formula(self, start: int, end: int) -> str:
        """For the parser."""
        return plain(self.bare[start:end].replace(JOINT, ""))

    def has_directive(self, start: int, end: int) -> bool:
        return bool(_within(self.directives, start, end))

    def verbatim(self, start: int, end: int, edits: Sequence[Edit]) -> str:
        """The original with these edits. Comments in a part that is replaced come after it."""
        return self._edited(start, end, [self._with_comments(edit) for edit in edits])

    def without_comments(self, start: int, end: int, edits: Sequence[Edit] = ()) -> str:
        gaps = [
            Edit(a, b, f"{_GAP}\n{_GAP}" if "\n" in self.bare[a:b] else _GAP)
            for a, b in _within(self.comments, start, end)
        ]
        text = _LINE_END.sub("\n", self._edited(start, end, sorted([*edits, *gaps])))
        if gaps:
            text = re.sub(rf"(?m)^[ \t]*+{_GAP}[ \t{_GAP}]*+(?:\n|\Z)", "", text)
            text = re.sub(rf"(?m)(?<![ \t])[ \t]*+{_GAP}[ \t{_GAP}]*+$", "", text)
            text = re.sub(rf"(?<![ \t])[ \t]*+{_GAP}[ \t{_GAP}]*+", " ", text)
        # Bytes that are not UTF-8 can only be in a string, and are most likely Latin-1.
        text = re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), text)
        return text.lstrip("\ufeff").rstrip("\x1a\0")

    def _edited(self, start: int, end: int, edits: Sequence[Edit]) -> str:
        parts = []
        for edit in edits:
            if edit.start >= start:  # otherwise it lies inside the one before
                parts += [self.text[start : edit.start], edit.text]
                start = edit.end
        return "".join([*parts, self.text[start:end]])

    def _with_comments(self, edit: Edit) -> Edit:
        parts = [edit.text]
        for start, end in _within(self.comments, edit.start, edit.end):
            comment = self.text[start:end].rstrip("\r")
            if comment.startswith(self._syntax.block_comments):
                parts.append(" " + comment)
            else:
                newline = "\r\n" if self.text[end - 1] == "\r" else self.text[end]
                parts += [newline * (parts[-1] != newline) + comment, newline]
        return edit._replace(text="".join(parts))


def _within(spans: list[Span], start: int, end: int) -> list[Span]:
    return spans[bisect_left(spans, (start,)) : bisect_left(spans, (end,))]
