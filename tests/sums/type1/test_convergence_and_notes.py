"""What diverges is refused at any order, and what an answer assumes is noted."""

import os
import subprocess
import sys

import mpmath
import pytest
import sympy

import cmzv


def text(expression, **options):
    return cmzv.reduce(expression, to="text", **options)


@pytest.mark.parametrize(
    "total",
    [
        "Sum((1+eps)/(k+1) - 1/k, (k,1,oo))",
        "Sum((1+eps**7)/(k+1) - 1/k, (k,1,oo))",
        "Sum(exp(eps)/(k+1) - (1+eps+eps**2/2)/k, (k,1,oo))",
        "Sum((k+eps**3)/(k+1) - 1 + 1/k, (k,1,oo))",
        "Sum(harmonic(k+eps**4) - harmonic(k), (k,1,oo))",
        "Sum((gamma(k+eps)/gamma(k) + gamma(k-eps)/gamma(k) - 2)/(2*k+1), (k,1,oo))",
        "Sum((1+eps**3)/(k+m+1)**2 - 1/(k+m)**2, (m,1,oo), (k,1,oo))",
        "Sum(((1+eps**2)/(k+1) - 1/k)*(-1)**m/(k+m)*k, (m,1,k), (k,1,oo))",
        "Sum((2+eps)**k, (k,0,oo))",
        "Sum((2+eps)**k/(k+eps), (k,1,oo))",
        "Sum(x**k + (3-x)**k, (k,0,oo))",
        "Sum(x**k, (k,0,oo)) + Sum(x**-k, (k,0,oo))",
        "Sum(x**k/k, (k,1,oo)) * Sum((3-x)**k/k, (k,1,oo))",
        "Sum(x**k + x**-k, (k,0,oo))",
        "Sum(cos(k*sqrt(1-pi))/2**k, (k,0,oo))",
        "Sum((mzv(2,1)/zeta(3))**k/k, (k,1,oo))",
    ],
)
def test_a_divergent_sum_is_refused_whatever_the_order(total):
    with pytest.raises(cmzv.CmzvError, match="divergent"):
        text(f"coeff({total}, (eps,0))")


@pytest.mark.parametrize("length", [3, 5, 12])
@pytest.mark.parametrize(
    "total",
    [
        "Sum(2**k/rf(k,{}), (k,1,oo))",
        "Sum((-3/2)**k*harmonic(k)/rf(2*k,{}), (k,1,oo))",
        "Sum(3**m/(rf(m,{})*2**k), (m,1,k), (k,1,oo))",
        "Sum(3**k*(log(2)-Z(k,[1],[1/2]))/rf(k,{}), (k,1,oo))",
    ],
)
def test_no_power_of_the_index_hides_an_exponential(total, length):
    with pytest.raises(cmzv.DivergentError):
        text(total.format(length))


def test_an_exponential_that_a_tail_outweighs():
    assert text("Sum((3/2)**k*(log(2)-Z(k,[1],[1/2])), (k,1,oo))") == "log(2)"


@pytest.mark.parametrize(
    "summand",
    [
        "1/(k+eps) - 1/k",
        "harmonic(k+eps) - harmonic(k) - eps/k",
        "polygamma(0,2*k+2*eps) - polygamma(0,k+eps+1/4) - log(2)",
        "gamma(k+eps)/gamma(k+1) - gamma(k+1+eps)/gamma(k+2)",
        "gamma(k+1/2+eps)/gamma(k+1/2) - (k-1/2+eps)*gamma(k-1/2+eps)/gamma(k+1/2)",
        "(1/2+eps)**k/k",
        "(eps-1)**k/k**2",
        "(eps-1/3)**k*gamma(k+eps)/factorial(k)",
        "exp(k*eps)/3**k/(k+eps)",
        "(2*eps)**k*k",
    ],
)
def test_a_convergent_sum_with_a_parameter_has_its_series(summand):
    series = text(f"Sum({summand}, (k,1,oo))", series="eps", order=1).rpartition(" + O(")[0]
    with mpmath.workdps(30):
        eps = mpmath.mpf(10) ** -7
        term = sympy.lambdify(sympy.symbols("k eps"), sympy.sympify(summand), "mpmath")
        expected = mpmath.nsum(lambda k: term(k, eps), [1, mpmath.inf])
        if "gamma(k+1+eps)" in summand:
            expected = term(1, eps) + mpmath.gamma(2 + eps) / 2  # it telescopes
        got = mpmath.mpmathify(cmzv.numeric("1 + " + series.replace("eps", "(1/10**7)"), 25))
        assert abs(got - 1 - expected) < 1e-12


