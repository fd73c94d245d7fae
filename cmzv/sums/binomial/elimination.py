"""Sums out the indices of kernel * term, the innermost first, until Algorithm I can go on.

An index k can be summed out if all that holds it depends on one form N of the outer indices. The
result is a closed form for large N and for large -N, and a layer for each N between.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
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


@dataclass
class Remainder:
    """What is left: terms under normal kernels of n alone, and series from some first index on."""

    terms: Kernels = field(default_factory=dict)
    series: dict[tuple[Kernel, int], Closed] = field(default_factory=dict)


class _Range(NamedTuple):
    """That of k at every N >= start. No edges mean that it is empty."""

    edges: tuple[Direction, ...]
    margins: tuple[int, ...]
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
    if len(edges) == 2 and (width := edges[0].slope - edges[1].slope) < 0:
        return _Range((), (), max(0, sum(margins) // width + 1))
    if len(edges) == 2 and width:
        start = max(start, -(-sum(max(margin, 0) for margin in margins) // width))
    return _Range(edges, margins, start)


def _absorbed(kernel: Kernel, terms: Terms, total: Terms) -> None:
    """Add the terms, times all of the kernel but its normal part."""
    for term, amount in terms.items():
        scale, colours, powers, _ = normal(kernel, term.width)
        both = tuple(x * y for x, y in zip(colours, term.colours, strict=True))
        add_term(total, amount * scale, both, (*powers, *term.powers), *term[2:])


def _is_reached(region: Region, first: int) -> bool:
    """Whether it holds a point with n >= 1, for large cut-offs."""
    finite = (form for form in region if not any(form[2:first]))
    return is_inhabited((unit(len(region[0]), 1, 1, -1), *finite))


class Elimination:
    """Remembers the masters of every kernel that it has met."""

    def __init__(self, palette: Palette, induction: Induction) -> None:
        self.palette, self.induction = palette, induction
        self._wedges: dict[tuple[Kernel, tuple[Direction, ...]], Wedge] = {}

    def __call__(self, kernel: Kernel, terms: Terms) -> Remainder:
        done, pending = Remainder(), {kernel: terms}
        while pending:
            current, pending = pending, {}
            for own, group in current.items():
                if group:
                    self.induction.spend(len(group))
                    self._step(own, group, pending, done)
        return done

    def _step(self, kernel: Kernel, terms: Terms, pending: Kernels, done: Remainder) -> None:
        width = next(iter(terms)).width
        if not kernel or not normal(kernel, width).kernel:
            _absorbed(kernel, terms, done.terms.setdefault((), {}))
        elif width == 2:
            _at_external(kernel, terms, done.terms)
        else:
            frames: dict[tuple[Frame, Kernel, Region, tuple[int, ...]], Terms] = {}
            for term, amount in terms.items():
                if finer := on_finer_lattice(kernel, term):
                    add_all(pending.setdefault(finer[0], {}), finer[1], amount)
                    continue
                if (found := frame_of(kernel, term)) is None:
                    term = without_idle_bounds(term)
                    if (found := frame_of(kernel, term)) is None:
                        raise OutsideError(
                            "an index is tied to two independent forms of the others"
                        )
                change, frame = found
                key = frame, with_lengths(kernel, change.form), tuple(map(change.form, term.region))
                change.add(frames.setdefault((*key, term.scales), {}), term, amount)
            for (frame, own, region, _), group in frames.items():
                if group:
                    self._sum_out(frame, own, region, group, pending, done)

    def _sum_out(
        self,
        frame: Frame,
        kernel: Kernel,
        region: Region,
        terms: Terms,
        pending: Kernels,
        done: Remainder,
    ) -> None:
        if not any(frame.outer):
            if _is_reached(region, frame.first):
                self._side(frame, kernel, region, terms, pending, done)
            return
        starts = []
        for side in (frame, frame._replace(outer=negated(frame.outer))):
            is_met = _is_reached((*region, plus(side.outer, -1)), frame.first)
            starts.append(self._side(side, kernel, region, terms, pending, done) if is_met else 1)
        for value in range(1 - starts[1], starts[0]):
            equation = plus(frame.outer, -value)
            if _is_reached((*region, equation, negated(equation)), frame.first):
                _add_layer(pending, kernel, terms, frame.at(value), (equation, negated(equation)))

    def _side(
        self,
        frame: Frame,
        kernel: Kernel,
        region: Region,
        terms: Terms,
        pending: Kernels,
        done: Remainder,
    ) -> int:
        """Adds the sum over k for N >= start, and gives that start."""
        inner = kernel_of(pair for pair in kernel if pair[0].length[-1])
        local = with_lengths(inner, frame.local)
        lines: list[tuple[Direction, int]] = []
        sums: dict[Term, Solved] = {}
        start = 0
        if not normal(local, 3).kernel:
            sums = self._by_induction(frame, inner, terms)
        else:
            bounds = tuple(frame.local(f) for f in region if f[-1] and not any(f[2 : frame.first]))
            edges, margins, start = _range(bounds)
            if len(edges) == 2 and edges[0].slope == edges[1].slope:
                lines = [(edges[0], value) for value in range(margins[0], 1 - margins[1])]
            elif edges:
                # A normal kernel needs lengths that are not negative.
                lines = [
                    (edge, v) for edge, m in zip(edges, margins, strict=True) for v in range(m, 0)
                ]
                margins = tuple(max(margin, 0) for margin in margins)
                summands = _summands(frame, local, terms)
                if any(frame.outer):
                    wedge = self._wedge(local, edges)
                    sums = {rest: wedge.total(x, margins) for rest, x in summands.items()}
                else:
                    _keep_series(kernel, local, summands, margins[0], done)
        start = max(start, *(solved.start for solved in sums.values()), 1)
        require_at_most("the index from which this sum has a closed form", start, MAX_SUM_OFFSET)
        beyond = (plus(frame.outer, -start),) if any(frame.outer) else ()
        for edge, value in lines:
            frame.add_line(pending, kernel, terms, edge.slope, edge.sign * value, beyond)
        outer = kernel_of(pair for pair in kernel if not pair[0].length[-1])
        for rest, solved in sums.items():
            frame.add_sum(
                pending, outer, rest._replace(region=(*rest.region, *beyond)), solved.sequence
            )
        return start

    def _wedge(self, local: Kernel, edges: tuple[Direction, ...]) -> Wedge:
        kernel = normal(local, 3).kernel
        if any(abs(length[2]) > 1 for (length, _), _ in kernel):
            raise OutsideError("a Gamma function moves by a fraction of the outer index")
        if (kernel, edges) not in self._wedges:
            self._wedges[kernel, edges] = Wedge(kernel, edges, self.palette, self.induction)
        return self._wedges[kernel, edges]

    def _by_induction(self, frame: Frame, inner: Kernel, terms: Terms) -> dict[Term, Solved]:
        """For an index in which the Gamma functions cancel."""
        plain: Terms = {}
        _absorbed(inner, terms, plain)
        groups: dict[Term, Terms] = {}
        for term, amount in plain.items():
            own, rest = frame.split(term)
            add_all(groups.setdefault(rest, {}), {own: amount})
        sums = {}
        for rest, group in groups.items():
            zones = ((zone, own.first) for own in group for zone in danger_zones(own))
            floor = max((empty_from(*zone) or 0 for zone in zones), default=0)
            closed, start = self.induction.closed_form(group, floor)
            sums[rest] = Solved({(): closed}, start)
        return sums


def _summands(frame: Frame, local: Kernel, terms: Terms) -> dict[Term, Summand]:
    """For each product of outer factors."""
    scale, colours, powers, _ = normal(local, 3)
    groups: dict[Term, Summand] = {}
    for term, amount in terms.items():
        own, rest = frame.split(term, keeps_cutoff=False)
        whole: Terms = {}
        both = tuple(x * y for x, y in zip(colours, own.colours, strict=True))
        add_term(whole, amount * scale, both, (*powers, *own.powers), own.nests, (), ())
        for part, multiple in whole.items():
            add_summand(groups.setdefault(rest, {}), of_term(part, multiple))
    return groups


def _keep_series(
    kernel: Kernel, local: Kernel, summands: dict[Term, Summand], first: int, done: Remainder
) -> None:
    own = with_lengths(normal(local, 3).kernel, lambda length: (0, length[2]))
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


def _add_layer(
    pending: Kernels,
    kernel: Kernel,
    terms: Terms,
    change: Callable[[Form], Form],
    conditions: Region,
) -> None:
    total = pending.setdefault(with_lengths(kernel, change), {})
    for (colours, powers, nests, region, scales), amount in terms.items():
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
