"""Surface terms at infinity.

Each infinite range ends at its own cut-off, an inner one infinitely further out than an outer one.
The constant part of the expansion in each cut-off, the innermost first, is linear in the summand
and is the iterated limit if that exists. So pieces of a convergent sum may diverge, even as powers.
Cut-offs run through multiples of every integer, on which roots of unity are constant.
"""

from collections.abc import Iterator

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.combinations import Scalar
from cmzv.sums.summand.colours import Colour
from cmzv.sums.summand.regions import Form, rank, top_column, unit
from cmzv.sums.type1.step3_nested_sums.asymptotics import Asymptotics, taylor
from cmzv.sums.type1.step3_nested_sums.constants import logarithm
from cmzv.sums.type1.terms import Term, Terms, add_term, fixing


def has_cutoff(form: Form, first: int) -> bool:
    return any(form[2:first])


def _degree(term: Term, column: int) -> int:
    """The term grows at most as this power of a cut-off, times logarithms."""
    first = term.first
    degree = term.width - first
    degree -= rank(tuple(form[first:] for form, e in term.powers if e < 0 and any(form[first:])))
    for form, exponent in term.powers:
        if any(form[first:]):
            degree += max(exponent, 0)
        elif top_column(form) >= column:
            degree += exponent
    return degree


def is_tame(term: Term) -> bool:
    """Whether the term diverges at most as logarithms, so that its surfaces at infinity vanish."""
    first = term.first
    return (
        not any(has_cutoff(form, first) for form in term.factor_forms())
        and all(c >= 0 for form in term.region for c in form[2:first])
        and _degree(term, first) == 0
    )


def _is_expandable(form: Form, column: int) -> bool:
    return top_column(form) == column and any(form[:column])


def _pieces(
    form: Form, exponent: int, logs: int, orders: int, scale: int
) -> Iterator[tuple[Scalar, list[tuple[Form, int]]]]:
    """form**exponent * log(form)**logs, through so many orders in its cut-off."""
    column = top_column(form)
    slope, cutoff = form[column], unit(len(form), column)
    rest = (*form[:column], *[0] * (len(form) - column))
    log = logarithm(fmpq(slope, scale)) if logs else ONE
    for order in range(orders + 1):
        for power, weight in taylor(exponent, logs, order).items():
            amount = weight * fmpq(slope) ** (exponent - order) * (log**power if power else ONE)
            if amount:
                yield amount, [(cutoff, exponent - order), (rest, order)]


def _expanded_once(term: Term, asymptotics: Asymptotics) -> Terms | None:
    """Expands one factor that holds a cut-off and no summation index; None if there is none."""
    colours, powers, nests, region, scales = term
    result: Terms = {}
    for column in reversed(range(2, term.first)):
        spare, scale = _degree(term, column), scales[column - 2]
        if spare < 0:
            return result
        for i, (form, word) in enumerate(nests):
            if top_column(form) != column:
                continue
            # A nest whose bound is eventually negative belongs to an empty range.
            series = asymptotics.of_nest(word, spare) if form[column] > 0 else {}
            for (colour, exponent, logs), weight in series.items():
                twisted = tuple(old * colour**c for old, c in zip(colours, form, strict=True))
                for amount, more in _pieces(form, exponent, logs, spare + exponent, scale):
                    others = nests[:i] + nests[i + 1 :]
                    add_term(
                        result, amount * weight, twisted, [*powers, *more], others, region, scales
                    )
            return result
        for i, (form, exponent) in enumerate(powers):
            if _is_expandable(form, column):
                for amount, more in _pieces(form, exponent, 0, spare, scale):
                    kept = [*powers[:i], *powers[i + 1 :], *more]
                    add_term(result, amount, colours, kept, nests, region, scales)
                return result
    return None


def _without_idle_cutoff(term: Term) -> Terms | None:
    """Takes the constant part in a cut-off on which the sum itself does not depend."""
    first = term.first
    forms = [form for form in (*term.factor_forms(), *term.region) if any(form[first:])]
    for column in reversed(range(2, first)):
        if not any(form[column] for form in forms):
            result: Terms = {}
            if not term.colours[column].powers and not any(f[column] for f, _ in term.powers):
                scales = term.scales[: column - 2] + term.scales[column - 1 :]
                fixing(term.width, column, 0).add(result, term, ONE, scales)
            return result
    return None


def simpler_terms(term: Term, asymptotics: Asymptotics) -> Terms | None:
    """The same constant part, with the cut-offs in a simpler form; None if they already are."""
    first = term.first
    if (simpler := _expanded_once(term, asymptotics)) is not None:
        return simpler
    if (simpler := _without_idle_cutoff(term)) is not None:
        return simpler
    colours: tuple[Colour, ...] = tuple(
        colour.modulus if 2 <= c < first else colour for c, colour in enumerate(term.colours)
    )
    region = term.region
    if is_tame(term):
        region = tuple((0, 0, *f[2:]) if has_cutoff(f, first) else f for f in region)
    plain = term._replace(colours=colours, region=region)
    return None if plain == term else {plain: ONE}
