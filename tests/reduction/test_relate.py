import random

import pytest
import sympy

import cmzv
from cmzv._errors import DivergentError, UnreducedWarning


@pytest.mark.parametrize(("level", "weight", "dimension"), [(1, 7, 3), (2, 3, 3), (4, 2, 4)])
def test_relations_hold_numerically_and_are_as_many_as_the_dimension_allows(
    level, weight, dimension
):
    rng = random.Random(level)
    words = set()
    while len(words) < 10:
        letters = ["0", *(f"exp(2*pi*I*{k}/{level})" for k in range(level))]
        word = rng.choices(letters, k=weight)
        if word[0] != letters[1] and word[-1] != "0":
            words.add(f"G([{','.join(word)}],1)")
    values = [complex(cmzv.numeric(word, 17)) for word in sorted(words)]
    relations = cmzv.relate(*sorted(words))
    assert len(relations) == len(words) - dimension
    for relation in relations:
        terms = [complex(c) * x for c, x in zip(relation.coefficients, values, strict=True)]
        assert abs(sum(terms)) < 1e-12 * max(map(abs, terms))
        assert cmzv.reduce(str(relation).removesuffix(" = 0"), to="text") == "0"


def test_coefficients_in_the_cyclotomic_field():
    (relation,) = cmzv.relate("Sum(1/((3*k+1)*(3*k+2)), (k,0,oo))", "pi", "log(3)")
    first, second, third = relation.coefficients
    assert sympy.simplify(second / first + sympy.sqrt(3) / 9) == 0 and third == 0


@pytest.mark.parametrize(
    "expressions",
    [
        ["-zeta(3)", "2*mzv(2,1)", "-1", "1/2", "zeta(3) + 1", "1/pi", "(1+I)/(3*pi)", "1"],
        ["Sum(1/(k*(k+1)), (k,1,n))", "1", "1/(n+1)"],
    ],
)
def test_relations_read_back(expressions):
    relations = cmzv.relate(*expressions)
    assert relations
    for relation in relations:
        assert cmzv.reduce(str(relation).removesuffix(" = 0"), to="text") == "0"


def test_independent_values_have_none():
    assert cmzv.relate("zeta(5)", "zeta(2)*zeta(3)", "1") == []


def test_a_missing_table_is_admitted():
    far = "Z([9,8,7,6,5,4,3,2,9,8],[I,-1,I,1,-I,I,-1,I,1,I])"
    with pytest.warns(UnreducedWarning, match="there may be more.*cmzv build"):
        (relation,) = cmzv.relate(far, "zeta(3)", f"2*{far} + mzv(2,1)")
    assert relation.coefficients == (2, 1, -1)


def test_factors_outside_the_tables_are_admitted(caplog):
    assert cmzv.relate("polylog(2,x)", "log(1+x)", "log(x)", "log(5)/(x+1)", "Catalan") == []
    assert not caplog.text
    cmzv.relate("polylog(2,1/pi)", "polylog(2,-1/pi)", "polylog(2,1/pi**2)")
    assert "there may be more" in caplog.text


def test_a_divergent_value_is_refused():
    with pytest.raises(DivergentError):
        cmzv.relate("mzv(1,2)", "zeta(3)")


@pytest.mark.parametrize(
    ("expressions", "coefficients"),
    [
        (["x/(x+y)", "y/(x+y)", "1"], (1, 1, -1)),
        (["zeta(3)/(pi+zeta(3))", "pi/(pi+zeta(3))", "1"], (1, 1, -1)),
        (["1/(1+sqrt(x))", "(1-sqrt(x))/(1-x)"], (1, -1)),
        (["1/((x-y)*(x-z))", "1/((y-x)*(y-z))", "1/((z-x)*(z-y))"], (1, 1, 1)),
        (["x*log(1-x)**2/(x+y)", "y*G([1,1],x)/(x+y)", "G([1,1],x)"], (1, 2, -2)),
    ],
)
def test_relations_across_denominators(expressions, coefficients):
    (relation,) = cmzv.relate(*expressions)
    assert relation.coefficients == coefficients


@pytest.mark.parametrize(
    ("expressions", "doubt"),
    [
        (["x/(x+y)", "y/(x-y)", "1"], ""),
        (["pi**2", "zeta(4)", "1"], ""),
        (["log(6)", "log(2)", "pi", "1"], ""),
        (["gamma(1/3)"], ""),
        (["zeta(5)", "zeta(2)*zeta(3)"], "conjecture"),
        (["x*EulerGamma", "x"], "conjecture"),
        (["gamma(1/3)", "gamma(1/5)"], "there may be more"),
    ],
)
def test_no_relation_is_unqualified_only_where_it_is_certain(expressions, doubt, caplog):
    assert cmzv.relate(*expressions) == []
    assert doubt in caplog.text and bool(doubt) == bool(caplog.text)


@pytest.mark.parametrize("pair", [("(-1)**n*I**n", "(-I)**n"), ("(1+I)**n*(1-I)**n", "2**n")])
def test_products_of_powers_are_related_or_admitted(pair, caplog):
    assert cmzv.relate(*pair) or "there may be more" in caplog.text
