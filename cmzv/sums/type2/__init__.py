"""Algorithm II: single and double sums whose Gamma functions need not cancel.

region, harmonics, summand, terms    read the sum
pairs, kummer                        the beta integrals and Kummer's formula
by_parts, endpoints                  superficial divergences
nested_integrals, rationalising      nested integrals with no square root
transport                            words, and their reduction
"""

from cmzv._errors import DivergentError, UnsupportedError
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import Add, Call, Expr
from cmzv.series import Expander, Series
from cmzv.sums.type2.assembly import expand_term
from cmzv.sums.type2.harmonics import as_coefficient, grouped
from cmzv.sums.type2.region import Quadrant, quadrant
from cmzv.sums.type2.summand import Reader, UnreadableError
from cmzv.sums.type2.terms import Term, term


def expand_type2(node: Call, expander: Expander) -> Series | None:
    """The series of a Type II sum; None for any other sum. There may be no parameter."""
    region = quadrant(node, expander.evaluate)
    if region is None:
        return None
    try:
        groups = grouped(region, expander.evaluate)
        readings = {calls: _read(x, region.indices, expander) for calls, x in groups.items()}
        terms = [part for _, parts in readings.values() for part in parts]
        is_plain = set(groups) == {()}
        if all(part.cancels for part in terms) and not (
            is_plain and _suits_double(terms, node, expander)
        ):
            return None
        if not is_plain:
            taken, evaluate = expander.parameters, expander.evaluate
            parts = [
                as_coefficient(calls, Quadrant(cofactor, region.indices), taken, evaluate)
                for calls, cofactor in groups.items()
            ]
    except UnreadableError:
        return None
    if not is_plain:
        if len(groups) > 1 or any(x.function == "polygamma" for calls in groups for x in calls):
            _require_class(terms, may_cancel=True)
        return expander.expand(Add((*region.extras, *parts)))

    reader, _ = readings[()]
    for form, least in sorted(reader.least.items(), key=lambda item: sum(item[0])):
        if least <= 0:
            return expander.expand(region.peeled(form.index(1), int((1 - least).floor())).whole())
    _require_class(terms, may_cancel=len(terms) > 1)
    series = [expand_term(part, reader, expander) for part in terms]
    return Series.sum([*series, *map(expander.expand, region.extras)], len(expander.parameters))


def _read(summand: Expr, indices: tuple[str, ...], expander: Expander) -> tuple[Reader, list[Term]]:
    reader = Reader(summand, indices, expander)
    return reader, [term(*item, reader) for item in reader.read(summand).items()]


def _suits_double(terms: list[Term], node: Call, expander: Expander) -> bool:
    """An expansion of K is of both types if its Gamma functions cancel, and is quicker here."""
    return expander.depends(node) and all(x.bases == (ONE, ONE) and x.converges for x in terms)


def _require_class(terms: list[Term], may_cancel: bool) -> None:
    for part in terms:
        if len(part.bases) == 2 and part.bases != (ONE, ONE):
            raise UnsupportedError(
                "in a double sum whose Gamma functions do not cancel, no power of an index may be"
                " left, apart from the 4**k that belongs to a central binomial coefficient"
            )
        if not part.converges:
            if may_cancel or not (len(part.bases) == 1 or part.keeps_its_sign):
                raise UnsupportedError(
                    "parts of this sum are divergent one by one, and a cancellation between them"
                    " is not supported when the Gamma functions do not cancel"
                )
            raise DivergentError("the sum is divergent")
        if max(abs(ratio.surplus) for ratio in part.ratios) > (2 if part.bases == (ONE,) else 1):
            raise UnsupportedError(
                "too many half-integer Gamma functions are left uncancelled: each of l, m and"
                " l + m may keep one ratio, and a single sum at 4**k two"
            )
