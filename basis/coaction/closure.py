"""Decomposes a few values inside their closure: only the words that their cuts reach.

Generators are taken from the tables, then from the values themselves, and last from the closure.
That decides every relation among the values, and is far cheaper than a whole weight and depth.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq

from cmzv.algebra.functions.number_logs import number_log
from cmzv.algebra.numbers.cyclotomic import (
    ZERO,
    Number,
    conductor,
    coordinates,
    multiplication_matrix,
    number_key,
)
from cmzv.algebra.values.atoms import Generator, Hyperlog, Log, Word
from cmzv.algebra.values.value import Atom, Value
from cmzv.algebra.values.words import Letters, is_convergent
from cmzv.basis.coaction.costs import word_seconds
from cmzv.basis.coaction.decomposer import Decomposer, StoredTables, generator_unit
from cmzv.basis.coaction.generators import Constant, Layer, OutOfReachError, generator_number
from cmzv.basis.coaction.polynomials import Polynomial, combination, from_fractions, joined
from cmzv.basis.generators.substitution import grade
from cmzv.basis.table.layout import TableGenerator
from cmzv.notation.reading.constants import definition


class Foreign(Atom):
    """A generator from the closure. Its letters are numbered by the decomposer's alphabet."""

    letters: Letters


class ClosureDecomposer(Decomposer):
    """`atoms` are words, numerical G, logarithms and generators, the most wanted first.

    `spare` are further G that may serve as generators, before all these. Work of more than
    `seconds` is not begun.
    """

    real_generators = False

    def __init__(
        self,
        level: int,
        tables: StoredTables,
        atoms: Sequence[Atom],
        spare: Sequence[Atom],
        seconds: float,
    ) -> None:
        super().__init__(level, tables)
        self._atoms, self._seconds = atoms, seconds
        self._own = {self.spelt(a): a for a in (*spare, *atoms) if isinstance(a, Word | Hyperlog)}
        self._places = {word: place for place, word in enumerate(self._own)}
        self._named: dict[int, list[TableGenerator]] = {}
        self._logs: dict[Atom, Polynomial] = {}
        self._small_fields = True  # all logarithms so far split uniquely

    def rewrites(self) -> dict[Atom, Value]:
        """Each atom in the generators."""
        sums: dict[Atom, dict[Letters, fmpq]] = {}
        units: dict[Atom, Number] = {}
        found = {a: self._rewritten_logarithm(a) for a in self._atoms if _weight(a) == 1}
        for atom in self._atoms:
            if isinstance(atom, Generator) and (weight := grade(atom).weight) > 1:
                generator = TableGenerator(atom.name, atom.name.startswith(("im(", "Catalan")))
                self.layer(weight)
                if self.is_generator(atom):
                    found[atom] = Value.of(atom)
                else:
                    self._named.setdefault(weight, []).append(generator)
                    sums[atom], units[atom] = self.words_of(generator), generator_unit(generator)
            elif isinstance(atom, Word | Hyperlog):
                sums[atom] = {self.spelt(atom): fmpq(1)}
        self.resolve([*self._own, *(word for words in sums.values() for word in words)])
        for atom, words in sums.items():
            image = combination((c, self.image(word)) for word, c in words.items())
            found[atom] = self.value(image, _weight(atom)) / units.get(atom, 1)
        return found

    def _rewritten_logarithm(self, atom: Atom) -> Value:
        value = definition(atom.name) if isinstance(atom, Generator) else Value.of(atom)
        return self.value(self.split_logarithm(value), 1)

    def _spend(self, word: Letters) -> None:
        self._seconds -= word_seconds(self.level, word)
        if self._seconds < 0:
            raise OutOfReachError("the closure is too large")

    def _extend(self, layer: Layer, cobrackets: Mapping[Letters, Polynomial]) -> None:
        for generator in self._named.pop(layer.weight, ()):
            self.admits(generator, layer.weight)
        for word in sorted(cobrackets, key=self._simplicity):
            number = generator_number(str(word), layer.weight)
            if layer.cobrackets.add(number, cobrackets[word]):
                value = Value.of(self._own.get(word) or Foreign(word))
                self.constants[number] = Constant(value, {word: fmpq(1)})
                head = self._heads[word] = from_fractions({(number,): fmpq(1)})
                self._images[word] = joined(head, self.products(number).ordered())

    def _simplicity(self, word: Letters) -> tuple[Any, ...]:
        if word in self._places:
            return 0, self._places[word]
        return 1, not is_convergent(word), simplicity([self.alphabet.number(k) for k in word])

    def _log(self, atom: Atom) -> Polynomial:
        """A logarithm is a new letter of weight one, unless it is a combination of others."""
        if self.is_generator(atom):
            return super()._log(atom)
        if atom not in self._logs:
            assert isinstance(atom, Log)
            x, constant, relation = (
                atom.argument.as_number() or ZERO,
                Constant(Value.of(atom)),
                None,
            )
            self._small_fields &= conductor(x) <= 4
            if conductor(x) > 1:
                # With the primes below it at hand, each further prime is independent.
                self.split_logarithm(number_log(abs(multiplication_matrix(x, conductor(x)).det())))
            letters = self.layer(1).primitives
            if conductor(x) > 1 and not self._small_fields:
                relation = self.periods.logarithm(constant, letters)
            if relation is None:
                letters.append(number := generator_number(repr(number_key(x)), 1))
                self.constants[number] = constant
            self._logs[atom] = relation or from_fractions({(number,): fmpq(1)})
        return self._logs[atom]


def simplicity(letters: Sequence[Any]) -> tuple[Any, ...]:
    """A sort key for words of numbers: by depth, field and height."""
    kept = [x for x in letters if x]
    return (
        len(kept),
        max(map(conductor, kept)),
        sum(abs(c.p) + c.q for x in kept for c in coordinates(x, conductor(x)).values()),
        [number_key(x) for x in letters],
    )


def _weight(atom: Atom) -> int:
    if isinstance(atom, Word | Hyperlog):
        return len(atom.letters)
    return grade(atom).weight if isinstance(atom, Generator) else 1
