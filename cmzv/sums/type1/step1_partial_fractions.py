"""Step 1: partial fractions, until the linear forms are independent in the summation indices.

The paper splits index by index, which brings new denominators and needs the regulator delta. Here
each linear relation among the forms themselves is used instead. The only new denominators are free
of summation indices, so no pole enters the range.
"""

from functools import lru_cache

from flint import fmpq

from cmzv._limits import MAX_SUMMAND_TERMS, require_at_most
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.combinations import add_to
from cmzv.sums.summand.regions import Form, kernel, rank
from cmzv.sums.type1.terms import FormPowers, collected


@lru_cache(maxsize=1 << 16)
def _relation(forms: tuple[Form, ...], first: int) -> tuple[list[tuple[Form, int]], Form] | None:
    """The earliest combination of forms that is free of summation indices, and its value."""
    for count in range(2, len(forms) + 1):
        slopes = tuple(form[first:] for form in forms[:count])
        if rank(slopes) < count:
            (weights,) = kernel(list(zip(*slopes, strict=True)))
            parts = [(form, w) for form, w in zip(forms, weights, strict=False) if w]
            return parts, tuple(sum(w * f[c] for f, w in parts) for c in range(len(forms[0])))
    return None


def _split(powers: FormPowers, first: int) -> list[tuple[fmpq, FormPowers]] | None:
    """Ways to multiply the product that add up to 1 and each simplify it."""
    indexed = sorted((e > 0, form) for form, e in powers if any(form[first:]))
    relation = _relation(tuple(form for _, form in indexed), first)
    if relation is None:
        return None
    parts, rest = relation
    is_numerator = (True, parts[-1][0]) in indexed
    if any(rest) and not is_numerator:
        return [(fmpq(weight), ((form, 1), (rest, -1))) for form, weight in parts]
    # A numerator is written in earlier forms; denominators give way to the earliest of them.
    pivot, own = parts[-1 if is_numerator else 0]
    others = [*(part for part in parts if part[0] != pivot), (rest, -1)]
    return [(fmpq(-weight, own), ((form, 1), (pivot, -1))) for form, weight in others]


@lru_cache(maxsize=1 << 16)
def partial_fractions(powers: FormPowers, first: int) -> dict[FormPowers, fmpq]:
    result: dict[FormPowers, fmpq] = {}
    pending = {powers: ONE}
    while pending:
        current, pending = pending, {}
        for product, amount in current.items():
            ways = _split(product, first)
            if ways is None:
                add_to(result, product, amount)
            for weight, change in ways or ():
                scale, simpler = collected((*product, *change))
                if scale:
                    add_to(pending, simpler, amount * weight * scale)
        require_at_most("the number of partial fractions", len(pending), 5 * MAX_SUMMAND_TERMS)
    return result
