"""Linear combinations as dictionaries, with coefficients that are numbers or values."""

from typing import Any, TypeVar

from cmzv.algebra.numbers.cyclotomic import ONE, Number
from cmzv.algebra.values.value import Monomial, Value

Scalar = Any  # a Number, or a Value once constants or symbols come in; the operators mix them
Key = TypeVar("Key")


def add_to(total: dict[Key, Scalar], key: Key, amount: Scalar) -> None:
    """Add to one entry of a linear combination, which never stores a zero."""
    if key in total:
        amount = total[key] + amount
        if not amount:
            del total[key]
            return
    total[key] = amount


def add_all(total: dict[Key, Scalar], part: dict[Key, Scalar], factor: Scalar = ONE) -> None:
    """Add factor * part to `total`."""
    if not factor:
        return
    scaled = factor is not ONE
    for key, amount in part.items():
        if scaled:
            amount = amount * factor
        if key in total:
            amount = total[key] + amount
            if not amount:
                del total[key]
                continue
        total[key] = amount


def as_scalar(value: Value) -> Scalar:
    number = value.as_number()
    return value if number is None else number


def by_monomial(combination: dict[Key, Scalar]) -> dict[Monomial, dict[Key, Number]]:
    """A combination with numerical coefficients for each product of constants and symbols."""
    result: dict[Monomial, dict[Key, Number]] = {}
    for key, amount in combination.items():
        for monomial, number in Value.of(amount).terms.items():
            result.setdefault(monomial, {})[key] = number
    return result
