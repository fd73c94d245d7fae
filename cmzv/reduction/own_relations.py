"""Applies every relation among the constants of one value, with no need of all generators."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from math import lcm
from typing import Any, NamedTuple

from cmzv._limits import MAX_COACTION_DEGREE
from cmzv.algebra.functions.hyperlogs import goncharov
from cmzv.algebra.numbers.cyclotomic import (
    ONE,
    ZERO,
    Number,
    conductor,
    degree,
    multiplication_matrix,
)
from cmzv.algebra.values.atoms import PI, Generator, Hyperlog, Log, Word
from cmzv.algebra.values.ordering import atom_key, monomial_key
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value
from cmzv.basis.coaction.closure import ClosureDecomposer, Foreign, simplicity
from cmzv.basis.coaction.generators import OutOfReachError
from cmzv.basis.generators.definitions import logarithm_level
from cmzv.basis.generators.preferences import known_constants
from cmzv.basis.generators.substitution import grade
from cmzv.basis.modular.cyclotomic_solver import nullspace
from cmzv.notation.reading.constants import definition
from cmzv.reduction.coaction_source import FullTables
from cmzv.reduction.rewriter import is_leftover
from cmzv.reduction.tables import Tables

_CLASSICAL_LEVELS = (2, 4, 6)  # those with polylogarithms at points such as 1/2 as generators
_CLASSICAL_WEIGHT = 8
_TABLE_SECONDS = 1.5  # for a table whose generators a G may turn out to be


class Closure(NamedTuple):
    """Constants, each as a polynomial in independent ones."""

    rewrites: Mapping[Atom, Value]
    spelling: Callable[[Atom], Value | None]  # of the foreign generators


def constants_of(value: Value) -> set[Atom]:
    return {a for a in value.atoms() if is_leftover(a) or isinstance(a, Generator)}


def closure_decomposer(
    atoms: Collection[Atom], tables: Tables, seconds: float
) -> ClosureDecomposer:
    numbers = [_numbers(atom) for atom in atoms]
    field = lcm(*map(_level, atoms), *(conductor(x) for letters in numbers for x in letters))
    level = field
    if is_small(field):
        level = lcm(field, *_small_primes([x for x in numbers if len(x) > 1]))
    if degree(level) > MAX_COACTION_DEGREE:
        raise OutOfReachError("the letters lie in too large a field")
    weights = {len(a.letters) for a in atoms if isinstance(a, Hyperlog)}
    spare = _classical(level, min(max(weights, default=0), _CLASSICAL_WEIGHT))
    stored = FullTables(tables, _TABLE_SECONDS if weights and is_small(level) else 0)
    return ClosureDecomposer(level, stored, sorted(atoms, key=_preference), spare, seconds)


def closure_of(atoms: Collection[Atom], tables: Tables, seconds: float, jobs: int) -> Closure:
    """Raises OutOfReachError rather than begin work of more than this many seconds."""
    decomposer = closure_decomposer(atoms, tables, seconds)
    decomposer.periods.jobs = jobs

    def spelling(atom: Atom) -> Value | None:
        if not isinstance(atom, Foreign):
            return None
        letters = [Value.of(decomposer.alphabet.number(letter)) for letter in atom.letters]
        return goncharov(letters, Value.of(1), regularize=True)

    return Closure(decomposer.rewrites(), spelling)


def is_small(level: int) -> bool:
    """Whether its tables have generators that are simpler than most G of its field."""
    return 12 % level == 0


def _numbers(atom: Atom) -> list[Number]:
    values = atom.letters if isinstance(atom, Hyperlog) else ()
    return [x.as_number() or ZERO for x in ([atom.argument] if isinstance(atom, Log) else values)]


def _level(atom: Atom) -> int:
    return grade(atom).level or 1 if isinstance(atom, Word | Generator) else 1


def _small_primes(words: list[list[Number]]) -> Iterator[int]:
    """2 and 3, if they divide differences of letters: the value may then lie in their tables."""
    differences = {a - b for word in words for a in set(word) for b in {ZERO, ONE, *word}} - {ZERO}
    norms = [multiplication_matrix(x, conductor(x)).det() for x in differences]
    return (p for p in (2, 3) if any((norm.p * norm.q) % p == 0 for norm in norms))


@cache
def _classical(level: int, weight: int) -> list[Atom]:
    found: list[Atom] = []
    for divisor in (n for n in _CLASSICAL_LEVELS if level % n == 0):
        for constant in (c for w in range(2, weight + 1) for c in known_constants(divisor, w)):
            for atom in sorted(definition(constant.name).atoms(), key=atom_key):
                if isinstance(atom, Hyperlog) and all(
                    x.as_integer() is not None or divisor == 4 for x in atom.letters
                ):
                    found.append(atom)
    return found


def _preference(atom: Atom) -> tuple[Any, ...]:
    """Those that come first stay, if they can."""
    if isinstance(atom, Word | Generator):
        return isinstance(atom, Word), grade(atom), atom_key(atom)
    return 2, simplicity(_numbers(atom))


def among_own(value: Value, closure: Closure) -> Value:
    """The value with every relation applied that brings in no leftover but its own."""
    own = value.atoms()

    def is_foreign(atom: Atom) -> bool:
        return atom not in own and (isinstance(atom, Foreign) or _is_deep(atom))

    rewrites = {atom: image for atom, image in closure.rewrites.items() if atom in own}
    tangled = {atom for atom, image in rewrites.items() if any(map(is_foreign, image.atoms()))}
    value = value.replace(lambda atom: None if atom in tangled else rewrites.get(atom))
    products = {
        product
        for product, _ in map(split_constant, value.terms)
        if any(atom in tangled for atom, _ in product)
    }
    if len(products) < 2 or any(e != int(e) or e < 0 for product in products for _, e in product):
        return value
    # Products whose foreign terms cancel are related. The least simple of them gives way.
    order = sorted(products, key=_awkwardness, reverse=True)
    images = [Value({product: ONE}).replace(rewrites.get) for product in order]
    foreign = [
        {m: c for m, c in image.terms.items() if any(is_foreign(atom) for atom, _ in m)}
        for image in images
    ]
    zeros: dict[Monomial, Value] = {}
    for relation in nullspace(foreign):
        terms = [(c, m, image) for c, m, image in zip(relation, order, images, strict=True) if c]
        zeros[terms[0][1]] = Value.sum((Value({m: ONE}) - image) * c for c, m, image in terms)
    return value - Value.sum(
        zeros[product] * Value({rest: c})
        for m, c in value.terms.items()
        for product, rest in [split_constant(m)]
        if product in zeros
    )


def _is_deep(atom: Atom) -> bool:
    return isinstance(atom, Word | Hyperlog) and is_leftover(atom) and not _is_spare(atom)


def _is_spare(atom: Atom) -> bool:
    return isinstance(atom, Hyperlog) and atom in _classical(12, _CLASSICAL_WEIGHT)


def _awkwardness(product: Monomial) -> tuple[Any, ...]:
    constants = (atom for atom, _ in product if is_leftover(atom))
    return sorted(map(_preference, constants), reverse=True), monomial_key(product)


def split_constant(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """The factors that the coaction knows, and the others."""
    known = tuple(
        (atom, e)
        for atom, e in monomial
        if atom is PI or isinstance(atom, Generator) or is_leftover(atom) or logarithm_level(atom)
    )
    return known, tuple(factor for factor in monomial if factor not in known)


def constant_parts(value: Value) -> list[Value]:
    """The constant beside each product of other factors."""
    groups: dict[Monomial, Terms] = {}
    for monomial, coefficient in value.terms.items():
        product, rest = split_constant(monomial)
        groups.setdefault(rest, {})[product] = coefficient
    return [Value(terms) for terms in groups.values()]
