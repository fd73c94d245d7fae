"""FORM: a sparse table for each weight, and a procedure that leads G, H and Z to them."""

import re
from collections.abc import Iterator

from cmzv.algebra.syntax.expression import Expr, Name
from cmzv.notation.exports.listing import (
    Constant,
    Listing,
    as_fraction,
    commented,
    has_call,
    wrapped,
)
from cmzv.notation.exports.sheet import DIGITS, Sheet

_CONVENTION = f"""
G(R(c1,..,cw),x) has the kernels dt/(t-ci), with c1 outermost.
H(R(m1,..),x) is the harmonic polylogarithm of harmpol, compressed or not.
Z(R(a1,..,ad),X(b1,..,bd),inf) is the sum over k1 > .. > kd >= 1 of the product of bi^ki/ki^ai.

Put #include- FILE among the declarations. Then
  #call cmzv             rewrites each convergent G and H at 1, and each Z, that is in the tables
  #call cmzvGenerators   puts the definitions for the generators that go by a name
  #call cmzvDecimals     puts fractions for the generators, right to {DIGITS} digits
Values inside the argument of another function need an Argument environment.
"""
_DATA_MINE_KEYS = "{table}W(word) is H(R(word),1) of weight W, with the keys of the MZV Data Mine."
_OWN_KEYS = """
{table}W(j1,..,jW) is G(R(c1,..,cW),1) of weight W, where c is 0 for j = 0,
and otherwise exp(2*pi_*i_*(j-1)/{level}).
"""
_FUNCTIONS = ("G", "H", "Z", "R", "X", "Li", "Re", "Im", "exp", "zeta")


def write_form(sheet: Sheet) -> Iterator[str]:
    level = sheet.level
    table = {1: "mzv", 2: "alt"}.get(level, f"cmzv{level}w")
    tables = [f"{table}{block.weight}" for block in sheet.blocks]
    reserved = (*_FUNCTIONS, "inf", *tables)
    listing = Listing(sheet, "form", _spelling, zeta_two=level <= 2, reserved=reserved)
    constants = listing.constants
    keys = (_DATA_MINE_KEYS if level <= 2 else _OWN_KEYS).format(table=table, level=level)
    yield from commented("*", sheet.title(), keys, _CONVENTION)
    yield f"CFunctions {','.join(_FUNCTIONS)},cmzvWord,cmzvSum;"
    symbols = dict.fromkeys(["inf", *_symbols(constants), "cmzvx", "cmzvy", "cmzvn", "cmzvEnd"])
    yield f"Symbols {','.join(symbols)},cmzv1,...,cmzv{sheet.weight + 1};"
    yield from (f"CTable,sparse,{name}({w});" for w, name in enumerate(tables, 1))
    yield from _procedure("cmzv", _reduction(listing, tables))
    definitions = [c for c in constants if c.is_defined]
    yield from _procedure(
        "cmzvGenerators", _substitutions({c.name: c.definition for c in definitions})
    )
    decimals = {c.name: c.decimal("i_", as_fraction) for c in constants}
    yield from _procedure("cmzvDecimals", _substitutions(decimals))
    letters = _keys(level)
    for entry in listing.entries():
        sign = (-1) ** entry.letters.count(1) if level <= 2 else 1
        key = ",".join(letters[j] for j in entry.letters)
        yield f"Fill {table}{len(entry.letters)}({key}) = {wrapped(listing.terms(entry, sign))};"


def _spelling(expr: Expr, name: str) -> str | None:
    """Symbols are far quicker than functions in FORM."""
    return None if isinstance(expr, Name) or (has_call(expr, "zeta") and name[0] == "z") else name


def _symbols(constants: list[Constant]) -> Iterator[str]:
    for constant in constants:
        for word in re.findall(r"[A-Za-z]\w*+(?!\()", f"{constant.name} {constant.definition}"):
            if not word.endswith("_"):
                yield word


def _keys(level: int) -> list[str]:
    return ["0", "1", "-1"] if level <= 2 else list(map(str, range(level + 1)))


def _procedure(name: str, statements: list[str]) -> list[str]:
    return [f"#procedure {name}", *(f"  {line}" for line in statements), "#endprocedure"]


