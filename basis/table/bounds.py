"""The bound of Deligne and Goncharov on the dimension, and the generators that go with it."""

from cmzv.algebra.numbers.cyclotomic import factorisation, units

# At these levels the values span all mixed Tate periods of their ring (Brown; Deligne). So their
# tables meet the bound, and two levels with one of them as greatest common divisor share no more.
FULL_LEVELS = frozenset({1, 2, 3, 4, 6, 8})


def dimension_bounds(level: int, weight: int) -> list[int]:
    """For the weights 0 to `weight`."""
    primes = len(factorisation(level))
    recurrence = {1: (0, 1, 1), 2: (1, 1)}.get(level, (len(units(level)) // 2 + primes, 1 - primes))
    bounds = [1]
    for _ in range(weight):
        bounds.append(sum(c * d for c, d in zip(recurrence, reversed(bounds), strict=False)))
    return bounds


def imaginary_bound(level: int, weight: int) -> int:
    """The part of the bound that complex conjugation negates.

    The bound counts powers of I pi times words in the K-groups' generators. Those of even weight
    are imaginary, those of odd weight real.
    """
    if level <= 2:
        return 0
    half = len(units(level)) // 2
    real, imaginary = [1], [0]
    for w in range(1, weight + 1):
        real.append(0)
        imaginary.append(0)
        for k in range(1, w + 1):
            count = half + (len(factorisation(level)) - 1) * (k == 1)
            same, other = (real, imaginary) if k % 2 else (imaginary, real)
            real[w] += count * same[w - k]
            imaginary[w] += count * other[w - k]
    return sum((real if (weight - w) % 2 else imaginary)[w] for w in range(weight + 1))
