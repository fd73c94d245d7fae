import os
import re
import subprocess
import sys

import pytest
from quadrature import assert_agrees
from random_changes import case, random_case, random_double_integral

import cmzv

SAMPLES = int(os.environ.get("CMZV_SAMPLES", 14))


@pytest.mark.parametrize("seed", range(10, 10 + SAMPLES))
def test_a_random_change_of_variable_agrees_with_quadrature(seed):
    assert_agrees(*random_case(seed), step=1 / 32, digits=7, a="1/5")


@pytest.mark.parametrize("seed", range(SAMPLES // 4))
def test_a_random_double_integral_agrees_with_quadrature_after_its_changes(seed):
    assert_agrees(random_double_integral(seed), step=1 / 6, digits=4)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Integral(x*log(2*sin(x/2))**2, (x,0,pi/3))", "17*pi**4/6480"),
        ("Integral(x*sin(x)/(1+cos(x)**2), (x,0,pi))", "pi**2/4"),
        ("Integral(log(tan(x)), (x,0,pi/12))", "-2*Catalan/3"),
        ("Integral(log(Abs(2*sin(x/2)))**2, (x,0,2*pi))", "pi**3/6"),
        ("Integral(x*log(sin(pi*x)), (x,0,1))", "-log(2)/2"),
        ("Integral(x*(1-x)/sin(pi*x), (x,0,1))", "7*zeta(3)/pi**3"),
        ("Integral(sqrt(1-cos(x)), (x,0,2*pi))", "4*sqrt(2)"),
        ("Integral(cos(80*x)*log(sin(x)), (x,0,pi))", "-pi/80"),
        ("Integral(exp(Integral(2, (y,0,x))), (x,0,1))", "(exp(2) - 1)/2"),
        ("Integral(sqrt(sin(x))*cos(x)*log(sin(x)), (x,0,pi/2))", "-4/9"),
        ("Integral(cos(3*x)*log(Abs(sin(x/2))), (x,0,pi))", "-pi/6"),
        ("Integral(log(1-2*a*cos(x)+a**2), (x,0,pi))", "0"),
        ("Integral(x**3/(exp(a*x)-1), (x,0,oo))", "pi**4/(15*a**4)"),
        ("Integral(x**2/cosh(x), (x,-oo,oo))", "pi**3/4"),
        ("Integral(x**3/(exp(x**2)-1), (x,0,oo))", "pi**2/12"),
        ("Integral(exp(-sqrt(x)), (x,0,oo))", "2"),
        ("Integral(exp(-1/x)/x**3, (x,0,1))", "2*exp(-1)"),
        ("Integral(x/(exp(3*x)-1)**(1/3), (x,0,oo))", "pi**2/27 + pi*log(3)/sqrt(27)"),
        ("Integral(asin(x)**3/x, (x,0,1))", "pi**3*log(2)/8 - 9*pi*zeta(3)/16"),
        ("Integral(asinh(x)**2/x, (x,0,1/2))", "zeta(3)/10"),
        ("Integral(acosh(x)**2/(x**2-1), (x,1,oo))", "7*zeta(3)/2"),
        ("Integral(asin(2*x/(1+x**2))/(1+x**2), (x,0,sqrt(3)))", "7*pi**2/72"),
        ("Integral(log(sqrt(1+x)+sqrt(1-x)), (x,0,1))", "pi/4 + log(2)/2 - 1/2"),
        ("Integral(1/(x*sqrt(1+x**3)), (x,1,oo))", "2*log(1+sqrt(2))/3"),
        ("Integral(x*log(x)/sqrt(1-x**4), (x,0,1))", "-pi*log(2)/8"),
        ("Integral(sqrt(x)+sqrt(1-x)+sqrt(1+x), (x,0,1))", "2/3 + 4*sqrt(2)/3"),
        ("Integral(Abs(log(x))/(1+x**2), (x,0,oo))", "2*Catalan"),
        ("Integral(x*sin(a*x), (x,0,1))", "sin(a)/a**2 - cos(a)/a"),
        ("Integral(exp(-x)*sin(x), (x,0,oo))", "1/2"),
        ("Integral(exp(-a*x)*sin(b*x), (x,0,oo))", "b/(a**2+b**2)"),
        ("Integral(sin(x+y), (x,0,1), (y,0,1))", "2*sin(1) - sin(2)"),
        ("Integral(Heaviside(1-x**2-y**2), (x,0,1), (y,0,1))", "pi/4"),
        ("Integral(Min(x,y)/(x+y), (x,0,1), (y,0,1))", "1 - log(2)"),
        ("Integral(Abs(x+y-1/2), (x,0,1), (y,0,1))", "13/24"),
        ("Integral(log(Abs(sin(x-y))), (x,0,pi), (y,0,pi))", "-pi**2*log(2)"),
        ("Integral(log(sin(y)), (y,0,x), (x,0,pi/2))", "-pi**2*log(2)/8 - 7*zeta(3)/16"),
        ("Integral(1/(1+cos(x)*cos(y)), (x,0,pi/2), (y,0,pi/2))", "2*Catalan"),
        ("Integral(sqrt(1-x**2-y**2), (y,0,sqrt(1-x**2)), (x,0,1))", "pi/6"),
        ("Integral(sqrt(x**2+y**2), (x,0,1), (y,0,1))", "(sqrt(2) + log(1+sqrt(2)))/3"),
        ("Integral(1/(1+x*y**2), (y,0,1), (x,1,3))", "2*pi/sqrt(3) - pi/2 - log(2)"),
        ("Integral(1/(exp(x+y)-1), (x,0,oo), (y,0,oo))", "pi**2/6"),
    ],
)
def test_a_known_value_comes_out_after_a_change(text, value):
    assert cmzv.reduce(f"{text} - ({value})", to="text") == "0"


