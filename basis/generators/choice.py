"""The greedy choice of generators, on any test of independence."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Protocol

from cmzv.basis.table.layout import TableGenerator


class IndependenceTest(Protocol):
    """For the constants of one level and weight, modulo products."""

    def is_complete(self) -> bool:
        """Whether the admitted constants are known to span all."""

    def admits(self, constant: TableGenerator) -> bool:
        """Take the constant if it is independent of those taken before."""

    def word_candidates(self, home_level: int) -> Iterator[TableGenerator]:
        """The parts of `simplest_words`, lazily. Those known to be dependent may be left out."""


def greedy_generators(
    test: IndependenceTest, preferred: Iterable[TableGenerator], home_level: int
) -> Iterator[TableGenerator]:
    """Lazily, so that a caller may stop once it has those that it needs."""
    for constant in chain(preferred, test.word_candidates(home_level)):
        if test.is_complete():
            return
        if test.admits(constant):
            yield constant
