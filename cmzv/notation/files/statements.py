"""Splits a file's text into statements: one a line, unless the lines show that they go on.

A line goes on when it ends in an operator, when its brackets close on a later line, and when the
next begins with an operator. A line that begins with a minus sign is the one doubtful case; see
`_minus_continues`. A bad line never swallows the good ones after it.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cmzv.notation.files.source import Source
from cmzv.notation.reading.language import JOINT, Language

_NAME = r"(?:[^\W\d]|[$%]|\\\[\w+\])(?:[\w$`]|\\\[\w+\])*+"
_INDEX = r"(?:\[[\w\s,+\-\[\]{}/*^\\]{0,200}\]|\([\w\s,+\-/*^?]{0,200}\))"
_KEYWORD = r"(?i:(?:local|global|id|identify|fill|[lg])[ \t]++)"
_SIGN = r"(?P<sign>:?=(?![=!])|->)"
_LABEL = re.compile(
    rf"[\s{JOINT}]*+(?P<label>{_KEYWORD}?(?:{_NAME}|(?=\[)){_INDEX}?)[ \t]*+{_SIGN}"
)
_OPEN_ENDS = tuple("+-*/^,([{=>")
_OPEN_STARTS = tuple("+*/^,)]}")


class Statement(NamedTuple):
    """In the text, the label runs from `start`, and the expression from `body` to `end`."""

    line: int
    start: int
    body: int
    end: int
    label: str  # what it is assigned to
    sign: str  # =, := or ->
    terminator: str  # ; or :
    stop: int  # after the terminator
    wrapped: str  # "indented" or "flush", if it goes on in a line that starts with an operator


class _Piece(NamedTuple):
    """A line, or its part up to a terminator."""

    line: int
    start: int
    text: str
    end: str
    stop: int
    label: re.Match[str] | None


def statements(source: Source) -> Iterator[Statement]:
    language = source.language
    pieces = list(_pieces(source.bare, language.terminators))
    closers, runs = _closing_pieces(pieces, language.terminators_nest), _ends_of_runs(pieces)
    is_command, first = re.compile(rf"\s*+(?:{language.keywords})").match, 0
    while first < len(pieces):
        piece, terminator, wrapped = pieces[first], runs[first].terminator, ""
        if (
            terminator is not None
            and language.runs_to_terminator
            and (piece.label or is_command(piece.text))
            and closers[first] <= terminator
        ):
            last = terminator
        else:
            last, wrapped = _last_piece(pieces, first, closers, runs, language)
        yield _statement(source, piece, pieces[last], wrapped)
        first = last + 1


def _pieces(text: str, terminators: str) -> Iterator[_Piece]:
    separator, position = re.compile(f"([{terminators}])(?!=)"), 0
    for number, line in enumerate(text.split("\n"), 1):
        parts = separator.split(line) if any(mark in line for mark in terminators) else [line]
        for part, end in zip(parts[::2], [*parts[1::2], ""], strict=True):
            start, position = position, position + len(part) + 1
            trimmed = part.rstrip()
            if end or trimmed.strip(JOINT):
                label = _LABEL.match(part) if "=" in part or "->" in part else None
                yield _Piece(
                    number, start, trimmed, end, position if end else start + len(trimmed), label
                )


def _is_assignment(piece: _Piece) -> bool:
    return piece.label is not None and piece.label["sign"] != "->"


def _touch(piece: _Piece, following: _Piece) -> bool:
    """Whether an operator or a bracket stands at the break between them."""
    start = following.text.lstrip()[:1]
    return piece.text.endswith(_OPEN_ENDS) or start in (*_OPEN_STARTS, "-", "(", "[", "")


def _closing_pieces(pieces: list[_Piece], nested: bool) -> list[int]:
    """For each piece, the one that closes the brackets it leaves open; itself if there is none."""
    closers = list(range(len(pieces)))
    unclosed: list[tuple[int, int]] = []  # a piece, and the depth before it
    depth = 0
    for k, piece in enumerate(pieces):
        if k and not nested and (pieces[k - 1].end or not _touch(pieces[k - 1], piece)):
            unclosed.clear()
        change = sum(map(piece.text.count, "([{")) - sum(map(piece.text.count, ")]}"))
        if change > 0:
            unclosed.append((k, depth))
        depth += change
        while unclosed and unclosed[-1][1] >= depth:
            closers[unclosed.pop()[0]] = k
    return closers


class _Run(NamedTuple):
    """What follows a piece, for as long as the lines could belong together."""

    terminator: int | None  # the piece that ends with one, if no assignment comes first
    closed: bool  # a terminator ends the run
    has_plus: bool  # a line of the run begins with a plus sign


def _ends_of_runs(pieces: list[_Piece]) -> list[_Run]:
    runs = [_Run(None, False, False)] * len(pieces)
    for k in reversed(range(len(pieces))):
        if pieces[k].end:
            runs[k] = _Run(k, True, False)
        elif k + 1 < len(pieces) and not _is_assignment(following := pieces[k + 1]):
            later, start = runs[k + 1], following.text.lstrip()[:1]
            touching = _touch(pieces[k], following)
            has_plus = touching and following.line == pieces[k].line + 1
            has_plus = has_plus and (start == "+" or later.has_plus)
            runs[k] = _Run(later.terminator, touching and later.closed, has_plus)
    return runs


def _last_piece(
    pieces: list[_Piece], first: int, closers: list[int], runs: list[_Run], language: Language
) -> tuple[int, str]:
    """And how the statement is wrapped."""
    last, wrapped, has_operator = first, "", False
    while True:
        last = closers[last]
        piece = pieces[last]
        if piece.end or last + 1 == len(pieces) or _is_assignment(pieces[last + 1]):
            return last, wrapped
        following = pieces[last + 1]
        start = following.text.lstrip()[:1]
        adjacent = following.line == piece.line + 1 or bool(pieces[first].label)
        if re.search(rf"(?:{language.open_end})$", piece.text[-3:]):
            if not (adjacent or runs[last].closed or language.terminators_nest):
                return last, wrapped
            last += 1
            continue
        if piece.text.endswith(_OPEN_ENDS):
            goes_on = False
        elif start == "-":
            goes_on = runs[last].closed or (
                adjacent
                and (has_operator or _minus_continues(pieces[first], following, runs[last]))
            )
        else:
            goes_on = not start or (start in "+*/^" and (adjacent or runs[last].closed))
            has_operator = True
        if not goes_on:
            return last, wrapped
        if start and wrapped != "flush":
            wrapped = "flush" if following.text[0] == start else "indented"
        last += 1


def _minus_continues(first: _Piece, following: _Piece, run: _Run) -> bool:
    """`-zeta(3)` is an expression of its own, unless something shows that a sum was wrapped."""
    indent = [len(piece.text) - len(piece.text.lstrip()) for piece in (first, following)]
    return first.label is not None or indent[1] > indent[0] or run.has_plus


def _statement(source: Source, first: _Piece, last: _Piece, wrapped: str) -> Statement:
    end = last.stop - len(last.end)
    start = body = min(end, source.after_blanks(first.start))
    label = sign = ""
    if first.label:
        label, sign, body = (
            first.label["label"],
            first.label["sign"],
            first.start + first.label.end(),
        )
    return Statement(
        source.line(start), start, body, end, label, sign, last.end, last.stop, wrapped
    )