@pytest.mark.parametrize(
    ("integrand", "points"),
    [
        ("log(2*sin(x/2))", "0 a"),
        ("x*cot(x)", "a pi/2"),
        ("x**3/(exp(x)-1)", "0 a"),
        ("x**2/(cosh(x)+cosh(a))", "0 oo"),
        ("x/(1+a*sin(x))", "0 pi"),
        ("asin(x)**2/x", "0 a"),
        ("log(x)/sqrt(x**2+a**2)", "0 1"),
        ("log(1-a*x*(1-x))/x", "0 1"),
    ],
)
@pytest.mark.parametrize("a", ["1/5", "9/10"])
def test_a_symbol_is_changed_too(integrand, points, a):
    assert_agrees(*case(integrand, points.split()), step=1 / 32, a=a)


@pytest.mark.parametrize("integrand", ["log(a+b*cos(x))", "1/(a+b*sin(x)**2)"])
def test_two_symbols_are_ordered_so_that_the_integrand_is_smooth(integrand):
    assert_agrees(f"Integral({integrand}, (x,0,pi))", a="1/2", b="1/7")


def test_an_answer_is_in_the_exponential_of_the_symbol():
    answer = cmzv.reduce("Integral(log(2*sin(x/2)), (x,0,a))", to="text")
    assert re.findall(r"G\(.*?\)\)", answer) == ["G([0,1],exp(I*a))"]


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("Integral(1/sqrt(1-x**4), (x,0,1))", cmzv.UnsupportedError, "elliptic.*1-x\\*\\*4"),
        ("Integral(x*sqrt(sin(x)), (x,0,pi/2))", cmzv.UnsupportedError, r"elliptic.*sqrt\(sin"),
        ("Integral(asinh(x)*sqrt(2-x), (x,0,1))", cmzv.UnsupportedError, "elliptic.*asinh"),
        ("Integral(sin(x)/x, (x,0,1))", cmzv.UnsupportedError, r"^1/x, beside sin\(x\)"),
        ("Integral(exp(-x)*log(x), (x,0,oo))", cmzv.UnsupportedError, r"^log\(x\), beside exp"),
        ("Integral(log(x)*gamma(x), (x,1,2))", cmzv.UnsupportedError, r"^gamma\(x\) takes"),
        ("Integral(tan(x)*exp(x), (x,0,1))", cmzv.UnsupportedError, "outside the class"),
        ("Integral(1/(2+sin(x)), (x,0,oo))", cmzv.UnsupportedError, "finite range"),
        ("Integral(1/(2+sin(x)), (x,0,1000*pi))", cmzv.LimitError, "limit"),
        ("Integral(sqrt(exp(I*x)), (x,0,2*pi))", cmzv.UnsupportedError, "not real"),
        ("Integral(Abs(Integral(y-1, (y,0,x))), (x,0,3))", cmzv.UnsupportedError, "^Abs"),
        ("Integral(1/sin(x), (x,0,pi/2))", cmzv.DivergentError, "divergent at its lower"),
        ("Integral(x/sqrt(1+x**2), (x,0,oo))", cmzv.DivergentError, "divergent at its upper"),
        ("Integral(1/Abs(2*x-1), (x,0,1))", cmzv.DivergentError, "pole inside"),
        ("Integral(tan(x), (x,0,pi))", cmzv.PoleError, "pole inside"),
    ],
)
def test_a_refusal_names_its_cause_in_the_users_words(text, error, words):
    with pytest.raises(error, match=words) as refusal:
        cmzv.reduce(text)
    assert "#" not in str(refusal.value)


def test_the_command_changes_the_variable_and_notes_what_it_assumes():
    arguments = [sys.executable, "-m", "cmzv", "reduce", "Integral(x/sinh(a*x), (x,0,oo))"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert done.stdout == "pi**2/(4*a**2)\n"
    assert "a is small and positive" in done.stderr
