"""The functions that are integrated: rational functions times logarithms and G(letters; 1)."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from typing import TypeVar

from flint import fmpq

from cmzv._limits import MAX_INTEGRAL_TERMS, require_at_most
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.value import Atom, Monomial, Value, monomial_of, monomial_product
from cmzv.algebra.values.words import regularised

RationalWord = tuple[RationalFunction, ...]
Integrand = dict[Monomial, RationalFunction]
Key = TypeVar("Key", bound=Hashable)


class Period(Atom):
    """A convergent G(letters; 1). Make one with `period`."""

    letters: RationalWord


class Logarithm(Atom):
    """log(argument), whose imaginary part is side * pi on the cut."""

    argument: RationalFunction
    side: int


def period(word: RationalWord) -> Value:
    """G(word; 1), regularised with G(0; 1) = G(1; 1) = 0."""
    if not word:
        return Value.of(1)
    field = word[0].field
    words = regularised(word, field.zero, field.one).items()
    return Value({((Period(letters), 1),): fmpq(count) for letters, count in words})


def arguments(atom: Atom) -> RationalWord:
    if isinstance(atom, Period):
        return atom.letters
    return (atom.argument,) if isinstance(atom, Logarithm) else ()


def depends_on(atom: Atom, variable: int) -> bool:
    return any(x.depends_on(variable) for x in arguments(atom))


def atoms_of(f: Integrand) -> list[Atom]:
    return list(dict.fromkeys(atom for monomial in f for atom, _ in monomial))


def branch_functions(atom: Atom) -> Iterator[RationalFunction]:
    """The atom may branch where one of these is zero or infinite."""
    for x in arguments(atom):
        yield from filter(None, (x, 1 - x) if isinstance(atom, Period) else (x,))


def mapped_atom(atom: Atom, change: Callable[[RationalFunction], RationalFunction]) -> Atom:
    if isinstance(atom, Period):
        return Period(tuple(map(change, atom.letters)))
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


def add_multiple(
    total: Integrand, value: Value, c: RationalFunction, monomial: Monomial = ()
) -> None:
    """Add c * monomial * value in place."""
    for key, number in value.terms.items():
        add_term(total, monomial_product(key, monomial), c * number)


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
