"""One form for equal products of powers, products of symbolic G, and rational functions."""

from collections import Counter
from collections.abc import Collection
from functools import reduce
from math import comb, factorial

from flint import fmpq

from cmzv.algebra.deltas import with_canonical_deltas
from cmzv.algebra.functions.distribution import distributed
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.rational.partial_fractions import partial_fractions
from cmzv.algebra.rational.rational_functions import first_coefficient
from cmzv.algebra.values.atoms import Function, Hyperlog, Log, Power, Reciprocal, Symbol, ZSum
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate
from cmzv.algebra.values.words import shuffle

# A product of G with more words than this stays a product.
_SHUFFLED_WORDS = 20_000
_SHUFFLED_WEIGHT = 100
_DISTRIBUTED_WORDS = 1_024
_Letters = tuple[Value, ...]


def canonical(value: Value, indices: Collection[str] = ()) -> Value:
    """The symbols in `indices`, and those in the bound of a Z, are integers."""
    if any(isinstance(atom, Function | Reciprocal) for atom in value.atoms()):
        return with_canonical_deltas(value, _without_deltas, indices)
    return _without_deltas(value, indices)


def _without_deltas(value: Value, indices: Collection[str]) -> Value:
    atoms = value.atoms()
    kinds = set(map(type, atoms))
    if Power in kinds or Function in kinds:
        bounds = (symbols_in(atom.bound) for atom in atoms if isinstance(atom, ZSum))
        value = merge_powers(value, frozenset(indices).union(*bounds))
    if Hyperlog in kinds or Log in kinds:
        value = _at_common_powers(value, _words_in(value))
        value = _shuffled(value, _words_in(value))
    return partial_fractions(value) if Reciprocal in kinds or Power in kinds else value


def _words_in(value: Value) -> dict[Atom, tuple[_Letters, Value]]:
    return {atom: word for atom in value.atoms() if (word := _as_word(atom))}


def _at_common_powers(value: Value, words: dict[Atom, tuple[_Letters, Value]]) -> Value:
    """Beside G(..; x), a G(..; x**2) with constant letters is rewritten at the argument x."""
    groups: dict[tuple[Symbol, bool], dict[Atom, fmpq]] = {}
    for atom, (word, x) in words.items():
        match list(x.terms.items()):
            case [(((Symbol() as symbol, k),), unit)] if unit == ONE:
                if all(letter.as_number() is not None for letter in word):
                    groups.setdefault((symbol, k > 0), {})[atom] = abs(fmpq(k))
    images: dict[Atom, Value] = {}
    for (symbol, is_positive), powers in groups.items():
        common = reduce(fmpq.gcd, powers.values())
        x = Value.of(symbol, common if is_positive else -common)
        for atom, k in powers.items():
            numbers = tuple(letter.as_number() or ZERO for letter in words[atom][0])
            if k != common and (terms := distributed(numbers, int(k / common), _DISTRIBUTED_WORDS)):
                images[atom] = Value.sum(
                    _word_value(tuple(map(Value.of, roots)), x) * count for count, roots in terms
                )
    return value.replace(images.get) if images else value


def _as_word(atom: Atom) -> tuple[_Letters, Value] | None:
    """The letters and argument of a symbolic G, or of log(1 - x/a), which is G([a], x)."""
    if isinstance(atom, Hyperlog) and (symbols_in(atom.argument) or symbols_in(Value.of(atom))):
        return atom.letters, atom.argument
    if isinstance(atom, Log) and atom.argument.terms.get(()) == ONE and symbols_in(atom.argument):
        x = 1 - atom.argument
        unit = first_coefficient(x)
        return (Value.of(1 / unit),), x / unit
    return None


def _word_value(word: _Letters, x: Value) -> Value:
    """A G with one repeated constant letter is written as a power of a logarithm."""
    letter = word[0].as_number()
    if letter and () not in x.terms and all(other == word[0] for other in word):
        return Value.of(Log(1 - x / letter), len(word)) / factorial(len(word))
    return Value.of(Hyperlog(word, x))


def _shuffled(value: Value, words: dict[Atom, tuple[_Letters, Value]]) -> Value:
    if not words:
        return value
    total: Terms = {}
    expansions: dict[Monomial, Value] = {}
    for monomial, coefficient in value.terms.items():
        moved = tuple(f for f in monomial if f[0] in words and isinstance(f[1], int) and f[1] > 0)
        if moved not in expansions:
            by_argument: dict[Value, list[tuple[Atom, int]]] = {}
            for atom, count in moved:
                by_argument.setdefault(words[atom][1], []).append((atom, int(count)))
            expansions[moved] = Value.product(
                _product([(words[atom][0], count) for atom, count in factors], x)
                or Value({tuple(factors): ONE})
                for x, factors in by_argument.items()
            )
        kept = tuple(factor for factor in monomial if factor not in moved)
        accumulate(total, expansions[moved].terms, coefficient, kept)
    return Value(total)


def _product(factors: list[tuple[_Letters, int]], x: Value) -> Value | None:
    """The product as a sum of single G, unless that is too long."""
    if len(factors) == 1 == factors[0][1] and len(factors[0][0]) <= _SHUFFLED_WEIGHT:
        return _word_value(factors[0][0], x)
    if sum(len(word) * count for word, count in factors) > _SHUFFLED_WEIGHT:
        return None
    letters = Counter(letter for word, count in factors for letter in word * count)
    arrangements, placed = 1, 0
    for count in letters.values():
        placed += count
        arrangements *= comb(placed, count)
    shuffles, placed = 1, 0
    for word, count in factors:
        for _ in range(count):
            placed += len(word)
            shuffles *= comb(placed, len(word))
    if min(arrangements, shuffles) > _SHUFFLED_WORDS:
        return None
    product: Counter[_Letters] = Counter({(): 1})
    for word, count in factors:
        for _ in range(count):
            previous, product = product, Counter()
            for left, multiple in previous.items():
                for result, ways in shuffle(left, word).items():
                    product[result] += multiple * ways
    return Value.sum(_word_value(word, x) * count for word, count in product.items())
