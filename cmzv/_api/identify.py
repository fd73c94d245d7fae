"""`identify`: recognises a decimal in the basis. The one place where the project guesses."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flint import arb, fmpz

from cmzv._api.own_constants import Basis, user_basis
from cmzv._errors import CmzvError, LimitError, ParseError
from cmzv._limits import MAX_DIGITS, MAX_LATTICE_SIZE, require_at_most
from cmzv._precision import precision
from cmzv._progress import task
from cmzv.algebra.numbers.cyclotomic import ONE, I, Number, root_of_unity, units
from cmzv.algebra.syntax.expression import Expr
from cmzv.algebra.values.value import Value
from cmzv.balls import lattice
from cmzv.balls.decimals import Decimal, bits_for, magnitude
from cmzv.balls.values import value_balls
from cmzv.basis.table.layout import TableInfo
from cmzv.notation.reading.constants import definition
from cmzv.notation.reading.typography import plain
from cmzv.notation.writing.layout import to_expression
from cmzv.notation.writing.text import to_text
from cmzv.reduction.bases import bases_through
from cmzv.reduction.tables import Tables

# Also read: Mathematica's marks of precision and *^, Fortran's D, PARI's " E", trailing dots.
_PART = re.compile(
    r"(?P<sign>[+-]?)(?=\.?[0-9])(?P<whole>[0-9]*)(?:\.(?P<fraction>[0-9]*))?(?:``?[0-9.]*)?"
    r"(?:\.\.\.|\u2026)?"
    r"(?:(?:[eEdD]|\*\^)(?P<exponent>[+-]?[0-9]{1,6}))?(?P<unit>\*?[IiJj])?"
)
_SPARE_DIGITS = 1  # the last digit given may be wrong
_USUAL_HEIGHT = 10**3


@dataclass(frozen=True, repr=False)
class Identification:
    """An expression that agrees with a decimal. This is numerical evidence, and no proof."""

    _text: str
    _tree: Expr  # a value would not pickle
    digits: int  # that were given, and agree
    digits_needed: int  # to accept coefficients of this size

    @property
    def note(self) -> str:
        return (
            f"this is numerical evidence, not a proof. It agrees with the {self.digits} digits "
            f"given; {self.digits_needed} were needed to rule out chance."
        )

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"{self}  # numerical evidence"

    def _sympy_(self) -> Any:
        from cmzv._api.sympy_objects.bridge import to_sympy

        return to_sympy(self._tree)


def identify(
    number: Any,
    level: int,
    weight: int,
    *,
    mixed: bool = False,
    depth: int | None = None,
    basis: Basis | None = None,
    db: str | Path | None = None,
) -> Identification:
    """Recognise a real or complex decimal in the basis of this level and weight.

    `number` is text, a result of `numeric`, or a float of Python, mpmath or SymPy; all its digits
    but the last must be right. `mixed` admits all lower weights too, and `depth` only what
    the values up to that depth need. Raises CmzvError, with "not found" or "too few digits", rather
    than give an answer that could be chance.

    >>> identify("0.228810397603353759768746148942", 1, 5)
    pi**2*zeta(3)/2 - 11*zeta(5)/2  # numerical evidence
    """
    parts = _significant(_read(_as_text(number)))
    with Tables(db) as tables:
        real, imaginary = _monomials(bases_through(tables, level, weight, depth), mixed)
        terms, given, needed = [], [], []
        for unit, decimal in parts.items():
            same, other = (real, imaginary) if unit == ONE else (imaginary, real)
            value, digits = _recognise(decimal, _families(level, same, other))
            terms.append(value * unit)
            given.append(_length(decimal))
            needed.append(digits)
        value = Value.sum(terms)
        if basis is not None:
            value = user_basis(basis, tables)(value)
    margin, least = min((g - n, g) for g, n in zip(given, needed, strict=True))
    return Identification(to_text(value), to_expression(value), least, least - margin)


def _as_text(number: Any) -> str:
    """As many digits as the number's own type holds."""
    if isinstance(number, float | complex):
        return f"{number.real:.15e}{number.imag:+.15e}j"
    mpmath = sys.modules.get("mpmath")
    if mpmath and isinstance(number, mpmath.mpf | mpmath.mpc):
        # Arithmetic at one precision leaves the digits in the number; a dyadic one has few.
        bits = max(part._mpf_[3] for part in (number.real, number.imag))
        digits = mpmath.libmp.prec_to_dps(bits) if bits > 40 else mpmath.mp.dps
        return str(mpmath.nstr(number, digits, strip_zeros=False))
    return str(number)


