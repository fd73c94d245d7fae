"""Plainer spellings of the roots and exponentials that a change of variable leaves in an answer."""

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv.algebra.canonical import canonical
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.powers import HALF, merge_powers
from cmzv.algebra.numbers.cyclotomic import ONE, I
from cmzv.algebra.rational.rational_functions import as_fraction, common_monomial, reciprocal
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import Function, Hyperlog, Log, Power, Reciprocal, Symbol
from cmzv.algebra.values.ordering import atom_key
from cmzv.algebra.values.signs import enclosure, is_real, sign, symbols_in
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, monomial_of
from cmzv.integrals.translation import operands

_MOST_ROOTS = 2  # in a denominator that is made rational


def with_merged_powers(value: Value) -> Value:
    """The integration took such a constant as 2**(1/3) for an unknown, whose cube stayed."""
    return merge_powers(substituted(value, _merged_inside))


def _merged_inside(atom: Atom) -> Value | None:
    old = operands(atom) if isinstance(atom, Log | Hyperlog | Reciprocal) else []
    new = [with_merged_powers(x) for x in old]
    if isinstance(atom, Reciprocal) and not symbols_in(*new) and _may_vanish(*new):
        raise UnsupportedError("the integral holds constants whose relations are not recognised")
    if new == list(old):
        return None
    if isinstance(atom, Hyperlog):
        return functions.goncharov(new[:-1], new[-1])
    return functions.log(*new) if isinstance(atom, Log) else reciprocal(*new)


def _may_vanish(x: Value) -> bool:
    return enclosure(x).is_finite() and enclosure(x).contains(0)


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


def with_plain_roots(value: Value) -> Value:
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
        mirror = below.replace(dict[Atom, Value]({root: -Value.of(root)}).get)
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
