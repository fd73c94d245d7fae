"""Step 3: nests as Z-sums at a multiple of their bound, with spurious projectors cancelled."""

from collections import Counter
from collections.abc import Hashable
from functools import lru_cache
from math import lcm

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ZERO, Number, factorisation
from cmzv.algebra.values.combinations import add_all, add_to
from cmzv.sums.summand.colours import UNIT
from cmzv.sums.summand.nests import EMPTY, Letter, Nest, Nests, contracted, fibre

_FIBRE_SIZE = 20_000  # a larger distribution relation is not tried


def without_lags(words: Nests) -> dict[int, Nests]:
    """For each multiple l, Z-sums at l * n. Each nest takes the least l that it needs."""
    groups: dict[int, Nests] = {}
    for word, amount in words.items():
        groups.setdefault(word.period, {})[word] = amount
    return {period: contracted(group, period) for period, group in groups.items()}


def level(word: Nest) -> int:
    """The least power of the colours that is free of roots."""
    colours = [letter.colour for letter in word.letters]
    return lcm(
        *(colour.angle.denominator for colour in colours),
        *(exponent.denominator for colour in colours for _, exponent in colour.powers),
    )


@lru_cache(maxsize=1 << 18)
def _base(word: Nest, prime: int) -> Nest:
    if word is EMPTY:
        return word
    exponent, lag, colour = word.letters[0]
    return _base(word.rest, prime).under(Letter(exponent, lag, colour**prime))


def lowest_level(words: Nests) -> Nests:
    """Convergent values, after each distribution relation that removes a whole level."""
    levels: dict[int, Nests] = {}
    for word, amount in words.items():
        levels.setdefault(level(word), {})[word] = amount
    result: Nests = {}
    while levels:
        top = max(levels)
        current = levels.pop(top)
        for prime, _ in factorisation(top):
            for base, count in Counter(_base(word, prime) for word in current).items():
                size = prime**base.depth
                # Li(-x) = Li(x**2) / 2 - Li(x) would give a symbol x a branch point at 1.
                has_symbols = any(b.rank for x in base.letters for b, _ in x.colour.powers)
                if count < size - (not has_symbols) or base.letters[0][::2] == (1, UNIT):
                    continue
                members = fibre(base, prime)
                amounts = [current.get(word, ZERO) for word in members if level(word) == top]
                if not amounts or any(amount != amounts[0] for amount in amounts):
                    continue
                whole = amounts[0] / prime ** (base.weight - base.depth)
                for word, change in [*((word, -amounts[0]) for word in members), (base, whole)]:
                    target = current if level(word) == top else levels.setdefault(level(word), {})
                    add_to(target, word, change)
        result.update(current)
    return result


def _key(x: Number) -> Hashable:
    """The hash of an fmpq is slow."""
    return (x.p, x.q) if isinstance(x, fmpq) else x


def fewest_terms(multiples: dict[int, Nests]) -> dict[int, Nests]:
    """Z-sums at multiples of n, shortened by distribution relations in a fixed order."""
    pending = {multiple: dict(words) for multiple, words in multiples.items()}
    result: dict[int, Nests] = {}
    while pending:
        top = max(pending)
        current = result[top] = pending.pop(top)
        for prime, _ in factorisation(top):
            lower = pending.setdefault(top // prime, {})
            for base, count in Counter(_base(word, prime) for word in current).items():
                size = prime**base.depth
                if 2 * count < size or size > _FIBRE_SIZE:
                    continue
                members, weight = fibre(base, prime), fmpq(prime ** (base.weight - base.depth))
                amounts = [current.get(word, ZERO) for word in members]
                # Subtracting a multiple of the relation clears the terms that have that multiple.
                keys = [_key(x) for x in (ZERO, *reversed(amounts))]
                cleared = Counter([*keys[1:], _key(-lower.get(base, ZERO) * weight)])
                if best := [ZERO, *reversed(amounts)][
                    keys.index(max(keys, key=cleared.__getitem__))
                ]:
                    add_all(current, dict.fromkeys(members, -best))
                    add_to(lower, base, best / weight)
    return result