def _read(text: str) -> dict[Number, Decimal]:
    """The real and the imaginary part, keyed by 1 and I."""
    compact = "".join(plain(text).split())
    if compact.startswith("(") and compact.endswith(")"):
        compact = compact[1:-1]
    parts: dict[Number, Decimal] = {}
    position = 0
    while position < len(compact) or not parts:
        match = _PART.match(compact, position)
        unit = I if match and match["unit"] else ONE
        if not match or unit in parts or (position and not match["sign"]):
            raise ParseError(f"{text[:60]!r} is no decimal; write as in -1.25, 3.1e-4 or 0.5+1.2*I")
        fraction = match["fraction"] or ""
        require_at_most("the number of digits", len(match["whole"] + fraction), MAX_DIGITS)
        mantissa = fmpz(match["whole"] + fraction) * (-1 if match["sign"] == "-" else 1)
        parts[unit] = Decimal(mantissa, int(match["exponent"] or 0) - len(fraction))
        position = match.end()
    return parts


def _significant(parts: dict[Number, Decimal]) -> dict[Number, Decimal]:
    """Without a part that is zero, or mere rounding noise beside the other."""
    present = {unit: decimal for unit, decimal in parts.items() if decimal.mantissa}
    if not present:
        raise CmzvError("too few digits: the number has no digit but zeros")
    largest = max(present.values(), key=lambda d: _length(d) + d.exponent)
    noise = largest.exponent + _SPARE_DIGITS
    return {u: d for u, d in present.items() if d == largest or _length(d) + d.exponent > noise}


def _length(decimal: Decimal) -> int:
    return len(str(abs(decimal.mantissa)))


def _monomials(infos: list[TableInfo], mixed: bool) -> tuple[list[Value], list[Value]]:
    """The monomials of the real columns, and those of the imaginary ones without their I."""
    columns = [column for info in (infos if mixed else infos[-1:]) for column in info.columns]
    real = [Value.of(1)] * mixed + [c.value for c in columns if not c.imaginary]
    return real, [c.value * -I for c in columns if c.imaginary]


def _families(level: int, same: list[Value], other: list[Value]) -> list[list[Value]]:
    """Lists of real constants to try, the likeliest first.

    A part of a value lies in `same`; a sum with coefficients in the level's field has parts with
    cosines on `same` and sines on `other`; and people drop a factor I, as in Catalan's constant.
    """
    families = [same, other, same + other]
    if level > 2 and level != 4:
        count = len(units(level)) // 2
        cosines = [root_of_unity(k, level) + root_of_unity(-k, level) for k in range(1, count)]
        sine = (root_of_unity(1, level) - root_of_unity(-1, level)) * -I
        for even, odd in ((same, other), (other, same)):
            families.append(
                [m * c for c in (ONE, *cosines) for m in even]
                + [m * (sine * c) for c in (ONE, *cosines) for m in odd]
            )
    unique = {frozenset(family): family for family in families if family}
    if not unique:
        raise CmzvError("not found: there is no value of this level and weight")
    return list(unique.values())


def _recognise(decimal: Decimal, families: list[list[Value]]) -> tuple[Value, int]:
    """The combination, and the digits that it needs."""
    given, first = _length(decimal), len(families[0])
    reliable = given - _SPARE_DIGITS
    if first > MAX_LATTICE_SIZE:
        raise LimitError(f"the basis has {first} constants, and the limit is {MAX_LATTICE_SIZE}")
    searched = [
        family
        for family in families
        if len(family) <= MAX_LATTICE_SIZE and reliable >= lattice.digits_needed(len(family), 1)
    ]
    with precision(bits_for(given) + 64):
        x = arb(decimal.mantissa, 10**_SPARE_DIGITS) * arb(10) ** decimal.exponent
    with task("Searching for a relation", len(searched)) as advance:
        for family in searched:
            if abs(magnitude(x)) > bits_for(given) + 1000:
                break  # no coefficients that these digits can reveal come near
            # The errors must stay small beside that of x, also times the largest coefficients.
            bits = bits_for(given + given // (len(family) + 1)) + max(-magnitude(x), 0) + 100
            constants = [ball.real for ball in value_balls(family, bits, definition)]
            if match := lattice.find_combination(x, reliable, constants):
                pairs = zip(family, match.coefficients, strict=True)
                return Value.sum(m * c for m, c in pairs), match.digits_needed + _SPARE_DIGITS
            advance(1)
    raise CmzvError(_failure(given, first, max(map(len, families))))


def _failure(given: int, likeliest: int, widest: int) -> str:
    def needed(constants: int) -> int:
        return lattice.digits_needed(constants, _USUAL_HEIGHT) + _SPARE_DIGITS

    basis = f"{likeliest} constant{'s' * (likeliest != 1)}"
    rate = f"each further digit in the coefficients needs {likeliest + 1} more"
    if given < needed(likeliest):
        message = (
            f"too few digits: {given} given. With {basis}, coefficients of 3 digits need "
            f"{needed(likeliest)}, and {rate}"
        )
    else:
        reach = lattice.height_digits(likeliest, given - _SPARE_DIGITS)
        message = (
            f"not found. With {basis}, the {given} digits given reveal coefficients of about "
            f"{reach} digits over their common denominator; {rate}"
        )
    if widest > likeliest and given < needed(widest) and widest <= MAX_LATTICE_SIZE:
        message += f". Coefficients in the level's cyclotomic field need {needed(widest)}"
    return message
