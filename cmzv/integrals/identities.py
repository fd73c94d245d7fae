"""Proofs that a value is zero by a functional equation, where the tables alone do not see it."""

from cmzv.algebra.values.value import Value
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.anharmonic import shortened
from cmzv.integrals.coordinates import Coordinates, NoGain, attempted
from cmzv.integrals.functions import coordinates, rational_functions_in


def is_zero(value: Value, reduce: Reduce) -> bool:
    """For a reduced value. False proves nothing."""

    def vanishes(basis: Coordinates) -> bool:
        if coordinates(basis, value, basis.functions, reduce):
            raise NoGain
        basis.assume()
        return True

    if functions := rational_functions_in([value]):
        return bool(attempted(functions, reduce, vanishes))
    return not shortened(value, reduce)
