"""Single series that keep a kernel, reduced to masters and handed to an integral."""

from collections.abc import Iterator
from math import floor
from typing import NamedTuple

from cmzv._errors import DivergentError, PoleError, UnsupportedError
from cmzv._notes import held
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.numbers.cyclotomic import ZERO
from cmzv.algebra.values.combinations import Scalar, add_all
from cmzv.algebra.values.value import Value
from cmzv.integrals.known_convergence import known_to_converge
from cmzv.sums.binomial.beta import BetaIntegral, beta_ratios, greatest_slope
from cmzv.sums.binomial.kernels import Kernel, OutsideError, growth_exponent, inverse, normal
from cmzv.sums.binomial.logarithms import Part, period
from cmzv.sums.binomial.recurrences import (
    FORWARD,
    as_closed,
    as_sequence,
    as_summed,
    past_poles,
    sequence_at,
)
from cmzv.sums.binomial.summands import (
    UNITY,
    Pole,
    Rational,
    Shape,
    add_rational,
    along,
)
from cmzv.sums.binomial.telescoping import Rule, Telescoper, divided
from cmzv.sums.binomial.trees import TreeSeries, binomial_kernel
from cmzv.sums.summand.colours import UNIT, Colour, rational
from cmzv.sums.summand.palette import Palette
from cmzv.sums.type1.closed_forms import CONSTANT, Closed, on_residue_class, times
from cmzv.sums.type1.step3_nested_sums.asymptotics import Asymptotics, taylor

_MOST_METHODS = 3  # that are tried for one series
_NO_BETA = "its Gamma functions leave neither one beta function nor one binomial(p*k, k)"
_NO_FIELD = "as an integral it has letters that are not seen to lie in a small cyclotomic field"


class _Reduced(NamedTuple):
    """A series, as a constant and the closed form that is left to be summed from 1 on."""

    ends: Value
    masters: Closed


def _at_infinity(own: Rational, degree: int) -> Scalar:
    """The coefficient of k**degree for large k."""
    total: Scalar = ZERO
    for pole, closed in own.items():
        if (order := pole.exponent - degree) >= 0:
            weight = taylor(pole.exponent, 0, order).get(0, ZERO) * rational(pole.offset) ** order
            total = total + closed[CONSTANT] * weight
    return total


class _Damping(Telescoper):
    """On the circle of convergence it lowers the degree on, until the masters converge absolutely.

    The kernel grows as a power that is no integer, so a primitive with a limit tends to zero.
    """

    def reduce_rational(self, shape: Shape, rest: Rational) -> Rational:
        h, colour = super().reduce_rational(shape, rest), shape.colour
        if rest and not shape.rate.growth:
            step = sum(factor.exponent for factor in self.above) - (colour is UNIT)
            top = max(pole.exponent for pole in rest)
            for degree in range(top, floor(-1 - growth_exponent(self.kernel)), -1):
                source = {Pole(degree - step): UNITY}
                image = self.difference(colour, source)
                if leading := _at_infinity(rest, degree):
                    share = divided(leading, _at_infinity(image, degree))
                    add_rational(h, source, {CONSTANT: share})
                    add_rational(rest, image, {CONSTANT: -share})
        return h


class _Sparing(_Damping):
    """It leaves the powers of k and the poles at 0, -1, ..., which an integral takes anyway."""

    def rule(self, colour: Colour, pole: Pole) -> Rule | None:
        return None if pole.q == 1 and pole.p >= 0 else super().rule(colour, pole)


def _between(kernel: Kernel, closed: Closed, start: int, stop: int) -> Value:
    return Value.sum(sequence_at({kernel: closed}, k) for k in range(start, stop))


def _reduced(telescoper: _Damping, kernel: Kernel, closed: Closed, first: int) -> _Reduced:
    primitive, masters = map(as_closed, telescoper.reduce(along(closed, FORWARD)))
    start = max(first, past_poles(closed, primitive), 1)
    ends = _between(kernel, closed, first, start) - _between(kernel, masters, 1, start)
    return _Reduced(ends - Value.of(sequence_at({kernel: primitive}, start)), masters)


def _weight(parts: list[Part]) -> int:
    """About that of the answer."""
    return max(
        (len(x.derivatives) + w.weight - min(e, 0) for x in parts for _, (e, _, _), w in x.closed),
        default=0,
    )


class SingleSeries:
    """For series that are known to converge."""

    def __init__(self, evaluate: Evaluator, asymptotics: Asymptotics, palette: Palette) -> None:
        self.evaluate, self.asymptotics, self.palette = evaluate, asymptotics, palette

    def __call__(self, series: dict[tuple[Kernel, int], Closed]) -> Value:
        """The sum of kernel * closed form from each first index on."""
        start, heads = max((first for _, first in series), default=0), []
        tails: dict[Kernel, Closed] = {}
        for (kernel, first), closed in series.items():
            heads.append(_between(kernel, closed, first, start))
            add_all(tails.setdefault(kernel, {}), closed)
        return Value.sum([*heads, *(self._sum(own, x, start) for own, x in tails.items() if x)])

    def _sum(self, kernel: Kernel, closed: Closed, first: int) -> Value:
        if growth_exponent(kernel).denominator == 1:
            raise OutsideError(_NO_BETA)
        own = as_summed(kernel)
        reductions = [_reduced(kind(own), kernel, closed, first) for kind in (_Sparing, _Damping)]
        ends, masters = reductions[1]
        if not masters:
            return ends
        binomials = list(_binomials(kernel))
        for top, step in binomials:
            if step > 1 and not top % step:  # every step-th term of a series with a lower top
                (factor,) = as_sequence(inverse(binomial_kernel(top, step))).values()
                ((lower, scale),) = as_sequence(binomial_kernel(top // step, 1)).items()
                spread = on_residue_class(times(masters, factor), step, 0)
                return ends + self._sum(lower, times(spread, scale), step)
        methods: list[TreeSeries | BetaIntegral] = [
            *(TreeSeries(top, self.evaluate, self.palette) for top, step in binomials if step == 1),
            *(BetaIntegral(x, self.evaluate, self.asymptotics) for x in beta_ratios(kernel)),
        ]
        refusal = None
        for method in methods[:_MOST_METHODS]:
            choices = [(method.parts(masters), ends) for ends, masters in reductions]
            parts, ends = min(
                choices, key=lambda x: (max(period(p.closed) for p in x[0]), _weight(x[0]))
            )
            try:
                with held(), known_to_converge():
                    return ends + Value.sum(map(method.total, parts))
            except OutsideError as error:
                refusal = refusal or error
            except (UnsupportedError, DivergentError, PoleError):
                refusal = refusal or OutsideError(_NO_FIELD)
        raise refusal or OutsideError(_NO_BETA)


def _binomials(kernel: Kernel) -> Iterator[tuple[int, int]]:
    """The p and q for which binomial(p k, q k) has this normal kernel."""
    for top in range(2, greatest_slope(kernel) + 1):
        for step in range(1, top // 2 + 1):
            if normal(binomial_kernel(top, step), 2).kernel == kernel:
                yield top, step
