"""Writes words as polynomials in generators, weight by weight, through the coaction.

Each generator g gives a derivation: d_g takes, in each cut, the coefficient of g in the subword
times the quotient. Their flows are coordinates x_g, in which Taylor's formula gives a word's
*image*, but for its *head*: the terms that are linear in the generators, or a power of I*pi. A head
is a row of a table, or else it follows from the word's cobracket, but for its primitive part. That
is recognised from digits. Each generator is its coordinate plus products of lighter ones.
"""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from flint import fmpq, fmpz

from cmzv._progress import task
from cmzv.algebra.functions.number_logs import number_log
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, I, Number, coordinates, inverse
from cmzv.algebra.values.atoms import PI, Hyperlog, Word
from cmzv.algebra.values.value import Atom, Monomial, Value
from cmzv.algebra.values.words import (
    Letters,
    conjugate_word,
    is_convergent,
    raise_level,
    regularised,
)
from cmzv.basis.coaction import polynomials
from cmzv.basis.coaction.depth_one import depth_one, depth_one_row
from cmzv.basis.coaction.formulas import cobracket, taylor_products
from cmzv.basis.coaction.generators import Constant, Layer, OutOfReachError, generator_number
from cmzv.basis.coaction.periods import Periods
from cmzv.basis.coaction.polynomials import (
    WEIGHT_SHIFT,
    Factors,
    Polynomial,
    combination,
    from_fractions,
    joined,
    sum_of_products,
)
from cmzv.basis.table.layout import TableGenerator, generator_atom
from cmzv.iterated.coaction import Cut, FieldLetters, cuts
from cmzv.notation.reading.constants import definition


class StoredTables(Protocol):
    def generators(self, level: int, weight: int) -> Sequence[TableGenerator] | None:
        """Those of the table, if it is at hand."""

    def rewrite(self, level: int, letters: Letters) -> Value:
        """A convergent word of such a table. Its terms that are products may be left out."""


