"""The generators that a decomposition has met so far."""

from dataclasses import dataclass, field
from hashlib import blake2b

from flint import fmpq

from cmzv._errors import LimitError
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import Letters
from cmzv.basis.coaction.polynomials import WEIGHT_SHIFT, Polynomial
from cmzv.basis.coaction.spans import Cobrackets


class OutOfReachError(LimitError):
    """The coaction gives up. That costs no exactness: the values stay as they are."""


def generator_number(name: str, weight: int, imaginary: bool = False) -> int:
    """It orders the generators, and is the same whichever others have been met."""
    digest = blake2b(name.encode(), digest_size=WEIGHT_SHIFT // 8).digest()
    return weight << WEIGHT_SHIFT | int.from_bytes(digest) & ~1 | (weight + imaginary) % 2


@dataclass
class Constant:
    """A generator. It equals its coordinate plus `products`, a polynomial in lighter coordinates.

    One of depth one is primitive: it has no `words`, no cobracket and no products.
    """

    value: Value
    words: dict[Letters, fmpq] = field(default_factory=dict)  # whose sum it is
    products: Polynomial | None = None  # until it is needed


@dataclass
class Layer:
    """The generators of one weight."""

    weight: int
    primitives: list[int]
    cobrackets: Cobrackets = field(default_factory=Cobrackets)  # of the other generators
    tabled: list[int] | None = None  # the other generators, if a table has them
