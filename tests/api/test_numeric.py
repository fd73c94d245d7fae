import decimal
import random
import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
import sympy
from flint import arb, ctx, fmpq  # noqa: TID251

import cmzv
from cmzv._errors import CmzvError, DivergentError, LimitError, UnsupportedError
from cmzv.balls.decimals import rounded, rounded_fraction


def text(expr, digits, **options):
    return str(cmzv.numeric(expr, digits, **options))


def test_rounding_agrees_with_the_decimal_module():
    rng = random.Random(0)
    for _ in range(600):
        digits, shift = rng.randint(1, 12), rng.randint(-30, 30)
        top = rng.choice([rng.randint(1, 10**9), 10 ** rng.randint(1, 14) + rng.randint(-6, 6)])
        x = fmpq(rng.choice([-1, 1]) * top, rng.choice([1, 8, 7, 999])) * fmpq(10) ** shift
        expected = decimal.Context(prec=digits).divide(int(x.p), int(x.q))
        printed = rounded_fraction(x, digits)
        assert decimal.Decimal(str(printed)) == expected
        assert len(decimal.Decimal(str(printed)).as_tuple().digits) == digits
        with ctx.workprec(rng.choice([20, 60, 200])):
            from_ball = rounded(arb(x), digits)
        nudged = (rounded_fraction(x * (1 + fmpq(s, 10**40)), digits) for s in (-1, 1))
        assert from_ball in (*nudged, None)


@pytest.mark.parametrize(
    ("expr", "reference"),
    [
        ("zeta(3) + Catalan*EulerGamma", lambda m: m.zeta(3) + m.catalan * m.euler),
        ("polylog(3,(2+I)/3)", lambda m: m.polylog(3, m.mpc(2, 1) / 3)),
        ("polylog(2,exp(I))", lambda m: m.polylog(2, m.expj(1))),
        ("polylog(4,-pi)", lambda m: m.polylog(4, -m.pi).real),
        ("gamma(1/3)**2/(1+log(3))", lambda m: m.gamma(m.mpf(1) / 3) ** 2 / (1 + m.log(3))),
        ("2**(1/3)*pi**I + sin(1)", lambda m: m.cbrt(2) * m.pi**m.j + m.sin(1)),
        ("polylog(9,exp(2*pi*I/997))", lambda m: m.polylog(9, m.expjpi(m.mpf(2) / 997))),
        ("polygamma(2,1/7)", lambda m: m.psi(2, m.mpf(1) / 7)),
        ("polygamma(1,1+I) + zeta(5/2)", lambda m: m.psi(1, 1 + m.j) + m.zeta(2.5)),
        ("log(-atan(1/4))", lambda m: m.log(-m.atan(0.25))),
        ("log(1-pi)", lambda m: m.log(1 - m.pi)),
        ("G([-1,0],pi)", lambda m: m.log(m.pi) * m.log(1 + m.pi) + m.polylog(2, -m.pi).real),
        ("Sum(1/(k*m*(k+m)), (m,1,oo), (k,1,oo))", lambda m: 2 * m.zeta(3)),
        ("Integral(log(y)/(1+y**2), (y,0,1))", lambda m: -m.catalan),
    ],
)
def test_values_against_mpmath(expr, reference):
    with mpmath.workdps(70):
        expected = reference(mpmath)
        assert abs(mpmath.mpmathify(cmzv.numeric(expr, 50)) - expected) < abs(expected) / 10**49


def test_cancellation_raises_the_precision():
    assert text("(mzv(2,1) - zeta(3))*10**200 + pi", 10) == "3.141592654"
    assert text("zeta(300) - 1", 8) == "4.9090935e-91"
    assert text("exp(10**-2000) - 1", 3) == "1.00e-2000"


def test_tiny_and_huge_values_keep_their_significant_digits():
    with mpmath.workdps(40):
        expected = mpmath.pi**80 / mpmath.factorial(81)
        value = mpmath.mpmathify(cmzv.numeric(f"mzv({','.join('2' * 40)})", 25))
        assert abs(value / expected - 1) < 1e-24
    assert text("exp(-10**20)", 5) == "7.7110e-43429448190325182766"


def test_exact_zeros_and_ties_are_proved():
    assert text("mzv(2,1) - zeta(3)", 20) == "0"
    assert text("Z([1],[I]) + log(2)/2", 6) == "0.785398*I"
    assert text("Z([2,1],[I,-1]) + Z([2,1],[-I,-1])", 6) == "0.424560"
    assert text("mzv(2,1) - zeta(3) + 1/8", 2) == text("1/8", 2) == "0.12"


def test_an_unproved_zero_is_a_bound_with_a_note():
    value = cmzv.numeric("polylog(2,1/pi) + polylog(2,-1/pi) - polylog(2,1/pi**2)/2", 10)
    assert str(value).startswith("0e-10") and "not proved" in value.note
    assert float(value) == 0


def test_a_plain_value_needs_no_database(tmp_path):
    assert (
        cmzv.numeric("Z([5,1,9,2],[I,exp(2*pi*I/7),-1,1])", 40, db=tmp_path / "a.db").note is None
    )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("bits", [2, 5000])
def test_the_precision_of_the_caller_is_neither_used_nor_changed(bits):
    exprs = ["Z([2,1],[I,-1])", "zeta(300) - 1", "polylog(2,1/pi)", "log(1+sqrt(2))", "1/8"]
    expected = [text(expr, 40) for expr in exprs]
    with ctx.workprec(bits):
        assert [text(expr, 40) for expr in exprs] == expected
        assert str(cmzv.identify(text("zeta(3)/7", 30), 1, 3)) == "zeta(3)/7"
        assert ctx.prec == bits


def test_threads_do_not_disturb_each_other():
    def job(digits):
        return text("Z([2,1],[I,-1]) + gamma(1/3)*polylog(2,1/pi)", digits)

    jobs, before, interval = [5, 200, 20, 90] * 6, ctx.prec, sys.getswitchinterval()
    expected = list(map(job, jobs))
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(job, jobs)) == expected
    finally:
        sys.setswitchinterval(interval)
    assert ctx.prec == before


def test_conversions():
    value = cmzv.numeric(sympy.pi - sympy.I / 3, 40)
    assert complex(value) == complex(mpmath.pi, -1 / 3) and float(value.imag) == -1 / 3
    assert abs((sympy.sympify(value) - sympy.pi + sympy.I / 3).evalf(50)) < 1e-39
    with pytest.raises(TypeError):
        float(value)


@pytest.mark.parametrize(
    ("expr", "digits", "error"),
    [
        ("Z([1],[1])", 10, DivergentError),
        ("x*pi", 10, UnsupportedError),
        ("pi", 0, CmzvError),
        ("pi", 10**9, LimitError),
        ("1/(mzv(2,1) - zeta(3))", 10, CmzvError),
        ("exp(exp(10**9))", 10, LimitError),
    ],
)
def test_refusals(expr, digits, error):
    with pytest.raises(error):
        cmzv.numeric(expr, digits)
