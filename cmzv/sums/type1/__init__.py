"""Algorithm I: sums of any multiplicity whose Gamma functions cancel.

limits, spellings, bases, reading, summands    read the sum
chambers, gammas, expansion                    signs, poles, and the series of the summand
power_counting, convergence                    refuse what diverges
terms, regions, colours, nests, closed_forms   the objects of the steps
partial_fractions                              step 1
induction, differences, resummation, cutoffs   step 2
levels, asymptotics, constants                 step 3
z_sums, answers                                step 4, with the tables' reduction handed in
finite, rearrangement                          numerical bounds, and the paper's section 3.2
"""

from collections.abc import Callable
from itertools import combinations

from cmzv._errors import DivergentError, LimitError, UnsupportedError
from cmzv._progress import task
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.syntax.expression import Call, Expr, Mul, Pow, bound_names, call, free_names, num
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import to_expression
from cmzv.series import Expander, Series
from cmzv.sums.type1 import finite
from cmzv.sums.type1.answers import Answers
from cmzv.sums.type1.bases import Palette
from cmzv.sums.type1.chambers import Chambers
from cmzv.sums.type1.convergence import require_convergent
from cmzv.sums.type1.expansion import expanded
from cmzv.sums.type1.induction import Induction
from cmzv.sums.type1.power_counting import surely_converges
from cmzv.sums.type1.reading import ParameterInColourError, Reader
from cmzv.sums.type1.z_sums import canonical_z_sums

__all__ = ["canonical_z_sums", "expand_type1", "sum_type1"]


def sum_type1(node: Call, evaluate: Evaluator, reduce: Callable[[Value], Value]) -> Value:
    """The exact value of a Sum. `reduce` is the tables' reduction."""
    return expand_type1(node, Expander((), (), evaluate, reduce, {}))[()]


def expand_type1(node: Call, expander: Expander) -> Series:
    """The series of a Sum, through the orders of the expander."""
    count = finite.term_count(node, expander.evaluate)
    if count is not None and count <= finite.SHORT:
        return expander.expand(finite.term_by_term(node, expander.evaluate) or node)
    if (factored := _factored(node)) is not None:
        return expander.expand(factored)
    try:
        return _in_some_domain(node, expander)
    except (UnsupportedError, LimitError) as error:
        if (terms := finite.term_by_term(node, expander.evaluate)) is not None:
            return expander.expand(terms)
        if isinstance(error, ParameterInColourError):
            return expander.expand(to_expression(expander.evaluate(node)))
        raise


def _factors(expr: Expr) -> list[Expr]:
    match expr:
        case Mul(factors):
            return [part for factor in factors for part in _factors(factor)]
        case Pow(base, exponent) if exponent == num(-1):
            return [Pow(factor, exponent) for factor in _factors(base)]
    return [expr]


def _factored(node: Call) -> Expr | None:
    """With the symbolic factors that are free of the indices in front; None if there is none."""
    indices, outside, inside = bound_names(node), list[Expr](), list[Expr]()
    for factor in _factors(node.arguments[0]):
        names = free_names(factor)
        (outside if names and names.isdisjoint(indices) else inside).append(factor)
    if not outside:
        return None
    return Mul((*outside, call("Sum", Mul((num(1), *inside)), *node.arguments[1:])))


def _in_some_domain(node: Call, expander: Expander) -> Series:
    """Symbolic colours are taken to be small, or large where only that makes the sum converge."""
    palette = Palette()
    try:
        return _series(node, expander, palette)
    except DivergentError:
        names = list(palette.symbolic)
        for size in range(1, min(len(names), 3) + 1):
            for large in combinations(names, size):
                try:
                    return _series(node, expander, Palette(large))
                except DivergentError:
                    continue
        raise


def _series(node: Call, expander: Expander, palette: Palette) -> Series:
    reader = Reader(node, expander, palette)
    name = reader.external
    chambers = Chambers(has_external=name is not None)
    products = chambers(reader.products)
    with task("Summing") as advance:
        induction = Induction(expander.reduce, advance)
        if not all(map(surely_converges, products)):
            first = max(chambers.singular, default=0) + 1 if name else None
            require_convergent(reader.tails, first, expander, induction)
        shares, low = expanded(products, expander)
        answers = Answers(induction, expander.simplify)
        terms = {
            e: answers.formula(parts, name, chambers.singular) if name else answers.number(parts)
            for e, parts in shares.items()
        }
    return Series.of(terms, low, expander.orders)
