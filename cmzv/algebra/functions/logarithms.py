"""The principal logarithm, split as far as is valid for every value of the symbols."""

from flint import fmpq

from cmzv._errors import DivergentError
from cmzv.algebra.functions.number_logs import number_log
from cmzv.algebra.functions.powers import positive_part
from cmzv.algebra.rational.rational_functions import first_coefficient
from cmzv.algebra.values.atoms import Function, Log, Power, Reciprocal, Symbol
from cmzv.algebra.values.signs import is_real, real_sign, sign
from cmzv.algebra.values.value import Atom, Value


def log(x: Value) -> Value:
    if not x:
        raise DivergentError("log(0) is divergent")
    if (number := x.as_number()) is not None:
        return number_log(number)
    scale, atoms, rest = positive_part(x)
    result = number_log(scale) + Value.sum(_positive_log(atom) * k for atom, k in atoms)
    if (number := rest.as_number()) is not None:
        return result + number_log(number)
    if sign(rest) == -1:
        return result + number_log(fmpq(-1)) + log(-rest)
    first = first_coefficient(rest)
    if is_real(first):
        size = first * real_sign(first)
        result, rest = result + number_log(size), rest / size
    match list(rest.terms.items()):
        case [(((Symbol() as symbol, k),), coefficient)] if coefficient == 1 and -1 < k < 1:
            return result + Value.of(Log(Value.of(symbol))) * k
    return result + Log(rest)


def _positive_log(atom: Atom) -> Value:
    match atom:
        case Power(base, exponent) if sign(base) == 1 and sign(exponent) is not None:
            return exponent * log(base)
        case Function("exp", (exponent,)) if sign(exponent) is not None:
            return exponent
        case Reciprocal(denominator):
            return -log(denominator)
    return Value.of(Log(Value.of(atom)))
