"""Cuts each range into chambers where every factor is regular, and finds the poles.

Afterwards a product holds powers, nests, "partial" and "rising" factors, and prefactors only.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain

from flint import fmpq

from cmzv._errors import PoleError, UnsupportedError
from cmzv._limits import MAX_SUM_OFFSET, MAX_SUMMAND_TERMS, require_at_most
from cmzv.algebra.linear import Linear
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import Expr, Pow, call, num
from cmzv.algebra.values.combinations import Scalar, add_all, add_to
from cmzv.notation.formats import to_expression
from cmzv.sums.summand import gammas
from cmzv.sums.summand.colours import UNIT, fraction
from cmzv.sums.summand.nests import EMPTY, Letter
from cmzv.sums.summand.products import (
    EXTERNAL,
    Factor,
    Pole,
    Product,
    Products,
    multiplied,
    prefactor,
    single,
)
from cmzv.sums.summand.regions import empty_from, lattice_point
from cmzv.sums.summand.scope import shown

_SPECIAL = ("gamma", "harmonic")


def _threshold(argument: Linear) -> Linear:
    """A form that is >= 0 exactly where the centre of an argument with whole slopes is positive."""
    return Linear(argument.slopes, fmpq(argument.constant.ceil() - 1))


def _along(direction: Linear, image: Linear, product: Product) -> Product:
    """With `image` for the direction in every argument that is parallel to it."""

    def change(argument: Linear) -> Linear:
        if not argument.slopes or (own := argument.direction())[1] != direction:
            return argument
        return argument + (image - direction) * own[0]

    return product.with_arguments(change)


def _layer(product: Product, direction: Linear, value: int) -> Product:
    level = Linear((), fmpq(value))
    return _along(direction, level, product).on(direction - level)


def _special_arguments(product: Product) -> Iterator[Linear]:
    """The argument of each Gamma function, or of that behind a harmonic number."""
    for (kind, argument, _), _ in product.factors:
        if kind in _SPECIAL and argument.slopes:
            yield argument + int(kind == "harmonic")


def _at_constant(argument: Linear) -> Expr:
    return to_expression(argument.small + argument.constant)


class UncancelledGammasError(UnsupportedError):
    """The sum is not of Type I."""


class Chambers:
    """`singular` collects the few values of the `external` index at which the sum has a pole.

    `typed` has the user's Gamma functions by their direction. With `keep_gammas`, those that do
    not cancel are left as one factor for each family, positive and free of the parameters.
    """

    def __init__(
        self,
        external: str | None = None,
        typed: Mapping[Linear, list[Expr]] | None = None,
        *,
        keep_gammas: bool = False,
    ) -> None:
        self.external, self.typed, self.keep_gammas = external, typed or {}, keep_gammas
        self.singular: set[int] = set()

    def __call__(self, products: Products) -> Products:
        done: Products = {}
        while products:
            require_at_most("the number of terms in a summand", len(products), MAX_SUMMAND_TERMS)
            current, products = products, {}
            for product, amount in current.items():
                if product.is_inhabited:
                    parts = self._step(product)
                    if parts is None:
                        add_to(done, product, amount)
                    else:
                        add_all(products, parts, amount)
        return done

    def _refuse(self, product: Product, pole: Pole) -> None:
        """If the pole lies in the range for infinitely many n."""
        x = pole.argument
        if pole.of_gamma:
            product, depth = product.widened()
            x, product = x + depth, product.where(depth)
        if not (product := product.on(x)).is_inhabited:
            return
        end = empty_from(product.region, 2) if self.external else None
        if end is None:
            point = lattice_point(product.region) or [1, 1]
            where = f", as at {self.external} = {point[1]}" if self.external else ""
            raise PoleError(f"the range of the sum holds a pole of {shown(pole.typed)}{where}")
        require_at_most("the constant in a linear form or a bound of this sum", end, MAX_SUM_OFFSET)
        n = Linear.variable(EXTERNAL)
        self.singular.update(k for k in range(1, end) if product.on(n - k).is_inhabited)

    def _step(self, product: Product) -> Products | None:
        """Simpler products with the same sum; None if there is nothing left to do."""
        if product.poles:
            for pole in sorted(product.poles, key=repr):
                self._refuse(product, pole)
            return {replace(product, poles=frozenset()): ONE}
        if product.vanishes:
            return {}
        for step in (_whole_slopes, _by_signs, _singular_factors, _by_zeros, _harmonics):
            if (parts := step(product)) is not None:
                return parts
        if any(factor.kind == "gamma" for factor, _ in product.factors):
            parts = self._cancelled(product)
            return None if product in parts else parts
        return None

    def _cancelled(self, product: Product) -> Products:
        """Without Gamma functions of the indices, or in layers along one that has few values."""
        own = [(f.argument, exponent) for f, exponent in product.factors if f.kind == "gamma"]
        signed = [(x, exponent, product.where(_threshold(x)).is_inhabited) for x, exponent in own]
        rest = product.with_factors(pair for pair in product.factors if pair[0].kind != "gamma")
        outcome, faulty = gammas.cancelled(signed)
        for direction in faulty:
            far = (product.where(x - MAX_SUM_OFFSET) for x in (direction, -direction))
            if not any(part.is_inhabited for part in far):
                low, high = (_reach(product, x) for x in (-direction, direction))
                return {_layer(product, direction, value): ONE for value in range(-low, high + 1)}
        if faulty and not self.keep_gammas:
            at_fault = [x for key, typed in self.typed.items() if key in faulty for x in typed]
            names = " and ".join(dict.fromkeys(map(shown, at_fault or chain(*self.typed.values()))))
            raise UncancelledGammasError(
                f"the sum is outside the supported classes: the Gamma functions of {names} do not"
                " cancel, and it is of no class that allows this"
            )
        return multiplied({rest: ONE}, outcome)


def _reach(product: Product, form: Linear) -> int:
    """The greatest value of a form that stays within the limit on offsets."""
    values = range(-MAX_SUM_OFFSET, MAX_SUM_OFFSET)
    past = bisect_left(values, True, key=lambda x: not product.where(form - x).is_inhabited)
    return past - 1 - MAX_SUM_OFFSET


def _singular_factors(product: Product) -> Products | None:
    """Arguments have one sign by now. What is infinite lies at an n that is noted as singular."""
    for (kind, argument, _), _ in product.factors:
        may_be_singular = kind in _SPECIAL and argument.is_whole
        if may_be_singular and product.where(-argument - int(kind == "harmonic")).is_inhabited:
            return {}
    for factor, exponent in product.factors:
        kind, argument, detail = factor
        if kind in ("power", *_SPECIAL) and not argument.slopes:
            x = _at_constant(argument)
            if isinstance(detail, int):
                x = call(kind, x, num(detail))
            elif kind == "gamma":
                x = call(kind, x)
            elif not argument.small and not argument.constant:
                return {}
            return _replaced(product, factor, exponent, prefactor(x, exponent))
    return None


def _replaced(product: Product, factor: Factor, exponent: int, *parts: Products) -> Products:
    rest = replace(product, factors=product.factors - {(factor, exponent)})
    return multiplied({rest: ONE}, *parts)


def _whole_slopes(product: Product) -> Products | None:
    """For an argument such as k/2: k = 2 q + r, with a new index q."""
    for argument in _special_arguments(product):
        multiple, direction = argument.direction()
        if (period := int(multiple.q)) > 1:
            require_at_most("the denominator of a slope", period, MAX_SUM_OFFSET)
            wider, quotient = product.widened()
            images = (quotient * period + r for r in range(period))
            return {_along(direction, x, wider).on(direction - x): ONE for x in images}
    return None


def _by_signs(product: Product) -> Products | None:
    """Parallel arguments change sign at different places; between those they are constants."""
    for (kind, argument, _), _ in product.factors:
        if kind == "nest" and product.where(-argument - 1).is_inhabited:
            return {product.where(argument): ONE}
    cuts: dict[Linear, list[int]] = {}  # the first value of the direction past each change
    for argument in _special_arguments(product):
        multiple, direction = argument.direction()
        zero = -argument.constant / multiple
        cuts.setdefault(direction, []).append(
            int(zero.floor() + 1 if multiple > 0 else zero.ceil())
        )
    for direction, places in cuts.items():
        low, high = min(places), max(places)
        above, below = product.where(direction - high), product.where(-direction + (low - 1))
        if not product.where(direction - low).is_inhabited:
            continue
        if not product.where(-direction + (high - 1)).is_inhabited:
            continue
        require_at_most("the shift between two arguments", high - low, MAX_SUM_OFFSET)
        layers = (_layer(product, direction, value) for value in range(low, high))
        return dict.fromkeys((above, below, *layers), ONE)
    return None


def _by_zeros(product: Product) -> Products | None:
    """Where the centre of a denominator vanishes, single terms have a pole in the parameters."""
    for (kind, argument, _), exponent in product.factors:
        if kind == "power" and exponent < 0 and argument.small:
            centre = argument.centre * argument.denominator
            if product.on(centre).is_inhabited:
                multiple, direction = argument.direction()
                layer = _layer(product, direction, int(-argument.constant / multiple))
                return {product.where(centre - 1): ONE, product.where(-centre - 1): ONE, layer: ONE}
    return None


def _partial(order: int, lag: fmpq, bound: Linear) -> Products:
    return single(Factor("partial", bound, EMPTY.under(Letter(order, fraction(lag), UNIT))))


def _harmonics(product: Product) -> Products | None:
    """A harmonic number is that at an argument in (-1, 0], plus a nest."""
    for factor, exponent in product.factors:
        kind, argument, order = factor
        if kind != "harmonic" or not isinstance(order, int):
            continue
        lag = argument.constant.ceil() - argument.constant
        bound, total = argument + lag, Products()
        if lag or argument.small:
            start = to_expression(argument.small - lag)
            total = prefactor(call("harmonic", start, num(order)))
        sign: Scalar = fmpq(-((-1) ** order))
        if product.where(bound.centre).is_inhabited:
            add_all(total, _partial(order, lag, bound))
        elif lag:
            add_all(total, _partial(order, 1 - lag, -bound), sign)
        else:
            add_all(total, _partial(order, lag, -bound - 1), sign)
            add_all(total, prefactor(Pow(to_expression(-argument.small), num(-order))), sign)
        return _replaced(product, factor, exponent, *[total] * exponent)
    return None
