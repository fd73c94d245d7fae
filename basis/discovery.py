"""Finds short relations that the standard ones do not imply."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from math import gcd

import numpy as np
from scipy.sparse import csr_array

from cmzv.algebra.values.words import Letters, conjugate_word, regularised, word_at, word_to_sum
from cmzv.basis.generators.names import z_text
from cmzv.basis.solver.system import PATIENCE_ABOVE_BOUND, System
from cmzv.notation.writing.numbers import root_text
from cmzv.relations.rearrangement import Rearrangement, random_rearrangements
from cmzv.relations.word_arrays import stacked

_POOL_ENTRIES = 3_000_000  # words tried at once, times the size of the table


@dataclass(frozen=True)
class Relation:
    zero: str
    origin: str


def new_relations(system: System, generators: int) -> Iterator[Relation]:
    """Impose rearrangements, the shortest first, until only that many generators are left."""
    space = system.space
    words = random_rearrangements(space.level, space.weight, seed=0)
    size, fruitless = min(1000, max(32, _POOL_ENTRIES // space.size)), 0
    while system.nullity > generators and fruitless < 4 * PATIENCE_ABOVE_BOUND:
        pool = list(dict.fromkeys(islice(words, size)))
        if not pool:
            return
        sources = [(word, turn) for word in pool for turn in word.turns()]
        rows = space.relations(stacked([word.rows(word.turns()) for word in pool]))
        rows.sum_duplicates()
        rows.eliminate_zeros()
        order = np.argsort(np.diff(rows.indptr), kind="stable")
        new = order[system.impose_violated(rows[order])]
        fruitless = 0 if len(new) else fruitless + size
        for place in new.tolist():
            zero = _identity(system, rows[[place]])
            word, turn = sources[place]
            yield Relation(zero, _origin(word, turn, space.imaginary))


def _identity(system: System, row: csr_array) -> str:
    """A row over the slots, as a sum of real or imaginary parts of convergent sums."""
    level, weight, imaginary = system.space.level, system.space.weight, system.space.imaginary
    total: dict[Letters, int] = {}
    for index, coefficient in zip(system.space.words[row.indices], row.data, strict=True):
        for word, count in regularised(word_at(level, weight, int(index)), 0, 1).items():
            mirrored = conjugate_word(level, word)
            sign = (-1) ** sum(map(bool, word)) * (-1 if imaginary and mirrored < word else 1)
            if not (imaginary and mirrored == word):
                kept = min(word, mirrored)
                total[kept] = total.get(kept, 0) + sign * count * int(coefficient)
    terms = [(word, c) for word, c in sorted(total.items(), reverse=True) if c]
    common = gcd(*total.values()) * (1 if terms[0][1] > 0 else -1)
    text = ""
    for word, coefficient in terms:
        name, multiple = z_text(level, word), coefficient // common
        if not name.startswith("mzv"):
            name = f"{'im' if imaginary else 're'}({name})"
        text += (
            (" + " if multiple > 0 else " - ") + f"{abs(multiple)}*" * (abs(multiple) > 1) + name
        )
    return text.removeprefix(" + ")


def _origin(word: Rearrangement, turn: int, imaginary: bool) -> str:
    exponents, colours = word_to_sum(word.level, word.letters)
    powers = np.diff([0, *filter(None, word.exponents)]).tolist()
    shown = []
    for colour, power in zip(colours, powers, strict=True):
        root, scale = root_text(colour, word.level), "L" if power == 1 else f"L**{power}"
        shown.append({"1": "", "-1": "-"}.get(root, f"{root}*") + scale if power else root)
    return (
        f"the {'imaginary' if imaginary else 'real'} part of "
        f"Z([{','.join(map(str, exponents))}],[{','.join(shown)}]), "
        f"rearranged in L, at L = {root_text(turn, word.level)}"
    )
