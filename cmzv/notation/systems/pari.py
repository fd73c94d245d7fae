"""PARI/GP, whose polylogmult is exactly our Z."""

from cmzv.notation.reading.grammar import Syntax
from cmzv.notation.reading.language import Language, assigned_if
from cmzv.notation.systems.definition import System, same

_TABLE = """
Pi <=> pi
I <=> I
oo <=> oo
Catalan <=> Catalan
Euler <=> EulerGamma

zeta(s) <=> zeta(s)
ζ(s) => zeta(s)
zetahurwitz(s,a) <=> hurwitz(s,a)
zetamult([pp]) <=> mzv(pp)
zetamult([pp],0) => mzv(pp)
zetamult([pp],1) => star_mzv(pp)
signed_as_z(mm) <= mzv(mm)
polylogmult([aa],[bb]) <=> Z([aa],[bb])
polylogmult([pp]) => mzv(pp)
polylogmult([aa],[bb],0) => Z([aa],[bb])
polylogmult([aa],[bb],1) => non_strict(oo,[aa],[bb])
z_as_sums(n,[aa],[bb]) <= Z(n,[aa],[bb])
g_as_z([cc],x) <= G([cc],x)
polylog(n,x) <=> polylog(n,x)
dilog(x) => polylog(2,x)

sum(k=a,b,f) <=> Sum(f,[k,a,b])
suminf(k=a,f) => Sum(f,[k,a,oo])
sumpos(k=a,f) => Sum(f,[k,a,oo])
sumalt(k=a,f) => Sum(f,[k,a,oo])
sumnum(k=a,f) => Sum(f,[k,a,oo])
intnum(x=a,b,f) => Integral(f,[x,a,b])
O(x) => O(x)

real(x) <=> re(x)
imag(x) <=> im(x)
conj(x) <=> conjugate(x)
psi(x) <=> polygamma(0,x)
polygamma_as_hurwitz(n,x) <= polygamma(n,x)
harmonic(n) => harmonic(n)
harmonic(n,s) => harmonic(n,s)
binomial(n,k) <=> binomial(n,k)
lngamma(x) <=> loggamma(x)
lerchphi(x,s,a) <=> lerchphi(x,s,a)
hypergeom([aa],[bb],x) <=> hyper([aa],[bb],x)
deriv(f,x) <=> Derivative(f,x)
derivn(f,n,x) <=> Derivative(f,[x,n])
sign(x) <=> sign(x)
max(a,b) <=> Max(a,b)
min(a,b) <=> Min(a,b)
abs(x) <=> Abs(x)
cotanh(x) <=> coth(x)
cotan(x) <=> cot(x)
""" + same(
    "log exp sqrt gamma factorial sin cos tan sinh cosh tanh atan asin acos atanh asinh acosh"
)


def _function_names() -> list[str]:
    from cmzv.notation.systems.pari_names import NAMES

    return NAMES.split()


_LANGUAGE = Language(
    directives=r"^[ \t]*+\\[a-z][^\n]*+",
    keywords=r"\{|(?:default|read|install|addhelp|quit|my|local)\b",
    declarations=r"(?:default|read|install|addhelp|quit)\b",
    comments_in=lambda text: r"\\\\" if "{" in text else None,  # # is also the length of a vector
    parameters=r"\b\w++\(([^()]*+)\)\s*+=(?!=)|(\b\w++|\([^()]*+\))\s*+->|[(,]\s*+(\w++)\s*+=",
    held_after_first="polcoeff?",
    ordered=assigned_if(r"\b[Mm]at|\[[^\]]*;"),
)

SYSTEM = System(
    "PARI/GP",
    Syntax(
        name=r"[^\W\d_]\w*+",
        number=r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?: ?[eE][-+]?[0-9]++)?",
        line_comment=r"\\\\|^[ \t]*+\#",
        block_comments=("/*",),
        ranges=True,
    ),
    _TABLE,
    _LANGUAGE,
    symbols=r"[A-Za-z][A-Za-z0-9_]*+",
    reserved=_function_names,
)
