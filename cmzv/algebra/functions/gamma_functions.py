"""The Gamma function and its relatives, each brought to one standard argument."""

from collections.abc import Collection
from math import factorial
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from cmzv._errors import DivergentError, PoleError
from cmzv._limits import (
    MAX_FINITE_TERMS,
    MAX_LEVEL,
    MAX_SYMBOLIC_SHIFT,
    MAX_WEIGHT,
    require_at_most,
)
from cmzv.algebra.assumptions import assume, is_index, stated
from cmzv.algebra.functions.logarithms import log
from cmzv.algebra.functions.nested_sums import riemann_zeta, z_sum
from cmzv.algebra.functions.powers import HALF, is_integer_valued, merge_powers, power, turn
from cmzv.algebra.numbers.cyclotomic import I, conductor, coordinates, root_of_unity
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values import sizes
from cmzv.algebra.values.atoms import EULER_GAMMA, PI, Function, Symbol, word_atom
from cmzv.algebra.values.signs import sign, symbols_in
from cmzv.algebra.values.value import Atom, Value

_ONE = Value.of(1)
# Reflection brings in 1/sin(pi x), whose field grows with the denominator of x.
_REFLECTED_DENOMINATOR = 60
_PROJECTED_DENOMINATOR = 12


def _shift(x: Value) -> int:
    """The integer whose removal leaves the rational term of x in (0, 1]."""
    constant = x.terms.get((), fmpq(0))
    return int(coordinates(constant, conductor(constant)).get(0, fmpq(0)).ceil()) - 1


