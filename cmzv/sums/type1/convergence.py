"""Refuses a sum whose iterated limit does not exist.

Power counting settles most sums. Otherwise each infinite sum is done up to a cut-off, innermost
first and at sample values of the indices around it, and what has no limit must cancel exactly.
"""

from collections.abc import Iterator
from random import Random

from cmzv._errors import DivergentError, PoleError
from cmzv.algebra.values.value import Value
from cmzv.series import Expander
from cmzv.sums.type1.chambers import Chambers
from cmzv.sums.type1.closed_forms import Closed
from cmzv.sums.type1.colours import add_all, as_scalar
from cmzv.sums.type1.expansion import expanded, leading_orders
from cmzv.sums.type1.induction import Induction
from cmzv.sums.type1.power_counting import surely_converges
from cmzv.sums.type1.reading import Tail
from cmzv.sums.type1.summands import EXTERNAL, Products, fixed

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


def _samples(tail: Tail, first_external: int | None) -> Iterator[dict[int, int]]:
    """Points of the ranges around a sum: the first ones along a diagonal, and random ones."""
    inner = {variable for product in tail.products for variable in product.variables}
    wanted = _LEAST_SAMPLES + _freedom(tail.products, inner)
    rng, seen = Random(0), list[dict[int, int]]()
    # A range may be empty or reversed at first, so the points must reach past its constants.
    offsets = [abs(int(x.constant)) for r in tail.around for x in (r.lower, r.upper) if x]
    for attempt in range(_ATTEMPTS * wanted):
        is_diagonal = attempt < wanted
        reach = attempt if is_diagonal else wanted + sum(offsets) * (attempt > 4 * wanted)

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


def _diverges(products: Products, expander: Expander, induction: Induction) -> bool:
    # The next order in a parameter brings logarithms, which must not spoil the convergence.
    has_logs = any(f.kind == "rising" for product in products for f, _ in product.factors)
    orders = tuple(order + has_logs for order in leading_orders(products, expander))
    for shares in expanded(products, expander.at(orders)).shares.values():
        closed: Closed = {}
        for coefficient, terms in shares:
            add_all(closed, induction.up_to_cutoff(terms), as_scalar(coefficient))
        # A growing exponential may stand beside a high inverse power.
        depth = 2 + max((word.weight - power[0] for _, power, word in closed), default=0)
        growing = induction.asymptotics.divergent_part(closed, depth)
        if any(expander.simplify(Value.of(amount)) for amount in growing.values()):
            return True
    return False


def require_convergent(
    tails: list[Tail], first_external: int | None, expander: Expander, induction: Induction
) -> None:
    for tail in tails:
        for point in _samples(tail, first_external):
            try:
                products = Chambers(has_external=False)(fixed(tail.products, point))
            except PoleError:
                continue  # a factor outside this sum is zero there, or the pole would be known
            doubtful = {p: x for p, x in products.items() if not surely_converges(p)}
            if doubtful and _diverges(doubtful, expander, induction):
                at_zero = f" at {expander.names} = 0" if expander.parameters else ""
                raise DivergentError(f"the sum over {tail.name} is divergent{at_zero}")
