"""The set over which the variables run, and the signs of rational functions on it."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.region import HALF_LINE, UNIT, Interval, Region
from cmzv.algebra.rational.roots import NotLinear, divisor
from cmzv.algebra.values import signs
from cmzv.algebra.values.value import monomial_of
from cmzv.integrals.changes.atoms import Radical
from cmzv.integrals.changes.factors import degree_in, discriminant, innermost, is_real, real_factors
from cmzv.integrals.changes.obstacles import Irrational, Outside, SignChange

End = RationalFunction | int  # 1 and -1 stand for oo and -oo


class Span(NamedTuple):
    start: End
    end: End

    @property
    def interval(self) -> Interval:
        return HALF_LINE if any(isinstance(x, int) for x in self) else UNIT

    def chart(self, t: RationalFunction) -> RationalFunction:
        """Runs through the span as t runs through `interval`."""
        start, end = self
        if isinstance(start, int):
            return t - t.inverse() if isinstance(end, int) else t * start + end
        return t * end + start if isinstance(end, int) else t * (end - start) + start


class Domain:
    """A span for each variable of integration, whose ends hold only earlier variables."""

    def __init__(self, region: Region, spans: Mapping[int, Span]) -> None:
        self.region, self.spans = region, spans
        self._signs: dict[RationalFunction, int] = {}

    def within(self, variable: int, span: Span) -> Domain:
        region = self.region.with_interval(variable, span.interval)
        return Domain(region, {**self.spans, variable: span})

    def has_real_variables(self, f: RationalFunction) -> bool:
        return all(v in self.region.intervals or v in self.region.small for v in f.variables())

    def is_real(self, f: RationalFunction) -> bool:
        return is_real(f) and self.has_real_variables(f)

    def sign(self, f: RationalFunction) -> int:
        """The one sign that f has, but for zeros and poles of even order."""
        if not f:
            return 0
        if not is_real(f):
            raise Outside("a quantity in it must be real, and is not")
        scale, powers = real_factors(f)
        return signs.real_sign(scale) * prod(self._sign(p) for p, k in powers.items() if k % 2)

    def _sign(self, p: RationalFunction) -> int:
        if p not in self._signs:
            self._signs[p] = self.proved_sign(p) or self._sign_between_zeros(p)
        return self._signs[p]

    def proved_sign(self, p: RationalFunction) -> int:
        """0 unless the function is proved to have no zero."""
        for v in sorted(self.spans, reverse=True):
            p = p.at(v, self.spans[v].chart(p.field.variable(v)))
        return 1 if self.region.is_positive(p) else -1 if self.region.is_positive(-p) else 0

    def _sign_between_zeros(self, p: RationalFunction) -> int:
        """With no zero inside the span of its last variable, any point of that span tells."""
        variable = innermost(p)
        if (span := self.spans.get(variable)) is None:
            raise Outside("its branch depends on a sign that cannot be decided")
        for root in self._real_zeros(p, variable):
            if prod(-x if isinstance(x, int) else self.sign(root - x) for x in span) < 0:
                raise SignChange(variable, root)
        return self.sign(p.at(variable, span.chart(p.field.one * fmpq(1, 2))))

    def _real_zeros(self, p: RationalFunction, variable: int) -> list[RationalFunction]:
        if degree_in(p, variable) == 2 and self.sign(discriminant(p, variable)) < 0:
            return []
        self.require_zeros(p, variable)
        return list(filter(is_real, divisor(p, variable)))

    def require_zeros(self, p: RationalFunction, variable: int) -> None:
        """Asks for the root, in outer variables, that a quadratic or a binomial needs to split."""
        first, *middle, last = p.parts(variable)[0]
        order = len(middle) + 1
        if order == 1 or not first or (order > 2 and any(middle)):
            return
        radicand = discriminant(p, variable) if order == 2 else first / last
        roots = [
            (q, fmpq(k % order, order))
            for q, k in real_factors(radicand).powers.items()
            if k % order
        ]
        if roots:
            outer = innermost(*dict(roots))
            if outer not in self.spans and outer not in self.region.small:
                raise NotLinear
            monomial = monomial_of((Radical(q * self.sign(q)), k) for q, k in roots)
            raise Irrational(outer, monomial)
