"""Stirling's series for a ratio of Gamma functions, with coefficients in any ring."""

from collections.abc import Sequence
from typing import TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_poly

from cmzv.algebra.values.value import Value

Ring = TypeVar("Ring", Value, fmpq_mpoly)


def ratio_series(shifts: Sequence[tuple[Ring, int]], count: int, one: Ring) -> list[Ring]:
    """The product of Gamma(n + a)**sign over its leading power, through n**-count.

    log Gamma(n + a) has the terms (-1)**(k + 1) B_(k+1)(a) / (k (k + 1) n**k).
    """
    slopes, series = [one * 0], [one]
    for k in range(1, count + 1):
        bernoulli = list(enumerate(fmpq_poly.bernoulli_poly(k + 1).coeffs()))
        total = sum((a**j * c * sign for a, sign in shifts for j, c in bernoulli), one * 0)
        slopes.append(total * fmpq((-1) ** (k + 1), k + 1))
        series.append(sum((slopes[j] * series[k - j] for j in range(1, k + 1)), one * 0) / k)
    return series
