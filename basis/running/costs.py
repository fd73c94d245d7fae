"""What a table will cost, from its size alone. The rates are those of docs/performance.md."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from math import comb, inf, log2

from cmzv.algebra.numbers.cyclotomic import divisors, factorisation
from cmzv.basis.table.bounds import dimension_bounds
from cmzv.basis.table.layout import Key as Key

_FLOPS_PER_CORE = 30e9
_SECONDS_PER_DIGIT = 2e-7  # for one p-adic digit of one word in one column
_SECONDS_PER_BRACKET_TERM = 3e-10
_SECONDS_PER_TABLE = 0.04
_BASE_MEMORY = 2e8
_SMALL_BYTES = 8e6
_FEWEST_COLUMNS = 4
_LARGEST_WORD_BITS = 48  # far past any machine; the estimates stop there


@dataclass(frozen=True)
class Cost:
    core_seconds: float
    shared_memory: float  # bytes held whatever the number of workers
    column_memory: float  # bytes for each column being lifted
    disk: float
    scratch: float  # more bytes of disk while it is built

    def seconds(self, jobs: int) -> float:
        return self.core_seconds * (0.15 + 0.85 / jobs)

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


def has_fine_blocks(level: int, weight: int) -> bool:
    """Whether each depth is split further (see `word_space`)."""
    return level == 2 and weight > 9


def uses_coaction(level: int, weight: int) -> bool:
    """Whether a full table is expanded from a compact one."""
    return bool((level + 1) ** weight * dimension_bounds(level, weight)[weight] > 400_000)


def uses_duality(level: int, weight: int) -> bool:
    """Whether only the depths up to half the weight are solved (see `word_space`)."""
    return level == 1 and weight > 12


def is_split(level: int, weight: int, depth: int) -> bool:
    """Whether the depth is eliminated in cells (see `word_space`).

    That saves a dense elimination, for a sparse sweep with each unknown that has no letter 1.
    """
    unknowns, left = _unknowns(level, weight, depth), (1 - 1 / level) ** depth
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
    costs = [table_cost(*key, key in compact) for key in keys] or [Cost(0, 0, 0, 0, 0)]
    return Cost(
        sum(cost.core_seconds for cost in costs),
        max(cost.shared_memory for cost in costs),
        max(cost.column_memory for cost in costs),
        sum(cost.disk for cost in costs),
        max(cost.scratch for cost in costs),
    )


def table_cost(level: int, weight: int, compact: bool = False) -> Cost:
    if weight * log2(level + 1) > _LARGEST_WORD_BITS:
        return Cost(inf, inf, inf, inf, inf)
    if needs_doubling(level, weight):
        return total_cost((2 * level, w) for w in range(1, weight + 1))
    halves, words = 1 + (level > 2), (level + 1) ** weight
    slots = words * level / (level + 1) / halves
    depths = range(1, weight + 1)
    blocks = [comb(weight, d) * level**d / weight / halves for d in depths]
    if has_fine_blocks(level, weight):
        blocks = [comb(weight, d) * comb(d, ones) / weight for d in depths for ones in range(d + 1)]
    factors = sum(n**2 for n in blocks)
    bracket_terms = slots * (0.1 * 1.52**weight if level == 1 else 0.5 * 1.4**weight)
    dimension, width = dimension_bounds(level, weight)[weight], _field_bytes(level, weight)
    digits = width / 2.8 + 2
    free = 2**weight / weight if level == 2 else dimension / halves / 2
    per_digit = slots * _SECONDS_PER_DIGIT + bracket_terms * _SECONDS_PER_BRACKET_TERM
    flops = halves * sum(n**3 for n in blocks) * 2 / 3 + 2 * factors * (dimension * digits + free)
    seconds = _SECONDS_PER_TABLE + dimension * digits * per_digit + flops / _FLOPS_PER_CORE
    disk = slots * level / (level + 1) * dimension * width
    shared = 4 * factors + 14 * bracket_terms + 8 * free * sum(blocks) + 700 * words + disk / 5
    return Cost(seconds, _BASE_MEMORY + shared, slots * (5 * digits + 32), disk, disk)


def _field_bytes(level: int, weight: int) -> float:
    return 2 + weight**2 * log2(level + 1) / 16


def time_text(seconds: float) -> str:
    for unit, length in ("years", 3.15e7), ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(1, seconds):.0f} s"


def size_text(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{max(1, size / 1e6):.0f} MB"