@pytest.mark.parametrize(
    ("total", "value"),
    [
        ("Sum(sin(k)/k, (k,1,oo))", (mpmath.pi - 1) / 2),
        ("Sum(cos(k)*sin(sqrt(2)*k)/k, (k,1,oo))", (mpmath.pi - mpmath.sqrt(2)) / 2),
        ("Sum(cos(2*k)/k**2, (k,1,oo))", mpmath.pi**2 / 6 - mpmath.pi + 1),
        ("Sum(exp(I*k*sqrt(1-pi)), (k,0,oo))", 1 / (1 - mpmath.exp(-mpmath.sqrt(mpmath.pi - 1)))),
    ],
)
def test_a_phase_is_told_from_a_size(total, value):
    assert abs(complex(cmzv.numeric(f"I + {total}")) - 1j - value) < 1e-12


@pytest.mark.parametrize(
    ("total", "noted"),
    [
        ("Sum(1/k, (k,1,n))", ""),
        ("Sum(x**k/k, (k,1,n))", ""),
        ("Sum(1/(k+x+1/2)**2, (k,-oo,oo))", "x is an integer"),
        ("Sum(x**k/k, (k,1,oo))", "x is small"),
        ("Sum(Z(k,[1],[x])/k**2, (k,1,oo))", "x is small"),
        ("Sum(x**-k/k, (k,1,oo))", "x is large"),
        ("Sum((3-x)**k, (k,1,oo))", "-x + 3 is small"),
        ("Sum(x**k/k**2, (k,1,oo)) + Sum(x**-k/k**2, (k,1,oo))", "x is large"),
        ("Sum(x**k, (k,1,oo)) * Sum((1-x)**k, (k,1,oo))", "x is small"),
        ("Sum(cos(k*x)/2**k, (k,1,oo))", "x is real"),
        ("Sum((x**k + x**-k)/2**k, (k,0,oo))", "|x/2| < 1"),
    ],
)
def test_a_note_says_what_is_assumed(command, total, noted):
    status, _, notes = command("reduce", total)
    assert status == 0
    assert noted in notes if noted else not notes


def test_stated_assumptions_are_respected():
    k, x = sympy.Symbol("k"), sympy.Symbol("x", integer=False)
    with pytest.raises(cmzv.UnsupportedError, match="x to be an integer"):
        cmzv.reduce(sympy.Sum(1 / (k + x) ** 2, (k, 1, sympy.oo)))
    x = sympy.Symbol("x", positive=True)
    with pytest.raises(cmzv.DivergentError):
        cmzv.reduce(sympy.Sum(sympy.exp(k * x), (k, 1, sympy.oo)))


def test_a_refusal_names_what_was_typed_and_is_the_same_in_each_run(tmp_path):
    file = tmp_path / "sums.txt"
    file.write_text(
        "Sum(harmonic(k-5)*factorial(k-4)/(k-2)/(k-3)/factorial(k), (k,1,oo))\n"
        "Sum(sqrt(k)/2**k, (k,1,oo))\n"
        "Sum(harmonic(k)/(k**2+1), (k,1,oo))\n"
        "Sum(gamma(k+1/5)**2/factorial(k)/factorial(2*k), (k,1,oo))\n"
    )
    program = [sys.executable, "-m", "cmzv", "reduce", "--file", file]
    messages = set()
    for seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        notes = subprocess.run(program, capture_output=True, text=True, env=environment).stderr
        messages.add("".join(x for x in notes.splitlines() if x.startswith("Error")))
    assert len(messages) == 1, messages
    (message,) = messages
    assert all(x in message for x in ("sqrt(k)", "1/(k**2+1)", "gamma(k+1/5)", "a pole of"))


@pytest.mark.parametrize("argument", ["n+1", "2*n-1", "n+1/2", "n+2/3"])
def test_polygamma_at_an_index_joins_the_z_sums(argument):
    total = f"Sum(1/(k+{argument})**2, (k,0,oo))"
    assert text(f"(polygamma(1,{argument}) - {total}) * Z(n,[1],[1])") == "0"


def test_a_long_finite_sum_is_exact():
    count = 120_000
    assert (
        text(f"Sum(1/(2*k-1), (k,1,{count})) - harmonic({2 * count}) + harmonic({count})/2") == "0"
    )
