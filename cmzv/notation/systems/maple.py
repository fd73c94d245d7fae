"""Maple, with Panzer's HyperInt, whose zeta[..] and Mpl have the outermost index last."""

from cmzv.notation.reading.grammar import Syntax
from cmzv.notation.reading.language import Language
from cmzv.notation.systems.definition import TRIGONOMETRIC, System, same

_TABLE = """
Pi <=> pi
I <=> I
infinity <=> oo
Catalan <=> Catalan
gamma <=> EulerGamma
undefined ?? undefined is not a value

Zeta(s) <=> zeta(s)
ζ(s) => zeta(s)
Zeta(0,s,a) => hurwitz(s,a)
Zeta(n,s) ?? Zeta(n,s) is a derivative in Maple; a double zeta value is MultiZeta(n,s)
MultiZeta(pp) <=> mzv(pp)
zeta[mmReversed] => mzv(mm)
ζ[mmReversed] => mzv(mm)
signed_as_z(mm) <= mzv(mm)
MultiPolylog([aa],[bb]) <=> Z([aa],[bb])
Mpl([aaReversed],[bbReversed]) => Z([aa],[bb])
z_as_sums(n,[aa],[bb]) <= Z(n,[aa],[bb])
GeneralizedPolylog([cc],x) <=> G([cc],x)
Hlog(x,[cc]) => G([cc],x)
polylog(n,x) <=> polylog(n,x)
dilog(x) => polylog(2,1-x)

Sum(f,k=a..b) <=> Sum(f,[k,a,b])
sum(f,k=a..b) => Sum(f,[k,a,b])
Int(f,x=a..b) => Integral(f,[x,a,b])
int(f,x=a..b) => Integral(f,[x,a,b])
O(x) => O(x)

ln(x) <=> log(x)
log(x) => log(x)
Re(x) <=> re(x)
Im(x) <=> im(x)
GAMMA(x) <=> gamma(x)
gamma(x) ?? gamma(n) is a Stieltjes constant in Maple; the Gamma function is GAMMA
Psi(n,x) <=> polygamma(n,x)
Psi(x) => polygamma(0,x)
harmonic(n) => harmonic(n)
harmonic(n,s) => harmonic(n,s)
binomial(n,k) <= binomial(n,k)
binomial(n,k) => symmetric_binomial(n,k)
pochhammer(x,k) <=> rf(x,k)
lnGAMMA(x) <=> loggamma(x)
Beta(a,b) <=> beta(a,b)
LerchPhi(x,s,a) <=> lerchphi(x,s,a)
hypergeom([aa],[bb],x) <=> hyper([aa],[bb],x)
AppellF1(a,b,c,d,x,y) <=> appellf1(a,b,c,d,x,y)
AppellF2(a,b,c,d,g,x,y) <=> appellf2(a,b,c,d,g,x,y)
AppellF3(a,b,c,d,g,x,y) <=> appellf3(a,b,c,d,g,x,y)
AppellF4(a,b,c,d,x,y) <=> appellf4(a,b,c,d,x,y)
diff(f,vv) <=> Derivative(f,vv)
Diff(f,vv) => Derivative(f,vv)
arcsec(x) <=> asec(x)
arccsc(x) <=> acsc(x)
arcsech(x) <=> asech(x)
arccsch(x) <=> acsch(x)
signum(x) <=> sign(x)
Heaviside(x) => Heaviside(x)
max(aa) <=> Max(aa)
min(aa) <=> Min(aa)
abs(x) <=> Abs(x)
arccoth(x) <=> acoth(x)
Complex(y) => y*I
Complex(x,y) => x+y*I
arctan(x) <=> atan(x)
arcsin(x) <=> asin(x)
arccos(x) <=> acos(x)
arctanh(x) <=> atanh(x)
arcsinh(x) <=> asinh(x)
arccosh(x) <=> acosh(x)
""" + same(f"exp sqrt conjugate factorial {TRIGONOMETRIC}")

_KEYWORDS = (
    "and|assuming|break|by|catch|description|do|done|elif|else|end|error|export|fi|finally|for|from"
    "|global|if|implies|in|intersect|local|minus|mod|module|next|not|od|option|options|or|proc|quit"
    "|read|return|save|stop|subset|then|to|try|union|until|use|uses|while|xor"
)
_LANGUAGE = Language(
    strings=r'"(?:[^"\\]++|\\[\s\S])*+"|`[^`\n]*+`',
    disguises={"::": "??", ":-": "??"},
    terminators=";:",
    free_form=True,
    runs_to_terminator=True,
    keywords=rf"(?:{_KEYWORDS}|restart|with)\b",
    declarations=r"(?:restart|with|read|Digits)\b",
    code=(r"""[&@%?'"<>|~;$]""", ":=", rf"\b(?:{_KEYWORDS})\b"),
    code_in_labels=r"%",
    breaks=r"[,;]|:(?!=)|\b(?:then|else|elif|do|od|fi|end|return)\b",
    defines=r"\b(\w++)\s*+:=",
    parameters=r"\bproc\s*+\(([^)]*+)|(\b\w++|\([^()]*+\))\s*+->|\bfor\s++(\w++)|\b(\w++)\s*+=",
    held="type|has|indets|assigned|protect|unprotect|unassign",
    held_after_first="coeffs?|collect|degree|solve",
)

SYSTEM = System(
    "Maple",
    Syntax(calls="([", line_comment=r"\#", block_comments=("(*",), towers=False, ranges=True),
    _TABLE,
    _LANGUAGE,
    symbols=r"[A-Za-z][A-Za-z0-9_]*+",
    reserved=lambda: (*_KEYWORDS.split("|"), "true", "false", "FAIL", "NULL", "Digits", "Order"),
    empty_when_reversed=False,
)
