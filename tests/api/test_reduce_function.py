import logging
import sys
from fractions import Fraction

import pytest
import sympy

import cmzv
from cmzv._api.pipeline import Pipeline
from cmzv._limits import MAX_NESTING, RECURSION_LIMIT


def text(expression, **options):
    return cmzv.reduce(expression, to="text", **options)


def test_text_numbers_and_sympy_give_the_same_answer():
    k = sympy.Symbol("k", integer=True)
    forms = ["mzv(2,1)", cmzv.mzv(2, 1), sympy.Sum(1 / k**3, (k, 1, sympy.oo))]
    assert {cmzv.reduce(form) for form in forms} == {sympy.zeta(3)}
    assert cmzv.reduce("MZV[{2,1}]", notation="mathematica") == sympy.zeta(3)
    assert cmzv.reduce(Fraction(2, 6)) == sympy.Rational(1, 3) and text(7) == "7"


@pytest.mark.parametrize("thing", [0.5, None, {1}, b"1"])
def test_other_objects_are_refused(thing):
    with pytest.raises(cmzv.UnsupportedError):
        cmzv.reduce(thing)


def test_symbols_keep_their_assumptions():
    eps = sympy.Symbol("eps", positive=True)
    answer = cmzv.reduce(sympy.gamma(eps), series=eps, order=0)
    assert answer.removeO() == 1 / eps - sympy.EulerGamma and answer.getO() == sympy.O(eps)


def test_a_printed_series_reads_back():
    printed = text("gamma(eps)*gamma(1-eps)", series="eps", order=3)
    assert text(printed) == printed
    assert text(printed, order=1) == text("pi/sin(pi*eps)", series="eps", order=1)
    with pytest.raises(cmzv.CmzvError, match="only through order 3"):
        text(printed, series="eps", order=4)
    with pytest.raises(cmzv.CmzvError, match="series in eps"):
        text(printed, series="delta")


@pytest.mark.parametrize(
    "shape",
    [
        "1/(%s)",
        "1/(1 + %s)**2",
        "sqrt(%s)",
        "exp(%s)",
        "log(%s)",
        "2**(%s)",
        "x/(x + %s)",
        "gamma(%s)",
        "G([1,2],x*(%s))",
        "Z(n,[1],[%s])",
        "exp(1/(1 + exp(%s)))",
    ],
)
@pytest.mark.parametrize(
    ("value", "equal"),
    [("mzv(2,1)", "zeta(3)"), ("mzv(3,2)", "3*zeta(2)*zeta(3) - 11*zeta(5)/2")],
)
def test_equal_values_print_alike_inside_functions_too(shape, value, equal):
    printed = text(shape % value)
    assert printed == text(shape % equal) == text(printed)


def test_a_pole_that_only_the_tables_reveal_is_refused():
    with pytest.raises(cmzv.PoleError):
        text("1/(mzv(2,1) - zeta(3))")
    with pytest.raises(cmzv.PoleError):
        text("gamma(mzv(2,1) - zeta(3))")
    with pytest.raises(cmzv.DivergentError):
        text("log(mzv(2,1) - zeta(3))")


def test_an_incomplete_answer_warns_at_the_callers_line():
    with pytest.warns(cmzv.UnreducedWarning, match="cmzv build") as caught:
        assert text("1/(1 + Z([9,8,7,6,5,4,3,2,9,8],[I,-1,I,1,-I,I,-1,I,1,I]))").count("Z(") == 1
    assert [warning.filename for warning in caught] == [__file__]


def test_regularize():
    assert text("Z([1,2],[1,1])", regularize=True) == "-2*zeta(3)"
    assert text("eps*G([1],1) + 1", regularize=True, series="eps", order=1) == "1 + O(eps**2)"


def test_check_reports_agreement(caplog):
    with caplog.at_level(logging.INFO, logger="cmzv"):
        assert text("Sum(1/(k*(k+1)**2), (k,1,oo))", check=True) == text("2 - zeta(2)")
    assert "digits" in caplog.text


def test_check_withholds_a_wrong_answer(monkeypatch):
    right = Pipeline.value
    monkeypatch.setattr(Pipeline, "value", lambda self, expr: right(self, expr) + 1)
    with pytest.raises(cmzv.CmzvError, match="withheld"):
        text("Sum(1/(k*(k+1)**2), (k,1,oo))", check=True)


def test_a_file_yields_lines_answers_and_refusals(tmp_path):
    file = tmp_path / "batch.txt"
    file.write_text("mzv(2,1)\n\nzeta(1)\nmzv(3,1)\n")
    first, second, third = cmzv.reduce_file(file, to="mathematica")
    assert (first, third) == ((1, "Zeta[3]", None), (4, "Pi^4/360", None))
    assert second.line == 3 and isinstance(second.error, cmzv.DivergentError)


def test_the_deepest_expression_works_and_leaves_python_as_it_was():
    limit, depth = sys.getrecursionlimit(), MAX_NESTING // 2 - 1
    assert text("1 - 2*(" * depth + "1/3" + ")**1" * depth) == "1/3"
    assert sys.getrecursionlimit() == limit


def test_overlapping_calls_keep_their_deep_stack(tmp_path):
    limit = sys.getrecursionlimit()
    (file := tmp_path / "batch.txt").write_text("1\n2\n")
    first, second = cmzv.reduce_file(file), cmzv.reduce_file(file)
    assert next(first) == next(second)
    first.close()
    assert sys.getrecursionlimit() == RECURSION_LIMIT
    second.close()
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize(
    ("expression", "place"),
    [
        ("hyper([a,1],[2],1/2)", "a = 4"),
        ("Sum(1/(k*x**k), (k,1,oo))", "x = 11/3"),
        ("Sum((-1)**k/binomial(n+k-1,k), (k,0,oo))", "n = 2; n = 5"),
    ],
)
def test_the_check_looks_where_the_answer_is_said_to_hold(expression, place, caplog):
    cmzv.reduce(expression, to="text", check=True)
    assert "agrees with the answer" in caplog.text and place in caplog.text
