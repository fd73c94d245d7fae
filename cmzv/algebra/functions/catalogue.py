"""The closed-form functions in one place: values in, a value out."""

from cmzv.algebra.functions.conjugation import conjugate, imaginary_part, real_part
from cmzv.algebra.functions.gamma_functions import (
    binomial,
    gamma,
    harmonic,
    hurwitz_zeta,
    polygamma,
    reciprocal_gamma,
    rising_factorial,
)
from cmzv.algebra.functions.hyperlogs import goncharov, harmonic_polylog, polylog
from cmzv.algebra.functions.logarithms import log
from cmzv.algebra.functions.nested_sums import riemann_zeta, z_sum
from cmzv.algebra.functions.powers import exp, power, sqrt
from cmzv.algebra.functions.trigonometry import atan, cos, sin

__all__ = [
    "atan",
    "binomial",
    "conjugate",
    "cos",
    "exp",
    "gamma",
    "goncharov",
    "harmonic",
    "harmonic_polylog",
    "hurwitz_zeta",
    "imaginary_part",
    "log",
    "polygamma",
    "polylog",
    "power",
    "real_part",
    "reciprocal_gamma",
    "riemann_zeta",
    "rising_factorial",
    "sin",
    "sqrt",
    "z_sum",
]
