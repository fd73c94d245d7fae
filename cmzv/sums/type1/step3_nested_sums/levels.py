"""Step 3: nests as Z-sums at a multiple of their bound, with spurious projectors cancelled."""

from collections import Counter
from math import lcm

from cmzv.algebra.numbers.cyclotomic import ZERO, factorisation
from cmzv.algebra.values.combinations import add_to
from cmzv.sums.summand.colours import UNIT
from cmzv.sums.summand.nests import Nest, Nests, base_of, contracted, fibre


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
            for base, count in Counter(base_of(word, prime) for word in current).items():
                size = prime**base.depth
                # Li(-x) = Li(x**2) / 2 - Li(x) would give a symbol x a branch point at 1.
                has_symbols = any(b.rank for x in base.letters for b, _ in x.colour.powers)
                if count < size - (not has_symbols) or base.letters[0][::2] == (1, UNIT):
                    continue
                members, weight = fibre(base, prime)
                amounts = [current.get(word, ZERO) for word in members if level(word) == top]
                if not amounts or any(amount != amounts[0] for amount in amounts):
                    continue
                whole = amounts[0] / weight
                for word, change in [*((word, -amounts[0]) for word in members), (base, whole)]:
                    target = current if level(word) == top else levels.setdefault(level(word), {})
                    add_to(target, word, change)
        result.update(current)
    return result
