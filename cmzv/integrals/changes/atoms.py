"""The factors that an integrand may hold on its way to being rational."""

from collections.abc import Iterator

from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.atoms import Function
from cmzv.algebra.values.value import Atom, Monomial, Value
from cmzv.integrals.changes.factors import innermost
from cmzv.iterated import periods
from cmzv.iterated.periods import Integrand


class Radical(Atom):
    """A positive polynomial. Its exponent in a monomial is between 0 and 1."""

    base: RationalFunction


class Angle(Atom):
    """The arctangent of a real function."""

    tangent: RationalFunction


class RootAngle(Atom):
    """The arctangent of a square root. Its sine may be rational where the root is not."""

    square: RationalFunction


class Raised(Atom):
    """base**exponent, which is 1 where the parameters of a series vanish."""

    base: RationalFunction
    exponent: RationalFunction


class Exponential(Atom):
    """exp(exponent), which is 1 where the parameters of a series vanish."""

    exponent: RationalFunction


class Conjugate(Atom):
    """Of a `Logarithm` or a `Period`."""

    atom: Atom


def arctangent(x: Value) -> Value:
    """What is read as an `Angle`, for a real x."""
    return Value.of(Function("atan", (x,)))


def arguments(atom: Atom) -> tuple[RationalFunction, ...]:
    if isinstance(atom, Conjugate):
        return arguments(atom.atom)
    if isinstance(atom, Radical | Angle | RootAngle | Raised | Exponential):
        return atom.arguments
    return periods.arguments(atom)


def level(atom: Atom) -> int:
    return innermost(*arguments(atom))


def radicals(monomial: Monomial) -> Monomial:
    return tuple(factor for factor in monomial if isinstance(factor[0], Radical))


def without(monomial: Monomial, *atoms: Atom) -> Monomial:
    return tuple(factor for factor in monomial if factor[0] not in atoms)


def scaled(f: Integrand, c: RationalFunction) -> Integrand:
    return {monomial: x * c for monomial, x in f.items()} if c else {}


def difference(f: Integrand, g: Integrand) -> Integrand:
    return periods.added([f, {monomial: -c for monomial, c in g.items()}])


def branch_functions(atom: Atom) -> Iterator[RationalFunction]:
    """The atom is analytic where none of these is zero or infinite."""
    match atom:
        case Radical(base) | Raised(base):
            yield base
        case Angle(tangent):
            yield (tangent * I + 1) / (tangent * -I + 1)
        case Conjugate(inner):
            yield from (x.galois(-1) for x in branch_functions(inner))
        case _:
            yield from periods.branch_functions(atom)
