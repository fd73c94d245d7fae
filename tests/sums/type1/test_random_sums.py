"""Algorithm I on seeded random sums. CMZV_SAMPLES sets how many of each kind."""

import os
import random
import warnings
from itertools import product
from unittest.mock import patch

import pytest
import sympy
from finite_formulas import value_at
from flint import ctx  # noqa: TID251
from random_nests import RandomSum, extrapolated, random_finite, random_infinite, value

import cmzv

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 35)))


def answer(total):
    """Left unreduced, rather than wait for a large table."""
    with (
        warnings.catch_warnings(action="ignore", category=cmzv.UnreducedWarning),
        patch("cmzv.reduction.reducer.QUICK_SECONDS", 1),
    ):
        return cmzv.reduce(str(total), to="text")


def brute_force(total, points):
    values = {}
    for n in points:
        try:
            values[n] = total.exact(n)
        except ZeroDivisionError:
            continue
    return values


def assert_equals_brute_force(formula, total, points):
    for n, expected in brute_force(total, points).items():
        with ctx.workprec(300):
            gap = value_at(formula, n) - value_at(sympy.sstr(expected), n)
        assert abs(gap) < 1e-40, (str(total), n)


def test_indices_of_unlike_scales_give_few_z_sums():
    """Sum(1/((3*k+1)*(k+m)), (m,1,4*n), (k,1,n)) needs Z(60*n,..), of which there are 3,600."""
    bounds = [([1], [0, 1]), ([1], [0, 4])]
    total = RandomSum(bounds, [([1, 0, 3], -1), ([0, 0, 1, 1], -1)], ["1", "1"])
    formula = answer(total)
    assert formula.count("Z(") < 400
    assert_equals_brute_force(formula, total, [1, 2, 3])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_finite_sum_equals_brute_force(seed):
    total = random_finite(seed)
    try:
        formula = answer(total)
    except cmzv.PoleError:
        assert any(not brute_force(total, [n]) for n in range(4, 30)), total
        return
    assert_equals_brute_force(formula, total, [1, 2, 3, 4, 7])


@pytest.mark.parametrize("seed", SEEDS)
def test_an_infinite_sum_agrees_with_its_partial_sums(seed):
    total = random_infinite(seed)
    got = complex(cmzv.numeric(f"1 + I + {answer(total)}", digits=15)) - 1 - 1j
    assert abs(got - extrapolated(total)) < 1e-8, str(total)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sum_of_positive_terms_is_refused_just_when_it_diverges(seed):
    rng = random.Random(seed)
    depth = rng.choice([2, 2, 3])
    faces = [face for face in product([0, 1], repeat=depth) if any(face)]
    powers = [([rng.randint(0, 2), 0, *rng.choice(faces)], -rng.randint(1, 2)) for _ in range(3)]
    degrees = (sum(f) + sum(e for form, e in powers if value([0, *form[2:]], f)) for f in faces)
    total = RandomSum([([1], None)] * depth, powers, ["1"] * depth)
    if max(degrees) < 0:
        assert float(cmzv.numeric(answer(total))) > 0
    else:
        with pytest.raises(cmzv.DivergentError):
            answer(total)
