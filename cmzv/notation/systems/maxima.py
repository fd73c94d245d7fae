"""Maxima, which is written but not read. It has no multiple polylogarithm, so Z and G are ours."""

from cmzv.notation.reading.grammar import Syntax
from cmzv.notation.systems.definition import TRIGONOMETRIC, System, same

_TABLE = """
%pi <=> pi
%i <=> I
inf <=> oo
%catalan <=> Catalan
%gamma <=> EulerGamma

zeta(s) <= zeta(s)
signed_as_z(mm) <= mzv(mm)
Z([aa],[bb]) <= Z([aa],[bb])
z_as_sums(n,[aa],[bb]) <= Z(n,[aa],[bb])
G([cc],x) <= G([cc],x)
subscripted(li[n],x) <= polylog(n,x)
subscripted(psi[n],x) <= polygamma(n,x)
sum(f,k,a,b) <= Sum(f,[k,a,b])
realpart(x) <= re(x)
imagpart(x) <= im(x)
pochhammer(x,k) <= rf(x,k)
log_gamma(x) <= loggamma(x)
beta(a,b) <= beta(a,b)
hypergeometric([aa],[bb],x) <= hyper([aa],[bb],x)
signum(x) <= sign(x)
max(aa) <= Max(aa)
min(aa) <= Min(aa)
abs(x) <= Abs(x)
binomial(n,k) <= binomial(n,k)
""" + same(
    f"log exp sqrt conjugate gamma factorial {TRIGONOMETRIC} atan acot asin acos atanh asinh acosh"
)

_KEYWORDS = (
    "and do else elseif false for from if ind infinity minf next not or step then thru true und"
    " unless while"
)

SYSTEM = System(
    "Maxima",
    Syntax(calls="([", name=r"%?[A-Za-z_][A-Za-z0-9_]*+"),
    _TABLE,
    reserved=_KEYWORDS.split,
)
