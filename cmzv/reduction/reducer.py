"""Rewrites the numerical atoms of a value in the generators of the tables."""

from collections.abc import Sequence
from itertools import combinations
from math import factorial, gcd, lcm

from flint import fmpq, fmpq_mat, fmpz_mat

from cmzv._errors import StorageError
from cmzv.algebra.numbers.cyclotomic import (
    ONE,
    Number,
    conductor,
    coordinates,
    divisors,
    root_of_unity,
)
from cmzv.algebra.values.atoms import PI, Generator, Hyperlog, Log, Word
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate
from cmzv.algebra.values.words import Letters, raise_level
from cmzv.basis.generators.definitions import in_words, moebius_image
from cmzv.basis.running.costs import Key, total_cost
from cmzv.basis.table.layout import TableInfo, stored_index
from cmzv.notation.reading.constants import definition
from cmzv.reduction.tables import NotBuiltError, Tables

# At these levels the values span all mixed Tate periods of their ring (Brown; Deligne), so two
# levels whose greatest common divisor is one of them share nothing else.
_FULL_LEVELS = frozenset({1, 2, 3, 4, 6, 8})
_MATRIX_WORDS = 8  # from this many words of one table on, their rows are added as a matrix
_CACHED_TERMS = 2_000_000
_ROWS_AT_ONCE = 1024


class Reducer:
    """Call it on a value. Atoms whose table is neither built nor quick to build stay."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._infos: dict[Key, TableInfo | None] = {}
        self._images: dict[Atom, Value | None] = {}
        self._cached_terms = 0
        self._waiting: dict[Atom, Key] = {}
        self._homes: dict[Atom, Key] = {}  # the least level at which each generator was met

    def __call__(self, value: Value) -> Value:
        return self._aligned(self._reduced(value))

    def note(self, answer: Value) -> str | None:
        """Why the answer is not fully reduced, if it is not."""
        atoms = _all_atoms(answer) if self._waiting else ()
        keys = {key for atom in atoms if (key := self._waiting.get(atom))}
        if not keys:
            return None
        costliest = max(keys, key=lambda key: (total_cost([key]).core_seconds, key))
        return f"the answer is exact but not fully reduced: {self._tables.advice(*costliest)}"

    def _reduced(self, value: Value) -> Value:
        if len(value.terms) >= _MATRIX_WORDS:
            value = self._sum_rows(value)
        return value.replace(self._image)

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
        weight = len(word.letters)
        if word.level <= 2 and weight > 1 and not any(word.letters[:-1]):
            return _zeta(weight) * (-1 if word.level == 1 else 1 - fmpq(2, 2**weight))
        if (info := self._info(word.level, weight)) is None:
            self._waiting[word] = word.level, weight
            return None
        return info.rewrite(*self._numerators(info, word.letters))

    def _through_words(self, atom: Hyperlog | Log) -> Value | None:
        if (words := moebius_image(atom)) is None:
            return None
        reduced = self._reduced(words)
        if waiting := [self._waiting[a] for a in reduced.atoms() if a in self._waiting]:
            self._waiting[atom] = lcm(*(key[0] for key in waiting)), max(key[1] for key in waiting)
            return None
        return reduced

    def _info(self, level: int, weight: int) -> TableInfo | None:
        if (level, weight) not in self._infos:
            try:
                self._infos[level, weight] = self._tables.info(level, weight)
            except NotBuiltError:
                self._infos[level, weight] = None
                return None
            for divisor in divisors(level) if level not in _FULL_LEVELS else [level]:
                for w in range(1, weight + 1):
                    self._learn_generators(self._tables.info(divisor, w))
        return self._infos[level, weight]

    def _learn_generators(self, info: TableInfo) -> None:
        for generator in info.generators:
            atom, key = Generator(generator.name), (info.level, info.weight)
            self._homes[atom] = min(key, self._homes.get(atom, key))

    def _numerators(self, info: TableInfo, letters: Letters) -> tuple[list[int], bool]:
        index, conjugate = stored_index(info.level, letters)
        try:
            return info.numerators(self._tables.row(info.level, info.weight, index)), conjugate
        except ValueError as error:
            if isinstance(error, StorageError):
                raise
            raise StorageError("a stored coefficient is damaged; run `cmzv verify`") from error

    def _sum_rows(self, value: Value) -> Value:
        """Rewrite long sums of words with one cofactor, without making a value of each."""
        groups: dict[tuple[Monomial, int, int], dict[Monomial, Letters]] = {}
        for monomial in value.terms:
            words = [a for a, power in monomial if isinstance(a, Word) and power == 1]
            if words:
                word = max(words, key=lambda a: len(a.letters))
                rest = tuple(factor for factor in monomial if factor[0] is not word)
                groups.setdefault((rest, word.level, len(word.letters)), {})[monomial] = (
                    word.letters
                )
        kept, total = dict(value.terms), Terms()
        for (rest, level, weight), members in groups.items():
            if len(members) >= _MATRIX_WORDS and (info := self._info(level, weight)):
                terms = [(letters, kept.pop(monomial)) for monomial, letters in members.items()]
                for start in range(0, len(terms), _ROWS_AT_ONCE):
                    part = self._combination(info, terms[start : start + _ROWS_AT_ONCE])
                    accumulate(total, part.terms, ONE, rest)
        accumulate(total, kept)
        return Value(total)

    def _combination(self, info: TableInfo, terms: Sequence[tuple[Letters, Number]]) -> Value:
        order = lcm(*(conductor(coefficient) for _, coefficient in terms))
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

    def _aligned(self, value: Value) -> Value:
        """Rewrite generators of different levels in a common table, if they may be related."""
        if all(level in _FULL_LEVELS for level, _ in self._infos):
            return value
        for weight in sorted({weight for _, weight in self._homes.values()}, reverse=True):
            homes = {
                a: key[0] for a in value.atoms() if (key := self._homes.get(a)) and key[1] == weight
            }
            pairs = combinations(set(homes.values()), 2)
            common = lcm(*(lcm(a, b) for a, b in pairs if gcd(a, b) not in _FULL_LEVELS))
            if common > 1 and (info := self._info(common, weight)):
                own = {Generator(generator.name) for generator in info.generators}
                foreign = {a for a, level in homes.items() if common % level == 0} - own
                value = value.replace({a: self._at_level(a, common) for a in foreign}.get)
        return value

    def _at_level(self, generator: Atom, level: int) -> Value | None:
        def image(atom: Atom) -> Value | None:
            if not isinstance(atom, Word):
                return None
            info = self._tables.info(level, len(atom.letters))
            return info.rewrite(
                *self._numerators(info, raise_level(atom.letters, level // atom.level))
            )

        words = in_words(definition(generator.arguments[0]), level)
        return None if words is None else words.replace(image)


def _zeta(weight: int) -> Value:
    """As every table has it, so that no weight needs one."""
    if weight % 2:
        return Value.of(Generator(f"zeta({weight})"))
    factor: fmpq = abs(fmpq.bernoulli(weight)) * 2 ** (weight - 1) / factorial(weight)
    return Value.of(PI, weight) * factor


def _all_atoms(value: Value) -> set[Atom]:
    """Also those in the arguments of others."""
    atoms = value.atoms()
    for atom in list(atoms):
        for argument in atom.arguments:
            for part in argument if isinstance(argument, tuple) else (argument,):
                if isinstance(part, Value):
                    atoms |= _all_atoms(part)
    return atoms
