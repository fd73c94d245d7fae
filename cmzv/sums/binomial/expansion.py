"""Expands products in the parameters, and sums out the indices that their Gamma functions hold."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from cmzv.algebra.linear import Linear
from cmzv.algebra.syntax.expression import call, num
from cmzv.algebra.values.combinations import add_all, as_scalar
from cmzv.series import Expander, Exponents, laurent
from cmzv.sums.binomial.elimination import Elimination, Remainder
from cmzv.sums.binomial.kernels import Kernel, Pochhammer, kernel_of
from cmzv.sums.summand.products import Products, multiplied, prefactor
from cmzv.sums.type1.closed_forms import Closed
from cmzv.sums.type1.expansion import Share, expanded


@dataclass
class Coefficient:
    """That of one order: a `Remainder`, with the factors that are free of the indices."""

    shares: dict[Kernel, list[Share]] = field(default_factory=dict)
    series: dict[tuple[Kernel, int], Closed] = field(default_factory=dict)


def _by_kernel(products: Products) -> dict[Kernel, Products]:
    """Gamma(c + f) is Gamma(c) rf(c, f)."""
    groups: dict[Kernel, Products] = {}
    for product, amount in products.items():
        symbols, constants = [], []
        for (kind, argument, _), exponent in product.factors:
            if kind == "gamma":
                start = argument.constant - argument.constant.ceil() + 1
                length = product.form(argument - start, len(product.infinite))
                symbols.append((Pochhammer(length, Fraction(int(start.p), int(start.q))), exponent))
                constants += [prefactor(call("gamma", num(start)), exponent)] * (start != 1)
        rest = product.with_factors(pair for pair in product.factors if pair[0].kind != "gamma")
        add_all(groups.setdefault(kernel_of(symbols), {}), multiplied({rest: amount}, *constants))
    return groups


def coefficients(
    products: Products, expander: Expander, elimination: Elimination, scales: Mapping[Linear, int]
) -> tuple[dict[Exponents, Callable[[], Coefficient]], Exponents]:
    """For each order a function that does the work, and a bound below on the orders."""
    orders: dict[Exponents, list[tuple[Kernel, Share]]] = {}
    low = (laurent.EXACT,) * len(expander.orders)
    for kernel, group in _by_kernel(products).items():
        shares, own = expanded(group, expander, scales)
        low = laurent.least(low, own)
        for exponents, parts in shares.items():
            orders.setdefault(exponents, []).extend((kernel, share) for share in parts)
    known: dict[int, Remainder] = {}  # the same terms come with many coefficients

    def work(exponents: Exponents) -> Coefficient:
        total = Coefficient()
        for kernel, (factor, terms) in orders[exponents]:
            if id(terms) not in known:
                known[id(terms)] = elimination(kernel, terms)
            for left, own in known[id(terms)].terms.items():
                total.shares.setdefault(left, []).append(Share(factor, own))
            for key, closed in known[id(terms)].series.items():
                add_all(total.series.setdefault(key, {}), closed, as_scalar(factor))
        return total

    return {e: partial(work, e) for e in sorted(orders)}, low
