"""The products that the reader leaves have the values of the summand, point by point."""

import random
from math import prod

import mpmath
import pytest
import sympy
from flint import fmpq

from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.linear import Linear
from cmzv.algebra.values.signs import enclosure
from cmzv.algebra.values.value import Value
from cmzv.notation.reading.parser import parse
from cmzv.series import Expander
from cmzv.sums.summand.gammas import gauss, reflected
from cmzv.sums.summand.palette import Palette
from cmzv.sums.summand.products import Factor, fixed, multiplied, single
from cmzv.sums.summand.reader import Reader

K = 2  # the first summation index


def real(x):
    return mpmath.mpf(int(x.p)) / int(x.q)


def value(products, k):
    def factor(kind, x, order):
        if kind == "gamma":
            return 1 / mpmath.rgamma(x) if mpmath.rgamma(x) else mpmath.inf
        return x if kind == "power" else mpmath.zeta(order) - mpmath.zeta(order, x + 1)

    return sum(
        complex(enclosure(Value.of(amount)))
        * prod(factor(f.kind, real(f.argument.constant), f.detail) ** e for f, e in product.factors)
        for product, amount in fixed(products, {K: k}).items()
        if not product.vanishes and all(x.constant >= 0 for x in product.conditions)
    )


@pytest.mark.parametrize(
    "summand",
    [
        "(k**2-1)/(4*k**2-9)*(-2/3)**(2*k+1)",
        "cos(pi*k/3)*sinh(k)",
        "polygamma(1,k+1/2)*harmonic(k,-2)",
        "binomial(k-3,k-1)*rf(k-2,3)",
        "binomial(-2,k)*rf(1-k,k)",
        "binomial(2*k,k)/factorial(3*k+1)*rf(1/3,k)",
    ],
)
def test_the_products_add_up_to_the_summand(summand):
    expander = Expander((), (), Evaluator(), lambda x: x, {})
    products = Reader(parse(f"Sum({summand}, (k,0,oo))"), expander, Palette()).products
    for k in range(6):
        expected = complex(sympy.sympify(summand, locals={"k": sympy.Integer(k)}))
        assert complex(value(products, k)) == pytest.approx(expected, abs=1e-12), k


@pytest.mark.parametrize("formula", [reflected, gauss])
@pytest.mark.parametrize("seed", range(8))
def test_reflection_and_multiplication_keep_the_value(formula, seed):
    rng = random.Random(seed)
    x = (
        Linear.variable(K) * rng.choice([-3, -1, 2, 4])
        + rng.randint(-4, 4)
        + fmpq(1, rng.randint(2, 5))
    )
    exponent = rng.choice([1, -1, 2])
    gammas, rest = formula(x, exponent)
    products = multiplied(rest, *(single(Factor("gamma", y), e) for y, e in gammas))
    for k in range(3):
        expected = mpmath.gamma(real(x.at({K: k}).constant)) ** exponent
        assert complex(value(products, k)) == pytest.approx(complex(expected), rel=1e-10)


def test_a_linear_form_splits_into_a_multiple_and_a_direction():
    k, m = Linear.variable("k"), Linear.variable("m")
    form = k * fmpq(2, 3) - m * 2 + fmpq(1, 2)
    assert form.direction() == (fmpq(-2, 3), m * 3 - k)
    assert form.row(["m", "n", "k"]) == (3, -12, 0, 4)
    assert form.at({"k": 3}) + m * 2 == Linear((), fmpq(5, 2))
