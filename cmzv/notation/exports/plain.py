"""Exports to read rather than to compute with: text, JSON and LaTeX."""

import json
from collections.abc import Iterator

from cmzv.notation.exports.listing import Entry, Listing, commented, separated, wrapped
from cmzv.notation.exports.sheet import Sheet
from cmzv.notation.writing.layout import sum_expression

_CONVENTION = """
Z([a1,..,ad],[b1,..,bd]) is the sum over k1 > .. > kd >= 1 of the product of bi**ki / ki**ai.
mzv(m1,..,md) is that sum with ai = |mi| and bi = sign(mi), and zeta(n) is mzv(n).
"""
_PREAMBLE = r"""\documentclass{article}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
\raggedright"""
_LATEX_CONVENTION = r"""
$Z(\infty;a_1,\ldots,a_d;b_1,\ldots,b_d)$ is the sum over $k_1>\cdots>k_d\ge1$ of
$\prod_i b_i^{k_i}/k_i^{a_i}$. In $\zeta(a_1,\ldots,a_d)$ each $b_i$ is $1$, or $-1$ under a bar.
"""


def write_text(sheet: Sheet) -> Iterator[str]:
    listing = Listing(sheet, "text")
    yield from commented("#", sheet.title(), _CONVENTION, "The generators:")
    yield from (f"#   {c.name} = {c.decimal()}" for c in listing.constants)
    yield from (f"{c.name} = {c.definition}" for c in listing.constants if c.is_defined)
    for entry in listing.entries():
        yield f"{_sum(listing, entry)} = {listing.value(entry, entry.z_sign)}"


def write_json(sheet: Sheet) -> Iterator[str]:
    """One document, with a value on each line."""
    listing = Listing(sheet, "json")
    colours = "In colours, k stands for exp(2*pi*I*k/level)."
    head = {
        "convention": " ".join([sheet.title(), *_CONVENTION.strip().split("\n"), colours]),
        "level": sheet.level,
        "weight": sheet.weight,
        "generators": [
            {"name": c.name, "definition": c.definition, "value": c.decimal()}
            for c in listing.constants
        ],
    }
    yield json.dumps(head, indent=1).removesuffix("\n}") + ',\n "values": ['
    yield from separated(json.dumps(_record(listing, entry)) for entry in listing.entries())
    yield "]}"


def _record(listing: Listing, entry: Entry) -> dict[str, object]:
    return {
        "expression": _sum(listing, entry),
        "exponents": entry.exponents,
        "colours": entry.colours,
        "text": listing.value(entry, entry.z_sign),
        "terms": [
            {"coefficient": str(c * entry.z_sign), "factors": product.factors}
            for c, product in entry.terms
        ],
    }


def write_latex(sheet: Sheet) -> Iterator[str]:
    """Each value is a paragraph of inline mathematics, which TeX breaks at its signs."""
    listing = Listing(sheet, "latex")
    yield from commented("%", sheet.title(), _LATEX_CONVENTION)
    yield _PREAMBLE
    yield f"{sheet.title()}{_LATEX_CONVENTION}\n\\section*{{Generators}}"
    for c in listing.constants:
        definition = f" = {c.definition}" * c.is_defined
        yield f"${c.name}{definition} \\approx {c.decimal('i').replace('*', '')}$\\par"
    yield r"\section*{Values}"
    for entry in listing.entries():
        value = wrapped(listing.terms(entry, entry.z_sign))
        yield f"${_sum(listing, entry)} = {value}$\\par"
    yield r"\end{document}"


def _sum(listing: Listing, entry: Entry) -> str:
    return listing.printer.expression(sum_expression(listing.level, entry.exponents, entry.colours))
