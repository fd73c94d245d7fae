"""Seeded random sums K, with every pattern of integers and half-integers."""

import random
from fractions import Fraction

HALF = Fraction(1, 2)


def ratio(rng, index, count):
    """The factors of `count` pairs, and their power of the index at eps = 0."""
    factors, growth = [], 0
    for position in range(count):
        a = HALF * rng.randint(1, 5)
        gap = HALF * rng.randint(-2, 5) if position == 0 else rng.choice([-1, 0, 1, 1, 2])
        a += max(0, 1 - int(a + gap + HALF) - (a + gap < 0))
        for argument, power in [(a, 1), (a + gap, -1)]:
            factors.append(f"gamma({index}+{argument}+{rng.randint(-2, 3)}*eps)**{power}")
        growth -= gap
    return factors, growth


def random_k(seed, shape, *, converges=True):
    """The text of the sum with its factors shuffled, and its three ratios in l, m and n."""
    rng = random.Random(f"{seed} {shape}")
    while True:
        drawn = [ratio(rng, index, count) for index, count in zip("lmn", shape, strict=True)]
        (a, alpha), (b, beta), (c, gamma) = drawn
        margin = min(-1 - alpha - gamma, -1 - beta - gamma, -2 - alpha - beta - gamma)
        if (margin > 0) if converges else (-1 <= margin < 0):
            break
    factors = [*a, *b, *(factor.replace("(n", "(l+m") for factor in c)]
    rng.shuffle(factors)
    return f"Sum({'*'.join(factors)}, (m,0,oo), (l,0,oo))", ["*".join(x) or "1" for x in (a, b, c)]


def random_single(seed, bases):
    """The term of a convergent sum over k: up to two ratios, times a power of one of `bases`."""
    rng = random.Random(seed)
    while True:
        base = Fraction(rng.choice(bases))
        factors, growth = ratio(rng, "k", rng.randint(1, 2))
        surplus = growth.denominator - 1
        if base == 1 and rng.random() < 0.5:
            more, extra = ratio(rng, "k", 1)
            factors, growth = factors + more, growth + extra
        if surplus and (abs(base) < 1 or growth < (-1 if base == 1 else 0)):
            return "*".join([f"({base})**k", *factors])
