"""coeff(f, (eps, 2), (delta, 1)): the innermost parameter comes first, and is the smallest."""

from dataclasses import replace
from functools import partial

from cmzv._errors import ParseError, UnsupportedError
from cmzv._limits import MAX_MULTIPLICITY, MAX_SERIES_ORDER, require_at_most
from cmzv.algebra.laurent import EXACT, Series
from cmzv.algebra.syntax.expression import (
    CONSTANT_NAMES,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Pow,
    num,
    substitute,
)
from cmzv.series.expander import Expander, MixedPoleError

_SEPARATIONS = 11  # substitutions tried before a mixed pole is refused


def _requests(node: Call, expander: Expander) -> dict[str, int]:
    usage = "coeff takes an expression and pairs of a symbol and an order: coeff(f, (eps, 2))"
    if len(node.arguments) < 2:
        raise ParseError(usage)
    requests: dict[str, int] = {}
    for request in node.arguments[1:]:
        match request:
            case Items((Name(name), order)) if name not in CONSTANT_NAMES:
                whole = expander.integer(order)
                if whole is None:
                    raise UnsupportedError(f"the order in {name} of a coeff must be an integer")
                if name in requests:
                    raise ParseError(f"coeff names {name} twice")
                require_at_most("the order of a coefficient", abs(whole), MAX_SERIES_ORDER)
                requests[name] = whole
            case _:
                raise ParseError(usage)
    require_at_most("the number of parameters", len(requests), MAX_MULTIPLICITY)
    return requests


def coefficient(node: Call, expander: Expander) -> Series:
    """The coefficient, as a series in the parameters of `expander`, of which there may be none."""
    requests = _requests(node, expander)
    # An outer parameter of the same name is hidden here, so it takes a name that nothing uses.
    outer = tuple(p + "'" if p in requests else p for p in expander.parameters)
    chosen, count = tuple(requests.values()), len(requests)
    inner = expander.with_parameters((*requests, *outer), (*chosen, *expander.orders))
    inner = replace(inner, negative=inner.negative.difference(requests))
    series = inner.with_some_signs(requests, partial(_separated, node.arguments[0], requests))
    if series.is_zero or any(order < low for order, low in zip(chosen, series.low, strict=False)):
        return Series.of({}, expander.origin, (EXACT,) * len(outer))
    terms = {e[count:]: value for e, value in series.terms.items() if e[:count] == chosen}
    return Series.of(terms, series.low[count:], series.orders[count:])


def _separated(body: Expr, requests: dict[str, int], expander: Expander) -> Series:
    """With eps -> eps |delta|, the denominator eps + delta is delta times a unit."""
    for _ in range(_SEPARATIONS):
        try:
            return expander.expand(body)
        except MixedPoleError as mixed:
            if mixed.smaller not in requests:
                raise
            size = Mul((Name(mixed.larger), num(-1 if mixed.larger in expander.negative else 1)))
            scaled = substitute(body, {mixed.smaller: Mul((Name(mixed.smaller), size))})
            body = Mul((scaled, Pow(size, num(-requests[mixed.smaller]))))
    return expander.expand(body)
