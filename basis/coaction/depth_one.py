"""Words of depth one at any level and weight, exactly. Their generators are the primitive ones."""

from functools import cache
from math import comb, factorial
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from cmzv.algebra.numbers.cyclotomic import divisors, factorisation
from cmzv.algebra.values.words import Letters
from cmzv.basis.generators.definitions import expand_generator
from cmzv.basis.generators.preferences import elementary_constants, primitive_constants
from cmzv.basis.table.layout import TableGenerator


class DepthOne(NamedTuple):
    """G(0, ..., 0, letter; 1) is `rows[letter - 1]` @ generators, plus a power of I*pi."""

    generators: list[TableGenerator]  # with their I
    rows: list[list[fmpq]]


@cache
def depth_one(level: int, weight: int) -> DepthOne:
    """The generators are those of a table, since it too takes them greedily in this order."""
    candidates = [c for c in elementary_constants(level, weight) if c.name != "pi"]
    candidates += [c for divisor in divisors(level) for c in primitive_constants(divisor, weight)]
    kernel, nullity = fmpz_mat(_relations(level, weight)).nullspace()
    if not nullity:
        return DepthOne([], [[]] * level)
    solutions = fmpq_mat([row[:nullity] for row in kernel.tolist()])
    vectors = fmpq_mat(len(candidates) + level, level)
    for row, candidate in enumerate(candidates):
        expansion = expand_generator(candidate, level, weight)
        for word, coefficient in expansion.words.items() if expansion else ():
            vectors[row, word[-1] - 1] = coefficient
    for turn in range(level):
        vectors[len(candidates) + turn, turn] = 1
    rows = (vectors * solutions).transpose().rref()[0].tolist()
    generators = [candidates[next(k for k, x in enumerate(row) if x)] for row in rows]
    return DepthOne(generators, [list(row) for row in zip(*rows, strict=True)][len(candidates) :])


def _relations(level: int, weight: int) -> list[list[int]]:
    """Inversion and distribution among G(0, ..., 0, root; 1), modulo (I*pi)**weight."""
    rows = [[(0, 1)]] if weight == 1 else []
    for turn in range(level):
        rows.append([(turn, 1), (-turn % level, (-1) ** weight)])
        for p, _ in factorisation(level):
            if turn * p < level and (turn or weight > 1):
                roots = range(turn, level, level // p)
                rows.append([(turn * p, -1), *((root, p ** (weight - 1)) for root in roots)])
    matrix = [[0] * level for _ in rows]
    for row, entries in zip(matrix, rows, strict=True):
        for turn, entry in entries:
            row[turn] += entry
    return matrix


def depth_one_row(level: int, word: Letters) -> tuple[list[fmpq], fmpq]:
    """The coefficients of the generators and of (I*pi)**weight, for one letter amid zeros.

    Li_n(z) + (-1)**n Li_n(1/z) = -(2 pi i)**n B_n(x) / n! at z = exp(2 pi i x), and each trailing
    zero is shuffled to the front.
    """
    weight, letter = len(word), max(word)
    trailing = weight - 1 - word.index(letter)
    factor = (-1) ** trailing * comb(weight - 1, trailing)
    bernoulli = fmpq_poly.bernoulli_poly(weight)(fmpq((1 - letter) % level, level))
    constant = fmpq(0) if word == (1,) else bernoulli * 2 ** (weight - 1) / factorial(weight)
    return [factor * x for x in depth_one(level, weight).rows[letter - 1]], factor * constant
