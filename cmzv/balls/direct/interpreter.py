"""Evaluates a prepared expression at one effort. Sums and integrals are iterated, as written."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, pairwise, repeat, starmap
from operator import add, mul
from typing import NamedTuple

from flint import acb

from cmzv._precision import current_precision
from cmzv.balls.direct import continuation, laurent, summation
from cmzv.balls.direct.functions import FUNCTIONS, power
from cmzv.balls.direct.kinks import Kink, kinks
from cmzv.balls.direct.periods import offset, period
from cmzv.balls.direct.rules import tanh_sinh
from cmzv.balls.direct.summation import EFFORTS, Effort
from cmzv.balls.direct.tree import Node, Unchecked, infinity_sign

Numbers = acb | list[acb]  # a list has an entry for each point of the innermost variable

_VISIT_COST = 6
_REMEMBERED = 100_000
_SINGLE_FINENESS = 4  # exponentials on an infinite range need it


class OutOfBudget(Exception):
    """The work allowed is spent."""


@dataclass
class Budget:
    """Counts arithmetical operations rather than time, so that every run has the same result."""

    left: int
    _paid: set[Hashable] = field(default_factory=set)

    def spend(self, amount: int) -> None:
        self.left -= amount
        if self.left < 0:
            raise OutOfBudget

    def pay_once(self, item: Hashable, amount: int) -> None:
        if item not in self._paid:
            self._paid.add(item)
            self.spend(amount)


class Binding(NamedTuple):
    """A variable's value. `key` names it: an index by its integer, a list by a tuple of keys."""

    key: Hashable
    value: Numbers


Scope = Mapping[str, Binding]
_labels = (f"point {n}" for n in count())


