"""The search for the generators of one level and weight, as it is kept between runs."""

import json
import zlib
from collections.abc import Collection
from typing import Any, NamedTuple, Protocol

from flint import fmpz

from cmzv.basis.coaction.polynomials import Polynomial
from cmzv.basis.table.layout import TableGenerator

_NAME = "generators"


class Found(NamedTuple):
    generator: TableGenerator
    cobracket: Polynomial
    products: Polynomial


class Work(NamedTuple):
    depth: int  # the words up to this depth are spanned
    generators: list[Found]  # but for the primitive ones
    tried: Collection[TableGenerator]

    def numbers(self) -> set[int]:
        """Of the lighter generators that it rests on."""
        parts = (part for found in self.generators for part in (found.cobracket, found.products))
        return set[int]().union(*set[Any]().union(*(part.terms for part in parts)))


class Storage(Protocol):
    def work(self, level: int, weight: int, name: str) -> bytes | None: ...

    def keep_work(self, level: int, weight: int, name: str, content: bytes) -> None: ...


class Shelf:
    """Without a storage, nothing is kept."""

    def __init__(self, storage: Storage | None = None) -> None:
        self._storage = storage

    def load(self, level: int, weight: int) -> Work | None:
        """What cannot be read is done again."""
        if not self._storage or (content := self._storage.work(level, weight, _NAME)) is None:
            return None
        try:
            depth, generators, tried = json.loads(zlib.decompress(content))
            found = [Found(_generator(g), _decoded(a), _decoded(b)) for g, a, b in generators]
            return Work(int(depth), found, list(map(_generator, tried)))
        except (ValueError, TypeError, zlib.error):
            return None

    def depth(self, level: int, weight: int) -> int:
        """How far the kept work reaches, without reading it."""
        content = self._storage and self._storage.work(level, weight, _NAME)
        try:
            return int(zlib.decompressobj().decompress(content or b"", 16)[1:].split(b",")[0])
        except (ValueError, zlib.error):
            return 0

    def save(self, level: int, weight: int, work: Work) -> None:
        if self._storage:
            generators = [
                [[g.name, g.imaginary], _encoded(cobracket), _encoded(products)]
                for g, cobracket, products in work.generators
            ]
            tried = sorted([g.name, g.imaginary] for g in work.tried)
            text = json.dumps([work.depth, generators, tried], separators=(",", ":"))
            self._storage.keep_work(level, weight, _NAME, zlib.compress(text.encode(), 1))


def _generator(fields: Any) -> TableGenerator:
    name, imaginary = fields
    return TableGenerator(str(name), bool(imaginary))


def _encoded(polynomial: Polynomial) -> list[Any]:
    terms, denominator = polynomial
    return [list(terms), [f"{int(c):x}" for c in (denominator, *terms.values())]]


def _decoded(fields: Any) -> Polynomial:
    monomials, numbers = fields
    denominator, *numerators = (fmpz(int(text, 16)) for text in numbers)
    return Polynomial(dict(zip(map(tuple, monomials), numerators, strict=True)), denominator)
