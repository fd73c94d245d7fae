"""Step 3: the constant parts of nests at infinity, as convergent multiple zeta values."""

from collections.abc import Callable
from functools import cache, lru_cache
from itertools import count, islice

from flint import fmpq, fmpz

from cmzv._limits import MAX_POLE_SUMS
from cmzv.algebra.functions.logarithms import log
from cmzv.algebra.functions.nested_sums import z_sum
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.atoms import Symbol, Word, word_atom
from cmzv.algebra.values.combinations import Scalar, add_all, as_scalar, by_monomial
from cmzv.algebra.values.value import Atom, Terms, Value, accumulate
from cmzv.algebra.values.words import sum_to_word
from cmzv.sums.summand.colours import UNIT
from cmzv.sums.summand.nests import EMPTY, NO_LAG, Letter, Nest, Nests, nest, stuffle
from cmzv.sums.type1.step3_nested_sums.levels import level, lowest_level, without_lags

_HARMONIC = Letter(1, NO_LAG, UNIT)
# Only small tables are asked on the way: the answer may well need none at the level of a step.
_EARLY_LEVEL = 12
_EARLY_WORDS = 5_000
_FIRST_OPEN_SCALE = 10**12


@cache
def open_cutoff(number: int) -> tuple[int, Symbol]:
    """A scale that leaves the logarithm T of a cut-off in the result, and the symbol for T.

    The constant part for the scale s is taken at T = -log(s). A prime that no sum can hold, being
    past the limits on its coefficients, makes that an indeterminate.
    """
    primes = (p for p in count(_FIRST_OPEN_SCALE) if fmpz(p).is_prime())
    return next(islice(primes, number, None)), Symbol(f"T#{number}")


@lru_cache(maxsize=1 << 12)
def logarithm(x: fmpq) -> Scalar:
    """Of a ratio of cut-offs."""
    symbols: list[Symbol] = []
    for prime, symbol in map(open_cutoff, range(MAX_POLE_SUMS * (x.q >= _FIRST_OPEN_SCALE))):
        if x.q % prime == 0:
            x, symbols = x * prime, [*symbols, symbol]
    return as_scalar(log(Value.of(x)) + Value.sum(symbols))


def _growing_length(word: Nest) -> int:
    """How many outer letters it takes for the product of the colours to peak above 1."""
    length, since_peak = 0, UNIT
    for place, letter in enumerate(word.letters, 1):
        since_peak = since_peak * letter.colour
        if since_peak.growth > 0:
            length, since_peak = place, UNIT
    return length


@cache
def regularised(word: Nest) -> dict[tuple[int, Nest], fmpq]:
    """A Z-sum at a cut-off, as powers of the harmonic number there times convergent values.

    The map respects quasi-shuffles, and drops the sums that grow exponentially from end to end.
    """
    growing = _growing_length(word)
    if not growing and word.letters[:1] != (_HARMONIC,):
        return {(0, word): ONE}
    head, tail = nest(word.letters[: growing or 1]), nest(word.letters[growing or 1 :])
    product = stuffle(head, tail)
    share = fmpq(1, product[word])
    result: dict[tuple[int, Nest], fmpq] = {}
    if not growing:
        add_all(result, {(k + 1, rest): x for (k, rest), x in regularised(tail).items()}, share)
    for other, ways in product.items():
        if other is not word:
            add_all(result, regularised(other), -share * ways)
    return result


@cache
def convergent_value(word: Nest) -> Value:
    exponents = [letter.exponent for letter in word.letters]
    colours = [letter.colour for letter in word.letters]
    if word is EMPTY or any(colour.powers for colour in colours):
        return z_sum(exponents, [Value.of(colour.scalar) for colour in colours])
    order = level(word)
    letters = sum_to_word(order, exponents, [int(colour.angle * order) for colour in colours])
    return Value.of(word_atom(order, letters)) * int((-1) ** word.depth)


class Constants:
    def __init__(self, reduce: Callable[[Value], Value]) -> None:
        self.reduce = reduce
        self._reduced: dict[Atom, Value] = {}

    def _early(self, atom: Atom) -> Value | None:
        if not isinstance(atom, Word) or atom.level > _EARLY_LEVEL:
            return None
        if (atom.level + 1) ** len(atom.letters) > _EARLY_WORDS:
            return None
        if atom not in self._reduced:
            self._reduced[atom] = self.reduce(Value.of(atom))
        return self._reduced[atom]

    def of_nests(self, words: Nests, scale: int) -> Value:
        """The constant part at n, for the cut-off scale * n."""
        total: Terms = {}
        for monomial, numerical in by_monomial(words).items():
            convergent: Nests = {}
            for multiple, sums in without_lags(numerical).items():
                # Multiplying the cut-off shifts its logarithm.
                shift = logarithm(fmpq(multiple, scale))
                divergent: dict[tuple[int, Nest], Scalar] = {}
                for word, amount in sums.items():
                    add_all(divergent, regularised(word), amount)
                for (logs, word), amount in divergent.items():
                    add_all(convergent, {word: amount}, shift**logs if logs else ONE)
            for factor, values in by_monomial(convergent).items():
                part: Terms = {}
                for word, amount in lowest_level(values).items():
                    accumulate(part, convergent_value(word).terms, amount)
                reduced = Value(part).replace(self._early) * Value({factor: ONE})
                accumulate(total, reduced.terms, ONE, monomial)
        return Value(total)
