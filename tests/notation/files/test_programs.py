"""Rule tables, matrices and programs: the formulas are reduced, and the rest is carried through."""

import pytest

V, W = "HPL[{2,1},1]", "H(R(2,1),1)"  # zeta(3)

# Each comes back with zeta(3) in place of the value, and with nothing else changed.
CARRIED = {
    "m": [
        '{G[1, {1, 1, 0}] -> @, mi["a -> b; (*", 2] :> @}',
        "tab = {f[x_, y__] /; x > 0 :> @ /; x < 5};",
        '<<HPL`\nr = <|"k" -> @, 2 -> {@}|>;',
        "f[s_] := Module[{t},\n  t = (s + 1)^2;\n  t*@\n]",
        'BeginPackage["A`"]\nf::usage = "Zeta[2]";\nr = Dispatch[{c -> @}];\nEndPackage[]',
        "r = Map[(# @ &), v[[1 ;; 2]]]; i++; s = a.b @;",
        "{a \\[RuleDelayed] @, b \\[CircleTimes] c Zeta[2] -> 1} // Print",
        "r = x /. HPL[{3,1},1] -> @ /.\n  y -> @",
        "r = SeriesData[x, 0, {@, 1}, 0, 3, 2];",
        "r = {0.33333333333333333333`20., 1.5*^-3, @};",
        "r = {Li[{2,2},{u,v}], PolyLog[n,x], Hypergeometric2F1[a,b,c,x], @};",
        "f[e_] := Integrate[e, {y, 0, 1}] + @",
        't = y^2; r = {Integrate[t, {y, 0, 1}], Sum[g[k], {k, 1, 3}], @, ""};',
        "f[n_] := n! @ + Binomial[n, 2]",
        "f[w__] := G[w, 1] G[0, w, 1] + @",
        "G[a_, b_] := a + b\nr = G[1,1] + @",
        "Coefficient[x*@, Zeta[2]] + Hold[Zeta[2]] &",
        "MZV[{5,3}] := MZV[{6,2}] + 1; r = @",
        "a = 2*@\n- x",
    ],
    "frm": [
        "#procedure fill\nSymbols z3,z4;\nCTable,sparse,tab(1);\nFill tab(1) = @;\n#endprocedure",
        "repeat id,once g(1,y?,?a) = g(?a)*@;",
        "if (match(H(R(3,1),1)));\n  id H(R(3,1),1)*f(1) = 2*@;\nelse;\n  Multiply @;\nendif;",
        "Local F = @\n#ifdef `HEAVY'\n  + a\n#else\n  + b\n#endif\n  ;",
        "Local F =\n#do i=1,3\n  + @\n#enddo\n  ;",
        "Functions A,B;\nLocal F = A*B*@ - B*A*z3;",
        "AutoDeclare Function A;\nLocal F = A1*A2*@ - A2*A1*z3;",
        "Local E = g_(1,mu);\nLocal F = E*g_(1,nu)*@ - g_(1,nu)*E*z3;\n.end",
        "#define N \"z4\"\nLocal F`i' = z`i'*@;",
        "repeat id z2^2 = 5/2*z4;\nid f(n?) = fac_(n)*@;",
        "Fill tab(1,2) = Sinf*z2 + @;",
        "      + @*a`i'",
    ],
    "mpl": [
        "M := Matrix([[@, 1], [0, 2]]):",
        "eqs := [x = @, MultiZeta(3,1) = @];",
        "f := proc(g, n::integer)\n  if n > 0 then return int(g,x=0..1)*@ end if;\nend proc:",
    ],
    "gp": [
        "m = [@, 1; 0, 2];",
        "f(x) = my(t = x^2); t*@",
        "A = [1,2;3,4]; B = A~;\nprint(A*B*@ - B*A*zeta(3), #A)",
    ],
    "ginsh": ["[[@, 1], [0, 2]]", "l = {x == @, zeta({3,1}) == y}:\nquit;"],
    "sage": ["def f(x):\n    return x*@\nfor i in range(3):\n    print({i: @}, K.zeta(4))"],
}
VALUES = {
    "m": (V, "Zeta[3]"),
    "frm": (W, "z3"),
    "mpl": ("MultiZeta(2,1)", "Zeta(3)"),
    "gp": ("zetamult([2,1])", "zeta(3)"),
    "ginsh": ("zeta({2,1})", "zeta(3)"),
    "sage": ("Multizeta(1,2)", "zeta(3)"),
}


