"""Z-sums, finite or infinite, and the zeta function at integers."""

from collections.abc import Sequence
from math import factorial, lcm

from flint import fmpq

from cmzv._errors import DivergentError, UnsupportedError
from cmzv._limits import MAX_FINITE_TERMS, MAX_LEVEL, MAX_WEIGHT, require_at_most
from cmzv.algebra.functions import conjugation
from cmzv.algebra.functions.hyperlogs import goncharov
from cmzv.algebra.functions.powers import is_integer_valued, merge_powers
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, Number, as_root_of_unity, conjugate
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values import sizes
from cmzv.algebra.values.atoms import PI, ZSum, word_atom
from cmzv.algebra.values.signs import enclosure, real_sign, symbols_in
from cmzv.algebra.values.value import Terms, Value, accumulate
from cmzv.algebra.values.words import is_convergent, sum_to_word


def z_sum(
    exponents: Sequence[int],
    colours: Sequence[Value],
    bound: Value | None = None,
    regularize: bool = False,
) -> Value:
    """Z(bound; exponents; colours). Without a bound the sum is infinite, and exponents >= 1."""
    if len(exponents) != len(colours):
        raise UnsupportedError("Z needs as many colours as exponents")
    require_at_most("the weight", sum(map(abs, exponents)), MAX_WEIGHT)
    if not exponents or not all(colours):
        return Value.of(int(not exponents))
    if bound is None:
        return _infinite(exponents, colours, regularize)
    if (top := bound.as_integer()) is not None:
        return _finite(exponents, colours, top)
    if not is_integer_valued(bound, symbols_in(bound)):
        raise UnsupportedError("the bound of Z must be an integer, or an integer index such as 2*n")
    return Value.of(ZSum(bound, tuple(exponents), tuple(colours)))


def _infinite(exponents: Sequence[int], colours: Sequence[Value], regularize: bool) -> Value:
    if min(exponents) < 1:
        raise UnsupportedError("the exponents of an infinite Z must be positive; write it as a Sum")
    if exponents[0] == 1 and colours[0] == Value.of(1) and not regularize:
        raise DivergentError(
            "a Z, mzv or zeta that starts with exponent 1 and colour 1 is divergent"
        )
    parity: int = (-1) ** len(exponents)
    angles = [angle for c in colours if (x := c.as_number()) and (angle := as_root_of_unity(x))]
    if len(angles) == len(colours):
        level = lcm(*(n for _, n in angles))
        require_at_most("the level", level, MAX_LEVEL)
        word = sum_to_word(level, exponents, [k * level // n for k, n in angles])
        if is_convergent(word):
            return Value({((word_atom(level, word), 1),): fmpq(parity)})
    letters, running = list[Value](), Value.of(1)
    for exponent, colour in zip(exponents, colours, strict=True):
        running = merge_powers(sizes.product(running, colour))
        _require_in_disc(running)
        letters += [Value.of(0)] * (exponent - 1) + [merge_powers(reciprocal(running))]
    return goncharov(letters, Value.of(1), regularize) * parity


def _require_in_disc(x: Value) -> None:
    if (number := x.as_number()) is not None:
        outside = real_sign(number * conjugate(number) - 1) > 0
    elif symbols_in(x) or _is_phase(x):
        return
    else:
        size = abs(enclosure(x))
        if not (outside := bool(size > 1)) and not size < 1:
            raise UnsupportedError("cannot tell whether the colours of Z make it divergent")
    if outside:
        raise DivergentError("Z is divergent: a product of its first colours exceeds 1 in size")


def _is_phase(x: Value) -> bool:
    """Whether it is seen to lie on the unit circle, as exp(I) does."""
    return merge_powers(x * conjugation.conjugate(x)) == Value.of(1)


def _finite(exponents: Sequence[int], colours: Sequence[Value], top: int) -> Value:
    if top < len(exponents):
        return Value.of(0)
    require_at_most("the number of terms", top * len(exponents), MAX_FINITE_TERMS)
    numbers = [x for colour in colours if (x := colour.as_number()) is not None]
    if len(numbers) < len(colours):
        return _finite_polynomial(exponents, colours, top)
    growth = sum(0 if as_root_of_unity(x) else sizes.height(x) for x in numbers)
    bits = top * (3 * sum(max(a, 0) for a in exponents) // 2 + growth)
    sizes.require_bits(bits)
    return Value.of(_split(exponents, numbers, 1, top + 1)[0][-1])


def _split(
    exponents: Sequence[int], colours: Sequence[Number], start: int, stop: int
) -> list[list[Number]]:
    """Entry [i][j] is the sum with indices i..j-1 over stop > k > ... >= start.

    Halving the range keeps the fractions short until the last steps.
    """
    size = len(exponents) + 1
    if stop - start == 1:
        matrix: list[list[Number]] = [[fmpq(i == j) for j in range(size)] for i in range(size)]
        for i, (a, b) in enumerate(zip(exponents, colours, strict=True)):
            matrix[i][i + 1] = sizes.number_power(b, start) * fmpq(start) ** -a
        return matrix
    middle = (start + stop) // 2
    high, low = _split(exponents, colours, middle, stop), _split(exponents, colours, start, middle)
    return [
        [sum((high[i][k] * low[k][j] for k in range(i, j + 1)), ZERO) for j in range(size)]
        for i in range(size)
    ]


def _finite_polynomial(exponents: Sequence[int], colours: Sequence[Value], top: int) -> Value:
    partial: list[Terms] = [*({} for _ in exponents), {(): ONE}]
    powers, work = [Value.of(1)] * len(colours), 0
    for k in range(1, top + 1):
        for i, (exponent, colour) in enumerate(zip(exponents, colours, strict=True)):
            powers[i] = sizes.product(powers[i], colour)
            work += len(powers[i].terms) * len(partial[i + 1])
            require_at_most("the number of terms", work, MAX_FINITE_TERMS)
            accumulate(partial[i], (powers[i] * Value(partial[i + 1])).terms, fmpq(k) ** -exponent)
    return Value(partial[0])


def riemann_zeta(s: int, regularize: bool = False) -> Value:
    require_at_most("the weight", abs(s), MAX_WEIGHT)
    if s <= 0:
        return Value.of(fmpq.bernoulli(1 - s) * (-1) ** -s / (1 - s))
    if s % 2 == 0:
        return Value.of(PI, s) * (abs(fmpq.bernoulli(s)) * (1 << s - 1) / factorial(s))
    return z_sum([s], [Value.of(1)], regularize=regularize)
