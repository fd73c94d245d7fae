"""Rewrites the numerical atoms of a value in the generators."""

from math import lcm

from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.atoms import Hyperlog, Log, Word
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate
from cmzv.basis.generators.definitions import moebius_image
from cmzv.basis.running.costs import Key, total_cost
from cmzv.reduction.sources import Source, TableSource
from cmzv.reduction.tables import Tables

_MATRIX_WORDS = 8  # from this many words of one table on, the source is asked for their sum
_CACHED_TERMS = 2_000_000


class Reducer:
    """Call it on a value. What the source (by default the tables) cannot rewrite stays."""

    def __init__(self, tables: Tables, source: Source | None = None) -> None:
        self._tables, self._stored = tables, TableSource(tables)
        self._source = source or self._stored
        self._images: dict[Atom, Value | None] = {}
        self._cached_terms = 0
        self._waiting: dict[Atom, Key] = {}

    def __call__(self, value: Value) -> Value:
        return self._stored.aligned(self._reduced(value))

    def note(self, answer: Value) -> str | None:
        """Why the answer is not fully reduced, if it is not."""
        atoms = _all_atoms(answer) if self._waiting else ()
        if not (keys := {key for atom in atoms if (key := self._waiting.get(atom))}):
            return None
        costliest = max(keys, key=lambda key: (total_cost([key]).core_seconds, key))
        return f"the answer is exact but not fully reduced: {self._tables.advice(*costliest)}"

    def _reduced(self, value: Value) -> Value:
        if len(value.terms) >= _MATRIX_WORDS:
            value = self._summed(value)
        return value.replace(self._image)

    def _image(self, atom: Atom) -> Value | None:
        if not isinstance(atom, Word | Hyperlog | Log):
            return None
        if atom not in self._images:
            if not isinstance(atom, Word):
                image = self._through_words(atom)
            elif (image := self._source.rewrite([(atom, ONE)])) is None:
                self._waiting[atom] = atom.level, len(atom.letters)
            self._cached_terms += len(image.terms) if image else 0
            if self._cached_terms > _CACHED_TERMS:
                self._images, self._cached_terms = {}, 0
            self._images[atom] = image
        return self._images[atom]

    def _through_words(self, atom: Hyperlog | Log) -> Value | None:
        if (words := moebius_image(atom)) is None:
            return None
        reduced = self._reduced(words)
        if waiting := [self._waiting[a] for a in reduced.atoms() if a in self._waiting]:
            self._waiting[atom] = lcm(*(key[0] for key in waiting)), max(key[1] for key in waiting)
            return None
        return reduced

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


def _all_atoms(value: Value) -> set[Atom]:
    """Also those in the arguments of others."""
    atoms = value.atoms()
    for argument in [argument for atom in atoms for argument in atom.arguments]:
        for part in argument if isinstance(argument, tuple) else (argument,):
            if isinstance(part, Value):
                atoms |= _all_atoms(part)
    return atoms
