"""One form for the logarithms and polylogarithms of rational functions of the user's symbols."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cache, partial

from cmzv._limits import MAX_FIBRED_POLYLOG, MAX_FIBRED_WEIGHT
from cmzv.algebra.assumptions import may_be_small_positive
from cmzv.algebra.canonical import canonical
from cmzv.algebra.functions.hyperlogs import symbolic_functions
from cmzv.algebra.values.atoms import Hyperlog, Symbol
from cmzv.algebra.values.signs import is_real, symbols_in
from cmzv.algebra.values.value import Atom, Terms, Value
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.anharmonic import shortened
from cmzv.integrals.answers import Words
from cmzv.integrals.coordinates import Coordinates, NoGain, attempted, with_coordinates
from cmzv.integrals.translation import (
    operands,
    rational_atoms,
)
from cmzv.notation.writing.text import to_text

_SPARED_ONE_BY_ONE = 16  # with more functions than this, all are rewritten or none
_GROWTH = 4  # of the text, that the loss of a polylogarithm is worth


class Fibre(Atom):
    """A product of G in the fibration basis. Distinct ones are linearly independent."""

    spelling: str


def rational_functions_in(values: Iterable[Value]) -> set[Atom]:
    """The symbolic logarithms and G that the basis can take."""

    @cache
    def is_fit(operand: Value) -> bool:
        return all(
            may_be_small_positive(a.name) if isinstance(a, Symbol) else not symbols_in(Value.of(a))
            for a in rational_atoms(operand)
        )

    return {
        function
        for function in set[Atom]().union(*map(symbolic_functions, values))
        if _weight(function)
        <= (MAX_FIBRED_POLYLOG if _is_classical(function) else MAX_FIBRED_WEIGHT)
        and all(map(is_fit, operands(function)))
    }


def _weight(function: Atom) -> int:
    return len(function.letters) if isinstance(function, Hyperlog) else 1


def coordinates(
    basis: Coordinates, value: Value, functions: Collection[Atom], reduce: Reduce
) -> dict[Words, Value]:
    """An identity may leave constants that no table holds, and that cancel by another."""
    parts = basis.of(value, functions).items()
    return {words: c for words, part in parts if (c := shortened(part, reduce))}


def fibred(value: Value, symbols: Sequence[str], reduce: Reduce) -> Value:
    """In G of these symbols, the smallest first. Other symbols stay inside the constants."""
    names = frozenset(symbols)
    functions = {a for a in symbolic_functions(value) if names & symbols_in(Value.of(a))}

    def rewritten(basis: Coordinates) -> Value:
        result = basis.value(basis.of(value, functions))
        basis.assume()
        return result

    return with_coordinates(functions, reduce, rewritten, list(map(Symbol, symbols)))


def in_basis(values: list[Value], reduce: Reduce) -> list[Value]:
    """With `Fibre` atoms for the functions, so that all linear relations show. Not for printing."""

    def rewritten(basis: Coordinates) -> list[Value]:
        parts = [coordinates(basis, value, functions, reduce).items() for value in values]
        basis.assume()
        return [
            Value.sum(c * Fibre(repr(words)) if any(words) else c for words, c in x) for x in parts
        ]

    functions = rational_functions_in(values)
    return attempted(functions, reduce, rewritten) or values


def simplified(value: Value, reduce: Reduce) -> Value:
    """A canonical value without the relations among its functions, if that makes it simpler."""
    functions = rational_functions_in([value])
    # Heavy constants may need large tables, so a first look at the heaviest terms is without them.
    for weight in sorted({w for w in map(_weight, functions) if w > 2}, reverse=True):
        if _is_related(value, functions, weight):
            break
        functions = {atom for atom in functions if _weight(atom) < weight}

    def rewritten(basis: Coordinates) -> Value:
        result, parts = _simplest(value, basis, reduce)
        basis.assume(parts)
        return result

    found = attempted(functions, reduce, rewritten)
    return value if found is None else found


def _is_related(value: Value, functions: set[Atom], weight: int) -> bool:
    """Whether the terms of some weight, this or above, get simpler up to constants."""
    by_weight = defaultdict[int, Terms](dict)
    for monomial, c in value.terms.items():
        by_weight[sum(_weight(a) * int(k) for a, k in monomial if a in functions)][monomial] = c
    heavy = (Value(terms) for total, terms in by_weight.items() if total >= weight)
    return any(
        attempted(functions & part.atoms(), None, partial(_simplest, part, reduce=None))
        for part in heavy
    )


def _is_classical(atom: Atom) -> bool:
    return isinstance(atom, Hyperlog) and len(atom.letters) > 1 and not any(atom.letters[:-1])


def _simplest(
    value: Value, basis: Coordinates, reduce: Reduce | None
) -> tuple[Value, dict[Words, Value]]:
    """All functions are rewritten, and then each is spared that the relations do not need."""

    def candidate(functions: set[Atom]) -> tuple[tuple[int, ...], Value, dict[Words, Value]]:
        parts = (
            coordinates(basis, value, functions, reduce) if reduce else basis.of(value, functions)
        )
        if flaws := basis.unsplit(parts) + basis.is_narrower(parts):
            return (flaws,), value, parts
        if len(parts) > _GROWTH * old_length:  # too long already
            return (1, len(parts)), value, parts
        result = canonical(basis.value(parts))
        return (0, *_size(result)), result, parts

    *old_counts, old_length = _size(value)
    rewritten = set(basis.functions)
    best = candidate(rewritten)
    spared = basis.functions if best[1] and len(rewritten) <= _SPARED_ONE_BY_ONE else ()
    for atom in sorted(spared, key=_weight, reverse=True):
        if (other := candidate(rewritten - {atom}))[0] < best[0]:
            best, rewritten = other, rewritten - {atom}
    _, result, parts = best
    *counts, length = _size(result)
    # An I that appears comes from a cut, and suggests that the user's symbol is not small.
    if counts >= old_counts or length > _GROWTH * old_length or _is_real(value) > _is_real(result):
        raise NoGain
    return result, parts


def _size(value: Value) -> tuple[int, int, int]:
    """The numbers of polylogarithms, of all functions, and of characters."""
    functions = symbolic_functions(value)
    return sum(_weight(atom) > 1 for atom in functions), len(functions), len(to_text(value))


def _is_real(value: Value) -> bool:
    return all(map(is_real, value.terms.values()))
