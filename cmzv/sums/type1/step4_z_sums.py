"""Step 4 for an external index: closed forms as Z-sums, in one canonical form.

Products are multiplied out by quasi-shuffles, and bounds are brought to multiples of the index.
"""

from collections import deque
from collections.abc import Callable
from functools import cache, lru_cache
from math import gcd

from flint import fmpq

from cmzv._limits import MAX_SUM_OFFSET
from cmzv.algebra.canonical import canonical
from cmzv.algebra.deltas import with_canonical_deltas
from cmzv.algebra.functions.powers import merge_powers, power
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.atoms import ZSum
from cmzv.algebra.values.combinations import add_all, add_to, by_monomial
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Monomial, Terms, Value, accumulate
from cmzv.sums.summand.colours import UNIT, Colour
from cmzv.sums.summand.nests import EMPTY, NO_LAG, Letter, Nest, Nests, dilated, nest
from cmzv.sums.summand.palette import Palette
from cmzv.sums.type1.closed_forms import CONSTANT, FLAT, Closed, IndexPower, composed, times
from cmzv.sums.type1.step3_nested_sums.multiples import Mixed, few_z_sums, in_mixed_sums

# The last values written, each canonical in its index. Reading one back is the dearer way.
_written: deque[tuple[Value, Value]] = deque(maxlen=16)


class _Writer:
    """Collects the coefficient of each nest at n."""

    def __init__(self, n: Value) -> None:
        self.n = n
        self.coefficients: dict[Nest, Terms] = {}
        self._factors: dict[tuple[Colour, IndexPower], Value] = {}

    def add(self, closed: Closed, cofactor: Value) -> None:
        for (colour, own, word), amount in closed.items():
            if (colour, own) not in self._factors:
                exponent, p, q = own
                base = self.n + fmpq(p, q)
                geometric = power(Value.of(colour.scalar), self.n)
                self._factors[colour, own] = geometric * power(base, Value.of(exponent))
            term = self._factors[colour, own] * cofactor * amount
            accumulate(self.coefficients.setdefault(word, {}), term.terms)

    def value(self) -> Value:
        names, total = symbols_in(self.n), Terms()
        words = {word: canonical(Value(terms), names) for word, terms in self.coefficients.items()}
        # Roots of the colours come into the coefficients, and must merge there to cancel.
        groups: dict[Monomial, Mixed] = {}
        for monomial, numerical in by_monomial(words).items():
            for scales, sums in in_mixed_sums(numerical).items():
                for radical, own in by_monomial(sums).items():
                    factor = merge_powers(Value({monomial: ONE}) * Value({radical: ONE}), names)
                    for merged, number in factor.terms.items():
                        add_all(groups.setdefault(merged, {}).setdefault(scales, {}), own, number)
        for monomial, mixed in groups.items():
            for multiple, sums in few_z_sums(mixed).items():
                bound = self.n * multiple
                terms = {_z_sum(word, bound): amount for word, amount in sums.items()}
                accumulate(total, terms, ONE, monomial)
        return Value(total)


@lru_cache(maxsize=1 << 18)
def _z_sum(word: Nest, bound: Value) -> Monomial:
    if word is EMPTY:
        return ()
    colours = tuple(_as_value(letter.colour) for letter in word.letters)
    return ((ZSum(bound, tuple(letter.exponent for letter in word.letters), colours), 1),)


@cache
def _as_value(colour: Colour) -> Value:
    return Value.of(colour.scalar)


def in_z_sums(closed: Closed, n: Value) -> Value:
    writer = _Writer(n)
    writer.add(closed, Value.of(1))
    _written.append((n, value := writer.value()))
    return value


def _as_nest(atom: ZSum, palette: Callable[[Value], Colour]) -> Nest:
    pairs = zip(atom.exponents, atom.colours, strict=True)
    return nest(Letter(a, NO_LAG, palette(b)) for a, b in pairs)


@lru_cache(maxsize=1 << 10)
def _placed(bound: Value) -> tuple[Value, int, int]:
    """The bound as slope * n + offset. Only an n that is surely positive is taken out of it."""
    offset = bound.terms.get((), ZERO)
    slopes = [x for x in (bound - offset).terms.values() if isinstance(x, fmpq)]
    if not isinstance(offset, fmpq) or min(slopes) < 0 or abs(offset) > MAX_SUM_OFFSET // 10:
        return bound, 1, 0
    slope = gcd(*map(int, slopes))
    return (bound - offset) / slope, slope, int(offset)


def canonical_z_sums(value: Value) -> Value:
    """Equal combinations of Z-sums come out alike, given canonical constants."""
    return with_canonical_deltas(value, _for_large_indices)


def _for_large_indices(value: Value, indices: frozenset[str]) -> Value:
    places = {atom: _placed(atom.bound) for atom in value.atoms() if isinstance(atom, ZSum)}
    bounds = {place[0] for place in places.values()}
    if len(bounds) == 1 and (*bounds, value) in _written:
        return value
    for n in sorted(bounds, key=repr):
        palette, writer = cache(Palette(needs_sizes=False)), _Writer(n)
        groups: dict[Monomial, Terms] = {}
        for monomial, number in value.terms.items():
            own: Monomial = tuple(
                (atom, e)
                for atom, e in monomial
                if isinstance(atom, ZSum) and isinstance(e, int) and e > 0
                if _placed(atom.bound)[0] == n
            )
            groups.setdefault(own, {})[tuple(f for f in monomial if f not in own)] = number
        # Sums at a multiple of n come in long combinations, which mostly cancel when dilated.
        multiples: dict[tuple[int, Monomial], Nests] = {}
        for own, cofactor in groups.items():
            match own:
                case ((ZSum() as alone, 1),) if not (place := _placed(alone.bound))[2]:
                    word = _as_nest(alone, palette)
                    for monomial, number in cofactor.items():
                        add_to(multiples.setdefault((place[1], monomial), {}), word, number)
                    continue
            closed: Closed = {CONSTANT: ONE}
            for atom, count in own:
                assert isinstance(atom, ZSum)
                word = _as_nest(atom, palette)
                for _ in range(int(count)):
                    closed = times(closed, composed((UNIT, FLAT, word), *_placed(atom.bound)[1:]))
            writer.add(closed, Value(cofactor))
        for (slope, monomial), words in multiples.items():
            closed = {(UNIT, FLAT, word): x for word, x in dilated(words, slope).items()}
            writer.add(closed, Value({monomial: ONE}))
        value = writer.value()
    return canonical(value, indices) if indices else value
