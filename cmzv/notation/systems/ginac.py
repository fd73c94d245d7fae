"""GiNaC and its shell ginsh. Signs go in a second list of zeta, never on its indices.

evalf leaves an Li with several irrational colours unevaluated, so such a Z is written as a G.
"""

from cmzv.notation.reading.grammar import Syntax
from cmzv.notation.reading.language import Language, assigned_if
from cmzv.notation.systems.definition import System, same

_TABLE = """
Pi <=> pi
I <=> I
Catalan <=> Catalan
Euler <=> EulerGamma

zeta(s) <=> zeta(s)
ζ(s) => zeta(s)
zeta({pp}) <=> mzv(pp)
zeta({pp},{mm}) => signs([pp],[mm])
zeta(s,b) ?? zeta(s,b) is an alternating sum in GiNaC: write zeta({s},{b}), or zeta({s,b})
signed_as_z(mm) <= mzv(mm)
Li({aa},{bb}) => Z([aa],[bb])
Li({aa},{qq}) <= Z([aa],[qq])
z_as_g([aa],[bb]) <= Z([aa],[bb])
Li(n,x) <=> polylog(n,x)
Li2(x) => polylog(2,x)
Li3(x) => polylog(3,x)
Z(n,{aa},{bb}) <=> Z(n,[aa],[bb])
G({cc},x) <=> G([cc],x)
H({aa},x) <=> H([aa],x)
H(a,x) => H([a],x)
S(n,p,x) => nielsen(n,p,x)
integral(x,a,b,f) => Integral(f,[x,a,b])
Order(x) => O(x)

real_part(x) <=> re(x)
imag_part(x) <=> im(x)
tgamma(x) <=> gamma(x)
psi(n,x) <=> polygamma(n,x)
psi(x) => polygamma(0,x)
lgamma(x) <=> loggamma(x)
beta(a,b) <=> beta(a,b)
diff(f,x) <=> Derivative(f,x)
diff(f,x,n) <=> Derivative(f,[x,n])
step(x) <=> Heaviside(x)
abs(x) <=> Abs(x)
binomial(n,k) <= binomial(n,k)
binomial(n,k) => symmetric_binomial(n,k)
""" + same(
    "log exp sqrt conjugate factorial sin cos tan sinh cosh tanh atan asin acos atanh asinh acosh"
)

_KEYWORDS = (
    "Digits FAIL complex_symbols exit inventory iprint look print print_csrc print_latex quit"
    " real_symbols score time warranty xyzzy"
)
_LANGUAGE = Language(
    directives=r"^[ \t]*+[?!][^\n]*+",
    terminators=";:",
    free_form=True,
    runs_to_terminator=True,
    keywords=r"(?:quit|exit|Digits)\b",
    declarations=r"(?:quit|exit|Digits)\b",
    code=(r"""[&@%?'"<>|~$=]""",),
    held="has|match|find|unassign",
    held_after_first="coeff|collect|degree",
    ordered=assigned_if(r"\[\s*+\["),
    borrowed=("Z",),
)

SYSTEM = System(
    "GiNaC",
    Syntax(lists="{", line_comment=r"//|\#", block_comments=("/*",)),
    _TABLE,
    _LANGUAGE,
    symbols=r"[A-Za-z][A-Za-z0-9_]*+",
    reserved=_KEYWORDS.split,
    order="Order({x}^{n})",
)