@pytest.mark.parametrize("verbatim", [False, True])
@pytest.mark.parametrize(("extension", "text"), [(x, t) for x in CARRIED for t in CARRIED[x]])
def test_only_the_value_changes(reduced, extension, text, verbatim):
    before, after = (text.replace("@", value) + "\n" for value in VALUES[extension])
    status, out, _ = reduced(before, *["--verbatim"] * verbatim, name=f"input.{extension}")
    assert (status, out) == (0, after)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (f"a = 2*{V}\nx^2 + HPL[{{3,1}},1];", "a = 2*Zeta[3]\nx^2 + Pi^4/360;"),
        (f"{{a \\[Rule] {V}}}", "{a -> Zeta[3]}"),
        (f"k = 5*S[-2, 1] + 7*S[3] + {V};", "k = 5*S[-2,1] + 7*S[3] + Zeta[3];"),
        (f"k = S[-2,1] + H[1,0] H[0,1] + {V};", "k = H[0,1]*H[1,0] + S[-2,1] + Zeta[3];"),
        ("S[-2,1] + S[1,3]", "5/6"),
        (f"r = HPL`{V} + PolyLogTools`G[0,1,1];", "r = Zeta[3] - Pi^2/6;"),
        (f"r = f[{V}] (1 + x) - x f[Zeta[3]];", "r = f[Zeta[3]];"),
        (f"r = 0.25 {V} + HPL[{{2}},0.5];", "r = 0.25*Zeta[3] + HPL[{2},0.5];"),
        (f"r = s SeriesData[e, 0, {{{V}, 1}}, -1, 1, 1];", "r = s (Zeta[3]/e + 1 + O[e]);"),
        ("r = Cl[{2}, Pi/2] Subscript[\\[Zeta], 7];", "r = Subscript[\\[Zeta],7]*Catalan;"),
        (
            "Symbols z1,z2,z3;\nL F = z2*H(R(2,1),1);",
            "CFunctions zeta;\nSymbols z1,z2,z3;\nL F = z2*zeta(3);",
        ),
        ("id m = ep^2*(z4 - 2/5*z2^2 + z3);", "id m = ep^2*z3;"),
    ],
)
def test_a_formula_is_reduced_as_a_whole(reduced, before, after):
    assert reduced(before + "\n")[:2] == (0, after + "\n")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("f[x_] := HPL[{1},x] HPL[{2},x]", "f[x_] := HPL[{1,2},x] + 2*HPL[{2,1},x]"),
        ("f[x_] := H[1,x] H[0,1,x]", "f[x_] := 2*H[0,1,1,x] + H[1,0,1,x]"),
        ("f[n_] := S[1,n]^2", "f[n_] := -S[2,n] + 2*S[1,1,n]"),
        ("f[x_] := PolyLog[2,x]^2 PolyLog[2,1]", "f[x_] := PolyLog[2,x]^2 (Pi^2/6)"),
        ("f := x -> x*zeta[1,2]*zeta[4];", "f := x -> 2*x*zeta[2]^2*zeta[3]/5;"),
    ],
)
def test_a_program_gets_back_its_own_functions(reduced, before, after):
    assert reduced(before + "\n")[:2] == (0, after + "\n")


def test_an_entry_that_fails_stays_and_costs_no_other(reduced):
    text = "t = {\n  f[1] -> @,\n  f[2] -> x + Zeta[1],\n  f[3] -> @};\nr = @;\n"
    status, out, err = reduced(text.replace("@", V))
    assert (status, out) == (2, text.replace("@", "Zeta[3]"))
    assert "line 3" in err and "divergent" in err


