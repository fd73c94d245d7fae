"""Signs, absolute values and conjugates of integrands."""

from math import prod

from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.powers import HALF
from cmzv.algebra.functions.trigonometry import HALF_PI
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.value import Atom, Exponent, Value
from cmzv.integrals.changes.algebra import Algebra
from cmzv.integrals.changes.atoms import (
    Angle,
    Conjugate,
    Radical,
    Raised,
    RootAngle,
    arguments,
    difference,
    level,
    scaled,
    without,
)
from cmzv.integrals.changes.exponentials import by_logarithm, exp, sin
from cmzv.integrals.changes.factors import is_real
from cmzv.integrals.changes.obstacles import Outside
from cmzv.iterated.periods import Integrand, Logarithm, added

_NOT_REAL = "a quantity in it must be real, and is not known to be"


def conjugate(algebra: Algebra, f: Integrand) -> Integrand:
    def image(atom: Atom, k: Exponent) -> Integrand:
        if isinstance(atom, Radical | Angle | RootAngle):
            return algebra.atom(atom, k)
        if arguments(atom):
            return algebra.atom(atom.atom if isinstance(atom, Conjugate) else Conjugate(atom), k)
        return algebra.constant(functions.conjugate(Value.of(atom, k)))

    return added(
        algebra.product({(): _mirrored(algebra, c)}, *(image(*factor) for factor in monomial))
        for monomial, c in f.items()
    )


def _mirrored(algebra: Algebra, f: RationalFunction) -> RationalFunction:
    if not algebra.scope.domain.has_real_variables(f):
        raise Outside(_NOT_REAL)
    return f.galois(-1)


def absolute(algebra: Algebra, f: Integrand) -> Integrand:
    if not _transcendental_atoms(f):
        c, roots = algebra.algebraic(f)
        if not is_real(c):
            size = algebra.root(c * _mirrored(algebra, c), HALF)
            return algebra.product(size, {roots: algebra.field.one})
    return scaled(f, algebra.field.number(sign(algebra, f)))


def sign(algebra: Algebra, f: Integrand) -> int:
    """Of a product of algebraic functions and of linear functions of logarithms or of angles."""
    if not (atoms := _transcendental_atoms(f)):
        return algebra.scope.domain.sign(algebra.algebraic(f)[0])
    if len(f) > 1:
        return _linear_sign(algebra, f)
    ((monomial, c),) = f.items()
    signs = (_atom_sign(algebra, atom, k) for atom, k in monomial if atom in atoms)
    return sign(algebra, {without(monomial, *atoms): c}) * prod(signs)


def _transcendental_atoms(f: Integrand) -> set[Atom]:
    return {a for monomial in f for a, _ in monomial if arguments(a) and not isinstance(a, Radical)}


def _atom_sign(algebra: Algebra, atom: Atom, k: Exponent) -> int:
    domain = algebra.scope.domain
    if isinstance(atom, Raised) and is_real(atom.exponent) and domain.sign(atom.base) > 0:
        return 1
    side = _linear_sign(algebra, algebra.atom(atom))
    return side if k % 2 else 1


def _linear_sign(algebra: Algebra, f: Integrand) -> int:
    """exp keeps the order, and sin keeps the sign between -pi and pi."""
    multiples, rest = by_logarithm(f)
    parts = (
        algebra.product(
            c, algebra.polar(a.argument) if isinstance(a, Logarithm) else algebra.atom(a)
        )
        for a, c in multiples.items()
    )
    f = added([rest, *parts])
    multiples, rest = by_logarithm(f)
    if not multiples:
        if _transcendental_atoms(f):
            raise Outside("the zeros of what stands in it cannot be found")
        return sign(algebra, f)
    for part in (rest, *multiples.values()):
        if not algebra.scope.domain.is_real(algebra.rational(part)):
            raise Outside(_NOT_REAL)
    atom = max(multiples, key=level)
    side = sign(algebra, multiples[atom])
    f = algebra.product(f, algebra.whole_power(multiples[atom], -1))
    if isinstance(atom, Logarithm):
        return side * sign(algebra, difference(exp(algebra, f), {(): algebra.field.one}))
    others = {monomial: c for monomial, c in f.items() if atom not in dict(monomial)}
    for direction in (1, -1):
        if sign(algebra, difference(others, algebra.constant(HALF_PI * direction))) != -direction:
            return side * direction
    return side * sign(algebra, sin(algebra, f))
