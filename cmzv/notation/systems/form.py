"""FORM, with the names of the MZV Data Mine and of the packages summer and harmpol.

FORM has no lists: R(..) holds indices or letters, and X(..) holds colours.
"""

import re
from itertools import product

from flint import fmpq

from cmzv.algebra.syntax.expression import Call, Expr, Items, Num, call, num
from cmzv.notation.reading.grammar import Misuse, Syntax
from cmzv.notation.reading.language import JOINT, NEVER, Language
from cmzv.notation.reading.patterns import integer
from cmzv.notation.systems.conversions import star_mzv
from cmzv.notation.systems.definition import Occurs, System

_TABLE = """
pi_ <=> pi
i_ <=> I
inf <=> oo
Catalan <=> Catalan
EulerGamma <=> EulerGamma
I ?? I is an ordinary symbol in FORM: write i_ for the imaginary unit, or rename it
Pi => pi
ln2 <=> log(2)
s7a => star_mzv(-5,1,1)
s7b => star_mzv(5,-1,-1)
Sinf => zeta(1)

R(aa) => R(aa)
X(aa) => X(aa)
Z(R(aa),X(bb),inf) <= Z([aa],[bb])
Z(R(aa),X(bb),n) <= Z(n,[aa],[bb])
Z(R(aa),X(bb),n) => bounded_z(n,[aa],[bb])
signed_as_z(mm) <= mzv(mm)
S(R(mm),n) => harmonic_sum(n,mm)
S(R(pp),X(bb),n) => non_strict(n,[pp],[bb])
H(R(aa),x) <=> H([aa],x)
H(aa) ?? H without R(..) is ambiguous: write H(R(indices),x)
G(R(cc),x) <=> G([cc],x)
G(cc) ?? G without R(..) is ambiguous: write G(R(letters),x)
zeta(s) <=> zeta(s)
ζ(s) => zeta(s)
zeta(aa) ?? this zeta has no fixed index order in FORM: write z5z3 or Z(R(..),X(..),inf)
mzv(aa) ?? mzv has no fixed index order in FORM: write z5z3 or Z(R(..),X(..),inf)
mzv_(pp) ?? mzv_ is not read: write z5z3 or Z(R(..),X(..),inf)
Li(n,x) <=> polylog(n,x)
polylog(n,x) => polylog(n,x)
lin_(n,x) => polylog(n,x)
li2_(x) => polylog(2,x)
sum_(k,a,b,f) => Sum(f,[k,a,b])
O(x) => O(x)

ln_(x) <=> log(x)
ln(x) => log(x)
log(x) => log(x)
sqrt_(x) <=> sqrt(x)
sqrt(x) => sqrt(x)
exp(x) <=> exp(x)
Re(x) <=> re(x)
Im(x) <=> im(x)
conjg_(x) <=> conjugate(x)
Gamma(x) <=> gamma(x)
psi(n,x) <=> polygamma(n,x)
fac_(x) <=> factorial(x)
invfac_(x) => 1/factorial(x)
binom_(n,k) <=> binomial(n,k)
max_(aa) <=> Max(aa)
min_(aa) <=> Min(aa)
abs_(x) <=> Abs(x)
loggamma(x) <=> loggamma(x)
lerchphi(x,s,a) <=> lerchphi(x,s,a)
hyper(R(aa),R(bb),x) <=> hyper([aa],[bb],x)
sign_(n) => (-1)**n
""" + "".join(
    f"{arc}{name}{h}_(x) <=> {arc}{name}{h}(x)\n"
    for arc, name, h in product(("", "a"), ("sin", "cos", "tan"), ("", "h"))
)

# The Data Mine's z2, e3 and h31 are constants, but beside these they are surely a user's variables.
_RIVALS = {
    "s": r"\bs[1-5]\b",
    "z": r"\bz[01]\b",
    "e": r"\be[0124]\b",
    "h": r"\bh(?:[0-9]|[0-9]*[02468][0-9]*)\b",
}


def _read_name(word: str, occurs: Occurs) -> Expr | None:
    if found := re.fullmatch(r"li([1-9][0-9]?)half", word):
        return call("polylog", num(int(found[1])), num(1, 2))
    if re.fullmatch(r"(z[1-9][0-9]{0,2})+", word) and not re.match(r"z1\b", word):
        indices = [num(int(index)) for index in word[1:].split("z")]
        meaning: Expr = call("mzv" if indices[1:] else "zeta", *indices)
    elif word == "s6":
        meaning = star_mzv(num(-5), num(-1))
    elif re.fullmatch(r"e([3579]|[1-9][13579])", word):
        meaning = call("H", Items((num(-int(word[1:])),)), num(1))
    elif re.fullmatch(r"h[3579BDFHJ][13579BDFHJ]+", word):
        meaning = call("H", Items(tuple(num(-int(c, 36)) for c in word[1:])), num(1))
    else:
        return None
    if occurs(_RIVALS[word[0]]):
        raise Misuse(
            f"{word} is ambiguous: it is a customary constant, but the text has variables"
            f" that are named alike. Rename those, or write the constant as Z(R(..),X(..),inf)"
        )
    return meaning


def _write_name(expr: Expr) -> str | None:
    match expr:
        case Call("zeta" | "mzv", indices) if all((integer(a) or 0) > 0 for a in indices):
            return "".join(f"z{integer(a)}" for a in indices)
        case Call("polylog", (order, Num(x))) if (
            x == fmpq(1, 2) and 0 < (integer(order) or 0) < 100
        ):
            return f"li{integer(order)}half"
    return None


