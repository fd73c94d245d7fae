"""The number that `numeric` returns."""

from __future__ import annotations

import decimal
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

from flint import acb, arb, fmpq

from cmzv._precision import precision
from cmzv.balls.decimals import EXACT_ZERO, Decimal, bits_for, certain_digits

_GUARD_BITS = 100
_FORMAT = re.compile(
    r"(?P<align>.?[<>^])?(?P<sign>[-+ ]?)(?P<zeros>0?)(?P<width>\d*)"
    r"(?P<style>,?(\.\d+)?[eEfFgG%]?)",
    re.S,
)


class Part(NamedTuple):
    """A real number: its digits, and the finer ball that they came from, in a form that pickles."""

    shown: Decimal
    centre: tuple[int, int]  # a mantissa and a power of 2
    radius: tuple[int, int]

    @staticmethod
    def of(shown: Decimal, ball: arb) -> Part:
        if shown == EXACT_ZERO:
            ball = arb(0)
        elif not ball.is_finite():  # algebra found the digits, at a point where balls fail
            with precision(shown.mantissa.bit_length() + _GUARD_BITS):
                ball = arb(shown.mantissa, 1) * arb(10) ** shown.exponent
        (m, e), (r, f) = ball.mid().man_exp(), ball.rad().man_exp()
        return Part(shown, (int(m), int(e)), (int(r), int(f)))

    def ball(self) -> arb:
        return arb(self.centre, self.radius)

    def fraction(self) -> Fraction:
        return int(self.shown.mantissa) * Fraction(10) ** self.shown.exponent


_ZERO = Part.of(EXACT_ZERO, arb(0))
_Operation = Callable[[Any, Any], Any]


def _arithmetic(operation: _Operation) -> tuple[_Operation, _Operation]:
    def forward(self: Numeric, other: Any) -> Any:
        return self._combined(operation, other)

    def reflected(self: Numeric, other: Any) -> Any:
        return self._combined(lambda x, y: operation(y, x), other)

    return forward, reflected


def _comparison(operation: _Operation) -> _Operation:
    def compare(self: Numeric, other: Any) -> Any:
        if isinstance(other, Numeric):
            other = other._ordered()
        elif not isinstance(other, Rational | float | decimal.Decimal):
            return NotImplemented
        return operation(self._ordered(), other)

    return compare


