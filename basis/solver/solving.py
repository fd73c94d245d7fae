"""Solves one table: its real columns, then its imaginary ones."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from typing import NamedTuple

import numpy as np

from cmzv.basis.generators.preferences import elementary_constants, preferred_constants
from cmzv.basis.running.columns import Resources, assembled, make_columns, saved_places
from cmzv.basis.running.costs import uses_duality
from cmzv.basis.solver.choice import choose_generators
from cmzv.basis.solver.lifting import Lifter, Request, UnluckyPrimeError
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.solver.system import FAMILIES, System
from cmzv.basis.solver.word_space import WordSpace, parities
from cmzv.basis.table.bounds import dimension_bounds, imaginary_bound
from cmzv.basis.table.layout import Column, Table, TableGenerator, TableInfo
from cmzv.basis.table.monomials import columns_of, products_of

_CHEAP_RETRY_SLOTS = 20_000  # below this, a spare digit costs more than a second attempt


@dataclass(frozen=True)
class Problem:
    level: int
    weight: int
    lower: LoadedTables
    inherited: tuple[TableGenerator, ...] = ()  # of this weight, from the level's divisors
    families: frozenset[str] = frozenset(FAMILIES)
    named: bool = True  # else all generators but pi and the logarithms of primes are words
    home_level: int = 0  # a divisor whose values are preferred as generators; 0 for the level

    def preferred(self) -> Iterator[TableGenerator]:
        level = self.home_level or self.level
        if self.named:
            return preferred_constants(level, self.weight, self.inherited)
        return elementary_constants(level, self.weight)


def solve(problem: Problem, prime: int, resources: Resources, primitive: bool = False) -> Table:
    """The table, unchecked, or only its `primitive` columns. Its rows stay in the scratch space."""
    level, weight, lower = problem.level, problem.weight, problem.lower.infos
    if any(c.denominator % prime == 0 for i in lower for c in (*i.columns, *i.primitive_columns)):
        raise UnluckyPrimeError
    scratch, names, ranks = resources.scratch, [], Counter[str]()
    info = TableInfo(level, weight, dimension_bounds(level, weight)[weight], (), (), {})
    for imaginary in parities(level):
        names.append(name := f"{prime}-{imaginary:d}{primitive:d}")
        if saved := scratch.load(f"half-{name}"):
            new, half_ranks = json.loads(str(saved["text"]))
            half = _Half([TableGenerator(*fields) for fields in new], half_ranks)
            count = len(_columns(problem, half.generators, imaginary, primitive))
        if not saved or len(saved_places(scratch, name)) < count:
            half = _solve_half(
                problem, imaginary, primitive, info.dimension, prime, resources, name
            )
            text = json.dumps([[*map(astuple, half.generators)], half.ranks])
            scratch.save(f"half-{name}", {"text": np.array(text)})
            scratch.drop("block-")
        columns = (*info.columns, *_columns(problem, half.generators, imaginary, primitive))
        info = replace(info, generators=(*info.generators, *half.generators), columns=columns)
        ranks.update(half.ranks)
    shuffle = (level + 1) ** weight - sum(ranks.values()) - len(info.generators)
    return assembled(replace(info, ranks={"shuffle": shuffle, **ranks}), scratch, names)


class _Half(NamedTuple):
    generators: list[TableGenerator]
    ranks: dict[str, int]


def _columns(
    problem: Problem, generators: Sequence[TableGenerator], imaginary: bool, primitive: bool
) -> list[Column]:
    columns = columns_of(problem.lower.infos, generators)
    if primitive:
        info = TableInfo(problem.level, problem.weight, 0, tuple(generators), columns, {})
        columns = info.primitive_columns
    return [column for column in columns if column.imaginary == imaginary]


def _solve_half(
    problem: Problem,
    imaginary: bool,
    primitive: bool,
    first: int,
    prime: int,
    resources: Resources,
    name: str,
) -> _Half:
    """Lift the columns into the scratch space, numbered from `first`."""
    level, weight, lower = problem.level, problem.weight, problem.lower
    splits = {p.monomial: p.splits for p in products_of(lower.infos) if p.imaginary == imaginary}
    duality = uses_duality(level, weight) and "stuffle" in problem.families
    space = WordSpace(level, weight, imaginary, duality)
    stuffle = "stuffle" in problem.families
    system = System(space, prime, resources.executor, resources.scratch, stuffle)
    system.impose_standard(problem.families)
    if "rearrangement" in problem.families:
        system.impose_rearrangements(_half_bound(level, weight, imaginary) - len(splits))
    definitions = choose_generators(system, problem.preferred(), problem.home_level or level)
    if system.nullity:
        raise UnluckyPrimeError
    half = _Half([definition.generator for definition in definitions], system.ranks)
    values = [definition.values(lower) for definition in definitions]
    requests = {
        place: Request(
            splits.get(column.monomial, ()),
            {row: v[column.factors] for row, v in enumerate(values) if column.factors in v},
        )
        for place, column in enumerate(
            _columns(problem, half.generators, imaginary, primitive), first
        )
    }
    if requests:
        digits = _expected_digits(lower.infos, prime) - (space.size < _CHEAP_RETRY_SLOTS)
        # The power of pi has the longest numbers, and at level 1 it skips every other weight.
        spare = 2 * (primitive and (level == 1 or space.size > 5 * _CHEAP_RETRY_SLOTS))
        lifter = Lifter(system, len(definitions), lower, digits + spare)
        size = 4 * digits * (space.size + 2 * system.triangular.unknowns) + 32 * space.size
        del system
        make_columns(
            Lifter.lift, lifter, requests, size, resources, name, "lifting to the rationals"
        )
    return half


def _half_bound(level: int, weight: int, imaginary: bool) -> int:
    part = imaginary_bound(level, weight)
    return part if imaginary else dimension_bounds(level, weight)[weight] - part


def _expected_digits(lower: Sequence[TableInfo], prime: int) -> int:
    """From the growth of the fields so far. Too few cost a second attempt, too many some time."""
    widths = [
        2,
        2,
        *(
            max(
                (c.width for c in (info.primitive_columns if info.compact else info.columns)),
                default=0,
            )
            for info in lower
        ),
    ]
    width = widths[-1] + max(3, 1.5 * (widths[-1] - widths[-2]), 0.3 * widths[-1])
    return int((7.2 * width + 36) / prime.bit_length()) + 1
