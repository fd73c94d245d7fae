"""The coaction as a source of rewrites, in the generators that a table would have."""

from collections.abc import Iterable, Sequence
from functools import cache
from math import inf, lcm

from cmzv._errors import CmzvError
from cmzv._progress import task
from cmzv.algebra.numbers.cyclotomic import (
    Number,
    conductor,
    coordinates,
    divisors,
    root_of_unity,
)
from cmzv.algebra.values.atoms import Word
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import Letters
from cmzv.basis.coaction import costs
from cmzv.basis.coaction.generators import OutOfReachError
from cmzv.basis.coaction.motivic import motivic_counts
from cmzv.basis.coaction.named import NamedDecomposer
from cmzv.basis.coaction.polynomials import combination
from cmzv.basis.coaction.shelf import Shelf
from cmzv.basis.generators.preferences import is_depth_first
from cmzv.basis.running.costs import time_text
from cmzv.basis.running.machine import available_cores
from cmzv.basis.table.bounds import FULL_LEVELS
from cmzv.basis.table.layout import TableGenerator
from cmzv.reduction.evidence import NumericalCheck
from cmzv.reduction.table_source import table_seconds
from cmzv.reduction.tables import QUICK_SECONDS, NotBuiltError, Tables

# Work that is estimated to take longer is not begun unasked.
UNASKED_SECONDS = 300


