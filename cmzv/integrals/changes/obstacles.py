"""What stops an integrand from being read as rational functions times polylogarithms."""

from dataclasses import dataclass

from cmzv._errors import UnsupportedError
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.value import Atom, Exponent, Monomial
from cmzv.iterated.periods import Integrand

Factor = tuple[Atom, Exponent]


@dataclass
class Obstacle(Exception):
    """A change of this variable of the field may remove it."""

    variable: int


@dataclass
class SignChange(Obstacle):
    """A function whose sign is needed vanishes at this point, inside the range."""

    point: RationalFunction


@dataclass
class Irrational(Obstacle):
    """This product of roots has to be rational."""

    radicals: Monomial


@dataclass
class Transcendental(Obstacle):
    """The exponential of this has to be algebraic."""

    exponent: Integrand


@dataclass
class Transformed(Obstacle):
    """A limit is not a rational function, or not real."""


@dataclass
class FinerAngle(Exception):
    """The sine of this part of the arctangent of a variable is needed."""

    variable: int
    parts: int


@dataclass
class NewConstant(Exception):
    """The work must start again, with this atom among the variables of the field."""

    atom: Atom


class Outside(UnsupportedError):
    """No change of variable helps. `factor` is the one of the integrand that was being read."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.factor: Factor | None = None


class NotUniform(Outside):
    """The integrand has no expansion that holds on the whole range, or none was proved to."""


class Elliptic(Outside):
    def __init__(self) -> None:
        super().__init__("no change of variable makes its roots rational")
