"""The order in which constants are tried as generators. Stored tables depend on it."""

from collections.abc import Iterator, Sequence
from math import gcd

import numpy as np

from cmzv.algebra.numbers.cyclotomic import factorisation
from cmzv.algebra.values.words import Letters
from cmzv.basis.generators.names import root_text, times_pi, z_text
from cmzv.basis.table.layout import TableGenerator
from cmzv.relations.word_arrays import Indices, spelled

_REAL_UNITS = {5: "(1+sqrt(5))/2", 8: "1+sqrt(2)", 12: "2+sqrt(3)", 24: "sqrt(2)+sqrt(3)"}
# The alternating sums in s6, s7a and s7b, the constants of the physics literature.
_CUSTOMARY = {6: ("mzv(-5,-1)",), 7: ("mzv(-5,1,1)", "mzv(5,-1,-1)")}
_REAL_ARGUMENTS = {2: ("1/2",), 6: ("1/3", "-1/2", "1/4", "-1/3")}
_COMPLEX_ARGUMENTS = {4: ("(1+I)/2",), 6: ("I/sqrt(3)", "I*sqrt(3)/2")}


def elementary_constants(level: int, weight: int) -> Iterator[TableGenerator]:
    """pi and the logarithms of primes, which are generators whatever else is."""
    if weight == 1:
        if level > 2:
            yield TableGenerator("pi", True)
        yield from (TableGenerator(f"log({p})", False) for p, _ in factorisation(level))
    if weight == 2 and level <= 2:
        yield TableGenerator("pi", False, 2)


def known_constants(level: int, weight: int) -> Iterator[TableGenerator]:
    """The constants that this level adds to those of its divisors, the best known first."""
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


def word_order(level: int, weight: int, words: Indices, step: int = 1) -> Indices:
    """The places of these convergent words, the simplest first.

    Simple means: at level `level / step`, then of low depth, with few colours, with odd exponents
    and with few exponents 1.
    """
    letters = spelled(level, weight, words).astype(np.int32)
    colours, even, ones, run = (np.zeros(len(words), dtype=np.int64) for _ in range(4))
    shape, tint, previous = np.zeros_like(run), np.zeros_like(run), np.ones_like(run)
    for letter in letters.T:
        ends, run = letter > 0, run + 1
        colour = np.where(ends, (previous - letter) % level, 0)
        colours += colour > 0
        even += ends & (run % 2 == 0)
        ones += ends & (run == 1)
        shape, tint = 2 * shape + ends, level * tint + (colour - 1) % level
        previous, run = np.where(ends, letter, previous), np.where(ends, 0, run)
    outside = ((letters > 0) & ((letters - 1) % step > 0)).any(axis=1)
    return np.lexsort((tint, shape, ones, even, colours, (letters > 0).sum(axis=1), outside))
