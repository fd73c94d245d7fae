"""A sheet in one notation: its constants by name, and its rows as printed sums."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice
from math import lcm
from typing import NamedTuple

from flint import fmpq, fmpz_mat

from cmzv._errors import UnsupportedError
from cmzv.algebra.syntax.expression import Call, Expr, Name, Num, Pow, walk
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Atom
from cmzv.algebra.values.words import Letters, word_to_sum
from cmzv.notation.exports.sheet import Block, Meaning, Sheet
from cmzv.notation.formats import printer
from cmzv.notation.writing.layout import (
    atom_expression,
    atom_order,
    in_zeta_two,
    ordered_terms,
    term_factors,
)
from cmzv.notation.writing.numbers import root_expression
from cmzv.notation.writing.printer import PrintedFactors, joined

_ROWS_AT_ONCE = 256
_TERMS_A_LINE = 4

# How a system's file spells a constant, given that constant and its short name.
Spelling = Callable[[Expr, str], str | None]


class Constant(NamedTuple):
    name: str  # as the rows spell it
    definition: str  # in the system's own functions; the name itself if it is one of those
    meaning: Meaning
    is_users: bool

    @property
    def is_defined(self) -> bool:
        return self.name != self.definition

    def decimal(self, unit: str = "I", number: Callable[[str], str] = str) -> str:
        parts = [number(self.meaning.real)]
        if self.meaning.imaginary:
            parts.append(f"{number(self.meaning.imaginary)}*{unit}")
        return joined(parts)


class Product(NamedTuple):
    """What a coefficient multiplies."""

    factors: list[str]
    printed: PrintedFactors


class Entry(NamedTuple):
    letters: Letters
    exponents: tuple[int, ...]
    colours: tuple[int, ...]  # k stands for exp(2 pi i k / level)
    terms: list[tuple[fmpq, Product]]  # of G(letters; 1)

    @property
    def z_sign(self) -> int:
        """Z(exponents; colours) over G(letters; 1)."""
        return -1 if len(self.exponents) % 2 else 1


class Listing:
    """`spelling` gives None for a constant that keeps the spelling of `reduce --to`.

    `reserved` are names that the file needs for itself.
    """

    def __init__(
        self,
        sheet: Sheet,
        to: str,
        spelling: Spelling = lambda _expr, _name: None,
        *,
        zeta_two: bool = False,
        reserved: Collection[str] = (),
    ) -> None:
        self.level, self.printer = sheet.level, printer(to)
        self._blocks = [
            block._replace(columns=list(map(in_zeta_two, block.columns))) if zeta_two else block
            for block in sheet.blocks
        ]
        atoms = {a for block in self._blocks for column in block.columns for a in column.atoms()}
        users = {atom.name for atom in atoms if isinstance(atom, Symbol)}
        if taken := sorted(name for name in users if name in reserved or _is_ours(name)):
            raise UnsupportedError(f"this export needs the name {taken[0]} itself; rename it")
        self.constants: list[Constant] = []
        self._names: dict[Expr, str] = {}
        for atom in sorted(atoms, key=atom_order):
            constant = self._constant(atom, sheet.meaning(atom), spelling, users)
            self._names[atom_expression(atom)] = constant.name
            self.constants.append(constant)

    def rename(self, change: Callable[[str], str]) -> None:
        """For the rows to come."""
        self._names = {expr: change(name) for expr, name in self._names.items()}

    def entries(self) -> Iterator[Entry]:
        for block in self._blocks:
            yield from self._entries(block)

    def terms(self, entry: Entry, sign: int = 1) -> list[str]:
        """The printed terms of sign * G(letters; 1)."""
        term = self.printer.term
        return [term(c if sign > 0 else -c, product.printed) for c, product in entry.terms]

    def value(self, entry: Entry, sign: int = 1) -> str:
        return joined(self.terms(entry, sign))

    def roots(self) -> list[str]:
        """exp(2 pi i k / level), by k."""
        turns = (fmpq(k, self.level) for k in range(self.level))
        return [self.printer.expression(root_expression(int(t.p), int(t.q))) for t in turns]

    def _constant(
        self, atom: Atom, meaning: Meaning, spelling: Spelling, users: set[str]
    ) -> Constant:
        expr = atom_expression(atom)
        usual = self.printer.expression(expr)
        if isinstance(atom, Symbol):
            return Constant(usual, self.printer.value(meaning.value), meaning, True)
        short = _short_name(expr) or meaning.label or f"u{len(self.constants) + 1}"
        name = spelling(expr, short) or usual
        while name in users:
            name += "x"
        return Constant(name, usual, meaning, False)

    def _entries(self, block: Block) -> Iterator[Entry]:
        columns = [ordered_terms(column) for column in block.columns]
        distinct = {term.order: term for column in columns for term in column}
        place = {order: k for k, order in enumerate(sorted(distinct))}
        products = [
            self._product(term_factors(distinct[order].unit, distinct[order].monomial))
            for order in place
        ]
        change = _Change([{place[t.order]: t.coefficient for t in c} for c in columns], len(place))
        rows = block.rows()
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            for (letters, _), row in zip(batch, change([row for _, row in batch]), strict=True):
                terms = [(c, products[k]) for k, c in row]
                yield Entry(letters, *word_to_sum(self.level, letters), terms)

    def _product(self, factors: list[Expr]) -> Product:
        spelt = list(map(self._spelt, factors))
        return Product(list(map(self.printer.verbatim, spelt)), self.printer.fraction(spelt))

    def _spelt(self, factor: Expr) -> Expr:
        if self._is_renamed(factor):
            return Name(self._names[factor])
        if isinstance(factor, Pow) and self._is_renamed(factor.base):
            return Pow(Name(self._names[factor.base]), factor.exponent)
        return self.printer.translate(factor)

    def _is_renamed(self, expr: Expr) -> bool:
        return expr in self._names and self._names[expr] != self.printer.expression(expr)


class _Change:
    """A rational matrix, given by its sparse rows, that acts on rows of integers."""

    def __init__(self, images: Sequence[dict[int, fmpq]], width: int) -> None:
        self._moves = sorted((k, j, c) for j, image in enumerate(images) for k, c in image.items())
        self._matrix: fmpz_mat | None = None
        if len(self._moves) > width:  # some column gathers several
            self._denominators = [1] * width
            for k, _, c in self._moves:
                self._denominators[k] = lcm(self._denominators[k], int(c.q))
            self._matrix = fmpz_mat(len(images), width)
            for k, j, c in self._moves:
                self._matrix[j, k] = (c * self._denominators[k]).p

    def __call__(self, rows: list[list[int]]) -> Iterator[list[tuple[int, fmpq]]]:
        if self._matrix is None:
            return ([(k, c * row[j]) for k, j, c in self._moves if row[j]] for row in rows)
        return (
            [(k, fmpq(n, self._denominators[k])) for k, n in enumerate(row) if n]
            for row in (fmpz_mat(rows) * self._matrix).tolist()
        )


def has_call(expr: Expr, *functions: str) -> bool:
    return any(isinstance(node, Call) and node.function in functions for node in walk(expr))


def parts_by_name(expr: Expr, name: str) -> str | None:
    """Real and imaginary parts go by name, or a rule for the Z inside would act on them again."""
    return name if has_call(expr, "re", "im") else None


def commented(mark: str, *paragraphs: str) -> list[str]:
    return [f"{mark} {line}".rstrip() for text in paragraphs for line in text.strip().split("\n")]


def listed(opening: str, items: Sequence[str], closing: str) -> str:
    """One item a line."""
    return opening + ",".join(f"\n  {item}" for item in items) + closing


def separated(lines: Iterable[str]) -> Iterator[str]:
    """With a comma after each but the last."""
    waiting = None
    for line in lines:
        if waiting is not None:
            yield waiting + ","
        waiting = line
    if waiting is not None:
        yield waiting


def wrapped(terms: Sequence[str]) -> str:
    """The sum, with a few terms on each line."""
    starts = range(0, len(terms), _TERMS_A_LINE)
    first, *others = [joined(terms[k : k + _TERMS_A_LINE]) for k in starts] or ["0"]
    return first + "".join(f"\n  - {x[1:]}" if x[0] == "-" else f"\n  + {x}" for x in others)


def as_fraction(decimal: str) -> str:
    """For systems that would round a decimal as they read it."""
    whole, _, digits = decimal.partition(".")
    return str(fmpq(int(whole + digits), 10 ** len(digits)))


def _is_ours(name: str) -> bool:
    return name.lower().startswith("cmzv")


def _short_name(expr: Expr) -> str | None:
    match expr:
        case Name(name):
            return name.lower()
        case Call("log", (Num(prime),)) if prime.q == 1 and prime > 0:
            return f"ln{prime}"
        case Call("polylog", (Num(order), Num(x))) if x == fmpq(1, 2):
            return f"li{order}half"
        case Call("zeta" | "mzv", indices):
            name = "".join(f"z{a.value}" if isinstance(a, Num) else "?" for a in indices)
            return name.replace("-", "m") if re.fullmatch(r"[-z0-9]+", name) else None
    return None
