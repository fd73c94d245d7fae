"""Compares an answer with direct evaluations of rising effort."""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple, TypeVar

from flint import acb, arb

from cmzv._precision import precision
from cmzv.balls.direct.interpreter import Budget, Interpreter, OutOfBudget, working_bits
from cmzv.balls.direct.summation import EFFORTS
from cmzv.balls.direct.tree import Unchecked

_LEAST_DIGITS = 3  # to call it agreement
_SETTLED_DIGITS = 5  # to call it disagreement
_CLEAR_DIGITS = 2  # by which a disagreement must exceed what is unsettled
_ENOUGH_DIGITS = 20
_GOOD_DIGITS = 12  # enough where the last effort was dear
_DEAR = 2_000_000
_Way = TypeVar("_Way")


class Verdict(Enum):
    DISAGREES = 0
    UNSETTLED = 1
    AGREES = 2


class Comparison(NamedTuple):
    verdict: Verdict
    digits: int  # that agree
    settled: int  # digits on which the last two efforts agree
    direct: acb
    exact: acb


def compare(
    evaluate: Callable[[Interpreter], Sequence[acb]],
    exact: Sequence[acb],
    depth: int,
    budget: Budget,
    continued: bool = False,
) -> list[Comparison]:
    """One for each exact value. Raises Unchecked if no effort gives a number."""
    history: list[Sequence[acb]] = []
    found: list[Comparison] = []
    problem, cost = Unchecked("it needs more work than a check is allowed"), 0
    for effort in EFFORTS:
        if 3 * cost > 2 * budget.left:
            break
        before = budget.left
        with precision(working_bits(effort, depth)):
            try:
                values = evaluate(Interpreter(effort, budget, depth, continued))
                if not all(x.is_finite() for x in values):
                    raise Unchecked("a term is singular")
            except OutOfBudget:
                break
            except Unchecked as reason:
                if history:  # what settled before may have missed the same trouble
                    return [_doubted(c) for c in found]
                if effort == EFFORTS[2]:
                    raise
                problem, cost = reason, before - budget.left
                continue
            history.append(values)
            found = [
                _judged([past[k] for past in history], x, effort.digits)
                for k, x in enumerate(exact)
            ]
        cost = before - budget.left
        if min(c.digits for c in found) >= (_GOOD_DIGITS if cost > _DEAR else _ENOUGH_DIGITS):
            break
    if not history:
        raise problem
    return found


def best_of(
    attempt: Callable[[_Way], list[Comparison]], ways: Sequence[_Way]
) -> tuple[_Way, list[Comparison]]:
    """The first way that agrees, or else the one that settles best.

    A disagreement stands only if every way finds it, since each of them has its blind spots.
    """
    outcomes, problems = [], []
    for way in ways:
        try:
            found = attempt(way)
        except Unchecked as reason:
            problems.append(reason)
            continue
        if all(c.verdict is Verdict.AGREES for c in found):
            return way, found
        outcomes.append((way, found))
    if not outcomes:
        raise problems[0]
    way, found = max(outcomes, key=lambda outcome: min(c.settled for c in outcome[1]))
    confirmed = all(any(c.verdict is Verdict.DISAGREES for c in other) for _, other in outcomes)
    return way, found if confirmed and not problems else list(map(_doubted, found))


def _doubted(comparison: Comparison) -> Comparison:
    clear = comparison.verdict is Verdict.AGREES
    return comparison if clear else comparison._replace(verdict=Verdict.UNSETTLED)


def _judged(values: Sequence[acb], exact: acb, most: int) -> Comparison:
    direct = values[-1]
    size = arb(1) if exact.contains(0) else abs(exact)

    def digits(x: acb, y: acb, scale: arb) -> int:
        gap = (x - y).abs_upper() / scale
        return most if gap.is_zero() else max(min(int(-float(gap.upper().log_base(10))), most), 0)

    own = max(size.upper(), direct.abs_upper())
    settled = digits(direct, values[-2], own) if len(values) > 1 else 0
    # Two efforts can agree by luck, so the one before them must be near too.
    steady = len(values) > 2 and digits(direct, values[-3], own) >= _LEAST_DIGITS
    agreed = digits(direct, exact, size)
    if agreed > settled - _CLEAR_DIGITS - 1 or direct.overlaps(exact):
        verdict = Verdict.AGREES if agreed >= _LEAST_DIGITS else Verdict.UNSETTLED
    elif steady and settled >= _SETTLED_DIGITS:
        verdict = Verdict.DISAGREES
    else:
        verdict = Verdict.UNSETTLED
    return Comparison(verdict, agreed, settled, direct, exact)
