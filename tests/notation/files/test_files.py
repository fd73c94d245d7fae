"""Files as people save them."""

import codecs

import pytest

CLEAN = "mzv(3,1) - pi**4/400\nzeta(2)*zeta(3) - mzv(3,2)\n"
ANSWERS = "pi**4/3600\n-pi**2*zeta(3)/3 + 11*zeta(5)/2\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode("utf-16-le"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        "\n# Müller's notes\n".encode("latin-1") + CLEAN.replace("\n", "  # a value\n\n").encode(),
        CLEAN.replace(" - ", " -\n"),
        CLEAN.replace(" - ", "\n    - "),
        CLEAN.replace("(3,", "(3,\n"),
        CLEAN.replace("400", "4\\\n00"),
        CLEAN.replace("-", "\N{MINUS SIGN}"),
        CLEAN.replace("pi", "π").replace("zeta", "ζ"),
    ],
)
def test_each_way_of_saving_gives_the_same_answers(reduced, content):
    status, out, err = reduced(content)
    assert (status, out) == (0, ANSWERS) and "Note" not in err


def test_a_bad_line_is_named_and_the_others_are_answered(reduced):
    status, out, err = reduced("mzv(2,1)\n\nmzv(2,,1\nzeta(1)\nmzv(3,1)\n")
    assert status == 2 and out.split() == ["zeta(3)", "pi**4/360"]
    assert "line 3" in err and "line 4" in err and "divergent" in err


@pytest.mark.parametrize(
    ("notation", "content", "expected"),
    [
        (
            "mathematica",
            "(* 2 loops *)\nr = CF HPL[{2,1},1] +\n  f[s] MZV[{3,1}];\n",
            "r = f[s]*Pi^4/360 + CF*Zeta[3];\n",
        ),
        (
            "form",
            "* 2 loops\nLocal F = cf*H(R(2,1),1)\n  + nf*z2*H(R(2),1);\n",
            "Local F = cf*z3 + nf*z2^2;\n",
        ),
        ("maple", "r := a*zeta[1,2]:\n", "r := a*Zeta(3):\n"),
    ],
)
def test_a_result_comes_back_in_its_notation(reduced, notation, content, expected):
    status, out, _ = reduced(content, "--from", notation)
    assert status == 0 and sorted(out.replace(";", "").split()) == sorted(
        expected.replace(";", "").split()
    )


def test_what_is_no_text_file_is_refused(reduced, command, tmp_path):
    assert reduced(bytes(range(256)))[0] == 2
    assert command("reduce", "--file", tmp_path / "absent").status == 2
