"""Which notation a file is in: its content says first, and its extension where that is unclear."""

import re
from pathlib import PurePath

from cmzv.notation.files.source import Source
from cmzv.notation.reading.language import Language
from cmzv.notation.reading.parser import SYNTAX
from cmzv.notation.systems import recognised, system

OWN_LANGUAGE = Language(strings="", applied="(", terminators_nest=False, runs_to_terminator=True)

_EXTENSIONS = {
    **dict.fromkeys([".m", ".wl", ".wls", ".mma"], "mathematica"),
    **dict.fromkeys([".frm", ".prc", ".h", ".hh", ".form"], "form"),
    **dict.fromkeys([".mpl", ".maple", ".mm"], "maple"),
    **dict.fromkeys([".ginsh", ".gin", ".ginac"], "ginac"),
    ".gp": "pari",
    ".sage": "sage",
}
# Statements that belong to one system only, at the start of a line.
_STATEMENTS = {
    "form": r"\#(?:procedure|endprocedure|call|enddo|include-)\b|\.(?:sort|end|store)\b"
    r"|T?FORM [0-9]|(?i:local|global|id|fill)[ \t]++[\w\[][^;=\n]*+="
    r"|(?i:symbols?|cfunctions?)[ \t]++\w[^;\n]*+;",
    "mathematica": r"<<[ \t]*+[\w\"]|(?:BeginPackage|Needs|Get)\[|\(\* ::",
    "maple": r"with\(\w+\)[:;]|end (?:proc|do|if)\b|\w++[ \t]*+:=[ \t]*+(?:proc|table|Matrix)\(",
}
_ANY_STATEMENT = re.compile(
    "\n[ \t]*+(?:" + "|".join(f"(?P<{name}>{x})" for name, x in _STATEMENTS.items()) + ")"
)
_SAMPLE = 1 << 18  # characters searched for what a file shows at once, if it shows it at all
_MATHEMATICA_CALL = re.compile(
    r"\b(?:Zeta|HPL|MZV|PolyLog|Log|Sqrt|Gamma|Sum|Integrate|SeriesData)\["
)


def source_in(text: str, notation: str) -> Source:
    if notation == "text":
        return Source(text, SYNTAX, OWN_LANGUAGE)
    return Source(text, system(notation).syntax, system(notation).language)


def notation_of(text: str, name: str) -> tuple[str, Source]:
    """Ours is `text`, which is also what a file is taken for when nothing gives it away."""
    hinted = _EXTENSIONS.get(PurePath(name).suffix.lower())
    start = _ANY_STATEMENT.search("\n" + text[:_SAMPLE].lstrip("\ufeff").replace("\r", "\n"))
    if start and start.lastgroup and (hinted in (None, start.lastgroup) or start["maple"]):
        return start.lastgroup, source_in(text, start.lastgroup)
    source = source_in(text, hinted or "text")
    found = _by_content(source.bare, hinted)
    if found == "text" and start and start.lastgroup:
        found = start.lastgroup
    return found, source if found == (hinted or "text") else source_in(text, found)


def _by_content(bare: str, hinted: str | None) -> str:
    sample = bare[:_SAMPLE]
    square, round_ = (len(re.findall(call, sample)) for call in (r"\w\[", r"\w\("))
    if hinted == "mathematica" and square > round_:
        return hinted
    found = recognised(bare)
    if found not in (None, "text", "mathematica"):
        return found or "text"
    # What is left is weak evidence: most systems have zeta(3), and several a[1].
    if found == "mathematica" and _MATHEMATICA_CALL.search(sample):
        return found
    if hinted == "form":  # .h is anyone's
        return hinted if found is None or ";" in sample else found
    if hinted not in (None, "mathematica"):
        return hinted or "text"
    if ":=" in sample and re.search(r"\b(?:Zeta\(|zeta\[)", sample):
        return "maple"
    if found is None and re.search(r"\bMultizeta\(", sample):
        return "sage"
    if found is None and "{" in sample and "->" in sample:
        return "mathematica"
    if found is None and "**" in sample:
        return "text"
    return found or hinted or "text"
