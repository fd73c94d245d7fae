"""Writes an answer in the user's symbols again, after they were changed."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from cmzv._errors import LimitError, UnsupportedError
from cmzv._notes import held
from cmzv.algebra.canonical import canonical
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.hyperlogs import symbolic_functions
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.numbers.cyclotomic import ZERO, I, Number
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import Hyperlog, Log, Symbol
from cmzv.algebra.values.signs import is_inside_unit_interval, symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.changes.spellings import with_merged_powers, with_plain_roots, with_sines
from cmzv.integrals.functions import fibred
from cmzv.notation.writing.text import to_text

_MOST_WORDS = 800  # past these an answer is not rewritten in the exponential


class ExponentOfSymbol(NamedTuple):
    """The new symbol is 1 - z, or tan(value / 2i) if `is_circular`, where z = exp(value)."""

    value: Value
    is_circular: bool


class NewSymbol(NamedTuple):
    """A small positive symbol, and its value in the one before it."""

    symbol: Symbol
    value: Value
    exponent: ExponentOfSymbol | None


def restored(
    value: Value, changes: tuple[NewSymbol, ...], order: Sequence[Atom], reduce: Reduce
) -> Value:
    """The last change comes first, and so does the smallest symbol of `order`."""
    value = with_merged_powers(value)
    if changes and len(order) > 1:
        value = _shortest(value, order, reduce)
    for new in changes:
        natural = _in_exponential(value, new.symbol, new.exponent, reduce) if new.exponent else None
        if natural is None:
            natural = _at(canonical(value), {new.symbol: with_plain_roots(new.value)})
        value = with_plain_roots(natural)
    return value


def _shortest(value: Value, order: Sequence[Atom], reduce: Reduce) -> Value:
    """Identities among the functions show only while their arguments are rational."""
    try:
        with held():
            other = canonical(fibred(value, [x.arguments[0] for x in order], reduce))
    except (UnsupportedError, LimitError):
        return value
    return min(value, other, key=lambda x: len(to_text(x)))


def _at(value: Value, images: dict[Atom, Value]) -> Value:
    return merge_powers(substituted(value, images.get))


def _in_exponential(
    value: Value, u: Symbol, exponent: ExponentOfSymbol, reduce: Reduce
) -> Value | None:
    """In G(..; z), as tables of integrals have it, unless a letter lies between z = 0 and 1."""
    z = Symbol(u.name + "'")
    centre = I if exponent.is_circular else fmpq(1)  # u at z = 0
    image = (1 - Value.of(z)) * centre
    if exponent.is_circular:
        image *= reciprocal(Value.of(z) + 1)
    try:
        with held():
            if None in (letters := _letters(value, u)):
                letters = _letters(value := fibred(value, [u.name], reduce), u)
            weight = max(
                (len(a.letters) for a in value.atoms() if isinstance(a, Hyperlog)), default=1
            )
            if len(letters) ** weight > _MOST_WORDS:
                return None
            if any(a is None or is_inside_unit_interval(a / centre) for a in letters):
                return None
            value = canonical(fibred(_at(value, {u: image}), [z.name], reduce))
    except (UnsupportedError, LimitError):
        return None
    logarithm = Log(Value.of(z))
    return with_sines(_at(value, {logarithm: exponent.value, z: functions.exp(exponent.value)}))


def _letters(value: Value, u: Symbol) -> set[Number | None]:
    """Of the functions of u. None stands for any that is not a G(numbers; u)."""
    x, found = Value.of(u), set[Number | None]()
    for atom in symbolic_functions(value):
        if u.name not in symbols_in(Value.of(atom)):
            continue
        if isinstance(atom, Log):
            constant = atom.argument.terms.get((), ZERO)
            slope = ((atom.argument - constant) * x**-1).as_number()
            found.add(
                -constant / slope if slope and (constant == 1 or atom.argument == x) else None
            )
        elif isinstance(atom, Hyperlog) and atom.argument == x:
            found.update(letter.as_number() for letter in atom.letters)
        else:
            found.add(None)
    return found
