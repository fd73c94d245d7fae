"""The order in which constants are tried as generators. Stored tables depend on it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise, product
from math import gcd
from typing import NamedTuple

from cmzv.algebra.numbers.cyclotomic import divisors, factorisation
from cmzv.algebra.values.words import Letters, sum_to_word
from cmzv.basis.generators.names import root_text, times_pi, z_text
from cmzv.basis.table.layout import TableGenerator

_REAL_UNITS = {5: "(1+sqrt(5))/2", 8: "1+sqrt(2)", 12: "2+sqrt(3)", 24: "sqrt(2)+sqrt(3)"}
# The alternating sums in s6, s7a and s7b, the constants of the physics literature.
_CUSTOMARY = {6: ("mzv(-5,-1)",), 7: ("mzv(-5,1,1)", "mzv(5,-1,-1)")}
_REAL_ARGUMENTS = {2: ("1/2",), 6: ("1/3", "-1/2", "1/4", "-1/3")}
_COMPLEX_ARGUMENTS = {4: ("(1+I)/2",), 6: ("I/sqrt(3)", "I*sqrt(3)/2")}
_DEPTH_FIRST_WORDS = 6_000_000


def elementary_constants(level: int, weight: int) -> Iterator[TableGenerator]:
    """pi and the logarithms of primes, which are generators whatever else is."""
    if weight == 1:
        if level > 2:
            yield TableGenerator("pi", True)
        yield from (TableGenerator(f"log({p})", False) for p, _ in factorisation(level))
    if weight == 2 and level <= 2:
        yield TableGenerator("pi", False, 2)


def is_depth_first(level: int, weight: int) -> bool:
    """Whether a shallow word comes before the deep generators of divisors and named constants.

    So it is where no table of format 1 is within reach. Otherwise a shallow value of high weight
    would need the deepest ones of its divisors.
    """
    return weight > 1 and (level + 1) ** weight > _DEPTH_FIRST_WORDS


def preferred_constants(
    level: int, weight: int, inherited: Iterable[TableGenerator]
) -> Iterator[TableGenerator]:
    """All that comes before the words. `inherited` are the generators of the level's divisors."""
    yield from elementary_constants(level, weight)
    if is_depth_first(level, weight):
        yield from (c for divisor in divisors(level) for c in primitive_constants(divisor, weight))
    else:
        yield from inherited
        yield from known_constants(level, weight)


def primitive_constants(level: int, weight: int) -> Iterator[TableGenerator]:
    """The constants of depth one that this level adds to those of its divisors."""
    turns = [k for k in range(1, (level + 1) // 2) if gcd(k, level) == 1]
    if weight == 1:
        yield from (TableGenerator(f"log({unit})", False) for unit in _units(level, turns))
        return
    if level == 1 and weight % 2:
        yield TableGenerator(f"zeta({weight})", False)
    if (level, weight) == (4, 2):
        yield TableGenerator("Catalan", True)
    for k in turns:
        # The other part of a polylogarithm on the unit circle is a power of pi.
        yield _part(f"polylog({weight},{root_text(k, level)})", imaginary=weight % 2 == 0)


def known_constants(level: int, weight: int) -> Iterator[TableGenerator]:
    """The constants that this level adds to those of its divisors, the best known first."""
    yield from primitive_constants(level, weight)
    if weight == 1:
        return
    for argument in _REAL_ARGUMENTS.get(level, ()):
        yield TableGenerator(f"polylog({weight},{argument})", False)
    for argument in _COMPLEX_ARGUMENTS.get(level, ()):
        yield from (_part(f"polylog({weight},{argument})", part) for part in (True, False))
    if level == 2:
        yield from (TableGenerator(name, False) for name in _CUSTOMARY.get(weight, ()))


def _units(level: int, turns: Sequence[int]) -> Iterator[str]:
    if level in _REAL_UNITS:
        yield _REAL_UNITS[level]
    if len(factorisation(level)) > 1:
        yield from (f"2*sin({times_pi(k, level)})" for k in turns)
    else:
        yield from (f"sin({times_pi(k, level)})/sin(pi/{level})" for k in turns[1:])


def _part(name: str, imaginary: bool) -> TableGenerator:
    return TableGenerator(f"im({name})" if imaginary else f"re({name})", imaginary)


def word_constant(level: int, letters: Letters, imaginary: bool) -> TableGenerator:
    name = z_text(level, letters)
    return TableGenerator(name, False) if name.startswith("mzv") else _part(name, imaginary)


class WordClass(NamedTuple):
    """Words of one depth: each shape in turn, with each tint. Some may be divergent."""

    shapes: list[tuple[int, ...]]  # the places of the letters that are not zero
    tints: list[Letters]  # those letters

    def words(self) -> Iterator[Letters]:
        """The convergent ones."""
        for shape, tint in product(self.shapes, self.tints):
            if shape[0] or tint[0] != 1:
                word = [0] * (shape[-1] + 1)
                for place, letter in zip(shape, tint, strict=True):
                    word[place] = letter
                yield tuple(word)


def simplest_words(level: int, weight: int, home_level: int) -> Iterator[WordClass]:
    """All words with no trailing zero: those of `home_level` first, then by depth."""
    for at_home, depth in product((True, False), range(1, weight + 1)):
        levels = [n for n in divisors(level) if (home_level % n == 0) == at_home]
        yield from words_of_depth(level, weight, depth, levels, is_depth_first(home_level, weight))


def words_of_depth(
    level: int,
    weight: int,
    depth: int,
    levels: Sequence[int] | None = None,
    depth_first: bool | None = None,
) -> Iterator[WordClass]:
    """Those whose least level is one of `levels`, the simplest first.

    Simple means: with few colours, with odd exponents, and with few exponents 1. In the order by
    depth first, a low level comes before all these. At level 1 the last two are swapped, which
    finds the same generators sooner, in every weight that a table of format 1 can have.
    """
    levels = divisors(level) if levels is None else levels
    depth_first = is_depth_first(level, weight) if depth_first is None else depth_first

    def awkwardness(shape: tuple[int, ...]) -> tuple[int, int]:
        exponents = [end - start for start, end in pairwise((-1, *shape))]
        even, ones = sum(a % 2 == 0 for a in exponents), exponents.count(1)
        return (ones, even) if level == 1 else (even, ones)

    shapes = [(*ends, weight - 1) for ends in combinations(range(weight - 1), depth - 1)][::-1]
    shapes.sort(key=awkwardness)
    for group in [[n] for n in levels] if depth_first else [levels]:
        for coloured in range(depth + 1 if max(group, default=1) > 1 else 1):
            tints = [
                sum_to_word(level, (1,) * depth, colours)
                for colours in _colourings(level, depth, coloured)
                if level // gcd(level, *colours) in group
            ]
            if tints:
                yield WordClass(shapes, tints)


def _colourings(level: int, depth: int, coloured: int) -> Iterator[tuple[int, ...]]:
    if not coloured:
        yield (0,) * depth
    elif coloured <= depth:
        for first in (*range(1, level), 0):
            rests = _colourings(level, depth - 1, coloured - bool(first))
            yield from ((first, *rest) for rest in rests)