def test_a_series_is_refused_where_a_name_may_hide_its_parameter(reduced):
    status, out, err = reduced("a = 1/e;\nb = a Gamma[1+e];\nc = Gamma[1+e];\n", "--series", "e")
    assert status == 2 and "a may depend on e" in err
    assert out.splitlines()[1:] == ["b = a Gamma[1+e];", "c = 1 + O[e];"]


@pytest.mark.parametrize(
    ("name", "text", "to", "expected"),
    [
        ("a.h", f"Symbol a;\nid f(1, 2) = {W};", "mathematica", "f[1,2] = Zeta[3];"),
        ("a.m", f"r[1,2] = f[x] {V};", "form", "id r(1,2) = f(x)*z3;"),
        ("a.m", f"r = {{a -> 1.5*^3 {V}}};", "maple", "r := [a = 1.5e3*Zeta(3)];"),
        ("a.gp", "m = [zetamult([2,1]), 1; 0, 2];", "mathematica", "m = {{Zeta[3], 1}, {0, 2}};"),
        ("a.mpl", "T[1] := zeta[1,2]:", "latex", r"T(1) = \zeta(3)"),
        ("a.m", f"r = SeriesData[x,0,{{{V}}},1,3,2];", "pari", "r = O(x^(3/2)) + sqrt(x)*zeta(3);"),
    ],
)
def test_labels_and_lists_are_translated(reduced, name, text, to, expected):
    assert reduced(text, "--to", to, name=name)[:2] == (0, expected + "\n")


@pytest.mark.parametrize(
    ("name", "text", "to"),
    [
        ("a.m", f"f[x_] := {V}", "form"),
        ("a.m", f"r[1] = {V}", "sage"),
        ("a.m", f"sum = {V}", "pari"),
        ("a.m", f"r = \\[Alpha] {V}", "form"),
        ("a.m", f"r = Psi[x] {V}", "maple"),
        ("a.h", f"id f(1)*g(2) = {W};", "mathematica"),
        ("a.h", f"#ifdef `A'\nLocal F = {W};\n#endif", "mathematica"),
        ("a.h", f"Functions A,B;\nLocal F = A*B*{W} - B*A;", "mathematica"),
    ],
)
def test_what_cannot_be_translated_is_refused(reduced, name, text, to):
    status, out, err = reduced(text, "--to", to, name=name)
    assert (status, out.strip()) == (2, "") and "line" in err


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.gp", "zeta(2)", "Pi^2/6"),
        ("a.m", "zeta(2)", "pi**2/6"),
        ("a.prc", "F = 2*z4;", "F = 4*z2^2/5;"),
        ("a", "Local F = 2*z4;", "Local F = 4*z2^2/5;"),
        ("a", "r := Zeta(2);", "r := Pi^2/6;"),
        ("a.m", '(* log(2) *) r = {"zeta(2)", Zeta[2]}', 'r = {"zeta(2)", Pi^2/6}'),
    ],
)
def test_the_notation_is_recognised(reduced, name, text, expected):
    assert reduced(text, name=name).out.strip() == expected


def test_an_unrecognised_file_names_the_flag(reduced):
    status, _, err = reduced("r = {a, b};")
    assert status == 2 and "--from" in err


@pytest.mark.parametrize(
    ("text", "order", "expected"),
    [
        (
            f"r = Exp[e] SeriesData[e,0,{{{V}, 1}},-1,1,1];",
            0,
            "r = Zeta[3]/e + Zeta[3] + 1 + O[e];",
        ),
        ("r = 1/(e + 2 e^2 + O[e]^3);", 0, "r = 1/e - 2 + O[e];"),
        ("r = 1/(e + 2 e^2 + O[e]^3);", 1, "known only through order 0"),
        ("r = (1 + O[e]) - (1 + O[e]) + e;", 1, "known only through order 0"),
    ],
)
def test_a_series_inside_a_formula_is_expanded_as_far_as_it_is_known(
    reduced, text, order, expected
):
    _, out, err = reduced(text, "--series", "e", "--order", order, name="a.m")
    assert expected in out + err
