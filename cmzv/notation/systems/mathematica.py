"""Mathematica, with the packages HPL, PolyLogTools, HarmonicSums, SubTropica and Au's."""

import re
import unicodedata

from cmzv.algebra.syntax.expression import Expr, Name
from cmzv.notation.reading.grammar import DECIMAL, Syntax
from cmzv.notation.reading.language import ASSIGNMENT, JOINT, Language
from cmzv.notation.reading.parser import symbol
from cmzv.notation.systems.definition import Occurs, System

_TABLE = r"""
Pi <=> pi
I <=> I
E => exp(1)
Infinity <=> oo
Catalan <=> Catalan
EulerGamma <=> EulerGamma
GoldenRatio => (1+sqrt(5))/2
Degree => pi/180
\[Pi] => pi
\[Infinity] => oo
\[ImaginaryI] => I
\[ImaginaryJ] => I
\[Degree] => pi/180
\[ExponentialE] => exp(1)
HPLs6 => star_mzv(-5,-1)
Indeterminate ?? Indeterminate is not a value
ComplexInfinity ?? ComplexInfinity is divergent
plus ?? HPL's letters plus and minus are not read; convert them to 1 and -1 first
minus ?? HPL's letters plus and minus are not read; convert them to 1 and -1 first

Zeta[s] <=> zeta(s)
ζ[s] => zeta(s)
\[Zeta][s] => zeta(s)
HurwitzZeta[s,a] => hurwitz(s,a)
MZV[{mm}] <=> mzv(mm)
MZV[{aa}] <= mzv(aa)
MultiZeta[{mm}] => mzv(mm)
MultipleZeta[{pp}] => mzv(pp)
mzv[mmReversed] => mzv(mm)
zeta[s] => zeta(s)
zeta[aa] ?? zeta[..] has no fixed index order: write MZV[{..}], or --from maple for HyperInt's
Z[{aa},{bb}] <=> Z([aa],[bb])
HarmonicNumber[n,a] <=> Z(n,[a],[1])
Z[n,{aa},{bb}] <=> Z(n,[aa],[bb])
ColoredMZV[n,{aa},{bb}] => coloured(n,[aa],[bb])
MultiPolyLog[{aa},{bb}] => Z([aa],[bb])
S[mm,n] => harmonic_sum(n,mm)
S[pp,{bb},n] => non_strict(n,[pp],[bb])
G[cc,x] <=> G([cc],x)
G[{cc},x] => G([cc],x)
GR[cc] => re(G([cc],1))
GI[cc] => im(G([cc],1))
HPL[{aa},x] <=> H([aa],x)
HPLatOne[{aa}] => H([aa],1)
HPLI[{aa}] => H([aa],I)
H[aa,x] => H([aa],x)
H[{aa},x] => H([aa],x)
PolyLog[n,x] <=> polylog(n,x)
PolyLog[n,p,x] => nielsen(n,p,x)
Li[n,x] => polylog(n,x)
Li[{n},{x}] => polylog(n,x)
Li[{aa},{bb}] ?? packages differ on the index order of Li: write Z[{..},{..}], outermost first
Li[{pp},x] => multiple_li([pp],x)
Cl[n,x] => clausen_part([n],x,1)
Cl[{pp},x] => clausen_part([pp],x,1)
Gl[n,x] => clausen_part([n],x,0)
Gl[{pp},x] => clausen_part([pp],x,0)

Sum[f,llReversed] => iterated_sum(f,ll)
Integrate[f,llReversed] => Integral(f,ll)
SeriesCoefficient[f,{x,0,n}] <=> coeff(f,[x,n])
SeriesData[x,0,{cc},a,b,d] => series_data(x,[cc],a,b,d)
Hold[f] => f
O[x] => O(x)

Log[x] <=> log(x)
Log[b,x] => log(x)/log(b)
Exp[x] <=> exp(x)
Sqrt[x] <=> sqrt(x)
Re[x] <=> re(x)
Im[x] <=> im(x)
Conjugate[x] <=> conjugate(x)
Gamma[x] <=> gamma(x)
PolyGamma[n,x] <=> polygamma(n,x)
PolyGamma[x] => polygamma(0,x)
HarmonicNumber[n] => harmonic(n)
Factorial[x] <=> factorial(x)
Binomial[n,k] <= binomial(n,k)
Binomial[n,k] => symmetric_binomial(n,k)
Pochhammer[x,k] <=> rf(x,k)
LogGamma[x] <=> loggamma(x)
Beta[a,b] <=> beta(a,b)
DirichletEta[s] <=> dirichlet_eta(s)
DirichletBeta[s] => lerchphi(-1,s,1/2)/2**s
HurwitzLerchPhi[x,s,a] <=> lerchphi(x,s,a)
LerchPhi[x,s,a] => lerchphi(x,s,positive(a))
Hypergeometric2F1[a,b,c,x] <=> hyper([a,b],[c],x)
Hypergeometric1F1[a,b,x] => hyper([a],[b],x)
Hypergeometric0F1[b,x] => hyper([],[b],x)
HypergeometricPFQ[{aa},{bb},x] <=> hyper([aa],[bb],x)
AppellF1[a,b,c,d,x,y] <=> appellf1(a,b,c,d,x,y)
AppellF2[a,b,c,d,g,x,y] <=> appellf2(a,b,c,d,g,x,y)
AppellF3[a,b,c,d,g,x,y] <=> appellf3(a,b,c,d,g,x,y)
AppellF4[a,b,c,d,x,y] <=> appellf4(a,b,c,d,x,y)
D[f,vv] <=> Derivative(f,vv)
D[f,ll] <=> Derivative(f,ll)
ArcSec[x] <=> asec(x)
ArcCsc[x] <=> acsc(x)
ArcSech[x] <=> asech(x)
ArcCsch[x] <=> acsch(x)
Sign[x] <=> sign(x)
HeavisideTheta[x] => Heaviside(x)
Max[aa] <=> Max(aa)
Min[aa] <=> Min(aa)
Abs[x] <=> Abs(x)
Csc[x] <=> csc(x)
Sec[x] <=> sec(x)
Coth[x] <=> coth(x)
Sech[x] <=> sech(x)
Csch[x] <=> csch(x)
ArcCoth[x] <=> acoth(x)
Sin[x] <=> sin(x)
Cos[x] <=> cos(x)
Tan[x] <=> tan(x)
Cot[x] <=> cot(x)
Sinh[x] <=> sinh(x)
Cosh[x] <=> cosh(x)
Tanh[x] <=> tanh(x)
ArcTan[x] <=> atan(x)
ArcCot[x] <=> acot(x)
ArcSin[x] <=> asin(x)
ArcCos[x] <=> acos(x)
ArcTanh[x] <=> atanh(x)
ArcSinh[x] <=> asinh(x)
ArcCosh[x] <=> acosh(x)
Plus[aa] => plus(aa)
Times[aa] => times(aa)
Power[x,y] => x**y
Rational[a,b] => a/b
Complex[a,b] => a+b*I
List[aa] => [aa]
Zeta[s,a] => hurwitz(s,positive(a))
"""


