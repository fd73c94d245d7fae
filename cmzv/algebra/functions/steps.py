"""Functions that depend on the sign of a real constant."""

from functools import reduce

from cmzv._errors import UnsupportedError
from cmzv.algebra.values import signs
from cmzv.algebra.values.value import Value


def _direction(x: Value, function: str) -> int:
    if (direction := signs.sign(x)) is None:
        raise UnsupportedError(f"{function} needs real constants that can be told apart")
    return direction


def sign(x: Value) -> Value:
    return Value.of(_direction(x, "sign"))


def heaviside(x: Value) -> Value:
    """It is 1/2 at 0, as in SymPy."""
    return Value.of(_direction(x, "Heaviside") + 1) / 2


def extreme(function: str, values: list[Value]) -> Value:
    """`function` is Max or Min."""
    better = 1 if function == "Max" else -1
    return reduce(lambda x, y: y if _direction(y - x, function) == better else x, values)
