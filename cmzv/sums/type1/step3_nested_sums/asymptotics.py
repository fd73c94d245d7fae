"""Step 3, at infinity: closed forms for large n.

An expansion is a sum of colour**n * n**e * T**k, where T = log(n) + EulerGamma.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate
from operator import mul

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.combinations import Scalar, add_all, add_to, as_scalar
from cmzv.algebra.values.value import Value
from cmzv.sums.summand.colours import UNIT, Colour, geometric
from cmzv.sums.summand.nests import EMPTY, Letter, Nest, Nests, last_step
from cmzv.sums.type1.closed_forms import Closed, IndexPower, letters_at
from cmzv.sums.type1.step3_nested_sums.constants import Constants, logarithm

Expansion = dict[tuple[Colour, int, int], Scalar]


@cache
def taylor(exponent: int, logs: int, order: int) -> dict[int, fmpq]:
    """A Taylor coefficient of n**exponent * T**logs: n**(exponent - order) times powers of T."""
    if not order:
        return {logs: ONE}
    result: dict[int, fmpq] = {}
    for power, amount in taylor(exponent, logs, order - 1).items():
        for lower, factor in ((power, exponent - order + 1), (power - 1, power)):
            if factor:
                add_to(result, lower, amount * factor / order)
    return result


def _add_product(
    total: Expansion,
    series: Expansion,
    colour: Colour,
    power: IndexPower,
    factor: Scalar,
    order: int,
) -> None:
    """Add factor * colour**n * power * series, through n**-order."""
    exponent, offset = power[0], fmpq(*power[1:])
    for (own, e, logs), amount in series.items():
        for k in range(min(e + exponent + order, e + exponent + order if offset else 0) + 1):
            weight = taylor(exponent, 0, k)[0] * offset**k
            add_to(total, (own * colour, e + exponent - k, logs), amount * (factor * weight))


def _summed(difference: Expansion, order: int) -> Expansion:
    """The antidifference that has no constant term. It uses up `difference`."""
    result: Expansion = {}
    while difference:
        key = max(difference, key=lambda key: key[1:])
        (colour, exponent, logs), amount = key, difference.pop(key)
        if colour is not UNIT:
            amount = amount * geometric(colour)
        elif exponent == -1:
            exponent, logs, amount = 0, logs + 1, amount * fmpq(1, logs + 1)
        else:
            exponent, amount = exponent + 1, amount * fmpq(1, exponent + 1)
        if exponent >= -order:
            add_to(result, (colour, exponent, logs), amount)
        back = amount * (colour**-1).scalar
        for k in range(1, exponent + order + 2):
            for power, weight in taylor(exponent, logs, k).items():
                if (colour, exponent - k, power) != key:
                    add_to(difference, (colour, exponent - k, power), back * (weight * (-1) ** k))
    return result


class Asymptotics:
    """Expansions whose constants go through the tables' reduction."""

    def __init__(self, reduce: Callable[[Value], Value]) -> None:
        self.constants = Constants(reduce)
        self._nests: dict[tuple[Nest, int], Expansion] = {}

    def of_nest(self, word: Nest, order: int) -> Expansion:
        """Through n**-order."""
        if word is EMPTY:
            return {(UNIT, 0, 0): ONE}
        if (word, order) not in self._nests:
            difference: Expansion = {}
            for letters, rest in last_step(word, rising=False):
                inner, sign = self.of_nest(rest, order), -((-1) ** len(letters))
                for (colour, power, _), amount in letters_at(letters, 0).items():
                    _add_product(difference, inner, colour, power, amount * sign, order + 1)
            series = _summed(difference, order)
            if constant := as_scalar(self.constants.of_nests({word: ONE}, 1)):
                add_to(series, (UNIT, 0, 0), constant)
            self._nests[word, order] = series
        return self._nests[word, order]

    def of_closed(self, closed: Closed, order: int) -> Expansion:
        """Through n**-order."""
        series: Expansion = {}
        for (colour, power, word), amount in closed.items():
            if power[0] + order >= 0:
                _add_product(
                    series, self.of_nest(word, power[0] + order), colour, power, amount, order
                )
        return series

    def constant_part(self, closed: Closed, scale: int) -> Scalar:
        """For a cut-off scale * n that runs through multiples of every integer."""
        words: Nests = {}
        total: Scalar = ZERO
        for (colour, (exponent, _, _), word), amount in closed.items():
            if exponent == 0 and not colour.powers:
                add_to(words, word, amount)
            elif exponent > 0:
                for (own, e, logs), weight in self.of_nest(word, exponent).items():
                    if e == -exponent and not (own * colour).powers:
                        log = logarithm(fmpq(1, scale)) ** logs if logs else ONE
                        total = total + amount * weight * log
        return as_scalar(self.constants.of_nests(words, scale) + total)

    def exponential_part(self, closed: Closed) -> list[Value]:
        """Constants that all vanish just if nothing grows exponentially.

        A nest is a sum over its splits: the outer letters as a series with no constants, times the
        constant part of the inner ones. Those series are linearly independent, so this is exact.
        Their first terms would not tell, since any number of them can cancel.
        """
        groups: dict[tuple[Colour, IndexPower, tuple[Letter, ...]], Nests] = {}
        for (colour, power, word), amount in closed.items():
            inner = word
            for count, peak in enumerate(_peaks(colour, word)):
                if peak.growth > 0:
                    groups.setdefault((colour, power, word.letters[:count]), {})[inner] = amount
                inner = inner.rest
        return [self.constants.of_nests(words, 1) for words in groups.values()]

    def power_part(self, closed: Closed) -> Expansion:
        """The other terms that have no limit."""
        series: Expansion = {}
        for (colour, power, word), amount in closed.items():
            grows = any(peak.growth > 0 for peak in _peaks(colour, word))
            if grows or power[0] or colour is not UNIT or _is_slow(word):
                add_all(series, self.of_closed({(colour, power, word): amount}, 0))
        return {
            (colour, e, logs): amount
            for (colour, e, logs), amount in series.items()
            if colour.growth == 0 <= e and (e or logs or colour is not UNIT)
        }

    def without_limit(self, closed: Closed) -> list[Value]:
        """Constants that all vanish just if it has a limit."""
        return [*self.exponential_part(closed), *map(Value.of, self.power_part(closed).values())]


def _peaks(colour: Colour, word: Nest) -> Iterator[Colour]:
    return accumulate((letter.colour for letter in word.letters), mul, initial=colour)


def _is_slow(word: Nest) -> bool:
    """Whether a nest with no growing colours diverges all the same."""
    return word is not EMPTY and word.letters[0].exponent == 1 and word.letters[0].colour is UNIT