def _rational_rising(x: fmpq, count: int) -> fmpq:
    if count <= 1:
        return x if count else fmpq(1)
    return _rational_rising(x, count // 2) * _rational_rising(x + count // 2, count - count // 2)


def _rising(x: Value, count: int) -> Value:
    """gamma(x + count) / gamma(x)."""
    if isinstance(number := x.as_number(), fmpq):
        sizes.require_bits(abs(count) * (sizes.height(abs(number) + abs(count)) - 1))
        if count < 0:
            return reciprocal(Value.of(_rational_rising(number + count, -count)))
        return Value.of(_rational_rising(number, count))
    require_at_most("the number of symbolic factors", abs(count), MAX_SYMBOLIC_SHIFT)
    result = _ONE
    for k in range(count) if count > 0 else range(count, 0):
        result = sizes.product(result, x + k if count > 0 else reciprocal(x + k))
    return result


def gamma(x: Value) -> Value:
    if (whole := x.as_integer()) is not None:
        if whole <= 0:
            raise PoleError(f"gamma has a pole at {fmpz(whole)}")
        sizes.require_bits(whole * max(whole.bit_length() - 2, 0))
        return Value.of(fmpz.fac_ui(fmpz(whole - 1)))
    shift = _shift(x)
    if isinstance(number := x.as_number(), fmpq):
        return _rising(x - shift, shift) * _fractional_gamma(number - shift)
    if abs(shift) > MAX_SYMBOLIC_SHIFT:
        shift = 0
    return _rising(x - shift, shift) * Function("gamma", (x - shift,))


def _fractional_gamma(x: fmpq) -> Value:
    """For 0 < x < 1, by reflection and duplication."""
    if x == HALF:
        return Value.of(PI, HALF)
    if x.q <= _REFLECTED_DENOMINATOR:
        if x > HALF:
            sine = (turn(x / 2) - turn(-x / 2)) / (2 * I)
            return merge_powers(Value.of(PI) * _fractional_gamma(1 - x) ** -1 / sine)
        if x.q % 4 == 2 or (x.q % 4 == 0 and 4 * x > 1):
            doubled = power(Value.of(2), Value.of(1 - 2 * x)) * _fractional_gamma(2 * x)
            return merge_powers(doubled * Value.of(PI, HALF) * _fractional_gamma(x + HALF) ** -1)
    return Value.of(Function("gamma", (Value.of(x),)))


def reciprocal_gamma(x: Value) -> Value:
    """1/gamma(x), which is zero at the poles."""
    if (whole := x.as_integer()) is not None and whole <= 0:
        return Value.of(0)
    shift = _shift(x)
    if isinstance(x.as_number(), fmpq) or abs(shift) > MAX_SYMBOLIC_SHIFT:
        return merge_powers(reciprocal(gamma(x)))
    return _rising(x, -shift) * Value.of(Function("gamma", (x - shift,)), -1)


def rising_factorial(x: Value, count: Value, indices: Collection[str] = ()) -> Value:
    """x (x + 1) ... (x + count - 1), and 1/((x - 1) ... (x + count)) for a negative count."""
    whole = count.as_integer()
    if whole is not None and (abs(whole) <= MAX_SYMBOLIC_SHIFT or not symbols_in(x)):
        return _rising(x, whole)
    at_poles = is_integer_valued(x, indices) and all(
        sign(Value.of(c)) == -1 for c in x.terms.values()
    )
    if at_poles and is_integer_valued(count, indices):
        # The poles of gamma(x + count) / gamma(x) cancel; reflection leaves none.
        ratio = gamma(1 - x) * reciprocal_gamma(1 - x - count)
        return merge_powers(power(Value.of(-1), count) * ratio, indices)
    return merge_powers(gamma(x + count) * reciprocal_gamma(x))


class Line(NamedTuple):
    """slope * symbol + offset."""

    symbol: Symbol
    slope: int
    offset: int


def integer_line(x: Value, index: Atom | None = None) -> Line | None:
    """For x linear in one symbol, with integer coefficients. A constant needs the `index` named."""
    index = index or next(iter(x.atoms()), None)
    if not isinstance(index, Symbol) or not x.terms.keys() <= {(), ((index, 1),)}:
        return None
    slope, offset = (Value.of(x.terms.get(key, 0)).as_integer() for key in (((index, 1),), ()))
    return None if slope is None or offset is None else Line(index, slope, offset)


def kronecker(n: Symbol, place: int) -> Value:
    """1 at n = place, and 0 at every other integer."""
    return Value.of(Function("binomial", (Value.of(0), Value.of(n) - place)))


def binomial(top: Value, bottom: Value) -> Value:
    if not top and (line := integer_line(bottom)) and line.offset % line.slope == 0:
        name, place = line.symbol.name, -line.offset // line.slope
        if place > 0 and False not in (stated(name, "integer"), stated(name, "positive")):
            assume(name, "integer")
            return kronecker(line.symbol, place)
    n, k, rest = top.as_integer(), bottom.as_integer(), (top - bottom).as_integer()
    if k is not None and n is not None and 0 <= k <= n:
        k = min(k, n - k)
    elif k is not None and (k < 0 or (n is not None and n >= 0)):
        return Value.of(0)
    if k is None and rest is not None:
        k = rest
    if k is not None and k < 0:
        return Value.of(0)
    if k is not None and (k <= MAX_SYMBOLIC_SHIFT or top.as_number() is not None):
        return _rising(top - k + 1, k) * reciprocal(gamma(Value.of(k + 1)))
    if n is not None and n < 0 and symbols_in(bottom):
        return Value.of(Function("binomial", (top, bottom)))
    below = reciprocal_gamma(bottom + 1) * reciprocal_gamma(top - bottom + 1)
    return merge_powers(gamma(top + 1) * below)


def _rational_power_sum(s: int, x: fmpq, count: int) -> fmpq:
    if count <= 1:
        return x**-s if count else fmpq(0)
    half = count // 2
    return _rational_power_sum(s, x, half) + _rational_power_sum(s, x + half, count - half)


def _power_sum(s: int, x: Value, count: int) -> Value:
    """The sum of (x + k)**-s over 0 <= k < count; a reversed range counts negatively."""
    if count < 0:
        return -_power_sum(s, x + count, -count)
    if isinstance(number := x.as_number(), fmpq):
        require_at_most("the number of terms", count, MAX_FINITE_TERMS)
        sizes.require_bits(count * s * (sizes.height(number) + 1))
        return Value.of(_rational_power_sum(s, number, count))
    return Value.sum(power(x + k, Value.of(-s)) for k in range(count))


def polygamma(order: int, x: Value) -> Value:
    """For order >= 0."""
    require_at_most("the weight", order + 1, MAX_WEIGHT)
    if (whole := x.as_integer()) is not None and whole <= 0:
        raise PoleError(f"polygamma, harmonic and zeta(s, x) have a pole at x = {fmpz(whole)}")
    shift, scale = _shift(x), int((-1) ** (order + 1)) * factorial(order)
    if isinstance(number := x.as_number(), fmpq):
        standard = _hurwitz(order + 1, number - shift) * scale
    else:
        shift = shift if abs(shift) <= MAX_SYMBOLIC_SHIFT else 0
        at_index = _hurwitz_at_index(order + 1, x - shift)
        opaque = Value.of(Function("polygamma", (Value.of(order), x - shift)))
        standard = opaque if at_index is None else at_index * scale
    return standard - _power_sum(order + 1, x - shift, shift) * scale


def _hurwitz_at_index(s: int, x: Value) -> Value | None:
    """`_hurwitz` at m + p/q, for a multiple m of an index, through the terms of Z(q m)."""
    start = x.terms.get(())
    if not (isinstance(start, fmpq) and 0 < start <= 1 and start.q <= _PROJECTED_DENOMINATOR):
        return None
    line = integer_line(x - start)
    if not (line and line.slope > 0 and is_index(name := line.symbol.name)):
        return None
    if stated(name, "positive") is False:
        return None
    assume(name, "integer")
    p, q = int(start.p), int(start.q)
    head = Value.sum(
        z_sum([s], [Value.of(root_of_unity(j, q))], (x - start) * q) * root_of_unity(-j * p % q, q)
        for j in range(q)
    )
    return _hurwitz(s, start) - head * int(q ** (s - 1))


def _hurwitz(s: int, x: fmpq) -> Value:
    """zeta(s, x) for 0 < x <= 1 through polylogarithms at roots of unity; -digamma for s = 1."""
    p, q = int(x.p), int(x.q)
    require_at_most("the level", q, MAX_LEVEL)
    others = Value.sum(
        Value.of(word_atom(q, (0,) * (s - 1) + (j + 1,))) * -root_of_unity(j * p % q, q)
        for j in range(1, q)
    )
    at_one = riemann_zeta(s) if s > 1 else log(Value.of(q)) + EULER_GAMMA
    return (at_one + others) * int(q ** (s - 1))


def hurwitz_zeta(s: int, x: Value) -> Value:
    require_at_most("the weight", abs(s), MAX_WEIGHT)
    if s == 1:
        raise DivergentError("zeta(1, x) is divergent")
    if s > 1:
        return polygamma(s - 1, x) * fmpq((-1) ** s, factorial(s - 1))
    total = Value.of(0)
    for coefficient in reversed(fmpq_poly.bernoulli_poly(1 - s).coeffs()):
        total = sizes.product(total, x) + coefficient
    return total / (s - 1)


def harmonic(x: Value, order: int = 1, indices: Collection[str] | None = None) -> Value:
    """The sum of k**-order over 1 <= k <= x, continued analytically.

    It is a Z-sum if x is an integer once the `indices` are: by default, all of its symbols.
    """
    if order <= 0:
        return hurwitz_zeta(order, _ONE) - hurwitz_zeta(order, x + 1)
    if (names := symbols_in(x)) and is_integer_valued(x, names if indices is None else indices):
        # Unlike a Z-sum, it has poles where x is negative.
        steps = -_shift(x) - 1
        steps = steps if 1 < steps <= MAX_SYMBOLIC_SHIFT // 2 and integer_line(x) else 0
        return z_sum([order], [_ONE], x + steps) - _power_sum(order, x + 1, steps)
    difference = polygamma(order - 1, x + 1) - polygamma(order - 1, _ONE)
    return difference * fmpq((-1) ** (order - 1), factorial(order - 1))