def _read_call(head: str, arguments: tuple[Expr, ...]) -> Expr | None:
    """An entry of the Data Mine's tables is H(word; 1)."""
    found = re.fullmatch(r"(alt|mzv)([1-9][0-9]?)", head)
    if not found:
        return None
    letters = (0, 1, -1) if found[1] == "alt" else (0, 1)
    if len(arguments) != int(found[2]) or any(integer(a) not in letters for a in arguments):
        raise Misuse(f"{head} takes {found[2]} of the letters {', '.join(map(str, letters))}")
    return call("H", Items(arguments), num(1))


_NAME = r"[^\W\d_][^\W_]*+"
_KINDS = r"s|symbols?|[cn]?f|[cn]?fun\w*|v|vectors?|i|index|indices|[cn]?t|[cn]?tensors?"
DECLARATION = re.compile(rf"(?i:(?:auto\w*+[\s,]++)?(?:{_KINDS})|[cn]?table)[\s,]++[\w\[<]")
_STATEMENT_START = r"(?:^|;)[ \t]*+"


def _ordered(text: str, assigned: str) -> str:
    """Functions do not commute unless they are declared to. Expressions may hold them."""
    kinds = r"(?i:(auto\w*+[\s,]++)?(?:n?f|n?fun\w*|nt|ntensors?|ntable))"
    names = [r"\bg[567i]?_"] * ("_(" in text and bool(re.search(r"\bg[567i]?_\(", text)))
    for found in re.finditer(rf"(?m){_STATEMENT_START}{kinds}[\s,]++([^;=]*+)(?=;)", text):
        # A range such as f1,...,f9, and AutoDeclare, give only the beginning of names.
        end = "" if found[1] else r"[0-9]*+\b"
        names += [rf"\b{stem}{end}" for stem in re.findall(r"\b([A-Za-z]\w*?)[0-9]*\b", found[2])]
        names += map(re.escape, re.findall(r"\[[^\]]*+\]", found[2]))
    return "|".join([*names, assigned]) if names else NEVER


# Besides comments, what a run prints around its results.
_COMMENT = (
    r"^(?<!\\\n)\*|(?<=;)[ \t]*+\*|^[ \t]*+(?:T?FORM [0-9]|W?Time =|Bytes used|[0-9.]++ sec\b)"
    r"|^[^\n;]{0,60}Terms (?:in|left|active)"
)
_DIRECTIVE = r"(?:\#|\.(?i:sort|end|store|global|clear)\b)"

_LANGUAGE = Language(
    # The preprocessor's variables are spliced into names.
    word=rf"(?:[^\W\d]|[$`?])[\w`'~.?{JOINT}]*+",
    strings=r'"[^"\n]*+"',
    directives=rf"(?:^|(?<=;))[ \t]*+{_DIRECTIVE}(?:\\[ \t]*+\n|[^\n])*+",
    # A log echoes the program, four blanks in.
    comments_in=lambda text: (
        rf"{_COMMENT}|^ {{4}}\*" if re.match(r"\s*+T?FORM [0-9]", text) else None
    ),
    applied="(",
    nests="(",
    terminators_nest=False,
    free_form=True,
    runs_to_terminator=True,
    keywords=r"[A-Za-z]++(?:\s++|\s*+,\s*+)[\w\[$<`(?\"]"
    r"|(?i:print\w*|if|else\w*|while|repeat|end\w+|argument|term|discard|skip|drop|hide|format)\b",
    declarations=DECLARATION.pattern
    + r"|(?i:(?:format|a?b|brackets?|on|off)[ \t,]++[\w\[]|print\b)",
    code=(r"""[`'?"=${}]""", r"\.\.\."),
    code_in_labels=r"[?$]",
    assigns="=",
    breaks=",",
    defines=rf"{_STATEMENT_START}(?:(?i:local|global|l|g)[ \t]++(\w++)\s*+[=(]"
    r"|(?i:v|vectors?|i|index|indices|[cn]?tensors?)[ \t,]++([^;=]*+)(?=;)"
    r"|(?i:id|identify|al|also)[ \t,]++(Gamma|psi|exp|Li|Re|Im|log|ln|zeta|O)\([^;=]*\?)"
    r"|\b(\w++)\?",
    parameters=r"\b(\w++)\?|(\$\w++)",
    held="replace_|match|count_?|occurs|coeff_",
    ordered=_ordered,
)

SYSTEM = System(
    "FORM",
    Syntax(
        lists="",
        name=rf"\$?{_NAME}(?:\.{_NAME}|_)?|\[[^\[\]\s;`'\"]{{1,200}}+\]",
        line_comment=_COMMENT,
        block_comments=(),
        towers=False,
    ),
    _TABLE,
    _LANGUAGE,
    objections={r"\bg[567i]?_": "gamma matrices do not commute: take the traces first"},
    divergent=("Sinf",),
    customary=("Sinf", "ln2", "s7a", "s7b"),
    symbols=r"[A-Za-z][A-Za-z0-9]*+",
    families=r"(?:(?:z[1-9][0-9]*+)++|e[1-9]?[13579]|h[3579BDFHJ][13579BDFHJ]++|li[0-9]++half|s6)"
    r"(?![\w(])|(?:alt|mzv)[1-9][0-9]?\(",
    read_name=_read_name,
    write_name=_write_name,
    read_call=_read_call,
)
