import random

import pytest
from flint import acb, arb, ctx, fmpq  # noqa: TID251

from cmzv._api import check as checking
from cmzv._api.check import check, check_series
from cmzv.algebra.evaluation import Evaluator
from cmzv.balls.direct.rules import finite_rule, infinite_rule
from cmzv.notation.reading.parser import parse


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(checking, "MAX_CHECK_WORK", 1_500_000)


def value(text):
    return Evaluator()(parse(text))


def applied(rule, term):
    return sum(w * term(acb(n)) for n, w in zip(*rule, strict=True))


def test_rules_sum_powers_that_they_were_not_made_for():
    rng = random.Random(0)
    with ctx.workprec(300):
        for _ in range(6):
            s, a = arb(rng.uniform(1.7, 4)), arb(rng.uniform(0.3, 50))
            length = rng.randint(200, 10 ** rng.randint(3, 9))
            whole = applied(infinite_rule(0.4, 20), lambda n, s=s, a=a: (n + a) ** -s)
            assert abs(whole / s.zeta(a) - 1) < 1e-8
            part = applied(finite_rule(0.4, length), lambda n, s=s, a=a + length - 1: (a - n) ** -s)
            assert abs(part / (s.zeta(a) - s.zeta(a + length)) - 1) < 1e-8


KNOWN = [
    ("Sum(harmonic(k)/k**2, (k,1,oo))", "2*zeta(3)"),
    ("Sum(I**k/k, (k,1,oo))", "-log(1-I)"),
    ("Sum(1/(k+1/2)**2, (k,-oo,oo))", "pi**2"),
    ("Sum(binomial(2*k,k)/(4**k*k), (k,1,oo))", "2*log(2)"),
    ("Sum(1/(k**2*binomial(2*k,k)), (k,1,oo))", "pi**2/18"),
    ("Sum((-1)**k*gamma(1/2-k)*gamma(k+1/2)/k**2, (k,1,oo))", "pi**3/6"),
    ("Sum(1/(k*m*(k+m)), (m,1,oo), (k,1,oo))", "2*zeta(3)"),
    ("Sum(1/k**2 + 1/(2*k-4001)**2, (k,1,oo))", "5*pi**2/12 - zeta(2,4001/2)/4"),
    ("Sum((-1)**m/(k**3*m), (m,1,k-1), (k,1,oo))", "mzv(3,-1)"),
    ("Sum(1/k, (k,5,2))", "-7/12"),
    ("Sum(1/(k*(k+n)), (k,1,oo))", "harmonic(n)/n"),
    ("Sum(x**k/(k*m), (m,1,k-1), (k,1,n))", "Z(n,[1,1],[x,1])"),
    ("Sum(x**k/k**2, (k,1,oo))", "polylog(2,x)"),
    ("coeff(Sum(gamma(k+a)/(gamma(k+1)*(k+b)**2), (k,1,oo)), (a,0), (b,1))", "-2*zeta(4)"),
    ("coeff(gamma(eps)**2, (eps,-1))", "-2*EulerGamma"),
    ("Integral(log(y)**2/(1+y**2), (y,0,oo))", "pi**3/8"),
    ("Integral(1/(1+y**2), (y,-oo,oo))", "pi"),
    ("Integral(log(1+y)*log(y)/y, (y,0,x))", "G([0,-1,0],x) + G([0,0,-1],x)"),
    ("Integral(1/(1-y*z), (z,0,1), (y,0,1))", "zeta(2)"),
    ("Integral(log(Abs(2*cos(y)))**2, (y,0,pi))", "pi**3/12"),
    ("Integral(y**4*exp(y)/(exp(y)-1)**2, (y,0,oo))", "4*pi**4/15"),
    ("hyper([1,1,1],[2,2],1) + hyper([1,1],[2],-3)", "zeta(2) + log(4)/3"),
    ("appellf1(1,1,1,2,1/20,1/10)", "20*log(19/18)"),
    ("Derivative(gamma(x)*x**2, x, 2) - Derivative(gamma(x+1)*x, x, x) + x", "x"),
    ("clausen(2,pi/2) + lerchphi(-1,1,1) + beta(1/2,1/2)", "Catalan + log(2) + pi"),
    ("H([-2,1,0],1/3) + zeta(3,1/4)", "H([-2,1,0],1/3) + pi**3 + 28*zeta(3)"),
]


