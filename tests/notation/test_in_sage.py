"""Sage itself loads the export, and evaluates answers. See conftest.py for when this runs."""

import re

import mpmath

import cmzv

SUMS = {
    1: [([6, 2], [0, 0]), ([3, 1, 2], [0, 0, 0]), ([5], [0])],
    2: [([3, 1], [1, 1]), ([1, 2, 1], [1, 0, 1])],
    4: [([2, 1], [1, 2]), ([1, 1, 1], [3, 1, 0])],
    6: [([2, 1], [1, 4]), ([1, 2], [5, 3])],
}
ANSWERS = ["mzv(6,2)", "polylog(4,1/2)*Catalan + EulerGamma", "polygamma(1,1/3)", "Z([2,1],[I,1])"]
SPELLINGS = [
    *("Multizeta(2,3)", "Multizeta(1,0,1,0,0)", "hurwitz_zeta(3,1/4)", "dilog(1/3)", "psi(2,1/2)"),
    *("hypergeometric([1,1],[2],1/3)", "log_gamma(1/2)", "beta(1/2,3)", "harmonic_number(4,2)"),
    *("rising_factorial(1/2,3)", "arccot(-1)", "binomial(-3,2)"),
]


def test_sage_agrees(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines, expected = ['def tell(v): z = CC(v.n()); print("is", z.real(), z.imag())'], []
    for level, sums in SUMS.items():
        weight = max(sum(exponents) for exponents, _ in sums)
        (tmp_path / f"t{level}.sage").write_text("".join(cmzv.export(level, weight, to="sage")))
        lines.append(f'load("t{level}.sage")')
        for exponents, turns in sums:
            key = tuple(exponents[::-1]) if level == 1 else (tuple(exponents), tuple(turns))
            lines.append(f"tell(cmzv_table[{key}].subs(cmzv_decimals))")
            colours = ",".join(f"exp(2*pi*I*{k}/{level})" for k in turns)
            expected.append((f"Z({exponents},[{colours}])", "text"))
    lines += [f"tell({cmzv.reduce(text, to='sage')})" for text in ANSWERS]
    lines += [f"tell({text})" for text in SPELLINGS]
    expected += [(text, "text") for text in ANSWERS] + [(text, "sage") for text in SPELLINGS]
    (tmp_path / "job.sage").write_text("\n".join(lines) + "\n")
    printed = re.findall(r"is (\S+) (\S+)", run("sage", "job.sage"))
    for parts, (text, notation) in zip(printed, expected, strict=True):
        ours = mpmath.mpmathify(cmzv.numeric(f"7 + 7*I + {text}", 15, notation=notation)) - 7 - 7j
        assert abs(ours - mpmath.mpc(*parts)) < 1e-11, text
