"""One Taylor step for a family of iterated integrals, in fixed-point integers.

On a step from p to p + h put t = p + h s. If F = G(rest; t) has coefficients f[n] in s, then
G(a, rest; t) has g[n] = d[n-1] / n, where d[n] = u (d[n-1] - f[n]) and u = h / (a - p). For a = p
it has g[n] = f[n] / n.

The error bound. Let |u| <= r < 1 for all letters, and let M bound the values at p.
- Every series is dominated by M * sum over k of (-log(1 - r s))**k / k! = M / (1 - r s). So
  |f[n]| <= M r**n, the tail after N terms is at most M r**(N+1) / (1 - r), and an error e in the
  values at p grows to at most e / (1 - r).
- |d[n-1] - f[n]| <= M (n + 1) r**n <= M / (1 - r), which bounds the effect of an inexact u.
- If f is wrong by at most E units, and forming d adds c, then g is wrong by at most
  (r E + c) / (1 - r) + 2.

A word may end in the letter at the centre. Its series is then the part free of log(s), and has
g[n] = (d[n-1] - e[n]) / n, where e belongs to the word with one such letter fewer. It is a signed
sum of fewer than 2**weight shuffles, and both bounds grow by that factor.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, comb, log2
from operator import floordiv, sub
from typing import Any, NamedTuple

from flint import fmpz

Integer = Any  # int or fmpz: the loops serve both
Pair = tuple[Integer, Integer | None]  # x + y theta; y is None for a number known to be real
Block = tuple[list[Integer], list[Integer] | None]

_BLOCK = 512  # terms held at once, so that memory is linear in the precision
_FMPZ_BITS = 1200  # from here on GMP's speed outweighs the cost of calling it


class Ratio(NamedTuple):
    """u = (x + y theta) / denominator, within `error` units of the last place."""

    x: int
    y: int
    denominator: int
    error: int = 0


@dataclass(frozen=True)
class Step:
    ratios: Mapping[int, Ratio | None]  # by letter; None for a letter at the centre
    rate: float  # r: bounds the true and the rounded ratios
    eisenstein: bool  # theta is exp(2 pi i / 3), not i

    def terms(self, bits: int) -> int:
        return ceil(bits / -log2(self.rate)) + 1


class Node(NamedTuple):
    """The word that has the origin's letter `run` times, and then `rest`."""

    rest: tuple[int, ...]
    run: int


def node_of(word: tuple[int, ...], origin: int | None) -> Node:
    run = 0
    while run < len(word) and word[run] == origin:
        run += 1
    return Node(word[run:], run)


@dataclass
class Family:
    """The values of words at a point, times 2**bits, each within `error`.

    A word is read innermost letter first, and held as a `Node`. The nodes are sorted and closed
    under taking prefixes, so each follows those that it rests on with only longer ones between.
    """

    nodes: Sequence[Node]
    origin: int | None  # the letter at which the path starts, if any
    values: list[Pair]
    bits: int
    error: int = 0

    @staticmethod
    def at_origin(words: Iterable[tuple[int, ...]], origin: int | None, bits: int) -> "Family":
        """Of these words and all their prefixes."""
        most: dict[tuple[int, ...], int] = {(): 0}
        for rest, run in (node_of(word, origin) for word in words):
            for k in reversed(range(len(rest) + 1)):
                if most.get(rest[:k], -1) >= run:
                    break
                most[rest[:k]] = run
        nodes = [Node(rest, run) for rest in sorted(most) for run in range(most[rest] + 1)]
        return Family(nodes, origin, [(1 << bits, None), *[(0, None)] * (len(nodes) - 1)], bits)

    def advance(self, step: Step) -> None:
        """Move to the end of the step."""
        largest = max(abs(x) + abs(y or 0) for x, y in self.values)
        weight = max(len(rest) + run for rest, run in self.nodes)
        shuffles = max(comb(len(rest) + run, run) for rest, run in self.nodes)
        if self.origin is None or step.ratios[self.origin]:
            shuffles = 1
        size = (int(largest >> self.bits) + 1) * shuffles
        terms = step.terms(self.bits + size.bit_length())
        self.values = _sums(self, step, terms)
        spread = 2 * weight * shuffles if shuffles > 1 else 1
        self.error = _error(step, terms, size, weight, self.error) * spread


def _error(step: Step, terms: int, size: int, weight: int, inherited: int) -> int:
    growth = ceil(16 / (1 - step.rate)) + 1  # 1 / (1 - r), in sixteenths
    inexact = max((ratio.error for ratio in step.ratios.values() if ratio), default=0)
    rounding = 2 + (inexact * size * growth >> 4) + 1
    each = 0
    for _ in range(weight):
        each = max(each, (each * (growth - 16) + rounding * growth >> 4) + 1) + 2
    return terms * each + ((inherited + 1) * growth >> 4) + 1