class Decomposer:
    """Subclasses say where a new generator comes from, in `_extend`."""

    real_generators = True  # each is real or imaginary, so that conjugate words share their work

    def __init__(self, level: int, tables: StoredTables) -> None:
        self.level, self.tables = level, tables
        self.alphabet = FieldLetters(level)
        self.constants: dict[int, Constant] = {}
        self.periods = Periods(self.alphabet, self.constants, self.products)
        self.recognised = 0  # words whose primitive part rests on digits
        self._numbers: dict[Monomial, int] = {}  # of the named generators
        self.names: dict[int, TableGenerator] = {}
        self._layers: dict[int, Layer] = {}
        self._heads: dict[Letters, Polynomial] = {}
        self._images: dict[Letters, Polynomial] = {}
        self._cuts: dict[Letters, list[Cut]] = {}

    def _extend(self, layer: Layer, cobrackets: Mapping[Letters, Polynomial]) -> None:
        """Add generators until they span these cobrackets."""
        raise NotImplementedError

    def _spend(self, word: Letters) -> None:
        """Called with each word before any work on them; may raise OutOfReachError."""

    def layer(self, weight: int) -> Layer:
        if weight not in self._layers:
            primitives = depth_one(self.level, weight).generators
            layer = Layer(weight, [self.name(g, weight, primitive=True) for g in primitives])
            self._layers[weight] = layer
            if (tabled := self.tables.generators(self.level, weight)) is not None:
                others = (g for g in tabled if g not in primitives and g.name != "pi")
                layer.tabled = [self.name(generator, weight) for generator in others]
            self._opened(layer)
        return self._layers[weight]

    def _opened(self, layer: Layer) -> None:
        """Called when a weight is first met."""

    def name(self, generator: TableGenerator, weight: int, primitive: bool = False) -> int:
        """Take a named constant as a generator."""
        number = generator_number(generator.name, weight, generator.imaginary)
        atom = generator_atom(generator.name)
        words = {} if primitive else self.words_of(generator)
        self.constants[number] = Constant(Value.of(atom) * generator_unit(generator), words)
        self._numbers[(atom, 1),] = number
        self.names[number] = generator
        return number

    def is_generator(self, atom: Atom) -> bool:
        """Of the named ones, in the weights met so far."""
        return ((atom, 1),) in self._numbers

    def words_of(self, generator: TableGenerator) -> dict[Letters, fmpq]:
        """With its I, it is a rational sum of G."""
        value = definition(generator.name) * generator_unit(generator)
        return {self.spelt(m[0][0]): coordinates(c, 1)[0] for m, c in value.terms.items()}

    def spelt(self, atom: Atom) -> Letters:
        if isinstance(atom, Word):
            return raise_level(atom.letters, self.level // atom.level)
        assert isinstance(atom, Hyperlog)
        return tuple(self.alphabet.letter(x.as_number() or ZERO) for x in atom.letters)

    def head(self, word: Letters) -> Polynomial:
        if (head := self._heads.get(word)) is None:
            if (twin := self._twin(word)) is not word:
                head = self.head(twin).conjugate(len(word))
            elif self._is_known(word):
                head = self._known_head(word)
            else:
                self.resolve([word])
                return self._heads[word]
            self._heads[word] = head
        return head

    def image(self, word: Letters) -> Polynomial:
        """In the coordinates; `ordered`."""
        if (image := self._images.get(word)) is None:
            if (twin := self._twin(word)) is not word:
                image = self.image(twin).conjugate(len(word))
            else:
                head = self.head(word)
                image = self._images.get(word) or joined(head, self._products_in(word))
            self._images[word] = image
        return image

    def forget(self, words: Iterable[Letters]) -> None:
        for word in words:
            for known in self._heads, self._images:
                known.pop(word, None)

    def products(self, number: int) -> Polynomial:
        constant = self.constants[number]
        if constant.products is None:
            self.prepare(constant.words)
            parts = [(c, self._products_in(word)) for word, c in constant.words.items()]
            constant.products = combination(parts)
        return constant.products

    def _twin(self, word: Letters) -> Letters:
        """The conjugate word if that is the one to work on, and else the same object."""
        if self.level <= 2 or not self.real_generators or max(word) > self.level:
            return word
        mirrored = conjugate_word(self.level, word)
        return mirrored if mirrored < word else word

    def _is_known(self, word: Letters) -> bool:
        """Whether its head needs neither other words nor digits."""
        if max(word) > self.level:
            return len(word) == 1
        return word.count(0) == len(word) - 1 or self.layer(len(word)).tabled is not None

    def _known_head(self, word: Letters) -> Polynomial:
        weight = len(word)
        layer = self.layer(weight)
        if max(word) > self.level:
            return self.split_logarithm(number_log(1 - inverse(self.alphabet.number(word[0]))))
        if word.count(0) == weight - 1:
            row, constant = depth_one_row(self.level, word)
            linear: dict[Factors, fmpq] = {
                (number,): c for number, c in zip(layer.primitives, row, strict=False)
            }
            return from_fractions({(): constant, **linear})
        if not is_convergent(word):
            terms = regularised(word, 0, 1).items()
            return combination((c, self.head(term)) for term, c in terms).ordered()
        return self.linear_terms(self.tables.rewrite(self.level, word), weight)

    def linear_terms(self, value: Value, weight: int) -> Polynomial:
        """The head of a polynomial in the named generators."""
        terms: dict[Factors, fmpq] = {}
        for monomial, c in value.terms.items():
            if monomial in self._numbers:
                number = self._numbers[monomial]
                terms[number,] = coordinates(c, 4)[int(self.names[number].imaginary)]
            elif monomial == ((PI, weight),):
                terms[()] = coordinates(c, 4)[weight % 2] * (-1) ** (weight // 2)
        return from_fractions(terms)

    def split_logarithm(self, value: Value) -> Polynomial:
        """For a rational sum of I*pi, words and logarithms, as `number_log` gives."""
        self.layer(1)
        parts = []
        for ((atom, _),), c in value.terms.items():
            if atom is PI:
                parts.append((coordinates(c, 4)[1], polynomials.UNIT))
            else:
                head = self.head(self.spelt(atom)) if isinstance(atom, Word) else self._log(atom)
                parts.append((coordinates(c, 1)[0], head))
        return combination(parts).ordered()

    def _log(self, atom: Atom) -> Polynomial:
        if not self.is_generator(atom):
            raise OutOfReachError("a logarithm lies outside the level")
        return self.linear_terms(Value.of(atom), 1)

    def cuts(self, word: Letters) -> list[Cut]:
        """Those that can matter, the longest subwords first."""
        if word in self._cuts:
            return self._cuts[word]
        sizes = (r for r in reversed(range(1, len(word))) if _has_generators(self.level, r, word))
        return [cut for size in sizes for cut in cuts(self.alphabet, word, size)]

    def prepare(self, words: Iterable[Letters]) -> None:
        """Find the heads of all their subwords and quotients at once."""
        every = (cut for twin in dict.fromkeys(map(self._twin, words)) for cut in self.cuts(twin))
        self.resolve([part for cut in every for part in (cut.sub, cut.quotient)])

    def resolve(self, words: Iterable[Letters]) -> None:
        """Find the heads of these words, and of all that they rest on."""
        if not (waiting := self._closure(words)):
            return
        total = sum(weight**2 * len(words) for weight, words in waiting.items())
        with task(f"Decomposing {sum(map(len, waiting.values())):,} words", total) as advance:
            for weight in sorted(waiting):
                self._settle(
                    self.layer(weight), [w for w in waiting[weight] if w not in self._heads]
                )
                for word in waiting[weight]:
                    self._cuts.pop(word, None)
                advance(weight**2 * len(waiting[weight]))

    def _closure(self, words: Iterable[Letters]) -> dict[int, list[Letters]]:
        """By weight, the words to work on. Each is paid for as soon as it is met."""
        waiting: dict[int, list[Letters]] = {}
        seen: set[Letters] = set()
        queue: deque[Letters] = deque()
        while True:
            for word in words:
                if word in seen or word in self._heads:
                    continue
                twin = self._twin(word)
                if twin not in seen and twin not in self._heads and not self._is_known(twin):
                    self._spend(twin)
                    waiting.setdefault(len(twin), []).append(twin)
                    queue.append(twin)
                seen.update((word, twin))
            if not queue:
                return waiting
            word = queue.popleft()
            self._cuts[word] = self.cuts(word)
            words = [part for cut in self._cuts[word] for part in (cut.sub, cut.quotient)]

    def _settle(self, layer: Layer, words: Sequence[Letters]) -> None:
        """For words of one weight, whose subwords and quotients are settled."""
        cobrackets = {word: self.cobracket(word) for word in words}
        self.open_table(layer)
        self._extend(layer, cobrackets)
        words = [word for word in words if word not in self._heads]
        linear = dict(
            zip(words, layer.cobrackets.solve([cobrackets[w] for w in words]), strict=True)
        )
        partial = {w: joined(linear[w].ordered(), self._products_in(w)) for w in words}
        parts = self.periods.primitive_parts(partial, layer.primitives, layer.weight)
        for word, part in parts.items():
            self._heads[word] = joined(part, linear[word]).ordered()
            self._images[word] = joined(part, partial[word]).ordered()
        self.recognised += len(words)

    def open_table(self, layer: Layer) -> None:
        """Learn the cobrackets of a table's generators."""
        closed = [number for number in layer.tabled or () if number not in layer.cobrackets.rows]
        self.prepare(word for number in closed for word in self.constants[number].words)
        for number in closed:
            if not layer.cobrackets.add(number, self.cobracket_of(self.constants[number].words)):
                raise OutOfReachError(
                    f"the generators of level {self.level}, weight {layer.weight} are dependent"
                )

    def admits(self, generator: TableGenerator, weight: int) -> bool:
        """Take a constant as a generator, if it is independent of the others."""
        number = generator_number(generator.name, weight, generator.imaginary)
        cobracket = self.cobracket_of(self.words_of(generator))
        if new := self.layer(weight).cobrackets.add(number, cobracket):
            self.name(generator, weight)
        return new

    def cobracket_of(self, words: Mapping[Letters, fmpq]) -> Polynomial:
        twins = {word: self._twin(word) for word in words}
        found = {twin: self.cobracket(twin) for twin in set(twins.values())}
        return combination(
            (c, found[word] if word in found else found[twins[word]].conjugate(len(word)))
            for word, c in words.items()
        )

    def cobracket(self, word: Letters) -> Polynomial:
        return cobracket(self.cuts(word), self.head, self.layer)

    def _products_in(self, word: Letters) -> Polynomial:
        if (twin := self._twin(word)) is not word:
            return self._products_in(twin).conjugate(len(word))
        return taylor_products(self.cuts(word), self.head, self.image, len(word))

    def in_generators(self, image: Polynomial) -> Polynomial:
        """Put generator - products for each coordinate, the heaviest first."""
        for weight in reversed(
            range(2, (max(map(_last, image.terms), default=0) >> WEIGHT_SHIFT) + 1)
        ):
            groups: dict[Factors, dict[Factors, fmpz]] = {}
            for m, c in image.terms.items():
                own = tuple(
                    [g for g in m if g >> WEIGHT_SHIFT == weight and self.constants[g].words]
                )
                groups.setdefault(own, {})[tuple([g for g in m if g not in own]) if own else m] = c
            if any(groups):
                self.prepare(
                    w
                    for own in groups
                    for g in own
                    if self.constants[g].products is None
                    for w in self.constants[g].words
                )
                image = sum_of_products(
                    [
                        (
                            polynomials.product(map(self._coordinate, own)),
                            Polynomial(rest, image.denominator),
                        )
                        for own, rest in groups.items()
                    ]
                )
        return image

    def _coordinate(self, number: int) -> Polynomial:
        terms, denominator = self.products(number)
        return Polynomial({(number,): denominator} | {m: -c for m, c in terms.items()}, denominator)

    def monomial_value(self, factors: Factors, weight: int) -> Value:
        power = weight - sum(g >> WEIGHT_SHIFT for g in factors)
        constants = (self.constants[g].value for g in factors)
        return Value.product([*constants, Value.of(PI, power) * I ** (power % 4)])

    def value(self, image: Polynomial, weight: int) -> Value:
        """The polynomial in the generators that has this image."""
        terms, denominator = self.in_generators(image)
        return Value.sum(
            self.monomial_value(m, weight) * fmpq(c, denominator) for m, c in terms.items()
        )


def generator_unit(generator: TableGenerator) -> Number:
    return I if generator.imaginary else ONE


def _last(factors: Factors) -> int:
    return factors[-1] if factors else 0


def _has_generators(level: int, weight: int, word: Letters) -> bool:
    return level > 2 or max(word) > level or weight not in ((1, 2, 4, 6), (2,))[level - 1]
