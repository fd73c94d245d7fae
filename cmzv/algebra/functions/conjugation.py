"""Complex conjugation. A symbol may be complex unless it is named as real."""

from collections.abc import Collection

from cmzv.algebra.assumptions import stated
from cmzv.algebra.functions.hyperlogs import goncharov
from cmzv.algebra.functions.logarithms import log
from cmzv.algebra.functions.powers import is_integer_valued, power
from cmzv.algebra.numbers import cyclotomic
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.atoms import (
    Constant,
    Function,
    Generator,
    Hyperlog,
    Log,
    Power,
    Reciprocal,
    Symbol,
    Word,
    ZSum,
)
from cmzv.algebra.values.signs import enclosure, sign, symbols_in
from cmzv.algebra.values.value import Atom, Exponent, Value
from cmzv.algebra.values.words import conjugate_word

# These have no branch cut and are real on the real axis.
_REFLECTED = frozenset({"exp", "gamma", "polygamma", "binomial", "sin", "cos"})


def conjugate(value: Value, real: Collection[str] = ()) -> Value:
    """The symbols named in `real` are integer indices."""
    images: dict[tuple[Atom, Exponent], Value] = {}
    for monomial in value.terms:
        for factor in monomial:
            if factor not in images:
                images[factor] = _conjugate_factor(*factor, real)
    return Value.sum(
        Value.product(images[factor] for factor in monomial) * cyclotomic.conjugate(coefficient)
        for monomial, coefficient in value.terms.items()
    )


def real_part(value: Value, real: Collection[str] = ()) -> Value:
    return (value + conjugate(value, real)) / 2


def imaginary_part(value: Value, real: Collection[str] = ()) -> Value:
    return (value - conjugate(value, real)) / (2 * cyclotomic.I)


def _opaque(value: Value) -> Value:
    return Value.of(Function("conjugate", (value,)))


def _conjugate_factor(atom: Atom, exponent: Exponent, real: Collection[str]) -> Value:
    if isinstance(exponent, int):
        return power(_conjugate_atom(atom, real), Value.of(exponent))
    factor = Value.of(atom, exponent)
    return factor if sign(Value.of(atom)) == 1 else _opaque(factor)


def _is_off_cut(x: Value) -> bool:
    """Whether x is certainly not a negative real number."""
    if (number := x.as_number()) is not None:
        return bool(number) and sign(x) != -1
    ball = enclosure(x)
    return bool(ball.real > 0 or ball.imag > 0 or ball.imag < 0)


def _conjugate_atom(atom: Atom, real: Collection[str]) -> Value:
    def mirror(x: Value) -> Value:
        return conjugate(x, real)

    itself = Value.of(atom)
    match atom:
        case Constant() | Generator():
            return itself
        case Symbol(name) if name in real or stated(name, "real"):
            return itself
        case Word(level, letters):
            return Value.of(Word(level, conjugate_word(level, letters)))
        case Reciprocal(denominator):
            return reciprocal(mirror(denominator))
        case Hyperlog(letters, argument) if not symbols_in(itself):
            return goncharov([mirror(letter) for letter in letters], mirror(argument))
        case ZSum(bound, exponents, colours):
            return Value.of(ZSum(bound, exponents, tuple(map(mirror, colours))))
        case Log(argument) if _is_off_cut(argument):
            return log(mirror(argument))
        case Power(base, exponent) if _is_off_cut(base) or is_integer_valued(exponent, real):
            return power(mirror(base), mirror(exponent))
        case Power(base, exponent) if sign(base) == -1:
            return power(-base, mirror(exponent)) * power(Value.of(-1), -mirror(exponent))
        case Function("conjugate", (operand,)):
            return operand
        case Function(name, operands) if name in _REFLECTED:
            return Value.of(Function(name, tuple(map(mirror, operands))))
    return _opaque(itself)
