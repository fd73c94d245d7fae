"""What the rules of all functions share: checks of their arguments, and short ways to write."""

from collections.abc import Callable

from cmzv._errors import ParseError, UnsupportedError
from cmzv._limits import MAX_WEIGHT, require_at_most
from cmzv.algebra.syntax.expression import Call, Expr
from cmzv.series.expander import Expander, Rule


def arguments(node: Call, count: int) -> tuple[Expr, ...]:
    if len(node.arguments) != count:
        name = node.function.removeprefix("1/")
        raise ParseError(f"{name} takes {count} argument{'s' * (count > 1)}")
    return node.arguments


def whole_argument(expr: Expr, expander: Expander, what: str) -> int:
    number = expander.integer(expr)
    if number is None:
        raise UnsupportedError(f"{what} must be an integer, with no {expander.names} in it")
    require_at_most(what, abs(number), MAX_WEIGHT)
    return number


def rewritten(count: int, formula: Callable[..., Expr]) -> Rule:
    """The rule of a function of `count` arguments that equals a formula in other functions."""
    return lambda node, expander: expander.expand(formula(*arguments(node, count)))


def branch_point(what: str, expander: Expander) -> UnsupportedError:
    return UnsupportedError(
        f"{what} has no Laurent series in {expander.names}: there is a branch point at 0"
    )
