"""Python's and SymPy's own objects go in, and come back whole."""

import copy
import io
import pickle
from collections import namedtuple

import pytest
import sympy
from sympy import Eq, Function, I, IndexedBase, Matrix, Piecewise, Sum, Symbol, oo, pi, zeta

import cmzv
from cmzv import G, H, Z, coeff, mzv

x, eps = sympy.symbols("x eps")
k = Symbol("k", integer=True)
f, a = Function("f"), IndexedBase("a")
Pair = namedtuple("Pair", "left right")


@pytest.mark.parametrize(
    "make",
    [
        lambda v: [v, (v, 1), {"key": [v], mzv(3, 1): v}, Pair(v, 2)],
        lambda v: Matrix([[v, 1], [0, x * v]]),
        lambda v: sympy.ImmutableSparseMatrix([[v, 0]]),
        lambda v: sympy.Array([[v], [1]]),
        lambda v: sympy.Tuple(v, sympy.Dict({1: v})),
        lambda v: Eq(f(x), v),
        lambda v: Piecewise((v, x > 0), (2 * v, True)),
        lambda v: x * Piecewise((v, x > 0), (1, True)),
        lambda v: a[k, 1] * v + f(x) ** 2 * f(x).diff(x) * v + sympy.log(f(1)),
    ],
)
def test_the_shape_is_kept(make):
    answer, expected = cmzv.reduce(make(mzv(2, 1))), make(zeta(3))
    assert answer == expected and type(answer) is type(expected)


def test_coefficients_cancel_and_pass_through_sums():
    assert cmzv.reduce(Sum(f(x) * a[1] / k**2, (k, 1, oo)) - f(x) * a[1] * pi**2 / 6) == 0
    assert cmzv.reduce(Eq(a[k] * mzv(2, 1), a[k] * zeta(3), evaluate=False)) is sympy.true


@pytest.mark.parametrize(
    ("expression", "options"),
    [
        (Sum(a[k] / k**2, (k, 1, oo)), {}),
        (Sum(1 / k**2, (k, 1, f(x)), (x, 1, 3)), {}),
        (sympy.Integral(f(x), (x, 0, 1)), {}),
        (sympy.Derivative(x * f(x), x), {}),
        (Sum(Piecewise((1, k > 2), (0, True)) / k**2, (k, 1, oo)), {}),
        (coeff(f(eps), (eps, 1)), {}),
        (f(eps) / eps, {"series": eps}),
        (f(eps) / eps, {"series": "eps"}),
        (sympy.Add(f(eps) * eps**2, sympy.O(eps), evaluate=False), {}),
    ],
)
def test_a_coefficient_is_never_taken_for_a_constant_where_it_is_none(expression, options):
    with pytest.raises(cmzv.UnsupportedError, match="depends on"):
        cmzv.reduce(expression, **options)


@pytest.mark.parametrize(
    ("source", "to", "expected"),
    [
        (["mzv(2,1)", {1: "zeta(2)"}], "maple", ["Zeta(3)", {1: "Pi^2/6"}]),
        (Matrix([[mzv(2, 1), 1], [0, x]]), "mathematica", "{{Zeta[3], 1}, {0, x}}"),
        (Matrix([[mzv(2, 1), 1], [0, x]]), "pari", "Mat([zeta(3), 1; 0, x])"),
        (Eq(f(x, a[1]), mzv(2, 1)), "mathematica", "f[x,a[1]] == Zeta[3]"),
        (f(x) * mzv(2, 1), "text", "f(x)*zeta(3)"),
        (Symbol("m_{t}") ** 2 * Symbol(r"\epsilon"), "latex", r"\epsilon m_{t}^{2}"),
        (Symbol("m^2") ** 3 * a[k], "latex", r"{a}_{k} {m^{2}}^{3}"),
        (Symbol("m_{t}") * Symbol("mt"), "form", "mtx*mt"),
    ],
)
def test_each_is_written_in_another_system(source, to, expected):
    assert cmzv.reduce(source, to=to) == expected


