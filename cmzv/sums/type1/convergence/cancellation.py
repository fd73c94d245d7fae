"""Refuses a sum whose iterated limit does not exist.

Power counting settles most sums. Otherwise each infinite sum is looked at alone, innermost first
and at sample values of the indices around it, and what has no limit must cancel exactly. A single
sum with parameters shows that in its summand. Any other is done up to a cut-off.
"""

from collections.abc import Iterable, Iterator

from cmzv._errors import DivergentError, PoleError, UnsupportedError
from cmzv._notes import note
from cmzv.algebra.linear import Linear
from cmzv.algebra.syntax.expression import Add, Call, Expr, Mul, Num, Pow
from cmzv.algebra.values.combinations import add_all, as_scalar
from cmzv.algebra.values.value import Value
from cmzv.balls.zero_test import Verdict, decide_zero
from cmzv.notation.formats import to_expression
from cmzv.notation.writing.text import to_text
from cmzv.series import Expander
from cmzv.series.signs import require_negative
from cmzv.sums.summand.chambers import Chambers
from cmzv.sums.summand.products import Factor, Products, fixed
from cmzv.sums.summand.reader import ParameterInColourError
from cmzv.sums.summand.scope import Tail
from cmzv.sums.type1.closed_forms import Closed
from cmzv.sums.type1.convergence.power_counting import SlowTails, slow_tails, surely_converges
from cmzv.sums.type1.convergence.samples import samples
from cmzv.sums.type1.convergence.tails import Tails
from cmzv.sums.type1.expansion import expanded, leading_orders
from cmzv.sums.type1.step2_differences.induction import Induction


def _degree(expr: Expr, expander: Expander) -> int:
    """About the order to which a combination with this factor can vanish by accident."""
    if not expander.depends(expr):
        return 0
    match expr:
        case Add(terms):
            return max(_degree(term, expander) for term in terms)
        case Mul(factors):
            return sum(_degree(factor, expander) for factor in factors)
        case Pow(base, Num(exponent)) if exponent.q == 1:
            return _degree(base, expander) * abs(int(exponent))
        case Call(_, parts):
            return _degree(Add(parts), expander)
    return 1


def further_orders(products: Products, expander: Expander) -> int:
    """How far past their leading order the products must be followed.

    Of r different functions of the parameters, a combination can vanish to order r - 1.
    """

    def degree(factor: Factor) -> int:
        if isinstance(factor.detail, Expr):
            return _degree(factor.detail, expander)
        return _degree(to_expression(factor.argument.small), expander)

    kinds = {frozenset(pair for pair in p.factors if degree(pair[0])) for p in products}
    # The next order in a parameter brings logarithms, which must not spoil the convergence.
    if len(kinds) == 1:
        return int(any(factor.kind == "rising" for factor, _ in kinds.pop()))
    return (len(kinds) - 1) * max(degree(factor) for kind in kinds for factor, _ in kind) + 1


def _growing(products: Products, expander: Expander, induction: Induction) -> Iterator[Value]:
    """The coefficients of all that has no limit, in the sum up to a cut-off."""
    further = further_orders(products, expander)
    orders = tuple(order + further for order in leading_orders(products, expander))
    for _, shares in sorted(expanded(products, expander.at(orders)).shares.items()):
        closed: Closed = {}
        for coefficient, terms in shares:
            add_all(closed, induction.up_to_cutoff(terms), as_scalar(coefficient))
        yield from induction.asymptotics.without_limit(closed)


