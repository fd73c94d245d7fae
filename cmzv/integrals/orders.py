"""Integration in another order than the one given, which absolute convergence allows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, permutations
from math import prod
from typing import NamedTuple

from cmzv._errors import DivergentError, PoleError
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.region import HALF_LINE, Region
from cmzv.algebra.rational.roots import NotLinear, lowest_terms
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Atom
from cmzv.integrals.answers import Answers
from cmzv.integrals.cells import Cell
from cmzv.integrals.linear_reduction import proposed_orders
from cmzv.integrals.steps import integrated
from cmzv.iterated.periods import (
    Integrand,
    Logarithm,
    Period,
    add_term,
    arguments,
    atoms_of,
    branch_functions,
    changed_variable,
    multiplied,
)
from cmzv.iterated.tensors import Combination

_ALL_ORDERS = 3  # with up to this many variables, every order is tried
_INNER = Symbol("inner#")


class _Box(NamedTuple):
    """One integrand over the ranges of several cells, the innermost first."""

    axes: tuple[Cell, ...]
    integrand: Integrand


def reordered(cells: Sequence[Cell], region: Region, answers: Answers) -> Combination:
    """For regular cells. Raises NotLinear if no order is found, or none may be taken."""
    boxes, total = [box for cell in cells for box in _boxes(cell)], Combination()
    for box in map(_on_half_lines, boxes):
        inside = region
        for axis in box.axes:
            inside = inside.with_interval(axis.variable, HALF_LINE)
        # By Tonelli's theorem, a function of one sign has the same integral in every order.
        bound = _majorant(box.integrand, inside)
        try:
            part = _in_some_order(box, bound, answers)
        except (DivergentError, PoleError):
            if bound is None and len(boxes) == 1:
                raise
            raise NotLinear from None
        for factor, multiples in part.parts.items():
            total.add(factor, multiples)
    return total.collected()


def _boxes(cell: Cell) -> Iterator[_Box]:
    cofactors = defaultdict[Atom | None, Integrand](dict)
    for monomial, c in cell.integrand.items():
        inner = [factor for factor in monomial if factor[0] in cell.inner]
        if sum(int(power) for _, power in inner) > 1:
            raise NotLinear
        cofactors[inner[0][0] if inner else None][tuple(x for x in monomial if x not in inner)] = c
    for atom, cofactor in cofactors.items():
        if atom is None:
            yield _Box((cell,), cofactor)
            continue
        for axes, f in (box for each in cell.inner[atom] for box in _boxes(each)):
            yield _Box((*axes, cell), multiplied(cofactor, f))


def _on_half_lines(box: _Box) -> _Box:
    f = box.integrand
    for axis in box.axes:
        if f and not axis.is_infinite:
            t = next(iter(f.values())).field.variable(axis.variable)
            f = changed_variable(f, axis.variable, t / (t + 1), (t + 1) ** -2)
    return _Box(tuple(replace(axis, is_infinite=True) for axis in box.axes), f)


def _in_some_order(box: _Box, bound: Integrand | None, answers: Answers) -> Combination:
    if not box.integrand:
        return Combination()
    axes = {axis.variable: axis for axis in box.axes}
    orders = proposed_orders(_singularities(box.integrand), list(axes))
    orders += permutations(axes) if len(axes) <= _ALL_ORDERS else ()
    for order in dict.fromkeys(orders):
        try:
            parts = [
                integrated([_nested([axes[v] for v in order], f)], answers.constants, answers)
                for f in filter(None, (bound, box.integrand))
            ]
        except NotLinear:
            continue
        return parts[-1]
    raise NotLinear


def _nested(axes: list[Cell], f: Integrand) -> Cell:
    cell, one = replace(axes[0], integrand=f, inner={}), next(iter(f.values())).field.one
    for axis in axes[1:]:
        cell = replace(axis, integrand={((_INNER, 1),): one}, inner={_INNER: [cell]})
    return cell


def _singularities(f: Integrand) -> Iterator[RationalFunction]:
    yield from (lowest_terms(c)[1] for c in f.values())
    for atom in atoms_of(f):
        gaps = (a - b for a, b in combinations(dict.fromkeys(arguments(atom)), 2))
        yield from (p for x in (*branch_functions(atom), *gaps) for p in lowest_terms(x))


def _majorant(f: Integrand, region: Region) -> Integrand | None:
    """A positive function that is integrable only if |f| is, or None if f has one sign itself.

    Factors that change sign grow like powers of log(t) at most. They are left out: a positive
    function of this class is integrable only with some power of each t to spare.
    """
    bound: Integrand = {}
    is_definite = len(f) == 1
    for monomial, c in f.items():
        moving = [(a, k) for a, k in monomial if any(x.variables() for x in arguments(a))]
        kept = tuple((atom, k) for atom, k in moving if _atom_sign(atom, region))
        is_definite &= len(kept) == len(moving) and bool(_sign(c, region))
        sign = prod(_atom_sign(atom, region) ** int(k) for atom, k in kept)
        add_term(bound, kept, _rational_majorant(c, region) * sign)
    return None if is_definite else bound


def _rational_majorant(c: RationalFunction, region: Region) -> RationalFunction:
    if sign := _sign(c, region):
        return c * sign
    field = c.field
    if not (sign := _sign(field.fraction(c.below), region)):
        raise NotLinear
    return field.fraction(field.polynomial(dict.fromkeys(field.terms(c.above), sign)), c.below)


def _sign(f: RationalFunction, region: Region) -> int:
    return 1 if region.is_positive(f) else -1 if region.is_positive(-f) else 0


def _atom_sign(atom: Atom, region: Region) -> int:
    """0 unless it is real and keeps its sign. That of a G is the sign of its kernels."""
    if isinstance(atom, Logarithm):
        return _sign(atom.argument - 1, region) * region.is_positive(atom.argument)
    if not isinstance(atom, Period):
        return 0
    return prod(
        1 if not a or region.is_positive(-a) else -int(not a - 1 or region.is_positive(a - 1))
        for a in atom.letters
    )
