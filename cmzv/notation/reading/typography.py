"""Turns a text as people save it into plain formulas: ASCII operators, no comments, whole lines.

Line numbers are kept throughout.
"""

import re
from functools import cache

from cmzv.notation.reading.grammar import Syntax

_PLAIN = {
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63"), "-"),
    **dict.fromkeys(map(ord, "\u00d7\u00b7\u22c5\u2217\u2219\u2062"), "*"),
    **dict.fromkeys(map(ord, "\u00f7\u2044\u2215"), "/"),
    **dict.fromkeys(map(ord, "\u2028\u2029\u0085"), "\n"),
    **dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"), ""),
    **dict.fromkeys(map(ord, "\U0001d70b\U0001d6d1"), "π"),
    **dict.fromkeys(map(ord, "\U0001d701\U0001d6c7"), "ζ"),
    **{0xFF00 + k: chr(0x20 + k) for k in range(1, 0x5F)},  # full-width forms
    ord("\uf522"): "→",  # Mathematica's own code for it
    ord("∞"): "Infinity",
}
_NAMED = {  # Mathematica's named characters that are plain operators or blanks
    **{"Rule": "->", "RuleDelayed": ":>", "Equal": "==", "Minus": "-", "Divide": "/"},
    **dict.fromkeys(["Times", "InvisibleTimes"], "*"),
    **dict.fromkeys(["InvisibleSpace", "NonBreakingSpace", "ThinSpace", "NoBreak"], " "),
}
_NAMED_CHARACTER = re.compile(rf"\\\[({'|'.join(_NAMED)})\]")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_COMMENT_MARKS = {"(*": re.compile(r"\(\*|\*\)"), "/*": re.compile(r"\*/")}  # only the first nest


def plain(text: str) -> str:
    """The text with ASCII operators and line ends."""
    if not text.isascii():
        text = text.translate(_PLAIN)
        text = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda found: f"^({found[0].translate(_RAISED)})", text)
    if "\\[" in text:
        text = _NAMED_CHARACTER.sub(lambda found: _NAMED[found[1]], text)
    return re.sub("\r\r?\n|\r", "\n", text) if "\r" in text else text


def plain_in_place(text: str, nothing: str) -> str:
    """As much of `plain` as leaves each character at its place. `nothing` stands for none."""
    if not text.isascii():
        text = text.translate({k: v or nothing for k, v in _PLAIN.items() if len(v) < 2})
    text = _NAMED_CHARACTER.sub(lambda found: _NAMED[found[1]].ljust(len(found[0])), text)
    return text.rstrip("\x1a\0").ljust(len(text))  # what old editors leave at the end


def formulas(text: str, syntax: Syntax) -> str:
    """A `plain` text without its comments, and with its continued lines joined."""
    text = _without_comments(text, syntax)
    return _joined(text) if "\\" in text else text


@cache
def _comment_start(syntax: Syntax) -> re.Pattern[str]:
    blocks = "".join("|" + re.escape(opening) for opening in syntax.block_comments)
    return re.compile(rf"(?P<line>(?:{syntax.line_comment})[^\n]*+){blocks}", re.MULTILINE)


def _without_comments(text: str, syntax: Syntax) -> str:
    search, pieces, position = _comment_start(syntax).search, [], 0
    while found := search(text, position):
        end = found.end() if found["line"] else end_of_block(text, found[0], found.end())
        if end is None:  # left in place, so that the parser points at it
            break
        pieces += [
            text[position : found.start()],
            " " + "\n" * text.count("\n", found.start(), end),
        ]
        position = end
    return "".join([*pieces, text[position:]])


def end_of_block(text: str, opening: str, start: int) -> int | None:
    depth = 1
    for mark in _COMMENT_MARKS[opening].finditer(text, start):
        depth += 1 if mark[0] == opening else -1
        if not depth:
            return mark.end()
    return None


def _joined(text: str) -> str:
    """A backslash may break a line anywhere, even inside a number, as FORM's and Mathematica's do.

    The line ends that are taken out come back after the joined line.
    """
    pieces, owed = [], 0
    for line in text.split("\n"):
        line = line.lstrip(" \t") if owed else line
        if (trimmed := line.rstrip(" \t")).endswith("\\"):
            pieces.append(trimmed[:-1])
            owed += 1
        else:
            pieces.append(line + "\n" * (owed + 1))
            owed = 0
    return "".join(pieces).removesuffix("\n")
