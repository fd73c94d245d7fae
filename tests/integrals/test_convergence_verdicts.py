"""Only a coefficient that is certainly not zero makes an integral divergent."""

import pytest

import cmzv

REFLECTION = "polylog(2,6/7)-pi**2/6+log(1/7)*log(6/7)"


def test_a_coefficient_that_is_zero_in_disguise_is_not_called_divergent():
    answer = cmzv.reduce(f"Integral((polylog(2,1/7+y)+{REFLECTION})/y, (y,0,1/2))", to="text")
    assert abs(complex(cmzv.numeric(answer, digits=15)) - 0.586727353358136564) < 1e-13


def test_a_pole_that_cancels_at_the_upper_end_is_judged_from_that_end():
    body = "log(1+y)*log(1-y)*log(y)**2/(1-y)**2"
    answer = cmzv.reduce(f"Integral({body}, (y,1/pi,1)) + Integral({body}, (y,1,1/pi))", to="text")
    assert abs(complex(cmzv.numeric(f"1+{answer}", digits=15)) - 1) < 1e-13


def test_a_tiny_coefficient_is_divergent():
    with pytest.raises(cmzv.DivergentError):
        cmzv.reduce(f"Integral((polylog(2,1/7+y)+{REFLECTION}+1/10**40)/y, (y,0,1/2))")


def test_an_answer_in_a_symbol_says_what_it_assumes(caplog):
    cmzv.reduce("Integral(b*log(1-y)/y, (y,0,x))")
    assert caplog.messages == ["Note: the answer assumes that x is small and positive"]
