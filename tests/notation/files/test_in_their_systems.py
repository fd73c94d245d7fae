"""A reduced program gives, in its own system, what the original gives."""

import random
import re

import pytest

import cmzv

each_way = pytest.mark.parametrize("options", [(), ("--verbatim",)])


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


FORM_PROGRAM = """#-
Off statistics;
Symbols a,b,n,ep,z2;
CFunctions H,R,f,g;
Functions A,B;
CTable,sparse,tab(1);
Fill tab(1) = H(R(2,1),1) + z2*H(R(-1),1);
Fill tab(2) = H(R(3,1),1)/2;
#procedure masters(ORDER)
* One loop.
  repeat id,once g(1,n?) = n*H(R(2,1,1),1)*fac_(n) + sum_(a,1,n,a*H(R(2),1));
  if (count(f,1) > 0);
    id f(n?)*ep = ep^`ORDER'*(H(R(-2,1),1) - tab(n))
#if `ORDER' > 1
      + b*H(R(2,2),1)
#else
      - a*H(R(4),1)
#endif
      ;
  endif;
#endprocedure
Local F = A*B*H(R(2,1),1) - B*A*H(R(3),1) + g(1,3)*g(1,0) + ep*f(1) + ep*f(2)
#do i=2,3
  + a^`i'*H(R(-3,-1),1)
#enddo
  ;
#call masters(2)
.sort
#include- table.h
#call cmzv
#call cmzvDecimals
Format nospaces;
Print;
.end
"""


@each_way
def test_a_form_program(reduced, run, tmp_path, options):
    (tmp_path / "table.h").write_text("".join(cmzv.export(2, 4, to="form")))
    status, out, _ = reduced(FORM_PROGRAM, *options, name="before.frm")
    assert status == 0 and "H(R" not in re.sub("sum_.*", "", out)
    (tmp_path / "after.frm").write_text(out)
    before, after = (
        re.sub(r"[\s\\]", "", run("form", "-q", f"{name}.frm")) for name in ("before", "after")
    )
    assert "A*B" in before and "B*A" in before and after == before


RULES = """(* Masters. *)
masters = Dispatch[{
  mi["box", {1, 1}] -> HPL[{2,1},1] x + HPL[{-1},1] (1 + x)^2,
  mi[n_Integer, x_] /; n > 0 :> n! x HPL[{3,1},1] + Binomial[n, 2] HPL[{2},-1],
  mi[0, x_] :> Module[{t}, t = x^2; t MZV[{2,1}] - Sum[t^k HPL[{2},1], {k, 1, 3}]],
  G[1, {1, 0}] \\[Rule] 0.5 HPL[{-2},1] - PolyLog[2, 1/2]}];
limits = <|"soft" -> (HPL[{2,1,1},1] # &), "hard" -> {{Zeta[2], 1}, {0, G[0,-1,1]}}|>;
a = 2 HPL[{2,1},1]
- x HPL[{2},1]
"""
USE = """Get["table.m"]; Get["{}"];
values = {{mi["box", {{1, 1}}], mi[3, 2], mi[0, 2], G[1, {{1, 0}}], a}} /. masters;
values = Join[values, {{limits["soft"][3], Det[limits["hard"]]}}] /. x -> 1/3;
Print["is ", Round[10^10 N[CmzvReduce[values] /. CmzvDecimals]]];
Clear[masters, limits, a];
"""


def test_a_rule_table_in_mathics(reduced, run, tmp_path):
    (tmp_path / "table.m").write_text("".join(cmzv.export(2, 4, to="mathematica")))
    for name, options in ("plain.m", ()), ("verbatim.m", ("--verbatim",)):
        status, out, _ = reduced(RULES, *options, name="before.m")
        assert status == 0 and "HPL" not in out
        (tmp_path / name).write_text(out)
    uses = [USE.format(name) for name in ("before.m", "plain.m", "verbatim.m")]
    (tmp_path / "job.m").write_text(uses[0] + "".join(x.split(";", 1)[1] for x in uses[1:]))
    out = run("mathics3", "--quiet", "--no-readline", "-f", "job.m")
    before, *after = re.findall(r"is \{([-\d, ]+)\}", out)
    assert before.count(",") == 6 and after == [before, before]


PARI_PROGRAM = """\\\\ Matrices do not commute.
A = [1, 2; 3, 4]; B = [0, 1; 1, 0];
f(x) = my(t = x^2); t*zetamult([2,1]) /* a body */ + polylogmult([2,1],[-1,1]);
{ g(n) = sum(k = 1, n, zetamult([3,1])/k^2)
    + binomial(n, 2)*zeta(2); }
show(v) = print(round(10^20*v));
show(A*B*zetamult([2,1]) - B*A*zeta(3)); show([f(2), g(0), g(3), 0.5*polylog(2, 1/2)])
"""


@each_way
def test_a_pari_program(reduced, run, options):
    status, out, _ = reduced(PARI_PROGRAM, *options, name="before.gp")
    assert status == 0 and "mult" not in out
    before, after = (run("gp", "-q", "-f", script=text) for text in (PARI_PROGRAM, out))
    assert "***" not in before and after == before


@pytest.mark.parametrize("spelling", ["HPL[{{{}}},x]", "H[{},x]", "G[{},x]", "S[{},n]"])
def test_a_files_own_functions_read_back_as_the_same_values(reduced, spelling):
    rng = random.Random(spelling)
    indices = {"H[": [0, 1, -1], "G[": [0, 1, -1, 2], "S[": [1, -1, 2, -2]}.get(
        spelling[:2], [0, 1, -1, 2, -2]
    )

    def value():
        return spelling.format(",".join(map(str, rng.choices(indices, k=rng.randint(1, 2)))))

    formulas = [f"{value()} {value()} + {value()}" for _ in range(8)]
    status, out, _ = reduced('"a program";\n' + "\n".join(formulas))
    assert status == 0 and not {"G[", "Z[", "HPL["} - {spelling.split("[")[0] + "["} & set(
        re.findall(r"\w+\[", out)
    )
    for before, after in zip(formulas, out.splitlines()[1:], strict=True):
        assert cmzv.reduce(f"{before} - ({after})", notation="mathematica", to="text") == "0"
