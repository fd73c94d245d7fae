"""What an export is made from: the tables of one level, in no notation yet."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cmzv.algebra.values.value import Atom, Value
from cmzv.algebra.values.words import Letters

DIGITS = 50  # of the constants' numerical values


class Block(NamedTuple):
    """One weight. A row is a word with integers, and G(word; 1) is their sum with the columns."""

    weight: int
    columns: Sequence[Value]
    rows: Callable[[], Iterator[tuple[Letters, list[int]]]]


class Meaning(NamedTuple):
    """Of a constant in the columns."""

    value: Value  # for a user's name, what it stands for; otherwise the constant itself
    real: str  # decimals, with no exponent
    imaginary: str  # "" if there is none
    label: str  # a short name, for systems that cannot spell it; "" if it has none


class Sheet(NamedTuple):
    level: int
    blocks: Sequence[Block]  # for the weights from 1 up
    meaning: Callable[[Atom], Meaning]
    depth: int | None = None  # if only the values up to it are there

    @property
    def weight(self) -> int:
        return len(self.blocks)

    def title(self) -> str:
        reach = f"weight {self.weight}" + f" and depth {self.depth}" * (self.depth is not None)
        return (
            f"Coloured multiple zeta values of level {self.level} through {reach},"
            " exported by cmzv."
        )
