"""The functions that are integrated: rational functions times logarithms and G(letters; 1)."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from typing import TypeVar

from cmzv._errors import PoleError, UnsupportedError
from cmzv._limits import MAX_INTEGRAL_TERMS, require_at_most
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.value import Atom, Monomial, monomial_of, monomial_product

RationalWord = tuple[RationalFunction, ...]
Integrand = dict[Monomial, RationalFunction]
Key = TypeVar("Key", bound=Hashable)


class Period(Atom):
    """G(letters; 1), regularised with G(0; 1) = G(1; 1) = 0.

    A letter on the path lies just above it, as for the principal log and polylog on their cuts.
    """

    letters: RationalWord


class Detour(Atom):
    """G(letters; 1) or G(letters; oo), regularised with unit tangents at both ends.

    The letters on the path lie just above it if the side is 1, and just below it if it is -1.
    """

    letters: RationalWord
    is_infinite: bool
    side: int


class Logarithm(Atom):
    """log(argument), whose imaginary part is side * pi on the cut."""

    argument: RationalFunction
    side: int


class CutError(UnsupportedError, PoleError):
    """No singularity has been proved, but callers of the first release catch a PoleError."""

    def __init__(self) -> None:
        super().__init__(
            "the range of the integral cannot be shown to avoid the singularities and branch cuts"
            " of the integrand"
        )


def arguments(atom: Atom) -> RationalWord:
    if isinstance(atom, Period | Detour):
        return atom.letters
    return (atom.argument,) if isinstance(atom, Logarithm) else ()


def atoms_of(f: Integrand) -> list[Atom]:
    return list(dict.fromkeys(atom for monomial in f for atom, _ in monomial))


def branch_functions(atom: Atom) -> Iterator[RationalFunction]:
    """The atom may branch where one of these is zero or infinite."""
    ends_at_one = isinstance(atom, Period) or (isinstance(atom, Detour) and not atom.is_infinite)
    for x in arguments(atom):
        yield from filter(None, (x, 1 - x) if ends_at_one else (x,))


def end_ratios(letters: Iterable[RationalFunction]) -> Iterator[RationalFunction]:
    """The ratios of t - letter at t = 1 and t = 0, which are negative for a letter between."""
    return (1 - a.inverse() for a in letters if a and a is not a.field.one)


def mapped_atom(atom: Atom, change: Callable[[RationalFunction], RationalFunction]) -> Atom:
    if isinstance(atom, Period):
        return Period(tuple(map(change, atom.letters)))
    if isinstance(atom, Detour):
        return Detour(tuple(map(change, atom.letters)), atom.is_infinite, atom.side)
    return Logarithm(change(atom.argument), atom.side) if isinstance(atom, Logarithm) else atom


def changed_variable(
    f: Integrand, variable: int, image: RationalFunction, jacobian: RationalFunction
) -> Integrand:
    """For an image that can be inverted."""
    atoms = {a: mapped_atom(a, lambda x: x.at(variable, image)) for a in atoms_of(f)}
    return {
        monomial_of((atoms[atom], k) for atom, k in monomial): c.at(variable, image) * jacobian
        for monomial, c in f.items()
    }


require_terms = partial(
    require_at_most, "the number of terms of an integral", limit=MAX_INTEGRAL_TERMS
)


def add_term(total: dict[Key, RationalFunction], key: Key, c: RationalFunction) -> None:
    if len(total) > MAX_INTEGRAL_TERMS:
        require_terms(len(total))
    if c := total[key] + c if key in total else c:
        total[key] = c
    else:
        total.pop(key, None)


def added(parts: Iterable[Integrand]) -> Integrand:
    total: Integrand = {}
    for part in parts:
        for monomial, c in part.items():
            add_term(total, monomial, c)
    return total


def multiplied(left: Integrand, right: Integrand) -> Integrand:
    total: Integrand = {}
    for first, b in left.items():
        for second, c in right.items():
            add_term(total, monomial_product(first, second), b * c)
    return total
