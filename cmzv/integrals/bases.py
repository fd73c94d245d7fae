"""Writes a function of several variables in a basis of G, one variable after another."""

from collections.abc import Iterable, Sequence

from flint import fmpq

from cmzv._errors import CmzvError
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.rational.region import Region
from cmzv.algebra.rational.roots import divisor
from cmzv.algebra.values.signs import is_inside_unit_interval
from cmzv.algebra.values.value import Value
from cmzv.balls.zero_test import Reduce, Verdict, decide_zero
from cmzv.integrals.translation import Translation
from cmzv.iterated.fibration import Fibration
from cmzv.iterated.periods import Integrand, atoms_of, branch_functions


def verdict(f: Integrand, region: Region, translation: Translation, reduce: Reduce) -> Verdict:
    """Whether f is zero. Distinct words are independent over the rational functions."""

    def decide(part: Integrand, variables: Sequence[int]) -> Verdict:
        if not variables:
            return decide_zero(translation.value(part), reduce)
        parts = Fibration(variables[0], region)(part).values()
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
        parts = Fibration(variable, region)(f)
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
