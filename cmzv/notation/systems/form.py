"""FORM, with the names of the MZV Data Mine and of the packages summer and harmpol.

FORM has no lists: R(..) holds indices or letters, and X(..) holds colours.
"""

import re
from itertools import product

from flint import fmpq

from cmzv.algebra.syntax.expression import Call, Expr, Items, Num, call, num
from cmzv.notation.reading.grammar import Misuse, Syntax
from cmzv.notation.reading.patterns import integer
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
s6 => star_mzv(-5,-1)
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
_RIVALS = {"z": r"\bz[01]\b", "e": r"\be[0124]\b", "h": r"\bh(?:[0-9]|[0-9]*[02468][0-9]*)\b"}


def _read_name(word: str, occurs: Occurs) -> Expr | None:
    if found := re.fullmatch(r"li([1-9][0-9]?)half", word):
        return call("polylog", num(int(found[1])), num(1, 2))
    if re.fullmatch(r"(z[1-9][0-9]{0,2})+", word) and not re.match(r"z1\b", word):
        indices = [num(int(index)) for index in word[1:].split("z")]
        meaning = call("mzv" if indices[1:] else "zeta", *indices)
    elif re.fullmatch(r"e([3579]|[1-9][13579])", word):
        meaning = call("H", Items((num(-int(word[1:])),)), num(1))
    elif re.fullmatch(r"h[3579BDFHJ][13579BDFHJ]+", word):
        meaning = call("H", Items(tuple(num(-int(c, 36)) for c in word[1:])), num(1))
    else:
        return None
    if occurs(_RIVALS[word[0]]):
        raise Misuse(
            f"{word} is ambiguous: it is a constant of the Data Mine, but the text has variables"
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
_BRANCH = r"[ \t]*+(?i:if|else|do|switch|case|default)"

SYSTEM = System(
    "FORM",
    Syntax(
        lists="",
        name=rf"\$?{_NAME}(?:\.{_NAME}|_)?|\[[^\[\]\s;`'\"]{{1,200}}+\]",
        # Besides comments: instructions to the preprocessor, and what a run prints around results.
        line_comment=(
            rf"^(?<!\\\n)\*|(?<=;)[ \t]*+\*|^[ \t]*+(?:\#(?!{_BRANCH})"
            r"|\.(?:sort|end|store|global|clear)\b"
            r"|T?FORM [0-9]|W?Time =|Bytes used|[0-9.]++ sec\b)"
            r"|^[^\n;]{0,60}Terms (?:in|left|active)"
        ),
        block_comments=(),
        towers=False,
    ),
    _TABLE,
    objections={
        r"\#": "a formula cannot be read across the preprocessor's branches and loops",
        r"\bg[567i]?_": "gamma matrices do not commute: take the traces first",
    },
    customary=("ln2", "s6", "s7a", "s7b"),
    read_name=_read_name,
    write_name=_write_name,
    read_call=_read_call,
)
