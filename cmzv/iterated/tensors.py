"""The algebra of the products G(w1; t1) G(w2; t2) ... times a monomial in constants.

These products are linearly independent over the rational functions, if the letters of each word
hold only the later variables. So a `Combination` of them is zero only if it looks so.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE, Number, conductor, inverse
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.value import Monomial, monomial_product
from cmzv.algebra.values.words import shuffle
from cmzv.iterated.periods import RationalWord, require_terms

Scalar = Number | int


class Tensor:
    """G(word; t) times the tensor `rest` of the later variables. Equal ones are one object.

    After the last variable, `word` is the monomial in constants, and its `rest` is a bare root.
    """

    __slots__ = ("_longer", "_prefixed", "_products", "rest", "variables", "word")

    def __init__(self, word: tuple[Any, ...] = (), rest: Tensor | None = None) -> None:
        self.word, self.rest = word, rest or self
        self.variables: int = rest.variables + 1 if rest else -1
        self._longer: dict[tuple[Any, ...], Tensor] = {}
        self._prefixed: dict[RationalFunction, Tensor] = {}
        self._products: dict[Tensor, list[tuple[Tensor, int]]] = {}

    def under(self, word: RationalWord | Monomial) -> Tensor:
        """The tensor of which this is the rest."""
        if (found := self._longer.get(word)) is None:
            found = self._longer[word] = Tensor(word, self)
        return found

    def times(self, other: Tensor) -> list[tuple[Tensor, int]]:
        """The words of each variable are shuffled."""
        if (found := self._products.get(other)) is None:
            if not self.variables:
                found = [(self.rest.under(monomial_product(self.word, other.word)), 1)]
            else:
                words = shuffle(self.word, other.word).items()
                rests = self.rest.times(other.rest)
                found = [(rest.under(word), j * k) for rest, j in rests for word, k in words]
            self._products[other] = found
        return found

    def split(self) -> tuple[tuple[RationalWord, ...], Monomial]:
        """The word of each variable, and the constants."""
        words, tensor = [], self
        while tensor.variables:
            words.append(tensor.word)
            tensor = tensor.rest
        return tuple(words), tensor.word


Multiples = dict[Tensor, Scalar]


def add_to(total: Multiples, terms: Iterable[tuple[Tensor, Scalar]], factor: Scalar = 1) -> None:
    """Add in place, dropping what cancels."""
    is_scaled, get = factor != 1, total.get
    for tensor, c in terms:
        if is_scaled:
            c = c * factor
        if (old := get(tensor)) is None or (c := old + c):
            total[tensor] = c
        else:
            del total[tensor]
    require_terms(len(total))


def add_prefixed(total: Multiples, letter: RationalFunction, terms: Multiples, factor: int) -> None:
    """Add a multiple of the integral of the terms against the letter's form."""
    get = total.get
    for tensor, c in terms.items():
        if (longer := tensor._prefixed.get(letter)) is None:
            longer = tensor._prefixed[letter] = tensor.rest.under((letter, *tensor.word))
        if term := get(longer, 0) + c * factor:
            total[longer] = term
        else:
            del total[longer]
    require_terms(len(total))


def add_product(total: Multiples, left: Multiples, right: Multiples) -> None:
    get = total.get
    for first, b in left.items():
        for second, c in right.items():
            factor = b * c
            for tensor, count in first.times(second):
                term = factor if count == 1 else factor * count
                if (old := get(tensor)) is None or (term := old + term):
                    total[tensor] = term
                else:
                    del total[tensor]
        require_terms(len(total))


class Pure:
    """An immutable sum of multiples of tensors, with no rational function in front."""

    __slots__ = ("terms",)

    def __init__(self, terms: Multiples) -> None:
        self.terms = terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __neg__(self) -> Pure:
        return Pure({tensor: -c for tensor, c in self.terms.items()})

    def __add__(self, other: Pure) -> Pure:
        if not self.terms:
            return other
        total = dict(self.terms)
        add_to(total, other.terms.items())
        return Pure(total)

    def __mul__(self, other: Pure) -> Pure:
        total: Multiples = {}
        add_product(total, self.terms, other.terms)
        return Pure(total)


