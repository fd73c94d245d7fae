"""Turns functions in the fibration basis back into values, and tells whether they are zero."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from typing import TypeVar

from flint import fmpq

from cmzv._errors import PoleError
from cmzv.algebra.assumptions import is_internal
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.numbers.cyclotomic import ONE, Number
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.region import Region
from cmzv.algebra.rational.roots import NotLinear, divisor, require_root
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.signs import is_inside_unit_interval
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate
from cmzv.algebra.values.words import root_letters, word_value
from cmzv.balls.zero_test import Reduce, Verdict, decide_zero
from cmzv.integrals.translation import Translation
from cmzv.iterated.detours import Straightener
from cmzv.iterated.fibration import Basis, Summand
from cmzv.iterated.moebius import sum_as_words
from cmzv.iterated.periods import (
    CutError,
    Detour,
    Logarithm,
    Period,
    RationalWord,
    arguments,
    branch_functions,
)
from cmzv.iterated.tensors import Combination

Words = tuple[RationalWord, ...]  # one for each variable of a basis
_Kind = TypeVar("_Kind", Detour, Period)


def all_zero(verdicts: Iterable[Verdict]) -> Verdict:
    result = Verdict.ZERO
    for each in verdicts:
        if each is Verdict.NONZERO:
            return each
        if each is Verdict.UNDECIDED:
            result = each
    return result


def by_words(f: Combination) -> dict[Words, list[Summand]]:
    """The coefficient of each product of G."""
    found = defaultdict[Words, list[Summand]](list)
    for factor, tensor, c in f.terms():
        words, monomial = tensor.split()
        found[words].append(Summand(factor, monomial, c))
    return found


def cuts_of(products: Iterable[Words], variables: Sequence[int]) -> set[RationalFunction]:
    """A G meets one of its letters where one of these is negative."""
    pairs = (pair for words in products for pair in zip(words, variables, strict=True))
    letters = {(letter, variable) for word, variable in pairs for letter in word if letter}
    return {1 - letter.field.variable(variable) / letter for letter, variable in letters}


class Answers:
    """`region` holds the parameters. Its small variables are the user's symbols."""

    def __init__(self, translation: Translation, region: Region, reduce: Reduce) -> None:
        self._translation, self._region, self._reduce = translation, region, reduce
        self._straightened = Straightener(region)
        self._atom_value = cache(self._uncached_atom_value)
        self.constants = Basis(region, cache(self._settled))
        self._symbols = self.constants.over(region.small)

    def _settled(self, atom: Atom) -> Value:
        """Numbers go into the generators of the tables at once, so that they cancel."""
        value = Value.of(atom)
        return self._reduce(self.of_constants(value)) if _is_numerical(atom) else value

    def verdict(self, f: Combination) -> Verdict:
        return all_zero(map(self._constant_verdict, by_words(f.collected()).values()))

    def _constant_verdict(self, constant: list[Summand]) -> Verdict:
        try:
            parts = list(by_words(self._symbols.expanded(constant)).values())
        except CutError:
            parts = [constant]
        return all_zero(map(self._rational_verdict, parts))

    def _rational_verdict(self, f: list[Summand]) -> Verdict:
        """A long rational function is slow as a value, and is seldom needed whole."""
        factors = list(dict.fromkeys(summand.factor for summand in f))
        if len(factors) == 1:
            f = [summand._replace(factor=factors[0].field.one) for summand in f]
        else:
            with suppress(PoleError):
                sample = {factor: self._at_sample(factor) for factor in factors}
                value = self.value(x._replace(factor=sample[x.factor]) for x in f)
                if decide_zero(value, self._reduce) is Verdict.NONZERO:
                    return Verdict.NONZERO
        return decide_zero(self.value(f), self._reduce)

    def _at_sample(self, f: RationalFunction) -> RationalFunction:
        """With numbers for the variables of integration, which no constant holds."""
        for atom, variable in self._translation.index.items():
            if isinstance(atom, Symbol) and is_internal(atom.name):
                f = f.at(variable, f.field.number(fmpq(variable + 2, 37 + 4 * variable**2)))
        return f

    def in_symbol(self, constant: list[Summand], variable: int) -> Value:
        """In G whose argument is the symbol, unless that would add false singularities."""
        atoms = dict.fromkeys(atom for summand in constant for atom, _ in summand.monomial)
        try:
            parts = by_words(self.constants.over([variable]).expanded(constant))
            letters = {letter for (word,) in parts for letter in word}
            added = [x for x in letters if is_inside_unit_interval(x.as_number() or fmpq(0))]
            for x in (x for atom in atoms for x in branch_functions(atom)) if added else ():
                added = [letter for letter in added if letter not in divisor(x, variable)]
            if not added:
                value = Value.sum(
                    self.hyperlogs(words, [variable]) * self.value(part)
                    for words, part in parts.items()
                )
                for f in cuts_of(parts, [variable]):
                    self._region.is_off_cut(f)  # so that the region knows which symbols it orders
                return value
        except (CutError, NotLinear):
            pass
        return self.value(constant)

    def hyperlogs(self, words: Words, variables: Sequence[int]) -> Value:
        product, value_of = Value.of(1), self._translation.fraction_value
        for word, variable in zip(words, variables, strict=True):
            for letter in word:
                require_root(letter, variable)
            x = value_of(self._translation.field.variable(variable))
            product *= functions.goncharov(list(map(value_of, word)), x)
        return product

    def value(self, constant: Iterable[Summand]) -> Value:
        parts = defaultdict[RationalFunction, Terms](dict)
        for factor, monomial, c in constant:
            accumulate(parts[factor], {monomial: ONE * c})
        return Value.sum(
            self.of_constants(Value(terms)) * self._translation.fraction_value(factor)
            for factor, terms in parts.items()
        )

    def of_constants(self, value: Value) -> Value:
        """For a polynomial in atoms that hold no variable of integration."""
        if not any(map(arguments, value.atoms())):
            return value
        straight = self._without_detours(value)
        return _with_words(straight).replace(self._atom_value)

    def _without_detours(self, value: Value) -> Value:
        while detours := {atom for atom in value.atoms() if isinstance(atom, Detour)}:
            total, sums = _linear_sums(value, detours)
            for cofactor, terms in sums.items():
                accumulate(total, self._straightened(terms).terms, ONE, cofactor)
            value = Value(total)
        return value

    def _uncached_atom_value(self, atom: Atom) -> Value | None:
        if isinstance(atom, Logarithm) and atom.argument.variables():
            if self._region.is_positive(-atom.argument):
                atom, half_turn = Logarithm(-atom.argument, 1), I_PI * atom.side
                return half_turn + (self._translation.atom_value(atom) or 0)
            if self._region.is_off_cut(atom.argument):
                atom = Logarithm(atom.argument, 1)
        return self._translation.atom_value(atom)


