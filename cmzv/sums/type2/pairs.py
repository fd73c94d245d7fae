"""Pairs the Gamma functions of one linear form n, for the paper's beta integrals (47) to (49)."""

from dataclasses import dataclass
from itertools import product

from flint import fmpq, fmpq_mpoly

Pair = tuple[fmpq_mpoly, fmpq_mpoly]  # a and b of Gamma(n + a)/Gamma(n + b)


def centre(argument: fmpq_mpoly) -> fmpq:
    """Its value when the parameters vanish."""
    return fmpq(argument[(0,) * argument.context().nvars()])


def small_part(argument: fmpq_mpoly) -> fmpq_mpoly:
    return argument - centre(argument)


def doubled(argument: fmpq_mpoly) -> int:
    return int((2 * centre(argument)).p)


@dataclass(frozen=True)
class Ratio:
    """The product of Gamma(n + a) over `above`, divided by that of Gamma(n + b) over `below`."""

    above: tuple[fmpq_mpoly, ...] = ()
    below: tuple[fmpq_mpoly, ...] = ()

    @property
    def signed(self) -> list[tuple[fmpq_mpoly, int]]:
        return [*((a, 1) for a in self.above), *((b, -1) for b in self.below)]

    def growth(self, one: fmpq_mpoly) -> fmpq_mpoly:
        """The power of n at large n."""
        return sum((x * sign for x, sign in self.signed), one * 0)

    @property
    def surplus(self) -> int:
        """The power of the central binomial coefficient that it holds."""
        return sum(doubled(x) % 2 * sign for x, sign in self.signed)

    def without(self, i: int, j: int) -> "Ratio":
        return Ratio(self.above[:i] + self.above[i + 1 :], self.below[:j] + self.below[j + 1 :])

    def in_order(self) -> list[Pair]:
        """Integers with integers and half-integers with half-integers, each by size."""

        def key(argument: fmpq_mpoly) -> tuple[int, int]:
            return doubled(argument) % 2, doubled(argument)

        return list(zip(sorted(self.above, key=key), sorted(self.below, key=key), strict=True))

    def take_pair(self, surplus: int) -> tuple[Pair, "Ratio"]:
        """The pair that leaves this surplus, and among those the fewest equations."""
        choices = [
            ((a, b), rest)
            for (i, a), (j, b) in product(enumerate(self.above), enumerate(self.below))
            if (rest := self.without(i, j)).surplus == surplus
        ]
        return min(choices, key=lambda choice: choice[1]._cost())

    def _cost(self) -> tuple[int, int]:
        gaps = [doubled(b - a) for a, b in self.in_order()]
        return sum(max(gap, 2) for gap in gaps), sum(max(2 - gap, 0) for gap in gaps)


@dataclass(frozen=True)
class Chain:
    """A ratio as the product of n + c over `numerators`, and of `pairs`.

    The last pair leads. In each other one, b - a is 1 when the parameters vanish.
    """

    pairs: list[Pair]
    numerators: list[fmpq_mpoly]


def chain(ratio: Ratio, one: fmpq_mpoly, *, decaying: bool = False) -> Chain:
    """The leading pair takes the half-integer gap; if `decaying`, its gap is made positive."""
    leading, rest = ratio.take_pair(0) if ratio.above else ((one, one), ratio)
    pairs, numerators = list[Pair](), list[fmpq_mpoly]()

    def raised(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        while doubled(b - a) <= 0:
            numerators.append(b)
            b = b + 1
        return b

    for a, b in rest.in_order():
        b = raised(a, b)
        while doubled(b - a) > 2:
            pairs.append((b - 1, b))
            b = b - 1
        pairs.append((a, b))
    a, b = leading
    return Chain([*pairs, (a, raised(a, b) if decaying else b)], numerators)
