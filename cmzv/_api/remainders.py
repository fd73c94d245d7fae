"""Remainders inside an expression, as in exp(eps)*(1/eps + O(eps)).

Each O(eps**n) becomes eps**n times a symbol of its own. The series is known for as long as no such
symbol shows in it, since the remainder's later terms come later still.
"""

from collections.abc import Mapping

from cmzv._errors import CmzvError
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Mul,
    Name,
    Pow,
    children,
    num,
    walk,
    with_children,
)
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import split_order


def with_unknowns(expr: Expr, parameter: str) -> tuple[Expr, set[str]]:
    """The expression without its remainders, and the symbols that stand in them."""
    unknowns: set[str] = set()

    def replaced(node: Expr) -> Expr:
        if not _is_remainder(node.base if isinstance(node, Pow) else node):
            return with_children(node, tuple([replaced(part) for part in children(node)]))
        variable, known = split_order(node)[1] or ("", 0)
        if variable != parameter:
            raise CmzvError(f"the input is a series in {variable}, not in {parameter}")
        unknowns.add(name := f"O({len(unknowns)})")
        return Mul((Name(name), Pow(Name(parameter), num(known + 1))))

    return (replaced(expr) if any(map(_is_remainder, walk(expr))) else expr), unknowns


def require_known(coefficients: Mapping[int, Value], unknowns: set[str], parameter: str) -> None:
    for power in sorted(coefficients) if unknowns else ():
        if unknowns & symbols_in(coefficients[power]):
            raise CmzvError(f"the input is known only through order {power - 1} in {parameter}")


def _is_remainder(expr: Expr) -> bool:
    return isinstance(expr, Call) and expr.function == "O"
