"""The canonical printer of the project's own notation."""

from cmzv._errors import UnsupportedError
from cmzv.algebra.syntax.expression import Expr, Name, walk
from cmzv.algebra.values.value import Value
from cmzv.notation.reading.parser import SYNTAX, is_own_symbol
from cmzv.notation.writing.printer import Printer


def _checked(expr: Expr) -> Expr:
    for node in walk(expr):
        if isinstance(node, Name) and not is_own_symbol(node.name):
            raise UnsupportedError(
                f"{node.name} cannot be a symbol in cmzv's notation; rename it, or give --to"
            )
    return expr


PRINTER = Printer(SYNTAX)
CHECKING_PRINTER = Printer(SYNTAX, _checked)  # for answers, whose symbols may come from elsewhere


def to_text(value: Value) -> str:
    """Equal values print alike in every run. The text reads back, here and in SymPy."""
    return PRINTER.value(value)
