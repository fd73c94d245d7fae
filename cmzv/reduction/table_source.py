"""The tables as a source of rewrites."""

from collections.abc import Sequence
from itertools import combinations
from math import factorial, gcd, inf, lcm

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import Number, divisors
from cmzv.algebra.values.atoms import PI, Generator, Word
from cmzv.algebra.values.value import Atom, Value
from cmzv.algebra.values.words import raise_level
from cmzv.basis.generators.definitions import in_words
from cmzv.basis.running.costs import table_cost
from cmzv.basis.running.machine import available_cores
from cmzv.basis.table.bounds import FULL_LEVELS
from cmzv.basis.table.layout import Key
from cmzv.notation.reading.constants import definition
from cmzv.reduction.tables import Tables

# A table that takes no longer than this is built, even if the coaction would be quicker.
ALWAYS_BUILT_SECONDS = 12
_ROWS_AT_ONCE = 1024


def table_seconds(tables: Tables, level: int, weight: int) -> float:
    """Until the table is at hand."""
    if tables.present(level, weight):
        return 0
    if table_cost(level, weight).core_seconds == inf:
        return inf
    return tables.cost(level, weight).seconds(available_cores())


class TableSource:
    """The tables that are built, or that take at most `patience` seconds to build."""

    def __init__(self, tables: Tables, patience: float) -> None:
        self._tables, self._patience = tables, patience
        self._at_hand: dict[Key, bool] = {}
        self._homes: dict[Atom, Key] = {}  # the least level at which each generator was met

    def rewrite(self, terms: Sequence[tuple[Word, Number]]) -> Value | None:
        (word, coefficient), *others = terms
        level, weight = word.level, len(word.letters)
        if not others and level <= 2 and weight > 1 and not any(word.letters[:-1]):
            return _zeta(weight) * (-1 if level == 1 else 1 - fmpq(2, 2**weight)) * coefficient
        if not self._has(level, weight):
            return None
        if not others:
            return self._tables.rewrite(level, word.letters) * coefficient
        rows = [(word.letters, coefficient) for word, coefficient in terms]
        parts = (rows[k : k + _ROWS_AT_ONCE] for k in range(0, len(rows), _ROWS_AT_ONCE))
        return Value.sum(self._tables.combination(level, part) for part in parts)

    def build(self, level: int, weight: int) -> None:
        self._tables.info(level, weight)
        self._at_hand = {key: True for key, at_hand in self._at_hand.items() if at_hand}

    def _has(self, level: int, weight: int) -> bool:
        if (level, weight) not in self._at_hand:
            if table_seconds(self._tables, level, weight) > self._patience:
                return self._at_hand.setdefault((level, weight), False)
            self._tables.info(level, weight)
            for divisor in divisors(level) if level not in FULL_LEVELS else [level]:
                for key in ((divisor, w) for w in range(1, weight + 1)):
                    for atom in (Generator(g.name) for g in self._tables.info(*key).generators):
                        self._homes[atom] = min(key, self._homes.get(atom, key))
        return self._at_hand.setdefault((level, weight), True)

    def aligned(self, value: Value) -> Value:
        """Rewrite generators of different levels in a common table, if they may be related."""
        if all(level in FULL_LEVELS for level, _ in self._at_hand):
            return value
        for weight in sorted({weight for _, weight in self._homes.values()}, reverse=True):
            homes = {
                a: key[0] for a in value.atoms() if (key := self._homes.get(a)) and key[1] == weight
            }
            pairs = combinations(set(homes.values()), 2)
            common = lcm(*(lcm(a, b) for a, b in pairs if gcd(a, b) not in FULL_LEVELS))
            if common > 1 and self._has(common, weight):
                own = {Generator(g.name) for g in self._tables.info(common, weight).generators}
                foreign = {a for a, level in homes.items() if common % level == 0} - own
                value = value.replace({a: self._at_level(a, common) for a in foreign}.get)
        return value

    def _at_level(self, generator: Atom, level: int) -> Value | None:
        def image(atom: Atom) -> Value | None:
            if not isinstance(atom, Word):
                return None
            return self._tables.rewrite(level, raise_level(atom.letters, level // atom.level))

        words = in_words(definition(generator.arguments[0]), level)
        return None if words is None else words.replace(image)


def _zeta(weight: int) -> Value:
    """As every table has it, so that no weight needs one."""
    if weight % 2:
        return Value.of(Generator(f"zeta({weight})"))
    factor: fmpq = abs(fmpq.bernoulli(weight)) * 2 ** (weight - 1) / factorial(weight)
    return Value.of(PI, weight) * factor
