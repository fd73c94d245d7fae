"""Sequences that are sums of kernel(n) * closed form, and first-order recurrences for them."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from math import ceil
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.combinations import Scalar, add_all, add_to
from cmzv.algebra.values.value import Value
from cmzv.sums.binomial.kernels import (
    Kernel,
    OutsideError,
    Pochhammer,
    inverse,
    kernel_at,
    kernel_of,
    normal,
    with_lengths,
)
from cmzv.sums.binomial.summands import UNITY, Direction, Summand, along, linear
from cmzv.sums.binomial.telescoping import Telescoper, divided, tidy, tidy_scalar
from cmzv.sums.summand.colours import UNIT, Colour
from cmzv.sums.summand.nests import EMPTY
from cmzv.sums.summand.palette import Palette
from cmzv.sums.summand.regions import plus
from cmzv.sums.type1.closed_forms import (
    CONSTANT,
    FLAT,
    Closed,
    add_product,
    composed,
    integer_poles,
    times,
    value_at,
)
from cmzv.sums.type1.step2_differences.resummation import antidifference

Sequence = dict[Kernel, Closed]  # normal kernels in the columns (1, n)
FORWARD = Direction(0, 1)


class Solved(NamedTuple):
    """A sequence, which is finite and equals its sum at every n >= start."""

    sequence: Sequence
    start: int


@lru_cache(maxsize=1 << 12)
def as_sequence(kernel: Kernel, colour: Colour = UNIT) -> Sequence:
    """colour**n times any kernel in the columns (1, n)."""
    scale, colours, powers, kept = normal(kernel, 2)
    closed: Closed = {(colours[1] * colour, FLAT, EMPTY): scale}
    for (offset, slope), exponent in powers:
        closed = times(closed, linear(slope, Fraction(offset), exponent))
    return {kept: closed}


def add_sequence(total: Sequence, part: Sequence, factor: Closed = UNITY) -> None:
    """Add factor * part to `total`."""
    for kernel, closed in part.items():
        add_product(total.setdefault(kernel, {}), closed, factor)


def sequence_product(left: Sequence, right: Sequence) -> Sequence:
    total: Sequence = {}
    for own, x in left.items():
        for other, y in right.items():
            add_product(total.setdefault(kernel_of(own + other), {}), x, y)
    return total


def shifted(closed: Closed, step: int) -> Closed:
    """At n + step."""
    total: Closed = {}
    for basis, amount in closed.items():
        add_all(total, composed(basis, 1, step), amount)
    return total


def advanced(sequence: Sequence) -> Sequence:
    """At n + 1."""
    total: Sequence = {}
    for kernel, closed in sequence.items():
        add_sequence(
            total, as_sequence(with_lengths(kernel, lambda f: plus(f, 1))), shifted(closed, 1)
        )
    return total


def sequence_at(sequence: Sequence, n: int) -> Scalar:
    parts = (value_at(closed, n) * kernel_at(own, (1, n)) for own, closed in sequence.items())
    return sum(parts, ZERO)


def past_poles(*closed_forms: Closed) -> int:
    return max((n + 1 for closed in closed_forms for n in integer_poles(closed)), default=0)


def as_summed(kernel: Kernel) -> Kernel:
    """With the index of a kernel in the columns (1, n) as the one that is summed."""
    return with_lengths(kernel, lambda length: (0, 0, length[1]))


def as_closed(summand: Summand) -> Closed:
    """A summand that is free of n, as a closed form in k."""
    total: Closed = {}
    for (colour, nests), own in summand.items():
        word = nests[0][1] if nests else EMPTY
        for (exponent, _, p, q), closed in own.items():
            add_to(total, (colour, (exponent, p, q), word), closed[CONSTANT])
    return total


def _primitive(kernel: Kernel, closed: Closed) -> Closed:
    """The closed form whose product with the kernel has the forward difference kernel * closed."""
    if not kernel:
        result = antidifference(closed)
        add_all(result, closed, -ONE)
        return result
    primitive, masters = Telescoper(as_summed(kernel)).reduce(along(closed, FORWARD))
    if masters:
        raise OutsideError("it leads to nested sums of binomial coefficients, which are no Z-sums")
    return as_closed(primitive)


def _factorised(ratio: Closed) -> tuple[Scalar, Kernel]:
    """The c and the kernel K for which a rational function is c K(n + 1) / K(n)."""
    unit = next(iter(ratio.values()))
    above, below = fmpq_poly(), fmpq_poly([1])
    for (_, (exponent, p, q), _), amount in ratio.items():
        if not isinstance(share := divided(amount, unit), fmpq):
            raise OutsideError(SECOND_ORDER)
        base = fmpq_poly([fmpq(p, q), 1]) ** abs(exponent)
        if exponent < 0:
            above, below = above * base + below * share, below * base
        else:
            above += below * base * share
    common = above.gcd(below)
    above, below, symbols = above // common, below // common, []
    for polynomial, sign in ((above, 1), (below, -1)):
        for factor, count in polynomial.factor()[1]:
            if factor.degree() > 1:
                raise OutsideError(SECOND_ORDER)
            root = factor[0] / factor[1]
            offset = Fraction(int(root.p), int(root.q))
            shift = ceil(offset) - 1
            symbols.append((Pochhammer((shift, 1), offset - shift), sign * count))
    return unit * (above[above.degree()] / below[below.degree()]), kernel_of(symbols)


SECOND_ORDER = "its recurrence does not split into ones of first order, as that of Z-sums would"


def solved(
    ratio: Closed, rest: Solved, initial: Callable[[int], Scalar], palette: Palette
) -> Solved:
    """The S with S(n + 1) = ratio(n) S(n) + rest(n) and S(n) = initial(n), from rest.start on."""
    constant, kernel = _factorised(ratio)
    colour = palette(Value.of(constant))
    ahead = with_lengths(inverse(kernel), lambda length: plus(length, 1))
    steps: Sequence = {}
    add_sequence(
        steps,
        sequence_product(rest.sequence, as_sequence(ahead, colour**-1)),
        {CONSTANT: (colour**-1).scalar},
    )
    sums = {own: _primitive(own, tidy(closed)) for own, closed in steps.items()}
    start = max(rest.start, past_poles(*sums.values()), *(-x.length[0] for x, _ in kernel), 0)
    homogeneous = (colour**-start).scalar * (1 / kernel_at(kernel, (1, start)))
    gap = tidy_scalar(initial(start) * homogeneous - sequence_at(sums, start))
    add_all(sums.setdefault((), {}), UNITY, gap)
    result = sequence_product(sums, as_sequence(kernel, colour))
    return Solved({own: x for own, closed in result.items() if (x := tidy(closed))}, start)
