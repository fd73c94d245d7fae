"""`export`: the tables of one level, as a file for another system."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path

from cmzv._api.numeric import numeric
from cmzv._progress import task
from cmzv.algebra.numbers.cyclotomic import divisors
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Atom, Value
from cmzv.algebra.values.words import Letters, conjugate_word, word_at
from cmzv.basis.table.layout import Table, generator_atom
from cmzv.notation.exports import write_sheet
from cmzv.notation.exports.sheet import DIGITS, Block, Meaning, Sheet
from cmzv.notation.formats import require_format
from cmzv.notation.writing.text import to_text
from cmzv.reduction.tables import Tables, require_table_key


def export(
    level: int,
    weight: int,
    *,
    to: str = "text",
    basis: str | Path | None = None,
    db: str | Path | None = None,
) -> Iterator[str]:
    """Every convergent value of this level through this weight, as a file in the format `to`.

    The file comes in pieces of whole lines, so that a table of any size needs little memory: pass
    them to a file's `writelines`, or join them. It opens with a comment that states its convention
    and its use. `basis` is a file of your own constants, or a preset.

    >>> print("".join(export(1, 3)))
    # Coloured multiple zeta values of level 1 through weight 3, exported by cmzv.
    ...
    zeta(2) = pi**2/6
    zeta(3) = zeta(3)
    mzv(2,1) = zeta(3)
    """
    require_format(to)
    require_table_key(level, weight)
    return _pieces(level, weight, to, basis, db)


def _pieces(
    level: int, weight: int, to: str, basis: str | Path | None, db: str | Path | None
) -> Iterator[str]:
    with Tables(db) as tables:
        tables.info(level, weight)  # first, so that one too large is refused before any is built
        in_basis: Callable[[Value], Value] = Value.of
        definitions: dict[str, Value] = {}
        if basis is not None:
            from cmzv.reduction.user_basis import UserBasis

            in_basis = users = UserBasis(basis, tables, level)
            definitions = users.definitions
        stored = [tables.table(level, w) for w in range(1, weight + 1)]
        labels = _labels(tables, level, weight)

        def meaning(atom: Atom) -> Meaning:
            value = definitions[atom.name] if isinstance(atom, Symbol) else Value.of(atom)
            number = numeric(to_text(value), DIGITS, db=db)
            real, imaginary = (Decimal(str(part)) for part in (number.real, number.imag))
            shown = f"{imaginary:f}" if imaginary else ""
            return Meaning(value, f"{real:f}" if real else "0", shown, labels.get(atom, ""))

        with task("Exporting", sum(table.info.row_count for table in stored)) as advance:
            blocks = [
                Block(
                    table.info.weight,
                    [in_basis(column.value) / column.denominator for column in table.info.columns],
                    partial(_rows, table, advance),
                )
                for table in stored
            ]
            yield from write_sheet(Sheet(level, blocks, meaning), to)


def _labels(tables: Tables, level: int, weight: int) -> dict[Atom, str]:
    """c4w3n2 is the second generator of weight 3 at level 4, and is at no lower level."""
    labels: dict[Atom, str] = {}
    for divisor in sorted(divisors(level)):
        for w in range(1, weight + 1):
            for place, generator in enumerate(tables.info(divisor, w).generators, 1):
                labels.setdefault(generator_atom(generator.name), f"c{divisor}w{w}n{place}")
    return labels


def _rows(table: Table, advance: Callable[[int], None]) -> Iterator[tuple[Letters, list[int]]]:
    """Each stored word, followed by its complex conjugate."""
    info = table.info
    signs = [-1 if column.imaginary else 1 for column in info.columns]
    for index, row in table.rows():
        letters, numerators = word_at(info.level, info.weight, index), info.numerators(row)
        yield letters, numerators
        if (mirrored := conjugate_word(info.level, letters)) != letters:
            yield mirrored, [sign * n for sign, n in zip(signs, numerators, strict=True)]
        advance(1)
