"""Division. A denominator is split into its irreducible factors over the rationals."""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from math import lcm

from flint import fmpq, fmpq_mpoly

from cmzv._errors import PoleError
from cmzv.algebra.numbers.cyclotomic import (
    Number,
    conductor,
    content,
    coordinates,
    degree,
    galois,
    units,
)
from cmzv.algebra.rational.field import field_of
from cmzv.algebra.values import sizes
from cmzv.algebra.values.atoms import Power, Reciprocal
from cmzv.algebra.values.ordering import atom_key, monomial_key
from cmzv.algebra.values.value import (
    Atom,
    Exponent,
    Monomial,
    Terms,
    Value,
    accumulate,
    monomial_of,
)

# Past these a denominator is kept whole: factoring it, or taking its norm, would take too long.
_FACTORED_DEGREE = 500
_FACTORED_ATOMS = 50
_RATIONALISED_DEGREE = 16


class PolynomialRing:
    """Carries polynomials in some atoms to a `Field` and back."""

    def __init__(self, atoms: Iterable[Atom], order: int = 1) -> None:
        self.atoms: Sequence[Atom] = sorted(atoms, key=atom_key)
        self.field = field_of(order, len(self.atoms))

    def polynomial(self, value: Value) -> fmpq_mpoly:
        """For whole, positive exponents of the ring's atoms. Other atoms count as 1."""
        terms = ((dict(monomial), c) for monomial, c in value.terms.items())
        return self.field.polynomial(
            {tuple(int(powers.get(atom, 0)) for atom in self.atoms): c for powers, c in terms}
        )

    def value(self, polynomial: fmpq_mpoly) -> Value:
        terms = self.field.terms(polynomial).items()
        return Value({monomial_of(zip(self.atoms, k, strict=True)): c for k, c in terms})


def is_rational_polynomial(value: Value) -> bool:
    """Whether `PolynomialRing` can take it, at a moderate size."""
    return len(value.atoms()) <= _FACTORED_ATOMS and all(
        conductor(coefficient) == 1
        and all(isinstance(e, int) and 0 < e <= _FACTORED_DEGREE for _, e in monomial)
        for monomial, coefficient in value.terms.items()
    )


def first_coefficient(value: Value) -> Number:
    """That of the constant term if there is one, and the same choice in every run."""
    return value.terms[min(value.terms, key=monomial_key)]


def common_monomial(values: Iterable[Value]) -> Monomial:
    """Each atom to its least power among all terms."""
    monomials = [dict(monomial) for value in values for monomial in value.terms]
    least: dict[Atom, Exponent] = {}
    count: dict[Atom, int] = {}
    for monomial in monomials:
        for atom, power in monomial.items():
            least[atom] = min(least.get(atom, power), power)
            count[atom] = count.get(atom, 0) + 1
    return monomial_of((a, e) for a, e in least.items() if e < 0 or count[a] == len(monomials))


def as_fraction(value: Value) -> tuple[Value, dict[Reciprocal, int]]:
    """A numerator free of `Reciprocal`s, and the powers of those that multiply it."""
    highest: dict[Reciprocal, int] = {}
    groups: dict[Monomial, Terms] = {}
    for monomial, coefficient in value.terms.items():
        below = tuple(f for f in monomial if isinstance(f[0], Reciprocal) and f[1] == int(f[1]))
        groups.setdefault(below, {})[tuple(f for f in monomial if f not in below)] = coefficient
        for atom, power in below:
            assert isinstance(atom, Reciprocal)
            highest[atom] = max(highest.get(atom, 0), int(power))
    total: Terms = {}
    for below, terms in groups.items():
        part, powers = Value(terms), dict(below)
        for atom, power in highest.items():
            missing = power - int(powers.get(atom, 0))
            part = sizes.product(part, sizes.whole_power(atom.denominator, missing))
        accumulate(total, part.terms)
    return Value(total), {atom: power for atom, power in highest.items() if power}


@lru_cache(maxsize=1 << 14)
def reciprocal(value: Value) -> Value:
    numerator, below = as_fraction(value)
    if not numerator:
        raise PoleError("division by zero: the expression has a pole")
    common = Value({common_monomial([numerator]): first_coefficient(numerator)}) ** -1
    result = common * _polynomial_reciprocal(numerator * common)
    for atom, power in below.items():
        result = sizes.product(result, sizes.whole_power(atom.denominator, power))
    return result


def _polynomial_reciprocal(value: Value) -> Value:
    if len(value.terms) == 1:
        return value**-1
    order = lcm(*map(conductor, value.terms.values()))
    if order > 1 and degree(order) <= _RATIONALISED_DEGREE and len(value.terms) <= 6:
        images = {Value({m: galois(c, k) for m, c in value.terms.items()}) for k in units(order)}
        if len(images) * (len(value.terms) - 1) <= _RATIONALISED_DEGREE:
            cofactor = Value.product(images - {value})
            # A conjugate may vanish where the value does not, as in I*x + sqrt(-x**2).
            if norm := _with_whole_powers(value * cofactor):
                return cofactor * reciprocal(norm)
    if not is_rational_polynomial(value):
        return Value.of(Reciprocal(value))
    scale, factors = factorise(value)
    return Value({monomial_of((Reciprocal(f), power) for f, power in factors): 1 / scale})


def _with_whole_powers(value: Value) -> Value:
    """A norm may hold sqrt(1 - x)**2, which is 1 - x."""

    def factor(atom: Atom, k: Exponent) -> Value:
        if isinstance(atom, Power) and all(conductor(c) == 1 for c in atom.base.terms.values()):
            whole = (atom.exponent * k).as_integer() or 0
            if whole > 0 and isinstance(k, int):
                return atom.base**whole
        return Value.of(atom, k)

    if not any(isinstance(atom, Power) for atom in value.atoms()):
        return value
    return Value.sum(Value.product(factor(*x) for x in m) * c for m, c in value.terms.items())


def factorise(value: Value) -> tuple[Number, list[tuple[Value, int]]]:
    """Irreducible factors with coprime integer coefficients, of which the first is positive."""
    ring = PolynomialRing(value.atoms())
    scale, factors = ring.polynomial(value).factor()
    found = []
    for polynomial, power in factors:
        factor = ring.value(polynomial)
        unit = rational_content(factor) * (1 if polynomial_sign(factor) > 0 else -1)
        scale *= unit**power
        found.append((factor / unit, int(power)))
    return scale, found


def polynomial_sign(value: Value) -> int:
    """1 for exactly one of value and -value."""
    first = first_coefficient(value)
    terms = coordinates(first, conductor(first))
    return 1 if terms[min(terms)] > 0 else -1


def rational_content(value: Value) -> fmpq:
    return reduce(fmpq.gcd, map(content, value.terms.values()), fmpq(0))
