"""The rationalising maps and the dense transport, each against what it abbreviates."""

import random
from itertools import product

import mpmath
import pytest
from flint import fmpq, fmpq_mat

from cmzv.algebra.functions.catalogue import log
from cmzv.algebra.values.signs import enclosure
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import word_value
from cmzv.iterated.paths import composed, tangential
from cmzv.iterated.systems.by_parts import ROOT_BOTH, logarithmic_form
from cmzv.iterated.systems.matrices import CONSTANT, Ring, derivative, in_basis
from cmzv.iterated.systems.rationalising import _ARC, _MAPS, _TANGENT, Point
from cmzv.iterated.systems.transport import Leg, Residue, transport

RING = Ring((), ())


def variable(chosen, z):
    return complex(enclosure(chosen.variable(Point.at(Value.of(z)))))


@pytest.mark.parametrize("chosen", [*_MAPS, _TANGENT])
def test_the_residues_of_a_map_give_the_integral_of_each_form(chosen):
    ends = fmpq(9, 25), fmpq(16, 25)
    start, end = (variable(chosen, z) for z in ends)
    for (p, q), residues in chosen.residues.items():
        letters = [0, *mpmath.unitroots(len(residues) - 1)]
        logarithms = (mpmath.log((end - c) / (start - c)) for c in letters)
        in_t = mpmath.fdot(residues, logarithms) * (1j if (p, q) == ROOT_BOTH else 1)
        in_z = mpmath.quad(lambda z, p=p, q=q: z ** (p / 2) * (1 - z) ** (q / 2), [0.36, 0.64])
        assert abs(in_t - in_z) < 1e-12


@pytest.mark.parametrize("chosen", [m for m in _MAPS if m is not _ARC])
def test_the_scales_of_a_map_compare_the_distances_to_its_ends(chosen):
    tiny = fmpq(1, 2**40)
    distances = variable(chosen, tiny), 1 - variable(chosen, 1 - tiny)
    powers = chosen.residues[-2, 0][0], -chosen.residues[0, -2][1]
    scales = [(float(tiny) ** (1 / k) / x).real for k, x in zip(powers, distances, strict=True)]
    assert scales == pytest.approx([2 ** chosen.scales[0], 2 ** -chosen.scales[1]], rel=1e-3)


def triangular(rng, size):
    return [[rng.randint(-2, 2) * (j > i) for j in range(size)] for i in range(size)]


@pytest.mark.parametrize("seed", range(5))
def test_the_dense_transport_is_the_sum_over_the_words_of_a_path(seed):
    rng, size = random.Random(seed), 5
    blocks = [triangular(rng, size) for _ in range(3)]
    first, last = log(Value.of(3)), log(Value.of(5))
    legs = [tangential(lambda c: c == 0, first), lambda word: word_value(2, word)]
    path = composed([*legs, tangential(lambda c: c == 1, last)])
    expected = Value({})
    for word in (w for weight in range(1, size) for w in product(range(3), repeat=weight)):
        matrix = fmpq_mat(blocks[word[0]])
        for letter in word[1:]:
            matrix *= fmpq_mat(blocks[letter])
        expected += path(word) * matrix[0, size - 1]
    residues = [Residue(RING.constant(block), RING.matrix(size, size)) for block in blocks]
    row, column = RING.identity(1, 0, size), RING.identity(1, size - 1, size).transposed()
    (found,) = transport(row, residues, column, Leg(first, None, last), lambda value: value)
    assert found[()] == expected


@pytest.mark.parametrize("seed", range(5))
def test_integration_by_parts_gives_an_equivalent_system(seed):
    rng = random.Random(seed)
    halves = [(rng.randint(-5, 3), rng.randint(-5, 3)) for _ in range(3)]
    system = RING.matrix(3, 3, [((), k, fmpq_mat(triangular(rng, 3))) for k in halves])
    change, forms = logarithmic_form(system)
    assert not (system @ change - change.mapped(derivative) - change @ forms).mapped(in_basis)
    assert CONSTANT not in forms.by_powers()
    assert all(min(k) >= -2 for k in forms.by_powers())
