"""Single sums with a power z**k, against their terms."""

import os

import pytest
from direct_sums import assert_agrees, single
from random_sums import random_single

SEEDS = range(int(os.environ.get("CMZV_SAMPLES", 60)) // 10)
BASES = ["-1", "1/2", "-1/2", "1/4", "-1/4", "3/4", "-1/3", "1/9", "-1/8", "2/5"]

pytestmark = pytest.mark.filterwarnings("ignore::cmzv.UnreducedWarning")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_sum_at_a_rational_argument(seed):
    term = random_single(seed, BASES)
    assert_agrees(f"Sum({term}, (k,0,oo))", single(term, 1))


@pytest.mark.parametrize("base", ["1/2", "-1/3"])
@pytest.mark.parametrize(
    "ratios",
    [
        "gamma(k+1/2+eps)/gamma(k+1-eps)/(k+1)",  # sqrt(1-z)
        "gamma(k+1+eps)/gamma(k+3/2-eps)/(k+1)",  # sqrt(z (1-z))
        "gamma(k+1/2+eps)/gamma(k+1-eps)/((k+1)*(2*k+1))",  # both roots
    ],
)
def test_each_map_at_an_argument_of_either_sign(ratios, base):
    term = f"({base})**k*{ratios}"
    assert_agrees(f"Sum({term}, (k,0,oo))", single(term, 1))
