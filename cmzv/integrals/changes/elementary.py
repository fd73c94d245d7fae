"""Polynomials times exponentials and sines, whose frequencies need not be related."""

from math import perm
from typing import NamedTuple

from cmzv._limits import MAX_INTEGRAND_DEGREE, require_at_most
from cmzv.algebra.assumptions import assume
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import PI, Function, Symbol
from cmzv.algebra.values.signs import real_sign, symbols_in
from cmzv.algebra.values.value import Atom, Monomial, Value
from cmzv.integrals.changes.spellings import with_sines
from cmzv.integrals.reading import Limit, Range, is_bound


class _Term(NamedTuple):
    """constant * x**degree * exp(rate x)."""

    constant: Value
    degree: int
    rate: Value


def exponential_polynomial(over: Range) -> Value | None:
    """x**k exp(c x) has the primitive exp(c x) sum of (-1)**j k!/(k-j)! x**(k-j) / c**(j+1).

    None for any other integrand, and where it is not evident that c is not 0, or that it decays.
    """
    inner = {symbol: exponential_polynomial(each) for symbol, each in over.inner.items()}
    if None in inner.values():
        return None
    powers = (k for key in over.integrand.terms for atom, k in key if isinstance(atom, Function))
    require_at_most("the degree of an integrand", int(max(powers, default=0)), MAX_INTEGRAND_DEGREE)
    integrand = merge_powers(substituted(over.integrand, inner.get).replace(_as_exponentials))
    parts = []
    for monomial, coefficient in integrand.terms.items():
        if (term := _term(monomial, over.variable)) is None:
            return None
        lower, upper = (_primitive(term, limit) for limit in (over.start, over.end))
        if lower is None or upper is None:
            return None
        parts.append((upper - lower) * term.constant * coefficient)
    return with_sines(Value.sum(parts))


def _term(monomial: Monomial, x: Symbol) -> _Term | None:
    degree, rate, constant = 0, Value.of(0), Value.of(1)
    for atom, k in monomial:
        if x.name not in symbols_in(Value.of(atom)):
            constant *= Value.of(atom, k)
        elif atom is x and isinstance(k, int) and 0 < k <= MAX_INTEGRAND_DEGREE:
            degree = k
        elif isinstance(atom, Function) and atom.name == "exp" and k == 1:
            (exponent,) = atom.operands
            offset = Value({key: c for key, c in exponent.terms.items() if x not in dict(key)})
            rate, constant = (exponent - offset) * Value.of(x, -1), constant * functions.exp(offset)
        else:
            return None
    is_plain = all(atom is PI or isinstance(atom, Symbol) for atom in rate.atoms())
    is_linear = x.name not in symbols_in(rate) | symbols_in(constant)
    return _Term(constant, degree, rate) if is_plain and is_linear else None


def _as_exponentials(atom: Atom) -> Value | None:
    if not isinstance(atom, Function) or atom.name not in ("sin", "cos"):
        return None
    forward, back = (functions.exp(atom.operands[0] * i) for i in (I, -I))
    return (forward - back) / (2 * I) if atom.name == "sin" else (forward + back) / 2


def _primitive(term: _Term, limit: Limit) -> Value | None:
    _, k, rate = term
    if isinstance(limit, int):
        return Value.of(0) if _decays(rate * limit) else None
    if not rate:
        return limit ** (k + 1) / (k + 1)
    inverse = reciprocal(rate)
    terms = (limit ** (k - j) * inverse ** (j + 1) * (-1) ** j * perm(k, j) for j in range(k + 1))
    return Value.sum(terms) * functions.exp(rate * limit)


def _decays(rate: Value) -> bool:
    """Where the symbols are positive, which is noted."""
    if any(map(is_bound, rate.atoms())) or set(map(real_sign, rate.terms.values())) - {0} != {-1}:
        return False
    for name in sorted(symbols_in(rate)):
        assume(name, "positive")
    return True
