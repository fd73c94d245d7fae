import copy
import json
import os
import pickle
import random
import sqlite3
import subprocess
import sys
from contextlib import closing
from math import factorial

import pytest
import sympy

import cmzv
from cmzv.basis.coaction import named, periods
from cmzv.basis.coaction.polynomials import Polynomial
from cmzv.reduction import coaction_source, depth_tables

SAMPLES = int(os.environ.get("CMZV_SAMPLES", 6))
RECOGNISED = "recognised from digits"
FAR = "Z([9,8,7,6,5,4,3,2,9,8],[I,-1,I,1,-I,I,-1,I,1,I])"


def text(expression, **options):
    return cmzv.reduce(expression, to="text", **options)


def agree(first, second):
    a, b = (str(cmzv.numeric(f"{x} + 1 + I", 45)) for x in (first, second))
    return a == b


def run(db, *arguments):
    command = [sys.executable, "-m", "cmzv", "--db", db, *arguments]
    return subprocess.run(list(map(str, command)), capture_output=True, text=True)


def test_a_value_of_euler_needs_no_table(tmp_path):
    done = run(tmp_path / "db", "reduce", "mzv(-8,7)")
    assert done.returncode == 0 and RECOGNISED in done.stderr
    assert "mzv" not in done.stdout and agree(done.stdout, "mzv(-8,7)")
    assert cmzv.status(db=tmp_path / "db") == []
    proved = run(tmp_path / "db", "reduce", "--proved", "mzv(-8,7)")
    assert (proved.returncode, proved.stdout) == (3, "mzv(-8,7)\n")
    assert "cmzv build --level 2 --weight 15" in proved.stderr and RECOGNISED not in proved.stderr


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("mzv(27,27)", "zeta(27)**2/2 - zeta(54)/2"),
        (f"mzv({'3,1,' * 4}3,1)", f"2*pi**20/{factorial(22)}"),
        (f"mzv({'2,' * 39}2)", f"pi**80/{factorial(81)}"),
        (f"mzv({'-2,1,' * 4}-2,1)", "mzv(3,3,3,3,3)/8**5"),
        ("mzv(-9,7)*mzv(-3)", "mzv(-3,-9,7)+mzv(-9,-3,7)+mzv(-9,7,-3)+mzv(12,7)+mzv(-9,-10)"),
        ("Z([12],[I])*Z([2],[-I])", "Z([12,2],[I,-I]) + Z([2,12],[-I,I]) + zeta(14)"),
        ("mzv(9,7)", "2**14*(mzv(9,7) + mzv(-9,7) + mzv(9,-7) + mzv(-9,-7))"),
        ("Sum(harmonic(k)/k**30, (k,1,oo))", "zeta(31) + mzv(30,1)"),
        ("polylog(2,1/7) + polylog(2,6/7)", "pi**2/6 - log(7)*log(7/6)"),
        ("polylog(3,1/7) + polylog(3,-1/7)", "polylog(3,1/49)/4"),
        ("G([2,7],1) + G([7,2],1)", "log(1/2)*log(6/7)"),
        ("log(4+sqrt(5)) + log(4-sqrt(5))", "log(11)"),
    ],
)
def test_identities_print_zero(left, right, command):
    assert command("reduce", f"x*({left} - ({right}))")[:2] == (0, "0\n")


@pytest.mark.parametrize("seed", range(SAMPLES))
def test_the_five_term_relation_in_cyclotomic_fields(seed):
    rng = random.Random(seed)
    unit = rng.choice(["1", "I", "sqrt(2)", "sqrt(5)", "exp(2*pi*I/3)", "exp(pi*I/6)"])
    x, y = (f"(({rng.randint(-2, 2)}+{unit}/2)/{rng.randint(9, 14)})" for _ in range(2))
    points = f"{x}/(1-{y})", f"{y}/(1-{x})"
    sides = "+".join(f"polylog(2,{z})" for z in points) + f"-polylog(2,{'*'.join(points)})"
    assert text(f"{sides} - polylog(2,{x}) - polylog(2,{y}) - log(1-{x})*log(1-{y})") == "0"


@pytest.mark.parametrize("seed", range(SAMPLES))
def test_shuffles_of_any_letters_hold_and_what_stays_keeps_its_value(seed):
    rng = random.Random(seed)
    a, b, c = rng.sample(["-1", "2", "3", "-1/2", "7/3", "I", "1+I", "-2*I", "5", "3/2"], 3)
    shuffles = f"G([{c},{a},{b}],1) + G([{a},{c},{b}],1) + G([{a},{b},{c}],1)"
    assert text(f"G([{a},{b}],1)*G([{c}],1) - ({shuffles})") == "0"
    answer = text(f"{shuffles} + G([0,{a},{c}],1)")
    assert agree(answer, f"{shuffles} + G([0,{a},{c}],1)") and text(answer) == answer


