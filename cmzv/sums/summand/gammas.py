"""Gamma functions that cancel when the parameters vanish, as rational functions and nests."""

from flint import fmpq

from cmzv._limits import MAX_SUM_POWER, require_at_most
from cmzv.algebra.functions.gamma_functions import gamma
from cmzv.algebra.functions.powers import HALF, merge_powers, power
from cmzv.algebra.linear import Linear
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import Pow, call, num
from cmzv.algebra.values.atoms import PI
from cmzv.algebra.values.combinations import as_scalar
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import to_expression
from cmzv.sums.summand.colours import MINUS
from cmzv.sums.summand.palette import Palette
from cmzv.sums.summand.products import (
    Factor,
    Product,
    Products,
    coloured,
    constant,
    multiplied,
    prefactor,
)

Gammas = list[tuple[Linear, int]]  # arguments and exponents


def _gamma(x: Value, exponent: int) -> Products:
    if symbols_in(x):
        return prefactor(call("gamma", to_expression(x)), exponent)
    return constant(as_scalar(merge_powers(power(gamma(x), Value.of(exponent)))))


def reflected(argument: Linear, exponent: int) -> tuple[Gammas, Products]:
    """Gamma(m + x) = (-1)**m Gamma(x) Gamma(1 - x) / Gamma(1 - m - x), for an integer m."""
    whole = Linear(argument.slopes, fmpq(argument.constant.floor()))
    x = argument.small + (argument.constant - whole.constant)
    return [(-argument + 1, -exponent)], multiplied(
        coloured(MINUS, whole * exponent), _gamma(x, exponent), _gamma(1 - x, exponent)
    )


def gauss(argument: Linear, exponent: int) -> tuple[Gammas, Products]:
    """Gamma(d x) = (2 pi)**((1 - d) / 2) d**(d x - 1/2) times Gamma(x + j / d) over 0 <= j < d.

    The slopes of x have no common factor.
    """
    degree = abs(int(argument.direction()[0]))
    require_at_most("the slope of a Gamma function that does not cancel", degree, MAX_SUM_POWER)
    scale = power(Value.of(degree), Value.of((argument.constant - HALF) * exponent))
    scale *= power(Value.of(PI) * 2, Value.of(fmpq(1 - degree, 2) * exponent))
    parts = [coloured(Palette()(Value.of(degree)), Linear(argument.slopes) * exponent)]
    if argument.small and degree > 1:
        parts.append(prefactor(Pow(num(degree), to_expression(argument.small)), exponent))
    pieces = [((argument + j) * fmpq(1, degree), exponent) for j in range(degree)]
    return pieces, multiplied(constant(as_scalar(merge_powers(scale))), *parts)


def _families(gammas: Gammas) -> dict[Linear, Gammas]:
    """Grouped by their arguments up to integers."""
    families: dict[Linear, Gammas] = {}
    for argument, exponent in gammas:
        key = argument.centre - int(argument.constant.ceil())
        families.setdefault(key, []).append((argument, exponent))
    return families


def _left_over(gammas: Gammas) -> list[Linear]:
    """The directions in which the Gamma functions do not cancel."""
    families = _families(gammas).items()
    directions = {key.direction()[1] for key, members in families if sum(e for _, e in members)}
    return sorted(directions, key=lambda direction: direction.slopes)


def _ratio(members: Gammas) -> Products:
    """One family, with every member moved down to the least argument."""
    least = min(argument.constant for argument, _ in members)
    lag = least.ceil() - least
    factors, parts = list[tuple[Factor, int]](), list[Products]()
    for argument, exponent in members:
        steps = int(argument.constant - least)
        require_at_most("the shift between two Gamma functions", steps, MAX_SUM_POWER)
        factors += [(Factor("power", argument - j), exponent) for j in range(1, steps + 1)]
        if argument.small:
            factors.append((Factor("rising", argument + (lag - 1 - steps), lag), exponent))
        if argument.small or lag:
            parts.append(_gamma(argument.small + (1 - lag), exponent))
    if surplus := sum(exponent for _, exponent in members):
        factors.append((Factor("gamma", Linear(members[0][0].slopes, least)), surplus))
        if lag:
            parts.append(_gamma(Value.of(1 - lag), -surplus))
    return multiplied({Product().with_factors(factors): ONE}, *parts)


def cancelled(signed: list[tuple[Linear, int, bool]]) -> tuple[Products, list[Linear]]:
    """The product of these Gamma functions, and the directions in which some are left in it.

    Each comes with its exponent, and with whether its argument is positive throughout.
    """
    mirrored = [reflected(x, e) for x, e, is_positive in signed if not is_positive]
    gammas = [(x, e) for x, e, is_positive in signed if is_positive]
    gammas += (piece for pieces, _ in mirrored for piece in pieces)
    parts = [factor for _, factor in mirrored]
    for direction in _left_over(gammas):
        splits = [gauss(x, e) for x, e in gammas if x.direction()[1] == direction]
        if not _left_over(pieces := [piece for own, _ in splits for piece in own]):
            gammas = pieces + [(x, e) for x, e in gammas if x.direction()[1] != direction]
            parts += (factor for _, factor in splits)
    return multiplied(*parts, *map(_ratio, _families(gammas).values())), _left_over(gammas)
