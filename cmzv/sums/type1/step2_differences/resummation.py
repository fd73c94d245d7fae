"""Step 2, second half: a sum rebuilt from its differences, the paper's equation (19)."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.combinations import Scalar, add_all, add_to
from cmzv.algebra.values.value import Value
from cmzv.sums.summand.colours import UNIT, Colour, geometric, merged, roots
from cmzv.sums.summand.nests import EMPTY, Letter
from cmzv.sums.type1.closed_forms import (
    FLAT,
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
    """A closed form A with A(n) - A(n-1) = closed(n).

    A shift by one changes a term only by a difference, and by shorter nests. So all poles move
    together, the farthest first, to where a letter can have them.
    """
    total: Closed = {}
    waiting: dict[tuple[int, int], Closed] = {}  # by the depth and the distance

    def wait(part: Closed, factor: Scalar = ONE) -> None:
        for basis, amount in part.items():
            key = basis[2].depth, abs(_distance(basis))
            add_to(waiting.setdefault(key, {}), basis, amount if factor is ONE else amount * factor)

    wait(closed)
    while waiting:
        for basis, amount in _merged(waiting.pop(max(waiting))).items():
            if not (distance := _distance(basis)):
                add_all(total, _antidifference(basis), amount)
                continue
            require_small_offset(distance, basis[2])
            wait(moved := composed(basis, 1, -1 if distance > 0 else 1), amount)
            if distance > 0:
                add_to(total, basis, amount)
            else:
                add_all(total, moved, -amount)
    return _merged(total)


def _distance(basis: Basis) -> int:
    """From its pole to the nearest that a letter can have."""
    _, p, q = basis[1]
    return -(-p // q)


@cache
def _antidifference(basis: Basis) -> Closed:
    """Guess the leading term; what its difference leaves over is simpler than `basis`."""
    colour, (exponent, p, q), word = basis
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

    For each root r of the ratio, the sum of r**t * S(n - t) over 0 <= t < step has a recurrence of
    step 1, and S is their mean. Initial values are taken past all poles: S(0) may be infinite.
    """
    parts = {
        root: twist(antidifference(twist(difference.closed, root**-1)), root)
        for root in roots(ratio, step)
    }
    earliest = max(floor, difference.start - step)
    n = max([earliest + step - 1, *(k + 1 for x in parts.values() for k in integer_poles(x))])
    values = [initial(n - back) for back in range(step)]
    closed: Closed = {}
    for root, part in parts.items():
        exact = sum((x * (root**back).scalar for back, x in enumerate(values)), ZERO)
        if gap := merged(exact - value_at(part, n)):
            add_to(part, (root, FLAT, EMPTY), gap * (root**-n).scalar)
        add_all(closed, part, fmpq(1, step) if step > 1 else ONE)
    closed = _merged(closed)
    return Solution(closed, max(earliest, max(integer_poles(closed), default=-1) + 1))


def _merged(closed: Closed) -> Closed:
    if Value not in map(type, closed.values()):
        return closed
    return {basis: amount for basis, x in closed.items() if (amount := merged(x))}
