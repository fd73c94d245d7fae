"""The numerical side: values of words and coordinates, and the rationals recognised from them."""

from collections.abc import Callable, Mapping, Sequence
from math import factorial

from flint import acb, arb, fmpq, fmpz

from cmzv._precision import precision
from cmzv.algebra.values.words import Letters, conjugate_word
from cmzv.balls.decimals import bits_for
from cmzv.balls.lattice import SPARE_DIGITS, certain_combination
from cmzv.balls.paths import regularised_balls
from cmzv.balls.values import value_balls
from cmzv.basis.coaction.generators import Constant, OutOfReachError
from cmzv.basis.coaction.polynomials import WEIGHT_SHIFT, Factors, Polynomial, from_fractions
from cmzv.iterated.coaction import RootLetters
from cmzv.notation.reading.constants import definition

_MOST_SLACK = 20_000  # bits beyond the known denominators


class Periods:
    """`products` gives what a generator has beside its coordinate."""

    def __init__(
        self,
        alphabet: RootLetters,
        constants: Mapping[int, Constant],
        products: Callable[[int], Polynomial],
    ) -> None:
        self._alphabet, self._constants, self._products = alphabet, constants, products
        self.jobs = 1  # cores for the series
        self._slack = 32  # bits, for what the known denominators lack; it grows with each failure
        self._bits = 0  # of the coordinates
        self._coordinates: dict[int, acb] = {}
        self._monomials: dict[int, dict[Factors, acb]] = {}  # by weight

    def primitive_parts(
        self, partial: Mapping[Letters, Polynomial], primitives: Sequence[int], weight: int
    ) -> dict[Letters, Polynomial]:
        """What each word has beside its partial image: primitive generators, and (I*pi)**weight."""
        found: dict[Letters, Polynomial] = {}
        level = self._alphabet.level
        expected = fmpz(factorial(weight) * level**weight)
        while waiting := [word for word in partial if word not in found]:
            scale = max(partial[word].denominator for word in waiting) * expected
            size = max(
                (c.bit_length() for w in waiting for c in partial[w].terms.values()), default=0
            )
            bits = bits_for(SPARE_DIGITS) + self._slack + 3 * weight
            bits += max(size + expected.bit_length(), scale.bit_length())
            bits += max(len(primitives) - 1, 0) * (scale.bit_length() + self._slack // 2)
            self._prepare([*partial.values(), Polynomial({(p,): scale for p in primitives})], bits)
            balls = self.word_balls(waiting, bits)
            with precision(self._bits):
                for word in waiting:
                    rest = balls[word] - self._ball(partial[word], weight)
                    scale = partial[word].denominator * expected
                    if (part := self._recognised(rest, scale, primitives, weight)) is not None:
                        found[word] = part
            if len(found) < len(partial):
                self._slack += self._slack // 2 + 32
                if self._slack > min(_MOST_SLACK, 2 * (bits - self._slack) + 60 * weight):
                    raise OutOfReachError("a coefficient was not recognised from its digits")
        return found

    def _recognised(
        self, rest: acb, scale: fmpz, primitives: Sequence[int], weight: int
    ) -> Polynomial | None:
        """Primitive generators are real at odd weights, where (I*pi)**weight is imaginary."""

        def parts(x: acb) -> tuple[arb, arb]:
            return (x.real, x.imag) if weight % 2 else (x.imag, x.real)

        own, of_pi = parts(rest)
        power = parts(self._monomial((), weight))[1]
        constant = certain_combination(of_pi, [power], scale)
        basis = [parts(self._coordinates[number])[0] for number in primitives]
        linear = certain_combination(own, basis, scale) if basis else None
        if constant is None or (linear is None and (basis or not own.contains(0))):
            return None
        terms: dict[Factors, fmpq] = {
            (number,): c for number, c in zip(primitives, linear or (), strict=True)
        }
        return from_fractions({(): constant[0], **terms})

    def logarithm(self, constant: Constant, primitives: Sequence[int]) -> Polynomial | None:
        """A logarithm as a small combination of the others and I*pi, if it is one."""
        bits = bits_for(SPARE_DIGITS) + 24 * (len(primitives) + 3)
        values = [constant.value, *(self._constants[number].value for number in primitives)]
        balls = value_balls(values, bits, definition)
        with precision(bits):
            # One real number stands for both parts, since no logarithm knows Euler's constant.
            x, *basis = (z.real + z.imag * arb.const_euler() for z in (*balls, acb(0, arb.pi())))
            coefficients = certain_combination(x, basis, fmpz(1))
        monomials = [*((number,) for number in primitives), ()]
        return (
            coefficients and from_fractions(dict(zip(monomials, coefficients, strict=True)))
        ) or None

    def word_balls(self, words: Sequence[Letters], bits: int) -> dict[Letters, acb]:
        """Words with the same letters share their series, and conjugate words their value."""
        level, groups = self._alphabet.level, dict[frozenset[int], set[Letters]]()
        mirrored: dict[Letters, Letters] = {}
        for word in words:
            if max(word) > level:
                groups.setdefault(frozenset(word) - {0, 1}, set()).add(word)
            else:
                mirrored[word] = conjugate_word(level, word)
                groups.setdefault(frozenset(), set()).add(min(word, mirrored[word]))
        balls: dict[Letters, acb] = {}
        for members in map(sorted, groups.values()):
            alphabet = {k: self._alphabet.number(k) for k in {k for word in members for k in word}}
            balls.update(
                zip(members, regularised_balls(alphabet, members, bits, self.jobs), strict=True)
            )
        with precision(bits + 64):
            return {w: balls[w] if w in balls else balls[mirrored[w]].conjugate() for w in words}

    def _prepare(self, polynomials: Sequence[Polynomial], bits: int) -> None:
        """Evaluate the coordinates that they hold."""
        if bits > self._bits:
            self._bits, self._coordinates, self._monomials = bits + bits // 3, {}, {}
        wanted: set[int] = set()
        while polynomials:
            monomials = set[Factors]().union(*(polynomial.terms for polynomial in polynomials))
            fresh = set[int]().union(*monomials) - wanted - self._coordinates.keys()
            wanted |= fresh
            polynomials = [self._products(number) for number in fresh]
        constants = {number: self._constants[number] for number in sorted(wanted)}
        balls = self.word_balls([w for c in constants.values() for w in c.words], self._bits)
        for number, constant in constants.items():
            with precision(self._bits):
                if constant.words:
                    ball = sum((balls[word] * arb(c) for word, c in constant.words.items()), acb(0))
                else:
                    (ball,) = value_balls([constant.value], self._bits, definition)
                lighter = self._ball(self._products(number), number >> WEIGHT_SHIFT)
                self._coordinates[number] = ball - lighter

    def _ball(self, polynomial: Polynomial, weight: int) -> acb:
        known = self._monomials.setdefault(weight, {})
        total = acb(0)
        for m, c in polynomial.terms.items():
            total += (known[m] if m in known else self._monomial(m, weight)) * c
        return total / polynomial.denominator

    def _monomial(self, factors: Factors, weight: int) -> acb:
        known = self._monomials.setdefault(weight, {})
        if factors not in known:
            if factors:
                rest = self._monomial(factors[1:], weight - (factors[0] >> WEIGHT_SHIFT))
                known[factors] = self._coordinates[factors[0]] * rest
            else:
                known[factors] = acb(0, 1) ** (weight % 4) * arb.pi() ** weight
        return known[factors]
