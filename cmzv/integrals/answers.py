"""Turns functions in the fibration basis back into values, and tells whether they are zero."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from flint import fmpq

from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, Number
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.region import Region
from cmzv.algebra.rational.roots import NotLinear, divisor, require_root
from cmzv.algebra.values.signs import is_inside_unit_interval
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate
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
        self._straightened = cache(Straightener(region).__call__)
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
        return all_zero(decide_zero(self.value(part), self._reduce) for part in parts)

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
        straight = value.replace(lambda a: self._straightened(a) if isinstance(a, Detour) else None)
        return _with_words(straight).replace(self._atom_value)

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


def _heaviest(atom: Atom) -> tuple[int, str]:
    return len(arguments(atom)), repr(atom)


def _with_words(value: Value) -> Value:
    """Sums of numerical G with one cofactor are mapped to roots of unity together."""
    numerical = {a for a in value.atoms() if isinstance(a, Period) and _is_numerical(a)}
    numbers = {x: x.as_number() or ZERO for x in {x for a in numerical for x in a.letters}}
    sums = defaultdict[tuple[Monomial, int], dict[Period, Number]](dict)
    total: Terms = {}
    for monomial, c in value.terms.items():
        if periods := [a for a, k in monomial if a in numerical and k == 1]:
            atom = max(periods, key=_heaviest) if periods[1:] else periods[0]
            assert isinstance(atom, Period)
            sums[tuple(f for f in monomial if f[0] is not atom), len(atom.letters)][atom] = c
        else:
            total[monomial] = c
    for (cofactor, _), terms in sums.items():
        words = sum_as_words({a.letters: c for a, c in terms.items()}, numbers)
        if words is None:
            words = Value({((atom, 1),): c for atom, c in terms.items()})
        accumulate(total, words.terms, ONE, cofactor)
    return Value(total)
