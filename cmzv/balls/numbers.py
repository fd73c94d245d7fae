"""What the numerical methods share."""

from flint import arb


class TooCoarse(ArithmeticError):
    """The working precision cannot separate two numbers; a higher one may."""


def floor_of_centre(x: arb) -> int:
    mantissa, exponent = x.mid().man_exp()
    return int(mantissa << exponent if exponent >= 0 else mantissa >> -exponent)
