"""The conversions between conventions that a pattern cannot state. Tables call them by name."""

from collections.abc import Callable
from itertools import count, product

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_STAR_DEPTH, MAX_WEIGHT, require_at_most
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Num,
    Pow,
    call,
    children,
    num,
    plus,
    times,
    walk,
)
from cmzv.algebra.values.value import Value
from cmzv.notation.reading.grammar import MINUS_ONE, Misuse, negated
from cmzv.notation.reading.patterns import integer
from cmzv.notation.writing.layout import operand

_ONE = num(1)


def _whole(expr: Expr, least: int) -> int:
    value = integer(expr)
    if value is None or value < least:
        raise Misuse(f"an index here must be an integer from {least} up")
    require_at_most("the weight", value, MAX_WEIGHT)
    return value


def _signed_columns(indices: tuple[Expr, ...]) -> tuple[Items, Items]:
    values = [integer(index) or 0 for index in indices]
    return (
        Items(tuple(num(abs(m)) for m in values)),
        Items(tuple(num(1 if m > 0 else -1) for m in values)),
    )


def signed_as_z(*indices: Expr) -> Expr:
    """mzv(indices) as a Z."""
    return call("Z", *_signed_columns(indices))


def bounded_z(bound: Expr, exponents: Expr, colours: Expr) -> Expr:
    limit = () if bound == Name("oo") else (bound,)
    return call("Z", *limit, exponents, colours)


def non_strict(bound: Expr, exponents: Expr, colours: Expr) -> Expr:
    """The sum over bound >= k1 >= ... >= kd >= 1: each >= is either > or =."""
    pairs = list(zip(children(exponents), children(colours), strict=False))
    if len(children(exponents)) != len(children(colours)):
        raise Misuse("there must be as many colours as indices")
    if not pairs:
        return _ONE
    require_at_most("the depth of a non-strict sum", len(pairs), MAX_STAR_DEPTH)
    terms = []
    for merges in product((False, True), repeat=len(pairs) - 1):
        groups: list[list[tuple[Expr, Expr]]] = []
        for pair, merged in zip(pairs, (False, *merges), strict=True):
            groups.append([*groups.pop(), pair] if merged else [pair])
        sums = tuple(num(sum(_whole(a, 1) for a, _ in group)) for group in groups)
        products = tuple(Mul(tuple(b for _, b in group)) for group in groups)
        terms.append(bounded_z(bound, Items(sums), Items(products)))
    return Add(tuple(terms))


def harmonic_sum(bound: Expr, *indices: Expr) -> Expr:
    """Vermaseren's S: not strict, and a negative index alternates."""
    return non_strict(bound, *_signed_columns(indices))


def star_mzv(*indices: Expr) -> Expr:
    return harmonic_sum(Name("oo"), *indices)


def nielsen(n: Expr, p: Expr, x: Expr) -> Expr:
    return call("H", Items((num(_whole(n, 0) + 1), *[_ONE] * (_whole(p, 1) - 1))), x)


def hurwitz(s: Expr, a: Expr) -> Expr:
    """Our zeta(s, a) would be a double zeta value if a were an integer."""
    if isinstance(a, Num) and a.value.q != 1:
        return call("zeta", s, a)
    n = _whole(s, 2)
    scale = Pow(call("factorial", num(n - 1)), MINUS_ONE)
    return Mul((num((-1) ** n), scale, call("polygamma", num(n - 1), a)))


def positive(a: Expr) -> Expr:
    """Mathematica's Zeta[s,a] and LerchPhi are Hurwitz's only where no k + a is negative."""
    if any(isinstance(node, Num) and node.value < 0 for node in walk(a)) or a == num(0):
        raise Misuse("this is read for positive a only; write HurwitzZeta or HurwitzLerchPhi")
    return a


def symmetric_binomial(n: Expr, k: Expr) -> Expr:
    """In Mathematica, Maple and GiNaC, it is binomial(n,n-k) at negative integers too."""
    top, bottom = integer(n) or 0, integer(k) or 0
    return call("binomial", n, num(top - bottom) if bottom <= top < 0 else k)


def signs(exponents: Expr, numbers: Expr) -> Expr:
    """GiNaC takes only the sign of each entry of zeta's second list."""
    return call("Z", exponents, _signed_columns(children(numbers))[1])


def multiple_li(indices: Expr, x: Expr) -> Expr:
    first, *others = children(indices) or [num(0)]
    return (
        call("Z", indices, Items((x, *[_ONE] * len(others))))
        if others
        else call("polylog", first, x)
    )


def clausen_part(indices: Expr, angle: Expr, kind: Expr) -> Expr:
    """Clausen's (kind 1) is the imaginary part at even weight, and Glaisher's the other part."""
    weight = sum(_whole(index, 1) for index in children(indices))
    value = multiple_li(indices, call("exp", Mul((Name("I"), angle))))
    return call("re" if weight % 2 == integer(kind) else "im", value)


def coloured(level: Expr, exponents: Expr, turns: Expr) -> Expr:
    step = (num(2), Name("pi"), Name("I"), Pow(level, MINUS_ONE))
    return call("Z", exponents, Items(tuple(call("exp", Mul((*step, k))) for k in children(turns))))


def series_data(x: Expr, coefficients: Expr, first: Expr, end: Expr, steps: Expr) -> Expr:
    """The powers go up from first/steps by 1/steps."""
    low, high, count = integer(first), integer(end), _whole(steps, 1)
    if low is None or high is None:
        raise Misuse("the orders of SeriesData must be integers")
    powers = zip(range(low, high), children(coefficients), strict=False)
    terms = [Mul((c, Pow(x, num(k, count)))) if k else c for k, c in powers]
    return Add((*terms, call("O", x if high == count else Pow(x, num(high, count)))))


