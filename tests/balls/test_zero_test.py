import pytest

from cmzv._api.pipeline import Pipeline
from cmzv.balls.zero_test import Verdict, decide_zero
from cmzv.notation.reading.parser import parse

HIDDEN_ZERO = "(mzv(2,1)-zeta(3))"
UNPROVED_ZERO = "(polylog(2,1/pi) + polylog(2,-1/pi) - polylog(2,1/pi**2)/2)"


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (HIDDEN_ZERO, Verdict.ZERO),
        (f"x/(1+{HIDDEN_ZERO}) - x", Verdict.ZERO),
        ("x/(x+y) + y/(x+y) - 1", Verdict.ZERO),
        (f"{HIDDEN_ZERO} + 1/10**100", Verdict.NONZERO),
        (f"{UNPROVED_ZERO} + 1/10**100", Verdict.NONZERO),
        ("polylog(2,x) + log(x)*log(y)", Verdict.NONZERO),
        ("Z(n,[1],[1]) - Z(n,[1],[-1])", Verdict.NONZERO),
        (UNPROVED_ZERO, Verdict.UNDECIDED),
    ],
)
def test_the_three_outcomes(text, verdict):
    with Pipeline() as pipeline:
        assert decide_zero(pipeline.evaluate(parse(text)), pipeline.reducer) is verdict


@pytest.mark.parametrize("text", ["log(x-y) - log(y-x) - I*pi", "(-1)**(2*n) - 1"])
def test_what_vanishes_on_one_side_or_at_the_integers_is_not_certainly_nonzero(text):
    with Pipeline() as pipeline:
        assert decide_zero(pipeline.evaluate(parse(text)), pipeline.reducer) is not Verdict.NONZERO


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HIDDEN_ZERO}/{HIDDEN_ZERO}", "pole"),
        (f"0*{HIDDEN_ZERO}**(-1/2)", "pole"),
        (f"0*gamma({HIDDEN_ZERO}-1)", "pole"),
        (f"0*log({HIDDEN_ZERO})", "divergent"),
        (f"0*log(2,1+{HIDDEN_ZERO})", "pole"),
        (f"0*tan(pi/2+{HIDDEN_ZERO})", "pole"),
        (f"0/tanh({HIDDEN_ZERO})", "pole"),
        (f"0*polylog(1,1+{HIDDEN_ZERO})", "divergent"),
        (f"0*G([x+{HIDDEN_ZERO}],x)", "divergent"),
        (f"{UNPROVED_ZERO}/{UNPROVED_ZERO}", "neither"),
        ("1/(sin(x)**2 + cos(x)**2 - 1)", "neither"),
        ("0/(Z(n,[1],[1])**2 - 2*Z(n,[1,1],[1,1]) - Z(n,[2],[1]))", "pole"),
    ],
)
def test_a_zero_in_disguise_cancels_no_pole(command, text, cause):
    status, out, err = command("reduce", text)
    assert (status, out) == (2, "") and cause in err


def test_a_root_of_an_undecided_value_is_no_pole(command):
    assert command("reduce", f"sqrt({UNPROVED_ZERO})").status in (0, 3)


def test_a_denominator_that_vanishes_at_the_integers_is_one_only_at_an_index(command):
    assert command("reduce", "1/sin(pi*x)") == (0, "1/sin(x*pi)\n", "")
    assert command("reduce", "Z(n,[1],[1])/sin(pi*n)").status == 2
