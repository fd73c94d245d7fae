"""Nested sums at multiples of the index, as derivatives of a kernel by its parameters.

Such a derivative is a logarithm in the kernel's integral or generating function. Without it, a sum
at 2 k or 3 k would need a square or cube root there.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from math import factorial, lcm, prod
from operator import mul
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.functions.gamma_functions import polygamma
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.combinations import add_all, add_to, as_scalar
from cmzv.algebra.values.value import Value
from cmzv.sums.binomial.kernels import Pochhammer
from cmzv.sums.summand.colours import UNIT, rational
from cmzv.sums.summand.nests import EMPTY, Letter
from cmzv.sums.type1.closed_forms import CONSTANT, FLAT, Closed, add_product, composed, times

Weights = tuple[fmpq, ...]  # a combination of the parameters


class Moving(NamedTuple):
    """A Gamma function of the kernel, and the slope of its argument in each parameter."""

    symbol: Pochhammer
    exponent: int
    slopes: tuple[int, ...]


class Part(NamedTuple):
    """A closed form, times the kernel differentiated along each of these combinations."""

    derivatives: tuple[Weights, ...]
    closed: Closed


def period(closed: Closed) -> int:
    """The multiple of the index in which it has neither lags nor poles at fractions."""
    return lcm(*(lcm(q, word.period) for _, (_, _, q), word in closed))


def _polygamma(order: int, symbol: Pochhammer) -> Closed:
    """At start + length, where a length that is constant is zero."""
    word, result = EMPTY.under(Letter(order + 1, 1 - symbol.start, UNIT)), Closed()
    offset, slope = symbol.length
    nested = composed((UNIT, FLAT, word), slope, offset) if slope else {}
    add_all(result, nested, fmpq((-1) ** order * factorial(order)))
    if start := as_scalar(polygamma(order, Value.of(rational(symbol.start)))):
        add_to(result, CONSTANT, start)
    return result


def _by_letter(closed: Closed, letter: Letter) -> Closed:
    """Taking off an outermost letter of weight 1 is a derivation of the quasi-shuffle product."""
    held = ((basis, x) for basis, x in closed.items() if basis[2].letters[:1] == (letter,))
    return {(colour, power, word.rest): x for (colour, power, word), x in held}


class _Derivatives:
    """Each direction is dual to one letter: only its own first derivative holds that letter."""

    def __init__(self, gammas: Sequence[Moving]) -> None:
        self.gammas, count = gammas, len(gammas[0].slopes)
        self.directions: dict[Letter, Weights] = {}
        self._relative: dict[tuple[Weights, ...], Closed] = {(): {CONSTANT: ONE}}
        for place in range(count):
            own = tuple(fmpq(place == other) for other in range(count))
            for letter, other in self.directions.items():
                own = self._cleared(own, other, letter)
            lagged = [w.letters[0] for _, _, w in self._logarithmic([own]) if w.period > 1]
            if lagged:
                letter = max(lagged, key=lambda x: (x.lag.denominator, x.lag))
                own = tuple(x / self._share(own, letter) for x in own)
                earlier = self.directions.items()
                self.directions = {k: self._cleared(x, own, letter) for k, x in earlier}
                self.directions[letter] = own

    def _share(self, direction: Weights, letter: Letter) -> fmpq:
        return fmpq(_by_letter(self._logarithmic([direction]), letter).get(CONSTANT, ZERO))

    def _cleared(self, direction: Weights, dual: Weights, letter: Letter) -> Weights:
        share = self._share(direction, letter)
        return tuple(x - share * y for x, y in zip(direction, dual, strict=True))

    def _logarithmic(self, directions: Sequence[Weights]) -> Closed:
        """A derivative of the logarithm of the kernel."""
        total: Closed = {}
        for symbol, exponent, slopes in self.gammas:
            speeds = (sum(map(mul, own, slopes), ZERO) for own in directions)
            add_all(
                total, _polygamma(len(directions) - 1, symbol), prod(speeds, start=ONE) * exponent
            )
        return total

    def relative(self, directions: tuple[Weights, ...]) -> Closed:
        """A derivative of the kernel, over the kernel: Leibniz's rule for K' = K (log K)'."""
        if directions not in self._relative:
            (first, *later), total = directions, Closed()
            for size in range(len(directions)):
                for chosen in combinations(range(len(later)), size):
                    rest = tuple(x for i, x in enumerate(later) if i not in chosen)
                    own = self._logarithmic([first, *(later[i] for i in chosen)])
                    add_product(total, own, self.relative(rest))
            self._relative[directions] = total
        return self._relative[directions]

    def leading(self, closed: Closed) -> dict[tuple[Letter, ...], Closed]:
        """The terms of highest degree, as a polynomial in the nests of the dual letters."""
        letters = sorted(self.directions, key=lambda letter: letter.lag)
        level: dict[tuple[Letter, ...], Closed] = {(): closed}
        while higher := {
            (*taken, letter): derived
            for taken, own in level.items()
            for letter in letters
            if (not taken or taken[-1].lag <= letter.lag) and (derived := _by_letter(own, letter))
        }:
            level = higher
        return {
            taken: times(own, {CONSTANT: fmpq(1, prod(map(factorial, Counter(taken).values())))})
            for taken, own in level.items()
        }


def as_derivatives(closed: Closed, gammas: Sequence[Moving]) -> list[Part]:
    """Parts that add up to kernel * closed, with derivatives only if they lower the period."""
    derivatives, rest, parts = _Derivatives(gammas), dict(closed), list[Part]()
    while () not in (leading := derivatives.leading(rest)):
        for letters, own in leading.items():
            directions = tuple(derivatives.directions[letter] for letter in letters)
            add_all(rest, times(own, derivatives.relative(directions)), -ONE)
            parts.append(Part(directions, own))
    parts += [Part((), rest)] * bool(rest)
    is_better = max((period(part.closed) for part in parts), default=1) < period(closed)
    return parts if is_better else [Part((), closed)]
