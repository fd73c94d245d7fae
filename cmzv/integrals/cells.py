"""Cuts the ranges into cells, on which the integrand has no singularity and crosses no cut.

`Region` proves that for the faces of a cell and for a complex sector about it too. So each partial
integral is analytic in the outer variables on the whole cell: it may be found in one corner, and
the path may pass on either side of any letter that later appears inside a range.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from cmzv._errors import PoleError
from cmzv._limits import MAX_CUTS
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.region import HALF_LINE, UNIT, Interval, Region
from cmzv.algebra.rational.roots import divisor, factors, lowest_terms
from cmzv.algebra.values.value import Atom
from cmzv.iterated.periods import (
    CutError,
    Integrand,
    Logarithm,
    arguments,
    atoms_of,
    changed_variable,
    end_ratios,
)


@dataclass(frozen=True)
class Cell:
    """The integral over (0, 1) or (0, oo). Each atom of `inner` stands for a sum of others."""

    name: str
    variable: int
    is_infinite: bool
    integrand: Integrand
    inner: Mapping[Atom, list[Cell]]
    is_cut_below: bool = False  # whether this end lies inside the user's range
    is_cut_above: bool = False

    @property
    def interval(self) -> Interval:
        return HALF_LINE if self.is_infinite else UNIT

    def at(self, variable: int, image: RationalFunction, jacobian: RationalFunction) -> Cell:
        """After a change of its own variable or an outer one."""
        inner = {
            atom: [cell.at(variable, image, image.field.one) for cell in cells]
            for atom, cells in self.inner.items()
        }
        integrand = changed_variable(self.integrand, variable, image, jacobian)
        return replace(self, integrand=integrand, inner=inner)

    def reversed(self) -> Cell:
        """With its ends exchanged, for an integrand that is not zero."""
        t = next(iter(self.integrand.values())).field.variable(self.variable)
        image, jacobian = (t**-1, t**-2) if self.is_infinite else (1 - t, t.field.one)
        return self.at(self.variable, image, jacobian)

    def halves(self, point: RationalFunction) -> list[Cell]:
        t, length = point.field.variable(self.variable), point if self.is_infinite else 1 - point
        return [
            replace(self.at(self.variable, point * t, point), is_infinite=False, is_cut_above=True),
            replace(self.at(self.variable, point + length * t, length), is_cut_below=True),
        ]


class _Cut(Exception):
    """The range of the variable must be cut at a point that is always inside it."""

    def __init__(self, variable: int, point: RationalFunction) -> None:
        self.variable, self.point = variable, point


def regular_cells(cell: Cell, outside: Region, cuts: int = 0) -> list[Cell]:
    region = outside.with_interval(cell.variable, cell.interval)
    try:
        _require_regular(cell, region)
        inner = {
            atom: [part for each in cells for part in regular_cells(each, region)]
            for atom, cells in cell.inner.items()
        }
    except _Cut as cut:
        if cut.variable != cell.variable:
            raise
        if cuts == MAX_CUTS:
            raise CutError from None
        halves = cell.halves(cut.point)
    else:
        return [replace(cell, inner=inner)]
    return [part for half in halves for part in regular_cells(half, outside, cuts + 1)]


def _require_regular(cell: Cell, region: Region) -> None:
    for c in cell.integrand.values():
        for factor in factors(lowest_terms(c)[1]):
            if _moving(factor, region):
                _require_nonzero(factor, region)
    for atom in atoms_of(cell.integrand):
        letters = arguments(atom)
        if not any(_moving(x, region) for x in letters):
            continue
        if isinstance(atom, Logarithm):
            is_negative(atom.argument, region)
        elif sum(is_negative(f, region) for f in end_ratios(letters)) and any(letters[:-1]):
            raise PoleError(
                f"a letter of G or H lies between 0 and the argument in the range of {cell.name}:"
                " with a pole on the path, the value depends on the side that the path takes"
            )


def _moving(f: RationalFunction, region: Region) -> list[int]:
    """The variables of integration, the innermost last."""
    return [v for v in f.variables() if region.intervals.get(v) in (UNIT, HALF_LINE)]


def is_negative(f: RationalFunction, region: Region) -> bool:
    """Whether f is negative everywhere or nowhere. If neither, a range must be cut."""
    if region.is_off_cut(f) or region.is_positive(-f):
        return not region.is_off_cut(f)
    imaginary = f - f.galois(-1)
    for p in filter(None, (*lowest_terms(f), lowest_terms(imaginary)[0])):
        for factor in factors(p):
            _require_nonzero(factor, region)
    if imaginary:
        return False
    for variable in _moving(f, region):
        f = f.leading(variable)[1]
    if not region.is_nonzero(f):
        raise CutError
    return region.is_positive(-f)


def _require_nonzero(factor: RationalFunction, region: Region) -> None:
    if region.is_nonzero(factor):
        return
    if not (moving := _moving(factor, region)):
        raise CutError
    (root,) = divisor(factor, variable := moving[-1])
    if is_negative(1 - root.inverse() if region.intervals[variable] == UNIT else -root, region):
        raise _Cut(variable, root)
