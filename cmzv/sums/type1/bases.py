"""Reads a number or a symbolic value as a colour."""

from collections.abc import Collection
from fractions import Fraction

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv.algebra.numbers.cyclotomic import ONE, I, Number
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.atoms import Function, Power, Reciprocal
from cmzv.algebra.values.signs import enclosure, symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.sums.type1.colours import UNIT, Base, Colour, colour, over_primes


def _fraction(x: fmpq | int) -> Fraction:
    return Fraction(int(fmpq(x).p), int(fmpq(x).q))


class Palette:
    """Symbolic colours count as small, except those named in `large`.

    Unless `needs_sizes`, a constant of unknown size counts as a symbol.
    """

    def __init__(self, large: Collection[str] = (), *, needs_sizes: bool = True) -> None:
        self.large, self.needs_sizes = large, needs_sizes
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
            result = result * self._atom(atom).root(_fraction(exponent))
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
                return own.root(_fraction(share))
            case Function("exp", (operand,)):
                result = UNIT
                for monomial, coefficient in operand.terms.items():
                    is_phase = isinstance(coefficient * I, fmpq)
                    share = coefficient * -I if is_phase else coefficient
                    if not isinstance(share, fmpq):
                        return self._base(Value.of(atom))
                    step = Function("exp", (Value({monomial: I if is_phase else ONE}),))
                    result = result * self._base(Value.of(step), is_phase).root(_fraction(share))
                return result
        return self._base(Value.of(atom))

    def _base(self, value: Value, is_phase: bool = False) -> Colour:
        """A phase exp(I x) is taken to have a real x."""
        name, rank, size = repr(value), 0, 0.0
        is_symbolic = symbols_in(value) or not (self.needs_sizes or enclosure(value).is_finite())
        if is_symbolic and not is_phase:
            rank = self.symbolic.setdefault(name, len(self.symbolic) + 1)
            size = 1.0 if name in self.large else -1.0
        elif not is_phase:
            logarithm = abs(enclosure(value)).log()
            if not logarithm.is_finite():
                raise UnsupportedError("the size of a colour of this sum cannot be told")
            size = float(logarithm.mid())
        return colour(Fraction(0), {Base(rank, size, name, value): Fraction(1)})