def _of_single_sum(
    products: Products, name: str, expander: Expander, induction: Induction
) -> SlowTails | None:
    """None unless it is a single sum with parameters."""
    if not expander.parameters or any(len(product.variables) > 1 for product in products):
        return None
    tails = Tails(expander, induction.asymptotics)
    try:
        terms = {key: x for key, x in tails.slow_terms(products).items() if expander.simplify(x)}
    except UnsupportedError:
        return None  # a factor has a series, but no closed form
    hopeless = (x for key, x in terms.items() if key.excess > 0 or not key.rate)
    require_cancelled(map(tails.generic, hopeless), name, expander)
    slow: SlowTails = {}
    for key, x in terms.items():
        if key.rate and decide_zero(tails.generic(x), expander.reduce) is not Verdict.ZERO:
            slow[key.rate] = max(slow.get(key.rate, 0), key.logs + 1)
    return slow


def _of_multiple_sum(
    products: Products, name: str, expander: Expander, induction: Induction, has_poles: bool
) -> SlowTails:
    """With `has_poles` of inner sums, the expansion term by term says nothing of this one."""
    each = [tails for product in products if (tails := slow_tails(product)) is not None]
    if len(each) < len(products):
        if has_poles:
            raise UnsupportedError(
                f"an inner sum has a pole in {expander.names}, and the terms of the sum over"
                f" {name} are divergent one by one"
            )
        require_cancelled(_growing(products, expander, induction), name, expander)
        return _cancelling(products, name, expander)
    if len(products) > 1 and not has_poles:
        verdicts = (
            decide_zero(x, expander.reduce) for x in _growing(products, expander, induction)
        )
        if all(verdict is Verdict.ZERO for verdict in verdicts):
            return _cancelling(products, name, expander)
    return joined_tails(each)


def _cancelling(products: Products, name: str, expander: Expander) -> SlowTails:
    """No tails, as far as `_growing` has looked."""
    if further := further_orders(products, expander):
        note(
            f"the answer assumes that the divergences in the sum over {name} cancel at every order"
            f" in {expander.names}, as they do at the first {further + 1}"
        )
    return {}


def joined_tails(parts: Iterable[SlowTails]) -> SlowTails:
    pairs = sorted((pair for part in parts for pair in part.items()), key=lambda pair: pair[1])
    return dict(pairs)


def require_cancelled(coefficients: Iterable[Value], name: str, expander: Expander) -> None:
    verdicts = set[Verdict]()
    for coefficient in coefficients:
        verdicts.add(decide_zero(coefficient, expander.reduce))
        if Verdict.NONZERO in verdicts:
            at_zero = f" at {expander.names} = 0" if expander.parameters else ""
            raise DivergentError(f"the sum over {name} is divergent{at_zero}")
    if Verdict.UNDECIDED in verdicts:
        raise UnsupportedError(
            f"the sum over {name} converges only if a constant is zero, and that can be neither"
            " proved nor disproved"
        )


def require_convergent(
    tails: list[Tail], first_external: int | None, expander: Expander, induction: Induction
) -> dict[Linear, SlowTails]:
    """The tails that bring poles, of each sum that converges for one sign of the parameters."""
    found: dict[Linear, SlowTails] = {}
    for tail in tails:
        for point in samples(tail, first_external):
            try:
                products = Chambers()(fixed(tail.products, point))
            except PoleError:
                continue  # a factor outside this sum is zero there, or the pole would be known
            doubtful = {p: x for p, x in products.items() if not surely_converges(p)}
            if any(factor.kind == "growth" for p in doubtful for factor, _ in p.factors):
                raise ParameterInColourError(
                    f"a colour holds {expander.names}, and at 0 the sum over {tail.name} is"
                    " divergent or does not converge geometrically"
                )
            if not doubtful:
                continue
            direction = next(iter(doubtful)).infinite[0]
            slow = _of_single_sum(doubtful, tail.name, expander, induction)
            if slow is None:
                has_poles = any(x in found for product in doubtful for x in product.infinite[1:])
                slow = _of_multiple_sum(doubtful, tail.name, expander, induction, has_poles)
            if slow:
                found[direction] = joined_tails([found.get(direction, {}), slow])
    for rate in sorted({rate for slow in found.values() for rate in slow}, key=to_text):
        require_negative(rate, expander)
    return found