def _greek_letters() -> dict[str, str]:
    letters = {}
    for code in (
        *range(0x391, 0x3A2),
        *range(0x3A3, 0x3AA),
        *range(0x3B1, 0x3C2),
        *range(0x3C3, 0x3CA),
    ):
        *_, case, _, name = unicodedata.name(chr(code)).title().split()
        letters[rf"\[{case.replace('Small', '')}{name.replace('Lamda', 'Lambda')}]"] = chr(code)
    curly = {r"\[CurlyEpsilon]": letters[r"\[Epsilon]"], r"\[CurlyPhi]": letters[r"\[Phi]"]}
    return letters | curly | {r"\[Epsilon]": "\u03f5", r"\[Phi]": "\u03d5"}


_GREEK = _greek_letters()
_ESCAPES = {ord(letter): escape for escape, letter in _GREEK.items()}
# The named characters that are letters. The others, such as \[Rule], are operators.
_LETTER = (
    r"\\\[(?:(?:Capital|Curly|Script|Gothic|DoubleStruck|Formal|Final|Dotless)[A-Z][A-Za-z]*+"
    r"|[A-Z](?:Acute|Grave|Hat|Tilde|DoubleDot|Ring|Bar|Cup|Hacek|Slash|Cedilla)"
    r"|Micro|Aleph|Degree|Infinity|Imaginary[IJ]|ExponentialE|"
    + "|".join(escape[2:-1] for escape in _GREEK)
    + r")\]"
)


def _read_name(word: str, _occurs: Occurs) -> Expr | None:
    if "\\" not in word:
        return None
    return symbol(re.sub(r"\\\[\w+\]", lambda found: _GREEK.get(found[0], found[0]), word))


def _write_name(expr: Expr) -> str | None:
    if isinstance(expr, Name) and expr.name.isalnum() and not expr.name.isascii():
        return expr.name.translate(_ESCAPES)
    return None