class AllTables:
    """The tables as the decomposers read them. A missing one is built."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables

    def generators(self, level: int, weight: int) -> Sequence[TableGenerator] | None:
        return self._tables.info(level, weight).generators

    def rewrite(self, level: int, letters: Letters) -> Value:
        return self._tables.rewrite(level, letters)


class FullTables(AllTables):
    """Those stored in full, and those that take at most `patience` seconds to build.

    One that lacks a relation cannot serve, nor can those above it.
    """

    def __init__(self, tables: Tables, patience: float = 0) -> None:
        super().__init__(tables)
        self._patience = patience
        self._serves = cache(self._can_serve)  # a table that is built meanwhile must not come in
        self._counts = cache(lambda level: motivic_counts(level, AllTables(tables)))

    def generators(self, level: int, weight: int) -> Sequence[TableGenerator] | None:
        return super().generators(level, weight) if self._serves(level, weight) else None

    def _can_serve(self, level: int, weight: int) -> bool:
        if not self._tables.present(level, weight) and (
            not self._patience or table_seconds(self._tables, level, weight) > self._patience
        ):
            return False
        if (info := self._tables.info(level, weight)).compact:
            return False
        return level in FULL_LEVELS or (
            (weight == 1 or self._serves(level, weight - 1))
            and next(self._counts(level)) == len(info.generators)
        )


class CoactionSource:
    def __init__(self, tables: Tables, jobs: int | None = None) -> None:
        self._tables, self._shelf, self._full = tables, Shelf(tables), FullTables(tables)
        self.jobs, self.check = jobs or available_cores(), NumericalCheck()
        self.decomposers: dict[int, NamedDecomposer] = {}
        self.failures: dict[int, str] = {}  # by level
        self._kept_depth = cache(self._shelf.depth)
        self._search_seconds = cache(self._unknown_generators)

    def decomposer(self, level: int) -> NamedDecomposer:
        if level not in self.decomposers:
            found = NamedDecomposer(level, self._full, self._shelf, self.decomposer)
            found.periods.jobs, self.decomposers[level] = self.jobs, found
        return self.decomposers[level]

    def seconds(self, level: int, weight: int, depth: int, count: int = 1) -> float:
        """For this many words and the generators that they need; for none, a whole `build`."""
        if level in self.failures or costs.is_hopeless(level, weight, depth):
            return inf
        words = costs.words_seconds(level, weight, depth, count)
        total = words + self._search_seconds(level, weight, depth, depth - bool(count))
        return total if total < costs.LONGEST_SECONDS else inf

    def _unknown_generators(self, level: int, weight: int, depth: int, lighter: int) -> float:
        """`lighter` is the depth at the lower weights. A word's subwords have less than its own."""
        depths = {w: lighter for w in range(2, weight) if lighter > 1} | {weight: depth}
        return sum(
            costs.layer_seconds(level, w, d)
            for w, d in depths.items()
            if self._full.generators(level, w) is None
            and self._kept_depth(level, w) < costs.useful_depth(level, w, d) > 1
        )

    def is_in_reach(self, level: int, weight: int, depth: int, count: int = 1) -> bool:
        """What has been built on request is, however long one more word may take."""
        if (seconds := self.seconds(level, weight, depth, count)) <= UNASKED_SECONDS:
            return True
        is_built = self._kept_depth(level, weight) > 0
        return seconds < inf and is_built and not self._search_seconds(level, weight, depth, depth)

    def advice(self, level: int, weight: int, depth: int) -> str:
        if level in self.failures:
            return f"{self.failures[level]}, and {self._tables.advice(level, weight)}"
        seconds = max(self.seconds(level, weight, depth, count) for count in (0, 1))
        cost = "more time than any machine has" if seconds == inf else f"about {time_text(seconds)}"
        return (
            f"the generators of level {level}, weight {weight} and depth {depth} take too long to "
            f"find unasked; `cmzv build --level {level} --weight {weight} --depth {depth}` takes "
            + cost
        )

    def require_reach(self, level: int, weight: int, depth: int, count: int = 0) -> None:
        if not self.is_in_reach(level, weight, depth, count):
            raise NotBuiltError(self.advice(level, weight, depth))

    def build(self, level: int, weight: int, depth: int) -> None:
        """Find and keep the generators for all words up to this weight and depth."""
        if (seconds := self.seconds(level, weight, depth, 0)) == inf:
            raise NotBuiltError(self.advice(level, weight, depth))
        self._build_divisors(level, weight)
        decomposer = self.decomposer(level)
        shares = [costs.layer_seconds(level, w, depth) for w in range(2, weight + 1)]
        title = f"finding generators of level {level}, depth {depth} (about {time_text(seconds)})"
        with task(title, sum(shares)) as advance:
            for w, share in enumerate(shares, 2):
                decomposer.generators(w, max(costs.useful_depth(level, w, depth), min(depth, 2)))
                self.keep()
                advance(share)

    def prepare(self, words: Iterable[Word]) -> None:
        """Words that are worked on together share their series."""
        levels: dict[int, list[Letters]] = {}
        for word in words:
            if self.is_in_reach(word.level, len(word.letters), sum(map(bool, word.letters))):
                levels.setdefault(word.level, []).append(word.letters)
        for level, letters in levels.items():
            try:
                if any(word.count(0) < len(word) - 1 for word in letters):
                    self._build_divisors(level, max(map(len, letters)))
                self.decomposer(level).resolve(sorted(letters))
            except OutOfReachError as error:
                self._fail(level, error)

    def rewrite(self, terms: Sequence[tuple[Word, Number]]) -> Value | None:
        words = [word for word, _ in terms]
        level, weight = words[0].level, len(words[0].letters)
        depth = max(sum(map(bool, word.letters)) for word in words)
        if not self.is_in_reach(level, weight, depth):
            return None
        self.prepare(words)
        if level in self.failures:
            return None
        decomposer, order = self.decomposer(level), lcm(*(conductor(c) for _, c in terms))
        parts = [(coordinates(c, order), decomposer.image(word.letters)) for word, c in terms]
        try:
            value = Value.sum(
                decomposer.value(combination((c.get(turn, 0), x) for c, x in parts), weight)
                * root_of_unity(turn, order)
                for turn in {turn for c, _ in parts for turn in c}
            )
            self.check.require_zero([value - Value.sum(Value.of(word) * c for word, c in terms)])
        except OutOfReachError as error:
            self._fail(level, error)
            return None
        self.keep()
        return value

    def _build_divisors(self, level: int, weight: int) -> None:
        """Where the bound is not met, a table finds all its generators sooner than a search."""
        for divisor in set(divisors(level)[:-1]) - FULL_LEVELS:
            for w in range(2, weight + 1):
                if is_depth_first(level, w):
                    break
                if table_seconds(self._tables, divisor, w) <= QUICK_SECONDS:
                    self._tables.info(divisor, w)

    def keep(self) -> None:
        if sum(decomposer.keep() for decomposer in list(self.decomposers.values())):
            self._kept_depth.cache_clear()
            self._search_seconds.cache_clear()

    def _fail(self, level: int, error: OutOfReachError) -> None:
        self.failures[level] = str(error)
        self.decomposers.clear()


def build_depth(tables: Tables, level: int, weight: int, depth: int, jobs: int) -> None:
    """`cmzv build --depth`."""
    require_depth(depth)
    CoactionSource(tables, jobs).build(level, weight, min(depth, weight))


def require_depth(depth: int) -> None:
    if not isinstance(depth, int) or depth < 1:
        raise CmzvError("the depth must be a whole number from 1 up")
