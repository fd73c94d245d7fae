"""What may be done to a range. Every change of variable is real and monotonic."""

from collections.abc import Callable
from dataclasses import dataclass

from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Value
from cmzv.integrals.changes.interpreter import Interpreter
from cmzv.integrals.changes.symbols import ExponentOfSymbol
from cmzv.integrals.reading import Limit


@dataclass(frozen=True)
class Change:
    """x = image(t), and t = preimage(x)."""

    image: Value
    derivative: Value
    preimage: Callable[[Limit], Limit]
    is_increasing: bool
    is_deflation: bool = False
    mirror: Callable[[Value], Value] | None = None  # the other t, if each x has two
    exponent: Callable[[Value], ExponentOfSymbol] | None = None


@dataclass(frozen=True)
class Split:
    """The range is cut here first. `parts` is the choice of angle for which it is cut."""

    point: Value
    parts: int | None = None


Move = Change | Split


class Site:
    """The variable x of this number in the field, between these limits. t is to replace it."""

    def __init__(
        self, read: Interpreter, variable: int, limits: tuple[Limit, Limit], new: Symbol
    ) -> None:
        self.read, self.variable, self.limits, self.new = read, variable, limits, new
        self.value, self.sign = read.scope.fraction_value, read.scope.domain.sign
        self.x, self.t = read.scope.field.variable(variable), Value.of(new)
