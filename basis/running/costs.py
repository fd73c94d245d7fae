"""What a table will cost, from its size alone. The rates are those of docs/performance.md."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import comb, factorial, inf, log2, pi

from cmzv.algebra.numbers.cyclotomic import divisors, factorisation, units
from cmzv.basis.table.bounds import dimension_bounds
from cmzv.basis.table.layout import Key

_FLOPS_PER_CORE = 19e9
_SPARSE_TERMS_PER_CORE = 1.6e9
_START_SECONDS = 0.6  # for the imports
_BASE_MEMORY = 1e8
_SMALL_BYTES = 2e6
_FEWEST_COLUMNS = 4
_LARGEST_WORD_BITS = 48  # far past any machine; the estimates stop there


@dataclass(frozen=True)
class Cost:
    core_seconds: float = 0
    parallel_seconds: float = 0  # the part of those that workers share
    shared_memory: float = 0  # bytes held whatever the number of workers
    column_memory: float = 0  # bytes for each column being made
    disk: float = 0
    scratch: float = 0  # more bytes of disk while it is built

    def seconds(self, jobs: int) -> float:
        return self.core_seconds - self.parallel_seconds * (1 - 1 / jobs)

    def least_memory(self, jobs: int) -> float:
        return self.shared_memory + 2 * jobs * _FEWEST_COLUMNS * self.column_memory

    def describe(self, jobs: int) -> str:
        if self.core_seconds == inf:
            return "more time and memory than any machine has"
        memory, disk = size_text(self.least_memory(jobs)), size_text(self.disk)
        return f"about {time_text(self.seconds(jobs))}, {memory} of memory and {disk} of disk"


def needs_doubling(level: int, weight: int) -> bool:
    """Whether the table is cut out of one of twice the level.

    At odd composite levels the relations of the level itself leave too many generators.
    """
    return weight > 1 and level % 2 == 1 and sum(k for _, k in factorisation(level)) > 1


def uses_coaction(level: int, weight: int) -> bool:
    """Whether a full table is expanded from a compact one.

    That inverts a matrix of its dimension, which at a high prime level costs more than it saves.
    """
    words, dimension = (level + 1) ** weight, dimension_bounds(level, weight)[weight]
    return bool(words * dimension > 200_000 and dimension**2 < 50 * words)


def uses_duality(level: int, weight: int) -> bool:
    """Whether only the depths up to half the weight are solved (see `word_space`)."""
    return level == 1 and weight > 12


def is_split(level: int, weight: int, depth: int) -> bool:
    """Whether the depth is eliminated in cells (see `word_space`).

    That saves a dense elimination, for a sparse sweep with each unknown that has no letter 1.
    """
    unknowns, left = _unknowns(level, weight, depth), min(0.7, (1 - 1 / level) ** depth)
    return level > 1 and unknowns > 500 and unknowns * (1 - left**3) > 2500 * left


def _unknowns(level: int, weight: int, depth: int) -> float:
    """In one half."""
    return float(comb(weight, depth) * level**depth / weight / (1 + (level > 2)))


def foundations(level: int, weight: int) -> list[Key]:
    """The table and all that it rests on."""
    return [(divisor, w) for divisor in divisors(level) for w in range(1, weight + 1)]


def compact_keys(keys: Sequence[Key]) -> list[Key]:
    """Of a compact build: the last table, and those that are not so small as to cost nothing."""
    return [key for key in keys if key == max(keys) or table_cost(*key).disk > _SMALL_BYTES]


def total_cost(keys: Iterable[Key], compact: Collection[Key] = ()) -> Cost:
    costs = [table_cost(*key, key in compact) for key in keys] or [Cost()]
    return Cost(
        sum(cost.core_seconds for cost in costs),
        sum(cost.parallel_seconds for cost in costs),
        max(cost.shared_memory for cost in costs),
        max(cost.column_memory for cost in costs),
        sum(cost.disk for cost in costs),
        max(cost.scratch for cost in costs),
    )


@cache
def table_cost(level: int, weight: int, compact: bool = False) -> Cost:
    """The constants are seconds or bytes for each word, row, entry and so on, as measured."""
    if weight * log2(level + 1) > _LARGEST_WORD_BITS:
        return Cost(inf, 0, inf, inf, inf, inf)
    halves, words = 1 + (level > 2), (level + 1) ** weight
    rows = words * (level / (level + 1)) ** 2 / halves
    dimension = dimension_bounds(level, weight)[weight]
    width = 1.3 + weight**2 * (0.032 if level == 1 else 0.07)  # of an average field, in bytes
    digits = 0.9 * width + 2
    if compact and weight > 1:
        primitive = 1 if level <= 2 else len(units(level)) / 2 + 1
        disk = (1.8 * words * primitive + 2 * dimension**2) * width
        columns = Cost(4e-7 * words * width, 0, 0, 0, disk)
    else:
        spellings = 200 if level <= 2 else 400 if level == 4 else 700
        disk = rows * (dimension * width + spellings)
        expanding = rows * dimension * (6e-8 + 1.7e-8 * digits)
        seconds = expanding + 1.4e-5 * rows + 1.3e-8 * disk
        columns = Cost(seconds, expanding, disk / 4, rows * (6 * digits + 32), disk, disk)
    if needs_doubling(level, weight):
        host = total_cost((2 * level, w) for w in range(1, weight + 1))
        return replace(host, disk=disk)
    elimination = _elimination(level, weight, dimension / 6 + 4 * digits)
    shared = halves * elimination.parallel_seconds
    sweeps = halves * digits * (1.4e-7 * words / halves + 6e-10 * elimination.shared_memory)
    generators = dimension / 3 * (1.5e-3 + 1.2e-4 * level)
    if _searches_long(level, weight):
        generators += 0.03 * level + 1.2e-4 * words
    dual_basis = 3.5e-9 * width * dimension**3 / halves**2
    if not (compact or uses_coaction(level, weight)):
        dual_basis, shared = 0, shared + 2e-8 * dimension * words * digits
    serial = 0.025 + 2.2e-6 * words + halves * elimination.core_seconds + generators + dual_basis
    kernels = min(1.5e8, level * words * dimension)  # a high level leaves much to the last rows
    memory = _BASE_MEMORY + 900 * words + kernels
    return Cost(
        _START_SECONDS * (level == weight == 1) + serial + sweeps + shared + columns.core_seconds,
        shared + columns.parallel_seconds,
        memory + elimination.shared_memory + columns.shared_memory,
        columns.column_memory,
        disk,
        max(elimination.shared_memory, columns.scratch),
    )


def _searches_long(level: int, weight: int) -> bool:
    """Whether the table is likely to stay above the bound, and so to try many rearrangements.

    That was seen where a prime from 5 up has a large cofactor, as in 8 * 7, or 4 * 7 at weight 3.
    """
    prime = max((p for p, _ in factorisation(level)), default=1)
    return prime >= 5 and level > 2 * prime and bool((level // prime) ** (weight - 1) >= 8)


def _elimination(level: int, weight: int, solves: float) -> Cost:
    """Of one half: the serial seconds, the parallel ones, and the memory of the factors."""
    serial = flops = terms = entries = 0.0
    for depth in range(1, (weight // 2 if uses_duality(level, weight) else weight) + 1):
        unknowns = block = _unknowns(level, weight, depth)
        border, sparse = 0.0, unknowns * (2**depth / 4 + 80)
        if is_split(level, weight, depth):
            # As many equal cells as would give two random words the same letters as often.
            cells = (4 * pi * depth / level) ** ((level - 1) / 2) / level**0.5 / (1 + (level > 2))
            block = max(200, unknowns / max(1, cells, level**depth / factorial(depth) / 2))
            border = unknowns * min(0.2, (1 - 1 / level) ** depth)
        entries += unknowns * block + border**2
        flops += 0.75 * (unknowns * block**2 + border**3) + 2 * unknowns * block * (border + solves)
        terms += sparse * (border + solves)
        serial += unknowns * (6e-5 + 8e-8 * border)
    return Cost(serial, flops / _FLOPS_PER_CORE + terms / _SPARSE_TERMS_PER_CORE, 4 * entries)


def time_text(seconds: float) -> str:
    for unit, length in ("years", 3.15e7), ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(1, seconds):.0f} s"


def size_text(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{max(1, size / 1e6):.0f} MB"
