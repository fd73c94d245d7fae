"""SymPy's objects that hold expressions: matrices, equations and piecewise functions."""

from collections.abc import Callable
from typing import Any

import sympy

from cmzv._errors import UnsupportedError

# By format: around the whole, around a row, between the entries of a row, and between rows.
_MATRICES = {
    "text": ("Matrix([{}])", "[{}]", ", ", ", "),
    "json": ("[{}]", "[{}]", ", ", ", "),
    "mathematica": ("{{{}}}", "{{{}}}", ", ", ", "),
    "maple": ("Matrix([{}])", "[{}]", ", ", ", "),
    "pari": ("Mat([{}])", "{}", ", ", "; "),
    "ginac": ("[{}]", "[{}]", ", ", ", "),
    "sage": ("matrix([{}])", "[{}]", ", ", ", "),
    "maxima": ("matrix({})", "[{}]", ", ", ", "),
    "latex": (r"\left(\begin{{array}}{{{columns}}} {} \end{{array}}\right)", "{}", " & ", r" \\ "),
}
_EQUATIONS = {
    **dict.fromkeys(["mathematica", "pari", "ginac", "sage"], "{} == {}"),
    **dict.fromkeys(["maple", "maxima", "latex", "form"], "{} = {}"),
    "text": "Eq({}, {})",
    "json": '{{"left": {}, "right": {}}}',
}
_CONTAINERS = (
    *(sympy.MatrixBase, sympy.NDimArray, sympy.Tuple, sympy.Dict),
    *(sympy.Eq, sympy.Piecewise, sympy.logic.boolalg.BooleanAtom),
)


def is_container(source: Any) -> bool:
    return isinstance(source, _CONTAINERS)


def mapped(container: Any, answer: Callable[[Any], Any], to: str | None) -> Any:
    """With the answer for each expression. With `to` those are text, and so is the whole."""
    if isinstance(container, sympy.Tuple):
        entries = tuple(map(answer, container))
        return entries if to else sympy.Tuple(*entries)
    if isinstance(container, sympy.Dict):
        values = {key: answer(value) for key, value in container.items()}
        return values if to else sympy.Dict(values)
    if to is not None:
        return _text(container, answer, to)
    if isinstance(container, sympy.Eq):
        left, right = map(answer, container.args)
        # SymPy would decide an equation between numbers from their digits.
        return sympy.true if left == right else sympy.Eq(left, right, evaluate=False)
    if isinstance(container, sympy.Piecewise):
        return sympy.Piecewise(*((answer(value), case) for value, case in container.args))
    return container.applyfunc(answer) if hasattr(container, "applyfunc") else container


def with_pieces_answered(expression: Any, answer: Callable[[Any], Any]) -> Any:
    """A piecewise function inside an expression is a coefficient, but its pieces are reduced."""
    pieces = expression.atoms(sympy.Piecewise) if isinstance(expression, sympy.Expr) else ()
    return (
        expression.xreplace({p: mapped(p, answer, None) for p in pieces}) if pieces else expression
    )


def _text(container: Any, answer: Callable[[Any], str], to: str) -> str:
    if isinstance(container, sympy.Eq):
        return _EQUATIONS[to].format(*map(answer, container.args))
    if not isinstance(container, sympy.MatrixBase) or to not in _MATRICES:
        raise UnsupportedError(f"SymPy's {type(container).__name__} cannot be written in {to}")
    whole, row, between_entries, between_rows = _MATRICES[to]
    rows = (row.format(between_entries.join(map(answer, x))) for x in container.tolist())
    return whole.format(between_rows.join(rows), columns="c" * container.cols)
