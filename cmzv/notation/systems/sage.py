"""Sage, whose Multizeta has the outermost index last. It prints Multizeta(2,3) as ζ(2,3)."""

from keyword import kwlist

from cmzv.algebra.syntax.expression import Call
from cmzv.algebra.values.atoms import Generator
from cmzv.algebra.values.value import Atom, Value
from cmzv.notation.reading.grammar import Syntax
from cmzv.notation.reading.language import ASSIGNMENT, Language, assigned_if
from cmzv.notation.reading.patterns import integer
from cmzv.notation.systems.definition import TRIGONOMETRIC, System, same
from cmzv.notation.writing.layout import atom_expression, in_zeta_two

_TABLE = """
pi <=> pi
I <=> I
i => I
e => exp(1)
oo <=> oo
infinity => oo
catalan <=> Catalan
euler_gamma <=> EulerGamma

zeta(s) <=> zeta(s)
zeta(aa) ?? zeta takes one argument in Sage; write Multizeta, with the outermost index last
hurwitz_zeta(s,a) => hurwitz(s,a)
Multizeta(ppReversed) <=> mzv(pp)
Multizeta(wwReversed) => G([ww],1)
ζ(ppReversed) => mzv(pp)
signed_as_z(mm) <= mzv(mm)
Z([aa],[bb]) <=> Z([aa],[bb])
z_as_sums(n,[aa],[bb]) <= Z(n,[aa],[bb])
G([cc],x) <=> G([cc],x)
polylog(n,x) <=> polylog(n,x)
dilog(x) => polylog(2,x)

sum(f,k,a,b) <=> Sum(f,[k,a,b])
integrate(f,x,a,b) => Integral(f,[x,a,b])
integral(f,x,a,b) => Integral(f,[x,a,b])
integrate(f,[x,a,b]) => Integral(f,[x,a,b])
integral(f,[x,a,b]) => Integral(f,[x,a,b])
Order(x) => O(x)
O(x) => O(x)

ln(x) => log(x)
real_part(x) <=> re(x)
imag_part(x) <=> im(x)
real(x) => re(x)
imag(x) => im(x)
psi(n,x) <=> polygamma(n,x)
psi(x) => polygamma(0,x)
harmonic_number(n) => harmonic(n)
harmonic_number(n,s) => harmonic(n,s)
binomial(n,k) <=> binomial(n,k)
rising_factorial(x,k) <=> rf(x,k)
log_gamma(x) <=> loggamma(x)
beta(a,b) <=> beta(a,b)
hypergeometric([aa],[bb],x) <=> hyper([aa],[bb],x)
diff(f,x,n) <= Derivative(f,[x,n])
diff(f,xx) <=> Derivative(f,xx)
derivative(f,xx) => Derivative(f,xx)
arcsec(x) <=> asec(x)
arccsc(x) <=> acsc(x)
arcsech(x) <=> asech(x)
arccsch(x) <=> acsch(x)
sgn(x) <=> sign(x)
sign(x) => sign(x)
heaviside(x) => Heaviside(x)
max_symbolic(aa) <=> Max(aa)
min_symbolic(aa) <=> Min(aa)
abs(x) <=> Abs(x)
log(x,b) => log(x,b)
arccot(x) <=> acot(x)
arccoth(x) <=> acoth(x)
arctan(x) <=> atan(x)
atan(x) => atan(x)
arcsin(x) <=> asin(x)
arccos(x) <=> acos(x)
arctanh(x) <=> atanh(x)
arcsinh(x) <=> asinh(x)
arccosh(x) <=> acosh(x)
""" + same(f"log exp sqrt conjugate gamma factorial {TRIGONOMETRIC}")


def _level_one_indices(atom: Atom) -> list[int]:
    expr = atom_expression(atom)
    if not isinstance(expr, Call) or expr.function not in ("zeta", "mzv"):
        return []
    indices = [integer(index) or 0 for index in expr.arguments]
    return indices if min(indices) > 0 else []


def _in_multizetas(value: Value) -> Value:
    """Multizeta is a ring of its own, so beside it zeta(3) and pi**2 must be Multizetas too."""
    if all(len(_level_one_indices(atom)) < 2 for atom in value.atoms()):
        return value

    def image(atom: Atom) -> Value | None:
        indices = _level_one_indices(atom)
        single = isinstance(atom, Generator) and len(indices) == 1
        return Value.of(Generator(f"mzv({indices[0]})")) if single else None

    return in_zeta_two(value).replace(image)


_LANGUAGE = Language(
    strings=r"""'{3}[\s\S]*?'{3}|"{3}[\s\S]*?"{3}|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'""",
    # A name after a dot is a method, whatever it is called.
    word=r"\.?[^\W\d][\w.\x01]*+",
    keywords=rf"(?:{'|'.join(kwlist)})\b",
    declarations=r"(?:from|import|var|load)\b",
    code=(r"""[&@%'"<>|~;:=]""", r"\.[^\W\d]"),
    assigns=rf"{ASSIGNMENT}|:",
    breaks=r"[,;]|\breturn\b",
    defines=r"\b(\w++)\s*+(?:\([^()]*+\)\s*+)?=(?!=)|\bdef\s++(\w++\s*+\([^)]*+)"
    r"|\bfor\s([^:\n]*?)\sin\b|\blambda\s([^:\n]*+)",
    parameters=r"\bdef\s++\w++\s*+\(([^)]*+)|\bfor\s([^:\n]*?)\sin\b|\blambda\s([^:\n]*+)"
    r"|\w\(([^()]*+)\)\s*+=(?!=)",
    held=r".*\.(?:coefficients?|collect|has)",
    ordered=assigned_if(r"(?i)matrix|algebra"),
    borrowed=("G", "Z"),
)

SYSTEM = System(
    "Sage",
    Syntax(line_comment=r"\#", block_comments=()),
    _TABLE,
    _LANGUAGE,
    reserved=lambda: kwlist,
    order="Order({x}^{n})",
    adapt=_in_multizetas,
)
