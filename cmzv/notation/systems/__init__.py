"""The notations of other systems, a module each. They are loaded on first use."""

import re
from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cmzv.notation.systems.definition import System

NOTATIONS = ("mathematica", "form", "maple", "pari", "ginac", "sage")  # those that are read

# Spellings that belong to one system only.
_TELLTALES = {
    "pari": r"\b(?:polylogmult|zetamult)\(",
    "maple": r"\b(?:Mpl|Hlog|MultiPolylog|GeneralizedPolylog)\(",
    "ginac": r"\b(?:Li|zeta|G|H)\(\s*\{",
    "form": r"\b[SHZG]\(R\(",
    "text": r"\b(?:zeta|mzv|[ZGH](?=\(\s*\[)|log|polylog|sqrt|exp|gamma|Sum|Integral)\(|ζ\(",
    "mathematica": r"\w\[",
}
_CALL = re.compile(r"\b\w++(?:\[|\((?:R\(|\s*+[\[{])?)")


def system(name: str) -> "System":
    found: System = import_module(f"{__name__}.{name}").SYSTEM
    return found


@lru_cache(maxsize=1)
def recognised(text: str) -> str | None:
    """The notation that a text gives away, if any. Ours is `text`."""
    calls = " ".join(set(_CALL.findall(text)))  # one pass over a long text
    return next((name for name, sign in _TELLTALES.items() if re.search(sign, calls)), None)


def systems_with(function: str) -> list[str]:
    return [name for name in NOTATIONS if function + "(" in system(name).readings]
