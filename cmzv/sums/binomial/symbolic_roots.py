"""The roots of z t**r (1 - t)**s = 1 or the like, where z holds symbols."""

from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import Reciprocal, Symbol
from cmzv.algebra.values.value import Value


def rational_roots(polynomial: Value, t: Symbol) -> list[Value | None]:
    """One entry for each irreducible factor: its root, or None if it is not linear in t."""
    roots: list[Value | None] = []
    for atom in reciprocal(polynomial).atoms():
        if isinstance(atom, Reciprocal) and t in atom.denominator.atoms():
            start = substituted(atom.denominator, lambda x: Value.of(0) if x is t else None)
            slope = (atom.denominator - start) * Value.of(t, -1)
            roots.append(None if t in slope.atoms() else -start * reciprocal(slope))
    return roots
