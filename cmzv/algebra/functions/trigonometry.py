"""Circular and hyperbolic functions and their inverses, with SymPy's branches."""

from flint import fmpq

from cmzv._errors import DivergentError
from cmzv.algebra.functions.conjugation import conjugate
from cmzv.algebra.functions.logarithms import log
from cmzv.algebra.functions.powers import HALF, exp, merge_powers, sqrt, turn
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.rational.rational_functions import polynomial_sign, reciprocal
from cmzv.algebra.values.atoms import PI, Function
from cmzv.algebra.values.signs import sign
from cmzv.algebra.values.value import Value

HALF_PI = Value.of(PI) * HALF


def _sine_and_cosine(x: Value) -> tuple[Value, Value]:
    """The rational multiple of pi in x is taken out by the addition theorem."""
    multiple = x.terms.get(((PI, 1),))
    multiple = multiple if isinstance(multiple, fmpq) else fmpq(0)
    rest = x - Value.of(PI) * multiple
    forward, back = turn(multiple / 2), turn(-multiple / 2)
    sine, cosine = Value.of((forward - back) / (2 * I)), Value.of((forward + back) / 2)
    if not rest:
        return sine, cosine
    parity = polynomial_sign(rest)
    odd = Value.of(Function("sin", (rest * parity,))) * parity
    even = Value.of(Function("cos", (rest * parity,)))
    return sine * even + cosine * odd, cosine * even - sine * odd


def sin(x: Value) -> Value:
    return _sine_and_cosine(x)[0]


def cos(x: Value) -> Value:
    return _sine_and_cosine(x)[1]


def sinh(x: Value) -> Value:
    return (exp(x) - exp(-x)) / 2


def cosh(x: Value) -> Value:
    return (exp(x) + exp(-x)) / 2


def atanh(x: Value) -> Value:
    if not (1 - x and 1 + x):
        raise DivergentError("atanh(1) and atan(I) are divergent")
    return (log(1 + x) - log(1 - x)) / 2


def atan(x: Value) -> Value:
    return atanh(x * I) * -I


def acot(x: Value) -> Value:
    return atan(reciprocal(x)) if x else HALF_PI


def asinh(x: Value) -> Value:
    return log(x + sqrt(merge_powers(x * x) + 1))


def asin(x: Value) -> Value:
    return asinh(x * I) * -I


def acos(x: Value) -> Value:
    return HALF_PI - asin(x)


def acosh(x: Value) -> Value:
    return log(x + merge_powers(sqrt(x + 1) * sqrt(x - 1)))


def absolute(x: Value) -> Value:
    if (direction := sign(x)) is not None:
        return x * direction
    return sqrt(merge_powers(x * conjugate(x)))
