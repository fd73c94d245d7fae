"""Gamma functions that cancel when the parameters vanish, as rational functions and nests."""

from flint import fmpq

from cmzv._limits import MAX_SUM_POWER, require_at_most
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import Name, Pow, call, num
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import to_expression
from cmzv.sums.type1.bases import Palette
from cmzv.sums.type1.colours import MINUS
from cmzv.sums.type1.summands import (
    Factor,
    Linear,
    Product,
    Products,
    coloured,
    multiplied,
    prefactor,
)

Gammas = list[tuple[Linear, int]]  # arguments and exponents


def _gamma(x: Value, exponent: int) -> Products:
    return prefactor(call("gamma", to_expression(x)), exponent)


def _reflected(argument: Linear, exponent: int) -> Products:
    """Gamma(x) Gamma(1 - x), which changes only its sign from one x to the next."""
    whole = Linear(argument.slopes, fmpq(argument.constant.floor()))
    x = argument.small + (argument.constant - whole.constant)
    return multiplied(
        coloured(MINUS, whole * exponent), _gamma(x, exponent), _gamma(1 - x, exponent)
    )


def _gauss(argument: Linear, exponent: int) -> tuple[Gammas, Products]:
    """The multiplication formula, down to arguments with primitive slopes."""
    degree = abs(int(argument.direction()[0]))
    require_at_most("the slope of a Gamma function that does not cancel", degree, MAX_SUM_POWER)
    offset = to_expression(argument.small + argument.constant - fmpq(1, 2))
    return [((argument + j) * fmpq(1, degree), exponent) for j in range(degree)], multiplied(
        coloured(Palette()(Value.of(degree)), Linear(argument.slopes) * exponent),
        prefactor(Pow(num(degree), offset), exponent),
        *(prefactor(Pow(x, num(1 - degree, 2)), exponent) for x in (num(2), Name("pi"))),
    )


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
    parts = [_reflected(x, e) for x, e, is_positive in signed if not is_positive]
    gammas = [(x, e) if is_positive else (-x + 1, -e) for x, e, is_positive in signed]
    for direction in _left_over(gammas):
        splits = [_gauss(x, e) for x, e in gammas if x.direction()[1] == direction]
        if not _left_over(pieces := [piece for own, _ in splits for piece in own]):
            gammas = pieces + [(x, e) for x, e in gammas if x.direction()[1] != direction]
            parts += (factor for _, factor in splits)
    return multiplied(*parts, *map(_ratio, _families(gammas).values())), _left_over(gammas)
