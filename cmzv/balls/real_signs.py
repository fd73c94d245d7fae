"""The sign of a real value, with all constants of the tables."""

from cmzv._errors import CmzvError, StorageError
from cmzv.algebra.assumptions import stated
from cmzv.algebra.functions.conjugation import imaginary_part
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.signs import sign, symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.balls.zero_test import Reduce, Verdict, decide_zero

_BITS = (100, 1_000)


def certain_sign(value: Value, reduce: Reduce) -> int | None:
    """-1, 0 or 1 for a value that is proved real and has that sign, given what the user stated."""
    if (evident := sign(value)) is not None or value.as_number() is not None:
        return evident
    if decide_zero(value, reduce) is Verdict.ZERO:
        return 0
    if symbols_in(value):
        signs = {sign(Value({m: c}).replace(_stated_sign)) for m, c in value.terms.items()}
        return signs.pop() if len(signs) == 1 else None
    if decide_zero(imaginary_part(value), reduce) is not Verdict.ZERO:
        return None

    from cmzv.balls.values import value_ball
    from cmzv.notation.reading.constants import definition

    for bits in _BITS:
        try:
            ball = value_ball(value, bits, definition).real
        except StorageError:
            raise
        except CmzvError:
            return None
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
    return None


def _stated_sign(atom: Atom) -> Value | None:
    if not isinstance(atom, Symbol):
        return None
    if stated(atom.name, "positive"):
        return Value.of(1)
    return Value.of(-1) if stated(atom.name, "negative") else None
