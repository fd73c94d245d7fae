"""The coordinates of a value in the fibration basis of its symbols."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import permutations
from typing import TypeVar

from cmzv._errors import CmzvError, StorageError
from cmzv._notes import held
from cmzv.algebra.canonical import canonical
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.rational_functions import as_fraction
from cmzv.algebra.rational.region import UNIT, Region
from cmzv.algebra.values.atoms import Hyperlog, Symbol
from cmzv.algebra.values.ordering import atom_key
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value, accumulate
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.answers import Answers, Words, cuts_of
from cmzv.integrals.translation import (
    Translation,
    assume_small,
    in_least_field,
    operands,
    rational_atoms,
    region_of,
)
from cmzv.iterated.fibration import Basis
from cmzv.iterated.periods import Logarithm, Period, end_ratios
from cmzv.iterated.tensors import Multiples, add_to, as_scalar

_PERMUTED_SYMBOLS = 4
_Result = TypeVar("_Result")


class Coordinates:
    """Of polynomials in some functions. The symbols of `order` go into the G, smallest first.

    Without `reduce`, the constants that arise are put to 0.
    """

    def __init__(
        self,
        translation: Translation,
        functions: Sequence[Atom],
        order: Sequence[Symbol] | None,
        reduce: Reduce | None,
    ) -> None:
        self._translation, self.functions = translation, functions
        self._atoms = {f: translation.function(f) for f in functions}
        atoms = self._atoms.values()
        self._cuts = {atom.argument for atom in atoms if isinstance(atom, Logarithm)}.union(
            end_ratios(x for atom in atoms if isinstance(atom, Period) for x in atom.letters)
        )  # a function is on its cut where one of these is negative
        symbols = [atom for atom in translation.index if isinstance(atom, Symbol)]
        if order is None:
            self._symbols = order = self._best_order(symbols)
        else:
            self._symbols = [*order, *(x for x in symbols if x not in order)]
        self.order = order
        region = self._region_of(self._symbols)
        self._answers = Answers(translation, region, reduce or Value.of)
        constants = self._answers.constants if reduce else Basis(region, lambda _: Value.of(0))
        self._variables = [translation.index[symbol] for symbol in order]
        self._basis = constants.over(self._variables)
        self._product = self._basis.products()

    def _region_of(self, symbols: Sequence[Symbol]) -> Region:
        constants = (atom for atom in self._translation.index if not isinstance(atom, Symbol))
        return region_of(self._translation, symbols, constants)

    def _best_order(self, symbols: list[Symbol]) -> Sequence[Symbol]:
        """One in which few functions lie on their cuts, and many are in the basis already."""
        arguments = [a.argument.atoms() for a in self.functions if isinstance(a, Hyperlog)]
        symbols = sorted(symbols, key=lambda x: -sum(x in atoms for atoms in arguments))
        orders = permutations(symbols) if len(symbols) <= _PERMUTED_SYMBOLS else [tuple(symbols)]
        regions = {order: self._region_of(order) for order in orders}
        return min(regions, key=lambda x: sum(not regions[x].is_off_cut(f) for f in self._cuts))

    def of(self, value: Value, functions: Collection[Atom]) -> dict[Words, Value]:
        """The coefficients that are not zero. Other functions stay inside them."""
        sums = defaultdict[Monomial, Multiples](dict)  # of each cofactor
        for monomial, c in value.terms.items():
            moving = [(a, k) for a, k in monomial if a in functions and k == int(k) > 0]
            product = self._product(tuple((self._atoms[atom], k) for atom, k in moving))
            cofactor = tuple(x for x in monomial if x not in moving)
            add_to(sums[cofactor], product.terms.items(), as_scalar(c))
        total = defaultdict[Words, Terms](dict)
        for cofactor, multiples in sums.items():
            for tensor, number in multiples.items():
                words, constants = tensor.split()
                accumulate(total[words], {constants: ONE * number}, ONE, cofactor)
        parts = {x: canonical(self._answers.of_constants(Value(c))) for x, c in total.items() if c}
        return {words: part for words, part in parts.items() if as_fraction(part)[0]}

    def value(self, parts: dict[Words, Value]) -> Value:
        hyperlogs = self._answers.hyperlogs
        return Value.sum(hyperlogs(words, self._variables) * c for words, c in parts.items())

    def unsplit(self, parts: Iterable[Words]) -> int:
        """How many letters are polynomials that are not linear."""
        pairs = (pair for words in parts for pair in zip(words, self._variables, strict=True))
        return sum(letter.depends_on(variable) for word, variable in pairs for letter in word)

    def is_narrower(self, answer: Iterable[Words]) -> bool:
        """Whether these G need an order of the symbols, or a range, that the functions did not."""
        cuts = cuts_of(answer, self._variables)
        cube = Region({**self._region_of(()).intervals, **dict.fromkeys(self._variables, UNIT)})
        return self._needs_order(cuts) > self._needs_order(self._cuts) or (
            all(map(cube.is_off_cut, self._cuts)) and not all(map(cube.is_off_cut, cuts))
        )

    def _needs_order(self, cuts: Iterable[RationalFunction]) -> bool:
        region = self._region_of(self._symbols)
        for f in cuts:
            region.is_off_cut(f)
        return bool(region.compared)

    def assume(self, answer: Iterable[Words] = ()) -> None:
        """A relation continues to every order of the symbols, if none of its functions branches."""
        cuts = self._cuts | cuts_of(answer, self._variables)
        assume_small(self._symbols, self._needs_order(cuts))


def with_coordinates(
    functions: Iterable[Atom],
    reduce: Reduce | None,
    use: Callable[[Coordinates], _Result],
    order: Sequence[Symbol] | None = None,
) -> _Result:
    functions = sorted(functions, key=atom_key)
    inside = {a for function in functions for x in operands(function) for a in rational_atoms(x)}
    atoms = sorted(inside.union(order or ()), key=atom_key)
    return in_least_field(atoms, lambda field: use(Coordinates(field, functions, order, reduce)))


class NoGain(Exception):
    """Ends an attempt whose result is not wanted."""


def attempted(
    functions: set[Atom], reduce: Reduce | None, use: Callable[[Coordinates], _Result]
) -> _Result | None:
    """None, and no note, where the basis is out of reach or of no use."""
    try:
        with held():
            return with_coordinates(functions, reduce, use) if functions else None
    except StorageError:
        raise
    except (CmzvError, NoGain):
        return None
