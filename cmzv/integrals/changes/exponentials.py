"""The exponential of an integrand: algebraic, when the exponent is made of logarithms."""

from flint import fmpq

from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.powers import HALF
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.atoms import PI
from cmzv.algebra.values.value import Atom
from cmzv.integrals.changes.algebra import Algebra, irrational
from cmzv.integrals.changes.atoms import (
    Angle,
    Exponential,
    Raised,
    RootAngle,
    arguments,
    difference,
    level,
    radicals,
    scaled,
    without,
)
from cmzv.integrals.changes.factors import innermost, is_real, real_factors
from cmzv.integrals.changes.obstacles import FinerAngle, Outside, Transcendental
from cmzv.iterated.periods import Integrand, Logarithm, added

COMPLEX_ROOT = "it needs a root of a quantity that is not real"
BAD_EXPONENT = (
    "a power must have a rational exponent, and all exponentials, or else all sines and cosines,"
    " must have arguments that are rational multiples of one another"
)


def by_logarithm(f: Integrand) -> tuple[dict[Atom, Integrand], Integrand]:
    """The coefficient of each logarithm or angle, and the rest."""
    multiples: dict[Atom, Integrand] = {}
    rest: Integrand = {}
    for monomial, c in f.items():
        atom, k = max(monomial, key=lambda factor: level(factor[0]), default=(PI, 1))
        is_logarithm = isinstance(atom, Logarithm | Angle | RootAngle)
        if is_logarithm and k == 1 and level(atom) >= innermost(c):
            multiples.setdefault(atom, {})[without(monomial, atom)] = c
        else:
            rest[monomial] = c
    return multiples, rest


def exp(algebra: Algebra, f: Integrand) -> Integrand:
    multiples, rest = by_logarithm(f)
    parts, polar = [_plain(algebra, rest)], []
    for atom, multiple in multiples.items():
        (x,), exponent = arguments(atom), algebra.rational(multiple)
        k = algebra.scope.at_origin(exponent)
        if isinstance(atom, Angle):
            up = x * I + 1
            parts.append(_raised(algebra, up / up.galois(-1), (exponent - k) * (-I / 2)))
            parts.append(_rotation(algebra, {(): x}, x * x, _rational(k * -I)))
            continue
        if isinstance(atom, RootAngle):
            tangent = algebra.root(x, HALF)
            if k != exponent:
                algebra.rational(tangent)
            parts.append(_rotation(algebra, tangent, x, _rational(k * -I)))
            continue
        parts.append(_raised(algebra, x, exponent - k))
        if (number := _rational(k)).q == 1:
            parts.append({(): x ** int(number.p)})
        elif algebra.scope.has_parameters(x):
            parts.append(_deformed_root(algebra, x, number))
        elif all(map(is_real, real_factors(x).powers)):
            parts.append(algebra.root(x, number))
        else:
            polar.append(scaled(algebra.polar(x), k))
    return algebra.product(*parts, *([exp(algebra, added(polar))] if polar else []))


def sin(algebra: Algebra, f: Integrand) -> Integrand:
    forward, back = _waves(algebra, f)
    return scaled(difference(forward, back), algebra.field.number(-I / 2))


def cos(algebra: Algebra, f: Integrand) -> Integrand:
    return scaled(added(_waves(algebra, f)), algebra.field.number(HALF))


def _waves(algebra: Algebra, f: Integrand) -> list[Integrand]:
    return [exp(algebra, scaled(f, algebra.field.number(i))) for i in (I, -I)]


def _rational(k: RationalFunction) -> fmpq:
    if not isinstance(number := k.as_number(), fmpq):
        raise Outside(BAD_EXPONENT)
    return number


def _rotation(algebra: Algebra, t: Integrand, square: RationalFunction, k: fmpq) -> Integrand:
    """exp(i k atan(t)) = (1 + i t)**k / (1 + t**2)**(k/2)."""
    if k.q > 1:
        if len(square.above) > 1 or len(square.below) > 1:
            raise Outside(COMPLEX_ROOT)
        raise FinerAngle(innermost(square), int(k.q))
    step = added([{(): algebra.field.one}, scaled(t, algebra.field.number(I if k > 0 else -I))])
    power = algebra.whole_power(step, abs(int(k.p)))
    return algebra.product(power, algebra.root(square + 1, -abs(k) / 2))


def _raised(algebra: Algebra, base: RationalFunction, k: RationalFunction) -> Integrand:
    if not k:
        return {(): algebra.field.one}
    share = k.above.leading_coefficient()
    return algebra.atom(Raised(base, k * (1 / share)), share)


def _deformed_root(algebra: Algebra, base: RationalFunction, k: fmpq) -> Integrand:
    """The root at the origin of the series, times that of a ratio near 1."""
    centre = algebra.scope.at_origin(base)
    if not centre or (algebra.scope.domain.sign(centre) < 0 and not is_real(base)):
        raise Outside("the parameter of the series moves it off a branch point or a cut")
    ratio = _raised(algebra, base / centre, algebra.field.number(k))
    return algebra.product(algebra.root(centre, k), ratio)


def _plain(algebra: Algebra, f: Integrand) -> Integrand:
    """For an exponent that is no multiple of a logarithm."""
    scope = algebra.scope
    fixed = {monomial: x for monomial, c in f.items() if (x := scope.at_origin(c))}
    levels = [level(atom) for monomial in fixed for atom, _ in monomial]
    variable = max([innermost(*fixed.values()), *levels])
    if variable >= scope.symbols.start:
        for roots in map(radicals, fixed):
            if any(level(atom) == variable for atom, _ in roots):
                raise irrational(roots)
        if variable in levels:
            raise Outside(BAD_EXPONENT)
        raise Transcendental(variable, {m: c for m, c in fixed.items() if c.depends_on(variable)})
    constant = algebra.constant(functions.exp(scope.value(fixed)))
    if not (small := algebra.rational(difference(f, fixed))):
        return constant
    share = small.above.leading_coefficient()
    return algebra.product(constant, algebra.atom(Exponential(small * (1 / share)), share))
