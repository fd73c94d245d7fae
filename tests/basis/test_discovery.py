"""Relations beyond the standard ones."""

import json

import mpmath
import pytest

import cmzv

ALL = ["stuffle", "distribution", "weight-one", "rearrangement"]


def paper_relation(root):
    """Eq. RelMZV of Anzai and Sumino, with everything on one side."""
    return (
        "Z([1,1],[L,-L]) + Z([2],[-L**2])/2 - 3*Z([1,1],[-L,-1])/4 + Z([1,1],[-L,-I])"
        " + Z([1,1],[-L,I]) + Z([1,1],[-L,1])/4 + Z([1,1],[L,-1])/4 - Z([1,1],[L,-I])"
        " - Z([1,1],[L,I]) + Z([1,1],[L,1])/4 - Z([1,1],[L**2,1])/4"
    ).replace("L", root)


@pytest.mark.parametrize(
    ("level", "weight", "standard", "generators"),
    [(2, 6, 2, 2), (4, 2, 1, 1), (4, 4, 6, 3), (6, 3, 7, 5), (8, 2, 4, 3), (12, 2, 8, 5),
     (9, 3, 23, 20), (15, 2, 16, 14)],
)  # fmt: skip
def test_discover_finds_every_missing_relation(command, level, weight, standard, generators):
    status, out, _ = command("discover", "--level", level, "--weight", weight, "--json")
    found = json.loads(out)
    assert (status, found["standard"], found["generators"]) == (0, standard, generators)
    assert len(found["relations"]) == standard - generators
    for relation in found["relations"]:
        assert relation["origin"]
        with mpmath.workdps(40):
            value = mpmath.mpmathify(cmzv.numeric(f"1 + I + {relation['zero']}", digits=35))
            assert abs(value - 1 - 1j) < 1e-30


def test_discovered_relations_are_new_and_independent():
    zeros = [relation["zero"] for relation in cmzv.discover(12, 2)["relations"]]
    for place, zero in enumerate(zeros):
        assert not cmzv.implied(zero, given=zeros[:place] + zeros[place + 1 :], level=12)
        assert cmzv.implied(zero, families=ALL, level=12)


def test_the_papers_relation_is_new_at_an_eighth_root_and_implied_at_i():
    new, old = paper_relation("exp(pi*I/4)"), paper_relation("I")
    assert cmzv.reduce(new) == cmzv.reduce(old) == 0
    assert cmzv.implied(old)
    assert not cmzv.implied(new)
    assert cmzv.implied(new, families=ALL)


def test_given_relations_count_with_cyclotomic_coefficients_and_factors():
    (found,) = cmzv.discover(8, 2)["relations"]
    new = paper_relation("exp(pi*I/4)")
    assert cmzv.implied(f"(1 + sqrt(2)*I)*log(2)*({new})", given=[found["zero"]])


@pytest.mark.parametrize(
    ("relation", "families", "follows"),
    [
        ("mzv(2)**2 - 2*mzv(2,2) - 4*mzv(3,1)", ["shuffle"], True),
        ("mzv(2)**2 - 2*mzv(2,2) - mzv(4)", ["shuffle"], False),
        ("mzv(2)**2 - 2*mzv(2,2) - mzv(4)", ["shuffle", "stuffle"], True),
        ("Z([3],[-1]) + 3*Z([3],[1])/4", ["distribution"], True),
        ("mzv(2,1) - 2*mzv(3)", ALL, False),
    ],
)
def test_implied_by_chosen_families(relation, families, follows):
    assert cmzv.implied(relation, families=families) is follows


def test_implied_refuses_what_it_cannot_judge():
    with pytest.raises(cmzv.CmzvError, match="no family"):
        cmzv.implied("mzv(2,1) - mzv(3)", families=["duality"])
    with pytest.raises(cmzv.UnsupportedError, match="no coloured multiple zeta value"):
        cmzv.implied("EulerGamma")
    with pytest.raises(cmzv.LimitError, match="too large to solve for one question"):
        cmzv.implied("mzv(13,3) - mzv(3,13)", families=["shuffle"])
