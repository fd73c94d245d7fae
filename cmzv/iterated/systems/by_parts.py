"""Integration by parts, until only simple poles are left: the paper's step 4 and appendix B.

A connection M stands for the system dY/dz = M Y. Ours are nilpotent: strictly triangular when the
parameters vanish. Each round below therefore moves what is left to a later row or a higher order,
and the rounds end.
"""

from functools import cache

from flint import fmpq

from cmzv.iterated.systems.matrices import (
    Combination,
    Halves,
    Matrix,
    combined,
    derivative,
    in_basis,
)

# The five forms that have no algebraic primitive, as multiples of dz.
LOG_Z: Halves = (-2, 0)  # 1/z
LOG_REST: Halves = (0, -2)  # 1/(1-z)
ROOT_Z: Halves = (-1, -2)  # 1/(sqrt(z) (1-z))
ROOT_REST: Halves = (-2, -1)  # 1/(z sqrt(1-z))
ROOT_BOTH: Halves = (-1, -1)  # 1/sqrt(z (1-z))
_FORMS = frozenset({LOG_Z, LOG_REST, ROOT_Z, ROOT_REST, ROOT_BOTH})


@cache
def _hermite(powers: Halves) -> tuple[Combination, Combination]:
    """The s and w with function = s' + w, where w holds only the five forms."""
    if powers in _FORMS:
        return {}, {powers: fmpq(1)}
    p, q = powers
    if q == 0:
        guess = p + 2, 0
    elif q < -1 or p < -1:
        guess = p + 2, q + 2
    else:
        guess = p, q + 2
    image = derivative(guess)
    scale = 1 / image[powers]
    rest = [(_hermite(other), -c * scale) for other, c in image.items() if other != powers]
    primitive = combined([(in_basis(guess), scale), *((s, c) for (s, _), c in rest)])
    return primitive, combined((w, c) for (_, w), c in rest)


def _split(integrand: Matrix) -> tuple[Matrix, Matrix]:
    simple = integrand.mapped(in_basis)
    return simple.mapped(lambda k: _hermite(k)[0]), simple.mapped(lambda k: _hermite(k)[1])


def logarithmic_form(connection: Matrix) -> tuple[Matrix, Matrix]:
    """The T and logarithmic connection W such that Y = T U, where U' = W U."""
    ring, size = connection.ring, connection.rows
    change = forms = ring.matrix(size, size)
    residual = connection  # M T - T' - T W, for T = 1 + change
    while residual:
        lowest, residual = residual.lowest_and_rest()
        primitive, simple = _split(lowest)
        change += primitive
        residual += connection @ primitive - primitive @ forms - change @ simple
        forms += simple
    return ring.identity(size) + change, forms


def integrate(outer: Matrix, source: Matrix, inner: Matrix) -> tuple[Matrix, Matrix]:
    """Solve X' = outer X + source Y, where Y' = inner Y and both connections are logarithmic.

    Gives the S and logarithmic W such that X = U + S Y, where U' = outer U + W Y.
    """
    algebraic = forms = source.ring.matrix(source.rows, source.columns)
    while source:
        lowest, source = source.lowest_and_rest()
        primitive, simple = _split(lowest)
        source += outer @ primitive - primitive @ inner
        algebraic, forms = algebraic + primitive, forms + simple
    return algebraic, forms
