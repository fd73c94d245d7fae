"""How many of a table's generators are independent as motivic values."""

from collections.abc import Iterator
from itertools import count

from cmzv.basis.coaction.decomposer import Decomposer, StoredTables
from cmzv.basis.coaction.depth_one import depth_one
from cmzv.basis.coaction.named import table_free
from cmzv.basis.coaction.spans import Cobrackets
from cmzv.basis.generators.definitions import expand_generator


def motivic_counts(level: int, tables: StoredTables) -> Iterator[int]:
    """For each weight from 1 up, with pi, while the tables are at hand.

    Generators are independent if their cobrackets are, which the lower tables give exactly. Above a
    weight whose generators are dependent, the tables cannot serve, and digits take their place.
    """
    decomposer = Decomposer(level, tables)
    for w in count(1):
        generators = tables.generators(level, w) or ()
        primitives = depth_one(level, w).generators
        others = [g for g in generators if g not in primitives and g.name != "pi"]
        span = Cobrackets()
        for number, generator in enumerate(others):
            expansion = expand_generator(generator, level, w)
            assert expansion is not None
            decomposer.prepare(expansion.words)
            span.add(number, decomposer.cobracket_of(expansion.words))
        yield len(generators) - len(others) + len(span.rows)
        if len(span.rows) < len(others):
            decomposer = table_free(level)
