"""Step 3: nests as Z-sums at a multiple of their bound, with spurious projectors cancelled."""

from collections import Counter
from functools import lru_cache
from math import lcm

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, factorisation
from cmzv.algebra.values.combinations import add_all
from cmzv.sums.summand.colours import UNIT
from cmzv.sums.summand.nests import EMPTY, Letter, Nest, Nests, contracted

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


@lru_cache(maxsize=1 << 14)
def _fibre(base: Nest, prime: int) -> Nests:
    """The distribution relation: the Z-sums at prime * n that add up to this one, in order."""
    fibre = contracted({base: ONE}, prime)
    return dict(sorted(fibre.items(), key=lambda item: [x.colour.key for x in item[0].letters]))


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
                # With sizes, Li(-x) = Li(x**2) / 2 - Li(x) would bring in a branch point at x = 1.
                if count < size - (not any(x.colour.powers for x in base.letters)) or base.letters[
                    0
                ][::2] == (
                    1,
                    UNIT,
                ):
                    continue
                fibre = _fibre(base, prime)
                amounts = [current.get(word, ZERO) for word in fibre if level(word) == top]
                if not amounts or any(amount != amounts[0] for amount in amounts):
                    continue
                multiple = amounts[0] / next(iter(fibre.values()))
                for word, weight in [*fibre.items(), (base, -ONE)]:
                    target = current if level(word) == top else levels.setdefault(level(word), {})
                    add_all(target, {word: weight}, -multiple)
        result.update(current)
    return result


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
                fibre = _fibre(base, prime)
                weight = next(iter(fibre.values()))
                amounts = [current.get(word, ZERO) for word in fibre]
                # Subtracting a multiple of the relation clears the terms that have that multiple.
                cleared = Counter([*amounts, -lower.get(base, ZERO) * weight])
                best = max([ZERO, *reversed(amounts)], key=lambda amount: cleared[amount])
                add_all(current, fibre, -best / weight)
                add_all(lower, {base: ONE}, best / weight)
    return result