@pytest.mark.parametrize(
    ("expression", "answer"),
    [
        ("Integral((atan(4*x)-atan(2*x))/x,(x,0,oo))", "pi*log(2)/2"),
        ("G([0,0,7],1)", "-polylog(3,1/7)"),
        ("G([7,1],1)", "-polylog(2,-1/6)"),
        ("polylog(2,1/7) + 2*polylog(2,6/7) + 2*log(7)*log(7/6)", "pi**2/3 - polylog(2,1/7)"),
        ("polylog(2,1/7) + polylog(2,6/7) + polylog(2,1/3) + log(7)*log(7/6)", None),
        ("im(polylog(30,I) - polylog(30,-I))", "2*im(polylog(30,I))"),
    ],
)
def test_the_simplest_constants(expression, answer):
    assert text(expression) == (answer or "pi**2/6 + polylog(2,1/3)")


def test_relations_among_values_out_of_reach_are_applied(monkeypatch, command, tmp_path):
    monkeypatch.setattr(coaction_source, "UNASKED_SECONDS", 0)
    monkeypatch.setattr("cmzv.reduction.past_tables._BRIEF_SECONDS", 0)
    db = ["--db", tmp_path / "db"]
    status, out, err = command("reduce", "mzv(-13,9) + 2*mzv(9,-13)", *db)
    assert status == 3 and out.count("mzv") == 1 and agree(out, "mzv(-13,9) + 2*mzv(9,-13)")
    assert "`cmzv build --level 2 --weight 22 --depth 2` takes about" in err
    status, out, _ = command(
        "relate", "mzv(-13,9)", "mzv(9,-13)", "mzv(-13)*zeta(9)", "pi**22", *db
    )
    assert status == 0 and out.count("= 0") == 1
    assert command("build", "--level", 2, "--weight", 22, "--depth", 2, *db).status == 0
    assert command("reduce", "mzv(-13,9)", *db).status == 0


def test_the_work_is_kept_and_damaged_work_is_done_again(tmp_path, monkeypatch):
    db = tmp_path / "db"
    first = text("mzv(-13,3)", db=db)
    with monkeypatch.context() as patch:
        patch.setattr(named._Search, "admits", None)
        assert text("mzv(-13,3)", db=db) == first
    with closing(sqlite3.connect(db)) as connection, connection:
        assert connection.execute("UPDATE coaction_work SET content = x'00'").rowcount
    assert text("mzv(-13,3)", db=db) == first
    cmzv.build(2, 6, db=db)
    assert text("mzv(-13,3)", db=db) == first


def test_a_wrong_rational_is_caught_by_the_final_check(monkeypatch, command, tmp_path):
    recognised = periods.Periods._recognised

    def mistaken(*arguments):
        terms, denominator = recognised(*arguments)
        return Polynomial({m: c * (10**30 + 1) for m, c in terms.items()}, denominator * 10**30)

    monkeypatch.setattr(periods.Periods, "_recognised", mistaken)
    status, out, err = command("reduce", "mzv(19,8)", "--db", tmp_path / "db")
    assert (status, out) == (3, "mzv(19,8)\n") and "failed its numerical check" in err


def test_a_value_out_of_all_reach_stays(command):
    status, out, err = command("reduce", FAR)
    assert (status, out) == (3, FAR + "\n") and "cmzv build --level 4 --weight 61" in err


@pytest.mark.parametrize(("level", "weight", "depth"), [(2, 7, 3), (6, 3, 2)])
def test_an_export_by_depth_has_the_rows_of_the_table(level, weight, depth, tmp_path, monkeypatch):
    monkeypatch.setattr(depth_tables, "_WORDS_AT_ONCE", 50)
    monkeypatch.setattr(depth_tables, "_SHARED_SECONDS", 0)

    def rows(**options):
        values = json.loads("".join(cmzv.export(level, weight, to="json", **options)))["values"]
        return {v["expression"]: v["text"] for v in values if len(v["exponents"]) <= depth}

    assert rows(depth=depth, db=tmp_path / "db") == rows()


