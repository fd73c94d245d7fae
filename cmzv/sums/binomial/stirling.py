"""A sufficient test of convergence for products with Gamma functions, from Stirling's formula.

Far out along a direction v, the logarithm of the product grows as the sum of e f(v) log f(v) over
its Gamma functions Gamma(f)**e, plus the logarithms of its colours. That must be negative.
"""

from collections.abc import Sequence
from itertools import combinations
from math import dist, log

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ZERO
from cmzv.sums.binomial.kernels import rational_colour
from cmzv.sums.summand.colours import UNIT, Colour
from cmzv.sums.summand.nests import Nest
from cmzv.sums.summand.products import EXTERNAL, Product
from cmzv.sums.summand.regions import Form, dot, tightened
from cmzv.sums.type1.convergence.power_counting import fastest, ray_rates, surely_converges
from cmzv.sums.type1.terms import primitive

_MARGIN = 1e-9  # far above the rounding of a few logarithms
_MOST_CELLS = 2_000

Weights = tuple[float, ...]  # a direction, as a combination of the edges of the range


class _Exponent:
    """The growth of the logarithm, as a function of the weights of the edges."""

    def __init__(self, gammas: Sequence[tuple[Form, int]], colours: Sequence[Colour]) -> None:
        """Each Gamma function comes with its slopes along the edges."""
        self.linear = [sum(base.size * e for base, e in colour.powers) for colour in colours]
        self.shares: dict[Form, int] = {}
        for slopes, exponent in gammas:
            multiple, form = primitive((0, *slopes))
            if form is not None:
                self.shares[form[1:]] = self.shares.get(form[1:], 0) + exponent * multiple
                self.linear = [
                    x + exponent * c * log(multiple)
                    for x, c in zip(self.linear, slopes, strict=True)
                ]

    def bound(self, point: Weights, centre: Weights) -> float:
        """A convex bound above, with the tangent at the centre for each concave term."""
        total = sum(x * w for x, w in zip(self.linear, point, strict=True))
        for slopes, share in self.shares.items():
            f, g = (sum(c * w for c, w in zip(slopes, x, strict=True)) for x in (point, centre))
            if share > 0:
                total += share * f * log(f or 1)
            elif share < 0:
                total += share * (f * log(g) + f - g) if g else float("inf")
        return total

    def is_negative(self, corners: list[Weights], level: list[Weights]) -> bool:
        """Everywhere but at the `level` corners, where it is known to vanish."""
        cells = [corners]
        for _ in range(_MOST_CELLS):
            if not cells:
                return True
            cell = cells.pop()
            middle = tuple(sum(own) / len(cell) for own in zip(*cell, strict=True))
            touched = [x for x in cell if x in level]
            centre = touched[0] if touched else middle
            if all(self.bound(x, centre) < -_MARGIN for x in cell if x not in touched[:1]):
                continue
            if len(cell) == 1 or self.bound(middle, middle) > -_MARGIN:
                return False
            ends = max(combinations(cell, 2), key=lambda pair: dist(*pair))
            half = tuple((a + b) / 2 for a, b in zip(*ends, strict=True))
            cells += ([half if x == end else x for x in cell] for end in ends)
        return False


def _falls_along(product: Product, ray: Form, rate: Colour, is_single: bool) -> bool:
    """Power counting along an edge with no exponential growth.

    Each layer parallel to the edge must fall faster than the one before, so the first decides.
    """
    degree, across = ZERO, dict[Form, int]()
    is_smooth = True
    for (kind, argument, detail), exponent in product.factors:
        slopes = product.form(argument)[2:]
        if kind == "growth" or (kind == "gamma" and EXTERNAL in dict(argument.slopes)):
            return False
        if isinstance(detail, Nest):
            is_smooth &= all(letter.colour is UNIT for letter in detail.letters)
        elif kind == "power" and dot(slopes, ray):
            degree += exponent
        elif kind == "gamma" and dot(slopes, ray):
            degree += exponent * (argument.constant - fmpq(1, 2))
        elif kind == "gamma":
            across[slopes] = across.get(slopes, 0) + exponent
    if not is_single:
        walls = [
            f
            for f in tightened(product.region) or ()
            if not f[1] and any(f[2:]) and not dot(f[2:], ray)
        ]
        if len(walls) != 1:
            return False
        least, normal = -walls[0][0], walls[0][2:]
        fall = sum(e * dot(slopes, normal) for slopes, e in across.items()) // dot(normal, normal)
        if fall < 1:
            return False
        degree -= fall * least
    return bool(degree < (0 if is_smooth and rate is not UNIT else -1))


def falls_fast_enough(product: Product) -> bool:
    """If so, the sum converges, and also with any logarithms as factors."""
    gammas = [(product.form(f.argument)[2:], e) for f, e in product.factors if f.kind == "gamma"]
    if not gammas or not product.infinite:
        return surely_converges(product)
    if (every := ray_rates(product)) is None:
        return False
    rays, colours = list(every), [fastest(own) for own in every.values()]
    slopes = [(tuple(dot(form, ray) for ray in rays), e) for form, e in gammas]
    if any(sum(e * own[i] for own, e in slopes) for i in range(len(rays))):
        return False  # a factorial is left
    corners = [tuple(float(other == ray) for other in rays) for ray in rays]
    level = []
    for i, (ray, rate) in enumerate(zip(rays, colours, strict=True)):
        for own, exponent in slopes:
            rate = rate * rational_colour(fmpq(own[i] or 1)) ** (own[i] * exponent)
        if not rate.growth:
            size = len(product.variables)
            if size > 2 or len(rays) < size or not _falls_along(product, ray, rate, size == 1):
                return False
            level.append(corners[i])
    return not rays or _Exponent(slopes, colours).is_negative(corners, level)
