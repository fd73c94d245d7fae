"""The tables of one database, with the quick ones built when they are first asked for."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from math import lcm
from pathlib import Path
from typing import Self

from flint import fmpq, fmpq_mat, fmpz_mat

from cmzv._errors import CmzvError, LimitError, StorageError
from cmzv._limits import MAX_LEVEL, MAX_WEIGHT, require_at_most
from cmzv.algebra.numbers.cyclotomic import Number, conductor, coordinates, root_of_unity
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import Letters
from cmzv.basis.running.costs import Cost, compact_keys, foundations, total_cost
from cmzv.basis.running.machine import available_cores
from cmzv.basis.table.exact_rows import ExactRows
from cmzv.basis.table.layout import Key, Table, TableInfo, stored_index
from cmzv.db.errors import ReadOnlyError
from cmzv.db.store import Store

QUICK_SECONDS = 120
_UNREADABLE = "a stored coefficient is damaged; run `cmzv verify`"


class NotBuiltError(LimitError):
    """The table is missing, and too large to build unasked."""


def require_table_key(level: int, weight: int) -> None:
    for name, value, limit in ("level", level, MAX_LEVEL), ("weight", weight, MAX_WEIGHT):
        if not isinstance(value, int) or value < 1:
            raise CmzvError(f"the {name} must be a whole number from 1 up")
        require_at_most(f"the {name}", value, limit)


class Tables:
    """Where the database is read-only, tables built on the spot last as long as this object."""

    def __init__(self, db: str | Path | None = None) -> None:
        self.store = Store(db)
        self._infos: dict[Key, TableInfo] = {}
        self._exact: dict[int, ExactRows] = {}
        self._cleanup = ExitStack()
        self._unsaved_work: dict[tuple[int, int, str], bytes] = {}
        self._unsaved: dict[Key, tuple[TableInfo, dict[int, bytes]]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.store.close()
        self._infos.clear()
        self._exact.clear()
        self._cleanup.close()

    def present(self, level: int, weight: int) -> TableInfo | None:
        if (level, weight) in self._unsaved:
            return self._unsaved[level, weight][0]
        return self.store.info(level, weight)

    def info(self, level: int, weight: int) -> TableInfo:
        require_table_key(level, weight)
        if info := self._infos.get((level, weight)) or self.present(level, weight):
            self._infos[level, weight] = info
            return info
        missing, jobs = self.missing(level, weight), available_cores()
        if total_cost(missing).seconds(jobs) > QUICK_SECONDS:
            raise NotBuiltError(self.advice(level, weight))
        from cmzv.reduction.building import Builder

        Builder(self.store, self.stored, self._keep, jobs).build(missing)
        return self.info(level, weight)

    def stored(self, level: int, weight: int) -> Table:
        """As it is kept, which may be compact."""
        info = self.info(level, weight)
        if (level, weight) in self._unsaved:
            return Table(info, lambda: iter(self._unsaved[level, weight][1].items()))
        return self.store.table(level, weight)

    def table(self, level: int, weight: int) -> Table:
        """With all its columns. Those of a compact table last as long as this object."""
        if not (table := self.stored(level, weight)).info.compact:
            return table
        from cmzv.reduction.building import temporarily_full

        lower = [self.stored(level, w) for w in range(1, weight)]
        return self._cleanup.enter_context(temporarily_full(table, lower))

    def row(self, level: int, weight: int, index: int) -> bytes:
        """Of a table that is present."""
        if (level, weight) in self._unsaved:
            return self._unsaved[level, weight][1][index]
        return self.store.row(level, weight, index)

    def rewrite(self, level: int, letters: Letters) -> Value:
        """A convergent word of a table that is present."""
        info = self.info(level, len(letters))
        if info.compact:
            return self._by_coaction(level, {letters: 1})
        return info.rewrite(*self._numerators(info, letters))

    def combination(self, level: int, terms: Sequence[tuple[Letters, Number]]) -> Value:
        """A sum of such words of one weight, without making a value of each."""
        info = self.info(level, len(terms[0][0]))
        order = lcm(*(conductor(coefficient) for _, coefficient in terms))
        if info.compact:
            parts: dict[int, dict[Letters, fmpq]] = {}
            for letters, coefficient in terms:
                for turn, part in coordinates(coefficient, order).items():
                    words = parts.setdefault(turn, {})
                    words[letters] = words.get(letters, 0) + part
            return Value.sum(
                self._by_coaction(level, words) * root_of_unity(turn, order)
                for turn, words in parts.items()
            )
        rows, factors = [], dict[tuple[int, bool], list[fmpq]]()
        for place, (letters, coefficient) in enumerate(terms):
            numerators, conjugate = self._numerators(info, letters)
            rows.append(numerators)
            for turn, part in coordinates(coefficient, order).items():
                if (turn, conjugate) not in factors:
                    factors[turn, conjugate] = [fmpq(0)] * len(terms)
                factors[turn, conjugate][place] = part
        integers, denominator = fmpq_mat(list(factors.values())).numer_denom()
        sums = (integers * fmpz_mat(rows)).tolist()
        return Value.sum(
            info.rewrite(list(map(int, numerators)), conjugate)
            * root_of_unity(turn, order)
            / int(denominator)
            for (turn, conjugate), numerators in zip(factors, sums, strict=True)
        )

    def _numerators(self, info: TableInfo, letters: Letters) -> tuple[list[int], bool]:
        index, conjugate = stored_index(info.level, letters)
        row = self.row(info.level, info.weight, index)
        try:
            return info.numerators(row), conjugate
        except ValueError as error:
            raise StorageError(_UNREADABLE) from error

    def _by_coaction(self, level: int, words: Mapping[Letters, fmpq | int]) -> Value:
        if level not in self._exact:
            self._exact[level] = ExactRows(
                level, partial(self.info, level), partial(self.row, level)
            )
        try:
            return self._exact[level].rewrite(words)
        except CmzvError:
            raise
        except ValueError as error:
            raise StorageError(_UNREADABLE) from error

    def work(self, level: int, weight: int, name: str) -> bytes | None:
        """A piece of the coaction's work, which is kept apart from the proved tables."""
        return self._unsaved_work.get((level, weight, name)) or self.store.work(level, weight, name)

    def keep_work(self, level: int, weight: int, name: str, content: bytes) -> None:
        try:
            self.store.save_work(level, weight, name, content)
        except ReadOnlyError:
            self._unsaved_work[level, weight, name] = content

    def work_names(self, level: int | None = None) -> list[tuple[int, int, str]]:
        names = {*self.store.work_names(), *self._unsaved_work}
        return sorted(name for name in names if level in (None, name[0]))

    def missing(self, level: int, weight: int, in_full: bool = False) -> list[Key]:
        """Of the table and those it rests on. With `in_full`, the compact ones are missing too."""
        present = {*self.store.keys(), *self._unsaved}
        if in_full:
            present -= set(self.store.compact_keys())
        return [key for key in foundations(level, weight) if key not in present]

    def cost(self, level: int, weight: int) -> Cost:
        return total_cost(self.missing(level, weight))

    def advice(self, level: int, weight: int) -> str:
        missing, jobs = self.missing(level, weight), available_cores()
        full, compact = total_cost(missing), total_cost(missing, compact_keys(missing))
        other = f", or with --compact {compact.describe(jobs)}" * (full.disk > 10 * compact.disk)
        return (
            f"the table of level {level}, weight {weight} is not built, and is too large to build "
            f"unasked; `cmzv build --level {level} --weight {weight}` takes "
            f"{full.describe(jobs)}{other}"
        )

    def _keep(self, table: Table) -> None:
        try:
            self.store.save(table)
        except ReadOnlyError:
            self._unsaved[table.info.level, table.info.weight] = table.info, dict(table.rows())