@pytest.mark.parametrize(("expr", "answer"), KNOWN)
def test_right_answers_agree_and_slightly_wrong_ones_do_not(expr, answer):
    right = check(parse(expr), value(answer))
    assert right.digits >= 7 and not right.disagrees
    wrong = check(parse(expr), value(answer) * fmpq(101, 100))
    assert wrong.disagrees and "DISAGREES" in str(wrong)


def test_a_double_sum_is_the_iterated_limit():
    for limits, answer in [("(m,1,oo), (k,1,oo)", "-1/2"), ("(k,1,oo), (m,1,oo)", "1/2")]:
        assert check(parse(f"Sum((k-m)/(k+m)**3, {limits})"), value(answer)).digits >= 4


def test_series_with_a_pole_from_one_term():
    expr = parse("Sum(gamma(k+eps)/(gamma(k+1)*2**k), (k,0,oo))")  # gamma(eps) * 2**eps
    right = {
        -1: value("1"),
        0: value("log(2) - EulerGamma"),
        1: value("(log(2) - EulerGamma)**2/2 + pi**2/12"),
    }
    assert check_series(expr, "eps", right, 1).digits >= 15
    for order in right:
        missing = check_series(expr, "eps", {k: c for k, c in right.items() if k != order}, 1)
        assert missing.disagrees and f"eps**{order}" in str(missing)


def test_an_answer_that_is_wrong_only_for_odd_indices():
    outcome = check(parse("Sum(1/k, (k,1,n))"), value("harmonic(n) + 1 - (-1)**n"))
    assert outcome.disagrees and "n = " in str(outcome)


@pytest.mark.parametrize(
    "expr",
    [
        "Sum(1/k, (k,1,oo))",
        "Sum(1/(k*log(k+1)**2), (k,1,oo))",
        "Sum(sin(k)/k, (k,1,oo))",
        "Sum(1/k**2 + 1/(k-10**12-1/2)**2, (k,1,oo))",
        "Integral((y-z)/(y+z)**3, (y,0,1), (z,0,1))",
        "Integral(1/(y-1/3), (y,0,1))",
        "Sum(1/(a+b+c+d+e+f)**7, (a,1,oo), (b,1,oo), (c,1,oo), (d,1,oo), (e,1,oo), (f,1,oo))",
        "G([1],1)",
    ],
)
def test_poor_convergence_is_no_disagreement(expr):
    outcome = check(parse(expr), value("17"))
    assert not outcome.disagrees and outcome.digits is None and "could not check" in str(outcome)


@pytest.mark.parametrize(
    ("expr", "answer"),
    [
        ("coeff(Sum(1/k**(1+eps), (k,1,oo)), (eps,0))", "EulerGamma"),
        ("coeff(Integral(y**(eps-2)/(1+y), (y,0,1)), (eps,0))", "log(2) - 1"),
    ],
)
def test_a_pole_from_a_tail_or_an_end_point(expr, answer):
    assert check(parse(expr), value(answer)).digits >= 7
    assert check(parse(expr), value(answer) * fmpq(101, 100)).digits is None


def test_hyper_beyond_the_unit_circle():
    assert check(parse("hyper([1,1,1],[2,2],-3)"), value("-polylog(2,-3)/3")).digits >= 7


def test_a_pole_that_no_term_has_is_no_disagreement():
    expr = parse("Sum(eps**3/k**(1+eps), (k,1,oo))")
    assert check_series(expr, "eps", {2: value("1")}, 2).digits >= 4


def test_an_answer_for_small_variables_is_checked_at_small_ones():
    outcome = check(parse("sqrt((1-9*x)**2)"), value("1-9*x"))
    assert outcome.digits >= 10 and "x = 3/550" in str(outcome)


def test_the_command_reports_the_digits(command):
    status, out, err = command("reduce", "--check", "Sum((-1)**k/(2*k+1)**2, (k,0,oo))")
    assert (status, out) == (0, "Catalan\n") and "digits" in err
