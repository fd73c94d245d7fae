"""Values of the outer indices at which an inner infinite sum is looked at."""

import itertools
from collections.abc import Iterable, Iterator
from random import Random

from cmzv.sums.summand.products import EXTERNAL, Products
from cmzv.sums.summand.scope import Tail

_LEAST_SAMPLES = 4
_ATTEMPTS = 40  # at a point, for each one wanted


def _freedom(products: Products, inner: set[int]) -> int:
    """About how many values of an outer index it takes to see a coefficient that is not zero."""
    degree, colours, below = 0, set(), set()
    for product in products:
        own = 0
        for factor, exponent in product.factors:
            if any(variable not in inner for variable, _ in factor.argument.slopes):
                own += exponent if exponent > 0 else 0
                if exponent < 0 and inner.isdisjoint(dict(factor.argument.slopes)):
                    below.add((factor, exponent))
        degree = max(degree, own)
        colours.add(frozenset(pair for pair in product.colours if pair[0] not in inner))
    return (degree + 1 + (len(products) > 1) * sum(-e for _, e in below)) * len(colours)


def _wanted(tail: Tail) -> int:
    inner = {variable for own in tail.products for variable in own.variables}
    return _LEAST_SAMPLES + _freedom(tail.products, inner)


def _offsets(tail: Tail) -> int:
    """A range may be empty or reversed at first, so the points must reach past its constants."""
    return sum(abs(int(x.constant)) for r in tail.around for x in (r.lower, r.upper) if x)


def _point(
    tail: Tail, external: int | None, ends: Iterable[bool], steps: int
) -> dict[int, int] | None:
    """So many steps inside the lower or the upper end of each range; None if one is empty."""
    point = {} if external is None else {EXTERNAL: external}
    for (variable, *bounds), is_upper in zip(tail.around, ends, strict=True):
        low, high = (int(x.at(point).constant) if x else None for x in bounds)
        if low is None or high is None:
            point[variable] = (high or 0) - steps if low is None else low + steps
            continue
        if not (values := range(low, high + 1) or range(high + 1, low)):
            return None
        point[variable] = values[(~steps if is_upper else steps) % len(values)]
    return point


def corners(tail: Tail, first_external: int | None) -> list[dict[int, int]]:
    """Points at and near the ends of finite ranges, where a linear form is least."""
    ends = [(False, True) if r.lower and r.upper else (False,) for r in tail.around]
    if (False, True) not in ends:
        return []
    wanted = _wanted(tail)
    reach = wanted + _offsets(tail)
    walks = [*((far, 0) for far in range(reach)), *((reach, k) for k in range(wanted))]
    points = (
        _point(tail, None if first_external is None else first_external + far, own, steps)
        for (far, steps), own in itertools.product(walks, itertools.product(*ends))
    )
    return list({tuple(x.items()): x for x in points if x}.values())


def samples(tail: Tail, first_external: int | None) -> Iterator[dict[int, int]]:
    """Points of the ranges around a sum: the first ones along a diagonal, and random ones."""
    wanted, rng, seen = _wanted(tail), Random(0), list[dict[int, int]]()
    for attempt in range(_ATTEMPTS * wanted):
        is_diagonal = attempt < wanted
        reach = attempt if is_diagonal else wanted + _offsets(tail) * (attempt > 4 * wanted)

        def steps(reach: int = reach, is_diagonal: bool = is_diagonal) -> int:
            return reach if is_diagonal else rng.randint(0, reach)

        point = {} if first_external is None else {EXTERNAL: first_external + steps()}
        for variable, lower, upper in tail.around:
            low, high = (int(x.at(point).constant) if x else None for x in (lower, upper))
            if low is not None and high is not None:
                if high == low - 1:
                    break
                low, high = (low, high) if low <= high else (high + 1, low - 1)
                point[variable] = low + (steps() // 2 if is_diagonal else steps()) % (
                    high - low + 1
                )
            elif low is not None or high is not None:
                point[variable] = low + steps() if low is not None else (high or 0) - steps()
            else:
                point[variable] = steps() * (-1) ** attempt
        else:
            if point not in seen:
                seen.append(point)
                yield point
        if len(seen) >= wanted * (1 + (len(point) > 1)):
            return
