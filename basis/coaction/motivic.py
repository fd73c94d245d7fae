"""How many of a table's generators are independent as motivic values."""

from cmzv.basis.coaction.decomposer import Decomposer, StoredTables
from cmzv.basis.coaction.depth_one import depth_one
from cmzv.basis.coaction.named import table_free
from cmzv.basis.coaction.spans import Cobrackets
from cmzv.basis.generators.definitions import expand_generator


def motivic_counts(level: int, weight: int, tables: StoredTables) -> list[int]:
    """For each weight from 1 up, with pi. All these tables must be at hand.

    Generators are independent if their cobrackets are, which the lower tables give exactly. Above a
    weight whose generators are dependent, the tables cannot serve, and digits take their place.
    """
    decomposer, counts = Decomposer(level, tables), list[int]()
    for w in range(1, weight + 1):
        generators = tables.generators(level, w) or ()
        primitives = depth_one(level, w).generators
        others = [g for g in generators if g not in primitives and g.name != "pi"]
        span = Cobrackets()
        for number, generator in enumerate(others):
            expansion = expand_generator(generator, level, w)
            assert expansion is not None
            span.add(number, decomposer.cobracket_of(expansion.words))
        counts.append(len(generators) - len(others) + len(span.rows))
        if len(span.rows) < len(others):
            decomposer = table_free(level)
    return counts
