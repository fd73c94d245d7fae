"""The changes of variable that make a root rational."""

from collections.abc import Iterator
from math import gcd, prod

from flint import fmpq

from cmzv._limits import MAX_INTEGRAL_ROOT, require_at_most
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.numbers.cyclotomic import divisors
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.rational.roots import lowest_terms
from cmzv.algebra.values.atoms import Power
from cmzv.algebra.values.value import Monomial, Value
from cmzv.integrals.changes.atoms import level
from cmzv.integrals.changes.factors import degree_in, discriminant
from cmzv.integrals.changes.moves import Change, Site
from cmzv.integrals.changes.obstacles import (
    Elliptic,
    Outside,
)
from cmzv.integrals.reading import Limit


def for_roots(site: Site, roots: Monomial) -> Iterator[Change]:
    """A product of roots can be made rational just if it has two branch points."""
    v = site.variable
    moving = tuple(factor for factor in roots if level(factor[0]) == v)
    bases = [atom.arguments[0] for atom, _ in moving]
    at_infinity = sum(degree_in(p, v) * fmpq(k) for p, (_, k) in zip(bases, moving, strict=True))
    if sum(degree_in(p, v) for p in bases) + (fmpq(at_infinity).q > 1) > 2:
        atoms = (site.read.scope.atoms[j - 1] for p in bases for j in p.variables())
        if any(isinstance(atom, Power) for atom in atoms):
            raise Outside("it needs the root of a constant that is not in a cyclotomic field")
        raise Elliptic
    exponent = fmpq(moving[0][1])
    require_at_most("the order of a variable's root", int(exponent.q), MAX_INTEGRAL_ROOT)
    if degree_in(bases[0], v) == 2:
        yield _conic(site, bases[0])
        return
    above, below = (*bases, site.x.field.one)[:2]
    # The roots that hold only outer variables go into the new one, if they fit.
    outer = [(a.arguments[0], k * exponent.q) for a, k in roots if level(a) != v]
    inverse = pow(int(exponent.p), -1, int(exponent.q))
    fitting = (p ** (int(k) * inverse % int(exponent.q)) for p, k in outer if fmpq(k).q == 1)
    above = prod(fitting, start=above)
    for scale in _scales(site, above / below, int(exponent.q)):
        yield moebius(site, above / scale, below, int(exponent.q))


def deflations(site: Site, f: RationalFunction, step: int) -> Iterator[Change]:
    """t = |x|**k, if k divides the step and f is a function of t times a power of x."""
    steps = [step]
    for part in f.parts(site.variable):
        degrees = [j for j, c in enumerate(part) if c]
        steps += [j - degrees[0] for j in degrees]
    for k in divisors(gcd(*steps) or 1)[:0:-1]:
        yield _deflation(site, k, site.sign(site.x))


def _deflation(site: Site, k: int, side: int) -> Change:
    def preimage(x: Limit) -> Limit:
        return 1 if isinstance(x, int) else (x * side) ** k

    root = Value.of(site.new, fmpq(1, k)) * side
    return Change(root, root * site.t**-1 / k, preimage, side > 0, is_deflation=True)


def _scales(site: Site, f: RationalFunction, k: int) -> list[RationalFunction]:
    """Values of f at which t may be 1. The best leaves the fewest roots of constants."""
    ends = [_at(site, f, x) for x in site.limits]
    points = [_at(site, f, 1), *ends] if k > 2 else ends
    constants = [x * site.sign(x) for x in points if x and site.read.algebra.is_constant(x)]
    scales = list(dict.fromkeys([*constants, f.field.one]))
    return [f.field.one] if k == 2 and f.field.one in ends else scales


def _at(site: Site, f: RationalFunction, x: Limit) -> RationalFunction | None:
    """None where it is infinite."""
    v = site.variable
    f, point = (
        (f.at(v, site.x.inverse()), f.field.zero)
        if isinstance(x, int)
        else (f, site.read.rational(x))
    )
    above, below = (p.at(v, point) for p in lowest_terms(f))
    return above / below if below else None


def moebius(site: Site, above: RationalFunction, below: RationalFunction, k: int) -> Change:
    """t**k = above / below, both positive and linear."""
    v, zero = site.variable, site.x.field.zero
    b, d = (p.at(v, zero) for p in (above, below))
    a, c = (p.derivative(v) for p in (above, below))

    def preimage(x: Limit) -> Limit:
        found = _at(site, above / below, x)
        return 1 if found is None else functions.power(site.value(found), Value.of(fmpq(1, k)))

    power, determinant = site.t**k, a * d - b * c
    inverse = reciprocal(site.value(a) - site.value(c) * power)
    image = (site.value(d) * power - site.value(b)) * inverse
    derivative = site.value(determinant) * site.t ** (k - 1) * inverse**2 * k
    mirror = Value.__neg__ if k == 2 else None
    return Change(image, derivative, preimage, site.sign(determinant) > 0, mirror=mirror)


def _conic(site: Site, quadratic: RationalFunction) -> Change:
    """Euler's substitutions: through a point at infinity, or through a zero."""
    (_, b, a), square = quadratic.parts(site.variable)[0], discriminant(quadratic, site.variable)
    if site.sign(a) > 0 and (_is_square(a) or not _is_square(square)):
        return _through_infinity(site, quadratic)
    root = site.read.rational(functions.sqrt(site.value(square)))
    lines = [a * site.x * 2 + b + root * side for side in (1, -1)]
    above, below = (p * site.sign(p) for p in lines)
    return moebius(site, above / _scales(site, above / below, 2)[0], below, 2)


def _is_square(f: RationalFunction) -> bool:
    """Whether it is the square of a real function with rational coefficients."""
    scale, powers = (f.above * f.below).factor()
    is_whole = f.above.degrees()[0] < 1 and all(k % 2 == 0 for _, k in powers)
    return is_whole and scale > 0 and (scale.p * scale.q).is_square()


def _through_infinity(site: Site, quadratic: RationalFunction) -> Change:
    """t = |2 a x + b + side sqrt(4 a quadratic)|, with the side on which nothing cancels."""
    v = site.variable
    (_, b, a), line, product = (
        quadratic.parts(v)[0],
        quadratic.derivative(v),
        discriminant(quadratic, v),
    )
    side = site.sign(line) if site.sign(product) > 0 else 1

    def preimage(x: Limit) -> Limit:
        if isinstance(x, int):
            return 1 if x == side else Value.of(0)
        point = site.read.rational(x)
        root = functions.sqrt(site.value(quadratic.at(v, point) * a * 4))
        return site.value(line.at(v, point)) * side + root

    def mirror(t: Value) -> Value:
        return site.value(product) * reciprocal(t)

    t, scale = site.t, site.value(a.inverse()) * side / 4
    image = (t + mirror(t) - site.value(b) * (2 * side)) * scale
    return Change(image, (1 - mirror(t) * t**-1) * scale, preimage, side > 0, mirror=mirror)
