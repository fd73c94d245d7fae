"""The paper's step 5: nested integrals become words, which the tables reduce.

With a residue A[c] at each letter c, the solution of dY = sum of A[c] dt/(t-c) Y is the sum over
all words of G(c1..cw; t) A[c1]..A[cw], times its limit at 0. The coefficients of one weight are a
dense array over the word index: for speed, these kernels do at once what `paths` does word by word.
"""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmzv._limits import MAX_TYPE2_COEFFICIENTS, require_at_most
from cmzv._progress import task
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.laurent import Exponents, Series
from cmzv.algebra.numbers.cyclotomic import I, root_of_unity
from cmzv.algebra.values.atoms import Hyperlog, word_atom
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Monomial, Terms, Value, accumulate
from cmzv.algebra.values.words import word_at
from cmzv.balls.zero_test import Reduce
from cmzv.iterated.systems.matrices import Matrix

Coefficients = NDArray[np.object_]  # rationals, by word index


class Residue(NamedTuple):
    real: Matrix
    imaginary: Matrix


class Leg(NamedTuple):
    """Straight from 0 to `end`, after the factor exp(`first` A[0]).

    An `end` of None is the regularised limit at 1, and is followed by exp(`last` A[1]).
    """

    first: Value
    end: Value | None
    last: Value


def transport(
    row: Matrix, residues: list[Residue], columns: Matrix, path: Leg, reduce: Reduce
) -> list[Series]:
    """The row, times the transport along the path, times each column."""
    ring, base = row.ring, len(residues)
    units = [Value.of(1)]
    matrices = [a.real for a in residues]
    if any(a.imaginary for a in residues):
        one, turn = ring.identity(2), ring.constant([[0, 1], [-1, 0]])
        matrices = [a.real.tensor(one) + a.imaginary.tensor(turn) for a in residues]
        row, columns = row.tensor(ring.constant([[1, 0]])), columns.tensor(one)
        units.append(Value.of(I))
    first = path.first if path.end is None else path.first + functions.log(path.end)
    last = path.last if path.end is None else Value({})
    words = _words_at_one if path.end is None else partial(_words_at, path.end)

    @cache
    def factor(ones: int, zeros: int, part: int) -> Value:
        scale = last**ones * first**zeros / (factorial(ones) * factorial(zeros))
        return reduce(scale * units[part])

    totals: list[dict[Exponents, Terms]] = [{} for _ in range(columns.columns // len(units))]
    with task("Reducing nested integrals") as advance:
        for weight, exponents, column, array in _coefficients(row, matrices, columns):
            target = totals[column // len(units)].setdefault(exponents, {})
            for ones, zeros, inner in _slices(array, base, weight, bool(last), bool(first)):
                length = weight - ones - zeros
                inner = _regularised(inner, base, length, path.end is None)
                value = words(base - 1, length, inner)
                value = value if path.end and symbols_in(path.end) else reduce(value)
                accumulate(target, (value * factor(ones, zeros, column % len(units))).terms)
            advance(1)
    origin = (0,) * len(ring.orders)
    return [Series.of({e: Value(t) for e, t in x.items()}, origin, ring.orders) for x in totals]


def _coefficients(
    row: Matrix, matrices: list[Matrix], columns: Matrix
) -> Iterator[tuple[int, Exponents, int, Coefficients]]:
    """For each weight, monomial and column, the coefficients of all words."""
    ring, size, base = row.ring, row.columns, len(matrices)
    side_by_side = ring.matrix(size, size * base)
    for letter, matrix in enumerate(matrices):
        side_by_side += matrix @ ring.identity(size, letter * size, size * base)
    weight = 0
    while row:
        for exponents, _, block in (row @ columns).terms():
            table = np.array(block.entries(), dtype=object).reshape(row.rows, -1)
            for column in np.flatnonzero(table.any(axis=0)):
                yield weight, exponents, int(column), table[:, column]
        row = row @ side_by_side
        if row:
            what = "the number of coefficients of the nested integrals of one weight"
            require_at_most(what, row.rows * row.columns * len(row.parts), MAX_TYPE2_COEFFICIENTS)
        row, weight = row.reshaped(row.rows * base, size), weight + 1


def _slices(
    array: Coefficients, base: int, weight: int, leading: bool, trailing: bool
) -> Iterator[tuple[int, int, Coefficients]]:
    """The coefficients of the words that start with so many ones and end with so many zeros."""
    for ones in range(weight + 1 if leading else 1):
        for zeros in range(weight - ones + 1 if trailing else 1):
            inner = array.reshape(base**ones, -1, base**zeros)[(base**ones - 1) // (base - 1), :, 0]
            if inner.any():
                yield ones, zeros, inner


def _regularised(array: Coefficients, base: int, weight: int, at_one: bool) -> Coefficients:
    """Coefficients of convergent words with the same sum, given G(0) = 0 and perhaps G(1) = 0."""
    array = array.copy()
    for k in range(weight):
        moved = array.reshape(base**k, -1, base)[:, :, 0].copy()
        array.reshape(base**k, base, -1)[:, 0, :] -= moved
    for k in range(weight if at_one else 0):
        moved = array.reshape(base, -1, base**k)[1].copy()
        array.reshape(-1, base, base**k)[:, 1, :] -= moved
    return array


@cache
def _monomials(level: int, weight: int) -> list[Monomial]:
    words = product(range(level + 1), repeat=weight)
    return [((word_atom(level, word), 1),) if word else () for word in words]


def _words_at_one(level: int, weight: int, array: Coefficients) -> Value:
    pairs = zip(_monomials(level, weight), array, strict=True)
    return Value({monomial: coefficient for monomial, coefficient in pairs if coefficient})


def _words_at(end: Value, level: int, weight: int, array: Coefficients) -> Value:
    letters = [Value({}), *(Value.of(root_of_unity(k, level)) for k in range(level))]
    # A symbolic G(word; end) is spelt G(c word; c end), with one c for all words: find it once.
    atoms = functions.goncharov([Value.of(1)], end).atoms() if weight and symbols_in(end) else ()
    model = next((atom for atom in atoms if isinstance(atom, Hyperlog)), None)
    if model:
        letters = [letter * model.letters[0] for letter in letters]
    total: Terms = {}
    for index in map(int, np.flatnonzero(array)):
        word = tuple(letters[k] for k in word_at(level, weight, index))
        value = Hyperlog(word, model.argument) if model else functions.goncharov(word, end)
        accumulate(total, Value.of(value).terms, array[index])
    return Value(total)
