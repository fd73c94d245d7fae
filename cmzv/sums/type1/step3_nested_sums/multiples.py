"""Nests as few Z-sums at multiples of their bound.

The way goes through *mixed sums*, in which each index has a scale of its own: they run over
n >= k1/q1 > k2/q2 > ... > 0. One with the scales 15 and 13 is 195 Z-sums at 195 * n. So they are
few, and they have distribution relations for each letter alone.
"""

from collections import Counter
from collections.abc import Hashable
from math import lcm, prod

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ZERO, Number, factorisation
from cmzv.algebra.values.combinations import add_all, add_to
from cmzv.sums.summand.nests import Nests, base_of, contracted, fibre

Scales = tuple[int, ...]
Mixed = dict[Scales, Nests]


def in_mixed_sums(words: Nests) -> Mixed:
    """Each letter takes the least scale that it needs."""
    groups: Mixed = {}
    for word, amount in words.items():
        scales = tuple(letter.lag.denominator for letter in word.letters)
        groups.setdefault(scales, {})[word] = amount
    return {scales: _scaled(group, scales) for scales, group in groups.items()}


def few_z_sums(mixed: Mixed) -> dict[int, Nests]:
    """For each multiple l, Z-sums at l * n, shortened by distribution relations in a fixed order.

    Large primes go first. They save the most, and seldom leave a tie to be broken, which would
    spoil the pattern that the others need.
    """
    mixed = {scales: dict(words) for scales, words in mixed.items() if words}
    primes = sorted({p for scales in mixed for p, _ in factorisation(lcm(*scales))}, reverse=True)
    for prime in primes:
        for place in range(max(map(len, mixed))):
            _sweep(mixed, prime, place)
    plain: Mixed = {}
    for scales, words in mixed.items():
        multiple = lcm(*scales)
        spread = _scaled(words, tuple(multiple // scale for scale in scales))
        add_all(plain.setdefault((multiple,) * len(scales), {}), spread)
    for prime in primes:
        _sweep(plain, prime, None)
    result: dict[int, Nests] = {}
    for scales, words in plain.items():
        result.setdefault(lcm(*scales), {}).update(words)
    return result


def _scaled(words: Nests, factors: Scales) -> Nests:
    for place, factor in enumerate(factors):
        words = contracted(words, factor, place)
    return words


def _lowered(scales: Scales, divisor: int, place: int | None) -> Scales:
    return tuple(q // divisor if place in (None, k) else q for k, q in enumerate(scales))


def _length(scales: Scales) -> int:
    """Of one mixed sum, in Z-sums."""
    return prod(lcm(*scales) // scale for scale in scales)


def _key(x: Number) -> Hashable:
    """The hash of an fmpq is slow."""
    return (x.p, x.q) if isinstance(x, fmpq) else x


def _sweep(mixed: Mixed, prime: int, place: int | None) -> None:
    """From high scales to low, with the relations of one letter, or else of whole words."""
    divisible = {
        _lowered(scales, prime**power, place)
        for scales in mixed
        if (place or 0) < len(scales)
        for power in range(dict(factorisation(scales[place or 0])).get(prime, 0))
    }
    for scales in sorted(divisible, reverse=True):
        _shorten(mixed, scales, prime, place)


def _shorten(mixed: Mixed, scales: Scales, prime: int, place: int | None) -> None:
    """Of each relation between these scales and lower ones, add the multiple that clears most."""
    below = _lowered(scales, prime, place)
    upper, lower = mixed.setdefault(scales, {}), mixed.setdefault(below, {})
    upper_length, lower_length = _length(scales), _length(below)
    size = prime ** (len(scales) if place is None else 1)
    for base, count in Counter(base_of(word, prime, place) for word in upper).items():
        if 2 * count * upper_length + lower_length * (base in lower) <= size * upper_length:
            continue
        members, weight = fibre(base, prime, place)
        amounts = [upper.get(word, ZERO) for word in reversed(members)]
        cleared = Counter({_key(-lower.get(base, ZERO) * weight): lower_length})
        for amount in amounts:
            cleared[_key(amount)] += upper_length
        savings = [cleared[_key(x)] for x in (ZERO, *amounts)]
        if best := [ZERO, *amounts][savings.index(max(savings))]:
            add_all(upper, dict.fromkeys(members, -best))
            add_to(lower, base, best / weight)
