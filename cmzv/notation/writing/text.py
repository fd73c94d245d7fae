"""The canonical printer of the project's own notation."""

from cmzv._errors import UnsupportedError
from cmzv.algebra.syntax.expression import Expr, Name, walk
from cmzv.algebra.values.value import Value
from cmzv.notation.reading.parser import SIGNATURES, SYNTAX, is_own_symbol
from cmzv.notation.writing.printer import Printer, is_kept


def _checked(expr: Expr) -> Expr:
    for node in walk(expr):
        if isinstance(node, Name) and not (is_own_symbol(node.name) or is_kept(node.name)):
            raise UnsupportedError(
                f"{node.name} cannot be a symbol in cmzv's notation; rename it, or give --to"
            )
    return expr


PRINTER = Printer(SYNTAX)
# For answers, whose symbols may come from elsewhere.
CHECKING_PRINTER = Printer(SYNTAX, _checked, SIGNATURES)


def to_text(value: Value) -> str:
    """Equal values print alike in every run. The text reads back, here and in SymPy."""
    return PRINTER.value(value)