class Combination:
    """A sum of rational functions times sums of tensors, built up in place.

    Most functions have far fewer rational factors than tensors, so the work on the many is in
    numbers alone.
    """

    __slots__ = ("parts",)

    def __init__(self) -> None:
        self.parts: dict[RationalFunction, Multiples] = {}

    def __bool__(self) -> bool:
        return any(self.parts.values())

    def terms(self) -> Iterator[tuple[RationalFunction, Tensor, Scalar]]:
        return ((f, tensor, c) for f, part in self.parts.items() for tensor, c in part.items())

    def add(self, factor: RationalFunction, terms: Mapping[Tensor, Scalar], by: Scalar = 1) -> None:
        if factor and terms:
            number, monic = _monic(factor)
            add_to(self.parts.setdefault(monic, {}), terms.items(), number * by)

    def add_multiple(self, other: Combination, factor: RationalFunction, by: Scalar = 1) -> None:
        for f, terms in other.parts.items():
            self.add(_product(f, factor), terms, by)

    def __mul__(self, other: Combination) -> Combination:
        total = Combination()
        for f, left in self.parts.items():
            for g, right in other.parts.items():
                total.add(_product(f, g), (Pure(left) * Pure(right)).terms)
        return total.collected()

    def by_word(self) -> dict[RationalWord, Combination]:
        """The coefficient of each G of the first variable."""
        found: dict[RationalWord, Combination] = {}
        for f, tensor, c in self.terms():
            if tensor.word not in found:
                found[tensor.word] = Combination()
            found[tensor.word].parts.setdefault(f, {})[tensor.rest] = c
        return found

    def collected(self) -> Combination:
        """The same function with each tensor once, which shows what cancels."""
        if len(self.parts) < 2:
            return self
        rows: dict[Tensor, list[tuple[RationalFunction, Scalar]]] = {}
        for f, tensor, c in self.terms():
            rows.setdefault(tensor, []).append((f, c))
        total = Combination()
        for tensor, row in rows.items():
            for f, c in _row_sum(row) if len(row) > 1 else row:
                total.parts.setdefault(f, {})[tensor] = c
        return total


def _row_sum(row: list[tuple[RationalFunction, Scalar]]) -> list[tuple[RationalFunction, Scalar]]:
    """Many rows are proportional, and share the addition of their functions."""
    (first, scale), order = row[0], row[0][0].field.order
    factor = inverse(scale)
    ratios = [(f, c * factor) for f, c in row[1:]]
    if any(order % conductor(c) for _, c in ratios):
        return row
    # The hash of an fmpq is slow.
    key = tuple((f, c.p, c.q) if isinstance(c, fmpq) else (f, c, 1) for f, c in ratios)
    if not (total := _sum(first, key)):
        return []
    number, monic = _monic(total)
    return [(monic, scale * number)]


@lru_cache(maxsize=1 << 14)
def _sum(
    first: RationalFunction, others: tuple[tuple[RationalFunction, Any, Any], ...]
) -> RationalFunction:
    return sum((f * (p * (ONE / q)) for f, p, q in others), first)


@lru_cache(maxsize=1 << 16)
def _product(left: RationalFunction, right: RationalFunction) -> RationalFunction:
    return left * right


@lru_cache(maxsize=1 << 16)
def _monic(f: RationalFunction) -> tuple[Scalar, RationalFunction]:
    if (number := f.as_number()) is None:
        number = f.above.leading_coefficient()
    return as_scalar(number), f * inverse(number)


def as_scalar(x: Number) -> Scalar:
    """Python's integers are the quickest."""
    return int(x.p) if isinstance(x, fmpq) and x.q == 1 else x
