"""Sums with numerical bounds: term by term if short, and through a closed form if long."""

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_FINITE_TERMS, require_at_most
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    call,
    free_names,
    num,
    substitute,
)
from cmzv.algebra.values.combinations import Scalar
from cmzv.series import Expander, Series
from cmzv.sums.summand.limits import Limit, infinite_sign, limits_of, without_hurwitz
from cmzv.sums.summand.regions import Form, empty_from, is_inhabited
from cmzv.sums.type1.closed_forms import value_at
from cmzv.sums.type1.step2_differences.induction import Induction, danger_zones
from cmzv.sums.type1.terms import Terms, add_term

SHORT = 1_000  # terms, which cost less than a closed form
_STRETCH = 200  # terms that are added in one go
_LARGE = 60  # a constant from this size on is replaced by an external index
_NEAR = 12  # to a multiple of that constant


def _ends(limit: Limit, values: dict[str, Expr], evaluate: Evaluator) -> tuple[int, int] | None:
    bounds = [substitute(bound, values) for bound in (limit.lower, limit.upper)]
    if any(infinite_sign(bound) or free_names(bound) for bound in bounds):
        return None
    low, high = (evaluate(bound).as_integer() for bound in bounds)
    if low is None or high is None:
        raise UnsupportedError(f"the bounds on {limit.name} must be integers")
    return low, high


def term_count(node: Call, evaluate: Evaluator) -> int | None:
    """An estimate from the corners of the range; None unless all bounds are numbers there."""
    corners, count = [dict[str, Expr]()], 1
    for limit in limits_of(node):
        found = [_ends(limit, corner, evaluate) for corner in corners]
        ends = [pair for pair in found if pair is not None]
        if len(ends) < len(found):
            return None
        count *= max(abs(high - low + 1) for low, high in ends)
        corners = [
            {**corner, limit.name: num(end)}
            for corner, pair in zip(corners, ends, strict=True)
            for end in pair
        ][-64:]
    return count


def has_numerical_bounds(node: Call, evaluate: Evaluator) -> bool:
    """On its outermost index."""
    return _ends(limits_of(node)[0], {}, evaluate) is not None


def term_by_term(node: Call, expander: Expander) -> Series:
    """With the outermost sum written out, for numerical bounds on its index."""
    limit = limits_of(node)[0]
    low, high = _ends(limit, {}, expander.evaluate) or (1, 0)
    count = max(abs(high - low + 1), term_count(node, expander.evaluate) or 0)
    require_at_most("the length of a finite sum", count, MAX_FINITE_TERMS)
    body = without_hurwitz(node.arguments[0])
    if len(node.arguments) > 2:
        body = call("Sum", body, *node.arguments[1:-1])

    def total(values: range) -> Series:
        """Halving the range keeps the fractions short until the last steps."""
        if len(values) > _STRETCH:
            return total(values[: len(values) // 2]) + total(values[len(values) // 2 :])
        terms = (substitute(body, {limit.name: num(k)}) for k in values)
        # An expander remembers all that it has seen, which a long sum would fill the memory with.
        own = expander.with_parameters(expander.parameters, expander.orders)
        return (own if count > SHORT else expander).expand(Add((num(0), *terms)))

    return total(range(low, high + 1)) if low <= high else -total(range(high + 1, low))


def by_lifting(terms: Terms, induction: Induction) -> Scalar | None:
    """Does a sum with a large constant in closed form, with the external index in its place."""
    sizes = {
        abs(form[0]) // max(map(abs, form[1:]))
        for term in terms
        for form in (*term.region, *term.factor_forms())
        if any(form[1:])
    }
    large = min((size for size in sizes if size >= _LARGE), default=0)
    if not large:
        return None

    def lifted(form: Form) -> Form:
        multiple = (2 * form[0] + large) // (2 * large)
        rest = form[0] - multiple * large
        is_near = abs(rest) <= _NEAR * abs(multiple) <= _NEAR**2
        return (rest, multiple, *form[2:]) if is_near else form

    general: Terms = {}
    for (colours, powers, nests, region, scales), amount in terms.items():
        own = [(lifted(form), e) for form, e in powers], [(lifted(form), w) for form, w in nests]
        add_term(general, amount, colours, *own, tuple(map(lifted, region)), scales)
    floor = 0
    for term in general:
        for zone in filter(is_inhabited, danger_zones(term)):
            if (end := empty_from(zone, term.first)) is None:
                return None
            floor = max(floor, end)
    if floor > large // 2:
        return None
    closed, start = induction.closed_form(general, floor)
    return value_at(closed, large) if start <= large else None
