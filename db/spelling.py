"""Spells each word as a G and as a Z, so that SQL can find it by name."""

from collections.abc import Iterable, Iterator
from functools import cache

from cmzv.notation.writing.numbers import root_text

# Its letters, exponents and colours as text with a comma before each; its depth; the zeros at its
# end and its last other letter, on which the next letters' spelling depends; its conjugate's index.
_Piece = tuple[str, str, str, int, tuple[int, int], int]
_START = 0, 1


class Speller:
    """A word is a head and a tail, each of which is spelt once for many words."""

    def __init__(self, level: int, weight: int) -> None:
        self._level, self._tail_length = level, weight // 3
        self._head_length = weight - self._tail_length
        self._roots = ["," + root_text(k, level) for k in range(level)]
        self._cached_piece = cache(self._piece)

    def rows(self, indices: Iterable[int]) -> Iterator[tuple[int, int, int, str, str]]:
        """(index, conjugated, depth, G, Z) for each word, and for its conjugate if that differs."""
        piece, tails = self._cached_piece, (self._level + 1) ** self._tail_length
        for index in indices:
            word = index
            for conjugated in 0, 1:
                g, a, b, depth, state, high = piece(word // tails, self._head_length, _START)
                h, c, d, more, _, low = piece(word % tails, self._tail_length, state)
                z = f"Z([{(a + c)[1:]}],[{(b + d)[1:]}])"
                yield index, conjugated, depth + more, f"G([{g[1:]}{h}],1)", z
                if (word := high * tails + low) == index:
                    break

    def _piece(self, index: int, length: int, before: tuple[int, int]) -> _Piece:
        if not length:
            return "", "", "", 0, before, 0
        level = self._level
        head, letter = divmod(index, level + 1)
        letters, exponents, colours, depth, (zeros, last), mirror = self._cached_piece(
            head, length - 1, before
        )
        mirror *= level + 1
        if not letter:
            return letters + ",0", exponents, colours, depth, (zeros + 1, last), mirror
        return (
            letters + self._roots[letter - 1],
            f"{exponents},{zeros + 1}",
            colours + self._roots[(last - letter) % level],
            depth + 1,
            (0, letter),
            mirror + (1 - letter) % level + 1,
        )
