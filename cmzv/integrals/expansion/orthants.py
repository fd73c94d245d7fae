"""Maps the pieces of an integral to integrals over (0, oo)**n, with no singularity inside."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from cmzv._errors import UnsupportedError
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Atom, Exponent, Value
from cmzv.integrals.changes.algebra import Algebra
from cmzv.integrals.changes.atoms import Angle, Conjugate, Raised, arguments, scaled, without
from cmzv.integrals.changes.domain import Domain, Span
from cmzv.integrals.changes.factors import is_real, real_factors
from cmzv.integrals.changes.obstacles import NotUniform
from cmzv.integrals.changes.pieces import Piece, Solution
from cmzv.integrals.changes.scope import Scope
from cmzv.integrals.expansion.calculus import mapped
from cmzv.integrals.reading import Range
from cmzv.iterated.periods import Integrand, Logarithm, Period, added, atoms_of


@dataclass(frozen=True)
class Orthant:
    """`names` are the user's, from the outside in."""

    scope: Scope
    names: tuple[str, ...]
    integrand: Integrand

    @property
    def variables(self) -> range:
        return range(self.scope.symbols.stop, self.scope.symbols.stop + len(self.names))

    def as_range(self, integrand: Value) -> Range:
        inner: dict[Atom, Range] = {}
        for v, name in reversed(list(zip(self.variables, self.names, strict=True))):
            variable = self.scope.atoms[v - 1]
            assert isinstance(variable, Symbol)
            over = Range(name, variable, Value.of(0), 1, integrand, inner)
            integrand, inner = Value.of(over.symbol), {over.symbol: over}
        return over


def cut_at_singularities(piece: Piece) -> None:
    """Asks for each sign on which the smoothness of the integrand depends."""
    scope, sign = piece.scope, piece.scope.domain.sign
    for p in filter(is_real, map(scope.at_origin, piece.singular_polynomials())):
        with suppress(UnsupportedError):  # what is needed of them is proved later
            sign(p)
    for atom in atoms_of(piece.integrand):
        if isinstance(atom, Conjugate):
            raise NotUniform("it holds re, im or conjugate of a variable")
        for x in (atom.base,) if isinstance(atom, Raised) else arguments(atom):
            if isinstance(atom, Angle):
                sign(x)
            elif isinstance(atom, Logarithm | Raised | Period) and not is_real(x):
                x = scope.at_origin(x)
                off_cut = x * (x - 1) if isinstance(atom, Period) else x
                if not sign((x - x.galois(-1)) * I) and sign(off_cut) < 1:
                    raise NotUniform("the parameter of the series moves it off a branch cut")


def orthants(solution: Solution) -> Iterator[Orthant]:
    for piece in solution.pieces:
        for scope, names, f in _flattened(piece):
            domain = Domain(scope.domain.region, {})
            scope = replace(scope, domain=domain)
            for v, name in enumerate(names, scope.symbols.stop):
                scope = scope.named(v, Symbol(f"{name}#{v}")).within(v, Span(scope.field.zero, 1))
            yield Orthant(scope, names, in_simple_atoms(Algebra(scope), f))


def _flattened(piece: Piece) -> Iterator[tuple[Scope, tuple[str, ...], Integrand]]:
    algebra = Algebra(piece.scope)
    by_inner: dict[Atom | None, Integrand] = {}
    for monomial, c in piece.integrand.items():
        inner = [factor for factor in monomial if factor[0] in piece.inner]
        if sum(k for _, k in inner) > 1:
            raise NotUniform("it holds a product of integrals")
        by_inner.setdefault(inner[0][0] if inner else None, {})[without(monomial, *piece.inner)] = c
    for symbol, own in by_inner.items():
        parts = [(piece.scope, tuple[str, ...](), algebra.constant(Value.of(1)))]
        if symbol is not None:
            parts = [x for each in piece.inner[symbol].pieces for x in _flattened(each)]
        for scope, names, f in parts:
            f = _without_angles(algebra, algebra.product(own, f))
            for image, jacobian in _half_lines(piece):
                change = partial(RationalFunction.at, variable=piece.variable, point=image)
                yield scope, (piece.name, *names), scaled(mapped(f, change), jacobian)


def _half_lines(piece: Piece) -> Iterator[tuple[RationalFunction, RationalFunction]]:
    """The variable in terms of one that runs from 0 to oo, and its derivative."""
    (start, end), field = piece.span, piece.scope.field
    y = field.variable(piece.variable)
    if not isinstance(start, int) and not isinstance(end, int):
        yield (start + end * y) / (y + 1), (end - start) / (y + 1) ** 2
        return
    finite = next((x for x in piece.span if not isinstance(x, int)), field.zero)
    for limit, side in ((start, -1), (end, 1)):
        if isinstance(limit, int):
            yield finite + y * limit, field.number(limit * side)


def _without_angles(algebra: Algebra, f: Integrand) -> Integrand:
    def image(atom: Atom, k: Exponent) -> Integrand:
        if not isinstance(atom, Angle) or k < 0:
            return algebra.atom(atom, k)
        logs: Integrand = {
            ((Logarithm(atom.tangent * (I * side) + 1, 1), 1),): algebra.field.number(-I / 2 * side)
            for side in (1, -1)
        }
        return algebra.whole_power(logs, int(k))

    return added(algebra.product({(): c}, *(image(*x) for x in key)) for key, c in f.items())


def is_split(scope: Scope, base: RationalFunction) -> bool:
    """Whether `in_simple_atoms` splits the powers of this."""
    return is_real(base) and not scope.has_parameters(base)


def in_simple_atoms(algebra: Algebra, f: Integrand) -> Integrand:
    """Each power is split over the factors of its base, so that equal powers look equal."""

    def image(atom: Atom, k: Exponent) -> Integrand:
        if not isinstance(atom, Raised) or not is_split(algebra.scope, atom.base):
            return algebra.atom(atom, k)
        (scale, powers), sign = real_factors(atom.base), algebra.scope.domain.sign
        bases = {p * sign(p): count for p, count in powers.items()}
        bases[algebra.field.number(scale) * sign(atom.base * (1 / scale))] = 1
        parts = (algebra.atom(Raised(p, atom.exponent), k * n) for p, n in bases.items() if p - 1)
        return algebra.product(*parts)

    return added(algebra.product({(): c}, *(image(*x) for x in key)) for key, c in f.items())
