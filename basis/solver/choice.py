"""The greedy choice of generators: each fixes one unknown that the relations leave free."""

from collections.abc import Iterable, Iterator, Mapping
from math import lcm

import numpy as np
from flint import fmpq
from scipy.sparse import csr_array

from cmzv.algebra.numbers.cyclotomic import coordinates
from cmzv.algebra.values.atoms import Word
from cmzv.algebra.values.value import Monomial
from cmzv.algebra.values.words import Letters, word_at, word_index
from cmzv.basis.generators.definitions import Expansion, expand_generator
from cmzv.basis.generators.preferences import word_constant, word_order
from cmzv.basis.modular.echelon import Echelon
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.solver.system import System
from cmzv.basis.table.layout import TableGenerator, generator_atom
from cmzv.relations.word_arrays import convergent, sparse_rows

_WORDS_AT_ONCE = 2048


class Definition:
    """The row that defines a generator: `row` @ words = the sum of `values[monomial]` * column."""

    def __init__(
        self, generator: TableGenerator, expansion: Expansion, level: int, weight: int
    ) -> None:
        self.generator, self._products = generator, expansion.products
        self._scale = lcm(*(int(c.q) for c in expansion.words.values()))
        integers = {word: int(c * self._scale) for word, c in expansion.words.items()}
        self.row = word_row(level, weight, integers)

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


def word_row(level: int, weight: int, coefficients: Mapping[Letters, int]) -> csr_array:
    words = np.array([word_index(level, word) for word in coefficients], dtype=np.int64)
    values = np.array(list(coefficients.values()), dtype=np.float64)
    return sparse_rows(values, words, np.array([len(words)]), (level + 1) ** weight)


def choose_generators(
    system: System, preferred: Iterable[TableGenerator], home_level: int
) -> list[Definition]:
    """Impose definitions until nothing is free: preferred constants, then words of `home_level`."""
    space, chosen = system.space, impose_constants(system, preferred, home_level)
    if system.nullity:
        words = list(independent_words(system, space.level // home_level))
        constants = (word_constant(space.level, word, space.imaginary) for word in words)
        chosen += impose_constants(system, constants, space.level)
    return chosen


def impose_constants(
    system: System, constants: Iterable[TableGenerator], level: int
) -> list[Definition]:
    """Those of them, values of `level`, that fix something still free."""
    space, chosen = system.space, []
    for constant in constants:
        if not system.nullity:
            break
        if constant.imaginary == space.imaginary and (
            expansion := expand_generator(constant, level, space.weight)
        ):
            expansion = expansion.raised(space.level // level)
            definition = Definition(constant, expansion, space.level, space.weight)
            if system.impose(space.relations(definition.row)):
                chosen.append(definition)
    return chosen


def independent_words(system: System, step: int = 1) -> Iterator[Letters]:
    """The simplest words that fix all that is free."""
    space, solutions = system.space, system.solutions()
    words = convergent(space.level, space.weight)
    words = words[space.sign_of[words] != 0]
    words = words[word_order(space.level, space.weight, words, step)]
    echelon = Echelon(system.nullity, system.prime)
    for start in range(0, len(words), _WORDS_AT_ONCE):
        if not echelon.nullity:
            break
        part = words[start : start + _WORDS_AT_ONCE]
        for place in echelon.add(solutions[space.slot_of[part]]):
            yield word_at(space.level, space.weight, int(part[place]))
