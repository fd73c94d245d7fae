"""Exact numbers as balls, at FLINT's current precision."""

from flint import acb, arb, fmpq

from cmzv.algebra.numbers.cyclotomic import Cyclotomic, Number, conjugate


def root_ball(exponent: int, order: int) -> acb:
    """exp(2 pi i exponent / order)."""
    sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * exponent, order))
    return acb(cosine, sine)


def number_ball(x: Number) -> acb:
    """A real or imaginary part that is zero comes out exactly zero."""
    if not isinstance(x, Cyclotomic):
        return acb(arb(x))
    if x.order == 4:
        return acb(arb(x.terms.get(0, 0)), arb(x.terms[1]))
    ball = sum((root_ball(k, x.order) * arb(c) for k, c in x.terms.items()), acb(0))
    if ball.imag.contains(0) and conjugate(x) == x:
        return acb(ball.real)
    if ball.real.contains(0) and conjugate(x) == -x:
        return acb(0, ball.imag)
    return ball