def iterated_sum(summand: Expr, *limits: Expr) -> Expr:
    """A limit {k, n} starts from 1."""
    full = (Items((k[0], _ONE, k[1])) if len(k) == 2 else Items(k) for k in map(children, limits))
    return call("Sum", summand, *full)


def g_as_z(letters: Expr, x: Expr) -> Expr:
    """G(letters; x) as a multiple polylogarithm, for a word with no trailing zero."""
    exponents, colours, run, previous = [], list[Expr](), 0, x
    for letter in children(letters):
        run += 1
        if letter != num(0):
            exponents.append(num(run))
            colours.append(previous if letter == _ONE else Mul((previous, Pow(letter, MINUS_ONE))))
            run, previous = 0, letter
    value = call("Z", Items(tuple(exponents)), Items(tuple(colours)))
    return Mul((MINUS_ONE, value)) if len(colours) % 2 else value


def h_as_g(indices: Expr, x: Expr) -> Expr:
    """An index m is |m| - 1 zeros and then its sign, and each letter 1 changes the sign."""
    word: list[int] = []
    for index in map(integer, children(indices)):
        if index is None:
            raise UnsupportedError("this system has no spelling for H with symbolic indices")
        word += [0] * (abs(index) - 1) + [(index > 0) - (index < 0)]
    value = call("G", Items(tuple(map(num, word))), x)
    return negated(value) if word.count(1) % 2 else value


def z_as_g(exponents: Expr, colours: Expr) -> Expr:
    """Z(exponents; colours) as a G at 1."""
    letters, last = list[Expr](), Value.of(1)
    for exponent, colour in zip(children(exponents), children(colours), strict=True):
        last *= reciprocal(Evaluator()(colour))
        letters += [num(0)] * (_whole(exponent, 1) - 1) + [operand(last)]
    value = call("G", Items(tuple(letters)), _ONE)
    return Mul((MINUS_ONE, value)) if len(children(colours)) % 2 else value


def z_as_sums(bound: Expr, exponents: Expr, colours: Expr) -> Expr:
    """Z(bound; exponents; colours) as sums inside one another."""
    taken = {node for expr in (bound, colours) for node in walk(expr) if isinstance(node, Name)}
    fresh = (index for j in count(1) if (index := Name(f"k{j}")) not in taken)
    levels = list(zip(children(exponents), children(colours), fresh, strict=False))
    tops = [bound, *(Add((k, MINUS_ONE)) for _, _, k in levels)]
    inner: list[Expr] = []
    for (a, b, k), top in reversed(list(zip(levels, tops, strict=False))):
        factors = [Pow(b, k)] * (b != _ONE) + [Pow(k, negated(a))]
        inner = [call("Sum", Mul((*factors, *inner)), Items((k, _ONE, top)))]
    return inner[0] if inner else _ONE


def polygamma_as_hurwitz(n: Expr, x: Expr) -> Expr:
    order = integer(n)
    if order is None:
        raise UnsupportedError("this system has no polygamma function of symbolic order")
    zeta = Call("hurwitz", (num(order + 1), x))
    return Mul((num((-1) ** (order + 1)), call("factorial", n), zeta))


def _by_name(*functions: Callable[..., Expr]) -> dict[str, Callable[..., Expr]]:
    return {function.__name__: function for function in functions}


# For reading: they build our expressions from the arguments of another system's function.
READERS: dict[str, Callable[..., Expr]] = {
    **_by_name(bounded_z, harmonic_sum, non_strict, star_mzv, signs, coloured, nielsen),
    **_by_name(multiple_li, clausen_part, hurwitz, positive, symmetric_binomial),
    **_by_name(iterated_sum, series_data, plus, times),
}
# For writing, in any system that has no spelling of its own: equal expressions of ours.
SIMPLER = """
1/cos(x) <= sec(x)
1/sin(x) <= csc(x)
1/tan(x) <= cot(x)
1/cosh(x) <= sech(x)
1/sinh(x) <= csch(x)
1/tanh(x) <= coth(x)
acos(1/x) <= asec(x)
asin(1/x) <= acsc(x)
acosh(1/x) <= asech(x)
asinh(1/x) <= acsch(x)
(1+sign(x))/2 <= Heaviside(x)
atan(1/x) <= acot(x)
atanh(1/x) <= acoth(x)
gamma(a)*gamma(b)/gamma(a+b) <= beta(a,b)
factorial(k)*binomial(x+k-1,k) <= rf(x,k)
h_as_g([aa],x) <= H([aa],x)
coeff(coeff(f,[x,n]),ll) <= coeff(f,[x,n],ll)
Derivative(f,[x,n]) <= Derivative(f,x,n)
(1-2**(1-s))*zeta(s) <= dirichlet_eta(s)
(polylog(n,exp(I*x))+polylog(n,exp(-I*x)))/2 <= clcos(n,x)
(polylog(n,exp(I*x))-polylog(n,exp(-I*x)))/(2*I) <= clsin(n,x)
(1+(-1)**n)/2*clsin(n,x)+(1-(-1)**n)/2*clcos(n,x) <= clausen(n,x)
"""
# For writing: they turn a function that the system lacks into others of ours.
REWRITERS = _by_name(signed_as_z, g_as_z, h_as_g, z_as_g, z_as_sums, polygamma_as_hurwitz)
