"""Sort keys that are the same in every run, unlike an atom's serial."""

from functools import cache
from typing import Any

from cmzv.algebra.numbers.cyclotomic import number_key
from cmzv.algebra.values.value import Atom, Monomial, Value

Key = tuple[Any, ...]


def _field_key(field: object) -> object:
    if isinstance(field, Value):
        return value_key(field)
    return tuple(map(_field_key, field)) if isinstance(field, tuple) else field


@cache
def atom_key(atom: Atom) -> Key:
    return type(atom).__name__, _field_key(atom.arguments)


def monomial_key(monomial: Monomial) -> Key:
    """The constant monomial comes first."""
    return len(monomial), tuple(sorted((atom_key(atom), power) for atom, power in monomial))


def value_key(value: Value) -> Key:
    return tuple(sorted((monomial_key(m), number_key(c)) for m, c in value.terms.items()))
