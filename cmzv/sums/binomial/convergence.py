"""Refuses a sum with Gamma functions whose iterated limit does not exist.

As in Algorithm I, each infinite sum is done up to a cut-off, and what has no limit must cancel.
"""

from collections.abc import Collection, Iterator
from itertools import chain, product
from math import ceil

from cmzv._errors import DivergentError, PoleError
from cmzv.algebra.linear import Linear
from cmzv.algebra.values.combinations import add_all, as_scalar
from cmzv.algebra.values.value import Value
from cmzv.series import Expander
from cmzv.sums.binomial.elimination import Elimination
from cmzv.sums.binomial.expansion import coefficients
from cmzv.sums.binomial.kernels import Kernel, OutsideError, growth_exponent
from cmzv.sums.binomial.stirling import falls_fast_enough
from cmzv.sums.summand.chambers import Chambers, UncancelledGammasError
from cmzv.sums.summand.colours import UNIT
from cmzv.sums.summand.nests import EMPTY
from cmzv.sums.summand.products import EXTERNAL, Products, fixed
from cmzv.sums.summand.scope import Tail
from cmzv.sums.type1.closed_forms import Closed, times
from cmzv.sums.type1.convergence.cancellation import (
    further_orders,
    joined_tails,
    require_cancelled,
    require_convergent,
)
from cmzv.sums.type1.convergence.power_counting import SlowTails
from cmzv.sums.type1.convergence.samples import corners, samples
from cmzv.sums.type1.expansion import leading_orders
from cmzv.sums.type1.poles import open_scales
from cmzv.sums.type1.step3_nested_sums.asymptotics import Asymptotics

Slow = dict[Linear, SlowTails]  # by what runs to infinity

_FARTHEST = 60  # past it an inner sum that grows is refused by its masters, with a vaguer reason


def _too_slow(kernel: Kernel, closed: Closed, asymptotics: Asymptotics) -> Iterator[Value]:
    """The coefficients of the terms of a single series that have no finite sum."""
    exponent = growth_exponent(kernel)
    lift = max(ceil(exponent), 0) + 2
    lifted = times(closed, {(UNIT, (lift, 0, 1), EMPTY): 1})
    yield from asymptotics.exponential_part(closed)
    for (colour, power, _), amount in asymptotics.power_part(lifted).items():
        if power - lift + exponent >= (-1 if colour is UNIT else 0):
            yield Value.of(amount)


def _growing(
    products: Products, expander: Expander, elimination: Elimination, slow: Slow
) -> Iterator[Value]:
    further, induction = further_orders(products, expander), elimination.induction
    orders = tuple(order + further for order in leading_orders(products, expander))
    works, _ = coefficients(products, expander.at(orders), elimination, open_scales(slow))
    for work in works.values():
        coefficient, partial_sum, series = work(), Closed(), dict[Kernel, Closed]()
        for factor, terms in coefficient.shares.get((), ()):
            infinite = {term: amount for term, amount in terms.items() if term.scales}
            add_all(partial_sum, induction.up_to_cutoff(infinite), as_scalar(factor))
        for (kernel, _), closed in coefficient.series.items():
            add_all(series.setdefault(kernel, {}), closed)
        parts = [
            induction.asymptotics.without_limit(partial_sum),
            *(list(_too_slow(*pair, induction.asymptotics)) for pair in series.items()),
        ]
        if sum(any(map(expander.simplify, part)) for part in parts) > 1:
            raise OutsideError(
                "parts of it with different Gamma functions are divergent one by one"
            )
        for part in parts:
            yield from part


def _far_out(tail: Tail, first_external: int | None) -> list[dict[int, int]]:
    """Where the outer indices are so large that their Gamma functions outweigh the rest."""
    sizes = (
        sum(abs(e) * (1 + abs(f.argument.constant)) for f, e in p.factors) for p in tail.products
    )
    reach = int(max(sizes, default=0))
    point = {} if first_external is None else {EXTERNAL: first_external + reach}
    for variable, lower, upper in tail.around:
        if lower is None or upper is not None:
            return []
        point[variable] = int(lower.at(point).constant) + reach
    return [point] if point and reach <= _FARTHEST else []


def _require_at(
    products: Products, name: str, expander: Expander, elimination: Elimination, slow: Slow
) -> None:
    doubtful = {p: x for p, x in products.items() if not falls_fast_enough(p)}
    if any(factor.kind == "growth" for p in doubtful for factor, _ in p.factors):
        raise OutsideError("a colour holds a parameter, and it is not seen to converge at 0")
    if not doubtful:
        return
    try:
        require_cancelled(_growing(doubtful, expander, elimination, slow), name, expander)
    except DivergentError:
        if any(direction in slow for p in doubtful for direction in p.infinite):
            raise OutsideError(
                f"an inner sum has a pole, and the terms of the sum over {name} are divergent one"
                " by one"
            ) from None
        raise


def require_convergent_with_gammas(
    tails: list[Tail], firsts: Collection[int | None], expander: Expander, elimination: Elimination
) -> Slow:
    """Gives the tails that bring poles. The external index is sampled from each of `firsts` on."""
    slow: Slow = {}
    for tail, first_external in product(tails, firsts):
        try:
            found = [require_convergent([tail], first_external, expander, elimination.induction)]
            for point in (*corners(tail, first_external), *_far_out(tail, first_external)):
                there = Tail(tail.name, (), fixed(tail.products, point))
                found.append(require_convergent([there], None, expander, elimination.induction))
        except UncancelledGammasError:
            for point in chain(samples(tail, first_external), corners(tail, first_external)):
                try:
                    products = Chambers(keep_gammas=True)(fixed(tail.products, point))
                except PoleError:
                    continue  # a factor outside this sum is zero there, or the pole would be known
                _require_at(products, tail.name, expander, elimination, slow)
            continue
        for direction, own in chain.from_iterable(part.items() for part in found):
            slow[direction] = joined_tails([slow.get(direction, {}), own])
    return slow
