"""How the user's SymPy symbols and functions are written in each format."""

import re
from collections.abc import Iterable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from cmzv._api.sympy_objects.reading import from_sympy, symbols_in
from cmzv._errors import UnsupportedError
from cmzv._notes import note
from cmzv.algebra.syntax.expression import CONSTANT_NAMES, Expr, Name, substitute
from cmzv.notation.formats import printer
from cmzv.notation.writing.printer import Printer, is_kept, kept


def printer_for(objects: Iterable[Any], to: str) -> Printer:
    """Names such as m_{t} are LaTeX already. For other formats they are renamed, with a note."""
    usual, symbols = printer(to), symbols_in(objects)
    names: dict[str, Expr] = {}
    taken = {*symbols, *CONSTANT_NAMES}
    for name, symbol in sorted(symbols.items(), key=lambda item: (is_kept(item[0]), item[0])):
        if not is_kept(name) and name == symbol.name:
            continue
        if to == "latex":
            text = sympy.latex(symbol)
            is_simple = isinstance(symbol, sympy.Symbol | sympy.Indexed | AppliedUndef)
            names[name] = kept(
                usual.grouped(text) if not is_simple else f"{{{text}}}" if "^" in text else text
            )
        elif not is_kept(name):
            plain = re.sub(r"^(?=\d|$)", "x", re.sub(r"[\W_]", "", symbol.name))
            while plain in taken:
                plain += "x"
            taken.add(plain)
            names[name] = Name(plain)
            note(f"the symbol {symbol.name} is written as {plain}")
        elif to not in ("text", "json"):
            names[name] = kept(_applied(symbol, usual, names, to))
    return usual.renaming(names) if names else usual


def _applied(node: Any, usual: Printer, names: dict[str, Expr], to: str) -> str:
    if isinstance(node, sympy.Indexed):
        head, arguments = str(node.base), node.indices
    elif isinstance(node, AppliedUndef):
        head, arguments = type(node).__name__, node.args
    else:
        raise UnsupportedError(f"SymPy's {type(node).__name__} cannot be written in {to}")
    inner = {
        n: kept(_applied(x, usual, names, to))
        for n, x in symbols_in(arguments).items()
        if is_kept(n)
    }
    return usual.users_function(
        head, tuple(substitute(from_sympy(x), names | inner) for x in arguments)
    )
