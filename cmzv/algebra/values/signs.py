"""Certain answers to "is it real, is it positive?", in ball arithmetic."""

from functools import lru_cache

from flint import acb, arb, fmpq

from cmzv._errors import LimitError
from cmzv._limits import MAX_NUMERIC_BITS
from cmzv._precision import precision
from cmzv.algebra.numbers.cyclotomic import I, Number, conjugate
from cmzv.algebra.numbers.enclosures import number_ball, root_ball
from cmzv.algebra.values.atoms import (
    EULER_GAMMA,
    PI,
    Function,
    Log,
    Power,
    Reciprocal,
    Symbol,
    Word,
)
from cmzv.algebra.values.value import Atom, Value


def is_real(x: Number) -> bool:
    return isinstance(x, fmpq) or conjugate(x) == x


def real_sign(x: Number) -> int:
    """The sign of the real part."""
    twice = x + conjugate(x)
    if isinstance(twice, fmpq):
        return (twice > 0) - (twice < 0)
    bits = 64
    while bits <= MAX_NUMERIC_BITS:
        with precision(bits):
            ball = number_ball(twice).real
            if ball > 0 or ball < 0:
                return 1 if ball > 0 else -1
        bits *= 4
    raise LimitError("a number is too near zero for its sign to be found")


def imaginary_sign(x: Number) -> int:
    return 0 if isinstance(x, fmpq) else real_sign(x * -I)


@lru_cache(maxsize=1 << 12)
def is_inside_unit_interval(x: Number) -> bool:
    """Whether 0 < x < 1."""
    return is_real(x) and real_sign(x) > 0 and real_sign(1 - x) > 0


@lru_cache(maxsize=1 << 16)
def _atom_symbols(atom: Atom) -> frozenset[str]:
    if isinstance(atom, Symbol):
        return frozenset({atom.name})
    fields = (x for f in atom.arguments for x in (f if isinstance(f, tuple) else (f,)))
    return frozenset().union(*(_operand_symbols(x) for x in fields if isinstance(x, Value)))


@lru_cache(maxsize=1 << 12)
def _operand_symbols(value: Value) -> frozenset[str]:
    return symbols_in(value)


def symbols_in(value: Value) -> frozenset[str]:
    """The names of all symbols, those inside atoms too."""
    return frozenset().union(*map(_atom_symbols, value.atoms()))


def _atom_ball(atom: Atom) -> acb:
    match atom:
        case Log(argument):
            return _value_ball(argument).log()
        case Power(base, exponent):
            return _value_ball(base) ** _value_ball(exponent)
        case Reciprocal(denominator):
            return 1 / _value_ball(denominator)
        case Function("exp" | "gamma" | "sin" | "cos" as name, (operand,)):
            ball: acb = getattr(_value_ball(operand), name)()
            return ball
        case Word(level, letters) if not any(letters[:-1]):
            return -root_ball(1 - letters[-1], level).polylog(len(letters))
    if atom is PI:
        return acb.pi()
    return acb(arb.const_euler()) if atom is EULER_GAMMA else acb("nan", "nan")


def _value_ball(value: Value) -> acb:
    total = acb(0)
    for monomial, coefficient in value.terms.items():
        term = number_ball(coefficient)
        for atom, exponent in monomial:
            term *= _atom_ball(atom) ** acb(arb(exponent))
        total += term
    return total


def enclosure(value: Value) -> acb:
    """A ball around an elementary constant, with imaginary part 0 if that is evidently so.

    Anything else, such as a symbol, gives the whole plane.
    """
    with precision(200):
        return _value_ball(value)


def sign(value: Value) -> int | None:
    """-1, 0 or 1 for a value that is certainly real and has that sign."""
    if (number := value.as_number()) is not None:
        return real_sign(number) if is_real(number) else None
    if symbols_in(value):
        return None
    ball = enclosure(value)
    if not ball.imag.is_zero():
        return None
    return 1 if ball.real > 0 else -1 if ball.real < 0 else None