@dataclass(frozen=True, repr=False, eq=False)
class Numeric:
    """A number whose real and imaginary parts are each correctly rounded to `digits` digits.

    `str` gives the digits. It converts by `float`, `complex`, `mpmath.mpmathify` and
    `sympy.sympify`. Arithmetic with its like, integers and fractions keeps the digits that stay
    certain; with a float it gives a float. Comparisons are those of the digits shown.
    """

    _real: Part
    _imag: Part
    digits: int

    @property
    def real(self) -> Numeric:
        return Numeric(self._real, _ZERO, self.digits)

    @property
    def imag(self) -> Numeric:
        return Numeric(self._imag, _ZERO, self.digits)

    @property
    def note(self) -> str | None:
        """Says so when a part could neither be told from zero nor proved to be zero."""
        parts = {"real part": self._real.shown, "imaginary part": self._imag.shown}
        if self._imag == _ZERO:
            parts = {"value": self._real.shown}
        notes = [
            f"the {name} is smaller than 1e{part.exponent} in size, but is not proved to be zero"
            for name, part in parts.items()
            if part.is_bound
        ]
        return "; ".join(notes) or None

    def _spelt(self, spell: Callable[[Part], str]) -> str:
        if self._imag == _ZERO:
            return spell(self._real)
        if self._real == _ZERO:
            return f"{spell(self._imag)}*I"
        return f"{spell(self._real)} + {spell(self._imag)}*I".replace("+ -", "- ")

    def __str__(self) -> str:
        return self._spelt(lambda part: str(part.shown))

    __repr__ = __str__

    def __format__(self, specification: str) -> str:
        """As for a float, but asking for digits that are not certain is an error."""
        if (asked := _FORMAT.fullmatch(specification)) is None:
            raise ValueError(f"invalid format {specification!r} for a numerical value")
        style = asked["style"]
        text = self._spelt(lambda part: _styled(part, style)) if style else str(self)
        if not text.startswith("-"):
            text = asked["sign"].strip("-") + text
        if asked["zeros"] and not asked["align"]:
            return text.zfill(int(asked["width"] or 0))
        return format(text, (asked["align"] or ">") + asked["width"])

    def __complex__(self) -> complex:
        return complex(float(str(self._real.shown)), float(str(self._imag.shown)))

    def __float__(self) -> float:
        self._require_real()
        return float(str(self._real.shown))

    def __int__(self) -> int:
        return int(self._ordered())

    def __round__(self, places: int | None = None) -> int | float:
        return round(self._ordered()) if places is None else float(round(self._ordered(), places))

    def __bool__(self) -> bool:
        return bool(self._real.shown.mantissa or self._imag.shown.mantissa)

    def _require_real(self) -> None:
        if self._imag.shown.mantissa:
            raise TypeError("the value is not real; use complex(), .real or .imag")

    def _ordered(self) -> Fraction:
        self._require_real()
        return self._real.fraction()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Numeric):
            return self._normal() == other._normal()
        if isinstance(other, Rational | float | complex | decimal.Decimal):
            parts: tuple[Any, Any] = other.real, other.imag
            return (self._real.fraction(), self._imag.fraction()) == parts
        return NotImplemented

    def _normal(self) -> list[Decimal]:
        return [part.shown.without_trailing_zeros() for part in (self._real, self._imag)]

    def __hash__(self) -> int:
        return hash(complex(self)) if self._imag != _ZERO else _real_hash(self._real.shown)

    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __pow__, __rpow__ = _arithmetic(operator.pow)

    def __neg__(self) -> Numeric:
        return self._mapped(operator.neg, self.digits)

    def __pos__(self) -> Numeric:
        return self

    def __abs__(self) -> Numeric:
        return self._mapped(lambda x: acb(abs(x)), self.digits)

    def conjugate(self) -> Numeric:
        return self._mapped(acb.conjugate, self.digits)

    def _ball(self) -> acb:
        return acb(self._real.ball(), self._imag.ball())

    def _combined(self, operation: _Operation, other: Any) -> Any:
        if isinstance(other, Numeric):
            digits = min(self.digits, other.digits)
            return self._mapped(lambda x: operation(x, other._ball()), digits)
        if isinstance(other, float | complex):
            return operation(complex(self) if self._imag.shown.mantissa else float(self), other)
        if not isinstance(other, Rational | decimal.Decimal) or hasattr(other, "is_Rational"):
            return NotImplemented  # mpmath and SymPy convert it themselves
        top, bottom = map(int, Fraction(other).as_integer_ratio())
        return self._mapped(lambda x: operation(x, acb(fmpq(top, bottom))), self.digits)

    def _mapped(self, function: Callable[[acb], acb], digits: int) -> Numeric:
        with precision(bits_for(digits) + _GUARD_BITS):
            ball = function(self._ball())
            if not ball.is_finite():
                raise ZeroDivisionError("division by a number that may be zero")
            parts = ball.real, ball.imag
            digits = min(certain_digits(x, digits)[1] for x in parts)
            real, imag = (Part.of(certain_digits(x, digits)[0], x) for x in parts)
        return Numeric(real, imag, digits)

    def _mpmath_(self, _precision: int, _rounding: str) -> Any:
        """All the digits, whatever mpmath's precision is."""
        import mpmath

        with mpmath.workdps(self.digits + 5):
            real, imag = (
                int(mantissa) * mpmath.mpf(10) ** exponent
                for mantissa, exponent in (self._real.shown, self._imag.shown)
            )
            return mpmath.mpc(real, imag) if imag else real

    def _sympy_(self) -> Any:
        import sympy

        number = self._mpmath_(0, "n")
        real, imag = (sympy.Float(x, self.digits) if x else 0 for x in (number.real, number.imag))
        return real + imag * sympy.I


def _real_hash(x: Decimal) -> int:
    """That of the equal fraction, which may be too long to form."""
    fits = abs(x.exponent) < decimal.MAX_EMAX // 2
    return hash(decimal.Decimal(str(x))) if fits else hash(x.without_trailing_zeros())


def _styled(part: Part, style: str) -> str:
    text = format(decimal.Decimal(str(part.shown)), style)
    if "." in style:
        # The ball avoids rounding twice, and may know a few more digits.
        with precision(part.centre[0].bit_length() + _GUARD_BITS):
            ends = {format(_exactly(x), style) for x in (part.ball().lower(), part.ball().upper())}
        printed = re.sub(r"\D", "", re.split("[eE]", text)[0]).lstrip("0")
        if len(ends) == 1:
            text = ends.pop()
        elif len(printed) > len(str(abs(part.shown.mantissa))):
            raise ValueError(f"the format {style!r} asks for more digits than are certain")
    return re.sub(r"(?<=[eE][-+])(\d)$", r"0\1", text)


def _exactly(x: arb) -> decimal.Decimal:
    mantissa, exponent = x.man_exp()
    places = max(-int(exponent), 0)
    return decimal.Decimal(f"{(mantissa << max(int(exponent), 0)) * 5**places}e-{places}")
