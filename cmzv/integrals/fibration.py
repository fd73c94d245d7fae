"""Rewrites G(letters(t); 1) as a sum of G(word; t) whose words and coefficients are free of t.

The differential of G lowers the weight. The constant of integration is the limit at t = 0 with
log(t) put to zero, in which letters that run into an end of the path are resolved scale by scale.
"""

from collections import Counter
from functools import lru_cache
from itertools import pairwise
from math import factorial, prod

from flint import fmpq

from cmzv._errors import PoleError, UnsupportedError
from cmzv._limits import MAX_INTEGRAL_TERMS, require_at_most
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate
from cmzv.algebra.values.words import shuffle
from cmzv.integrals.field import Fraction
from cmzv.integrals.periods import Logarithm, Period, Word, arguments, depends_on, period
from cmzv.integrals.region import Region
from cmzv.integrals.roots import divisor

Fibred = dict[Word, Value]
_Germ = tuple[int, Fraction] | None  # c * t**k as (k, c), or exactly zero


class CutError(UnsupportedError, PoleError):
    """No singularity has been proved, but callers of the first release catch a PoleError."""

    def __init__(self) -> None:
        super().__init__(
            "the range of the integral cannot be shown to avoid the singularities and branch cuts"
            " of the integrand"
        )


class Fibration:
    """In one variable, whose interval in the region starts at 0."""

    def __init__(self, variable: int, region: Region) -> None:
        self.variable, self.region = variable, region
        self._words: dict[Word, Fibred] = {(): {(): Value.of(1)}}
        self._products: dict[Monomial, Fibred] = {(): {(): Value.of(1)}}

    def __call__(self, monomial: Monomial) -> tuple[Fibred, Monomial]:
        """The factors that hold the variable, rewritten, and the others."""
        moving = tuple(factor for factor in monomial if depends_on(factor[0], self.variable))
        require_at_most("the number of terms of an integral", _shuffles(moving), MAX_INTEGRAL_TERMS)
        return self._product(moving), tuple(f for f in monomial if f not in moving)

    def _product(self, monomial: Monomial) -> Fibred:
        if monomial not in self._products:
            *rest, (atom, power) = monomial
            others = self._product((*rest, (atom, power - 1)) if power > 1 else tuple(rest))
            total: dict[Word, Terms] = {}
            for right, y in self._atom(atom).items():
                for left, x in others.items():
                    coefficient = x * y
                    for word, count in shuffle(left, right).items():
                        accumulate(total.setdefault(word, {}), coefficient.terms, fmpq(count))
                    require_at_most(
                        "the number of terms of an integral", len(total), MAX_INTEGRAL_TERMS
                    )
            self._products[monomial] = _frozen(total)
        return self._products[monomial]

    def _atom(self, atom: Atom) -> Fibred:
        if isinstance(atom, Period):
            return self._word(self._off_path(atom.letters))
        assert isinstance(atom, Logarithm)
        x, region = atom.argument, self.region
        if region.is_off_cut(x) and region.is_off_cut(x.leading(self.variable)[1]):
            return self._word(((1 - x).inverse(),))
        side = atom.side if region.is_positive(-x) else region.imaginary_sign(x)
        if not side:
            raise CutError
        mirrored = self._word(((x + 1).inverse(),))
        half_turn = Value.of(Logarithm(-x.field.one, 1)) * side
        return {**mirrored, (): half_turn + mirrored.get((), 0)}

    def _off_path(self, word: Word) -> Word:
        if not all(map(self.region.is_off_path, word)):
            raise CutError
        return word

    def _word(self, word: Word) -> Fibred:
        if word not in self._words:
            total: dict[Word, Terms] = {(): self._limit(word).terms}
            chain = (word[0].field.one, *word, word[0].field.zero)
            gaps = [divisor(a - b, self.variable) if a != b else {} for a, b in pairwise(chain)]
            for i, (outer, inner) in enumerate(pairwise(gaps)):
                orders = Counter(outer)
                orders.subtract(inner)
                for root, order in orders.items():
                    for tail, c in self._word(word[:i] + word[i + 1 :]).items() if order else ():
                        accumulate(total.setdefault((root, *tail), {}), c.terms, ONE * order)
            self._words[word] = _frozen(total)
        return self._words[word]

    def _limit(self, word: Word) -> Value:
        """The path is cut into the neighbourhood of 1, the bulk, and the neighbourhood of 0."""
        at_zero = [_germ(letter, self.variable) for letter in word]
        if any(germ and germ[0] < 0 for germ in at_zero):
            return Value.of(0)
        at_one = [_germ(1 - letter, self.variable) for letter in word]
        zero = word[0].field.zero
        bulk = tuple(germ[1] if germ and not germ[0] else zero for germ in at_zero)
        parts = []
        for i in range(len(word) + 1):
            if outer := self._near_end(at_one[:i][::-1]) * (-1) ** i:
                for j in range(i, len(word) + 1):
                    if inner := self._near_end(at_zero[j:]):
                        parts.append(outer * period(self._off_path(bulk[i:j])) * inner)
        return Value.sum(parts)

    def _near_end(self, germs: list[_Germ]) -> Value:
        """From the end of the path outwards, through each scale t**k of the letters."""
        if not germs:
            return Value.of(1)
        scale = min((germ[0] for germ in germs if germ), default=0)
        if scale <= 0:
            return Value.of(0)
        zero = next(germ[1] for germ in germs if germ).field.zero
        letters = tuple(germ[1] if germ and germ[0] == scale else zero for germ in germs)
        first = max(i for i, letter in enumerate(letters) if letter) + 1
        return Value.sum(
            self._half_line(letters[:i]) * self._near_end(germs[i:])
            for i in range(first, len(germs) + 1)
        )

    def _half_line(self, word: Word) -> Value:
        """The regularised G(word; oo), through s = u / (1 - u)."""
        one = word[0].field.one
        words: dict[Word, int] = {(): 1}
        for letter in word:
            images = [(one, -1)]
            if letter + 1:
                images.append((self._off_path((letter / (letter + 1),))[0], 1))
            words = {(*head, x): k * sign for head, k in words.items() for x, sign in images}
        return Value.sum(period(image) * sign for image, sign in words.items())


def _shuffles(monomial: Monomial) -> int:
    """About how many words the product has, known before the work starts."""
    weights = [len(arguments(atom)) * int(power) for atom, power in monomial]
    return factorial(sum(weights)) // prod(map(factorial, weights))


@lru_cache(maxsize=1 << 14)
def _germ(x: Fraction, variable: int) -> _Germ:
    return x.leading(variable) if x else None


def _frozen(total: dict[Word, Terms]) -> Fibred:
    return {word: Value(terms) for word, terms in total.items() if terms}
