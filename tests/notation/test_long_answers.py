import pytest

import cmzv

LONG = "(1/3+I+sqrt(2))*(1+a+b)**14*(1+c+1/d)**5"  # 2,520 monomials


@pytest.mark.parametrize("notation", ["text", "mathematica", "maple"])
def test_a_long_answer_has_each_monomial_once_and_reads_back(notation):
    text = cmzv.reduce(LONG, to=notation)
    assert text.count("I") == 2520 == text.count(" + ") + 1
    source = None if notation == "text" else notation
    assert cmzv.reduce(text, notation=source, to="text") == cmzv.reduce(LONG, to="text")
    assert cmzv.reduce(f"{cmzv.reduce(LONG, to='text')} - {LONG}", to="text") == "0"
