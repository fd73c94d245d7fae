"""Generators as sums of words."""

from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.values.atoms import PI, Hyperlog, Log, Word
from cmzv.algebra.values.value import Atom, Terms, Value
from cmzv.algebra.values.words import Letters, raise_level, word_value
from cmzv.basis.table.layout import TableGenerator
from cmzv.notation.reading.constants import definition


def in_words(value: Value, level: int) -> Value | None:
    """The value in pi, logarithms of the level's primes and words of the level, if it can be."""
    value = value.replace(lambda atom: moebius_image(atom, level))
    for atom in value.atoms() - {PI}:
        own_level = atom.level if isinstance(atom, Word) else logarithm_level(atom)
        if not own_level or level % own_level:
            return None
    return value


def moebius_image(atom: Atom, level: int | None = None) -> Value | None:
    """A G or a logarithm in words, if it is a value of the level, or of any."""
    if not isinstance(atom, Hyperlog | Log) or logarithm_level(atom):
        return None
    from cmzv.iterated.moebius import as_words

    return as_words(atom, level)


def logarithm_level(atom: Atom) -> int | None:
    return atom.argument.as_integer() if isinstance(atom, Log) else None


class Expansion(NamedTuple):
    """A value as a rational sum of words of its full weight, plus products of lower weight."""

    words: dict[Letters, fmpq]
    products: Value


@lru_cache(maxsize=256)  # the solver, the dual basis and the check each ask
def expand_generator(generator: TableGenerator, level: int, weight: int) -> Expansion | None:
    """The generator, with its I if it is imaginary. None if it is no value of this level."""
    value = in_words(definition(generator.name) ** generator.power, level)
    unit = I if generator.imaginary else 1
    return None if value is None else expand(value * unit, level, weight)


def expand(value: Value, level: int, weight: int) -> Expansion | None:
    """`value` comes from `in_words`."""
    if weight == 1:
        value = value.replace(lambda atom: _weight_one_words(atom, level))
    elif weight == 2 and level <= 2:
        square = value.terms.get(((PI, 2),), fmpq(0))
        value -= (Value.of(PI, 2) + word_value(1, (0, 1)) * 6) * square
    words: dict[Letters, fmpq] = {}
    products: Terms = {}
    for monomial, coefficient in value.terms.items():
        atom = monomial[0][0] if monomial else None
        if len(monomial) == 1 and isinstance(atom, Word) and len(atom.letters) == weight:
            if not isinstance(coefficient, fmpq):
                return None
            words[raise_level(atom.letters, level // atom.level)] = coefficient
        else:
            products[monomial] = coefficient
    return Expansion(words, Value(products))


def _weight_one_words(atom: Atom, level: int) -> Value | None:
    if atom is PI and level > 2:
        difference = word_value(level, (2,)) - word_value(level, (level,))
        return difference * (-I * fmpq(level, level - 2))
    prime = logarithm_level(atom)
    return Value.sum(word_value(prime, (j,)) for j in range(2, prime + 1)) if prime else None
