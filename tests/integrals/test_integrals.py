import os

import pytest
from quadrature import assert_agrees, random_integral

import cmzv

SAMPLES = int(os.environ.get("CMZV_SAMPLES", 25))


@pytest.mark.parametrize("seed", range(SAMPLES))
def test_a_random_integral_agrees_with_quadrature(seed):
    assert_agrees(random_integral(seed), x="2/5")


@pytest.mark.parametrize(
    "text",
    [
        "Integral(log(y)/(1+y**4), (y,0,1))",
        "Integral(log(1+y**3)/(1+y), (y,0,1))",
        "Integral(log(y)/(1-y**5), (y,0,1))",
        "Integral(log(y)**2/(y**2+4), (y,0,oo))",
        "Integral(log(y)/(y**2+y+1), (y,1,oo))",
        "Integral(log(1+y)/(y**2+2), (y,0,1))",
        "Integral(log(1+sqrt(2)*y)/y, (y,0,1))",
        "Integral(log(1-y)/sqrt(y), (y,0,1))",
        "Integral(y**(1/3)*log(y)/(1+y)**2, (y,0,oo))",
        "Integral(atan(1/y)*log(y), (y,0,1))",
        "Integral(atan(y)/y, (y,1,2))",
        "Integral(log(y)*log(1+y)/y, (y,1,1/2))",
        "Integral(log(y-2)/(1+y), (y,0,1))",
        "Integral(log(I*y-1)/(1+y), (y,0,1))",
        "Integral(log(1-y)/y, (y,0,I))",
        "Integral(im(polylog(2,I*y))/(1+y), (y,0,1))",
        "Integral(polylog(3,y/(1+y))/y**2-1/y, (y,0,1))",
        "Integral(polylog(2,(1-y)/(1+y))*log(y)/(1-y), (y,0,1))",
        "Integral(polylog(2,-1/y)*log(y), (y,0,1))",
        "Integral(polylog(2,4*y/(1+y)**2), (y,0,1))",
        "Integral(log(1-3*y+3*y**2)/y, (y,0,1))",
        "Integral(log(1+y)/y, (y,0,pi))",
        "Integral(y**7*log(y)**3*pi, (y,0,2))",
    ],
)
def test_a_definite_integral_agrees_with_quadrature(text):
    assert_agrees(text, step=1 / 32)


@pytest.mark.parametrize(
    "text",
    [
        "Integral(log(1-y/x)*log(1-x*y), (y,0,x))",
        "Integral(log(x-y)*log(x+y)/(1+y), (y,0,x))",
        "Integral((polylog(2,y**2)-polylog(2,x**2))/(x-y), (y,0,x))",
        "Integral(log(y)/(y**2+x), (y,0,1))",
        "Integral(log(y)/(1-y), (y,x,1))",
        "Integral(log(y)/(y+x)/(1+y), (y,0,oo))",
        "Integral(log(1+a*y)*log(y)/(1+y), (y,0,x))",
        "Integral(b*log(y)/(y-a), (y,0,x))",
        "Integral(atan(x*y)/(1+y**2), (y,0,1))",
        "Integral(log(1-x)/x, (x,0,x))",
    ],
)
@pytest.mark.parametrize("x", ["1/5", "3/4"])
def test_an_answer_in_symbols_agrees_with_quadrature(text, x):
    assert_agrees(text, x=x, a="9/10", b="3")


