"""Puts the rewrites of one source for the words of a value, and for what turns into words."""

from collections.abc import Sequence
from math import lcm
from typing import Protocol

from cmzv.algebra.functions.hyperlogs import goncharov
from cmzv.algebra.numbers.cyclotomic import ONE, Cyclotomic, Number
from cmzv.algebra.values.atoms import Hyperlog, Log, Word
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate
from cmzv.basis.generators.definitions import moebius_image
from cmzv.basis.table.layout import Key

_MATRIX_WORDS = 8  # from this many words of one table on, the source is asked for their sum
_CACHED_TERMS = 2_000_000


class Source(Protocol):
    def rewrite(self, terms: Sequence[tuple[Word, Number]]) -> Value | None:
        """This sum of words of one level and weight, in the generators, if that is within reach."""


class Rewriter:
    """Call it on a value. What the source cannot rewrite stays."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._images: dict[Atom, Value | None] = {}
        self._cached_terms = 0
        self.waiting: dict[Atom, Key] = {}  # what stayed, with the table that holds it
        self.depths: dict[Atom, int] = {}  # and the depth of its words
        self.has_met_others = False  # G and logarithms that no table holds

    def __call__(self, value: Value) -> Value:
        if len(value.terms) >= _MATRIX_WORDS:
            value = self._summed(value)
        return value.replace(self._image)

    def retry(self) -> None:
        """For when the source reaches further than it did."""
        self._images = {a: image for a, image in self._images.items() if a not in self.waiting}
        self.waiting.clear()

    def _image(self, atom: Atom) -> Value | None:
        if not isinstance(atom, Word | Hyperlog | Log):
            return None
        if atom not in self._images:
            image = self._word(atom) if isinstance(atom, Word) else self._through_words(atom)
            self._cached_terms += len(image.terms) if image else 0
            if self._cached_terms > _CACHED_TERMS:
                self._images, self._cached_terms = {}, 0
            self._images[atom] = image
        return self._images[atom]

    def _word(self, word: Word) -> Value | None:
        if (image := self._source.rewrite([(word, ONE)])) is None:
            self.waiting[word] = word.level, len(word.letters)
            self.depths[word] = sum(map(bool, word.letters))
        return image

    def _through_words(self, atom: Hyperlog | Log) -> Value | None:
        if (words := moebius_image(atom)) is None:
            self.has_met_others |= may_simplify(atom)
            return None if (polylog := _reflected(atom)) is None else self(polylog)
        # The hardest word goes first, lest tables be built for the others in vain.
        sizes: dict[Atom, tuple[int, int, int]] = {
            word: (len(word.letters), word.level, sum(map(bool, word.letters)))
            for word in words.atoms()
            if isinstance(word, Word)
        }
        hardest = max(sizes, key=lambda word: (sizes[word], word.arguments), default=None)
        if hardest is None or len(sizes) < _MATRIX_WORDS or self._image(hardest) is not None:
            words = self(words)
            if not (sizes := {word: sizes[word] for word in words.atoms() & sizes.keys()}):
                return words
        weights, levels, depths = zip(*sizes.values(), strict=True)
        self.waiting[atom], self.depths[atom] = (lcm(*levels), max(weights)), max(depths)
        return None

    def _summed(self, value: Value) -> Value:
        """Rewrite long sums of words with one cofactor, without making a value of each."""
        groups: dict[tuple[Monomial, int, int], dict[Monomial, Word]] = {}
        for monomial in value.terms:
            if words := [a for a, power in monomial if isinstance(a, Word) and power == 1]:
                word = max(words, key=lambda a: len(a.letters))
                rest = tuple(factor for factor in monomial if factor[0] is not word)
                groups.setdefault((rest, word.level, len(word.letters)), {})[monomial] = word
        kept, total = dict(value.terms), Terms()
        for (rest, _, _), members in groups.items():
            terms = [(word, kept[monomial]) for monomial, word in members.items()]
            if len(terms) >= _MATRIX_WORDS and (part := self._source.rewrite(terms)) is not None:
                accumulate(total, part.terms, ONE, rest)
                for monomial in members:
                    del kept[monomial]
        accumulate(total, kept)
        return Value(total)


def _reflected(atom: Hyperlog | Log) -> Value | None:
    """G(a, 1, ..., 1; 1) is a polylogarithm, by t -> 1 - t."""
    one = Value.of(1)
    if not (isinstance(atom, Hyperlog) and is_leftover(atom) and set(atom.letters[1:]) == {one}):
        return None
    value = goncharov([one - x for x in reversed(atom.letters)], one)
    return -value if len(atom.letters) % 2 else value


def is_leftover(atom: Atom) -> bool:
    """Whether it is a G or logarithm of cyclotomic numbers that is no generator."""
    match atom:
        case Hyperlog(letters, argument):
            return argument.as_integer() == 1 and all(x.as_number() is not None for x in letters)
        case Log(argument):
            return isinstance(argument.as_number(), Cyclotomic)
    return isinstance(atom, Word)


def may_simplify(atom: Atom) -> bool:
    """A leftover, unless it is a logarithm in a field where numbers factor uniquely."""
    number = atom.argument.as_number() if isinstance(atom, Log) else None
    return is_leftover(atom) and not (isinstance(number, Cyclotomic) and number.order <= 4)


def all_atoms(value: Value) -> set[Atom]:
    """Also those in the arguments of others."""
    atoms = value.atoms()
    for argument in [argument for atom in atoms for argument in atom.arguments]:
        for part in argument if isinstance(argument, tuple) else (argument,):
            if isinstance(part, Value):
                atoms |= all_atoms(part)
    return atoms
