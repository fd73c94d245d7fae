import pytest

import cmzv

SUMS = " + ".join(f"Z(n,[{a},1],[-1,1])" for a in range(1, 6))
LONG = f"(1/3+I+sqrt(2)+y)*(1+a+b)**7*(1+1/d)**3*(1 - 2*G([0,1],x) + {SUMS})"  # 2,016 monomials


@pytest.mark.parametrize("notation", ["text", "mathematica", "maple"])
def test_a_long_answer_is_collected_and_reads_back(notation):
    text = cmzv.reduce(LONG, to=notation)
    assert text.count(" + ") + text.count(" - ") + 1 == 3 * 288
    source = None if notation == "text" else notation
    assert (
        cmzv.reduce(f"({cmzv.reduce(text, notation=source, to='text')}) - {LONG}", to="text") == "0"
    )