@pytest.mark.parametrize(
    "text",
    [
        "Integral(log(y+z)/(1+y*z), (z,0,1), (y,0,1))",
        "Integral(log(1-y*z)/(1+z), (z,0,y), (y,0,1))",
        "Integral(log(z)*log(1-y-z)/(1-y), (z,0,1-y), (y,0,1))",
        "Integral(log(1+y)*Integral(log(1-z)/z, (z,0,y))**2, (y,0,x))",
        "Integral(1/((1+y)*(1+z)*(1+y+z)), (z,0,oo), (y,0,oo))",
        "Integral(log(1-y*z/x)*log(1-z), (z,0,y), (y,0,x))",
    ],
)
def test_a_double_integral_agrees_with_quadrature(text):
    assert_agrees(text, step=1 / 5, digits=5, x="2/5")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Integral(log(y)/(1-y**2), (y,0,oo))", "-pi**2/4"),
        ("Integral(1/(1+y**2), (y,-oo,oo))", "pi"),
        ("Integral(1/(1+y**2), (y,oo,1))", "-pi/4"),
        ("Integral(1/y**2, (y,-oo,-1))", "1"),
        ("Integral(log(y), (y,-1,1))", "-2 + I*pi"),
        ("Integral(log(y**2), (y,-1,1))", "-4"),
        ("Integral(log(y/z)/(y-z), (z,0,1), (y,0,1))", "pi**2/3"),
        ("Integral(1/(1-u*y*z), (z,0,1), (y,0,1), (u,0,1))", "zeta(3)"),
        ("Integral(1/(1-(1-y*z)*u), (u,0,1), (z,0,1), (y,0,1))", "2*zeta(3)"),
        ("Integral(1/(y*(z-1)*(u+1)), (u,0,z), (z,0,y), (y,0,x))", "G([0,1,-1],x)"),
        ("Integral(coeff(y**eps/(1+y), (eps,2)), (y,0,1))", "3*zeta(3)/4"),
        ("Integral(Sum(y**k, (k,0,3)), (y,0,1))", "25/12"),
        ("Integral(1/y, (y,2,2))", "0"),
        (
            "Integral(log(1-y/x)*log(1-x*y), (y,0,x))",
            "2*x - (1-x**2)/x*(Z([1],[x**2]) + Z([2],[x**2]) + Z([1,1],[x**2,1]))",
        ),
    ],
)
def test_a_known_value_comes_out_exactly(text, value):
    assert cmzv.reduce(f"{text} - ({value})", to="text") == "0"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("Integral(1/y, (y,0,1))", cmzv.DivergentError),
        ("Integral(1/y**2, (y,0,x))", cmzv.DivergentError),
        ("Integral(log(y)/(1+y), (y,0,oo))", cmzv.DivergentError),
        ("Integral(y/(1+y**2), (y,-oo,oo))", cmzv.DivergentError),
        ("Integral(polylog(2,y)/(1-y), (y,0,1))", cmzv.DivergentError),
        ("Integral(1/(y*z)-1/z, (z,0,y), (y,0,1))", cmzv.DivergentError),
        ("Integral(1/(1-y*z)**2, (z,0,1), (y,0,1))", cmzv.DivergentError),
        ("Integral(1/y, (y,-1,1))", cmzv.PoleError),
        ("Integral(1/(1-2*y)**2, (y,0,1))", cmzv.PoleError),
        ("Integral(1/(1-2*y**2), (y,0,1))", cmzv.PoleError),
        ("Integral(1/(y-z), (z,0,1), (y,0,1))", cmzv.PoleError),
        ("Integral(1/(2*y-z), (z,0,1), (y,0,1))", cmzv.PoleError),
        ("Integral(G([1,-1],y), (y,0,2))", cmzv.PoleError),
        ("Integral(y*Integral(1/(1-z), (z,0,y)), (y,0,2))", cmzv.PoleError),
        ("Integral(Sum(y**k/k, (k,1,oo)), (y,-3,0))", cmzv.UnsupportedError),
        ("Integral(1/log(1+y), (y,1,2))", cmzv.UnsupportedError),
        ("Integral(log(log(1+y)), (y,1,2))", cmzv.UnsupportedError),
        ("Integral(1/(y**3+2), (y,0,1))", cmzv.UnsupportedError),
        ("Integral(1/(1+y**100000), (y,0,1))", cmzv.LimitError),
    ],
)
def test_what_has_no_value_or_is_outside_the_class_is_refused(text, error):
    with pytest.raises(error) as refusal:
        cmzv.reduce(text, regularize=True)
    assert "#" not in str(refusal.value)
