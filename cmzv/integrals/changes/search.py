"""Tries changes of variable, one obstacle after another, and keeps the simplest outcome."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import lcm

from cmzv._errors import LimitError, UnsupportedError
from cmzv._limits import (
    MAX_CHANGES,
    MAX_FREQUENCY_RATIO,
    MAX_INTEGRAL_FIELD_DEGREE,
    MAX_SIGN_CHANGES,
    require_at_most,
)
from cmzv.algebra.numbers.cyclotomic import degree
from cmzv.algebra.rational.field import TooSmall
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Value
from cmzv.integrals.changes.algebra import irrational
from cmzv.integrals.changes.atoms import radicals
from cmzv.integrals.changes.domain import Span
from cmzv.integrals.changes.exponentials import BAD_EXPONENT
from cmzv.integrals.changes.interpreter import Interpreter
from cmzv.integrals.changes.moves import Change, Move, Site
from cmzv.integrals.changes.obstacles import (
    FinerAngle,
    Irrational,
    Obstacle,
    Outside,
    Transcendental,
    Transformed,
)
from cmzv.integrals.changes.pieces import Piece, Solution
from cmzv.integrals.changes.scope import Scope
from cmzv.integrals.changes.substitutions import moves_against
from cmzv.integrals.changes.symbols import NewSymbol
from cmzv.integrals.reading import Limit, Range

_ONE = Value.of(1)

Inspect = Callable[[Piece], None]


@dataclass(frozen=True)
class _State:
    """One variable of the field, after some changes. `scope` has its present name."""

    scope: Scope
    variable: int
    limits: tuple[Limit, Limit]
    jacobian: Value = _ONE
    changes: int = 0
    cuts: int = 0
    is_deflated: bool = False
    is_exponential: bool = False  # whether the last change was to an exponential or a tangent
    parts: int | None = None  # of the angle, if the range was cut for that choice

    @property
    def symbol(self) -> Symbol:
        symbol = self.scope.atoms[self.variable - 1]
        assert isinstance(symbol, Symbol)
        return symbol

    @property
    def next_symbol(self) -> Symbol:
        return Symbol(self.symbol.name + "'")

    def changed(self, change: Change) -> _State:
        scope = self.scope.with_image(self.symbol, change.image)
        start, end = map(change.preimage, self.limits)
        return replace(
            self,
            scope=scope.named(self.variable, self.next_symbol),
            limits=(start, end),
            jacobian=self.jacobian * change.derivative,
            changes=self.changes + 1,
            parts=None,
            is_exponential=change.exponent is not None,
            is_deflated=self.is_deflated or change.is_deflation,
        )


class Search:
    """`inspect` sees each finished piece, and may raise further obstacles."""

    def __init__(self, inspect: Inspect) -> None:
        self._inspect = inspect

    def solution(self, outermost: Range, scope: Scope) -> Solution:
        """A symbol is changed like a variable that runs from 0 to itself."""
        return self._with_symbols(outermost, scope, {})

    def _with_symbols(self, over: Range, scope: Scope, states: dict[int, _State]) -> Solution:
        try:
            found = self._integral(over, scope, scope.symbols.stop)
            return replace(found, changes=max((x.changes for x in states.values()), default=0))
        except Obstacle as obstacle:
            v = obstacle.variable
            if v not in scope.symbols:
                raise Outside(BAD_EXPONENT) from None
            if v in states and states[v].is_exponential and isinstance(obstacle, Irrational):
                radicand, order = Interpreter(scope).algebra.radicand(obstacle.radicals)
                if radicand is 1 - scope.field.variable(v):
                    raise FinerAngle(v, order) from None
            limits = Value.of(0), Value.of(scope.atoms[v - 1])
            state = replace(states.get(v, _State(scope, v, limits)), scope=scope, limits=limits)

            def attempt(state: _State, move: Move) -> Solution:
                assert isinstance(move, Change)
                changed = _kept_small(state, move)
                small = changed.limits[1]
                assert isinstance(small, Value)
                found = self._with_symbols(over, changed.scope, {**states, v: changed})
                new = NewSymbol(
                    changed.symbol, small, move.exponent(limits[1]) if move.exponent else None
                )
                return replace(found, symbols=(*found.symbols, new))

            return _best(state, Interpreter(scope), obstacle, attempt)

    def _integral(self, over: Range, scope: Scope, variable: int) -> Solution:
        state = _State(scope.named(variable, over.variable), variable, (over.start, over.end))
        return self._pieces(over, state)

    def _pieces(self, over: Range, state: _State) -> Solution:
        v, span = state.variable, _span(state)
        if state.limits[0] == state.limits[1] or (span and span.start == span.end):
            return Solution(())
        read = Interpreter(state.scope.within(v, span) if span else state.scope)
        try:
            return self._finished(over, state, read, span)
        except Obstacle as obstacle:
            if obstacle.variable != v:
                raise
            if span is None and not isinstance(obstacle, Transcendental):
                obstacle = Transformed(v)
            return _best(state, read, obstacle, partial(self._moved, over))
        except Outside:
            if span is not None:
                raise
        return _best(state, read, Transformed(v), partial(self._moved, over))

    def _finished(
        self, over: Range, state: _State, read: Interpreter, span: Span | None
    ) -> Solution:
        v = state.variable
        f = read.integrand(over.integrand, state.jacobian)
        inner = {name: self._integral(x, read.scope, v + 1) for name, x in over.inner.items()}
        for roots in filter(None, map(radicals, f)):
            if (obstacle := irrational(roots)).variable >= read.scope.symbols.stop:
                raise obstacle
        if span is None:
            raise Transformed(v)
        piece = Piece(over.name, read.scope, v, span, f, inner)
        self._inspect(piece)
        return Solution((piece,), changes=state.changes)

    def _moved(self, over: Range, state: _State, move: Move) -> Solution:
        if isinstance(move, Change):
            return self._pieces(over, state.changed(move))
        require_at_most("the number of cuts of a range", state.cuts + 1, MAX_SIGN_CHANGES)
        start, end = state.limits
        state = replace(state, cuts=state.cuts + 1, parts=move.parts or state.parts)
        first, second = (
            self._pieces(over, replace(state, limits=limits))
            for limits in ((start, move.point), (move.point, end))
        )
        return Solution(first.pieces + second.pieces, changes=max(first.changes, second.changes))


def _span(state: _State) -> Span | None:
    """None if a limit is not a real rational function."""
    read = Interpreter(state.scope)
    try:
        span = Span(*(x if isinstance(x, int) else read.rational(x) for x in state.limits))
    except Outside:
        return None
    for x in (x for x in span if not isinstance(x, int)):
        if not state.scope.domain.is_real(x) or state.scope.has_parameters(x):
            return None
    return span


def _best(
    state: _State,
    read: Interpreter,
    obstacle: Obstacle,
    attempt: Callable[[_State, Move], Solution],
    parts: int = 1,
) -> Solution:
    """The outcome with the fewest singular points. A change that needs no further one wins."""
    if state.changes >= MAX_CHANGES:
        raise Outside("no change of variable that was tried makes it rational")
    found: list[Solution] = []
    refusal: UnsupportedError | LimitError = Outside(BAD_EXPONENT)
    site = Site(read, state.variable, state.limits, state.next_symbol)
    choices = [state.parts] if state.parts else [parts, 2 * parts]
    moves = moves_against(site, obstacle, choices, may_deflate=not state.is_deflated)
    while True:
        try:
            if (move := next(moves, None)) is None:
                break
            found.append(attempt(state, move))
        except (UnsupportedError, LimitError) as error:
            # A change that only met a limit shows that the integral may not be elliptic.
            refusal = refusal if isinstance(refusal, LimitError) else error
            continue
        except TooSmall as need:
            # A larger field would slow all the work, and may be past the limit.
            size = degree(lcm(state.scope.field.order, need.order))
            if not any(x.is_plain for x in found) and size <= MAX_INTEGRAL_FIELD_DEGREE:
                raise
            refusal = LimitError(
                f"the degree of an integral's field is {size}, and the limit is"
                f" {MAX_INTEGRAL_FIELD_DEGREE}"
            )
            continue
        except FinerAngle as finer:
            is_own = finer.variable == state.variable and isinstance(obstacle, Transcendental)
            if not is_own or state.parts:
                raise
            parts *= finer.parts
            require_at_most("the ratio of two frequencies", parts, MAX_FREQUENCY_RATIO)
            return _best(state, read, obstacle, attempt, parts)
        is_last = isinstance(move, Change) and found[-1].changes <= state.changes + 1
        if is_last and found[-1].is_plain:
            break
    if not found:
        raise refusal
    return min(found, key=lambda solution: (solution.cost, solution.changes))


def _kept_small(state: _State, change: Change) -> _State:
    """The change of a symbol, and a shift after which the new symbol is small and positive."""
    state = state.changed(change)
    (origin, t), u = state.limits, Value.of(state.next_symbol)
    assert isinstance(t, Value)
    side = 1 if change.is_increasing else -1
    if isinstance(origin, int):
        image, small = u**-1 * origin, reciprocal(t) * origin
    elif change.mirror and origin:
        # The other point at which the symbol vanishes goes to infinity, and adds no letter.
        other = change.mirror(origin)
        image = (origin - other * u * side) * reciprocal(1 - u * side)
        small = (t - origin) * reciprocal(t - other) * side
    else:
        image, small = origin + u * side, (t - origin) * side
    scope = state.scope.with_image(state.symbol, image).named(state.variable, state.next_symbol)
    return replace(state, scope=scope, limits=(Value.of(0), small))
