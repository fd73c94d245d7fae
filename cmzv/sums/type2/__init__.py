"""Algorithm II: single and double sums whose Gamma functions need not cancel.

region, harmonics, summand, terms    read the sum into the form (44)
inner_sums, nested_sums              Z-sums beside the Gamma functions
convergence                          its condition (iii), and the poles of slow tails
pairs, kummer                        steps 1 and 2: beta integrals and Kummer's formula
nested_integrals, assembly           steps 3 to 5, with the systems of `cmzv.iterated.systems`
"""

from typing import NamedTuple

from cmzv._errors import UnsupportedError
from cmzv.algebra.syntax.expression import Add, Call, Expr, Items, Mul, Name, call, num, walk
from cmzv.algebra.values.signs import symbols_in
from cmzv.notation.formats import to_expression
from cmzv.series import Expander, Series
from cmzv.sums.type2.assembly import expand_term
from cmzv.sums.type2.convergence import (
    UndecidedConvergenceError,
    assume_small,
    require_convergent,
    tails,
)
from cmzv.sums.type2.harmonics import as_coefficient, grouped
from cmzv.sums.type2.inner_sums import inner_sums_apart
from cmzv.sums.type2.pairs import centre, doubled, small_part
from cmzv.sums.type2.region import Quadrant, quadrant
from cmzv.sums.type2.summand import TermMaker, UnreadableError
from cmzv.sums.type2.terms import Term, term


class _Reading(NamedTuple):
    maker: TermMaker
    terms: list[Term]


def expand_type2(node: Call, expander: Expander) -> Series | None:
    """The series of a Type II sum; None for any other sum. There may be no parameter."""
    region = quadrant(node, expander.evaluate)
    if region is None:
        return _by_inner_sums(node, expander)
    try:
        groups = grouped(region, expander.evaluate)
        readings = {calls: _read(x, region.indices, expander) for calls, x in groups.items()}
        terms = [part for _, parts in readings.values() for part in parts]
        is_plain = set(groups) == {()}
        cancels = all(part.cancels for part in terms)
        if cancels and not _suits(readings, node, expander):
            return None
        readers = [maker for maker, _ in readings.values()]
        if not is_plain:
            readers += (_poles_of(x, region.indices, expander) for calls in groups for x in calls)
            taken, evaluate = expander.parameters, expander.evaluate
            parts = [
                as_coefficient(calls, Quadrant(cofactor, region.indices), taken, evaluate)
                for calls, cofactor in groups.items()
            ]
    except UnreadableError:
        return None
    for maker in readers:
        for form, least in sorted(maker.least.items(), key=lambda item: sum(item[0])):
            if least <= 0:
                peeled = region.peeled(form.index(1), int((1 - least).floor()))
                return expander.expand(peeled.whole())
    if len(region.indices) == 2 and any(part.has_powers for part in terms):
        return _by_inner_sums(node, expander)
    by_diagonals = sum(x == Name("oo") for x in walk(node)) == 1
    try:
        for calls, (maker, own) in readings.items():
            is_whole = is_plain or (len(groups) == len(own) == 1 and not _decays(calls))
            require_convergent(own, maker, is_whole=is_whole, by_diagonals=by_diagonals)
    except UndecidedConvergenceError:
        if cancels:
            return None
        raise
    if not all(map(_has_few_roots, terms)):
        return None
    assume_small(terms, expander)
    if not is_plain:
        return expander.expand(Add((*region.extras, *parts)))
    series = [expand_term(part, readings[()].maker, expander) for part in terms]
    return Series.sum([*series, *map(expander.expand, region.extras)], len(expander.parameters))


def _read(summand: Expr, indices: tuple[str, ...], expander: Expander) -> _Reading:
    maker = TermMaker(summand, indices, expander)
    return _Reading(maker, [term(*item, maker) for item in maker.read().items()])


def _poles_of(node: Call, indices: tuple[str, ...], expander: Expander) -> TermMaker:
    """A harmonic number has the poles of a Gamma function, which its coefficient would hide."""
    first, second = node.arguments
    gamma = call("factorial", first) if node.function == "harmonic" else call("gamma", second)
    maker = TermMaker(gamma, indices, expander)
    maker.read()
    return maker


def _decays(calls: tuple[Call, ...]) -> bool:
    return any(x.function == "polygamma" and x.arguments[0] != num(0) for x in calls)


def _suits(readings: dict[tuple[Call, ...], _Reading], node: Call, expander: Expander) -> bool:
    """Whether to take a sum whose Gamma functions cancel, which is of Type I as well.

    A tail n**(a eps) cannot be expanded term by term. The other kinds taken are quicker here.
    """
    terms = [part for reading in readings.values() for part in reading.terms]
    if not expander.depends(node) or any(len(x.bases) == 2 and x.has_powers for x in terms):
        return False
    if slow := [tail for x in terms for tail in tails(x) if centre(tail) >= 0]:
        return any(map(small_part, slow)) and not any(map(_decays, readings))
    if any(map(_has_symbolic_slopes, readings.values())):
        return True
    return set(readings) == {()} and all(
        (len(x.bases) == 2 and not any(x.nested_sums)) or _has_halves(x) for x in terms
    )


def _has_symbolic_slopes(reading: _Reading) -> bool:
    first = reading.maker.parameters.stop
    arguments = (x for part in reading.terms for ratio in part.ratios for x, _ in ratio.signed)
    return any(max(x.degrees()[first:], default=0) > 0 for x in arguments)


def _has_halves(part: Term) -> bool:
    """Whether it is expanded around half-integers, at a symbolic argument."""
    is_expanded = any(doubled(x) % 2 and small_part(x) for x, _ in part.ratios[0].signed)
    return is_expanded and bool(symbols_in(part.bases[0]))


def _by_inner_sums(node: Call, expander: Expander) -> Series | None:
    """With finite inner sums done first, as Z-sums, if the outer Gamma functions do not cancel."""
    apart = inner_sums_apart(node, expander.evaluate)
    if apart is None or expander.depends(apart.inner):
        return None
    try:
        if all(x.cancels for x in _read(apart.outer, (apart.name,), expander).terms):
            return None
        closed = to_expression(expander.evaluate(apart.inner))
    except (UnreadableError, UnsupportedError):
        return None
    limit = Items((Name(apart.name), num(apart.start), Name("oo")))
    series = expand_type2(call("Sum", Mul((apart.outer, closed)), limit), expander)
    return series and series + expander.expand(apart.first_terms)


def _has_few_roots(part: Term) -> bool:
    """Each of l, m and l + m may keep one half-integer ratio; a single sum with no power, two."""
    most = 2 if len(part.bases) == 1 and not part.has_powers else 1
    return all(abs(ratio.surplus) <= most for ratio in part.ratios)
