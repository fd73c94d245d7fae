"""Step 2, first half: the difference of a sum under a shift that leaves its linear forms alone."""

from collections.abc import Iterator
from functools import lru_cache
from math import gcd
from typing import NamedTuple

from flint import fmpq

from cmzv._limits import MAX_SUM_OFFSET, require_at_most
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.combinations import add_to
from cmzv.sums.summand.colours import UNIT, Colour
from cmzv.sums.summand.nests import last_step
from cmzv.sums.summand.regions import Form, Region, kernel, negated, plus, rank, unit
from cmzv.sums.type1.step2_differences.cutoffs import has_cutoff, is_tame
from cmzv.sums.type1.terms import Factors, Term, Terms, add_term


class Difference(NamedTuple):
    """S(n) - ratio * S(n - step), as sums with an index less or a nest less deep."""

    terms: Terms
    step: int
    ratio: Colour


def _solved(required: tuple[Form, ...], wished: tuple[Form, ...], first: int) -> Form:
    """The least integer shift Delta with Delta_0 > 0 and form(x + Delta) = form(x).

    That is, form[n] Delta_0 + sum of form[i] Delta_i = 0, for one form per summation index i: the
    `required` ones, which step 1 made independent, then those of `wished` and single indices that
    keep them so. With one unknown more than equations, the solutions are a line.
    """
    width = len(wished[0])
    rows = list[Form]()
    for form in (*required, *wished, *(unit(width, c) for c in range(first, width))):
        if rank(tuple(row[first:] for row in (*rows, form))) > len(rows):
            rows.append(form)
    ((step, *shifts),) = kernel([(row[1], *row[first:]) for row in rows])
    common = gcd(step, *shifts) * (1 if step > 0 else -1)
    return (0, step // common, *[0] * (first - 2), *(shift // common for shift in shifts))


@lru_cache(maxsize=1 << 16)
def invariant_shift(required: tuple[Form, ...], wished: tuple[Form, ...], first: int) -> Form:
    """The paper's Delta, with Delta_0 > 0. Where there is a choice, it keeps Delta_0 small."""
    width = len(wished[0])
    if not any(form[1] for form in required):
        return unit(width, 1)
    choices = (_solved(required, forms, first) for forms in (wished, (unit(width, first),)))
    return min(choices, key=lambda shift: shift[1])


def _surface(region: Region, depths: list[int]) -> Iterator[Region]:
    """The layers that a region loses when each bound moves inwards by its depth, if positive."""
    bounds = list(region)
    for i, depth in enumerate(depths):
        for _ in range(depth):
            yield (*bounds, negated(bounds[i]))
            bounds[i] = plus(bounds[i], -1)


def _bulk(total: Terms, term: Term, region: Region, moves: list[int]) -> None:
    """What the shift changes in the nests, one unit of one bound at a time."""
    nests = list(term.nests)
    for i, move in enumerate(moves):
        form, word = nests[i]
        for back in range(move) if move > 0 else range(move, 0):
            top = plus(form, -back)
            for letters, rest in last_step(word, rising=True):
                amount, colour, powers = fmpq(1 if move > 0 else -1), UNIT, list(term.powers)
                for exponent, lag, own in letters:
                    position = plus(tuple(c * lag.denominator for c in top), -lag.numerator)
                    powers.append((position, -exponent))
                    amount, colour = amount * lag.denominator**exponent, colour * own
                colours = tuple(old * colour**c for old, c in zip(term.colours, top, strict=True))
                factors = [*nests[:i], (plus(top, -1), rest), *nests[i + 1 :]]
                add_term(total, amount, colours, powers, factors, region, term.scales)
        nests[i] = plus(form, -move), word


def difference(term: Term) -> Difference:
    """Equation (16). Every layer lies in the range at n or at n - step, so it has no pole."""
    first = term.first
    required = tuple(form for form, _ in term.powers if any(form[first:]))
    bounds = [form for form in term.region if not has_cutoff(form, first)]
    wished = (*(form for form, _ in term.nests), *bounds, unit(term.width, first))
    shift = invariant_shift(required, wished, first)

    def move(form: Form) -> int:
        amount = sum(c * delta for c, delta in zip(form, shift, strict=True))
        require_at_most("the shift that this sum needs", abs(amount), MAX_SUM_OFFSET)
        return amount

    tame = is_tame(term)
    depths = [0 if tame and has_cutoff(form, first) else move(form) for form in term.region]
    moves = [move(form) for form, _ in term.nests]
    before = tuple(plus(form, -depth) for form, depth in zip(term.region, depths, strict=True))
    earlier: Factors = tuple(
        sorted((plus(form, -m), word) for (form, word), m in zip(term.nests, moves, strict=True))
    )
    terms: Terms = {}
    for layer in _surface(term.region, depths):
        add_to(terms, term._replace(region=layer), ONE)
    for layer in _surface(before, [-depth for depth in depths]):
        add_to(terms, term._replace(nests=earlier, region=layer), -ONE)
    _bulk(terms, term, tuple(map(min, term.region, before)), moves)
    ratio = UNIT
    for colour, delta in zip(term.colours, shift, strict=True):
        ratio = ratio * colour**delta
    return Difference(terms, shift[1], ratio)
