"""Decomposes words in the generators that a table of their level has, or would have."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import chain, islice

from cmzv.algebra.numbers.cyclotomic import divisors
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import Letters, conjugate_word
from cmzv.basis.coaction.counts import broadhurst_kreimer, lyndon_count
from cmzv.basis.coaction.decomposer import Decomposer, StoredTables
from cmzv.basis.coaction.depth_one import depth_one
from cmzv.basis.coaction.generators import Layer, OutOfReachError
from cmzv.basis.coaction.graded import graded_basis, is_graded
from cmzv.basis.coaction.polynomials import WEIGHT_SHIFT, Polynomial
from cmzv.basis.coaction.shelf import Found, Shelf, Work
from cmzv.basis.generators.choice import greedy_generators
from cmzv.basis.generators.definitions import in_words
from cmzv.basis.generators.preferences import (
    WordClass,
    preferred_constants,
    word_constant,
    words_of_depth,
)
from cmzv.basis.table.layout import TableGenerator
from cmzv.notation.reading.constants import definition

_WORDS_AT_ONCE = 24


class NamedDecomposer(Decomposer):
    """It takes the generators in a table's order, and only as far as its words need them.

    `relatives` gives the decomposer of another level.
    """

    def __init__(
        self,
        level: int,
        tables: StoredTables,
        shelf: Shelf,
        relatives: Callable[[int], "NamedDecomposer"],
    ) -> None:
        super().__init__(level, tables)
        self._shelf, self._relatives = shelf, relatives
        self._kept: dict[int, tuple[int, int]] = {}
        self._searches: dict[int, _Search] = {}

    def generators(self, weight: int, depth: int | None = None) -> list[TableGenerator]:
        """All of this weight but pi, or enough for the words up to this depth."""
        if (tabled := self.tables.generators(self.level, weight)) is not None:
            return [g for g in tabled if g.name != "pi"]
        search = self.search(weight)
        while search.depth < (depth or weight) and search.advance():
            pass
        found = [*depth_one(self.level, weight).generators, *search.chosen]
        return sorted(found, key=lambda generator: generator.imaginary)

    def inherited(self, weight: int) -> Iterator[TableGenerator]:
        found = (self._relatives(n).generators(weight) for n in divisors(self.level)[:-1])
        yield from dict.fromkeys(chain.from_iterable(found))

    def search(self, weight: int) -> "_Search":
        self.layer(weight)
        return self._searches[weight]

    def _opened(self, layer: Layer) -> None:
        """Take up the work that was kept, if all the generators that it rests on are there."""
        weight = layer.weight
        search = self._searches[weight] = _Search(self, weight)
        if layer.tabled is not None or (work := self._shelf.load(self.level, weight)) is None:
            return
        for lighter in sorted({number >> WEIGHT_SHIFT for number in work.numbers()}):
            self.layer(lighter)
        if work.numbers() <= self.constants.keys():
            for generator, cobracket, products in work.generators:
                number = self.name(generator, weight)
                layer.cobrackets.add(number, cobracket)
                self.constants[number].products = products
                search.chosen.append(generator)
            search.tried.update(work.tried)
            search.depth = work.depth
            self._kept[weight] = work.depth, len(search.tried)

    def keep(self) -> bool:
        """Put the generators found on the shelf for later runs. False if there is nothing new."""
        before = dict(self._kept)
        for weight, search in sorted(self._searches.items()):
            state = search.depth, len(search.tried)
            if (search.chosen or search.depth > 1) and state != self._kept.get(weight):
                rows = self.layer(weight).cobrackets.rows
                generators = [
                    Found(generator, rows[number], self.products(number))
                    for generator, number in zip(search.chosen, rows, strict=True)
                ]
                self._shelf.save(self.level, weight, Work(search.depth, generators, search.tried))
                self._kept[weight] = state
        return self._kept != before

    def _extend(self, layer: Layer, cobrackets: Mapping[Letters, Polynomial]) -> None:
        for cobracket in cobrackets.values():
            while not layer.cobrackets.holds(cobracket):
                if layer.tabled is not None or not self.search(layer.weight).advance():
                    raise OutOfReachError("the generators do not span a word")
        self.search(layer.weight).round_off()


class _Search:
    """Chooses the generators of one weight, depth by depth, with the cobracket as its test."""

    def __init__(self, decomposer: NamedDecomposer, weight: int) -> None:
        self._decomposer, self._level, self._weight = decomposer, decomposer.level, weight
        self.chosen: list[TableGenerator] = []
        self.tried = set(depth_one(self._level, weight).generators)
        self.depth = 1  # the words up to this depth are spanned
        self._most = sum(lyndon_count(self._level, weight, d) for d in range(2, weight + 1))
        self._greedy: Iterator[TableGenerator] | None = None

    def advance(self) -> bool:
        """Go on to the next generator, or to the end of the depth. False if none is left."""
        if self.is_complete() or self.depth >= self._weight:
            self.depth = self._weight
            return False
        if self._greedy is None:
            inherited = self._decomposer.inherited(self._weight)
            preferred = preferred_constants(self._level, self._weight, inherited)
            first = self._together(preferred if self.depth == 1 else ())
            self._greedy = greedy_generators(self, first, self._level)
        if next(self._greedy, None) is None:
            self.depth, self._greedy = self.depth + 1, None
        return True

    def round_off(self) -> None:
        """Finish the depth that is begun, unless that means to try all its words."""
        level, weight, depth = self._level, self._weight, self.depth + 1
        if self._greedy and (is_graded(level, weight, depth) or self._has_enough()):
            while self.depth < depth and self.advance():
                pass

    def _has_enough(self) -> bool:
        expected = (broadhurst_kreimer(self._weight, d) for d in range(2, self.depth + 2))
        return self._level == 1 and len(self.chosen) == sum(expected)

    def is_complete(self) -> bool:
        return len(self.chosen) == self._most

    def admits(self, constant: TableGenerator) -> bool:
        new = constant not in self.tried and self._decomposer.admits(constant, self._weight)
        self.tried.add(constant)
        self.chosen += [constant] * new
        return new

    def word_candidates(self, home_level: int) -> Iterator[TableGenerator]:
        """Of the next depth. By the parity theorem it adds only real or only imaginary parts.

        While the lower depths of that parity span all shorter f-words, the longest ones decide.
        """
        level, weight, depth = self._level, self._weight, self.depth + 1
        imaginary = (weight - depth) % 2 == 1
        if imaginary and level <= 2:
            return
        if is_graded(level, weight, depth):
            yield from self._parts(graded_basis(level, weight, depth), imaginary)
            return
        words = _one_of_each_pair(level, words_of_depth(level, weight, depth))
        batches = iter(lambda: list(islice(words, _WORDS_AT_ONCE)), [])
        parts = (part for batch in batches for part in self._parts(batch, imaginary))
        while not self._has_enough() and (part := next(parts, None)):
            yield part

    def _parts(self, words: Iterable[Letters], imaginary: bool) -> Iterator[TableGenerator]:
        kept = (w for w in words if not imaginary or conjugate_word(self._level, w) != w)
        return self._together(word_constant(self._level, word, imaginary) for word in kept)

    def _together(self, constants: Iterable[TableGenerator]) -> Iterator[TableGenerator]:
        """Their subwords share series if they are evaluated at once."""
        fresh = [c for c in constants if c not in self.tried and self._is_value(c)]
        self._decomposer.prepare(word for c in fresh for word in self._decomposer.words_of(c))
        yield from fresh

    def _is_value(self, constant: TableGenerator) -> bool:
        """A table passes over a polylogarithm that no Moebius map carries to its level."""
        if not constant.name.removeprefix("re(").removeprefix("im(").startswith("polylog"):
            return constant.name != "pi"
        return in_words(definition(constant.name), self._level) is not None


def _one_of_each_pair(level: int, classes: Iterable[WordClass]) -> Iterator[Letters]:
    """A word's conjugate has the same parts."""
    conjugates: set[Letters] = set()
    for word in chain.from_iterable(each.words() for each in classes):
        if word not in conjugates:
            conjugates.add(conjugate_word(level, word))
            yield word


class _NoTables:
    def generators(self, level: int, weight: int) -> None:
        return None

    def rewrite(self, level: int, letters: Letters) -> Value:
        raise NotImplementedError


NO_TABLES = _NoTables()


def table_free(level: int) -> NamedDecomposer:
    """One that reads no table and keeps nothing."""

    @cache
    def at_level(n: int) -> NamedDecomposer:
        return NamedDecomposer(n, NO_TABLES, Shelf(), at_level)

    return at_level(level)
