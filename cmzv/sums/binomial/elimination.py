"""Sums out the indices of kernel * term, the innermost first, until Algorithm I can go on.

An index k can be summed out if all that holds it depends on one form N of the outer indices. The
result is a closed form for large N and for large -N, and a layer for each N between.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, filterfalse
from typing import NamedTuple

from cmzv._limits import MAX_SUM_OFFSET, require_at_most
from cmzv.algebra.values.combinations import add_all
from cmzv.sums.binomial.frames import Frame, frame_of, on_finer_lattice, without_idle_bounds
from cmzv.sums.binomial.kernels import (
    Kernel,
    OutsideError,
    kernel_at,
    kernel_of,
    normal,
    with_lengths,
)
from cmzv.sums.binomial.masters import Wedge
from cmzv.sums.binomial.recurrences import Solved, as_closed
from cmzv.sums.binomial.summands import Direction, Summand, add_summand, of_term
from cmzv.sums.summand.colours import UNIT
from cmzv.sums.summand.palette import Palette
from cmzv.sums.summand.regions import Form, Region, empty_from, is_inhabited, negated, plus, unit
from cmzv.sums.type1.closed_forms import Closed
from cmzv.sums.type1.step2_differences.induction import Induction, danger_zones
from cmzv.sums.type1.terms import Term, Terms, add_term

Kernels = dict[Kernel, Terms]
_FEW_LAYERS = 24


@dataclass
class Remainder:
    """What is left: terms under normal kernels of n alone, and series from some first index on."""

    terms: Kernels = field(default_factory=dict)
    series: dict[tuple[Kernel, int], Closed] = field(default_factory=dict)


class _Range(NamedTuple):
    """That of k at every N >= start: single lines, and a wedge unless there are no edges.

    The margins of the wedge are not negative, since the lengths of a normal kernel must not be.
    """

    edges: tuple[Direction, ...]
    margins: tuple[int, ...]
    lines: list[tuple[Direction, int]]  # each is where a direction has a value
    start: int


def _range(bounds: Region) -> _Range:
    """For bounds in the columns (1, N, k)."""
    lines = [(Direction(m // a, a // abs(a)), -(c // abs(a))) for c, m, a in bounds]
    if any(m % a for _, m, a in bounds):
        raise OutsideError("a bound grows by a fraction of the outer index")
    # For large N the bound with the least slope binds, and among those the one furthest in.
    sides = [[line for line in lines if line[0].sign == sign] for sign in (1, -1)]
    tightest = [min(side, key=lambda x: (x[0].sign * x[0].slope, -x[1])) for side in sides if side]
    start = 0
    for (edge, margin), side in zip(tightest, sides, strict=False):
        for other, own in side:
            if other != edge:
                start = max(start, -((margin - own) // abs(other.slope - edge.slope)))
    edges, margins = zip(*tightest, strict=True)
    inner = tuple(max(margin, 0) for margin in margins)
    if len(edges) == 2:
        if (width := edges[0].slope - edges[1].slope) < 0:
            return _Range((), (), [], sum(margins) // width + 1)
        if not width:
            return _Range((), (), [(edges[0], v) for v in range(margins[0], 1 - margins[1])], start)
        start = max(start, -(-sum(inner) // width))
    return _Range(edges, inner, [(edge, v) for edge, m in tightest for v in range(m, 0)], start)


def _absorbed(kernel: Kernel, terms: Terms, total: Terms) -> None:
    """Add the terms, times all of the kernel but its normal part."""
    for term, amount in terms.items():
        scale, colours, powers, _ = normal(kernel, term.width)
        both = tuple(x * y for x, y in zip(colours, term.colours, strict=True))
        add_term(total, amount * scale, both, (*powers, *term.powers), *term[2:])


class _Group(NamedTuple):
    """Terms with one kernel and one region, in the variables of their frame."""

    frame: Frame
    kernel: Kernel
    region: Region
    terms: Terms

    def reaches(self, *conditions: Form) -> bool:
        """Whether it holds such a point with n >= 1, for large cut-offs."""
        forms = (f for f in (*self.region, *conditions) if not any(f[2 : self.frame.first]))
        return is_inhabited((unit(len(self.frame.outer), 1, 1, -1), *forms))

    def near_end(self) -> int | None:
        """The least N >= 1 from which it is empty, if only a few layers lie before."""

        def holds(value: int) -> bool:
            return self.reaches(plus(self.frame.outer, -value))

        return None if holds(_FEW_LAYERS) else next(filterfalse(holds, count(1)))


def _groups(kernel: Kernel, terms: Terms, pending: Kernels) -> Iterator[_Group]:
    """Terms that need a finer lattice first go back to `pending`."""
    groups: dict[tuple[Frame, Kernel, Region], Terms] = {}
    for term, amount in terms.items():
        if finer := on_finer_lattice(kernel, term):
            add_all(pending.setdefault(finer[0], {}), finer[1], amount)
            continue
        if (found := frame_of(kernel, term)) is None:
            term = without_idle_bounds(term)
            if (found := frame_of(kernel, term)) is None:
                raise OutsideError("an index is tied to two independent forms of the others")
        change, frame = found
        key = frame, with_lengths(kernel, change.form), tuple(map(change.form, term.region))
        change.add(groups.setdefault(key, {}), term, amount)
    return (_Group(*key, own) for key, own in groups.items() if own)


class Elimination:
    """Remembers the masters of every kernel that it has met."""

    def __init__(self, palette: Palette, induction: Induction) -> None:
        self.palette, self.induction = palette, induction
        self._wedges: dict[tuple[Kernel, tuple[Direction, ...]], Wedge] = {}

    def __call__(self, kernel: Kernel, terms: Terms) -> Remainder:
        done, pending = Remainder(), {kernel: terms}
        while pending:
            current, pending = pending, {}
            for kernel, terms in filter(lambda pair: pair[1], current.items()):
                self.induction.spend(len(terms))
                width = next(iter(terms)).width
                if not normal(kernel, width).kernel:
                    _absorbed(kernel, terms, done.terms.setdefault((), {}))
                elif width == 2:
                    _at_external(kernel, terms, done.terms)
                else:
                    for group in _groups(kernel, terms, pending):
                        self._sum_out(group, pending, done)
        return done

    def _sum_out(self, group: _Group, pending: Kernels, done: Remainder) -> None:
        outer = group.frame.outer
        if not any(outer):
            if group.reaches():
                self._side(group, pending, done)
            return
        sides = (group, group._replace(frame=group.frame._replace(outer=negated(outer))))
        above, below = (side.near_end() or self._side(side, pending, done) for side in sides)
        for value in range(1 - below, above):
            equations = plus(outer, -value), plus(negated(outer), value)
            if group.reaches(*equations):
                _add_layer(pending, group, value, equations)

    def _side(self, group: _Group, pending: Kernels, done: Remainder) -> int:
        """Adds the sum over k for N >= start, and gives that start."""
        frame, kernel, region, terms = group
        inner = kernel_of(pair for pair in kernel if pair[0].length[-1])
        local = normal(with_lengths(inner, frame.local), 3).kernel
        plain: Terms = {}
        _absorbed(inner, terms, plain)
        lines, sums, start = list[tuple[Direction, int]](), dict[Term, Solved](), 1
        if not local:
            sums = self._by_induction(frame, plain)
        else:
            bounds = tuple(frame.local(f) for f in region if f[-1] and not any(f[2 : frame.first]))
            edges, margins, lines, start = _range(bounds)
            if edges and any(frame.outer):
                wedge, summands = self._wedge(local, edges), _summands(frame, plain)
                sums = {rest: wedge.total(own, margins) for rest, own in summands.items()}
            elif edges:
                _keep_series(kernel, local, _summands(frame, plain), margins[0], done)
        start = max(start, *(solved.start for solved in sums.values()), 1)
        require_at_most("the index from which this sum has a closed form", start, MAX_SUM_OFFSET)
        beyond = (plus(frame.outer, -start),) if any(frame.outer) else ()
        for edge, value in lines:
            frame.add_line(pending, kernel, terms, edge.slope, edge.sign * value, beyond)
        outer = kernel_of(pair for pair in kernel if not pair[0].length[-1])
        for rest, (sequence, _) in sums.items():
            frame.add_sum(pending, outer, rest._replace(region=(*rest.region, *beyond)), sequence)
        return start

    def _wedge(self, kernel: Kernel, edges: tuple[Direction, ...]) -> Wedge:
        if any(abs(length[2]) > 1 for (length, _), _ in kernel):
            raise OutsideError("a Gamma function moves by a fraction of the outer index")
        if (kernel, edges) not in self._wedges:
            self._wedges[kernel, edges] = Wedge(kernel, edges, self.palette, self.induction)
        return self._wedges[kernel, edges]

    def _by_induction(self, frame: Frame, terms: Terms) -> dict[Term, Solved]:
        """For an index in which the Gamma functions cancel."""
        groups: dict[Term, Terms] = {}
        for term, amount in terms.items():
            own, rest = frame.split(term)
            add_all(groups.setdefault(rest, {}), {own: amount})
        sums = {}
        for rest, group in groups.items():
            zones = ((zone, own.first) for own in group for zone in danger_zones(own))
            floor = max((empty_from(*zone) or 0 for zone in zones), default=0)
            closed, start = self.induction.closed_form(group, floor)
            sums[rest] = Solved({(): closed}, start)
        return sums


def _summands(frame: Frame, terms: Terms) -> dict[Term, Summand]:
    """For each product of outer factors."""
    groups: dict[Term, Summand] = {}
    for term, amount in terms.items():
        own, rest = frame.split(term, keeps_cutoff=False)
        add_summand(groups.setdefault(rest, {}), of_term(own, amount))
    return groups


def _keep_series(
    kernel: Kernel, local: Kernel, summands: dict[Term, Summand], first: int, done: Remainder
) -> None:
    own = with_lengths(local, lambda length: (0, length[2]))
    for rest, summand in summands.items():
        is_alone = rest.width == 4 and all(length[-1] for (length, _), _ in kernel)
        if (
            not is_alone
            or rest.factor_forms()
            or rest.colours[1] is not UNIT
            or any(f[1] for f in rest.region)
        ):
            raise OutsideError("an inner series keeps Gamma functions of its own index alone")
        add_all(done.series.setdefault((own, first), {}), as_closed(summand))


def _add_layer(pending: Kernels, group: _Group, value: int, conditions: Region) -> None:
    change = group.frame.at(value)
    total = pending.setdefault(with_lengths(group.kernel, change), {})
    for (colours, powers, nests, region, scales), amount in group.terms.items():
        own = [(change(f), e) for f, e in powers], [(change(f), word) for f, word in nests]
        add_term(total, amount, colours, *own, (*map(change, region), *conditions), scales)


def _at_external(kernel: Kernel, terms: Terms, done: Kernels) -> None:
    """No index is left. A term that lives at a few n takes the value of its kernel there."""
    for term, amount in terms.items():
        if (end := empty_from(term.region, 2)) is None:
            _absorbed(kernel, {term: amount}, done.setdefault(normal(kernel, 2).kernel, {}))
        for n in range(1, end or 0):
            if all(c + slope * n >= 0 for c, slope in term.region):
                there = term._replace(region=((-n, 1), (n, -1)))
                add_all(done.setdefault((), {}), {there: amount}, kernel_at(kernel, (1, n)))
