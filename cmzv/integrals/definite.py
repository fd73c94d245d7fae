"""Integrates a tree of ranges, innermost first, in the least field that holds its letters."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from cmzv.algebra.assumptions import assume
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.roots import NotLinear
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.ordering import atom_key
from cmzv.algebra.values.value import Atom, Value
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.answers import Answers, by_words
from cmzv.integrals.cells import Cell, regular_cells
from cmzv.integrals.orders import reordered
from cmzv.integrals.reading import Limit, Range, is_bound
from cmzv.integrals.steps import integrated
from cmzv.integrals.translation import (
    Translation,
    assume_small,
    in_least_field,
    is_formal,
    operands,
    other_range,
    rational_atoms,
    region_of,
)
from cmzv.iterated.periods import Integrand, multiplied

__all__ = ["NotLinear", "integrate_range"]


def integrate_range(outermost: Range, reduce: Reduce, symbols: Sequence[Atom] = ()) -> Value:
    """Another order of integration is preferred to roots of the variables, which cost more.

    `symbols` is the order of smallness, the smallest first, if the caller has relied on one.
    """
    integral = _Integral(outermost, reduce, symbols)
    as_given, searching = (partial(integral.value, search=flag) for flag in (False, True))
    for attempt in (as_given, searching) if outermost.inner else ():
        try:
            return in_least_field(integral.atoms, attempt, with_roots=False)
        except NotLinear:
            continue
    return in_least_field(integral.atoms, as_given)


def _free_atoms(values: Iterable[Value]) -> list[Atom]:
    return sorted({a for x in values for a in rational_atoms(x) if not is_bound(a)}, key=atom_key)


class _Integral:
    """Its parameters are the atoms that the limits and the letters hold."""

    def __init__(self, outermost: Range, reduce: Reduce, order: Sequence[Atom]) -> None:
        self._outermost, self._reduce = outermost, reduce
        ranges = list(outermost.all_ranges())
        moving = (atom for each in ranges for atom in each.integrand.atoms() if is_bound(atom))
        limits = (x for each in ranges for x in each.finite_limits)
        in_limits = _free_atoms(limits)
        in_letters = _free_atoms(x for atom in moving for x in operands(atom))
        parameters = list(dict.fromkeys(in_limits + in_letters))
        self.atoms = [*parameters, *(each.variable for each in ranges)]
        self._symbols = [x for x in parameters if isinstance(x, Symbol) and not other_range(x)]
        self._symbols.sort(key=is_formal, reverse=True)
        self._symbols.sort(key=lambda x: order.index(x) if x in order else len(order))
        self._constants = [atom for atom in parameters if atom not in self._symbols]
        in_limits = [atom for atom in self._symbols if atom in in_limits]
        self._arguments = list(filter(is_formal, self._symbols)) or in_limits or self._symbols

    def value(self, translation: Translation, search: bool) -> Value:
        region = region_of(translation, self._symbols, self._constants)
        answers = Answers(translation, region, self._reduce)
        cells = _cells(self._outermost, translation)
        cells = [part for cell in cells for part in regular_cells(cell, region)]
        if search:
            result = reordered(cells, region, answers)
        else:
            result = integrated(cells, answers.constants, answers)
        constant = by_words(result).get((), [])
        if self._arguments and self._arguments == self._symbols[:1]:
            value = answers.in_symbol(constant, translation.index[self._arguments[0]])
        else:
            value = answers.value(constant)
        assume_small(self._symbols, is_ordered=bool(region.compared))
        for atom in self._constants:
            if isinstance(atom, Symbol) and (own := other_range(atom)):
                assume(atom.name, own.fact)
        return value


def _cells(over: Range, translation: Translation) -> list[Cell]:
    variable, cells = translation.index[over.variable], []
    k, t = translation.roots[variable], translation.field.variable(variable)
    placeholders: dict[Atom, Integrand] = {x: {((x, 1),): t.field.one} for x in over.inner}
    for start, length, sign, is_infinite in _pieces(over.start, over.end, translation):
        translation.substitute(over.variable, start + length * t**k)
        jacobian: Integrand = {(): length * t ** (k - 1) * (k * sign)}
        f = multiplied(translation.integrand(over.integrand, placeholders), jacobian)
        inner = {atom: _cells(each, translation) for atom, each in over.inner.items()}
        is_whole_line = isinstance(over.start, int) and isinstance(over.end, int)
        cells.append(Cell(over.name, variable, is_infinite, f, inner, is_whole_line))
    return cells


def _pieces(
    start: Limit, end: Limit, translation: Translation
) -> Iterator[tuple[RationalFunction, RationalFunction, int, bool]]:
    """The range as paths start + length * t, each with its sign, and whether t goes on to oo."""
    rational, field = translation.rational, translation.field
    if isinstance(start, Value) and isinstance(end, Value):
        if length := rational(end) - rational(start):
            yield rational(start), length, 1, False
        return
    finite = next((rational(x) for x in (start, end) if isinstance(x, Value)), field.zero)
    for limit, sign in ((start, -1), (end, 1)):
        if isinstance(limit, int):
            yield finite, field.one * limit, sign, True
