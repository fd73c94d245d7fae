"""Algorithm I: sums of any multiplicity whose Gamma functions cancel.

expansion                  the series of a summand, as `terms` of the paper's equation (2)
convergence                refuses what diverges
poles                      what diverges only when the parameters vanish
step1 to step4             the paper's four steps, on `terms` and `closed_forms`
answers                    a number, or a formula in the external index
finite, rearrangement      numerical bounds, and the paper's section 3.2
"""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations

from cmzv._errors import DivergentError, LimitError, UnsupportedError
from cmzv._notes import held
from cmzv._progress import task
from cmzv.algebra.deltas import pole_of
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.linear import Linear
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Mul,
    Pow,
    bound_names,
    call,
    free_names,
    index_names,
    num,
    walk,
)
from cmzv.notation.formats import to_expression
from cmzv.series import Expander, Series
from cmzv.sums.summand.chambers import Chambers
from cmzv.sums.summand.colours import Colour
from cmzv.sums.summand.limits import factors_of, index_symbols
from cmzv.sums.summand.palette import Palette
from cmzv.sums.summand.products import Products
from cmzv.sums.summand.reader import ParameterInColourError, Reader
from cmzv.sums.type1 import finite
from cmzv.sums.type1.answers import Answers
from cmzv.sums.type1.convergence.cancellation import require_convergent
from cmzv.sums.type1.convergence.domains import (
    converging_point,
    require_common_domain,
    require_domain,
    symbolic_rates,
)
from cmzv.sums.type1.convergence.power_counting import (
    all_rates,
    has_falling_powers,
    surely_converges,
)
from cmzv.sums.type1.expansion import expanded
from cmzv.sums.type1.poles import without_tails
from cmzv.sums.type1.step2_differences.induction import Induction
from cmzv.sums.type1.step4_z_sums import canonical_z_sums

__all__ = ["canonical_z_sums", "expand_type1"]


def expand_type1(node: Call, expander: Expander) -> Series:
    """The series of a Sum, through the orders of the expander."""
    count = finite.term_count(node, expander.evaluate)
    if count is not None and count <= finite.SHORT:
        return finite.term_by_term(node, expander)
    if (factored := _factored(node, expander.evaluate)) is not None:
        return expander.expand(factored)
    try:
        with held():
            return _in_some_domain(node, expander, expander)
    except (UnsupportedError, LimitError) as error:
        if finite.has_numerical_bounds(node, expander.evaluate):
            return finite.term_by_term(node, expander)
        if not isinstance(error, ParameterInColourError):
            raise
        # The parameters are kept as symbols, which they can be only in colours and coefficients.
        if not set(index_symbols(node)).isdisjoint(expander.parameters):
            raise
    exact = _in_some_domain(node, expander.with_parameters((), ()), expander)
    return expander.expand(to_expression(exact[()]))


def _has_integer_poles(factor: Expr, evaluate: Evaluator) -> bool:
    """As 1/(n - 1) has, which in front of a sum over an empty range would give 0/0."""
    if any(isinstance(part, Call) for part in walk(factor)) or not isinstance(factor, Pow):
        return False
    atoms = evaluate(factor).atoms()
    return len(atoms) == 1 and pole_of(*atoms) is not None


def _factored(node: Call, evaluate: Evaluator) -> Expr | None:
    """With the symbolic factors that are free of the indices in front; None if there is none."""
    indices, outside, inside = bound_names(node), list[Expr](), list[Expr]()
    for factor in factors_of(node.arguments[0]):
        names = free_names(factor)
        stays = not names or not names.isdisjoint(indices)
        if not stays and names <= index_names(node):
            stays = _has_integer_poles(factor, evaluate)
        (inside if stays else outside).append(factor)
    if not outside:
        return None
    return Mul((*outside, call("Sum", Mul((num(1), *inside)), *node.arguments[1:])))


def _in_some_domain(node: Call, expander: Expander, outer: Expander) -> Series:
    """Symbolic colours are taken to be small, or else large, or else wherever the sum converges."""
    first, rates, refusal = Palette(), set[Colour](), None

    def palettes() -> Iterator[Palette]:
        yield first
        names = list(first.symbolic)
        for size in range(1, min(len(names), 3) + 1):
            yield from map(Palette, combinations(names, size))
        needed = symbolic_rates(rates, first)
        if needed and (point := converging_point(needed, first, outer.parameters)):
            yield Palette(point=point)

    for palette in palettes():
        reader = Reader(node, expander, palette)
        chambers = Chambers(reader.external, reader.gammas)
        products = chambers(reader.products)
        own = all_rates(products)
        rates.update(own if palette is first else ())
        try:
            with held():
                require_domain(own, palette, outer)
                series = _series(reader, products, chambers.singular)
        except DivergentError as error:
            refusal = refusal or error
            continue
        if outer is expander:
            require_common_domain(own, palette, all(map(has_falling_powers, products)))
        return series
    assert refusal is not None
    raise refusal


def _series(reader: Reader, products: Products, singular: set[int]) -> Series:
    name, expander = reader.external, reader.expander

    def total(
        part: Products, reach: Expander, scales: Mapping[Linear, int] | None = None
    ) -> Series:
        shares, low = expanded(part, reach, scales)
        answers = Answers(induction, expander.simplify)
        terms = {
            e: answers.formula(parts, name, singular) if name else answers.number(parts)
            for e, parts in shares.items()
        }
        return Series.of(terms, low, reach.orders)

    with task("Summing") as advance:
        induction = Induction(expander.reduce, advance)
        doubtful = {p: x for p, x in products.items() if not surely_converges(p)}
        first = max(singular, default=0) + 1 if name else None
        if not (
            doubtful and (slow := require_convergent(reader.tails, first, expander, induction))
        ):
            return total(products, expander)
        rest = total({p: x for p, x in products.items() if p not in doubtful}, expander)
        return rest + without_tails(slow, partial(total, doubtful), expander)
