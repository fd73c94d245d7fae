"""G, H and the classical polylogarithm at given arguments."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from math import comb, factorial

from flint import fmpq, fmpq_poly, fmpz

from cmzv._errors import DivergentError, PoleError, UnsupportedError
from cmzv._limits import MAX_TERMS, MAX_WEIGHT, require_at_most
from cmzv.algebra.functions.logarithms import log
from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.numbers.cyclotomic import conjugate
from cmzv.algebra.rational.partial_fractions import partial_fractions
from cmzv.algebra.rational.rational_functions import common_monomial, first_coefficient, reciprocal
from cmzv.algebra.values import sizes
from cmzv.algebra.values.atoms import Hyperlog, Log, Symbol, word_atom
from cmzv.algebra.values.signs import (
    enclosure,
    is_inside_unit_interval,
    real_sign,
    sign,
    symbols_in,
)
from cmzv.algebra.values.value import Atom, Value
from cmzv.algebra.values.words import root_letters, run_length, without_trailing

_ZERO, _ONE = Value.of(0), Value.of(1)
_Letters = tuple[Value, ...]


def goncharov(letters: Sequence[Value], x: Value, regularize: bool = False) -> Value:
    """G(letters; x) along the straight path, with G(0; x) = log(x)."""
    require_at_most("the weight", len(letters), MAX_WEIGHT)
    word = tuple(letters)
    if not word:
        return _ONE
    if not x:
        if any(word) or regularize:
            return _ZERO
        raise DivergentError("G([0, ...], 0) is divergent")
    zeros = run_length(word, _ZERO)
    if not zeros:
        return _without_zeros(word, x, regularize)
    logarithm, parts = log(x), []
    for count in range(zeros + 1 if logarithm else 1):
        shorter = _spread(word[: len(word) - count], _ZERO).items()
        total = Value.sum(_without_zeros(w, x, regularize) * k for w, k in shorter)
        parts.append(total * sizes.whole_power(logarithm, count) / factorial(count))
    return Value.sum(parts)


def _spread(word: _Letters, letter: Value) -> dict[_Letters, int]:
    run = run_length(word, letter)
    if run < len(word):
        require_at_most("the number of terms", len(word) * comb(len(word) - 1, run), MAX_TERMS)
    return dict(without_trailing(word, letter))


def _without_zeros(word: _Letters, x: Value, regularize: bool) -> Value:
    if not word:
        return _ONE
    ratios = word
    if symbols_in(x) and all(letter.as_number() is not None for letter in word):
        argument, scale = _spelt(x)
        if symbols_in(argument):
            return Value.of(Hyperlog(tuple(letter * scale for letter in word), argument))
    if x != _ONE:
        ratios = tuple(_ratio(letter, x) for letter in word)
    if ratios[0] == _ONE:
        if not regularize:
            raise DivergentError("a G or H whose first letter equals its argument is divergent")
        mirrored = _spread(ratios[::-1], _ONE).items()
        return Value.sum(goncharov(w[::-1], _ONE, regularize) * k for w, k in mirrored)
    for ratio in set(ratios):
        _require_off_path(ratio)
    if any(map(symbols_in, ratios)):
        return _symbolic(ratios)
    return _numerical(ratios)


@lru_cache(maxsize=1 << 12)
def _spelt(x: Value) -> tuple[Value, Value]:
    """The argument of a G with numerical letters, and their factor. A root stays where it is."""
    argument = partial_fractions(merge_powers(x)) or x
    scale = Value.of(first_coefficient(argument)) ** -1
    return argument * scale, scale


@lru_cache(maxsize=1 << 12)
def _ratio(above: Value, below: Value) -> Value:
    return partial_fractions(above * reciprocal(below))


def _require_off_path(letter: Value) -> None:
    if (number := letter.as_number()) is not None:
        on_path = is_inside_unit_interval(number)
    elif symbols_in(letter):
        return
    else:
        ball = enclosure(letter)
        if ball.real < 0 or ball.real > 1 or ball.imag < 0 or ball.imag > 0:
            return
        if not (on_path := sign(letter) == 1 == sign(1 - letter)):
            raise UnsupportedError("cannot tell whether a letter of G is a pole on its path")
    if on_path:
        raise PoleError(
            "a letter of G or H lies between 0 and the argument: with a pole on the path,"
            " the value depends on the side that the path takes"
        )


def _numerical(word: _Letters) -> Value:
    numbers = [letter.as_number() for letter in word]
    known = [x for x in numbers if x is not None]
    if len(known) == len(word) and (roots := root_letters(known)):
        return Value.of(word_atom(*roots))
    if all(letter == word[0] for letter in word):
        return sizes.whole_power(log(1 - reciprocal(word[0])), len(word)) / factorial(len(word))
    last = numbers[-1]
    if last is not None and not any(word[:-1]) and real_sign(1 - last * conjugate(last)) > 0:
        return -_inverted_polylog(len(word), reciprocal(word[-1]))
    return Value.of(Hyperlog(word, _ONE))


def _symbolic(ratios: _Letters) -> Value:
    """Only the ratios of the letters to the argument matter; this picks one spelling of them."""
    argument = _ratio(_ONE, ratios[-1])
    scaled = [_ratio(ratio, ratios[-1]) for ratio in ratios]
    if all(letter.as_number() is not None for letter in scaled):
        argument, scale = _spelt(argument)
        return Value.of(Hyperlog(tuple(letter * scale for letter in scaled), argument))
    poles = common_monomial([*ratios, _ONE])
    argument = Value({poles: fmpq(1)}) ** -1
    return Value.of(Hyperlog(tuple(ratio * argument for ratio in ratios), argument))


def symbolic_functions(value: Value) -> set[Atom]:
    """Its logarithms and G that hold a symbol."""
    return {a for a in value.atoms() if isinstance(a, Log | Hyperlog) and symbols_in(Value.of(a))}


def may_be_related(functions: Collection[Atom]) -> bool:
    """False if they are plainly independent: log(x), and G with numbers as letters at x."""

    def is_plain(atom: Atom) -> bool:
        if isinstance(atom, Hyperlog):
            return _is_symbol(atom.argument) and all(
                x.as_number() is not None for x in atom.letters
            )
        (x,) = atom.arguments
        return _is_symbol(x) or (x != _ONE and _is_symbol((x - 1) / first_coefficient(x - 1)))

    return len(functions) > 1 and not all(map(is_plain, functions))


def _is_symbol(x: Value) -> bool:
    return any(isinstance(atom, Symbol) and x == Value.of(atom) for atom in x.atoms())


def polylog(order: int, x: Value, regularize: bool = False) -> Value:
    """On the cut x > 1 it is the limit from below, as in SymPy."""
    require_at_most("the weight", abs(order), MAX_WEIGHT)
    if not x:
        return x
    if x == _ONE and order <= 1 and not (regularize and order == 1):
        raise DivergentError(f"polylog({order}, 1) is divergent")
    if order <= 0:
        ratio = x * reciprocal(1 - x)
        weights = (factorial(k) * fmpz.stirling_s2(1 - order, k + 1) for k in range(1 - order))
        return Value.sum(sizes.whole_power(ratio, k + 1) * w for k, w in enumerate(weights))
    if sign(x - 1) == 1:
        return -log(1 - x) if order == 1 else _inverted_polylog(order, x)
    return -goncharov([_ZERO] * (order - 1) + [_ONE], x, regularize)


def _inverted_polylog(order: int, x: Value) -> Value:
    """Li(x) through Li(1/x), for |x| > 1."""
    shifted, period = log(-x) + I_PI, I_PI * 2
    bernoulli = Value.sum(
        sizes.whole_power(shifted, k) * period ** (order - k) * coefficient
        for k, coefficient in enumerate(fmpq_poly.bernoulli_poly(order).coeffs())
    )
    return polylog(order, reciprocal(x)) * int((-1) ** (order + 1)) - bernoulli / factorial(order)


def harmonic_polylog(indices: Sequence[int], x: Value, regularize: bool = False) -> Value:
    """H(indices; x), where an index m stands for |m| - 1 zeros and the sign of m."""
    require_at_most("the weight", sum(max(abs(m), 1) for m in indices), MAX_WEIGHT)
    letters = [k for m in indices for k in [0] * (abs(m) - 1) + [(m > 0) - (m < 0)]]
    return goncharov([Value.of(k) for k in letters], x, regularize) * int((-1) ** letters.count(1))
