"""Prints values for LaTeX's math mode, with no need of any package."""

import re
import unicodedata
from collections.abc import Iterable

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv.algebra.syntax.expression import Call, Expr, Items, Name, Num, Pow, children
from cmzv.notation.reading.grammar import Syntax
from cmzv.notation.reading.patterns import integer
from cmzv.notation.writing.printer import PrintedFactors, Printer, is_kept, kept_text

_GREEK = re.compile(
    "var(?:epsilon|theta|phi|rho|sigma|pi)|ell|hbar|alpha|beta|epsilon|zeta|eta|iota|kappa|mu|nu|rho|tau|chi"
    "|[Gg]amma|[Dd]elta|[Tt]heta|[Ll]ambda|[XxPp]i|[Ss]igma|[Uu]psilon|[Pp][hs]i|[Oo]mega"
)
_NAMES = {
    "I": "i",
    "oo": r"\infty",
    "Catalan": r"\mathrm{Catalan}",
    "EulerGamma": r"\gamma_E",
    "eps": r"\epsilon",
    "\u03f5": r"\epsilon",
    "ln2": r"\ln(2)",
}
_FUNCTIONS = {
    **{
        name: "\\" + name
        for name in ["log", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "zeta"]
    },
    **{name: name for name in "ZGHO"},
    "mzv": r"\zeta",
    "gamma": r"\Gamma",
    "loggamma": r"\log\Gamma",
    "lerchphi": r"\Phi",
    "dirichlet_eta": r"\eta",
    "atan": r"\arctan",
    "re": r"\mathrm{Re}",
    "im": r"\mathrm{Im}",
}


def _name(name: str) -> str:
    if is_kept(name):
        return kept_text(name)
    if name in _NAMES:
        return _NAMES[name]
    found = re.fullmatch(r"([^\W\d_]+)_?([A-Za-z0-9_]*)", name)
    if found and len(found[1]) == 1 and not found[1].isascii():
        *_, case, _, letter = ["", "", *unicodedata.name(found[1], "").split()]
        word = letter.replace("LAMDA", "LAMBDA")
        stem = word.lower() if case == "SMALL" else word.title()
    else:
        stem = found[1] if found else ""
    if not found or not stem.isascii() or not stem.isalpha():
        raise UnsupportedError(f"{name} cannot be a symbol in LaTeX; rename it")
    if len(stem) > 1:
        stem = "\\" + stem if _GREEK.fullmatch(stem) else rf"\mathrm{{{stem}}}"
    return f"{stem}_{{{found[2].replace('_', ',')}}}" if found[2] else stem


class LatexPrinter(Printer):
    def term(self, coefficient: fmpq, factors: PrintedFactors) -> str:
        top, _, bottom = str(abs(coefficient)).partition("/")
        above, below = factors
        sign = "-" if coefficient < 0 else ""
        if below:
            top = above if top == "1" and above else f"{top} {above}".strip()
            return rf"{sign}\frac{{{top}}}{{{f'{bottom} {below}'.strip()}}}"
        number = rf"\frac{{{top}}}{{{bottom}}}" if bottom else top
        gap = r" \cdot " if above[:1].isdigit() else " "
        return sign + (above if number == "1" and above else number + gap + above).strip()

    def grouped(self, text: str) -> str:
        return rf"\left({text}\right)"

    def _line(self, above: list[str], below: list[str]) -> PrintedFactors:
        return _side_by_side(above), _side_by_side(below)

    def _print(self, expr: Expr) -> str:
        match expr:
            case Num(value):
                return self.term(value, ("", ""))
            case Name(name):
                return _name(name)
            case Pow(base, exponent) if not (isinstance(exponent, Num) and exponent.value < 0):
                text = self._tight(base)
                text = self.grouped(text) if text.startswith("e^") else text
                return f"{text}^{{{self._print(exponent)}}}"
            case Items(items):
                return self._list(items)
            case Call(function, arguments):
                return self._call(function, arguments)
        return super()._print(expr)

    def _call(self, function: str, arguments: tuple[Expr, ...]) -> str:
        parts = [self._print(argument) for argument in arguments]
        match function, parts:
            case "exp", [x]:
                return f"e^{{{x}}}"
            case "sqrt", [x]:
                return rf"\sqrt{{{x}}}"
            case "Abs", [x]:
                return rf"\left|{x}\right|"
            case "hyper", [_, _, _]:
                p, q = (len(children(argument)) for argument in arguments[:2])
                return f"{{}}_{{{p}}}F_{{{q}}}" + self._around(";".join(parts))
            case "conjugate", [x]:
                return rf"\overline{{{x}}}"
            case "polylog", [n, x]:
                return rf"\mathrm{{Li}}_{{{n}}}" + self._around(x)
            case "polygamma", [n, x]:
                return rf"\psi^{{({n})}}" + self._around(x)
            case "mzv", _:
                indices = [integer(index) or 0 for index in arguments]
                parts = [rf"\overline{{{-m}}}" if m < 0 else str(m) for m in indices]
            case "Z", [_, _]:
                parts.insert(0, r"\infty")
        head = _FUNCTIONS.get(function, rf"\mathrm{{{function}}}")
        return head + self._around((";" if function in "ZGH" else ",").join(parts))

    def _list(self, items: Iterable[Expr]) -> str:
        return ",".join(map(self._print, items))

    def _around(self, text: str) -> str:
        return self.grouped(text) if r"\frac" in text else f"({text})"


def _side_by_side(factors: list[str]) -> str:
    return " ".join(
        r"\cdot " + factor if k and factor[0].isdigit() else factor
        for k, factor in enumerate(factors)
    )


PRINTER = LatexPrinter(Syntax())