_WORD = rf"(?:[^\W\d_]|\$|\\\[\w++\])(?:[^\W_]|[$`{JOINT}]|\\\[\w++\])*+"
_LANGUAGE = Language(
    word=_WORD,
    # People start notes with #, but in a file with pure functions it is an argument.
    comments_in=lambda text: r"\A\#!" if "&" in text else None,
    disguises={"<|": "'(", "|>": ")'", "/;": "/\x04", ";;": "~~"},
    applied="[",
    open_end=r"[*/^=>@<~|:?\x04]|(?<!\+)\+|(?<!-)-|&&|(?<![0-9=_.])\.",
    declarations=r"<<|(?:Get|Needs|BeginPackage|EndPackage|Begin|End|Clear|ClearAll)\[",
    keywords=r"(?:BeginPackage|EndPackage|Begin|End|Clear|ClearAll)\[",
    code=(
        r"""[_"#&@%?'<|~;=:\x04]""",
        r"\*\*",
        "//",
        r"/\.",
        r"\[\[",
        r"\.(?<![0-9`]\.)(?![0-9])",
        r"[\])}]\s*+->",
    ),
    code_in_labels="_",
    assigns=rf"{ASSIGNMENT}|\^:=|->|:>|→",
    breaks=r"[,;]|//\.?|/\.(?![0-9])",
    condition="\x04",
    defines=r"(?:^|;)\s*+(G|H|S|Z|Li|Cl|Gl|GR|GI|zeta|mzv)\s*+(?:\[[^=;\n]*_[^=;\n]*+)?:?=(?!=)",
    parameters=rf"(?<![\w$])({_WORD})_|\{{\s*+({_WORD})\s*+,|Function\[\s*+(\{{[^{{}}]*+|\w++)",
    sequences=rf"(?<![\w$])({_WORD})__",
    held=r"Hold\w*|Defer|Unevaluated|Inactiv\w+|Verbatim|Clear\w*|Unprotect|Protect|Pattern|Except",
    held_after_first=r"Coefficient\w*|Collect|Exponent|(?:Delete|First)?Cases?|Count|Position"
    r"|(?:Free|Member|Match)Q|Solve|Eliminate|MonomialList|PolynomialReduce",
    rivals={
        "S": r"\bS\[(?:[-0-9,\s]*,)?\s*+(?:-[0-9]++|[0-9])\s*+\]",
        **{
            head: rf"\b{head}\[\s*+(?:-?[0-9]++|[-0-9,\s]*,\s*+0|(?:0\s*+,\s*+)++1)\s*+\]"
            for head in "HG"
        },
    },
    borrowed=("G", "Z", "MZV"),
)

SYSTEM = System(
    "Mathematica",
    Syntax(
        calls="[",
        lists="{",
        name=rf"(?:[^\W\d_]|\$|{_LETTER})(?:[^\W_]|[$`]|{_LETTER})*+",
        number=DECIMAL + r"(?:``?[0-9.]*+)?(?:\*\^[-+]?[0-9]++)?",
        line_comment=r"^[ \t]*+\#",
        block_comments=("(*",),
        juxtaposition=True,
    ),
    _TABLE,
    _LANGUAGE,
    no_values=("Indeterminate", "ComplexInfinity"),
    contexts=r"^(?:System|Global|HPL|PolyLogTools|HarmonicSums|SubTropica|MultipleZetaValues)`",
    reserved=lambda: ("True", "False", "Null"),
    order="O[{x}]^{n}",
    objections={
        r"\+\+|--": "++ and -- change a variable in Mathematica; write + + or - -",
        r"\*\*": "** is a non-commutative product in Mathematica; a power is ^",
        r"(?:\b(?:[Zz]eta|mzv|MZV|HPL|[Ll]og|polylog|PolyLog|[Ss]qrt|[Ee]xp|[Gg]amma)|ζ)\(": (
            "Mathematica's functions take square brackets"
        ),
        r"\b[0-9]++\.?[eE][-+]?[0-9]": "Mathematica writes a power of ten as *^, a product with *",
    },
    rivals={
        "S": r"\bS\[\s*+(?:-?[0-9]++|[-0-9,\s]*,\s*+(?:-[0-9]++|0))\s*+\]",
        **{head: rf"\b{head}\[\s*+-?[0-9]++\s*+\]" for head in "HG"},
    },
    read_name=_read_name,
    write_name=_write_name,
)
