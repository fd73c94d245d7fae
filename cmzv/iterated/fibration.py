"""Rewrites G(letters(t); 1) as a sum of G(word; t) whose words and coefficients are free of t.

The differential of G lowers the weight. The constant of integration is the limit at t = 0 with
log(t) put to zero, in which letters that run into an end of the path are resolved scale by scale.
"""

from functools import lru_cache
from math import factorial, prod

from flint import fmpq

from cmzv._errors import PoleError, UnsupportedError
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.region import Region
from cmzv.algebra.rational.roots import divisor
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate
from cmzv.algebra.values.words import shuffle
from cmzv.iterated.differential import differential
from cmzv.iterated.paths import Path, composed, pulled_back, reversed_path
from cmzv.iterated.periods import (
    Integrand,
    Logarithm,
    Period,
    RationalWord,
    add_multiple,
    arguments,
    depends_on,
    period,
    require_terms,
)

Fibred = dict[RationalWord, Value]
_germ = lru_cache(maxsize=1 << 14)(RationalFunction.leading)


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
        self._words: dict[RationalWord, Fibred] = {(): {(): Value.of(1)}}
        self._products: dict[Monomial, Fibred] = {(): {(): Value.of(1)}}

    def __call__(self, f: Integrand) -> dict[RationalWord, Integrand]:
        """The coefficient of each G(word; t)."""
        total: dict[RationalWord, Integrand] = {}
        for monomial, c in f.items():
            moving = tuple(factor for factor in monomial if depends_on(factor[0], self.variable))
            kept = tuple(factor for factor in monomial if factor not in moving)
            weights = [len(arguments(atom)) * int(power) for atom, power in moving]
            require_terms(factorial(sum(weights)) // prod(map(factorial, weights)))
            for word, value in self._product(moving).items():
                add_multiple(total.setdefault(word, {}), value, c, kept)
        return {word: part for word, part in total.items() if part}

    def _product(self, monomial: Monomial) -> Fibred:
        if monomial not in self._products:
            *rest, (atom, power) = monomial
            others = self._product((*rest, (atom, power - 1)) if power > 1 else tuple(rest))
            total: dict[RationalWord, Terms] = {}
            for right, y in self._atom(atom).items():
                for left, x in others.items():
                    coefficient = x * y
                    for word, count in shuffle(left, right).items():
                        accumulate(total.setdefault(word, {}), coefficient.terms, fmpq(count))
                    require_terms(len(total))
            self._products[monomial] = {x: Value(terms) for x, terms in total.items() if terms}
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

    def _off_path(self, word: RationalWord) -> RationalWord:
        if not all(map(self.region.is_off_path, word)):
            raise CutError
        return word

    def _word(self, word: RationalWord) -> Fibred:
        if word not in self._words:
            total: dict[RationalWord, Terms] = {(): self._limit(word).terms}
            zero, one = word[0].field.zero, word[0].field.one
            forms = differential(word, zero, one, lambda a, b: divisor(a - b, self.variable))
            for shorter, form in forms.items():
                for root, order in form.items():
                    for tail, c in self._word(shorter).items():
                        accumulate(total.setdefault((root, *tail), {}), c.terms, ONE * order)
            self._words[word] = {x: Value(terms) for x, terms in total.items() if terms}
        return self._words[word]

    def _limit(self, word: RationalWord) -> Value:
        """The path is cut into the neighbourhood of 1, the bulk, and the neighbourhood of 0."""
        if any(letter and _germ(letter, self.variable)[0] < 0 for letter in word):
            return Value.of(0)
        from_one: Path[RationalFunction] = pulled_back(self._near_end, lambda x: [(1 - x, 1)])
        return composed([self._near_end, self._bulk, reversed_path(from_one)])(word)

    def _bulk(self, word: RationalWord) -> Value:
        return period(self._off_path(self._at_scale(word, 0)))

    def _at_scale(self, word: RationalWord, scale: int) -> RationalWord:
        """The c of each letter that starts with c * t**scale, and 0 for the smaller ones."""
        germs = (_germ(x, self.variable) if x else (scale, x) for x in word)
        return tuple(c if k == scale else c.field.zero for k, c in germs)

    def _near_end(self, word: RationalWord) -> Value:
        """From the end of the path outwards, through each scale t**k of the letters."""
        scale = min((_germ(x, self.variable)[0] for x in word if x), default=0)
        if scale <= 0:
            return Value.of(int(not word))
        letters = self._at_scale(word, scale)
        first = max(i for i, letter in enumerate(letters) if letter) + 1
        return Value.sum(
            pulled_back(period, self._from_half_line)(letters[:i]) * self._near_end(word[i:])
            for i in range(first, len(word) + 1)
        )

    def _from_half_line(self, letter: RationalFunction) -> list[tuple[RationalFunction, int]]:
        """The form of a letter after s = u / (1 - u), which makes G(word; oo) a G at 1."""
        image = self._off_path((letter / (letter + 1),)) if letter + 1 else ()
        return [(letter.field.one, -1), *((x, 1) for x in image)]
