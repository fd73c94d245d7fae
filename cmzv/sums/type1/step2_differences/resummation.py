"""Step 2, second half: a sum rebuilt from its differences, the paper's equation (19)."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.combinations import Scalar, add_all, add_to
from cmzv.algebra.values.value import Value
from cmzv.sums.summand.colours import UNIT, Colour, geometric, merged, roots
from cmzv.sums.summand.nests import EMPTY, Letter
from cmzv.sums.type1.closed_forms import (
    FLAT,
    STRIDE,
    Basis,
    Closed,
    Solution,
    composed,
    integer_poles,
    require_small_offset,
    twist,
    value_at,
)


def antidifference(closed: Closed) -> Closed:
    """A closed form A with A(n) - A(n-1) = closed(n)."""
    total: Closed = {}
    for basis, amount in closed.items():
        add_all(total, _antidifference(basis), amount)
    return _merged(total)


@cache
def _antidifference(basis: Basis) -> Closed:
    """Guess the leading term; what its difference leaves over is simpler than `basis`."""
    colour, (exponent, p, q), word = basis
    distance = -(-p // q)  # from the pole to the nearest that a letter can have
    require_small_offset(distance, word)
    sign = 1 if distance > 0 else -1
    for nearer in range(sign * STRIDE, distance, sign * STRIDE):
        _antidifference((colour, (exponent, p + (nearer - distance) * q, q), word))
    if distance:
        moved = composed(basis, 1, -sign)
        result = antidifference(moved)
        add_all(result, {basis: ONE} if distance > 0 else moved, fmpq(sign))
        return result
    if exponent < 0:
        guess, scale = (UNIT, FLAT, word.under(Letter(-exponent, Fraction(-p, q), colour))), ONE
    elif colour is UNIT:
        guess, scale = (UNIT, (exponent + 1, 0, 1), word), fmpq(1, exponent + 1)
    else:
        guess, scale = basis, geometric(colour)
    left_over = dict(composed(guess, 1, -1))
    left_over.pop(guess, None)
    left_over.pop(basis, None)
    result = {guess: scale}
    add_all(result, antidifference(left_over), scale)
    return result


def resummed(
    difference: Solution, step: int, ratio: Colour, floor: int, initial: Callable[[int], Scalar]
) -> Solution:
    """The S with S(n) - ratio * S(n - step) = difference(n), and S(n) = initial(n) for n >= floor.

    The initial values are taken where the recurrence starts to hold, since S(0) may be infinite.
    """
    closed: Closed = {}
    for root in roots(ratio, step):
        part = twist(antidifference(twist(difference.closed, root**-1)), root)
        add_all(closed, part, fmpq(1, step) if step > 1 else ONE)
    closed = _merged(closed)
    start = max(floor, difference.start - step, max(integer_poles(closed), default=-1) + 1)
    gaps = [(n, merged(initial(n) - value_at(closed, n))) for n in range(start, start + step)]
    for root in roots(ratio, step):
        for n, gap in gaps:
            if gap:
                add_to(closed, (root, FLAT, EMPTY), gap * ((root**-n).scalar * fmpq(1, step)))
    return Solution(_merged(closed), start)


def _merged(closed: Closed) -> Closed:
    if Value not in map(type, closed.values()):
        return closed
    return {basis: amount for basis, x in closed.items() if (amount := merged(x))}
