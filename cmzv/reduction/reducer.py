"""Rewrites the constants of a value in the generators: by the tables, else by the coaction."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from cmzv.algebra.values.value import Atom, Value
from cmzv.basis.running.costs import total_cost
from cmzv.reduction.rewriter import Rewriter, all_atoms, may_simplify
from cmzv.reduction.table_source import ALWAYS_BUILT_SECONDS, TableSource
from cmzv.reduction.tables import QUICK_SECONDS, Tables

if TYPE_CHECKING:
    from cmzv.reduction.past_tables import PastTables


class Reducer:
    """Call it on a value. What is out of reach stays. With `proved` it uses tables only."""

    def __init__(self, tables: Tables, proved: bool = False) -> None:
        self._tables, self._proved = tables, proved
        self._stored = TableSource(tables, QUICK_SECONDS if proved else ALWAYS_BUILT_SECONDS)
        self._by_tables = Rewriter(self._stored)
        self._is_past = False  # the coaction has been asked

    def __call__(self, value: Value) -> Value:
        value = self._stored.aligned(self._by_tables(value))
        if self._by_tables.waiting or self._by_tables.has_met_others or self._is_past:
            self._is_past = not self._proved and (self._is_past or _has_leftovers(value))
        return self._past_tables(value) if self._is_past else value

    @cached_property
    def _past_tables(self) -> PastTables:
        from cmzv.reduction.past_tables import PastTables  # a look-up does not pay for it

        return PastTables(self._tables, self._stored, self._by_tables)

    def note(self, answer: Value) -> str | None:
        """Why the answer is not fully reduced, if it is not."""
        waiting = self._by_tables.waiting
        if not (atoms := waiting and all_atoms(answer) & waiting.keys()):
            return None
        if self._is_past:
            advice = self._past_tables.advice(atoms)
        else:
            keys = {waiting[atom] for atom in atoms}
            advice = self._tables.advice(
                *max(keys, key=lambda k: (total_cost([k]).core_seconds, k))
            )
        return f"the answer is exact but not fully reduced: {advice}"

    def related(self, value: Value) -> set[Atom]:
        """The atoms that stayed in a reduced value, if every relation among them was applied."""
        return self._past_tables.related(value) if self._is_past else set()


def _has_leftovers(value: Value) -> bool:
    return any(map(may_simplify, value.atoms()))
