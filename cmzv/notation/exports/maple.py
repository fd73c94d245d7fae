"""Maple: a table of periods, as HyperInt's loadPeriods reads it."""

from collections.abc import Iterator

from cmzv.algebra.syntax.expression import Call, Expr
from cmzv.notation.exports.listing import Listing, commented, listed, parts_by_name, separated
from cmzv.notation.exports.sheet import DIGITS, Sheet
from cmzv.notation.reading.patterns import integer

_CONVENTION = f"""
zeroOnePeriods[c1,..,cw] is HyperInt's Hlog(1,[c1,..,cw]), with the kernels dt/(t-ci) and
c1 outermost. It is Maple's own GeneralizedPolylog([c1,..,cw],1).
zeta[n1,..,nr] is HyperInt's: the sum over k1 < .. < kr, with the outermost index LAST, in which a
negative index alternates. Maple's own MultiZeta and MultiPolylog have the outermost index first.

Name this file *.mpl, since Maple takes *.m for its internal format. Then
  loadPeriods("FILE");           gives it to HyperInt; without HyperInt, use read "FILE";
  subs(cmzvGenerators, expr);    puts Maple's own functions for the generators
  subs(cmzvDecimals, expr);      puts {DIGITS} digits for them
"""


def write_maple(sheet: Sheet) -> Iterator[str]:
    reserved = ("zeta", "zeroOnePeriods", "table", "D", "O")
    listing = Listing(sheet, "maple", _spelling, zeta_two=sheet.level <= 2, reserved=reserved)
    constants, letters = listing.constants, ["0", *listing.roots()]
    yield from commented("#", sheet.title(), _CONVENTION)
    definitions = [f"{c.name} = {c.definition}" for c in constants if c.is_defined]
    yield listed("cmzvGenerators := [", definitions, "]:")
    yield listed("cmzvDecimals := [", [f"{c.name} = {c.decimal()}" for c in constants], "]:")
    yield "zeroOnePeriods := table(["
    yield from separated(
        f"  ({','.join(letters[j] for j in entry.letters)}) = {listing.value(entry)}"
        for entry in listing.entries()
    )
    yield "]):"


def _spelling(expr: Expr, name: str) -> str | None:
    if isinstance(expr, Call) and expr.function in ("zeta", "mzv"):
        indices = list(map(integer, reversed(expr.arguments)))
        if all(indices):
            return f"zeta[{','.join(map(str, indices))}]"
    return parts_by_name(expr, name)
