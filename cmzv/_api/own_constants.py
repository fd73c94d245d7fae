"""What the argument `basis` may be."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cmzv._api.reading import Source, read_expression
from cmzv._errors import CmzvError
from cmzv.reduction.tables import Tables

if TYPE_CHECKING:
    from cmzv.reduction.user_basis import UserBasis

# A preset, a file, a mapping from names to expressions, or a list of expressions and definitions.
Basis = str | Path | Mapping[Any, Source] | Iterable[Source]


def user_basis(basis: Basis, tables: Tables, level: int = 1, proved: bool = False) -> UserBasis:
    from cmzv.reduction.user_basis import Entry, UserBasis

    if isinstance(basis, str | PathLike):
        return UserBasis(basis if isinstance(basis, str) else Path(basis), tables, level, proved)
    if not isinstance(basis, Iterable) or isinstance(basis, bytes):
        raise CmzvError("the basis must be a preset, a file, a dict or a list")
    pairs = basis.items() if isinstance(basis, Mapping) else map(_named, basis)
    entries = [
        Entry(f"entry {place}", str(name), partial(read_expression, source))
        for place, (name, source) in enumerate(pairs, 1)
    ]
    return UserBasis(entries, tables, level, proved)


def _named(entry: Source) -> tuple[Any, Source]:
    """From a pair, an equation, a line as in a file, or an expression that stands for itself."""
    if isinstance(entry, tuple) and len(entry) == 2:
        return entry
    if getattr(entry, "is_Equality", False):
        return entry.lhs, entry.rhs
    if isinstance(entry, str) and (line := re.fullmatch(r"\s*(\w+)\s*=(.*)", entry, re.S)):
        return line[1], line[2]
    return "", entry
