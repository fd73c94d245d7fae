"""Reads a number or a symbolic value as a colour."""

from collections.abc import Collection, Mapping
from fractions import Fraction

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv._precision import precision
from cmzv.algebra.assumptions import stated
from cmzv.algebra.functions.conjugation import conjugate
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.numbers.cyclotomic import ONE, I, Number
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import Function, Power, Reciprocal
from cmzv.algebra.values.signs import enclosure, sign, symbols_in
from cmzv.algebra.values.value import Atom, Monomial, Value
from cmzv.balls.values import value_ball
from cmzv.notation.reading.constants import definition
from cmzv.notation.writing.text import to_text
from cmzv.sums.summand.colours import UNIT, Base, Colour, colour, fraction, over_primes

_UNDECIDED_SIZE = 1e-300  # too near the unit circle to tell


def log_size(value: Value) -> float:
    """log|value|, which is 0.0 only if the value is seen to lie on the unit circle."""
    with precision(100):
        logarithm = abs(value_ball(value, 100, definition)).log()
    if not logarithm.is_finite():
        raise UnsupportedError(f"the size of the colour {to_text(value)} cannot be told")
    if not logarithm.contains(0):
        return float(logarithm.mid())
    return 0.0 if merge_powers(value * conjugate(value)) == Value.of(1) else _UNDECIDED_SIZE


def _is_real(monomial: Monomial) -> bool:
    """Symbols count as real unless the user says otherwise."""
    fixed = Value({tuple(f for f in monomial if not symbols_in(Value.of(f[0]))): ONE})
    if any(stated(name, "real") is False for name in symbols_in(Value({monomial: ONE}))):
        return False
    return sign(fixed) is not None or conjugate(fixed) == fixed


class Palette:
    """Symbolic colours count as small, except those named in `large`; or as they are at `point`.

    Unless `needs_sizes`, a constant of unknown size counts as a symbol.
    """

    def __init__(
        self,
        large: Collection[str] = (),
        *,
        point: Mapping[Atom, Value] | None = None,
        needs_sizes: bool = True,
    ) -> None:
        self.large, self.point, self.needs_sizes = large, point, needs_sizes
        self.symbolic: dict[str, int] = {}  # the rank of each symbolic base met so far

    def __call__(self, value: Value) -> Colour:
        """For a value that is not zero."""
        if len(value.terms) > 1:
            inverse = reciprocal(value)  # which factorises it
            if len(inverse.terms) == 1:
                return self(inverse) ** -1
            return self._base(value)
        ((monomial, number),) = value.terms.items()
        result = self._number(number)
        for atom, exponent in monomial:
            result = result * self._atom(atom).root(fraction(exponent))
        return result

    def _number(self, x: Number) -> Colour:
        return over_primes(x) or self._base(Value.of(x))

    def _atom(self, atom: Atom) -> Colour:
        match atom:
            case Reciprocal(denominator):
                return self._base(denominator) ** -1
            case Power(base, exponent) if isinstance(share := exponent.as_number(), fmpq):
                whole = base.as_integer()
                own = self._number(fmpq(whole)) if whole and whole > 0 else self._base(base)
                return own.root(fraction(share))
            case Function("exp", (operand,)):
                result = UNIT
                for monomial, coefficient in operand.terms.items():
                    unit = I if isinstance(coefficient * I, fmpq) else ONE
                    if not isinstance(share := coefficient / unit, fmpq):
                        return self._base(Value.of(atom))
                    step = Value.of(Function("exp", (Value({monomial: unit}),)))
                    is_phase = unit is I and _is_real(monomial)
                    result = result * self._base(step, is_phase).root(fraction(share))
                return result
        return self._base(Value.of(atom))

    def _base(self, value: Value, is_phase: bool = False) -> Colour:
        name, rank, size = repr(value), 0, 0.0
        is_symbolic = symbols_in(value) or not (self.needs_sizes or enclosure(value).is_finite())
        if is_symbolic and not is_phase:
            rank = self.symbolic.setdefault(name, len(self.symbolic) + 1)
            size = 1.0 if name in self.large else -1.0
            if self.point and not symbols_in(there := substituted(value, self.point.get)):
                rank, size = 0, log_size(there)
        elif not is_phase:
            size = log_size(value)
        return colour(Fraction(0), {Base(rank, size, name, value): Fraction(1)})
