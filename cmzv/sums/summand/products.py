"""A sum as the reader leaves it: products of factors with linear arguments, each on its region.

Variables are numbered. Number 1 is the external index, as in the columns of a form.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flint import fmpq

from cmzv._limits import MAX_SUMMAND_TERMS, require_at_most
from cmzv.algebra.linear import Linear
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import Expr
from cmzv.algebra.values.combinations import Scalar, add_to
from cmzv.sums.summand.colours import UNIT, Colour
from cmzv.sums.summand.nests import Nest
from cmzv.sums.summand.regions import Form, Region, is_inhabited, unit

EXTERNAL = 1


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

    def widened(self) -> tuple[Product, Linear]:
        """With one more variable, and that variable."""
        number = max((EXTERNAL, *self.variables)) + 1
        return replace(self, variables=(*self.variables, number)), Linear.variable(number)

    def on(self, plane: Linear) -> Product:
        return self.where(plane, -plane)

    def with_factors(self, factors: Iterable[tuple[Factor, int]]) -> Product:
        return replace(self, factors=_collected(factors))

    def with_arguments(self, change: Callable[[Linear], Linear]) -> Product:
        return self.with_factors(
            (factor._replace(argument=change(factor.argument)), e) for factor, e in self.factors
        )

    def form(self, linear: Linear, cutoffs: int = 0) -> Form:
        """The centre of a linear function in its columns, with empty ones for the cut-offs."""
        return linear.row((EXTERNAL, *[None] * cutoffs, *self.variables))

    @property
    def region(self) -> Region:
        """With n >= 1 and no cut-offs."""
        forms = map(self.form, self.conditions)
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
