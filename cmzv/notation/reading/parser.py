"""Reads the project's own notation, which is SymPy's syntax with `^` for powers too."""

from collections.abc import Callable
from dataclasses import dataclass

from cmzv.algebra.syntax.expression import Call, Expr, Items, Mul, Name, Num, Pow
from cmzv.notation.reading.grammar import EULER, MINUS_ONE, Misuse, Parser, Syntax
from cmzv.notation.reading.typography import formulas, plain

SYNTAX = Syntax(calls="([", power="**")

# The forms of each function. `[..]` is a list, `(..)` a limit, and `...` repeats what precedes it.
SIGNATURES: dict[str, tuple[str, ...]] = {
    "Z": ("[exponents], [colours]", "n, [exponents], [colours]"),
    "G": ("[letters], x",),
    "H": ("[indices], x",),
    "mzv": ("index, ...",),
    "zeta": ("s, ...",),
    "polylog": ("n, x",),
    "polygamma": ("n, x",),
    "harmonic": ("n", "n, power"),
    "log": ("x", "x, base"),
    "binomial": ("n, k",),
    "rf": ("x, k",),
    "Sum": ("f, (k,first,last), ...",),
    "Integral": ("f, (y,start,end), ...",),
    "coeff": ("f, (eps,order), ...",),
    "O": ("eps**order",),
    **dict.fromkeys(["exp", "sqrt", "gamma", "factorial", "re", "im", "conjugate"], ("x",)),
    **dict.fromkeys(["sin", "cos", "tan", "cot", "atan", "asin", "acos", "acot"], ("x",)),
    **dict.fromkeys(["sinh", "cosh", "tanh", "atanh", "asinh", "acosh"], ("x",)),
    **dict.fromkeys(["sec", "csc", "coth", "sech", "csch", "acoth", "Abs"], ("x",)),
    **dict.fromkeys(["digamma", "trigamma", "loggamma"], ("x",)),
    **dict.fromkeys(["clausen", "clsin", "clcos"], ("n, x",)),
    **dict.fromkeys(["asec", "acsc", "asech", "acsch", "sign", "Heaviside"], ("x",)),
    **dict.fromkeys(["Max", "Min"], ("a, ...",)),
    "beta": ("a, b",),
    "dirichlet_eta": ("s",),
    "lerchphi": ("z, s, a",),
    "hyper": ("[a], [b], x",),
    "appellf1": ("a, b1, b2, c, x, y",),
    "appellf2": ("a, b1, b2, c1, c2, x, y",),
    "appellf3": ("a1, a2, b1, b2, c, x, y",),
    "appellf4": ("a, b, c1, c2, x, y",),
    "Derivative": ("f, x, ...", "f, (x,order), ..."),
}
_SYNONYMS = {
    "ζ": "zeta",
    "\N{GREEK CAPITAL LETTER GAMMA}": "gamma",
    "ln": "log",
    "abs": "Abs",
    "max": "Max",
    "min": "Min",
    "diff": "Derivative",
    "arctan": "atan",
    "RisingFactorial": "rf",
    "summation": "Sum",
    "integrate": "Integral",
}
_NAMES: dict[str, Expr] = {
    **dict.fromkeys(["π", "Pi"], Name("pi")),
    **dict.fromkeys(["Infinity", "infinity", "inf"], Name("oo")),
    "E": EULER,
}


def parse(text: str) -> Expr:
    """The syntax tree of a text in our notation. Raises ParseError, with a caret, or LimitError."""
    return own_parser().parse(formulas(plain(text), SYNTAX))


def own_parser(systems_with: Callable[[str], list[str]] = lambda _function: []) -> Parser:
    """`systems_with` names the notations that have a function which ours lacks, for a hint."""
    return Parser(SYNTAX, _OwnWords(systems_with))


def symbol(word: str) -> Name:
    """A user's symbol, unless it looks like a constant that was run together with something."""
    if not word.isascii():
        if "π" in word or "ζ" in word:
            raise Misuse(f"'{word[:40]}' is no name; write as in 2*π*I or ζ(3)")
        if any(not ("_" + c).isidentifier() for c in word if not c.isascii()):
            raise Misuse(f"{word[:40]!r} is no name")
    return Name(word)


def is_own_symbol(name: str) -> bool:
    """Whether this name reads back as itself."""
    return name.isidentifier() and name not in _NAMES


def checked_call(function: str, arguments: tuple[Expr, ...]) -> Call:
    """A call of one of our functions, if the arguments have one of its forms."""
    forms = SIGNATURES[function]
    shapes = [_shape(form, len(arguments)) for form in forms]
    if any(len(s) == len(arguments) and all(map(_fits, s, arguments)) for s in shapes):
        return Call(function, arguments)
    usage = " or ".join(f"{function}({form})" for form in forms)
    if any(len(shape) == len(arguments) for shape in shapes):
        raise Misuse(f"these are not the arguments of {function}; write {usage}")
    count = f"{len(arguments)} argument{'s' * (len(arguments) != 1)}"
    raise Misuse(f"{function} does not take {count}; write {usage}")


def suggestion(word: str, known: list[str]) -> str:
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in known}
    close = get_close_matches(word[:40].lower(), by_lower_case, n=1, cutoff=0.7)
    return f"; did you mean {by_lower_case[close[0]]}?" if close else ""


def _shape(form: str, count: int) -> list[str]:
    parts = form.split(", ")
    return parts[:-1] + parts[-2:-1] * (count - len(parts) + 1) if parts[-1] == "..." else parts


def _fits(part: str, argument: Expr) -> bool:
    if not isinstance(argument, Items):
        return part[0] not in "[("
    if part[0] == "(":
        items = argument.items
        if len(items) != part.count(",") + 1 or not isinstance(items[0], Name):
            return False
    return part[0] in "[(" and not any(isinstance(item, Items) for item in argument.items)


@dataclass
class _OwnWords:
    systems_with: Callable[[str], list[str]]

    def name(self, word: str) -> Expr:
        return _NAMES[word] if word in _NAMES else symbol(word)

    def call(self, head: str, bracket: str, arguments: tuple[Expr, ...], source: str) -> Expr:
        function = _SYNONYMS.get(head, head)
        if bracket != "(":
            raise Misuse(f"arguments go in round brackets; for {head[:40]}[..], give --from")
        match function, arguments:
            case "Rational", (top, bottom):
                return Mul((top, Pow(bottom, MINUS_ONE)))
            case "Rational" | "S", (Num() as number,):
                return number
            case "Integer", (Num() as number,) if number.value.q == 1:
                return number
        if function not in SIGNATURES:
            raise Misuse(_unknown(head, arguments, self.systems_with(head)))
        return checked_call(function, arguments)


def _unknown(head: str, arguments: tuple[Expr, ...], others: list[str]) -> str:
    problem = f"unknown function '{head[:40]}'"
    if others:
        problem += "; if this is another system's, give " + " or ".join(
            f"--from {other}" for other in others
        )
    hint = suggestion(head, list(SIGNATURES))
    if not hint and not others and len(arguments) == 1 and (len(head) == 1 or head == "pi"):
        hint = "; a product needs *"
    return problem + hint
