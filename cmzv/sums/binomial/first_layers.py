"""With 1/binomial(k+m,k), the series in k converges a power faster at each further m.

So the first few layers alone can bring a pole, or be divergent.
"""

from itertools import count

from cmzv._errors import DivergentError
from cmzv._notes import held
from cmzv.algebra.assumptions import assume
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Items,
    Name,
    call,
    num,
    plus,
    shifted,
)
from cmzv.series import Expander
from cmzv.sums.binomial.convergence import Slow, require_convergent_with_gammas
from cmzv.sums.binomial.elimination import Elimination
from cmzv.sums.summand.limits import at_index, infinite_sign, limits_of
from cmzv.sums.summand.reader import Reader

_LAYERS_APART = 2
_MOST_DIVERGENT = 12  # values of the external index, before the first at which a sum converges


def first_layers_apart(node: Call) -> tuple[Call, Call] | None:
    """Of a double series: the single one of its first inner terms, and the rest."""
    body, *limits = node.arguments
    if len(limits) != 2:
        return None
    outer, inner = limits_of(node)
    if any(infinite_sign(x.upper) != 1 or infinite_sign(x.lower) for x in (outer, inner)):
        return None
    *starts, later = (shifted(inner.lower, k) for k in range(_LAYERS_APART + 1))
    layers = plus(*(at_index(body, inner.name, start) for start in starts))
    rest = Items((Name(inner.name), later, inner.upper))
    return call("Sum", layers, limits[1]), call("Sum", body, rest, limits[1])


def poles_and_divergences(
    node: Call, reader: Reader, singular: set[int], elimination: Elimination
) -> tuple[Slow, set[int]]:
    """The tails that bring poles, and the first few n if the sum is divergent at just those."""
    name, expander = reader.external, reader.expander

    def tails_from(first: int) -> Slow:
        firsts = sorted({first, max(first, max(singular, default=0) + 1)}) if name else [None]
        with held():
            return require_convergent_with_gammas(reader.tails, firsts, expander, elimination)

    for n in count(1):
        try:
            slow = tails_from(n)
            break
        except DivergentError:
            if not name or n > _MOST_DIVERGENT:
                raise
            if n == 1:
                tails_from(_MOST_DIVERGENT + 1)
            if n not in singular and not _is_divergent(at_index(node, name, num(n)), expander):
                raise
    if divergent := set(range(1, n)) - singular:
        assert name
        assume(name, f"at least {n}, since a sum is divergent at {name} = {max(divergent)}")
    return slow, divergent


def _is_divergent(total: Expr, expander: Expander) -> bool:
    try:
        with held():
            expander.expand(total)
    except DivergentError:
        return True
    return False
