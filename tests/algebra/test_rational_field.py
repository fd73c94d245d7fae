"""Rational functions over a cyclotomic field: zeros, poles and signs."""

import os
import random
from collections import Counter
from math import prod

import pytest
from flint import fmpq

import cmzv
from cmzv.algebra.numbers.cyclotomic import root_of_unity
from cmzv.algebra.rational.field import field_of
from cmzv.algebra.rational.poles import pole_expansion
from cmzv.algebra.rational.region import HALF_LINE, UNIT, Region
from cmzv.algebra.rational.roots import divisor, dlog, factors, lowest_terms

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 15)))


def random_function(seed):
    """A function of variable 1, and the order of each of its zeros and poles."""
    rng = random.Random(seed)
    field = field_of(rng.choice([1, 3, 4]), 2)
    t, y, orders = field.variable(1), field.variable(2), Counter()
    for _ in range(4):
        unit = root_of_unity(rng.randrange(field.order), field.order)
        orders[y ** rng.randint(-1, 1) * unit + rng.randint(-1, 1)] += rng.choice([-2, -1, 1, 2])
    f = prod(((t - root) ** k for root, k in orders.items()), start=y + 2)
    return f, {root: k for root, k in orders.items() if k}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_divisor_has_the_factors_that_were_multiplied(seed):
    f, orders = random_function(seed)
    assert divisor(f, 1) == orders


@pytest.mark.parametrize("seed", SEEDS)
def test_partial_fractions_add_up_to_the_function(seed):
    f, _ = random_function(seed)
    t, parts = f.field.variable(1), pole_expansion(f, 1)
    assert not any(c.depends_on(1) for c in parts.values())
    assert sum((c * (t - point) ** k for (point, k), c in parts.items()), f.field.zero) == f


def test_a_sign_is_proved_only_where_it_holds():
    field = field_of(1, 2)
    t, y, region = field.variable(1), field.variable(2), Region({1: UNIT, 2: HALF_LINE})
    assert region.is_positive((t * t * 3 - t * 3 + 1) / (y * y - y + 1))
    assert not region.is_positive(t * t - t + field.number(fmpq(6, 25)))
    assert not region.is_positive(1 - t * y)


def test_conjugate_factors_cancel_over_the_field():
    field = field_of(12, 2)
    t, y = field.variable(1), field.variable(2)
    root = field.number(root_of_unity(1, 12) + root_of_unity(-1, 12))  # sqrt(3)
    above, below = t * y + root * (y + 2), t * (y + root) + root
    assert factors(lowest_terms(above / below)[1]) == factors(below)
    assert Region({1: HALF_LINE, 2: HALF_LINE}).is_positive(above / below)


def test_a_factor_that_does_not_split_is_a_letter_of_its_own():
    field = field_of(1, 2)
    t, y = field.variable(1), field.variable(2)
    assert dlog((t**3 + y + 2) ** 2 / (t - y), 1) == {t**3 + y + 2: 2, y: -1}


def test_small_variables_decide_a_sign_by_their_order():
    field = field_of(1, 2)
    x, y, region = field.variable(1), field.variable(2), Region({}, [1, 2])
    assert region.is_positive(x + y - x * y * 1000) and not region.compared
    assert region.is_positive(y**3 - x * 1000) and region.compared


def test_a_norm_merges_the_roots_that_it_squares():
    assert cmzv.reduce("1/(I*x+sqrt(1-x**2))", to="text") == "sqrt(-x**2+1) - I*x"
    assert cmzv.reduce("1/(I*x+sqrt(-x**2))", to="text").count("sqrt") == 1