def _is_numerical(atom: Atom) -> bool:
    return not any(x.variables() for x in arguments(atom))


def _linear_sums(
    value: Value, atoms: set[_Kind]
) -> tuple[Terms, dict[Monomial, dict[_Kind, Number]]]:
    """The terms without these atoms, and for each cofactor the sum of the heaviest of them."""
    rest: Terms = {}
    sums = defaultdict[Monomial, dict[_Kind, Number]](dict)
    rank = {x: k for k, x in enumerate(sorted(atoms, key=lambda x: (len(x.letters), x.serial)))}
    for monomial, c in value.terms.items():
        if own := [atom for atom, _ in monomial if atom in atoms]:
            heaviest = max(own, key=rank.__getitem__)
            lowered = ((a, k - 1 if a is heaviest else k) for a, k in monomial)
            sums[tuple(factor for factor in lowered if factor[1])][heaviest] = c
        else:
            rest[monomial] = c
    return rest, sums


def _with_words(value: Value) -> Value:
    """Sums of numerical G with one cofactor and weight are mapped to roots of unity together."""
    periods = {atom for atom in value.atoms() if isinstance(atom, Period)}
    letters = {x for atom in periods for x in atom.letters}
    numbers = {x: number for x in letters if (number := x.as_number()) is not None}
    if len(numbers) == len(letters) and (roots := root_letters(list(numbers.values()))):
        level, index = roots[0], dict(zip(numbers, roots[1], strict=True))
        images: dict[Atom, Value] = {
            atom: word_value(level, tuple(index[x] for x in atom.letters)) for atom in periods
        }
        return value.replace(images.get)
    total, sums = _linear_sums(value, {a for a in periods if numbers.keys() >= set(a.letters)})
    for cofactor, terms in sums.items():
        for weight in sorted({len(atom.letters) for atom in terms}):
            own = {atom: c for atom, c in terms.items() if len(atom.letters) == weight}
            words = sum_as_words({atom.letters: c for atom, c in own.items()}, numbers)
            if words is None:
                words = Value({((atom, 1),): c for atom, c in own.items()})
            accumulate(total, words.terms, ONE, cofactor)
    return Value(total)
