"""Algorithm II against sums that are added up and extrapolated."""

import os

import pytest
from direct_sums import assert_agrees, double, single
from random_sums import random_k, random_single

import cmzv

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 60)) // 20)
SHAPES = [(1, 1, 1), (2, 1, 1), (1, 1, 2), (2, 2, 1), (1, 2, 2), (2, 2, 2)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_k_agrees_with_its_terms(seed, shape):
    text, ratios = random_k(seed, shape)
    assert_agrees(text, double(*ratios, order=1))


@pytest.mark.parametrize("seed", range(4 * len(SEEDS)))
def test_a_random_single_sum_agrees_with_its_terms(seed):
    term = random_single(seed, ["1"])
    assert_agrees(f"Sum({term}, (k,0,oo))", single(term, 1))


@pytest.mark.parametrize("shape", SHAPES[:3])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_k_that_just_diverges_is_refused(seed, shape):
    with pytest.raises(cmzv.CmzvError, match="divergent"):
        cmzv.reduce(random_k(seed, shape, converges=False)[0], series="eps", order=0)


@pytest.mark.parametrize(
    ("term", "start"),
    [
        ("binomial(2*k,k)/(4**k*k**3)", 1),
        ("4**k/(binomial(2*k,k)*k**3)", 1),
        ("factorial(2*k)/(4**k*factorial(k)**2*(2*k+1)**2)", 0),
        ("4**k/(binomial(2*k,k)*binomial(k+2,k)*binomial(k+3,k)*binomial(k+4,k))", 0),
    ],
)
def test_a_central_binomial_sum(term, start):
    assert_agrees(f"Sum({term}, (k,{start},oo))", single(term, start=start))
