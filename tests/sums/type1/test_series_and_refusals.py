"""Laurent series, with and without sums, and the sums that have no value."""

import random

import mpmath
import pytest
import sympy

import cmzv

EPS = sympy.Symbol("eps")


def assert_series(text, function, order=2):
    """The remainder at a tiny eps must be of the next order."""
    series = cmzv.reduce(text, series="eps", order=order, to="text").rpartition(" + O(")[0]
    with mpmath.workdps(60):
        got = mpmath.mpmathify(cmzv.numeric(series.replace("eps", "(1/10**8)"), 50))
        assert abs(got - function(mpmath.mpf(10) ** -8)) < 10.0 ** (5 - 8 * (order + 1)), text


@pytest.mark.parametrize("seed", range(25))
def test_a_product_of_functions_expands_with_its_poles(seed):
    rng = random.Random(seed)

    def factor():
        x = f"{rng.randint(-4, 5)}/{rng.choice([1, 1, 2, 3])}+{rng.choice([-2, -1, 1, 3])}*eps"
        return rng.choice(
            [
                "gamma({})",
                "1/gamma({})",
                "polygamma(1,{})",
                "2**({})",
                "1/sin(pi*({}))",
                "log(5+{})",
            ]
        ).format(x)

    text = "*".join(factor() for _ in range(3))
    assert_series(text, lambda eps: sympy.sympify(text).evalf(60, subs={EPS: eps}))


@pytest.mark.parametrize("seed", range(15))
def test_gauss_sum_at_one(seed):
    rng = random.Random(seed)
    shift = rng.choice(["0", "0", "1/2", "1/3"])
    a, b = f"{rng.randint(-2, 2)}+{rng.randint(1, 3)}*eps", f"{rng.randint(-1, 2)}+{shift}-eps"
    c = f"{rng.randint(5, 6)}+{shift}+{rng.randint(1, 2)}*eps"
    total = f"Sum(gamma(k+{a})*gamma(k+{b})/(gamma(k+{c})*factorial(k)), (k,0,oo))"
    closed = f"gamma({a})*gamma({b})*gamma({c}-({a})-({b}))/(gamma({c}-({a}))*gamma({c}-({b})))"
    assert cmzv.reduce(f"{total} - {closed}", series="eps", order=1, to="text") == "0 + O(eps**2)"


def test_a_pole_from_a_single_term():
    assert_series(
        "Sum((-1)**k/(k+eps)**2, (k,-oo,oo))",
        lambda e: mpmath.pi**2 * mpmath.cospi(e) / mpmath.sinpi(e) ** 2,
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Sum((k-m)/(k+m)**3, (m,1,oo), (k,1,oo))", "-1/2"),
        ("Sum((k-m)/(k+m)**3, (k,1,oo), (m,1,oo))", "1/2"),
        ("Sum(1/k - 1/(k+n), (k,1,oo))", "Z(n,[1],[1])"),
        ("Sum(1/k, (k,5,2))", "-7/12"),
        ("Sum(x**k*harmonic(k)/k, (k,1,oo))", "polylog(2,x) + log(1-x)**2/2"),
        ("coeff(Sum(1/((k+a)*(k+b)), (k,1,oo)), (a,1), (b,2))", "-zeta(5)"),
    ],
)
def test_a_known_value_comes_out_exactly(text, value):
    assert cmzv.reduce(f"{text} - ({value})", to="text") == "0"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("Sum(1/k, (k,1,oo))", cmzv.DivergentError),
        ("Sum((-1)**k, (k,1,oo))", cmzv.DivergentError),
        ("Sum(2**k/k**2, (k,1,oo))", cmzv.DivergentError),
        ("Sum(1/(k+m)**2, (m,1,oo), (k,1,oo))", cmzv.DivergentError),
        ("Sum((-1)**k/(k**2*m), (m,1,oo), (k,1,oo))", cmzv.DivergentError),
        ("Sum(1/(2*k+1), (k,-oo,oo))", cmzv.DivergentError),
        ("Sum(1/(k-3)**2, (k,1,oo))", cmzv.PoleError),
        ("Sum(1/(k**2*m**2*(k-2*m)), (m,1,oo), (k,1,oo))", cmzv.PoleError),
        ("Sum(1/(k**2+1), (k,1,oo))", cmzv.UnsupportedError),
        ("Sum(log(k)/k**2, (k,1,oo))", cmzv.UnsupportedError),
    ],
)
def test_a_sum_without_a_value_is_refused_even_when_regularising(text, error):
    with pytest.raises(error):
        cmzv.reduce(text, regularize=True)
