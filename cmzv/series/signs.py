"""The sign of a parameter: positive, or negative where only that makes a sum converge."""

from cmzv._errors import DivergentError, UnsupportedError
from cmzv._notes import note
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.laurent import Exponents
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Terms, Value
from cmzv.notation.writing.text import to_text
from cmzv.series.expander import Expander, OtherSignError


def require_negative(
    exponent: Value, expander: Expander, subject: str = "a sum", place: str = "at"
) -> None:
    """The subject converges only if this polynomial in the parameters has a negative real part."""
    symbols = [Symbol(name) for name in expander.parameters]
    terms: dict[Exponents, Terms] = {}
    for monomial, coefficient in exponent.terms.items():
        powers = dict(monomial)
        own = tuple(int(powers.pop(symbol, 0)) for symbol in symbols)
        terms.setdefault(own, {})[tuple(powers.items())] = coefficient
    for own in sorted(terms):
        slope = Value(terms[own])
        sign = expander.sign(functions.real_part(slope))
        if sign is None:
            _assume_negative(slope * Value.product(map(Value.of, symbols, own)), expander, subject)
            return
        if not sign:
            continue
        odd = [name for name, power in zip(expander.parameters, own, strict=True) if power % 2]
        if sign * expander.direction(own) > 0:
            if not odd:
                break
            raise OtherSignError(odd[0])
        for name in odd:
            word = "negative" if name in expander.negative else "positive"
            note(
                f"{subject} is divergent {place} {name} = 0; the answer is for small {word} {name}"
            )
        return
    raise DivergentError(f"{subject} is divergent for either sign of {expander.names}")


def _assume_negative(term: Value, expander: Expander, subject: str) -> None:
    names = ", ".join(name for name in expander.parameters if name in symbols_in(term))
    if not symbols_in(term).difference(expander.parameters):
        raise UnsupportedError(f"cannot tell for which sign of {names} {subject} converges")
    if any(expander.sign(term * reciprocal(other)) == -1 for other in expander.conditions):
        raise DivergentError(f"{subject} is divergent for either sign of {names}")
    expander.conditions.add(term)
    note(f"{subject} is divergent at {names} = 0; the answer is for re({to_text(-term)}) > 0")
