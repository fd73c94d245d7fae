"""How an integrand over (0, oo)**n behaves when y goes to s**ray y, and s to 0."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, product
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.value import Monomial, Value, monomial_product
from cmzv.balls.zero_test import Reduce, Verdict
from cmzv.integrals.answers import Answers, all_zero
from cmzv.integrals.changes.algebra import Algebra
from cmzv.integrals.changes.atoms import (
    Exponential,
    Raised,
    branch_functions,
    difference,
    scaled,
    without,
)
from cmzv.integrals.changes.factors import is_real, real_factors
from cmzv.integrals.changes.obstacles import NotUniform
from cmzv.integrals.expansion.calculus import derivative, mapped
from cmzv.integrals.expansion.newton import Vector, facet_normals
from cmzv.integrals.expansion.orthants import Orthant, in_simple_atoms, is_split
from cmzv.iterated.fibration import Summand
from cmzv.iterated.periods import Integrand, Period, add_term, atoms_of
from cmzv.iterated.tensors import Combination

_LARGEST_CERTIFICATE = 5_000  # terms
_NOT_UNIFORM = "it is not analytic in the parameter of the series, on the whole range with its ends"


class Term(NamedTuple):
    """s**(order + slope) times a polynomial in log(s) that has `length` coefficients."""

    order: int
    slope: RationalFunction
    length: int
    is_certain: bool  # that it is not zero


class Ray:
    """The measure is the product of dy/y, which does not scale."""

    def __init__(self, orthant: Orthant, direction: Vector) -> None:
        self._scope, self._field = orthant.scope, orthant.scope.field
        self._weights = dict(zip(orthant.variables, direction, strict=True))
        self.order = cache(self._order)
        self._euler = cache(self._scaling_derivative)

    def _order(self, f: RationalFunction) -> int:
        def least(p: fmpq_mpoly) -> int:
            return int(min(sum(x[v] * k for v, k in self._weights.items()) for x in p.monoms()))

        return least(f.above) - least(f.below)

    def _scaling_derivative(self, f: RationalFunction) -> RationalFunction:
        parts = (
            f.derivative(v) * self._field.variable(v) * k
            for v, k in self._weights.items()
            if k and f.depends_on(v)
        )
        return sum(parts, self._field.zero)

    def without_term(self, f: Integrand, exponent: RationalFunction) -> Integrand:
        """(exponent - s d/ds) f, which lacks the highest power of log(s) at s**exponent."""
        return difference(scaled(f, exponent), derivative(f, self._euler))

    def by_slope(self, f: Integrand) -> dict[RationalFunction, Integrand]:
        """Terms can cancel only if the parameters enter their powers of s alike."""
        classes: dict[RationalFunction, Integrand] = {}
        for monomial, c in f.items():
            powers = ((atom, k) for atom, k in monomial if isinstance(atom, Raised))
            slopes = (atom.exponent * (k * self.order(atom.base)) for atom, k in powers)
            classes.setdefault(sum(slopes, self._field.zero), {})[monomial] = c
        return classes

    def least_order(self, f: Integrand) -> int:
        return min(map(self.order, f.values()))

    def terms(
        self, f: Integrand, slope: RationalFunction, last: int, reduce: Reduce
    ) -> Iterator[Term]:
        """Those of one class that are not proved zero, through this order.

        On the first term, `without_term` differentiates by log(s). It keeps each later one.
        """
        while f and (order := self.least_order(f)) <= last:
            verdicts = []
            while f and self.least_order(f) == order:
                verdicts.append(self._verdict(f, order, reduce))
                f = self.without_term(f, slope + order)
            while verdicts and verdicts[-1] is Verdict.ZERO:
                verdicts.pop()
            if verdicts:
                yield Term(order, slope, len(verdicts), Verdict.NONZERO in verdicts)

    def _verdict(self, f: Integrand, order: int, reduce: Reduce) -> Verdict:
        """On the coefficient of s**(order + slope), with log(s) put to 0."""
        field, scope, s = self._field, self._scope, self._field.count

        def moved(x: RationalFunction) -> RationalFunction:
            for v, k in self._weights.items():
                x = x.at(v, field.variable(v) * field.variable(s) ** k)
            return x

        def leading(x: RationalFunction) -> RationalFunction:
            return moved(x).leading(s)[1]

        groups: dict[frozenset[tuple[RationalFunction, RationalFunction]], list[Summand]] = {}
        for monomial, c in f.items():
            if self.order(c) == order:
                powers = [x for x in monomial if isinstance(x[0], Raised | Exponential)]
                kept = (
                    x for x in powers if isinstance(x[0], Raised) or not self.order(*x[0].arguments)
                )
                (limit,) = in_simple_atoms(
                    Algebra(scope), mapped({tuple(kept): field.one}, leading)
                )
                exponents, constant = self._independent_powers(limit)
                rest = mapped({without(monomial, *dict(powers)): field.one}, moved)
                groups.setdefault(frozenset(exponents.items()), []).extend(
                    Summand(leading(c), monomial_product(key, own), number)
                    for (key, number), own in product(constant.terms.items(), rest)
                )
        answers = Answers(scope.translation, scope.domain.region, reduce)
        basis = answers.constants.over([s, *self._weights])
        limits = (basis.expanded(x).by_word().get((), Combination()) for x in groups.values())
        return all_zero(map(answers.verdict, limits))

    def _independent_powers(
        self, monomial: Monomial
    ) -> tuple[dict[RationalFunction, RationalFunction], Value]:
        """The exponent of each irreducible polynomial in the variables, and the other powers."""
        exponents, others = dict[RationalFunction, RationalFunction](), []
        for atom, k in monomial:
            if (
                isinstance(atom, Raised)
                and is_split(self._scope, atom.base)
                and any(map(atom.base.depends_on, self._weights))
            ):
                add_term(exponents, atom.base, atom.exponent * k)
            else:
                others.append((atom, k))
        return exponents, self._scope.value({tuple(others): self._field.one})


def rays(orthant: Orthant) -> list[Ray]:
    """Convergence along these implies convergence, uniformly for small parameters.

    That needs polynomials with no zero inside the orthant, nor on any face of their Newton
    polytopes, which the parameters must not change (Nilsson and Passare's condition).
    """
    scope, f = orthant.scope, orthant.integrand
    atoms = atoms_of(f)
    exponents = [atom.exponent for atom in atoms if isinstance(atom, Exponential)]
    poles = [c.field.fraction(c.below) for c in (*f.values(), *exponents)]
    poles += [atom.base for atom in atoms if isinstance(atom, Raised)]
    gaps = (a - b for x in atoms if isinstance(x, Period) for a, b in combinations(x.letters, 2))
    mild = [*(x for atom in atoms for x in branch_functions(atom)), *filter(None, gaps)]
    polynomials = {p: scope.has_parameters(p) for x in mild for p in real_factors(x).powers}
    if not all(map(scope.at_origin, polynomials)):
        raise NotUniform(_NOT_UNIFORM)
    strict = [
        p for x in (*f.values(), *exponents) for p, k in real_factors(x).powers.items() if k < 0
    ]
    strict += [
        p for atom in atoms if isinstance(atom, Raised) for p in real_factors(atom.base).powers
    ]
    polynomials |= dict.fromkeys(strict, True)
    moving = [p for p in polynomials if any(map(p.depends_on, orthant.variables))]
    centres = {p: scope.at_origin(p) for p in moving}
    supports = (_coefficients(p, orthant).keys() for p in (*centres, *centres.values()))
    found = [Ray(orthant, x) for x in facet_normals(supports, len(orthant.variables))]
    for p, centre in centres.items():
        if any(ray.order(p) != ray.order(centre) for ray in found):
            raise NotUniform(_NOT_UNIFORM)
        if polynomials[p] and not _never_vanishes(centre, orthant):
            raise NotUniform("a polynomial in it cannot be shown to stay away from 0")
    if any(ray.order(x) < 0 for ray in found for x in exponents):
        raise NotUniform(_NOT_UNIFORM)
    return found


def _coefficients(p: RationalFunction, orthant: Orthant) -> dict[Vector, RationalFunction]:
    first, last = orthant.variables.start, orthant.variables.stop
    groups: dict[Vector, dict[Vector, fmpq]] = {}
    for powers, c in p.above.terms():
        rest = (*powers[:first], *[0] * (last - first), *powers[last:])
        groups.setdefault(tuple(map(int, powers[first:last])), {})[rest] = c
    return {key: p.field.fraction(p.field.context.from_dict(x)) for key, x in groups.items()}


def _never_vanishes(p: RationalFunction, orthant: Orthant) -> bool:
    """By Polya's method: some multiple has coefficients of one sign."""
    field, domain = p.field, orthant.scope.domain
    p = p if is_real(p) else p * p.galois(-1)
    variables = [field.variable(v) for v in orthant.variables]
    used = [y for v, y in zip(orthant.variables, variables, strict=True) if p.depends_on(v)]
    coefficients = _coefficients(p, orthant)
    if len(used) == 1 and len(coefficients) > 1:
        return domain.region.is_positive(p) or domain.region.is_positive(-p)
    monomials = (prod(map(pow, variables, key), start=field.one) for key in coefficients)
    multiplier = prod((y + 1 for y in used), start=sum(monomials, field.zero))
    while len(coefficients) < _LARGEST_CERTIFICATE:
        if len(set(map(domain.sign, coefficients.values()))) == 1:
            return True
        p = p * multiplier
        coefficients = _coefficients(p, orthant)
    return False
