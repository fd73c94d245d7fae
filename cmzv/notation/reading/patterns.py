"""Patterns over syntax trees, in which a system's table of spellings is written.

A single lower-case letter stands for one expression that is not a list. A doubled letter stands
for a run of arguments: `pp` for positive integers, `mm` for non-zero integers, `ww` for zeros and
ones, `qq` for expressions without calls, `ll` for lists, `vv` for names, and any other for
anything but lists. `ppReversed` is `pp` from right to left. A run may be empty only inside a list:
`S[3]` is no sum.
"""

import re
from collections.abc import Callable, Mapping

from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Items,
    Name,
    Num,
    children,
    walk,
    with_children,
)

Bindings = dict[str, tuple[Expr, ...]]

_VARIABLE = re.compile(r"[a-df-hj-z]|([a-np-z])\1(Reversed)?")  # not the constants e, i and oo


def integer(expr: Expr) -> int | None:
    return int(expr.value.p) if isinstance(expr, Num) and expr.value.q == 1 else None


_RUNS: dict[str, Callable[[Expr], bool]] = {
    "pp": lambda expr: (integer(expr) or 0) > 0,
    "mm": lambda expr: bool(integer(expr)),
    "ww": lambda expr: integer(expr) in (0, 1),
    "qq": lambda expr: not any(isinstance(node, Call | Items) for node in walk(expr)),
    "vv": lambda expr: isinstance(expr, Name),
    "ll": lambda expr: isinstance(expr, Items),
}


def _is_list(expr: Expr) -> bool:
    """FORM's stand-ins for a list count too."""
    return expr.function in ("R", "X") if isinstance(expr, Call) else isinstance(expr, Items)


def _is_single(expr: Expr) -> bool:
    """Neither a list nor a range."""
    return not _is_list(expr) and not (isinstance(expr, Call) and expr.function == "=")


def match(pattern: Expr, expr: Expr) -> Bindings | None:
    found: Bindings = {}
    if len(children(expr)) < len(children(pattern)) and not _is_list(expr):
        return None
    return found if _match_all((pattern,), (expr,), found) else None


def instantiate(
    template: Expr, found: Bindings, helpers: Mapping[str, Callable[..., Expr]]
) -> tuple[Expr, ...]:
    """The template with its variables filled in, and its calls of helpers carried out."""
    if variable := _variable(template):
        return found[variable[:2]][:: -1 if variable.endswith("Reversed") else 1]
    parts = tuple(x for part in children(template) for x in instantiate(part, found, helpers))
    if isinstance(template, Call) and template.function in helpers:
        return (helpers[template.function](*parts),)
    return (with_children(template, parts),)


def _variable(pattern: Expr) -> str:
    return pattern.name if isinstance(pattern, Name) and _VARIABLE.fullmatch(pattern.name) else ""


def _match_all(patterns: tuple[Expr, ...], exprs: tuple[Expr, ...], found: Bindings) -> bool:
    """At most one of the patterns is a run; it takes what the others leave."""
    position = 0
    for pattern in patterns:
        variable = _variable(pattern)
        count = len(exprs) - len(patterns) + 1 if len(variable) > 1 else 1
        taken = exprs[position : position + count]
        position += count
        if len(taken) != count:
            return False
        if variable:
            if not all(map(_RUNS.get(variable[:2], _is_single), taken)):
                return False
            found[variable[:2]] = taken[::-1] if variable.endswith("Reversed") else taken
        elif not (
            _same_head(pattern, taken[0])
            and _match_all(children(pattern), children(taken[0]), found)
        ):
            return False
    return position == len(exprs)


def _same_head(pattern: Expr, expr: Expr) -> bool:
    if isinstance(pattern, Call):
        return isinstance(expr, Call) and expr.function == pattern.function
    return pattern == expr if isinstance(pattern, Num | Name) else type(pattern) is type(expr)
