"""Spells each word as a G and as a Z, so that SQL can find it by name."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmzv.notation.writing.numbers import root_text

Texts = NDArray[np.object_]
Numbers = NDArray[np.int64]


class _Beginnings(NamedTuple):
    """Words' first letters, exponents and colours as text, and what the next ones depend on."""

    letters: Texts
    exponents: Texts
    colours: Texts
    depth: Numbers
    zeros: Numbers  # at the end
    last: Numbers  # the last other letter


def spellings(level: int, weight: int, indices: Sequence[int]) -> list[list[Any]]:
    """The fields index, conjugated, depth, G and Z of each word, and of its other conjugate."""
    own = np.array(indices, dtype=np.int64)
    mirrored = own.copy()
    for place in (level + 1) ** np.arange(weight if level > 2 else 0):
        letter = own // place % (level + 1)
        mirrored += ((1 - letter) % level + 1 - letter) * (letter > 0) * place
    rows, conjugated = np.nonzero(np.c_[own == own, own != mirrored])
    words = np.where(conjugated, mirrored[rows], own[rows])
    roots = np.array([root_text(k, level) for k in range(level)], dtype=object)
    whole = _beginnings(roots, weight, words, ("],1)", "],[", "])"))
    fields = own[rows], conjugated, whole.depth, whole.letters, whole.exponents + whole.colours
    return [field.tolist() for field in fields]


def _beginnings(roots: Texts, length: int, words: Numbers, ends: Sequence[str]) -> _Beginnings:
    """Each is spelt once, however many words share it. `ends` close the three lists."""
    if not length:
        texts = np.array([["G(["], ["Z(["], [""]], dtype=object)
        return _Beginnings(*texts, *np.array([[0], [0], [1]]))
    heads, letter = np.divmod(words, len(roots) + 1)
    heads, parents = np.unique(heads, return_inverse=True)
    shorter = _beginnings(roots, length - 1, heads, ",,,")
    letters, exponents, colours, depth, zeros, last = (field.take(parents) for field in shorter)
    is_index = letter > 0
    counts = np.array(["", *(f"{n + 1}{ends[1]}" for n in range(length))], dtype=object)
    return _Beginnings(
        letters + (np.append("0", roots) + ends[0]).take(letter),
        exponents + counts.take((zeros + 1) * is_index),
        colours
        + np.append("", roots + ends[2]).take(((last - letter) % len(roots) + 1) * is_index),
        depth + is_index,
        (zeros + 1) * ~is_index,
        np.where(is_index, letter, last),
    )
