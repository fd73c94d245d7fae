"""What follows exactly from a word's cuts, once its subwords and quotients are known."""

from collections.abc import Callable, Iterable
from math import lcm

from flint import fmpz

from cmzv.algebra.values.words import Letters
from cmzv.basis.coaction.generators import Layer
from cmzv.basis.coaction.polynomials import Factors, Polynomial, common_multiple, lowest_terms
from cmzv.iterated.coaction import Cut

Known = Callable[[Letters], Polynomial]  # a word's head or image, `ordered`


def cobracket(cuts: Iterable[Cut], head: Known, layer: Callable[[int], Layer]) -> Polynomial:
    """The coefficients of f (x) g - g (x) f in the cuts, for primitive f and any generator g.

    It vanishes on primitives and products, and on nothing else, since the derivations of the
    primitive generators generate the Lie algebra of all.
    """
    terms: list[tuple[int, fmpz, fmpz, Polynomial]] = []
    for sub, sign, quotient in cuts:
        left, right = head(sub), head(quotient)
        for size, one, other, side in (len(sub), left, right, sign), (
            len(quotient), right, left, -sign,
        ):  # fmt: skip
            for f in layer(size).primitives:
                if (f,) in one.terms:
                    terms.append(
                        (f, side * one.terms[f,], left.denominator * right.denominator, other)
                    )
    denominator = common_multiple(term[2] for term in terms)
    rows: dict[int, dict[Factors, fmpz]] = {}
    for f, factor, own, other in terms:
        factor, row = factor * (denominator // own), rows.setdefault(f, {})
        for m, c in other.terms.items():
            row[m] = row[m] + factor * c if m in row else factor * c
    entries = {(f, *m): c for f, row in rows.items() for m, c in row.items() if m}
    return lowest_terms(entries, denominator)


def taylor_products(cuts: Iterable[Cut], head: Known, image: Known, weight: int) -> Polynomial:
    """All of a word's image but its head: the sum over the generators g of

    x_g * (the terms of d_g word with no factor before g) / (the power of x_g).
    """
    terms: list[tuple[Polynomial, int, Letters, fmpz]] = []
    quotients: dict[Letters, Polynomial] = {}
    for sub, sign, quotient in cuts:
        # A lighter quotient has no term without a factor before g, but its power of I*pi.
        is_lighter = len(quotient) < len(sub)
        if is_lighter and () not in head(quotient).terms:
            continue
        if len((left := head(sub)).terms) > (() in left.terms):
            right = head(quotient) if is_lighter else image(quotient)
            quotients[quotient] = right
            terms.append((left, sign, quotient, left.denominator * right.denominator))
    denominator = common_multiple(term[3] for term in terms) * lcm(*range(1, weight + 1))
    derivatives: dict[Factors, dict[Letters, fmpz]] = {}
    for left, sign, quotient, own in terms:
        scale = denominator // own * sign
        for g, c in left.terms.items():
            if g:
                factors = derivatives.setdefault(g, {})
                factors[quotient] = factors.get(quotient, 0) + c * scale
    total: dict[Factors, fmpz] = {}
    for g in sorted(derivatives, reverse=True):
        part: dict[Factors, fmpz] = {}
        for quotient, factor in derivatives[g].items():
            for m, c in quotients[quotient].terms.items() if factor else ():
                if m < g and m:
                    break
                part[m] = part[m] + factor * c if m in part else factor * c
        for m, c in part.items():
            total[g + m] = c // (m.count(g[0]) + 1) if m[:1] == g else c
    return lowest_terms(total, denominator)
