"""A sufficient test of convergence, on the faces of the cone in which a range goes to infinity."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import accumulate, chain, combinations
from math import comb, gcd
from operator import mul

from cmzv.algebra.values.value import Value
from cmzv.sums.summand.colours import UNIT, Colour
from cmzv.sums.summand.nests import Nest
from cmzv.sums.summand.products import Product
from cmzv.sums.summand.regions import Form, dot, kernel, negated, rank

# For each rate r of the tails N**r * log(N)**j of a sum up to N, a bound above on j + 1.
SlowTails = dict[Value, int]

_MOST_CORNERS = 20_000


@lru_cache(maxsize=1 << 12)
def extreme_rays(walls: tuple[Form, ...], size: int) -> tuple[Form, ...] | None:
    """Those of the cone where all walls are >= 0; None if it holds a line, or is too intricate."""
    if rank(walls) < size or comb(len(walls), size - 1) > _MOST_CORNERS:
        return None
    rays = set[Form]()
    for chosen in combinations(walls, size - 1):
        if len(lines := kernel(chosen or [(0,)])) == 1:
            line = tuple(c // gcd(*lines[0]) for c in lines[0])
            rays.update(x for x in (line, negated(line)) if all(dot(w, x) >= 0 for w in walls))
    return tuple(sorted(rays))


def _raised(colours: Iterable[Colour], ray: Form) -> Colour:
    result = UNIT
    for colour, steps in zip(colours, ray, strict=True):
        result = result * colour**steps
    return result


def prefix_rates(word: Nest) -> list[Colour]:
    """The rates at which the parts of a nest grow."""
    return list(accumulate((letter.colour.modulus for letter in word.letters), mul, initial=UNIT))


def fastest(rates: Iterable[Colour]) -> Colour:
    return reduce(lambda a, b: b if (b * a**-1).growth > 0 else a, rates)


def ray_rates(product: Product) -> dict[Form, list[Colour]] | None:
    """Along each edge of the range, the factors by which parts of the product grow in one step."""
    variables, colour_of = product.variables, dict(product.colours)
    walls = {wall for form in product.region if any(wall := form[2:])}
    rays = extreme_rays(tuple(sorted(walls)), len(variables))
    if rays is None:
        return None
    rates = {ray: [_raised((colour_of.get(v, UNIT) for v in variables), ray)] for ray in rays}
    for (_, argument, detail), exponent in product.factors:
        if isinstance(detail, Nest):
            for ray in rays:
                steps = exponent * dot(product.form(argument)[2:], ray)
                grown = (rate * x**steps for rate in rates[ray] for x in prefix_rates(detail))
                rates[ray] = list(dict.fromkeys(grown))
    return rates


def all_rates(products: Iterable[Product]) -> set[Colour]:
    """Those of the infinite sums; if a range is too intricate, its colours."""
    found: set[Colour] = set()
    for product in products:
        if product.infinite:
            rates = ray_rates(product)
            found.update(
                dict(product.colours).values() if rates is None else chain(*rates.values())
            )
    return found


def has_falling_powers(product: Product) -> bool:
    """If not, it diverges where its colours lie on the unit circle."""
    powers = (e for factor, e in product.factors if factor.kind == "power")
    return not product.infinite or sum(powers) < 0


def surely_converges(product: Product) -> bool:
    """If so, it converges in any order of summation, and also with any logarithms as factors.

    It does so absolutely, or after summing by parts along edges on which the colours oscillate.
    """
    return _marginal_faces(product) == []


def slow_tails(product: Product) -> SlowTails | None:
    """Those of its outermost sum, if it converges for negative rates on all marginal faces."""
    if (faces := _marginal_faces(product)) is None:
        return None
    counts: SlowTails = {}
    for face in faces:
        growing = [
            (factor, exponent)
            for factor, exponent in product.factors
            if any(dot(product.form(factor.argument)[2:], ray) for ray in face)
        ]
        rate = Value.sum(f.argument.small * e for f, e in growing if f.kind == "rising")
        if not rate:
            return None
        if any(dot(product.form(product.infinite[0])[2:], ray) for ray in face):
            nests = ((f.detail, e) for f, e in growing if isinstance(f.detail, Nest))
            logs = sum(e * sum(x.exponent == 1 for x in word.letters) for word, e in nests)
            counts[rate] = counts.get(rate, 0) + 1 + logs
    return counts


def _marginal_faces(product: Product) -> list[frozenset[Form]] | None:
    """Those on which it diverges as a logarithm, by their rays; None if it may be worse."""
    if not product.infinite:
        return []
    if (every := ray_rates(product)) is None:
        return None
    rates = {ray: fastest(own) for ray, own in every.items()}
    if any(rate.growth > 0 for rate in rates.values()):
        return None
    level = frozenset(ray for ray in rates if not rates[ray].growth)
    powers, is_smooth = [], True
    for (kind, argument, detail), exponent in product.factors:
        slopes = product.form(argument)[2:]
        if kind == "power":
            powers.append((slopes, exponent))
        elif kind == "growth" and any(dot(slopes, ray) for ray in level):
            return None
        elif isinstance(detail, Nest):
            is_smooth &= all(letter.colour is UNIT for letter in detail.letters)
    faces = {level}
    for slopes, exponent in powers:
        if exponent < 0:
            values = [dot(slopes, ray) for ray in rates]
            if min(values, default=0) < 0 < max(values, default=0):
                return None
            faces |= {frozenset(ray for ray in face if not dot(slopes, ray)) for face in faces}
    marginal = []
    for face in sorted(filter(None, faces), key=sorted):
        degree = rank(tuple(face))
        degree += sum(e for slopes, e in powers if any(dot(slopes, ray) for ray in face))
        if len(face) == 1 and is_smooth and rates[min(face)] is not UNIT:
            degree -= 1
        if degree > 0:
            return None
        marginal += [face] * (degree == 0)
    return marginal
