"""Splits a file's text into statements: one a line, unless the lines show that they go on.

A line goes on when it ends in an operator, when its brackets close on a later line, and when the
next begins with an operator. A line that begins with a minus sign is the one doubtful case; see
`_minus_continues`. A bad line never swallows the good ones after it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

_NAME = r"(?:[^\W\d]|[$%]|\\\[\w+\])(?:[\w$`]|\\\[\w+\])*+"
_INDEX = r"(?:\[[\w\s,+\-\[\]{}/*^\\]{0,200}\]|\([\w\s,+\-/*^?]{0,200}\))"
_KEYWORD = r"(?i:(?:local|global|id|identify|fill|[lg])[ \t]++)"
_LABEL = re.compile(
    rf"\s*+(?P<label>{_KEYWORD}?(?:{_NAME}|(?=\[)){_INDEX}?)[ \t]*+(?P<sign>:?=(?!=)|->)"
)
_OPEN_ENDS = tuple("+-*/^,([{=>")
_OPEN_STARTS = tuple("+*/^,)]}")


@dataclass(frozen=True)
class Statement:
    line: int
    text: str  # the expression alone
    label: str = ""  # what it is assigned to
    sign: str = ""  # =, := or ->
    end: str = ""  # ; or :


class _Piece(NamedTuple):
    """A line, or its part up to a terminator."""

    line: int
    text: str
    end: str
    label: re.Match[str] | None


def statements(text: str, terminators: str, loose: bool) -> Iterator[Statement]:
    """`loose`: a line break may stand for a product, as it does inside Mathematica's brackets."""
    pieces = list(_pieces(text, terminators))
    closers, ends = _closing_pieces(pieces, loose), _ends_of_runs(pieces)
    first = 0
    while first < len(pieces):
        last = ends[first].terminator if pieces[first].label and not loose else None
        last = _last_piece(pieces, first, closers, ends) if last is None else last
        yield _statement(pieces[first : last + 1])
        first = last + 1


def _pieces(text: str, terminators: str) -> Iterator[_Piece]:
    separator = re.compile(f"([{terminators}])(?!=)")
    for number, line in enumerate(text.split("\n"), 1):
        parts = separator.split(line) if any(mark in line for mark in terminators) else [line]
        for part, end in zip(parts[::2], [*parts[1::2], ""], strict=True):
            if end or (part and not part.isspace()):
                label = _LABEL.match(part) if "=" in part or "->" in part else None
                yield _Piece(number, part.rstrip(), end, label)


def _is_assignment(piece: _Piece) -> bool:
    return piece.label is not None and piece.label["sign"] != "->"


def _touch(piece: _Piece, following: _Piece) -> bool:
    """Whether an operator or a bracket stands at the break between them."""
    start = following.text.lstrip()[:1]
    return piece.text.endswith(_OPEN_ENDS) or start in (*_OPEN_STARTS, "-", "(", "[", "")


def _closing_pieces(pieces: list[_Piece], loose: bool) -> list[int]:
    """For each piece, the one that closes the brackets it leaves open; itself if there is none."""
    closers = list(range(len(pieces)))
    unclosed: list[tuple[int, int]] = []  # a piece, and the depth before it
    depth = 0
    for k, piece in enumerate(pieces):
        if k and (pieces[k - 1].end or not (loose or _touch(pieces[k - 1], piece))):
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


def _last_piece(pieces: list[_Piece], first: int, closers: list[int], runs: list[_Run]) -> int:
    last, wrapped = first, False
    while True:
        last = closers[last]
        piece = pieces[last]
        if piece.end or last + 1 == len(pieces) or _is_assignment(pieces[last + 1]):
            return last
        following = pieces[last + 1]
        start = following.text.lstrip()[:1]
        adjacent = following.line == piece.line + 1 or bool(pieces[first].label)
        if piece.text.endswith(_OPEN_ENDS):
            goes_on = piece.text[-1] in "+-*/^=>" and (adjacent or runs[last].closed)
        elif start == "-":
            goes_on = runs[last].closed or (
                adjacent and (wrapped or _minus_continues(pieces[first], following, runs[last]))
            )
        else:
            goes_on = not start or (start in "+*/^" and (adjacent or runs[last].closed))
            wrapped = True
        if not goes_on:
            return last
        last += 1


def _minus_continues(first: _Piece, following: _Piece, run: _Run) -> bool:
    """`-zeta(3)` is an expression of its own, unless something shows that a sum was wrapped."""
    indent = [len(piece.text) - len(piece.text.lstrip()) for piece in (first, following)]
    return first.label is not None or indent[1] > indent[0] or run.has_plus


def _statement(pieces: list[_Piece]) -> Statement:
    first, parts = pieces[0], []
    for previous, piece in zip([first, *pieces], pieces, strict=False):
        parts += ["\n" * (piece.line - previous.line), piece.text]
    text = "".join(parts)
    if first.label is None:
        return Statement(first.line, text, end=pieces[-1].end)
    label, sign = first.label["label"], first.label["sign"]
    return Statement(first.line, text[first.label.end() :], label, sign, pieces[-1].end)
