"""Linear forms with rational coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import lcm
from typing import Any

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.combinations import add_to
from cmzv.algebra.values.value import Value

Variable = Any  # a number or a name, of one kind throughout a form
_NOTHING = Value({})


@dataclass(frozen=True, slots=True)
class Linear:
    """A linear function of the variables, plus a `small` polynomial in the parameters."""

    slopes: tuple[tuple[Variable, fmpq], ...] = ()
    constant: fmpq = ZERO
    small: Value = _NOTHING

    @staticmethod
    def variable(variable: Variable) -> Linear:
        return Linear(((variable, ONE),))

    def __add__(self, other: Linear | fmpq | int) -> Linear:
        if not isinstance(other, Linear):
            return Linear(self.slopes, self.constant + other, self.small)
        slopes = dict(self.slopes)
        for variable, slope in other.slopes:
            add_to(slopes, variable, slope)
        constant, small = self.constant + other.constant, self.small + other.small
        return Linear(tuple(sorted(slopes.items())), constant, small)

    def __mul__(self, factor: fmpq | int) -> Linear:
        slopes = tuple((variable, slope * factor) for variable, slope in self.slopes if factor)
        return Linear(slopes, self.constant * factor, self.small * factor)

    def __neg__(self) -> Linear:
        return self * -1

    def __sub__(self, other: Linear | fmpq | int) -> Linear:
        return self + -other

    @property
    def centre(self) -> Linear:
        """With the parameters at zero."""
        return Linear(self.slopes, self.constant)

    @property
    def denominator(self) -> int:
        return lcm(int(self.constant.q), *(int(slope.q) for _, slope in self.slopes))

    def direction(self) -> tuple[fmpq, Linear]:
        """The variable part, as a multiple of a primitive integer form with a positive end."""
        multiple = ZERO
        for _, slope in self.slopes:
            multiple = multiple.gcd(slope)
        if self.slopes[-1][1] < 0:
            multiple = -multiple
        return multiple, Linear(self.slopes) * (1 / multiple)

    @property
    def is_whole(self) -> bool:
        """Whether it is an integer at every point."""
        return not self.small and self.denominator == 1

    @property
    def may_be_whole(self) -> bool:
        return not self.small and (self.constant * Linear(self.slopes).denominator).q == 1

    def at(self, values: Mapping[Variable, int]) -> Linear:
        known = sum((slope * values[v] for v, slope in self.slopes if v in values), ZERO)
        slopes = tuple(pair for pair in self.slopes if pair[0] not in values)
        return Linear(slopes, self.constant + known, self.small)

    def row(self, columns: Iterable[Variable]) -> tuple[int, ...]:
        """The constant and these slopes, times the denominator."""
        scale, slopes = self.denominator, dict(self.slopes)
        return int(self.constant * scale), *(int(slopes.get(x, 0) * scale) for x in columns)