@pytest.mark.parametrize(
    ("to", "name"),
    [
        *(
            (to, "\N{GREEK SMALL LETTER ALPHA}")
            for to in ("form", "pari", "ginac", "maple", "maxima")
        ),
        *((to, "if") for to in ("pari", "maple", "maxima", "sage")),
        ("pari", "sum"),
        ("form", "z3"),
        ("sage", "zeta"),
        ("ginac", "quit"),
        ("sage", "lambda"),
    ],
)
def test_a_name_that_a_system_cannot_take_is_refused(to, name):
    with pytest.raises(cmzv.UnsupportedError, match=f"{name} cannot be a symbol"):
        cmzv.reduce(f"{name}*zeta(3)", to=to)


@pytest.mark.parametrize(
    "expression",
    [
        mzv(5, 3) * mzv(-5, -1),
        Z([2, 1], [I, -1]) + Z(k, [2, 1], [1, x / 2]),
        G([0, 1 - x], x / 2) ** 2 + H([2, -1], x),
        coeff(sympy.gamma(1 + eps + x), (eps, 1), (x, 1)),
    ],
)
def test_sympys_own_code_reads_back_as_the_same_value(expression):
    code = sympy.mathematica_code(expression)
    assert cmzv.reduce(code, notation="mathematica", to="text") == cmzv.reduce(
        expression, to="text"
    )


def test_sympys_maple_code_reads_back_too():
    expression = mzv(5, 3) + Z([2, 1], [I, -1]) * H([2, 1], x)
    code = sympy.maple_code(expression)
    assert cmzv.reduce(code, notation="maple", to="text") == cmzv.reduce(expression, to="text")


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (sympy.hyper([1, 1], [2], x), "hyper([1,1],[2],x)"),
        (sympy.lerchphi(-1, 2, sympy.S.Half), "4*Catalan"),
        (sympy.dirichlet_eta(3, evaluate=False), "3*zeta(3)/4"),
        (sympy.beta(x, 2, evaluate=False), "1/x - 1/(x+1)"),
        (sympy.Derivative(sympy.loggamma(x), (x, 2)), "polygamma(1,x)"),
        (Function("clausen")(2, pi / 2), "Catalan"),
    ],
)
def test_named_functions_are_read_as_objects(expression, text):
    assert cmzv.reduce(expression, to="text") == cmzv.reduce(text, to="text")


@pytest.mark.parametrize("stream", [io.StringIO("mzv(2,1)\n"), io.BytesIO(b"mzv(2,1)\n")])
def test_an_open_file_is_read_and_left_open(stream):
    assert list(cmzv.reduce_file(stream)) == [(1, "zeta(3)", None)] and not stream.closed


RESULTS = {
    "reduce": lambda: cmzv.reduce("G([0,1],x)*Z(n,[2,1],[1,-1]) + mzv(5,3)*polygamma(1,1/3)"),
    "series": lambda: cmzv.reduce("gamma(eps)", series="eps", order=1),
    "reduce_file": lambda: list(cmzv.reduce_file(io.StringIO("mzv(2,1)\nzeta(1)\n"))),
    "verbatim": lambda: list(cmzv.reduce_file(io.StringIO("mzv(2,1)\n"), verbatim=True)),
    "rearrange": lambda: cmzv.rearrange("Sum(1/(k+m)**3, (m,1,oo), (k,1,oo))"),
    "numeric": lambda: cmzv.numeric("Z([2],[I])"),
    "identify": lambda: cmzv.identify("1.2020569031595942853997381615", 1, 3),
    "coaction": lambda: cmzv.coaction("mzv(5,3)"),
    "relate": lambda: cmzv.relate("Z([1],[I])", "pi", "log(2)"),
    "dims": lambda: cmzv.dims(1, 3),
    "basis_of": lambda: cmzv.basis_of(1, 3),
    "build": lambda: cmzv.build(1, 3),
    "discover": lambda: cmzv.discover(1, 3),
    "status": cmzv.status,
    "verify": lambda: cmzv.verify(1, 3),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_pickles_and_copies(name):
    result = RESULTS[name]()
    for twin in pickle.loads(pickle.dumps(result)), copy.copy(result), copy.deepcopy(result):
        assert type(twin) is type(result) and repr(twin) == repr(result)
