"""`export`: the tables of one level, as a file for another system."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import NamedTuple

from cmzv._api.numeric import numeric
from cmzv._api.own_constants import Basis, user_basis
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
    depth: int | None = None,
    basis: Basis | None = None,
    db: str | Path | None = None,
) -> Iterator[str]:
    """Every convergent value of this level through this weight, as a file in the format `to`.

    The file comes in pieces of whole lines, so that a table of any size needs little memory: pass
    them to a file's `writelines`, or join them. It opens with a comment that states its convention
    and its use. `basis` is a file of your own constants, or a preset. With `depth`, the values up
    to that depth come from the coaction, which reaches far higher weights than the tables.

    >>> print("".join(export(1, 3)))
    # Coloured multiple zeta values of level 1 through weight 3, exported by cmzv.
    ...
    zeta(2) = pi**2/6
    zeta(3) = zeta(3)
    mzv(2,1) = zeta(3)
    """
    require_format(to)
    require_table_key(level, weight)
    return _pieces(level, weight, depth, to, basis, db)


class _Rows(NamedTuple):
    """One weight, before any change of basis."""

    columns: list[Value]
    size: int
    rows: Callable[[], Iterator[tuple[Letters, list[int]]]]


def _pieces(
    level: int, weight: int, depth: int | None, to: str, basis: Basis | None, db: str | Path | None
) -> Iterator[str]:
    with Tables(db) as tables, ExitStack() as spools:
        if depth is None:
            tables.info(
                level, weight
            )  # first, so that one too large is refused before any is built
        in_basis: Callable[[Value], Value] = Value.of
        definitions: dict[str, Value] = {}
        if basis is not None:
            in_basis = users = user_basis(basis, tables, level)
            definitions = users.definitions
        if depth is None:
            weights = [_of_table(tables.table(level, w)) for w in range(1, weight + 1)]
        else:
            weights = spools.enter_context(_by_coaction(tables, level, weight, depth))
        labels = _labels(tables, level, weight)

        def meaning(atom: Atom) -> Meaning:
            value = definitions[atom.name] if isinstance(atom, Symbol) else Value.of(atom)
            number = numeric(to_text(value), DIGITS, db=db)
            real, imaginary = (Decimal(str(part)) for part in (number.real, number.imag))
            shown = f"{imaginary:f}" if imaginary else ""
            return Meaning(value, f"{real:f}" if real else "0", shown, labels.get(atom, ""))

        with task("Exporting", sum(each.size for each in weights)) as advance:

            def counted(each: _Rows) -> Iterator[tuple[Letters, list[int]]]:
                for row in each.rows():
                    yield row
                    advance(1)

            blocks = [
                Block(w, list(map(in_basis, each.columns)), partial(counted, each))
                for w, each in enumerate(weights, 1)
            ]
            yield from write_sheet(Sheet(level, blocks, meaning, depth), to)


@contextmanager
def _by_coaction(tables: Tables, level: int, weight: int, depth: int) -> Iterator[list[_Rows]]:
    from cmzv.reduction.coaction_source import CoactionSource, require_depth
    from cmzv.reduction.depth_tables import depth_tables
    from cmzv.reduction.evidence import note_recognition

    require_depth(depth)
    source, depth = CoactionSource(tables), min(depth, weight)
    source.require_reach(level, weight, depth)
    with depth_tables(tables, source, level, weight, depth) as found:
        if depth > 1 and not tables.present(level, weight):
            note_recognition()
        yield [
            _Rows(each.columns(source.decomposer(level)), each.size, each.rows) for each in found
        ]


def _labels(tables: Tables, level: int, weight: int) -> dict[Atom, str]:
    """c4w3n2 is the second generator of weight 3 at level 4, and is at no lower level."""
    labels: dict[Atom, str] = {}
    for divisor in sorted(divisors(level)):
        for w in range(1, weight + 1):
            info = tables.present(divisor, w)
            for place, generator in enumerate(info.generators if info else (), 1):
                labels.setdefault(generator_atom(generator.name), f"c{divisor}w{w}n{place}")
    return labels


def _of_table(table: Table) -> _Rows:
    info = table.info
    signs = [-1 if column.imaginary else 1 for column in info.columns]

    def rows() -> Iterator[tuple[Letters, list[int]]]:
        """Each stored word, followed by its complex conjugate."""
        for index, row in table.rows():
            letters, numerators = word_at(info.level, info.weight, index), info.numerators(row)
            yield letters, numerators
            if (mirrored := conjugate_word(info.level, letters)) != letters:
                yield mirrored, [sign * n for sign, n in zip(signs, numerators, strict=True)]

    columns = [column.value / column.denominator for column in info.columns]
    return _Rows(columns, info.row_count * (2 if info.level > 2 else 1), rows)
