"""Formulas in the external index that keep Gamma functions of it."""

from collections.abc import Collection
from fractions import Fraction
from math import gcd

from cmzv.algebra.functions.gamma_functions import gamma, reciprocal_gamma
from cmzv.algebra.functions.powers import merge_powers, power
from cmzv.algebra.values.atoms import Function, Symbol
from cmzv.algebra.values.value import Value
from cmzv.sums.binomial.kernels import Kernel, Pochhammer, inverse, kernel_at, kernel_of, normal
from cmzv.sums.summand.colours import rational
from cmzv.sums.type1.answers import Answers
from cmzv.sums.type1.expansion import Share


def _gamma_power(x: Value, exponent: int) -> Value:
    return (gamma if exponent > 0 else reciprocal_gamma)(x) ** abs(exponent)


def _kernel_value(kernel: Kernel, n: Value) -> Value:
    """In factorials of multiples of n as far as may be, as in binomial(2 n, n)."""
    factors = []
    for degree in sorted({symbol.start.denominator for symbol, _ in kernel}, reverse=True):
        exponents = {symbol.start: e for symbol, e in kernel}
        own = {
            exponents.get(Fraction(j, degree), 0) for j in range(1, degree) if gcd(j, degree) == 1
        }
        if len(own) == 1 and (exponent := own.pop()):
            whole = normal(((Pochhammer((0, degree), Fraction(1)), exponent),), 2)
            kernel = kernel_of(kernel + inverse(whole.kernel))
            factors.append(_gamma_power(n * degree + 1, exponent))
            factors.append(power(Value.of(whole.colours[1].scalar), -n))
    for (_, start), exponent in kernel:
        x = Value.of(rational(start))
        factors += [_gamma_power(n + x, exponent), _gamma_power(x, -exponent)]
    return Value.product(factors)


def formula(
    shares: dict[Kernel, list[Share]], answers: Answers, name: str, singular: Collection[int]
) -> Value:
    """Beside a Kronecker delta a kernel takes its value, so that deltas can cancel."""
    n, parts = Symbol(name), []
    for kernel, own in shares.items():
        part = answers.formula(own, name, singular)
        if kernel:
            deltas = {atom: place for atom in part.atoms() if (place := _place(atom, n))}
            plain = part.replace(dict.fromkeys(deltas, Value.of(0)).get)
            values = {a: Value.of(a) * kernel_at(kernel, (1, k)) for a, k in deltas.items()}
            part = plain * _kernel_value(kernel, Value.of(n)) + (part - plain).replace(values.get)
        parts.append(part)
    return merge_powers(Value.sum(parts), [name])


def _place(atom: object, n: Symbol) -> int | None:
    match atom:
        case Function("binomial", (top, bottom)) if not top:
            return (Value.of(n) - bottom).as_integer()
    return None
