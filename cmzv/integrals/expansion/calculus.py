"""Derivatives and substitutions of integrands that hold powers with parameters."""

from collections.abc import Callable
from itertools import pairwise

from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.value import Atom, monomial_of
from cmzv.integrals.changes.atoms import Exponential, Raised
from cmzv.iterated.periods import (
    Integrand,
    Logarithm,
    Period,
    added,
    atoms_of,
    mapped_atom,
    multiplied,
)

Derivation = Callable[[RationalFunction], RationalFunction]


def derivative(f: Integrand, d: Derivation) -> Integrand:
    """`d` differentiates rational functions."""
    slopes = {atom: slope for atom in atoms_of(f) if (slope := _slope(atom, d))}
    terms = []
    for monomial, c in f.items():
        terms.append({monomial: d(c)})
        for atom, k in monomial:
            if atom in slopes:
                is_power = isinstance(atom, Raised | Exponential)
                rest = monomial if is_power else monomial_of([*monomial, (atom, -1)])
                terms.append(multiplied({rest: c * k}, slopes[atom]))
    return added(terms)


def _slope(atom: Atom, d: Derivation) -> Integrand:
    """The derivative of a polylogarithm, or of the logarithm of a power."""
    match atom:
        case Logarithm(x):
            return added([{(): d(x) / x}])
        case Exponential(x):
            return added([{(): d(x)}])
        case Raised(x, k):
            return added([{(): k * d(x) / x, ((Logarithm(x, 1), 1),): d(k)}])
        case Period(word):
            field = word[0].field
            gaps = [a - b for a, b in pairwise((field.one, *word, field.zero))]
            forms = [d(gap) / gap if gap else gap for gap in gaps]
            shorter = (word[:i] + word[i + 1 :] for i in range(len(word)))
            return added(
                {((Period(letters), 1),) if letters else (): outer - inner}
                for letters, (outer, inner) in zip(shorter, pairwise(forms), strict=True)
                if any(letters) or not letters
            )
    return {}


def mapped(f: Integrand, change: Callable[[RationalFunction], RationalFunction]) -> Integrand:
    """With the change made in every rational function. What becomes trivial is left out."""
    images = {atom: _mapped(atom, change) for atom in atoms_of(f)}
    return added(
        {monomial_of((x, k) for atom, k in monomial if (x := images[atom])): change(c)}
        for monomial, c in f.items()
        if not any(isinstance(a, Logarithm) and images[a] is None for a, _ in monomial)
    )


def _mapped(atom: Atom, change: Callable[[RationalFunction], RationalFunction]) -> Atom | None:
    match atom:
        case Raised(x, k):
            return Raised(change(x), change(k)) if change(k) and change(x) - 1 else None
        case Exponential(x):
            return Exponential(change(x)) if change(x) else None
        case Logarithm(x) if not change(x) - 1:
            return None
    return mapped_atom(atom, change)