class Interpreter:
    def __init__(self, effort: Effort, budget: Budget, depth: int, continued: bool = False) -> None:
        """`depth` is that of the infinite sums in the whole expression.

        With `continued`, series are found by analytic continuation, and not term by term.
        """
        self._continued, self._open_integrals = continued, 0
        self._kinks: dict[Node, list[Kink]] = {}
        self._effort, self._budget, self._depth = effort, budget, depth
        self._known: dict[Hashable, Numbers] = {}
        self._shapes: dict[Node, tuple[int, int]] = {}

    def number(self, node: Node, scope: Scope) -> acb:
        value = self._value(node, scope)
        assert isinstance(value, acb)
        return value

    def coefficients(self, node: Node, scope: Scope) -> tuple[list[range], list[acb]]:
        """Of a coeff: the orders from the lowest to those asked for, and all their coefficients."""

        def function(interpreter: Interpreter) -> laurent.Function:
            def at(point: Sequence[acb]) -> acb:
                pairs = zip(node.orders, point, strict=True)
                bound = {name: Binding(next(_labels), x) for (name, _), x in pairs}
                return interpreter.number(node.parts[0], {**scope, **bound})

            return at

        if self._continued:
            orders = [range(-continuation.DEEPEST_POLE, k + 1) for _, k in node.orders]
            return orders, continuation.coefficients(function(self), orders, self._effort.digits)
        rough = Interpreter(EFFORTS[0], self._budget, self._depth)
        lowest = laurent.lowest_orders(function(rough), len(node.orders))
        orders = [range(low, k + 1) for low, (_, k) in zip(lowest, node.orders, strict=True)]
        return orders, laurent.coefficients(function(self), orders, self._effort.digits)

    def _value(self, node: Node, scope: Scope) -> Numbers:
        if node.kind == "name":
            return scope[node.label].value
        if node.number is not None:
            return acb(node.number)
        arithmetical = node.kind in ("add", "mul", "pow")
        if node.names and (arithmetical or len(node.names) == len(scope)):
            return self._computed(node, scope)
        key = (node, current_precision(), *[scope[name].key for name in node.names])
        if key not in self._known:
            if len(self._known) > _REMEMBERED:
                self._known.clear()
            self._known[key] = self._computed(node, scope)
        return self._known[key]

    def _computed(self, node: Node, scope: Scope) -> Numbers:
        self._budget.spend(_VISIT_COST)
        if node.kind in ("Sum", "Integral", "coeff"):
            return self._binder(node, scope)
        parts = [self._value(part, scope) for part in node.parts]
        if node.kind in ("add", "mul"):
            operation = add if node.kind == "add" else mul
            parts.sort(key=lambda x: isinstance(x, list))
            total = parts[0]
            for part in parts[1:]:
                total = self._mapped(operation, 1, total, part)
            return total
        if node.kind == "pow":
            exponent = node.parts[1].number
            if exponent is not None and exponent.q == 1:
                return self._mapped(pow, 2, *parts)
            return self._mapped(power, 20, *parts)
        if node.label not in FUNCTIONS:
            raise Unchecked(f"there is no direct numerical method for {node.label}")
        return self._mapped(*FUNCTIONS[node.label], *parts)

    def _mapped(self, function: Callable[..., acb], cost: int, *arguments: Numbers) -> Numbers:
        cost *= 1 + current_precision() // 600
        for argument in arguments:
            if isinstance(argument, list):
                self._budget.spend(cost * len(argument) + _VISIT_COST)
                columns = [x if isinstance(x, list) else repeat(x) for x in arguments]
                return list(map(function, *columns))
        self._budget.spend(cost + _VISIT_COST)
        return function(*arguments)

    def _binder(self, node: Node, scope: Scope) -> Numbers:
        for name in node.names:
            keys, values = scope[name]
            if isinstance(values, list):
                assert isinstance(keys, tuple)
                points = zip(keys, values, strict=True)
                return [self.number(node, {**scope, name: Binding(*point)}) for point in points]
        if node.kind == "coeff":
            _, found = self.coefficients(node, scope)
            return found[-1] if found else acb(0)
        return self._sum(node, scope) if node.kind == "Sum" else self._integral(node, scope)

    def _body(self, node: Node, scope: Scope, keys: Sequence[Hashable], at: list[acb]) -> list[acb]:
        self._budget.spend(4 * len(at) + 10 * _VISIT_COST)
        values = self._value(node.parts[0], {**scope, node.label: Binding(tuple(keys), at)})
        return values if isinstance(values, list) else [values] * len(at)

    def _sum(self, node: Node, scope: Scope) -> acb:
        def bound(end: Node) -> float:
            if sign := infinity_sign(end):
                return sign * float("inf")
            ball = self.number(end, scope)
            whole = ball.unique_fmpz() if ball.is_finite() else None
            if whole is None:
                raise Unchecked("a bound of a sum is not an integer")
            return int(whole)

        if node not in self._shapes:
            self._shapes[node] = period(node, self._probe), offset(node.parts[0], node.label)
        outer = [key for name in node.names if isinstance(key := scope[name].key, int)]
        series = summation.Summand(
            terms=lambda indices: self._body(node, scope, indices, list(map(acb, indices))),
            period=self._shapes[node][0],
            offset=self._shapes[node][1],
            scale=max(map(abs, outer), default=0),
            effort=self._effort,
            nesting=max(self._depth - node.depth, 0),
            has_inner_sums=node.depth > 1,
            pay_once=self._budget.pay_once,
            continued=self._continued,
        )
        return series.between(bound(node.parts[1]), bound(node.parts[2]))

    def _probe(self, node: Node, index: str, at: int) -> acb:
        generic = {name: Binding(next(_labels), acb(3)) for name in node.names}
        return self.number(node, generic | {index: Binding(at, acb(at))})

    def _integral(self, node: Node, scope: Scope) -> acb:
        def outward(start: acb, sign: int) -> acb:
            # Poles near the start would be too close to the nodes of a single map.
            near = self._quadrature(node, scope, lambda t: (start + sign * t, acb(sign)))
            return near + self._quadrature(node, scope, lambda t: (start + sign / t, sign / t**2))

        def between(start: acb, end: acb) -> acb:
            width = end - start
            if width == 0:
                return acb(0)
            return self._quadrature(node, scope, lambda t: (start + width * t, width))

        ends = node.parts[1:]
        low, high = map(infinity_sign, ends)
        start, end = (acb(0) if infinity_sign(x) else self.number(x, scope) for x in ends)
        if low or high:
            upper = outward(start, high) if high else acb(0)
            return upper - outward(end, low) if low else upper
        if node not in self._kinks:
            is_fixed = not any(x.names for x in ends)
            self._kinks[node] = kinks(node, start, end, self._along) if is_fixed else []
        stops = [start, *(kink.point() for kink in self._kinks[node]), end]
        return sum(starmap(between, pairwise(stops)), acb(0))

    def _along(self, node: Node, points: list[acb]) -> list[acb]:
        """The values of a node with one variable."""
        keys = tuple(next(_labels) for _ in points)
        values = self._value(node, {node.names[0]: Binding(keys, points)})
        assert isinstance(values, list)
        return values

    def _quadrature(self, node: Node, scope: Scope, chart: Callable[[acb], tuple[acb, acb]]) -> acb:
        """Over the image of (0, 1) under `chart`, which gives a point and its derivative."""

        def terms(nodes: list[acb], weights: list[acb]) -> list[acb]:
            points, slopes = zip(*map(chart, nodes), strict=True)
            self._open_integrals += 1
            try:
                values = self._body(node, scope, [next(_labels) for _ in points], list(points))
            finally:
                self._open_integrals -= 1
            return list(map(mul, map(mul, weights, slopes), values))

        digits, step = self._effort.digits, self._effort.spacing
        if not self._continued:
            # Equal rules would let the errors of a conditionally convergent integral cancel by
            # symmetry, and so seem to settle.
            is_single = not self._open_integrals and _is_elementary(node.parts[0])
            rule = tanh_sinh(digits + self._open_integrals, _SINGLE_FINENESS if is_single else 1)
            return sum(terms(*rule), acb(0))
        decades = (digits // 2 + continuation.TAIL_DECADES) * (self._open_integrals + 1)
        nodes, weights = continuation.logistic_half(2 * step, decades)
        halves = terms(nodes, weights), terms([1 - t for t in nodes], weights)
        if not all(x.is_finite() for half in halves for x in half):
            raise Unchecked("a term is singular")
        return sum((continuation.extrapolated(half, 2 * step) for half in halves), acb(0))


def _is_elementary(node: Node) -> bool:
    """Whether it is cheap enough for a finer rule."""
    is_dear = node.kind in ("Sum", "Integral", "coeff") or node.label in ("G", "polylog", "hyper")
    return not is_dear and all(map(_is_elementary, node.parts))


def working_bits(effort: Effort, depth: int) -> int:
    """Enough for the largest indices, and for the cancellation among their terms."""
    return 10 * effort.digits * (2 + depth) + 100
