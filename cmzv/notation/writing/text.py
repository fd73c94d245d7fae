"""The canonical printer of the project's own notation."""

from cmzv._errors import UnsupportedError
from cmzv.algebra.syntax.expression import Expr, Name, Num, children
from cmzv.algebra.values.value import Value
from cmzv.notation.reading.parser import SIGNATURES, SYNTAX, is_own_symbol
from cmzv.notation.writing.printer import Printer, is_kept

_REMEMBERED = 1 << 12
_passed: dict[int, Expr] = {}  # by identity: a long answer repeats its arguments


def _checked(expr: Expr) -> Expr:
    if isinstance(expr, Name) and not (is_own_symbol(expr.name) or is_kept(expr.name)):
        raise UnsupportedError(
            f"{expr.name} cannot be a symbol in cmzv's notation; rename it, or give --to"
        )
    if not isinstance(expr, Name | Num) and id(expr) not in _passed:
        for part in children(expr):
            _checked(part)
        if len(_passed) >= _REMEMBERED:
            _passed.clear()
        _passed[id(expr)] = expr
    return expr


PRINTER = Printer(SYNTAX)
# For answers, whose symbols may come from elsewhere.
CHECKING_PRINTER = Printer(SYNTAX, _checked, SIGNATURES)


def to_text(value: Value) -> str:
    """Equal values print alike in every run. The text reads back, here and in SymPy."""
    return PRINTER.value(value)
