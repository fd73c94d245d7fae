"""Seeded random Type I sums, and their values from the terms alone."""

import random
from dataclasses import dataclass
from itertools import product

import numpy as np
import sympy
from flint import arb, arb_mat, ctx, fmpq  # noqa: TID251

INDICES = "kmj"  # outermost first


def spelled(form, names):
    """A form is its constant, then a coefficient for each name."""
    return (
        "("
        + "+".join([str(form[0]), *(f"({c})*{x}" for c, x in zip(form[1:], names, strict=False))])
        + ")"
    )


def value(form, point):
    return form[0] + sum(c * x for c, x in zip(form[1:], point, strict=False))


@dataclass
class RandomSum:
    """The forms are in n and the indices. An upper bound of None is infinity."""

    bounds: list
    powers: list
    colours: list

    def __str__(self):
        names = "n" + INDICES
        factors = [f"({colour})**{x}" for colour, x in zip(self.colours, INDICES, strict=False)]
        factors += [f"{spelled(form, names)}**({exponent})" for form, exponent in self.powers]
        limits = [
            f"({x},{spelled(low, names)},{spelled(high, names) if high else 'oo'})"
            for x, (low, high) in zip(INDICES, self.bounds, strict=False)
        ]
        return f"Sum({'*'.join(factors)}, {', '.join(reversed(limits))})"

    def exact(self, *point):
        """By brute force, with the primed sum for a reversed range. A pole divides by zero."""
        depth = len(point) - 1
        if depth == len(self.bounds):
            term = fmpq(1)
            for form, exponent in self.powers:
                term *= fmpq(value(form, point)) ** exponent if value(form, point) else 0**exponent
            return sympy.Rational(int(term.p), int(term.q))
        low, high = (value(form, point) for form in self.bounds[depth])
        sign, span = (1, range(low, high + 1)) if high >= low else (-1, range(high + 1, low))
        colour = sympy.S(self.colours[depth])
        return sympy.expand(sign * sympy.Add(*(colour**x * self.exact(*point, x) for x in span)))


def random_finite(seed):
    rng = random.Random(seed)
    depth = rng.choice([1, 2, 2, 3])
    size = 3 if depth < 3 else rng.choice([1, 1, 1, 2])
    low = rng.choice([0, 0, -size])

    def form(count, constants, least=low):
        return [
            rng.choice(constants),
            *(rng.choice([0, 1, rng.randint(least, size)]) for _ in range(count)),
        ]

    bounds = []
    for count in range(1, depth + 1):
        lower = form(count, [0, 1, 2]) if rng.random() < 0.25 else [rng.randint(0, 1)]
        upper = form(count, [-1, 0, 0, 1, 2])
        upper[-1] = upper[-1] or 1
        bounds.append((lower, upper))
    powers = []
    for _ in range(rng.randint(1, 3 if depth < 3 else 2)):
        below = form(depth + 1, [1, 2, 3])
        if low and rng.random() < 0.7:  # odd, so never zero
            below = [2 * below[0] - 1, *(2 * max(-1, min(c, 1)) for c in below[1:])]
        powers.append((below, -rng.choice([1, 1, 2])))
    if rng.random() < 0.3:
        powers.append((form(depth + 1, [0, 1]), 1))
    colours = rng.choices(["1", "1", "-1"], k=depth)
    if rng.random() < 0.7 / depth**2:
        colours[rng.randrange(depth)] = rng.choice(["I", "1/2", "2", "-1/3"])
    return RandomSum(bounds, powers, colours)


def random_infinite(seed):
    """An absolutely convergent sum of multiplicity 1 or 2, whose tails have a known shape."""
    rng = random.Random(seed)
    depth = rng.choice([1, 2, 2, 2])
    is_nested = depth == 2 and rng.random() < 0.4
    while True:
        powers = [
            ([rng.randint(0, 3), 0, *rng.choices([0, 1, 1, 1, 2], k=depth)], -rng.randint(1, 2))
            for _ in range(rng.randint(depth, 3))
        ]
        if rng.random() < 0.25:
            powers.append(([rng.randint(-1, 1), 0, *rng.choices([-1, 0, 1], k=depth)], 1))
        faces = [face for face in product([0, 1], repeat=depth) if face[0] or not is_nested]
        if all(any(form) for form, _ in powers) and all(
            sum(face)
            + sum(
                e
                for form, e in powers
                if value([0, *form[2:]], face)
                or (e > 0 and any(c * x for c, x in zip(form[2:], face, strict=False)))
            )
            < 0
            for face in faces
            if any(face)
        ):
            break
    upper = [rng.randint(0, 1), 0, rng.randint(1, 2)] if is_nested else None
    bounds = [([1], None), ([1], upper)][:depth]
    return RandomSum(bounds, powers, rng.choices(["1", "1", "-1", "-1", "I", "1/2"], k=depth))


def extrapolated(total):
    """Partial sums over growing boxes, whose tails are powers of the size times a logarithm."""
    sizes = [60 + 8 * i for i in range(13)]
    reach, depth = sizes[-1], len(total.bounds)
    with ctx.workprec(200):
        shells = [[arb(0)] * (reach + 1) for _ in "ri"]
        phases = [np.array([1, 1j, -1, -1j]) ** {"-1": 2, "I": 1}.get(c, 0) for c in total.colours]
        upper = total.bounds[-1][1]
        for k in range(1, reach + 1):
            for rest in product(
                range(1, (value(upper, (0, k)) if upper else reach) + 1), repeat=depth - 1
            ):
                point, term, phase = (k, *rest), fmpq(1), 1
                for form, exponent in total.powers:
                    x = value(form, (0, *point))
                    term = term * x if exponent > 0 else term / x**-exponent
                for colour, table, x in zip(total.colours, phases, point, strict=False):
                    term, phase = (
                        (term / 2**x, phase) if colour == "1/2" else (term, phase * table[x % 4])
                    )
                phase = complex(phase)
                is_imaginary = abs(phase.imag) > 0.5
                shells[is_imaginary][k if upper else max(point)] += term * round(
                    phase.real + phase.imag
                )
        tails = arb_mat(
            [[1, *(arb(n).log() ** j / n**i for i in range(1, 7) for j in (0, 1))] for n in sizes]
        )
        found = tails.solve(arb_mat([[sum(part[: n + 1]) for part in shells] for n in sizes]))
        return complex(float(found[0, 0]), float(found[0, 1]))
