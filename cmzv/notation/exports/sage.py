"""Sage: a dictionary of symbolic expressions."""

from collections.abc import Iterator
from keyword import kwlist

from cmzv.algebra.syntax.expression import Expr
from cmzv.notation.exports.listing import Listing, commented, has_call, listed
from cmzv.notation.exports.sheet import DIGITS, Sheet

_LEVEL_ONE = """
cmzv_table[n1,..,nr] is Multizeta(n1,..,nr): the sum over 1 <= k1 < .. < kr of the product of
1/ki^ni, with the outermost index LAST. A single index is written cmzv_table[n,].
"""
_HIGHER_LEVELS = """
cmzv_table[(a1,..,ad), (j1,..,jd)] is Z([a1,..,ad],[b1,..,bd]) with bi = exp(2*pi*I*ji/{level}): the
sum over k1 > .. > kd >= 1 of the product of bi^ki/ki^ai, with the outermost index FIRST.
Sage has no such function; its Multizeta, which is of level 1, has the outermost index last.
"""
_USE = f"""
Name this file *.sage, and read it with load("FILE"). Then
  cmzv_generators            has the definitions, as text, of the generators that go by a name
  expr.subs(cmzv_decimals)   puts {DIGITS} digits for those generators
"""
_RESERVED = (*kwlist, "SR", "Integer", "RealNumber", "log", "zeta", "polylog", "sqrt", "sin")


def write_sage(sheet: Sheet) -> Iterator[str]:
    listing = Listing(sheet, "sage", _spelling, reserved=_RESERVED)
    named = [c for c in listing.constants if c.is_defined]
    keys = _LEVEL_ONE if sheet.level == 1 else _HIGHER_LEVELS.format(level=sheet.level)
    yield from commented("#", sheet.title(), keys, _USE)
    yield from (f'{c.name} = SR.var("{c.name}")' for c in named)
    yield listed("cmzv_generators = {", [f'{c.name}: "{c.definition}"' for c in named], "}")
    yield listed("cmzv_decimals = {", [f"{c.name}: {c.decimal()}" for c in named], "}")
    yield "cmzv_table = {}"
    for entry in listing.entries():
        key = entry.exponents[::-1] if sheet.level == 1 else (entry.exponents, entry.colours)
        yield f"cmzv_table[{key}] = SR({listing.value(entry, entry.z_sign)})"


def _spelling(expr: Expr, name: str) -> str | None:
    """A Multizeta is no symbolic expression, and a product of two is multiplied out."""
    return name if has_call(expr, "re", "im", "mzv", "Z", "G", "H") else None
