"""Solves one table: its real columns, then its imaginary ones."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, field
from itertools import chain, groupby

import numpy as np

from cmzv import _progress
from cmzv.basis.generators.preferences import elementary_constants, known_constants
from cmzv.basis.running.executor import Executor, LocalExecutor
from cmzv.basis.running.scratch import Scratch
from cmzv.basis.solver.choice import choose_generators
from cmzv.basis.solver.lifting import Lifter, Request, UnluckyPrimeError
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.solver.system import FAMILIES, System
from cmzv.basis.solver.word_space import WordSpace, parities
from cmzv.basis.table.bounds import dimension_bounds, imaginary_bound
from cmzv.basis.table.layout import Column, Table, TableGenerator, TableInfo
from cmzv.basis.table.monomials import Product, products_of
from cmzv.relations.word_arrays import tabulated

_MOST_COLUMNS_AT_ONCE = 96
_CHUNK_BYTES = 1 << 25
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
        known = known_constants(level, self.weight) if self.named else ()
        return chain(elementary_constants(level, self.weight), self.inherited, known)


@dataclass(frozen=True)
class Resources:
    executor: Executor = field(default_factory=lambda: LocalExecutor(1))
    scratch: Scratch = field(default_factory=Scratch)
    batch_bytes: int = 1 << 30  # for the columns that one worker lifts together


def solve(problem: Problem, prime: int, resources: Resources) -> Table:
    """The table, unchecked. Its rows stay in the scratch space."""
    level, weight = problem.level, problem.weight
    if any(c.denominator % prime == 0 for info in problem.lower.infos for c in info.columns):
        raise UnluckyPrimeError
    products, scratch = products_of(problem.lower.infos), resources.scratch
    generators, columns, pieces = [], [], []
    ranks = Counter[str]()
    for imaginary in parities(level):
        name = f"{prime}-{'imaginary' if imaginary else 'real'}"
        own = [product for product in products if product.imaginary == imaginary]
        summary = scratch.load(f"half-{name}")
        lifted = sum(len(shapes) for _, _, shapes in _lifted_pieces(scratch, name))
        if summary is None or lifted < len(own) + len(json.loads(str(summary["text"]))[0]):
            text = json.dumps(_solve_half(problem, own, imaginary, prime, resources, name))
            scratch.save(f"half-{name}", summary := {"text": np.array(text)})
            scratch.drop("block-")
        new, half_ranks = json.loads(str(summary["text"]))
        generators += (new := [TableGenerator(*fields) for fields in new])
        ranks.update(half_ranks)
        monomials = [product.monomial for product in own] + [((g.name, g.power),) for g in new]
        for piece, first, shapes in _lifted_pieces(scratch, name):
            pieces.append((piece, sum(width for _, width in shapes)))
            columns += [Column(monomials[first + i], imaginary, *x) for i, x in enumerate(shapes)]
    shuffle = (level + 1) ** weight - sum(ranks.values()) - len(generators)
    bound = dimension_bounds(level, weight)[weight]
    info = TableInfo(
        level, weight, bound, tuple(generators), tuple(columns), {"shuffle": shuffle, **ranks}
    )
    return Table(info, lambda: _rows(info, scratch, pieces))


def _solve_half(
    problem: Problem,
    products: Sequence[Product],
    imaginary: bool,
    prime: int,
    resources: Resources,
    name: str,
) -> tuple[list[tuple[object, ...]], dict[str, int]]:
    """Lift the columns into the scratch space. Returns the new generators and the ranks."""
    level, weight, scratch = problem.level, problem.weight, resources.scratch
    space = WordSpace(level, weight, imaginary)
    system = System(space, prime, resources.executor, scratch, "stuffle" in problem.families)
    system.impose_standard(problem.families)
    if "rearrangement" in problem.families:
        system.impose_rearrangements(_half_bound(level, weight, imaginary) - len(products))
    definitions = choose_generators(system, problem.preferred(), problem.home_level or level)
    if system.nullity:
        raise UnluckyPrimeError
    generators, ranks = [definition.generator for definition in definitions], system.ranks
    values = [definition.values(problem.lower) for definition in definitions]
    columns = [*products, *(Product(((g.name, g.power),), imaginary, ()) for g in generators)]
    keys = [Column(column.monomial, imaginary, 1, 0).factors for column in columns]
    requests = [
        Request(column.splits, {row: v[key] for row, v in enumerate(values) if key in v})
        for column, key in zip(columns, keys, strict=True)
    ]
    if requests:
        digits = _expected_digits(problem.lower.infos, prime) - (space.size < _CHEAP_RETRY_SLOTS)
        lifter = Lifter(system, len(generators), problem.lower, digits)
        column_bytes = 4 * digits * (space.size + 2 * system.triangular.unknowns) + 32 * space.size
        del system
        _lift(lifter, requests, column_bytes, resources, name)
    return [astuple(g) for g in generators], ranks


def _half_bound(level: int, weight: int, imaginary: bool) -> int:
    part = imaginary_bound(level, weight)
    return part if imaginary else dimension_bounds(level, weight)[weight] - part


def _expected_digits(lower: Sequence[TableInfo], prime: int) -> int:
    """From the growth of the fields so far. Too few cost a second attempt, too many some time."""
    widths = [2, 2, *(max((c.width for c in info.columns), default=0) for info in lower)]
    width = widths[-1] + max(3, 1.5 * (widths[-1] - widths[-2]), 0.3 * widths[-1])
    return int((7.2 * width + 36) / prime.bit_length()) + 1


def _lift(
    lifter: Lifter, requests: Sequence[Request], column_bytes: int, resources: Resources, name: str
) -> None:
    scratch, workers = resources.scratch, resources.executor.workers
    done = {
        first + i for _, first, shapes in _lifted_pieces(scratch, name) for i in range(len(shapes))
    }
    size = max(1, min(_MOST_COLUMNS_AT_ONCE, resources.batch_bytes // column_bytes))
    batches = []
    for finished, group in groupby(range(len(requests)), done.__contains__):
        if not finished:
            run = np.array(list(group))
            rounds = -(-len(run) // (size * workers))
            batches += [b.tolist() for b in np.array_split(run, rounds * workers) if len(b)]
    with _progress.task("lifting to the rationals", len(requests) - len(done)) as advance:
        work = [[requests[i] for i in batch] for batch in batches]
        for place, lifted in resources.executor.map(Lifter.lift, lifter, work):
            shapes = np.array([(str(c.denominator), str(c.fields.shape[1])) for c in lifted])
            rows = np.hstack([column.fields for column in lifted])
            scratch.save(f"columns-{name}-{batches[place][0]:08}", {"shapes": shapes}, rows)
            advance(len(lifted))


def _lifted_pieces(scratch: Scratch, name: str) -> Iterator[tuple[str, int, list[tuple[int, int]]]]:
    """In order: each piece's name, its first column, and its denominators and widths."""
    for piece in scratch.names(f"columns-{name}-"):
        if saved := scratch.load(piece):
            yield piece, int(piece[-8:]), [(int(d), int(width)) for d, width in saved["shapes"]]
        else:
            scratch.drop(piece)


def _rows(
    info: TableInfo, scratch: Scratch, pieces: Sequence[tuple[str, int]]
) -> Iterator[tuple[int, bytes]]:
    words = tabulated(info.level, info.weight)[0].tolist()
    step = max(1, _CHUNK_BYTES // max(1, info.offsets[-1]))
    for start in range(0, len(words), step):
        stop = min(start + step, len(words))
        rows = np.hstack([scratch.rows(piece, start, stop, length) for piece, length in pieces])
        yield from zip(words[start:stop], map(bytes, rows), strict=True)
