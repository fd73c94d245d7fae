import random

import pytest
import sympy
from sympy import I, Integral, Rational, Sum, Symbol, oo, pi, zeta

import cmzv
from cmzv import CmzvError
from cmzv._api.sympy_objects.bridge import series_to_sympy, to_sympy
from cmzv._api.sympy_objects.functions import G, H, Z, coeff, mzv
from cmzv._api.sympy_objects.reading import from_sympy
from cmzv.algebra.evaluation import Evaluator
from cmzv.notation.reading.parser import parse

x, y, k, m, n, eps = sympy.symbols("x y k m n eps")
HALF = Rational(1, 2)
LEAVES = [x, y, pi, I, sympy.Catalan, sympy.EulerGamma, sympy.E, sympy.sqrt(3), zeta(3), mzv(5, 3)]
LEAVES += [Z([2, 1], [I, -1]), Z(n, [1], [x]), G([0, -1], x), H([2, 1], y), sympy.log(2)]
LEAVES += [sympy.exp(2 * pi * I / 5), sympy.polylog(4, HALF), sympy.polygamma(1, Rational(1, 3))]
LEAVES += [sympy.im(sympy.polylog(3, (1 + I) / 2)), Rational(-22, 7), sympy.Integer(10) ** 30]


def random_expression(rng, depth):
    if not depth:
        return rng.choice(LEAVES)
    left, right = (random_expression(rng, rng.randrange(depth)) for _ in range(2))
    return rng.choice([left + right, left - right, left * right, left / x, left**2])


def value(expr):
    return Evaluator()(expr)


def test_objects_round_trip_and_their_text_reads_back():
    rng = random.Random(2)
    for _ in range(60):
        expression = random_expression(rng, 4)
        assert to_sympy(from_sympy(expression)) == expression
        assert value(parse(str(expression))) == value(from_sympy(expression))


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (Sum(x**m / k, (m, 1, k), (k, 1, oo)), "Sum(x**m/k, (m,1,k), (k,1,oo))"),
        (Sum(Sum(1 / m, (m, 1, k)), (k, -oo, n)), "Sum(1/m, (m,1,k), (k,-oo,n))"),
        (Integral(x * y, (y, 0, x), (x, 0, 1)), "Integral(x*y, (y,0,x), (x,0,1))"),
        (coeff(sympy.rf(eps, k), (eps, -1)), "coeff(rf(eps,k), (eps,-1))"),
        (mzv(5, 3), "zeta(5,3)"),
        (zeta(5, Rational(1, 4)), "zeta(5,1/4)"),
    ],
)
def test_objects_match_their_spelling(expression, text):
    assert to_sympy(parse(text)) == expression == to_sympy(from_sympy(expression))


def test_zeta_with_two_arguments_stays_hurwitz():
    expected = zeta(5) - Rational(33, 32)
    assert cmzv.reduce(zeta(5, 3)) == cmzv.reduce(zeta(5, 3, evaluate=False)) == expected
    assert cmzv.reduce(Sum(zeta(5, k), (k, 3, 3))) == expected
    assert cmzv.reduce(Sum(zeta(k, 3), (k, 5, 5))) == expected
    assert cmzv.reduce(zeta(-1, 3, evaluate=False)) == zeta(-1, 3)


def test_a_reversed_range_has_sympys_value():
    backwards = Sum(1 / k**2, (k, 6, 2))
    assert cmzv.reduce(backwards) == backwards.doit()


@pytest.mark.parametrize(
    "symbol",
    [
        Symbol("a", positive=True),
        sympy.Dummy("x"),
        *map(Symbol, ["pi", "I", "oo", "E", "ε", r"\mu_{1}", "2", "a + b", ""]),
    ],
)
def test_symbols_come_back_as_themselves(symbol):
    answer = cmzv.reduce(symbol**2 * mzv(2, 1) + symbol * x * pi * I)
    assert answer == symbol**2 * zeta(3) + symbol * x * pi * I


def test_two_symbols_of_one_name_are_not_confused():
    with pytest.raises(CmzvError, match="different assumptions"):
        from_sympy(Sum(Symbol("k", integer=True) / k**2, (k, 1, oo)))


def test_an_answer_parsed_by_sympy_is_accepted():
    undefined = sympy.Function("Z")((2, 1), (x, 1)), sympy.Function("mzv")(5, 3)
    assert [to_sympy(from_sympy(f)) for f in undefined] == [Z([2, 1], [x, 1]), mzv(5, 3)]


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (0.5, "floating-point"),
        (Z([2], [1j]), "floating-point"),
        (x ** (1 / 3), "floating-point"),
        (Integral(x, x), "both of its limits"),
        (sympy.gamma(0), "pole"),
        (sympy.besselj(0, x), "besselj"),
        (sympy.Li(3), "Li"),
        (sympy.polylog(2, 2 * sympy.exp_polar(I * pi)), "exp_polar"),
        (Symbol("A", commutative=False), "not supported"),
        (sympy.ImmutableMatrix([1]), "Matrix"),
        (sympy.O(x, (x, oo)), "Laurent"),
        (sympy.Eq(x, 1), "Equality"),
        (None, "NoneType"),
    ],
)
def test_refusals_name_the_cause(expression, cause):
    with pytest.raises(CmzvError, match=cause):
        from_sympy(expression)


def test_deep_nesting_is_refused():
    expression = x
    for _ in range(250):
        expression = sympy.log(expression, evaluate=False)
    with pytest.raises(cmzv.LimitError, match="nesting"):
        from_sympy(expression)


@pytest.mark.parametrize(
    "texts", [{}, {-2: "1", 0: "3 + pi", 1: "mzv(5,3) - x"}, {0: "1/2"}, {-1: "I*zeta(3)"}]
)
def test_a_series_is_the_one_sympy_would_make(texts):
    coefficients = {power: parse(text) for power, text in texts.items()}
    known = sum(to_sympy(c) * eps**power for power, c in coefficients.items())
    order = max(texts, default=0)
    assert series_to_sympy(coefficients, "eps", order) == known + sympy.O(eps ** (order + 1), eps)


@pytest.mark.parametrize("order", [-1, 2])
def test_a_series_goes_back_in(order):
    small = Symbol("eps", positive=True)
    series = cmzv.reduce(sympy.gamma(small), series=small, order=order)
    assert series.free_symbols == {small}
    assert series.getn() == order + 1
    assert cmzv.reduce(series) == series


@pytest.mark.parametrize(
    "expression",
    [
        Z([2, 1, 1], [I, -1, I]),
        Z([1, 2], [sympy.exp(I * pi / 3), -1]),
        G([-1, 0, 2], 1),
        sympy.polylog(3, -2),
        sympy.GoldenRatio * sympy.log(8, 3) + sympy.atan(HALF),
    ],
)
def test_sympy_evaluates_an_answer_to_the_same_number(expression):
    answer = cmzv.reduce(expression)
    assert abs(complex(answer.evalf(25) - expression.evalf(25))) < 1e-20
    assert cmzv.reduce(str(answer)) == answer == cmzv.reduce(answer)
