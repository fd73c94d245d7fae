"""The note on an answer that rests on recognised rationals, and its final numerical check."""

from collections.abc import Sequence
from math import factorial, prod

from flint import acb, arb

from cmzv._notes import note
from cmzv._precision import precision
from cmzv.algebra.numbers.enclosures import number_ball
from cmzv.algebra.values.sizes import height
from cmzv.algebra.values.value import Atom, Exponent, Value
from cmzv.balls.decimals import bits_for
from cmzv.balls.lattice import SPARE_DIGITS
from cmzv.balls.values import value_balls
from cmzv.basis.coaction.generators import OutOfReachError
from cmzv.basis.generators.substitution import weight_of
from cmzv.notation.reading.constants import definition


def note_recognition(is_checked: bool = True) -> None:
    note(
        "the answer rests on rationals that were recognised from digits, each with at least "
        f"{SPARE_DIGITS} to spare" + ", and was checked numerically" * is_checked
    )


class NumericalCheck:
    """It evaluates the generators from their names, and shares no ball with the decomposers."""

    def __init__(self) -> None:
        self._bits = 0
        self._balls: dict[tuple[Atom, Exponent], acb] = {}

    def require_zero(self, differences: Sequence[Value]) -> None:
        """With the spare digits beyond 1/weight!, which is about the least size of a value."""
        weight = max(map(weight_of, differences), default=0)
        size = max((height(c) for value in differences for c in value.terms.values()), default=0)
        least = bits_for(SPARE_DIGITS) + factorial(weight).bit_length()
        if (bits := least + size + 3 * weight + 64) > self._bits:
            self._bits, self._balls = bits + bits // 4, {}
        factors = {factor for value in differences for m in value.terms for factor in m}
        new = list(factors - self._balls.keys())
        balls = value_balls([Value.of(*factor) for factor in new], self._bits, definition)
        self._balls.update(zip(new, balls, strict=True))
        with precision(self._bits):
            for value in differences:
                terms = (
                    prod(map(self._balls.__getitem__, m), start=number_ball(c))
                    for m, c in value.terms.items()
                )
                total = sum(terms, acb(0))
                if not (total.contains(0) and total.rad() < arb((1, -least))):
                    raise OutOfReachError("an answer of the coaction failed its numerical check")
