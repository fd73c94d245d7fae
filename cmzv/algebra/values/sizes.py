"""Arithmetic on a user's values, refused beforehand when the result would be too large."""

from math import comb

from flint import fmpq

from cmzv._limits import MAX_EXPONENT, MAX_INTEGER_DIGITS, MAX_TERMS, require_at_most
from cmzv.algebra.numbers.cyclotomic import Number, as_root_of_unity, root_of_unity
from cmzv.algebra.values.value import Value, monomial_of


def require_bits(bits: int) -> None:
    require_at_most("the number of digits", bits * 30103 // 100000, MAX_INTEGER_DIGITS)


def height(x: Number) -> int:
    """About the bits that each further factor x adds to a product."""
    if isinstance(x, fmpq):
        return max(int(x.p).bit_length(), int(x.q).bit_length(), 2) - 1
    return max(map(height, x.terms.values())) + len(x.terms).bit_length() - 1


def number_power(x: Number, exponent: int) -> Number:
    if abs(exponent) > 2:
        if root := as_root_of_unity(x):
            return root_of_unity(root[0] * exponent % root[1], root[1])
        require_at_most("an exponent", abs(exponent), MAX_EXPONENT)
    require_bits(height(x) * abs(exponent))
    return x**exponent


def product(left: Value, right: Value) -> Value:
    require_at_most("the number of terms", len(left.terms) * len(right.terms), MAX_TERMS)
    return left * right


def whole_power(base: Value, exponent: int) -> Value:
    """For an exponent >= 0, or a base of one term."""
    if not base:
        return Value.of(int(not exponent))
    if len(base.terms) == 1:
        ((monomial, coefficient),) = base.terms.items()
        for _, power in monomial:
            require_at_most("an exponent", abs(int(power * exponent)), MAX_EXPONENT)
        raised = monomial_of((atom, power * exponent) for atom, power in monomial)
        return Value({raised: number_power(coefficient, exponent)})
    require_at_most("an exponent", exponent, MAX_EXPONENT)
    require_at_most("the number of terms", _power_work(base, exponent), MAX_TERMS)
    require_bits(max(map(height, base.terms.values())) * exponent)
    return base**exponent


def _power_work(base: Value, exponent: int) -> int:
    """A bound on the terms met while multiplying the base by itself."""
    count = len(base.terms)
    if exponent < 2 or min(count, exponent) > 10_000:
        return count if exponent < 2 else (count * exponent) ** 2
    bound = comb(count + exponent - 1, exponent)
    atoms = base.atoms()
    if len(atoms) < min(count, 8):
        box = 1
        for atom in atoms:
            powers = [fmpq(dict(monomial).get(atom, 0)) for monomial in base.terms]
            steps = max(int(power.q) for power in powers)
            box *= int((max(powers) - min(powers)) * steps * exponent) + 1
        bound = min(bound, box)
    return bound * exponent
