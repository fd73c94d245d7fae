"""Seeded summands of binomials, rising factorials and Z, and their values from the definitions."""

import random
from fractions import Fraction
from math import factorial, prod


def rf(x, k):
    return prod((x + j for j in range(k)), start=Fraction(1)) / prod(x + j for j in range(k, 0))


def binomial(x, k):
    return rf(x - k + 1, k) / factorial(k) if k >= 0 else Fraction(0)


def z_sum(bound, exponents, colours):
    if not exponents:
        return Fraction(1)
    terms = (
        colours[0] ** j * Fraction(j) ** -exponents[0] * z_sum(j - 1, exponents[1:], colours[1:])
        for j in range(1, int(bound) + 1)
    )
    return sum(terms, Fraction(0))


def exact(text, **values):
    """A pole divides by zero, whatever stands beside it."""
    names = {"rf": rf, "binomial": binomial, "Z": z_sum, "frac": Fraction}
    names["over_factorial"] = lambda k: Fraction(1, factorial(k)) if k >= 0 else 0
    names["over_rf"] = lambda x, k: rf(x + k, -k)  # 0 where rf has a pole
    return eval(text.replace("/rf(", "*over_rf("), names, values)


def in_our_notation(text):
    return text.replace("over_factorial", "1/factorial").replace("frac(1,", "(1/")


def random_factor(rng, k="k"):
    """One whose Gamma functions cancel, or which vanishes at all but a few k."""
    a, b, c = (rng.randint(-4, 4) for _ in range(3))
    short, s = rng.randint(0, 4), rng.choice([1, 1, 2, -1])
    return rng.choice(
        [
            f"rf({-short},{k}+{b % 3})",
            f"rf({-short},{k})*rf({a},{k})*over_factorial({k})**2",
            f"rf({-short},{k})*rf(frac(1,2)+{a},{k})/rf({short + 1},{k})",
            f"rf({a},{k})*over_factorial({k}+{b})",
            f"rf({a},{k})/rf({abs(b) + 1},{k})",
            f"rf({k}+{a},{b})",
            f"rf({a}-{k},{k}+{b})*over_factorial({k})",
            f"binomial({short},{s}*{k}+{b})",
            f"binomial({a},{k}+{b})",
            f"1/binomial({-short - 1},{k}+{abs(b)})",
            f"binomial({s}*{k}+{a},{s}*{k}+{b})",
            f"binomial({k}+{a},{b})",
            f"binomial({short},n-{k}+{b})",
            f"binomial({k}-n+{a},{k}-n+{b})",
            f"Z({s}*{k}+{a},[{rng.randint(-1, 2)}],[{rng.choice([1, -1])}])",
            f"Z({k}+{a},[{rng.randint(0, 1)},{rng.randint(0, 1)}],[1,-1])",
            f"frac(1,({k}+{a}))",
            f"frac(1,(2*{k}+{2 * c + 1}))",
        ]
    )


def random_terminating(seed):
    """A summand in k and n, and the bounds of k."""
    rng = random.Random(seed)
    factors = [random_factor(rng) for _ in range(rng.choice([1, 1, 2]))]
    factors.append(rng.choice(["1", "frac(1,(-1))**k", "frac(1,2)**k", "k"]))
    upper = rng.choice(["n", "n", "n-2", "2*n", "n+1"])
    return "*".join(factors), rng.choice(["0", "0", "1", "-2", "3"]), upper


def brute_force(summand, lower, upper, n):
    """None at a pole. A reversed range is the paper's primed sum."""
    low, high = exact(lower, n=n), exact(upper, n=n)
    sign, span = (1, range(low, high + 1)) if low <= high else (-1, range(high + 1, low))
    try:
        return sign * sum((exact(summand, k=k, n=n) for k in span), Fraction(0))
    except ZeroDivisionError:
        return None