def _sums(family: Family, step: Step, terms: int) -> list[Pair]:
    bits, start = family.bits, family.values
    at_origin = family.origin is not None and not step.ratios[family.origin]
    # Each node's last letter, its own slot among the series held, and that of the word before it.
    plan = [
        (rest[-1], (len(rest), run), (len(rest) - 1, run))
        if rest
        else (family.origin or 0, (0, run), (0, run - 1))
        for rest, run in family.nodes[1:]
    ]
    totals = list(start)
    states: list[Pair] = [(0, None)] * len(start)
    latest = {(0, 0): start[0]}
    for k, (letter, slot, before) in enumerate(plan, 1):
        latest[slot] = start[k]
        if ratio := step.ratios[letter]:
            x, y = latest[before]
            head = [x], None if y is None else [y]
            _, states[k] = _integrate(head, [1], ratio, (0, None), step.eisenstein)

    long_factors = any(u and u.denominator >> 64 for u in step.ratios.values())
    for first in range(1, terms + 1, _BLOCK):
        # The terms shrink as they go, so the late ones are short integers.
        size = bits if long_factors else bits * (terms - first) // (2 * terms)
        kind = fmpz if size >= _FMPZ_BITS else int
        indices = list(map(kind, range(first, min(first + _BLOCK, terms + 1))))
        ratios = {a: u and Ratio._make(map(kind, u)) for a, u in step.ratios.items()}
        states = [(kind(x), None if y is None else kind(y)) for x, y in states]
        blocks: dict[tuple[int, int], Block] = {(0, 0): ([kind(0)] * len(indices), None)}
        for k, (letter, (length, run), before) in enumerate(plan, 1):
            xs, ys = blocks[before]
            if ratio := ratios[letter]:
                (xs, ys), states[k] = _integrate(
                    (xs, ys), indices, ratio, states[k], step.eisenstein
                )
            else:
                xs, ys = list(map(floordiv, xs, indices)), ys and list(map(floordiv, ys, indices))
            if run and at_origin:
                us, vs = blocks[length, run - 1]
                xs = list(map(sub, xs, map(floordiv, us, indices)))
                ys = ys and vs and list(map(sub, ys, map(floordiv, vs, indices)))
            blocks[length, run] = xs, ys
            x, y = totals[k]
            totals[k] = x + int(sum(xs[::-1])), y if ys is None else (y or 0) + int(sum(ys[::-1]))
    return totals


def _integrate(
    block: Block, indices: list[Integer], u: Ratio, state: Pair, eisenstein: bool
) -> tuple[Block, Pair]:
    """The next terms of g, and d after them."""
    (xs, ys), (x, y) = block, state
    if not u.y:
        xs, x = _by_real(xs, indices, u.x, u.denominator, x)
        if ys is not None:
            ys, y = _by_real(ys, indices, u.x, u.denominator, y or 0)
        return (xs, ys), (x, y)
    # Multiplication by u is the matrix [[a, -b], [b, c]] / denominator.
    a, b, c, denominator = u.x, u.y, u.x - u.y if eisenstein else u.x, u.denominator
    shift, y = denominator.bit_length() - 1, y or 0
    rows = zip(xs, ys or [0] * len(xs), indices, strict=True)
    xs, ys = [], []
    if denominator != 1 << shift:
        for fx, fy, n in rows:
            xs.append(x // n)
            ys.append(y // n)
            x, y = x - fx, y - fy
            x, y = (a * x - b * y) // denominator, (b * x + c * y) // denominator
    elif not a and not c:
        minus = -b
        for fx, fy, n in rows:
            xs.append(x // n)
            ys.append(y // n)
            x, y = (y - fy) * minus >> shift, (x - fx) * b >> shift
    elif a == c and abs(a) == abs(b):
        for fx, fy, n in rows:
            xs.append(x // n)
            ys.append(y // n)
            x, y = x - fx, y - fy
            x, y = (x - y, x + y) if a == b else (x + y, y - x)
            x, y = (x >> shift, y >> shift) if a == 1 else (x * a >> shift, y * a >> shift)
    elif shift > 64 and not eisenstein:  # long factors: three products rather than four
        plus, minus = a + b, b - a
        for fx, fy, n in rows:
            xs.append(x // n)
            ys.append(y // n)
            x, y = x - fx, y - fy
            shared = a * (x + y)
            x, y = shared - plus * y >> shift, shared + minus * x >> shift
    else:
        for fx, fy, n in rows:
            xs.append(x // n)
            ys.append(y // n)
            x, y = x - fx, y - fy
            x, y = a * x - b * y >> shift, b * x + c * y >> shift
    return (xs, ys), (x, y)


def _by_real(
    series: list[Integer], indices: list[Integer], factor: Integer, denominator: Integer, d: Integer
) -> tuple[list[Integer], Integer]:
    shift, states = denominator.bit_length() - 1, [d]
    if denominator != 1 << shift:
        states += [d := (d - f) * factor // denominator for f in series]
    elif factor == 1:
        states += [d := d - f >> shift for f in series]
    elif factor == -1:
        states += [d := f - d >> shift for f in series]
    else:
        states += [d := (d - f) * factor >> shift for f in series]
    return list(map(floordiv, states, indices)), d