def _substitutions(values: dict[str, str]) -> list[str]:
    """All at once, since one name may be in the definition of another with another meaning."""
    return [f"{'al' if k else 'id'} {name} = {x};" for k, (name, x) in enumerate(values.items())]


def _reduction(listing: Listing, tables: list[str]) -> list[str]:
    """cmzvWord(original, sign, letters done, cmzvEnd, letters to do) is on its way to a table.

    The letters done are 0 and j, as in the tables above level 2. What does not arrive is put back.
    """
    level, roots, top = listing.level, listing.roots(), len(tables)
    signs = {"1": 1, "-1": level // 2 + 1} if level % 2 == 0 else {"1": 1}
    word, total = "cmzvWord(cmzvx?,cmzvy?,?a,cmzvEnd", "cmzvSum(cmzvx?,cmzvy?,cmzvn?,?a,cmzvEnd"
    lines = [
        f"id {c.definition} = {c.name};"
        for c in listing.constants
        if c.is_defined and not c.is_users and c.definition.endswith(")")
    ]
    lines += [
        "id H(R(?a),1) = cmzvWord(H(R(?a),1),1,cmzvEnd,?a);",
        "repeat;",
        f"  id {word},0,?b) = cmzvWord(cmzvx,cmzvy,?a,0,cmzvEnd,?b);",
    ]
    for m in range(1, top + 1):
        for sign, j in signs.items():
            done = ",".join(["0"] * (m - 1) + [str(j)])
            lines.append(
                f"  id {word},{int(sign) * m},?b) ="
                f" cmzvWord(cmzvx,{'-' * (j == 1)}cmzvy,?a,{done},cmzvEnd,?b);"
            )
    lines += [
        "endrepeat;",
        f"id {word},cmzvn?,?b) = cmzvx;",
        "id G(R(?a),1) = cmzvWord(G(R(?a),1),1,cmzvEnd,?a);",
        "repeat;",
        *(
            f"  id {word},{letter},?b) = cmzvWord(cmzvx,cmzvy,?a,{j},cmzvEnd,?b);"
            for j, letter in enumerate(["0", *roots])
        ),
        "endrepeat;",
        # cmzvn is the turn of the last letter, from which each colour turns back.
        "id Z(R(?a),X(?b),inf) = cmzvSum(Z(R(?a),X(?b),inf),1,0,cmzvEnd,?a,cmzvEnd,?b);",
        "repeat;",
        *(
            f"  id {total},{m},?b,cmzvEnd,?c) ="
            f" cmzvSum(cmzvx,cmzvy,cmzvn,?a,0,cmzvEnd,{m - 1},?b,cmzvEnd,?c);"
            for m in range(2, top + 1)
        ),
        *(
            f"  id {total},1,?b,cmzvEnd,{root},?c) = cmzvSum(cmzvx,-cmzvy,{turn},?a,{turn}+1,"
            "cmzvEnd,?b,cmzvEnd,?c);"
            for k, root in enumerate(roots)
            for turn in [f"mod_(cmzvn+{level - k},{level})" if level > 1 else "0"]
        ),
        "endrepeat;",
        f"id {total},cmzvEnd) = cmzvWord(cmzvx,cmzvy,?a,cmzvEnd);",
        "id cmzvSum(cmzvx?,?a) = cmzvx;",
        "id cmzvWord(cmzvx?,cmzvy?,1,?a) = cmzvx;",
        "id cmzvWord(cmzvx?,?a,0,cmzvEnd) = cmzvx;",
    ]
    for weight, table in enumerate(tables, 1):
        places = [f"cmzv{k}" for k in range(1, weight + 1)]
        pattern = f"cmzvWord(cmzvx?,cmzvy?,{'?int_,'.join(places)}?int_,cmzvEnd)"
        if level <= 2:  # the letter 2 is the key -1, and H has a sign for each letter 1
            keys = ",".join(f"{j}*(5-3*{j})/2" for j in places)
            lines.append(f"id {pattern} = cmzvy*sign_({'+'.join(places)})*{table}({keys});")
        else:
            lines.append(f"id {pattern} = cmzvy*{table}({','.join(places)});")
    return [*lines, "id cmzvWord(cmzvx?,?a) = cmzvx;"]