def test_an_export_past_the_tables(tmp_path):
    done = run(tmp_path / "db", "export", "--level", 2, "--weight", 16, "--depth", 2)
    assert done.returncode == 0 and "weight 16 and depth 2" in done.stdout
    rows = [line.split(" = ") for line in done.stdout.splitlines() if line[0] != "#"]
    assert len(rows) == sum(2 + 4 * (w - 1) for w in range(1, 17)) - 1 - 2 * 15
    assert all(agree(*row) for row in random.Random(1).sample(rows, 4))


def test_basis_and_identify_past_the_tables(tmp_path):
    db = tmp_path / "db"
    found = cmzv.basis_of(1, 25, depth=2, db=db)
    assert len(found["monomials"]) == 12 and found["monomials"][-1]["name"] == "zeta(25)"
    number = cmzv.numeric("3*zeta(25) - pi**2*zeta(23)/7", 80)
    assert str(cmzv.identify(number, 1, 25, depth=2, db=db)) == text("3*zeta(25)-pi**2*zeta(23)/7")


def test_bases_by_the_coaction_are_those_of_the_tables(tmp_path):
    assert cmzv.basis_of(4, 4, depth=4, db=tmp_path / "db") == cmzv.basis_of(4, 4)


@pytest.mark.parametrize(
    ("expression", "image"),
    [
        ("mzv(5,3)", "-5*f5f3"),
        ("mzv(3,2)", "f3*pi**2/2 - 11*f5/2"),
        ("x*log(2)**2", "2*f1f1*x"),
        ("mzv(3,1) - pi**4/360", "0"),
        ("Catalan", "-I*f2"),
    ],
)
def test_images_in_the_f_alphabet(expression, image):
    assert str(cmzv.coaction(expression)) == image


def test_the_image_of_a_reduced_value_is_that_of_the_value():
    for value in "mzv(4,1,3,3)", "Z([2,1,1],[I,-1,I])", "Z([2,1],[exp(pi*I/3),-1])":
        assert str(cmzv.coaction(f"{value} - ({text(value)})")) == "0"


def test_the_coaction_command_states_its_convention(tmp_path):
    done = run(tmp_path / "db", "coaction", "polylog(2,1/7)")
    assert done.stdout.startswith("f1_3f1_1 + f1_3f1_2 - f1_3f1_3\n# ")
    assert "# f1_3 = log(7)" in done.stdout
    with pytest.raises(cmzv.UnsupportedError, match="only polynomials"):
        cmzv.coaction("1/(1+zeta(3))")


def test_motivic_independence(command, monkeypatch, tmp_path):
    status, out, err = command("dims", "--level", 5, "--weight", 3, "--motivic")
    assert status == 0 and out.split()[-2:] == ["6", "6"] and "no relation is missing" in err
    # Without the rearrangements, the table of level 10 has generators too many.
    monkeypatch.setattr("cmzv.basis.solver.system.System.impose_rearrangements", lambda *_: None)
    monkeypatch.setattr("cmzv.basis.construction.check", lambda *_, **__: None)
    rows = cmzv.dims(10, 3, motivic=True, db=tmp_path / "db")
    assert rows[-1]["motivic"] == len(named.table_free(10).generators(3)) < rows[-1]["generators"]


def test_results_pickle_and_copy():
    results = [
        cmzv.identify("0.228810397603353759768746148942", 1, 5),
        *cmzv.relate("Z([1],[I])", "log(2)", "pi"),
        cmzv.coaction("mzv(5,3)"),
    ]
    for result in results:
        for other in pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
            assert other == result and str(other) == str(result)
    assert sympy.sympify(pickle.loads(pickle.dumps(results[0]))) == cmzv.reduce("mzv(3,2)")


def test_a_basis_may_be_a_dict_or_a_list():
    a = sympy.Symbol("a")
    for basis in {"a": "mzv(-2,1)"}, {a: cmzv.mzv(-2, 1)}, ["a = mzv(-2,1)"], [(a, "zeta(3)/8")]:
        assert text("zeta(3)", basis=basis) == "8*a"
    assert text("zeta(3)", basis=["mzv(-2,1)"]) == "8*mzv(-2,1)"
    with pytest.raises(cmzv.CmzvError, match=r"the basis, entry 2: .*depend on x"):
        text("1", basis=["zeta(3)", "x"])


def test_relations_among_functions_of_related_arguments():
    (relation,) = cmzv.relate("polylog(2,x)", "polylog(2,1-x)", "log(x)*log(1-x)", "pi**2")
    assert relation.coefficients == (6, 6, 6, -1)
