"""Polynomials times exponentials and sines, whose frequencies need not be related."""

from math import factorial

from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.atoms import PI, Function, Symbol
from cmzv.algebra.values.signs import sign, symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.integrals.changes.symbols import with_sines
from cmzv.integrals.reading import Range


def exponential_polynomial(over: Range) -> Value | None:
    """x**k exp(c x) has the primitive exp(c x) sum of (-1)**j k!/(k-j)! x**(k-j) / c**(j+1).

    None for any other integrand, and where it is not evident that c is not 0, or that it decays.
    """
    if over.inner:
        return None
    x, total = over.variable, []
    for monomial, coefficient in merge_powers(
        over.integrand.replace(_as_exponentials)
    ).terms.items():
        k, rate, constant = 0, Value.of(0), Value.of(coefficient)
        for atom, power in monomial:
            if x.name not in symbols_in(Value.of(atom)):
                constant *= Value.of(atom, power)
            elif atom is x and isinstance(power, int) and power > 0:
                k = power
            elif isinstance(atom, Function) and atom.name == "exp" and power == 1:
                (exponent,) = atom.operands
                offset = Value({key: c for key, c in exponent.terms.items() if x not in dict(key)})
                rate, constant = (
                    (exponent - offset) * Value.of(x, -1),
                    constant * functions.exp(offset),
                )
                if x.name in symbols_in(rate) | symbols_in(offset):
                    return None
            else:
                return None
        ends = [_primitive(k, rate, limit) for limit in (over.start, over.end)]
        if ends[0] is None or ends[1] is None:
            return None
        total.append((ends[1] - ends[0]) * constant)
    return with_sines(Value.sum(total))


def _as_exponentials(atom: Atom) -> Value | None:
    if not isinstance(atom, Function) or atom.name not in ("sin", "cos"):
        return None
    forward, back = (functions.exp(atom.operands[0] * i) for i in (I, -I))
    return (forward - back) / (2 * I) if atom.name == "sin" else (forward + back) / 2


def _primitive(k: int, rate: Value, limit: Value | int) -> Value | None:
    if isinstance(limit, int):
        return Value.of(0) if sign(functions.real_part(rate)) == -limit else None
    if not rate:
        return limit ** (k + 1) / (k + 1)
    if not all(isinstance(atom, Symbol) or atom is PI for atom in rate.atoms()):
        return None
    inverse = reciprocal(rate)
    terms = (
        limit ** (k - j) * inverse ** (j + 1) * ((-1) ** j * factorial(k) // factorial(k - j))
        for j in range(k + 1)
    )
    return Value.sum(terms) * functions.exp(rate * limit)
