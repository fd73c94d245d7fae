"""The choice of generators in a table: each fixes one unknown that the relations leave free."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import lcm

import numpy as np
from flint import fmpq
from scipy.sparse import csr_array

from cmzv.algebra.numbers.cyclotomic import coordinates
from cmzv.algebra.values.atoms import Word
from cmzv.algebra.values.value import Monomial
from cmzv.algebra.values.words import Letters, word_at, word_index
from cmzv.basis.generators.choice import greedy_generators
from cmzv.basis.generators.definitions import Expansion, expand_generator
from cmzv.basis.generators.preferences import simplest_words, word_constant
from cmzv.basis.modular.echelon import Echelon
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.solver.system import System
from cmzv.basis.table.layout import TableGenerator, generator_atom
from cmzv.relations.word_arrays import sparse_rows

_WORDS_AT_ONCE = 2048


class Definition:
    """The row that defines a generator: `row` @ words = the sum of `values[monomial]` * column."""

    def __init__(
        self, generator: TableGenerator, expansion: Expansion, level: int, weight: int
    ) -> None:
        self.generator, self._products = generator, expansion.products
        self._scale = lcm(*(int(c.q) for c in expansion.words.values()))
        self.words = {word: int(c * self._scale) for word, c in expansion.words.items()}
        self._level, self._weight = level, weight

    @cached_property
    def row(self) -> csr_array:
        words = np.array([word_index(self._level, word) for word in self.words], dtype=np.int64)
        values = np.array([*self.words.values()], dtype=np.float64)
        return sparse_rows(values, words, np.array([len(words)]), (self._level + 1) ** self._weight)

    def values(self, lower: LoadedTables) -> dict[Monomial, fmpq]:
        products = self._products.replace(
            lambda a: lower.rewrite(a) if isinstance(a, Word) else None
        )
        # A monomial's coefficient is real or imaginary, as its column is.
        values = {
            m: -self._scale * sum(coordinates(c, 4).values(), fmpq(0))
            for m, c in products.terms.items()
        }
        own = ((generator_atom(self.generator.name), self.generator.power),)
        return values | {own: fmpq(self._scale)}


class SystemTest:
    """A solved system as a test of independence. It imposes the `definitions` that it admits."""

    def __init__(self, system: System) -> None:
        self._system, self.space = system, system.space
        self.definitions: list[Definition] = []

    def is_complete(self) -> bool:
        return not self._system.nullity

    def admits(self, constant: TableGenerator) -> bool:
        space = self.space
        fits = constant.imaginary == space.imaginary
        if not (fits and (expansion := expand_generator(constant, space.level, space.weight))):
            return False
        definition = Definition(constant, expansion, space.level, space.weight)
        if new := self._system.impose(space.relations(definition.row)):
            self.definitions.append(definition)
        return bool(new)

    def word_candidates(self, home_level: int) -> Iterator[TableGenerator]:
        words = list(independent_words(self._system, home_level)) if self._system.nullity else []
        yield from (word_constant(self.space.level, word, self.space.imaginary) for word in words)


def choose_generators(
    system: System, preferred: Iterable[TableGenerator], home_level: int
) -> list[Definition]:
    """Impose definitions until nothing is free: preferred constants, then words of `home_level`."""
    test = SystemTest(system)
    list(greedy_generators(test, preferred, home_level))
    return test.definitions


def impose_constants(system: System, constants: Iterable[TableGenerator], level: int) -> None:
    list(map(SystemTest(system).admits, constants))


def independent_words(system: System, home_level: int = 0) -> Iterator[Letters]:
    """The simplest words that fix all that is free."""
    space, solutions = system.space, system.solutions()
    level, weight = space.level, space.weight
    echelon = Echelon(system.nullity, system.prime)
    for shapes, tints in simplest_words(level, weight, home_level or level):
        words = ((level + 1) ** (weight - 1 - np.array(shapes)) @ np.array(tints).T).ravel()
        words = words[(space.sign_of[words] != 0) & (words // (level + 1) ** (weight - 1) != 1)]
        for start in range(0, len(words), _WORDS_AT_ONCE):
            part = words[start : start + _WORDS_AT_ONCE]
            for place in echelon.add(solutions[space.slot_of[part]]):
                yield word_at(level, weight, int(part[place]))
            if not echelon.nullity:
                return
