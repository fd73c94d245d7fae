"""A sum as the reader leaves it: products of factors with linear arguments, each on its region.

Variables are numbered. Number 1 is the external index, as in the columns of a form.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import lcm
from typing import NamedTuple

from flint import fmpq

from cmzv._limits import MAX_SUMMAND_TERMS, require_at_most
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.syntax.expression import Expr
from cmzv.algebra.values.value import Value
from cmzv.sums.type1.colours import UNIT, Colour, Scalar, add_to
from cmzv.sums.type1.nests import Nest
from cmzv.sums.type1.regions import Form, Region, is_inhabited, unit

EXTERNAL = 1
NOTHING = Value({})


@dataclass(frozen=True, slots=True)
class Linear:
    """A linear function of the variables, plus a `small` polynomial in the parameters."""

    slopes: tuple[tuple[int, fmpq], ...] = ()
    constant: fmpq = ZERO
    small: Value = NOTHING

    @staticmethod
    def variable(number: int) -> Linear:
        return Linear(((number, ONE),))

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

    def at(self, values: Mapping[int, int]) -> Linear:
        known = sum((slope * values[v] for v, slope in self.slopes if v in values), ZERO)
        slopes = tuple(pair for pair in self.slopes if pair[0] not in values)
        return Linear(slopes, self.constant + known, self.small)

    def form(self, variables: Sequence[int], cutoffs: int = 0) -> Form:
        """The centre times its denominator, with empty columns for the cut-offs."""
        scale = self.denominator
        slopes = {variable: int(slope * scale) for variable, slope in self.slopes}
        indices = (slopes.get(variable, 0) for variable in variables)
        return (int(self.constant * scale), slopes.get(EXTERNAL, 0), *[0] * cutoffs, *indices)


class Factor(NamedTuple):
    """A function of a linear argument x.

    kind        meaning
    "power"     x itself
    "gamma"     Gamma(x)
    "harmonic"  harmonic(x, detail)
    "nest"      the nest `detail` at x, which is zero for x < 0
    "partial"   the depth-one nest `detail` at the centre of x, with each j moved by the small part
    "rising"    the product of 1 + small / (j - detail) over j from 1 to the centre of x
    "growth"    exp(x * detail), for an expression that vanishes with the parameters
    "series"    the expression `detail`, which holds no index
    """

    kind: str
    argument: Linear
    detail: int | fmpq | Nest | Expr | None = None


@dataclass(frozen=True, slots=True)
class Pole:
    """What the user typed is infinite where the argument is 0; if `of_gamma`, also at -1, -2..."""

    argument: Linear
    of_gamma: bool
    typed: Expr = field(compare=False)


@dataclass(frozen=True, slots=True)
class Product:
    """The sum of one product over the points where all `conditions` are >= 0."""

    factors: frozenset[tuple[Factor, int]] = frozenset()
    colours: frozenset[tuple[int, Colour]] = frozenset()
    poles: frozenset[Pole] = frozenset()  # as written, even if they cancel
    variables: tuple[int, ...] = ()  # outermost first
    conditions: tuple[Linear, ...] = ()
    infinite: tuple[Linear, ...] = ()  # what runs to +oo, outermost first
    vanishes: bool = False  # a zero is kept for the poles beside it, since 0/0 has no value

    def __mul__(self, other: Product) -> Product:
        colours, vanishes = dict(self.colours), self.vanishes or other.vanishes
        for variable, colour in other.colours:
            colours[variable] = colours.get(variable, UNIT) * colour
        return Product(
            _collected(() if vanishes else [*self.factors, *other.factors]),
            frozenset(pair for pair in colours.items() if pair[1] is not UNIT and not vanishes),
            self.poles | other.poles,
            self.variables + other.variables,
            self.conditions + other.conditions,
            self.infinite + other.infinite,
            vanishes,
        )

    def where(self, *conditions: Linear) -> Product:
        return replace(self, conditions=self.conditions + conditions)

    def with_factors(self, factors: Iterable[tuple[Factor, int]]) -> Product:
        return replace(self, factors=_collected(factors))

    def with_arguments(self, change: Callable[[Linear], Linear]) -> Product:
        return self.with_factors(
            (factor._replace(argument=change(factor.argument)), e) for factor, e in self.factors
        )

    @property
    def region(self) -> Region:
        """With n >= 1 and no cut-offs."""
        forms = (condition.form(self.variables) for condition in self.conditions)
        return (unit(2 + len(self.variables), EXTERNAL, 1, -1), *forms)

    @property
    def is_inhabited(self) -> bool:
        return is_inhabited(self.region)


Products = dict[Product, Scalar]


def _collected(factors: Iterable[tuple[Factor, int]]) -> frozenset[tuple[Factor, int]]:
    exponents: dict[Factor, int] = {}
    for factor, exponent in factors:
        if exponent:
            add_to(exponents, factor, exponent)
    return frozenset(exponents.items())


def single(factor: Factor, exponent: int = 1) -> Products:
    return {Product().with_factors([(factor, exponent)]): ONE}


def constant(amount: Scalar) -> Products:
    return {Product(): amount} if amount else {Product(vanishes=True): ONE}


def prefactor(expr: Expr, exponent: int = 1) -> Products:
    return single(Factor("series", Linear(), expr), exponent)


def coloured(colour: Colour, exponent: Linear) -> Products:
    """colour**exponent, for integer coefficients."""
    colours = ((variable, colour ** int(slope)) for variable, slope in exponent.slopes)
    product = Product() * Product(colours=frozenset(colours))
    return {product: (colour ** int(exponent.constant)).scalar}


def multiplied(*parts: Products) -> Products:
    result = constant(ONE)
    for part in parts:
        require_at_most(
            "the number of terms in a summand", len(result) * len(part), MAX_SUMMAND_TERMS
        )
        previous, result = result, {}
        for left, x in previous.items():
            for right, y in part.items():
                if (product := left * right).vanishes:
                    result[product] = ONE
                else:
                    add_to(result, product, x * y)
    return result


def fixed(products: Products, values: Mapping[int, int]) -> Products:
    """With values for variables that the products do not sum over."""
    result: Products = {}
    for product, amount in products.items():
        for variable, colour in product.colours:
            if variable in values:
                amount = amount * (colour ** values[variable]).scalar
        moved = replace(
            product.with_arguments(lambda argument: argument.at(values)),
            colours=frozenset(pair for pair in product.colours if pair[0] not in values),
            poles=frozenset(replace(x, argument=x.argument.at(values)) for x in product.poles),
            conditions=tuple(condition.at(values) for condition in product.conditions),
        )
        add_to(result, moved, amount)
    return result
