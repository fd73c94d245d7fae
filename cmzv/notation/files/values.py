"""Which calls in a formula are values, and so make it worth reducing."""

import re
from collections.abc import Iterator

from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Items,
    Name,
    children,
    free_names,
    walk,
    with_children,
)

BINDERS = frozenset({"Sum", "Integral", "coeff", "Derivative"})
# At symbols, these are plainer than any canonical form of theirs.
PLAINEST = frozenset(
    {"coth", "sech", "csch", "acoth", "asec", "acsc", "asech", "acsch"}
    | {"Abs", "sign", "Heaviside", "Max", "Min"}
)
_NOT_VALUES = PLAINEST | {"sqrt", "exp", "re", "im", "conjugate", "O", "Derivative"}
SPECIAL = PLAINEST | {
    *("hyper", "lerchphi", "dirichlet_eta", "loggamma"),
    *("appellf1", "appellf2", "appellf3", "appellf4"),
}
# These are values only at numbers. At symbols their canonical forms may have poles that they lack.
ELEMENTARY = re.compile(
    r"log|a?(?:sin|cos|tan|cot|sec|csc)h?|(?:log)?gamma|factorial|binomial|rf|beta"
)


def calls_in(expr: Expr, functions: frozenset[str] | set[str]) -> Iterator[Call]:
    nodes = walk(expr) if functions else ()
    return (node for node in nodes if isinstance(node, Call) and node.function in functions)


def values_in(expr: Expr) -> Iterator[Call]:
    calls = (x for x in walk(expr) if isinstance(x, Call) and x.function not in _NOT_VALUES)
    return (x for x in calls if not (ELEMENTARY.fullmatch(x.function) and free_names(x)))


def shape(expr: Expr) -> Expr:
    """A call, but for its symbolic arguments, which may be spelt in several ways."""
    if not isinstance(expr, Call):
        return expr

    def blanked(part: Expr) -> Expr:
        if isinstance(part, Items) or (isinstance(part, Call) and part.function in ("R", "X")):
            return with_children(part, tuple(map(blanked, children(part))))
        return Name("x") if free_names(part) else part

    return Call(expr.function, tuple(map(blanked, expr.arguments)))
