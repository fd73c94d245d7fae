"""The sum of a summand over a finite or infinite range, to the accuracy of one effort."""

from bisect import bisect
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from operator import mul
from typing import NamedTuple

from flint import acb, arb

from cmzv.balls.direct.continuation import TAIL_DECADES, extrapolated
from cmzv.balls.direct.rules import SumRule, finite_rule, infinite_rule, node_count
from cmzv.balls.direct.tree import Unchecked


class Effort(NamedTuple):
    spacing: float  # of the summation rules
    digits: int  # that they reach on a good sum


EFFORTS = tuple(
    Effort(*pair)
    for pair in [
        (1.5, 3),
        (1.1, 4),
        (0.8, 6),
        (0.6, 8),
        (0.45, 11),
        (0.33, 15),
        (0.25, 20),
        (0.2, 25),
    ]
)
_DENSE = 20  # the rules' nodes leave no wide gap below this
_LONGEST_REACH = 150


@dataclass(frozen=True)
class Summand:
    terms: Callable[[list[int]], list[acb]]
    period: int
    scale: int  # of the outer indices: the terms may not settle before that
    offset: int  # a pole may hide this far from index 0, between the nodes of a rule
    effort: Effort
    nesting: int  # infinite sums around this one, whose cancellations magnify its errors
    has_inner_sums: bool
    pay_once: Callable[[Hashable, int], None]
    continued: bool = False  # whether a tail that does not fall is summed by continuation

    def between(self, first: float, last: float) -> acb:
        """The bounds are integers or infinite. A reversed range is the paper's primed sum."""
        if first == last and not isinstance(first, int):
            raise Unchecked("a sum starts and ends at the same infinity")
        if first > last + 1:
            return -self.between(last + 1, first - 1)
        low, high = max(first, -self.offset), min(last, self.offset)
        if self.offset <= _DENSE or low > high:
            return self._smooth(first, last)
        self.pay_once((low, high), 10 * int(high - low))
        middle = sum(self.terms(list(range(int(low), int(high) + 1))), acb(0))
        return self._smooth(first, low - 1) + middle + self._smooth(high + 1, last)

    def _smooth(self, first: float, last: float) -> acb:
        if first > last:
            return acb(0)
        if isinstance(first, int) and isinstance(last, int):
            return self._finite(first, last)
        if isinstance(first, int):
            return self._infinite(first, 1)
        if isinstance(last, int):
            return self._infinite(last, -1)
        return self._infinite(0, 1) + self._infinite(-1, -1)

    def _blocks(self, start: int, direction: int, nodes: Iterable[int]) -> list[acb]:
        """The sums over whole periods."""
        size = self.period
        terms = self.terms([start + direction * (size * n + r) for n in nodes for r in range(size)])
        if size == 1:
            return terms
        return [sum(terms[k + 1 : k + size], terms[k]) for k in range(0, len(terms), size)]

    def _finite(self, first: int, last: int) -> acb:
        length = (last - first + 1) // self.period
        nodes = node_count(self.effort.spacing, length + 1)
        # An outermost sum is added up in full while that is affordable.
        if length <= max(3 * nodes, 0 if self.scale else 8 * self.effort.digits**2):
            return sum(self.terms(list(range(first, last + 1))), acb(0))
        rule = self._rule(finite_rule, length)
        rest = self.terms(list(range(first + length * self.period, last + 1)))
        return sum(map(mul, rule.weights, self._blocks(first, 1, rule.nodes)), sum(rest, acb(0)))

    def _rule(self, make: Callable[[float, int], SumRule], size: int) -> SumRule:
        rule = make(self.effort.spacing, size)
        each = 4 + max(rule.nodes).bit_length() // 40
        self.pay_once((make, self.effort, size), each * len(rule.nodes) ** 2)
        return rule

    def _infinite(self, start: int, direction: int) -> acb:
        scale = max(self.scale, abs(start)) + 2
        size = max(3, round(3 / self.effort.spacing))
        if self._decays_geometrically(start, direction, 1000 * scale):
            runs = (range(k, k + size) for k in count(0, size))
            chunks = ((run, self._blocks(start, direction, run)) for run in runs)
            return _converged(self._until_negligible(chunks, 0, 16 * scale + 200))
        reach = min((5 * self.effort.digits // 2 + 10) * (self.nesting + 1), _LONGEST_REACH)
        nodes, weights = self._rule(infinite_rule, reach)
        if self.continued:
            # Only the nodes that are far from the rule's own end are regular enough.
            nodes = nodes[: bisect(nodes, scale * 10 ** (self.effort.digits + TAIL_DECADES))]
        seen: list[acb] = []

        def weighted() -> Iterator[tuple[Sequence[int], list[acb]]]:
            for k in range(0, len(nodes), size):
                run = nodes[k : k + size]
                seen.extend(map(mul, weights[k : k + size], self._blocks(start, direction, run)))
                yield run, seen[k:]

        total = self._until_negligible(weighted(), 16 * scale, 16 * scale)
        if total is None and self.continued:
            return extrapolated(seen, self.effort.spacing)
        return _converged(total)

    def _decays_geometrically(self, start: int, direction: int, far: int) -> bool:
        near, further = map(abs, self._blocks(start, direction, (far, 2 * far)))
        return bool(near > 0 and further.upper() < near * arb((1, -far // 20)))

    def _until_negligible(
        self, chunks: Iterable[tuple[Sequence[int], list[acb]]], settled: int, started: int
    ) -> acb | None:
        """Adds up terms at least to the node `settled`, or to `started` while all are zero.

        They are measured against the largest after the first few, which a pole may dominate.
        """
        tolerance = arb(10) ** -(self.effort.digits + min(self.nesting, self.effort.digits // 4))
        regular = min(self.offset, _DENSE) + 1
        total, peak, previous = acb(0), arb(0), arb(0)
        for nodes, terms in chunks:
            total = sum(terms, total)
            if not total.is_finite():
                raise Unchecked("a term of a sum is singular")
            sizes = [x.abs_lower() for n, x in zip(nodes, terms, strict=True) if n > regular]
            if len(sizes) < 2:
                continue
            peak, last = max(peak, *sizes), max(sizes[-2:])
            small = last <= peak * tolerance
            # Inner sums that cancel leave a floor of noise, which further terms would only add up.
            if self.has_inner_sums and 2 * last > previous > 0:
                small = last <= max(peak, total.abs_lower()) * tolerance.sqrt()
            if small and nodes[-1] > (settled if peak > 0 else started):
                return total
            previous = last
        return None


def _converged(total: acb | None) -> acb:
    if total is None:
        raise Unchecked("a sum converges too slowly, or only by analytic continuation")
    return total
