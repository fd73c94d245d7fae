"""FORM's statements: where each has its formula, and where new names can be declared."""

import re
from collections.abc import Iterable, Iterator, Sequence

from cmzv._notes import note
from cmzv.notation.files.patching import Patcher
from cmzv.notation.files.source import Edit, Source
from cmzv.notation.files.statements import Statement
from cmzv.notation.reading.language import JOINT
from cmzv.notation.systems.form import DECLARATION, SYSTEM

Blocks = tuple[tuple[str, int], ...]  # the preprocessor's, each with the place where it opens

_OPTIONS = r"repeat|id|identify|idold|idnew|al|also|once|only|many|multi|select|all|disorder"
_MULTIPLY = re.compile(r"(?i)(?:^|\))\s*+mu(?:ltiply)?[\s,]++(?:(?:left|right)\s*+,)?")
_DIRECTIVE = re.compile(r"[ \t]*+\#[ \t]*+(\w*)")


def statement_edits(source: Source, patcher: Patcher, statement: Statement) -> list[Edit]:
    start, end = statement.start, statement.end
    (left, sign), *_ = source.pieces(start, end, "=")
    text = source.bare[left.start : left.end].replace(JOINT, "").strip()
    if sign:
        target = re.sub(rf"(?i)^(?:(?:{_OPTIONS})[\s,]++)*+", "", text)
        # Such a rule chooses the program's own constants. Against ours it might never stop.
        factors = re.split(r"\s*+(?:\*|\^\s*+[0-9]++)\s*+", target)
        is_relation = len(factors) > 1 and all(SYSTEM.knows(x) for x in factors if x)
        if is_relation or text.lower().startswith("transform"):
            return []
        return patcher.sequence(left.end + 1, end, True, target)
    if found := _MULTIPLY.search(source.bare[start:end]):
        return patcher.sequence(start + found.end(), end, False)
    if re.match(SYSTEM.language.keywords, text):
        return []
    return patcher.sequence(start, end, True, whole=False)


def blocks(source: Source, statements: Iterable[Statement]) -> Iterator[Blocks]:
    """For each statement, the procedures, branches and loops that it starts in."""
    directives, inside = source.directives[::-1], list[tuple[str, int]]()
    for statement in statements:
        while directives and directives[-1].start < statement.start:
            span = directives.pop()
            found = _DIRECTIVE.match(source.text, span.start)
            word = found[1].lower() if found else ""
            if word.startswith(("end", "else")) or word in ("case", "default"):
                del inside[-1:]
            if word.startswith(("if", "else")) or word in (
                "do",
                "procedure",
                "switch",
                "case",
                "default",
                "inside",
            ):
                inside.append((word, span.start))
        yield tuple(inside)


def declarations(
    source: Source, statements: Sequence[Statement], edits: Sequence[Sequence[Edit]]
) -> dict[int, Edit]:
    """For the names that these edits bring in, by the number of the statement that they precede.

    Declarations must come first in a module, so the only sure place is beside another.
    """
    present = set(re.findall(r"[A-Za-z]\w*+", source.bare.replace(JOINT, "")))
    present |= {
        word
        for span in source.directives
        for word in re.findall(r"\w+", source.text[span.start : span.end])
    }
    places: dict[Blocks, int] = {}
    needed: dict[int | None, dict[str, bool]] = {}
    for k, inside in enumerate(blocks(source, statements)):
        if DECLARATION.match(source.bare, statements[k].start):
            places.setdefault(inside, k)
        outer = (inside[:depth] for depth in range(len(inside) + 1))
        place = next((places[block] for block in outer if block in places), None)
        for edit in edits[k]:
            for name, bracket in re.findall(r"(?<![\w$])([A-Za-z]\w*+)(\(?)", edit.text):
                if name not in present and not name.endswith("_"):
                    needed.setdefault(place, {})[name] = bool(bracket)
    if undeclared := needed.pop(None, None):
        note(f"the answers use {', '.join(sorted(undeclared))}, which the program must declare")
    return {
        k: _declaration(source, statements[k].start, names)
        for k, names in needed.items()
        if k is not None
    }


def _declaration(source: Source, position: int, names: dict[str, bool]) -> Edit:
    """On a line of its own, if the one that it precedes is. A name is True for a function."""
    before = source.bare[source.bare.rfind("\n", 0, position) + 1 : position]
    gap = " " if before.strip() else "\r" * ("\r\n" in source.text) + "\n" + before
    kinds = {
        "Symbols": sorted(name for name in names if not names[name]),
        "CFunctions": sorted(name for name in names if names[name]),
    }
    text = "".join(f"{kind} {','.join(found)};{gap}" for kind, found in kinds.items() if found)
    return Edit(position, position, text)
