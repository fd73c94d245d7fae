"""The script's M1 and M2 against the results printed by Anzai and Sumino."""

import runpy
from pathlib import Path

import sympy

import cmzv

SCRIPT = runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "three_loop.py"))
NAMES = {"L": sympy.log(2), **{f"a{n}": sympy.polylog(n, sympy.S.Half) for n in (4, 5)}}
NAMES |= {f"z{n}": sympy.zeta(n) for n in (3, 5, 7)}
M1 = """pi**4/eps - 93*z5 - 14*pi**2*z3 + pi**4*(2 + 6*L) + eps*(-288*s6 - 186*z5 + 234*z3**2
    + pi**2*(96*a4 - 28*z3 + 4*L**4) + pi**4*(4 + 12*L + 14*L**2) + 293*pi**6/420)"""
M2 = """-28*pi**4/(135*eps) - 226*z5/3 - 116*pi**2*z3/9 + pi**4*(4*L - 224/135)
    + eps*(192*s6 - 1808*z5/3 + 8*z3**2/3 + pi**2*(-64*a4 - 928*z3/9 - 8*L**4/3)
    + pi**4*(-1792/135 + 20*L**2/3 + 32*L) + 428*pi**6/2835)
    + eps**2*(768*a4*z3 + 480*z3**2*L/7 + 1536*s6 - 384*s6*L/7 + 384*s7a/7 + 3072*s7b/7
    - 4960*z7/21 - 14464*z5/3 + 64*z3**2/3 + 32*z3*L**4 - 372*z5*L**2
    + pi**2*(-512*a4 + 128*a5 - 7424*z3/9 - 35519*z5/42 - 32*z3*L**2 - 16*L**5/15 - 64*L**4/3)
    + pi**4*(31457*z3/945 - 14336/135 + 40*L**3/9 + 160*L**2/3 + 256*L)
    + pi**6*(3424/2835 + 3079*L/315))"""


def assert_term_for_term(sums, order, printed):
    text = cmzv.reduce(sums, series="eps", order=order, basis="paper", to="text")
    assert (sympy.sympify(text).removeO() - sympy.sympify(f"({printed})", NAMES)).expand() == 0


def test_m1_through_eps():
    assert_term_for_term(SCRIPT["m1"](), 1, M1)


def test_m2_through_eps_squared():
    assert_term_for_term(SCRIPT["m2"](), 2, M2)
