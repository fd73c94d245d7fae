"""One form for each rational function.

Where every denominator holds one atom, that is the partial fraction decomposition in each atom.
Otherwise it is the fraction in lowest terms, with its numerator multiplied out.
"""

from functools import lru_cache
from math import lcm, prod

from flint import fmpq, fmpq_poly

from cmzv._limits import MAX_TERMS, require_at_most
from cmzv.algebra.numbers.cyclotomic import ONE, conductor, coordinates
from cmzv.algebra.rational.rational_functions import PolynomialRing, is_rational_polynomial
from cmzv.algebra.values.atoms import Reciprocal
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate, monomial_of

# The degree up to which a product of denominators in one atom is decomposed.
_DECOMPOSED_DEGREE = 2_000
_Variables = dict[Atom, frozenset[Atom]]  # for each Reciprocal, the atoms of its denominator


@lru_cache(maxsize=1 << 14)
def _denominator_atoms(atom: Reciprocal) -> frozenset[Atom]:
    """Empty for a denominator that is kept whole."""
    denominator = atom.denominator
    return frozenset(denominator.atoms() if is_rational_polynomial(denominator) else ())


def _variables(value: Value) -> _Variables:
    below = (atom for atom in value.atoms() if isinstance(atom, Reciprocal))
    return {atom: atoms for atom in below if (atoms := _denominator_atoms(atom))}


def partial_fractions(value: Value) -> Value:
    variables = _variables(value)
    if not variables:
        return value
    if any(k < 0 and atom in variables for monomial in value.terms for atom, k in monomial):
        value = Value.sum(_raised(monomial) * c for monomial, c in value.terms.items())
        variables = _variables(value)
    while any(len(atoms) > 1 for atoms in variables.values()):
        used = frozenset().union(*variables.values())
        value = _in_lowest_terms(value, variables, used)
        variables = _variables(value)
        if used == frozenset().union(*variables.values()):
            break
    if any(len(atoms) > 1 for atoms in variables.values()):
        return value
    return _decomposed(value, variables)


def _raised(monomial: Monomial) -> Value:
    return Value.product(
        atom.denominator**-k
        if isinstance(atom, Reciprocal) and isinstance(k, int) and k < 0
        else Value.of(atom, k)
        for atom, k in monomial
    )


def _separate(monomial: Monomial, moving: frozenset[Atom]) -> tuple[Monomial, Monomial]:
    """The whole powers of the moving atoms, and the rest."""
    moved = tuple((a, int(fmpq(k).floor())) for a, k in monomial if a in moving)
    if all(isinstance(k, int) for _, k in monomial):
        return moved, tuple(factor for factor in monomial if factor[0] not in moving)
    return monomial_of(moved), monomial_of([*monomial, *((atom, -k) for atom, k in moved)])


def _decomposed(value: Value, variables: _Variables) -> Value:
    owner = {atom: variable for atom, (variable,) in variables.items()}
    owner |= {variable: variable for variable in owner.values()}
    moving = frozenset(owner)
    expansions: dict[Monomial, Value] = {}
    total: Terms = {}
    for monomial, coefficient in value.terms.items():
        moved, kept = _separate(monomial, moving)
        if moved not in expansions:
            expansions[moved] = Value.product(
                _decomposed_monomial(variable, tuple(f for f in moved if owner[f[0]] is variable))
                for variable in {owner[atom] for atom, _ in moved}
            )
        accumulate(total, expansions[moved].terms, coefficient, kept)
    return Value(total)


def _univariate(value: Value) -> fmpq_poly:
    result = fmpq_poly()
    for monomial, coefficient in value.terms.items():
        result[int(monomial[0][1]) if monomial else 0] = coordinates(coefficient, 1)[0]
    return result


@lru_cache(maxsize=1 << 14)
def _decomposed_monomial(variable: Atom, monomial: Monomial) -> Value:
    """A power of the variable times reciprocals of irreducible polynomials in it."""
    own = int(dict(monomial).get(variable, 0))
    below = [
        (_univariate(atom.denominator), int(k), Value.of(atom))
        for atom, k in monomial
        if isinstance(atom, Reciprocal)
    ]
    size = abs(own) + sum(p.degree() * k for p, k, _ in below)
    if not below or size > _DECOMPOSED_DEGREE:
        return Value({monomial: ONE})
    if own < 0:
        below.append((fmpq_poly([0, 1]), -own, Value.of(variable, -1)))

    def value_of(p: fmpq_poly) -> Value:
        return Value({monomial_of([(variable, k)]): c for k, c in enumerate(p.coeffs()) if c})

    denominator = prod((p**k for p, k, _ in below), start=fmpq_poly([1]))
    quotient, remainder = divmod(fmpq_poly([1]).left_shift(max(own, 0)), denominator)
    parts = [value_of(quotient)]
    for p, k, inverse in below:
        modulus = p**k
        _, cofactor, _ = (denominator // modulus % modulus).xgcd(modulus)
        share = remainder * cofactor % modulus
        for order in range(k, 0, -1):
            share, digit = divmod(share, p)
            parts.append(value_of(digit) * inverse**order)
    return Value.sum(parts)


def _in_lowest_terms(value: Value, variables: _Variables, used: frozenset[Atom]) -> Value:
    moving = used.union(variables)
    groups: dict[Monomial, Terms] = {}
    for monomial, coefficient in value.terms.items():
        moved, kept = _separate(monomial, moving)
        groups.setdefault(kept, {})[moved] = coefficient
    total: Terms = {}
    for kept, terms in groups.items():
        part = Value(terms)
        accumulate(total, (_cancelled(part) if len(terms) > 1 else part).terms, ONE, kept)
    return Value(total)


def _cancelled(value: Value) -> Value:
    """For a rational function of the atoms, with cyclotomic coefficients."""
    highest: dict[Atom, int] = {}  # of each Reciprocal, and of 1/atom for the other atoms
    for monomial in value.terms:
        for atom, k in monomial:
            pole = int(k) if isinstance(atom, Reciprocal) else -int(k)
            highest[atom] = max(highest.get(atom, 0), pole)
    below = [atom for atom in highest if isinstance(atom, Reciprocal)]
    if not below:
        return value
    plain = highest.keys() - below
    order = lcm(*map(conductor, value.terms.values()))
    ring = PolynomialRing(plain.union(*map(_denominator_atoms, below)), order)
    denominators = {atom: ring.polynomial(atom.denominator) for atom in below}
    groups: dict[Monomial, Terms] = {}
    for monomial, coefficient in value.terms.items():
        poles = tuple(factor for factor in monomial if factor[0] in denominators)
        shifted = monomial_of([*monomial, *((atom, highest[atom]) for atom in plain)])
        groups.setdefault(poles, {})[shifted] = coefficient
    numerator = ring.field.zero.above
    for poles, terms in groups.items():
        part, present = ring.polynomial(Value(terms)), dict(poles)
        for atom, denominator in denominators.items():
            for _ in range(highest[atom] - int(present.get(atom, 0))):
                require_at_most("the number of terms", len(part) * len(denominator), MAX_TERMS)
                part *= denominator
        numerator = numerator + part
    for atom, denominator in denominators.items():
        while highest[atom] and (division := divmod(numerator, denominator))[1].is_zero():
            numerator, highest[atom] = division[0], highest[atom] - 1
    poles = monomial_of((atom, k if atom in denominators else -k) for atom, k in highest.items())
    return ring.value(numerator) * Value({poles: ONE})
