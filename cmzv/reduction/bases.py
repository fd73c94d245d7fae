"""The generators and monomials of a level through a weight, from tables or from the coaction."""

from __future__ import annotations

from collections import Counter
from functools import cache

from cmzv.basis.coaction.graded import graded_basis, is_graded
from cmzv.basis.coaction.named import NamedDecomposer
from cmzv.basis.coaction.polynomials import WEIGHT_SHIFT, Factors
from cmzv.basis.generators.preferences import elementary_constants
from cmzv.basis.table.bounds import dimension_bounds
from cmzv.basis.table.layout import Column, TableInfo
from cmzv.reduction.coaction_source import CoactionSource, require_depth
from cmzv.reduction.evidence import note_recognition
from cmzv.reduction.past_tables import is_table_quicker
from cmzv.reduction.table_source import table_seconds
from cmzv.reduction.tables import QUICK_SECONDS, Tables, require_table_key


def bases_through(tables: Tables, level: int, weight: int, depth: int | None) -> list[TableInfo]:
    """For each weight from 1 up. With a depth, only what the words up to that depth need."""
    require_table_key(level, weight)
    source = CoactionSource(tables)
    if depth is None:
        table = table_seconds(tables, level, weight)
        rival = source.seconds(level, weight, weight, 0)
        if is_table_quicker(table, rival) or (table < rival and rival > QUICK_SECONDS):
            # The highest first, so that one too large is refused before any is built.
            return [tables.info(level, w) for w in (weight, *range(1, weight + 1))][1:]
    else:
        require_depth(depth)
    depth = min(depth or weight, weight)
    source.require_reach(level, weight, depth)
    source.build(level, weight, depth)
    decomposer = source.decomposer(level)
    monomials = _Monomials(decomposer, depth >= weight)
    infos = [_info(decomposer, w, monomials.of(w, depth)) for w in range(1, weight + 1)]
    if depth > 1 and not tables.present(level, weight):
        note_recognition(is_checked=False)
    return infos


class _Monomials:
    """Those that occur in the products of words, which span all words of the same total depth."""

    def __init__(self, decomposer: NamedDecomposer, any_depth: bool) -> None:
        self._decomposer, self._any_depth = decomposer, any_depth
        self.of, self._in_words = cache(self._of), cache(self._of_words)

    def _of(self, weight: int, depth: int) -> set[Factors]:
        found: set[Factors] = {()} if self._decomposer.level > 2 or weight % 2 == 0 else set()
        for w in range(1, weight + 1):
            for d in range(1, 2 if self._any_depth else min(w, depth) + 1):
                firsts = self._in_words(w, d)
                rests = self.of(weight - w, min(depth - d, weight - w)) if firsts else ()
                found.update(tuple(sorted(first + rest)) for first in firsts for rest in rests)
        return found

    def _of_words(self, weight: int, depth: int) -> set[Factors]:
        decomposer, layer = self._decomposer, self._decomposer.layer(weight)
        others = [*(layer.tabled or layer.cobrackets.rows)]
        if depth == 1:
            return {(number,) for number in layer.primitives + others * self._any_depth}
        if decomposer.level <= 2 and (weight - depth) % 2:
            return set()
        words = list(graded_basis(decomposer.level, weight, depth))
        if not is_graded(decomposer.level, weight, depth):
            named = (word for number in others for word in decomposer.constants[number].words)
            words += (
                w for w in named if len(w) - w.count(0) == depth and max(w) <= decomposer.level
            )
        decomposer.resolve(words)
        return {m for word in words for m in decomposer.in_generators(decomposer.image(word)).terms}


def _info(decomposer: NamedDecomposer, weight: int, monomials: set[Factors]) -> TableInfo:
    level = decomposer.level
    pi = [constant for constant in elementary_constants(level, weight) if constant.name == "pi"]
    used = {decomposer.names[m[0]] for m in monomials if m and m[0] >> WEIGHT_SHIFT == weight}
    found = (g for g in decomposer.generators(weight, 1) if g in used)
    generators = tuple(sorted([*pi, *found], key=lambda generator: generator.imaginary))
    places: dict[object, int] = {((g.name, g.power),): place for place, g in enumerate(generators)}
    columns = [_column(decomposer, m, weight) for m in monomials]
    columns.sort(key=lambda c: (c.imaginary, places.get(c.monomial, -1), c.monomial))  # as a table
    return TableInfo(
        level, weight, dimension_bounds(level, weight)[weight], generators, tuple(columns), {}
    )


def _column(decomposer: NamedDecomposer, factors: Factors, weight: int) -> Column:
    """Its denominator and width mean nothing."""
    generators = [decomposer.names[number] for number in factors]
    power = weight - sum(number >> WEIGHT_SHIFT for number in factors)
    powers = Counter(generator.name for generator in generators) + Counter(pi=power)
    imaginary = (power + sum(generator.imaginary for generator in generators)) % 2 == 1
    return Column(tuple(sorted(powers.items())), imaginary, 1, 0)
