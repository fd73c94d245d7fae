"""Writes an answer in the user's symbols again, after they were changed."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from cmzv._errors import LimitError, UnsupportedError
from cmzv._notes import held
from cmzv.algebra.canonical import canonical
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.hyperlogs import symbolic_functions
from cmzv.algebra.functions.powers import HALF, merge_powers
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, I, Number
from cmzv.algebra.rational.rational_functions import as_fraction, common_monomial, reciprocal
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import Function, Hyperlog, Log, Power, Reciprocal, Symbol
from cmzv.algebra.values.ordering import atom_key
from cmzv.algebra.values.signs import enclosure, is_inside_unit_interval, is_real, sign, symbols_in
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, monomial_of
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.functions import fibred
from cmzv.integrals.translation import operands
from cmzv.notation.writing.text import to_text

_MOST_WORDS = 800  # past these an answer is not rewritten in the exponential
_MOST_ROOTS = 2  # in a denominator that is made rational


class Exponent(NamedTuple):
    """The new symbol is 1 - z, or tan(value / 2i) if `is_circular`, where z = exp(value)."""

    value: Value
    is_circular: bool


class NewSymbol(NamedTuple):
    """A small positive symbol, and its value in the one before it."""

    symbol: Symbol
    value: Value
    exponent: Exponent | None


def restored(
    value: Value, changes: tuple[NewSymbol, ...], order: Sequence[Atom], reduce: Reduce
) -> Value:
    """The last change comes first, and so does the smallest symbol of `order`."""
    value = merge_powers(substituted(value, _with_merged_powers))
    if changes and len(order) > 1:
        value = _shortest(value, order, reduce)
    for new in changes:
        natural = _in_exponential(value, new.symbol, new.exponent, reduce) if new.exponent else None
        if natural is None:
            natural = _at(value, {new.symbol: _with_plain_roots(new.value)})
        value = _with_plain_roots(natural)
    return value


def _shortest(value: Value, order: Sequence[Atom], reduce: Reduce) -> Value:
    """Identities among the functions show only while their arguments are rational."""
    try:
        with held():
            other = canonical(fibred(value, [x.arguments[0] for x in order], reduce))
    except (UnsupportedError, LimitError):
        return value
    return min(value, other, key=lambda x: len(to_text(x)))


def _with_merged_powers(atom: Atom) -> Value | None:
    """The integration took such a constant as 2**(1/3) for an unknown, whose cube stayed."""
    old = operands(atom) if isinstance(atom, Log | Hyperlog | Reciprocal) else []
    new = [merge_powers(substituted(x, _with_merged_powers)) for x in old]
    if isinstance(atom, Reciprocal) and not symbols_in(*new) and _may_vanish(*new):
        raise UnsupportedError("the integral holds constants whose relations are not recognised")
    if new == list(old):
        return None
    if isinstance(atom, Hyperlog):
        return functions.goncharov(new[:-1], new[-1])
    return functions.log(*new) if isinstance(atom, Log) else reciprocal(*new)


def _may_vanish(x: Value) -> bool:
    return enclosure(x).is_finite() and enclosure(x).contains(0)


def _at(value: Value, images: dict[Atom, Value]) -> Value:
    return merge_powers(substituted(value, images.get))


def _in_exponential(value: Value, u: Symbol, exponent: Exponent, reduce: Reduce) -> Value | None:
    """In G(..; z), as tables of integrals have it, unless a letter lies between z = 0 and 1."""
    z = Symbol(u.name + "'")
    centre = I if exponent.is_circular else fmpq(1)  # u at z = 0
    image = (
        (1 - Value.of(z)) * centre * (reciprocal(Value.of(z) + 1) if exponent.is_circular else 1)
    )
    try:
        with held():
            if None in (letters := _letters(value, u)):
                letters = _letters(value := fibred(value, [u.name], reduce), u)
            weight = max(
                len(a.letters) if isinstance(a, Hyperlog) else 1 for a in value.atoms() | {u}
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


def with_sines(value: Value) -> Value:
    """exp(a + i b) = exp(a) (cos(b) + i sin(b)), outside all functions and denominators."""

    def image(atom: Atom) -> Value | None:
        if not isinstance(atom, Function) or atom.name != "exp":
            return None
        (x,) = atom.operands
        imaginary = Value({key: c for key, c in x.terms.items() if is_real(c * I)})
        if not imaginary:
            return None
        angle = imaginary * -I
        return functions.exp(x - imaginary) * (functions.cos(angle) + functions.sin(angle) * I)

    return merge_powers(value).replace(image)


def _with_plain_roots(value: Value) -> Value:
    """With the roots of polynomials only, and no square root in a denominator."""
    value = merge_powers(substituted(value, _plain_root)).replace(_plain_logarithm)
    groups: dict[Monomial, Terms] = {}
    for monomial, c in value.terms.items():
        key = tuple(x for x in monomial if isinstance(x[0], Log | Hyperlog))
        groups.setdefault(key, {})[tuple(x for x in monomial if x not in key)] = c
    return Value.sum(_cleared(Value(terms)) * Value({key: ONE}) for key, terms in groups.items())


def _plain_logarithm(atom: Atom) -> Value | None:
    return functions.log(_cleared(merge_powers(atom.argument))) if isinstance(atom, Log) else None


def _cleared(value: Value) -> Value:
    """a / (b + c s) = a (b - c s) / (b**2 - c**2 s**2), for each square root s in turn."""
    above, parts = as_fraction(value)
    below = merge_powers(Value.product(x.denominator**k for x, k in parts.items()))
    roots = [a for a in below.atoms() if isinstance(a, Power) and a.exponent == Value.of(HALF)]
    if not roots or len(roots) > _MOST_ROOTS:
        return value
    for root in sorted(roots, key=atom_key):
        mirror = _at(below, {root: -Value.of(root)})
        if root in below.atoms():
            above, below = merge_powers(above * mirror), merge_powers(below * mirror)
    # Roots may be dependent in a way that is not seen, as sqrt(x**2 + 2 x + 1) and x + 1 are.
    is_rational = all(isinstance(atom, Symbol) for atom in below.atoms())
    return canonical(above * reciprocal(below)) if below and is_rational else value


def _plain_root(atom: Atom) -> Value | None:
    """The symbols are small and positive, so a root of a positive quotient splits."""
    if not isinstance(atom, Power) or not isinstance(k := atom.exponent.as_number(), fmpq):
        return None
    above, parts = as_fraction(merge_powers(substituted(atom.base, _plain_root)))
    common = common_monomial([above])
    if not (parts or common) or not all(isinstance(x, Symbol) for x in above.atoms()):
        return None
    radicand, outside = above * Value({common: ONE}) ** -1, Value.of(1)
    for inverse, count in parts.items():
        p = inverse.denominator
        if not _is_positive(p):
            return None
        whole = -(-count // int(k.q))
        radicand *= p ** (whole * int(k.q) - count)
        outside *= functions.power(p, Value.of(-whole * int(k.p)))
    symbols = Value({monomial_of((x, own * k) for x, own in common): ONE})
    return functions.power(radicand, atom.exponent) * outside * symbols


def _is_positive(p: Value) -> bool:
    """For a polynomial in small positive symbols, whatever their order."""
    leading = [p.terms[()]] if () in p.terms else p.terms.values()
    is_polynomial = all(isinstance(atom, Symbol) for atom in p.atoms())
    return is_polynomial and all(sign(Value.of(c)) == 1 for c in leading)
