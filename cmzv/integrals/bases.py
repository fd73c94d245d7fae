"""Writes a function of several variables in a basis of G, one variable after another."""

from collections.abc import Iterable, Sequence

from flint import fmpq, fmpq_mpoly

from cmzv._errors import CmzvError
from cmzv._progress import task
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.values.signs import is_inside_unit_interval
from cmzv.algebra.values.value import Monomial, Value, monomial_product
from cmzv.balls.zero_test import Reduce, Verdict, decide_zero
from cmzv.integrals.fibration import Fibration
from cmzv.integrals.periods import Integrand, Word, atoms_of, branch_functions
from cmzv.integrals.region import Region
from cmzv.integrals.roots import divisor
from cmzv.integrals.translation import Translation


def _by_word(f: Integrand, variable: int, region: Region) -> dict[Word, Integrand]:
    """The terms are added over one denominator, which saves a gcd for each."""
    if not f:
        return {}
    field = next(iter(f.values())).field
    below = field.unit
    for c in f.values():
        below *= c.below / c.below.gcd(below)
    fibration, total = Fibration(variable, region), dict[Word, dict[Monomial, fmpq_mpoly]]()
    with task("Collecting the result", len(f)) as advance:
        for monomial, c in f.items():
            (words, kept), above = fibration(monomial), c.above * (below / c.below)
            for word, value in words.items():
                part = total.setdefault(word, {})
                for constants, number in value.terms.items():
                    assert isinstance(number, fmpq)
                    key, term = monomial_product(constants, kept), above * number
                    part[key] = part[key] + term if key in part else term
            advance(1)
    parts = {
        word: {key: field.fraction(p, below) for key, p in part.items() if not p.is_zero()}
        for word, part in total.items()
    }
    return {word: part for word, part in parts.items() if part}


def verdict(f: Integrand, region: Region, translation: Translation, reduce: Reduce) -> Verdict:
    """Whether f is zero. Distinct words are independent over the rational functions."""

    def decide(part: Integrand, variables: Sequence[int]) -> Verdict:
        if not variables:
            return decide_zero(translation.value(part), reduce)
        parts = _by_word(part, variables[0], region).values()
        return all_zero(decide(c, variables[1:]) for c in parts)

    return decide(
        f, sorted((v for v, (low, _) in region.intervals.items() if not low), reverse=True)
    )


def all_zero(verdicts: Iterable[Verdict]) -> Verdict:
    result = Verdict.ZERO
    for each in verdicts:
        if each is Verdict.NONZERO:
            return each
        if each is Verdict.UNDECIDED:
            result = each
    return result


def in_symbol(f: Integrand, variable: int, region: Region, translation: Translation) -> Value:
    """The result in G whose argument is the symbol, unless that would add false singularities."""
    try:
        parts = _by_word(f, variable, region)
        real = {p for a in atoms_of(f) for x in branch_functions(a) for p in divisor(x, variable)}
    except CmzvError:
        return translation.value(f)
    added = {letter.as_number() or fmpq(0) for word in parts for letter in set(word) - real}
    if any(map(is_inside_unit_interval, added)):
        return translation.value(f)
    x = translation.fraction_value(translation.field.variable(variable))
    return Value.sum(
        functions.goncharov(list(map(translation.fraction_value, word)), x)
        * translation.value(part)
        for word, part in parts.items()
    )
