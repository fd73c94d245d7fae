"""Algorithm II: single and double sums whose Gamma functions need not cancel.

region, harmonics, summand, terms    read the sum into the form (44)
convergence                          its condition (iii), and the poles of slow tails
pairs, kummer                        steps 1 and 2: beta integrals and Kummer's formula
nested_integrals, assembly           steps 3 to 5, with the systems of `cmzv.iterated.systems`
"""

from cmzv._errors import UnsupportedError
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import Add, Call, Expr, Name, call, num, walk
from cmzv.series import Expander, Series
from cmzv.sums.type2.assembly import expand_term
from cmzv.sums.type2.convergence import require_convergent, tails
from cmzv.sums.type2.harmonics import Groups, as_coefficient, grouped
from cmzv.sums.type2.pairs import centre, small_part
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
        cancels = all(part.cancels for part in terms)
        if cancels and not _suits(terms, groups, node, expander):
            return None
        readers = [reader for reader, _ in readings.values()]
        if not is_plain:
            readers += (_poles_of(x, region.indices, expander) for calls in groups for x in calls)
            taken, evaluate = expander.parameters, expander.evaluate
            parts = [
                as_coefficient(calls, Quadrant(cofactor, region.indices), taken, evaluate)
                for calls, cofactor in groups.items()
            ]
    except UnreadableError:
        return None
    for reader in readers:
        for form, least in sorted(reader.least.items(), key=lambda item: sum(item[0])):
            if least <= 0:
                peeled = region.peeled(form.index(1), int((1 - least).floor()))
                return expander.expand(peeled.whole())
    _require_plain_powers(terms)
    by_diagonals = sum(x == Name("oo") for x in walk(node)) == 1
    try:
        for calls, (reader, own) in readings.items():
            is_whole = is_plain or (len(groups) == len(own) == 1 and not _decays(calls))
            require_convergent(own, reader, is_whole=is_whole, by_diagonals=by_diagonals)
    except UnsupportedError:
        if cancels:
            return None
        raise
    if not is_plain:
        return expander.expand(Add((*region.extras, *parts)))
    _require_few_roots(terms)
    series = [expand_term(part, readings[()][0], expander) for part in terms]
    return Series.sum([*series, *map(expander.expand, region.extras)], len(expander.parameters))


def _read(summand: Expr, indices: tuple[str, ...], expander: Expander) -> tuple[Reader, list[Term]]:
    reader = Reader(summand, indices, expander)
    return reader, [term(*item, reader) for item in reader.read(summand).items()]


def _poles_of(node: Call, indices: tuple[str, ...], expander: Expander) -> Reader:
    """A harmonic number has the poles of a Gamma function, which its coefficient would hide."""
    first, second = node.arguments
    gamma = call("factorial", first) if node.function == "harmonic" else call("gamma", second)
    reader = Reader(gamma, indices, expander)
    reader.read(gamma)
    return reader


def _decays(calls: tuple[Call, ...]) -> bool:
    return any(x.function == "polygamma" and x.arguments[0] != num(0) for x in calls)


def _suits(terms: list[Term], groups: Groups, node: Call, expander: Expander) -> bool:
    """Whether to take a sum whose Gamma functions cancel, which is of Type I as well.

    An expansion of K is quicker here, and a tail n**(a eps) cannot be expanded term by term.
    """
    if not expander.depends(node) or any(map(_decays, groups)):
        return False
    if any(len(x.bases) == 2 and x.bases != (ONE, ONE) for x in terms):
        return False
    slow = [tail for x in terms for tail in tails(x) if centre(tail) >= 0]
    if slow:
        return any(map(small_part, slow))
    return set(groups) == {()} and all(x.bases == (ONE, ONE) for x in terms)


def _require_plain_powers(terms: list[Term]) -> None:
    for part in terms:
        if len(part.bases) == 2 and part.bases != (ONE, ONE):
            raise UnsupportedError(
                "in a double sum whose Gamma functions do not cancel, no power of an index may be"
                " left, apart from the 4**k that belongs to a central binomial coefficient"
            )


def _require_few_roots(terms: list[Term]) -> None:
    for part in terms:
        if max(abs(ratio.surplus) for ratio in part.ratios) > (2 if part.bases == (ONE,) else 1):
            raise UnsupportedError(
                "too many half-integer Gamma functions are left uncancelled: each of l, m and"
                " l + m may keep one ratio, and a single sum at 4**k two"
            )
