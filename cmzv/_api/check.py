"""`reduce --check`: the original expression, evaluated directly, against the exact answer."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from flint import acb, fmpq

from cmzv._limits import MAX_CHECK_WORK
from cmzv._precision import precision
from cmzv._progress import task
from cmzv.algebra.assumptions import Assumptions
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Pow,
    bound_names,
    children,
    free_names,
    walk,
)
from cmzv.algebra.values.value import Value
from cmzv.balls.direct.comparison import Comparison, Verdict, best_of, compare
from cmzv.balls.direct.interpreter import Binding, Budget, Interpreter, OutOfBudget, Scope
from cmzv.balls.direct.summation import EFFORTS
from cmzv.balls.direct.tree import Node, Unchecked, coefficient, prepare
from cmzv.notation.writing.layout import to_expression

Sample = dict[str, fmpq]
_Evaluate = Callable[[Node, Sample, Interpreter], Sequence[acb]]

_INDEX_SAMPLES = (1, 4, 7)
_ANSWER_BITS = 400
_SAMPLE_BITS = 20_000  # more than any effort uses


@dataclass(frozen=True)
class Check:
    """`str` gives the report. Poor convergence is never taken for a disagreement."""

    report: str
    digits: int | None = None  # that agree; None if the check could not tell
    disagrees: bool = False

    def __str__(self) -> str:
        return self.report


def check(expr: Expr, answer: Value, assumed: Assumptions | None = None) -> Check:
    def evaluate(node: Node, sample: Sample, interpreter: Interpreter) -> list[acb]:
        return [interpreter.number(node, _scope(sample))]

    samples = _samples(expr, free_names(expr), assumed or {})
    return _checked(expr, samples, {"": answer}, evaluate, is_series=False)


def check_series(
    expr: Expr,
    parameter: str,
    coefficients: dict[int, Value],
    order: int,
    assumed: Assumptions | None = None,
) -> Check:
    """Each coefficient through `order`, and that the one below the lowest is zero."""
    wanted = range(min([0, order, *coefficients]) - 1, order + 1)

    def evaluate(node: Node, sample: Sample, interpreter: Interpreter) -> list[acb]:
        series = coefficient(node, ((parameter, order),))
        (orders,), values = interpreter.coefficients(series, _scope(sample))
        found = dict(zip(orders, values, strict=True))
        return [found.get(k, acb(0)) for k in wanted]

    answers = {f"{parameter}**{k}": coefficients.get(k, Value.of(0)) for k in wanted}
    samples = _samples(expr, free_names(expr) - {parameter}, assumed or {})
    return _checked(expr, samples, answers, evaluate, is_series=True)


def _checked(
    expr: Expr,
    samples: list[Sample],
    answers: dict[str, Value],
    evaluate: _Evaluate,
    is_series: bool,
) -> Check:
    is_series |= any(isinstance(x, Call) and x.function == "coeff" for x in walk(expr))
    results: list[tuple[Sample, str, Comparison]] = []
    problem = ""

    def at(sample: Sample) -> list[Comparison]:
        node = prepare(expr)
        exact = [_answer(value, sample) for value in answers.values()]

        def by(continued: bool) -> list[Comparison]:
            budget = Budget(MAX_CHECK_WORK // len(samples))
            return compare(partial(evaluate, node, sample), exact, node.depth, budget, continued)

        # Term by term, a pole that comes from a tail is missed.
        return best_of(by, [False, True] if is_series else [False])[1]

    with task("Checking numerically", len(samples)) as advance:
        for sample in samples:
            try:
                points = [sample, *_smaller(sample)]
                used, found = best_of(at, points)
                results += [(used, label, c) for label, c in zip(answers, found, strict=True)]
            except Unchecked as reason:
                problem = str(reason)
            except RecursionError:
                problem = "the expression is nested too deeply"
            advance(1)
    return _summary(results) if results else Check(f"could not check: {problem}")


def _samples(expr: Expr, names: frozenset[str], assumed: Assumptions) -> list[Sample]:
    """Odd and even integers for an index, and otherwise fractions where the answer holds."""
    integers = {name for name, facts in assumed.items() if "integer" in facts}
    indices = (_indices(expr, frozenset()) | integers) & names

    def value(name: str, place: int, n: int) -> fmpq:
        words = " ".join(assumed.get(name, ()))
        if name in indices:
            least = max(map(int, re.findall(r"at least (\d+)", words)), default=1)
            return fmpq(least - 1 + n + 2 * place)
        size = fmpq(3 + n % 4, 11 + 6 * place) ** (-1 if "large" in words else 1)
        return -size if "negative" in words else size

    return [
        {name: value(name, place, n) for place, name in enumerate(sorted(names))}
        for n in (_INDEX_SAMPLES if indices else (0, 2) if names else (0,))
    ]


def _smaller(sample: Sample) -> list[Sample]:
    """An answer may hold only for small variables, each far smaller than the next."""
    names = [name for name, x in sample.items() if abs(x) < 1]
    orders = dict.fromkeys([tuple(names), tuple(names[::-1])]) if names else ()
    return [sample | {x: sample[x] / 50**k for k, x in enumerate(order, 1)} for order in orders]


def _scope(sample: Sample) -> Scope:
    with precision(_SAMPLE_BITS):
        return {name: Binding(int(x) if x.q == 1 else x, acb(x)) for name, x in sample.items()}


def _indices(expr: Expr, summed: frozenset[str]) -> frozenset[str]:
    """The names in bounds of sums, in exponents and in linear forms; not those in colours."""
    if isinstance(expr, Pow) and free_names(expr.exponent):
        return free_names(expr.exponent)
    parts = children(expr)
    own: frozenset[str] = frozenset()
    if isinstance(expr, Call):
        if expr.function == "Sum":
            summed |= bound_names(expr)
            own = frozenset().union(*map(free_names, parts[1:]))
        elif expr.function == "harmonic" or (expr.function == "Z" and len(parts) == 3):
            return free_names(parts[0])
    if summed and isinstance(expr, Add) and free_names(expr) & summed:
        own = free_names(expr) - _in_bases(expr)
    return own.union(*(_indices(part, summed) for part in parts))


def _in_bases(expr: Expr) -> frozenset[str]:
    powers = (x for x in walk(expr) if isinstance(x, Pow) and free_names(x.exponent))
    return frozenset().union(*(free_names(x.base) for x in powers))


def _answer(value: Value, sample: Sample) -> acb:
    """The answer as it is printed, so that a slip in its spelling would show too."""
    node = prepare(to_expression(value))
    if foreign := sorted(set(node.names) - set(sample)):
        raise Unchecked(f"the answer depends on {', '.join(foreign)}")
    try:
        with precision(_ANSWER_BITS):
            interpreter = Interpreter(EFFORTS[-1], Budget(4 * MAX_CHECK_WORK), 0)
            ball = interpreter.number(node, _scope(sample))
    except OutOfBudget:
        raise Unchecked("the answer is too long to evaluate") from None
    if not ball.is_finite():
        raise Unchecked("the answer is singular at the sample values")
    return ball


def _summary(results: Sequence[tuple[Sample, str, Comparison]]) -> Check:
    sample, label, worst = min(results, key=lambda r: (r[2].verdict.value, r[2].digits))
    if worst.verdict is Verdict.AGREES:
        places = "; ".join(dict.fromkeys(_spelt(s) for s, _, _ in results))
        where = f" at {places}" if places else ""
        what = "every coefficient" if label else "the answer"
        report = f"direct numerical evaluation agrees with {what} to {worst.digits} digits{where}"
        return Check(report, worst.digits)
    where = f" for the coefficient of {label}" * bool(label) + f" at {_spelt(sample)}" * bool(
        sample
    )
    shown = max(min(worst.settled, worst.digits + 8), 3)
    numbers = (
        f"direct numerical evaluation gives {_decimal(worst.direct, shown)}{where}, "
        f"and the answer is {_decimal(worst.exact, shown)}"
    )
    if worst.verdict is Verdict.DISAGREES:
        return Check(f"the check DISAGREES: {numbers}", worst.digits, disagrees=True)
    return Check(f"could not check, for poor convergence: {numbers}")


def _spelt(sample: Sample) -> str:
    return ", ".join(f"{name} = {x}" for name, x in sample.items())


def _decimal(ball: acb, digits: int) -> str:
    real, imag = (part.mid().str(digits, radius=False) for part in (ball.real, ball.imag))
    return real if ball.imag.contains(0) else f"{real} + {imag}*I".replace("+ -", "- ")
