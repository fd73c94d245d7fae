import pytest
from quadrature import assert_agrees

import cmzv


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Integral(sqrt(y), (y,1,4))", "14/3"),
        ("Integral(sqrt(y), (y,-1,4))", "16/3 + 2*I/3"),
        ("Integral(y**(1/3), (y,1,2))", "3*(2**(4/3) - 1)/4"),
        ("Integral(1/(sqrt(y)*(1+y)), (y,1,oo))", "pi/2"),
        ("Integral(sqrt(y), (y,x,1))", "2*(1 - x**(3/2))/3"),
        ("Integral(sqrt(z), (z,y,4), (y,1,4))", "116/15"),
    ],
)
def test_a_root_needs_no_range_that_starts_at_zero(text, value):
    assert cmzv.reduce(f"{text} - ({value})", to="text") == "0"


@pytest.mark.parametrize(
    "text",
    [
        "Integral(log(y-1)/(sqrt(y)*(1+y)), (y,1,3))",
        "Integral(log(1+sqrt(y))/y, (y,1,1/4))",
        "Integral(log(y)/(1+y**(1/3)), (y,1,8))",
        "Integral(log(1-y)/sqrt(y), (y,-4,-1))",
        "Integral(polylog(2,sqrt(y)), (y,1,0))",
    ],
)
def test_a_root_of_the_variable_agrees_with_quadrature(text):
    assert_agrees(text, step=1 / 32)
