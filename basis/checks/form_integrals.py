"""The iterated integral from 0 to 1 of forms that are sums of a(c) dt/(t - c) over the letters."""

from collections.abc import Sequence
from math import log2, pi, sin
from operator import mul

from flint import acb, acb_series, arb

from cmzv._precision import series_length
from cmzv.algebra.numbers.enclosures import root_ball

Forms = Sequence[Sequence[int]]  # a(c), by place and letter


def integral_of_forms(level: int, forms: Forms, bits: int) -> acb:
    """By power series from both ends to a point where they converge equally fast.

    The first form has no letter 1, and the last no letter 0.
    """
    if len(forms) == 1:
        logarithms = ((1 - root_ball(-k, level)).log() for k in range(1, level))
        return sum(map(mul, forms[0][2:], logarithms), acb(0))
    radius = 2 * sin(pi / max(6, level))
    terms, meeting = int(bits / log2(1 + radius)) + 1, arb(1 / (1 + radius))
    letters = [acb(0), *(root_ball(k, level) for k in range(level))]
    with series_length(terms):
        tails = _iterated([c / meeting for c in letters], forms[::-1], terms)
        heads = _iterated([(c - 1) / (meeting - 1) for c in letters], forms, terms)
    return sum((head * tails[-1 - k] * (-1) ** k for k, head in enumerate(heads)), acb(0))


def _iterated(poles: Sequence[acb], forms: Forms, terms: int) -> list[acb]:
    """From s = 0 to 1, the integrals of the first 0, 1, 2, ... forms in ds/(s - pole).

    Dividing by a linear factor takes linear time, but would widen complex balls at each term.
    """
    real = {k: acb_series([-c, 1], prec=terms) for k, c in enumerate(poles) if c.imag.is_zero()}
    others = {k: _reciprocal(c, terms) for k, c in enumerate(poles) if k not in real}
    series, values = acb_series([1], prec=terms), [acb(1)]
    one_less_s = acb_series([1, -1], prec=terms)  # dividing by it gives the partial sums
    for form in forms:
        parts = [series / factor * form[k] for k, factor in real.items() if form[k]]
        if others:
            parts.append(series * sum(kernel * form[k] for k, kernel in others.items()))
        series = sum(parts[1:], parts[0]).integral()
        values.append((series / one_less_s)[terms - 1])
    return values


def _reciprocal(pole: acb, terms: int) -> acb_series:
    """1/(s - pole), with its powers found by doubling, since each product widens a ball."""
    powers = [1 / pole]
    while len(powers) < terms:
        powers += [power * powers[-1] for power in powers[: terms - len(powers)]]
    return -acb_series(powers, prec=terms)
