"""The changes of variable that make an exponential or a sine algebraic."""

from collections.abc import Iterator
from dataclasses import replace

from cmzv._errors import LimitError
from cmzv._limits import MAX_QUARTER_TURNS, require_at_most
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.trigonometry import HALF_PI
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.atoms import Log
from cmzv.algebra.values.signs import enclosure
from cmzv.algebra.values.value import Value
from cmzv.integrals.changes.atoms import arctangent
from cmzv.integrals.changes.factors import is_real
from cmzv.integrals.changes.moves import Change, Move, Site, Split
from cmzv.integrals.changes.obstacles import (
    Outside,
)
from cmzv.integrals.changes.root_changes import deflations, moebius
from cmzv.integrals.changes.symbols import ExponentOfSymbol
from cmzv.integrals.reading import Limit
from cmzv.iterated.periods import Integrand


def for_exponent(site: Site, exponent: Integrand, parts: list[int]) -> Iterator[Move]:
    v, read = site.variable, site.read
    slopes = {key: c.at(v, site.x + 1) - c for key, c in exponent.items()}
    if any(c.depends_on(v) for c in slopes.values()):
        yield from _for_curved(site, read.algebra.rational(exponent))
        return
    is_circular = not all(map(is_real, slopes.values()))
    rate = read.scope.value(slopes) * (-I if is_circular else 1)
    try:
        rate *= read.sign(rate)
    except Outside:
        raise Outside("the argument of an exponential must be real or imaginary") from None
    if not is_circular:
        yield from (_exponential(site, rate * 2 / count) for count in parts)
        return
    if not all(isinstance(x, Value) for x in site.limits):
        raise Outside("a sine or cosine needs a finite range")
    for count in parts:
        move = _tangent(site, rate / count)
        yield replace(move, parts=count) if isinstance(move, Split) else move


def _for_curved(site: Site, exponent: RationalFunction) -> Iterator[Change]:
    """An exponent such as x**2 or 1/x becomes the variable."""
    v = site.variable
    if any(p.degrees()[v] > 1 for p in (exponent.above, exponent.below)):
        yield from deflations(site, exponent, exponent.leading(v)[0])
        return
    below = exponent.field.fraction(exponent.below)
    yield moebius(site, below.field.one, below * site.sign(below), 1)


def _exponential(site: Site, rate: Value) -> Change:
    """t = exp(-rate x). A root of it is taken later, if one is needed."""

    def preimage(x: Limit) -> Limit:
        if isinstance(x, Value):
            return functions.exp(-rate * x)
        return Value.of(0) if x > 0 else 1

    scale, inverse = reciprocal(rate), site.t**-1
    return Change(
        scale * Log(inverse),
        -scale * inverse,
        preimage,
        False,
        exponent=lambda x: ExponentOfSymbol(-rate * x, False),
    )


def _tangent(site: Site, rate: Value) -> Move:
    """t = tan(rate x - centre), about a multiple of pi/2."""
    sign, scale = site.read.sign, reciprocal(rate)
    low, high = (x * rate for x in site.limits if isinstance(x, Value))
    if sign(high - low) < 0:
        low, high = high, low
    if sign(high - low - HALF_PI * MAX_QUARTER_TURNS) > 0:
        raise LimitError(
            f"the range is past the limit of {MAX_QUARTER_TURNS // 4} turns of an angle"
        )
    centre = HALF_PI * _quarter_turns(site, low)
    if sign(high - centre - HALF_PI) > 0:
        centre += HALF_PI
        if sign(high - centre - HALF_PI) > 0:
            return Split((centre + HALF_PI) * scale)

    def preimage(x: Limit) -> Limit:
        angle = rate * x - centre
        for side in (1, -1):
            if not sign(angle - HALF_PI * side):
                return side
        return functions.sin(angle) * reciprocal(functions.cos(angle))

    image = (centre + arctangent(site.t)) * scale
    return Change(
        image,
        scale * reciprocal(site.t**2 + 1),
        preimage,
        True,
        exponent=lambda x: ExponentOfSymbol(rate * x * (2 * I), True),
    )


def _quarter_turns(site: Site, angle: Value) -> int:
    """The floor of angle / (pi/2)."""
    ball = enclosure(angle * reciprocal(HALF_PI)).real
    guess = count = int(ball.mid().floor().fmpq()) if ball.is_finite() else 0
    while step := _side_of_quarter(site, angle, count):
        count += step
        require_at_most("the number of quarter turns", abs(count - guess), MAX_QUARTER_TURNS)
    return count


def _side_of_quarter(site: Site, angle: Value, count: int) -> int:
    if site.read.sign(angle - HALF_PI * count) < 0:
        return -1
    return int(site.read.sign(angle - HALF_PI * (count + 1)) >= 0)
