import pickle
import random

import mpmath
import pytest
import sympy
from sympy import I, Rational, pi

from cmzv import CmzvError, DivergentError
from cmzv._api.sympy_objects.functions import G, H, Z, coeff, mzv

x, y, n, eps = sympy.symbols("x y n eps")


@pytest.fixture(autouse=True)
def fifty_digits():
    with mpmath.workdps(50):
        yield


def agree(expression, expected, digits=40):
    found = mpmath.mpmathify(expression.evalf(digits + 2)._to_mpmath(200))
    return abs(found - expected) <= abs(expected) * mpmath.mpf(10) ** -digits


def test_evalf_agrees_with_direct_summation():
    rng = random.Random(1)
    for _ in range(10):
        exponents = [rng.randint(1, 3) for _ in range(rng.randint(1, 3))]
        colours = [rng.choice([Rational(1, 2), -I / 2, (1 + I) / 3])]
        colours += [rng.choice([1, -1, I, Rational(1, 3)]) for _ in exponents[1:]]
        sums = [0] * len(exponents) + [1]
        numbers = [sympy.S(colour)._to_mpmath(200, allow_ints=False) for colour in colours]
        for k in range(1, 200):
            for j, (exponent, colour) in enumerate(zip(exponents, numbers, strict=True)):
                sums[j] += colour**k / k**exponent * sums[j + 1]
            if k == 7:
                assert agree(Z(7, exponents, colours), sums[0])
        assert agree(Z(exponents, colours), sums[0])


def test_evalf_of_known_values():
    third = Rational(1, 3)
    assert agree(mzv(2, 1), mpmath.zeta(3))
    assert agree(mzv(-2, 1) * 8 + 1, mpmath.zeta(3) + 1)
    assert agree(sympy.im(Z([2], [I])), +mpmath.catalan)
    assert agree(G([0, 0, 1], third), -mpmath.polylog(3, mpmath.mpf(1) / 3))
    assert agree(H([-2], third), -mpmath.polylog(2, mpmath.mpf(-1) / 3))
    assert agree(G([0, 1], 0.25), -mpmath.polylog(2, 0.25))


def test_evalf_has_relative_accuracy_in_each_part():
    assert agree(mzv(*[2] * 30), mpmath.pi**60 / mpmath.factorial(61))
    assert agree(sympy.im(Z([2], [Rational(1, 2) + I / 10**45])), 2 * mpmath.log(2) / 10**45)
    assert mzv(-5, -1).evalf().is_Float
    assert abs((mzv(3, 1) - pi**4 / 360).evalf()) < 1e-100
    assert G([1], Rational(1, 2)).evalf(10) == sympy.log(Rational(1, 2)).evalf(10)
    assert G([0], 1).evalf() == 0


def test_numbers_convert_to_python_and_mpmath():
    assert mpmath.almosteq(mpmath.mpmathify(mzv(2, 1)), mpmath.zeta(3))
    assert float(mzv(2, 1)) == pytest.approx(float(mpmath.zeta(3)))
    assert complex(Z([2], [I])) == pytest.approx(complex(mpmath.polylog(2, 1j)))
    function = sympy.lambdify(x, G([0, 1], x) + mzv(2), "mpmath")
    assert mpmath.almosteq(function(0.5), mpmath.zeta(2) - mpmath.polylog(2, 0.5))
    assert Z(n, [2], [x]).evalf(subs={n: 2, x: 1}) == 1.25
    assert G([y], x).evalf() == G([y], x)


def test_a_divergent_value_prints_but_has_no_number():
    assert str(mzv(1, 2) + 1) == "mzv(1, 2) + 1"
    with pytest.raises(DivergentError):
        mzv(1, 2).evalf()


@pytest.mark.parametrize(
    "function",
    [G([0, -1, 2], x**2), G([2], x), H([2, -1], x), H([-1, 0], x), H([-3], x), H([1], x)],
)
def test_derivatives_agree_with_difference_quotients(function):
    point, step = Rational(1, 3), Rational(1, 10**12)
    quotient = (function.subs(x, point + step) - function.subs(x, point - step)) / (2 * step)
    assert abs((quotient - function.diff(x).subs(x, point)).evalf()) < 1e-20


def test_sympy_handles_the_functions_like_its_own():
    value = (Z(n, [2, 1], [x, 1]) + G([0, y], x) * mzv(5, 3)) ** 2
    assert value.free_symbols == {n, x, y}
    assert sympy.simplify(value - value.expand()) == 0
    assert sympy.factor(value.expand()) == value
    assert value.subs(y, 1).has(G([0, 1], x))
    assert pickle.loads(pickle.dumps(value)) == value == value.doit()
    assert G([0, y], x).diff(y) == sympy.Derivative(G([0, y], x), y)
    assert (mzv(5, 3) * sympy.exp(x)).series(x, 0, 2).coeff(x) == mzv(5, 3)
    assert (sympy.im(mzv(5, 3)), sympy.re(Z([3], [-1]))) == (0, Z([3], [-1]))
    assert Z([3], [I]).is_real is not True
    assert mzv(5, 3) > 0
    assert (G([0, 1], x) * (1 + sympy.O(eps))).expand() == G([0, 1], x) + sympy.O(eps)


@pytest.mark.parametrize("quotient", [G([0], x) / sympy.log(x), G([0, 1], x) / x, H([1], x) / x])
def test_sympy_does_not_guess_a_limit(quotient):
    with pytest.raises(NotImplementedError):
        sympy.limit(quotient, x, 0)


def test_coeff_binds_its_parameters():
    bound = coeff(sympy.exp(x * eps), (eps, 2))
    assert bound.free_symbols == {x}
    assert bound.subs(eps, 1) == bound
    assert bound.subs(x, y) == coeff(sympy.exp(y * eps), (eps, 2))
    assert bound.subs(x, eps).free_symbols == {eps}


def test_printing():
    assert str(Z(n, [2, 1], [I, -1]) * G([0, 1], x)) == "G([0, 1], x)*Z(n, [2, 1], [I, -1])"
    assert sympy.latex(Z([2, 1], [I, 1]) ** 2) == r"Z\left(2, 1; i, 1\right)^{2}"
    assert sympy.latex(G([0, -1], x / 2)) == r"G\left(0, -1; \frac{x}{2}\right)"
    assert mzv(-5, -1)._repr_latex_() == r"$\displaystyle \zeta_{-5,-1}$"
    assert r"\left[\epsilon^{2}\right]" in sympy.latex(coeff(x, (sympy.Symbol("epsilon"), 2)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Z([2, 1], [1]),
        lambda: Z(2, 1),
        lambda: Z([[2]], [1]),
        lambda: G(x, [0, 1]),
        lambda: mzv(),
        lambda: mzv([5, 3]),
        lambda: coeff(x),
        lambda: coeff(x, (1, 2)),
        lambda: mzv(None),
    ],
)
def test_misuse_is_refused(make):
    with pytest.raises(CmzvError):
        make()


def test_text_is_not_executed(tmp_path):
    with pytest.raises(CmzvError, match="text"):
        G([f"open({str(tmp_path / 'made')!r}, 'w')"], x)
    assert not list(tmp_path.iterdir())
