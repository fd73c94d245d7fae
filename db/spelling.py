"""Spells each word as a G and as a Z, so that SQL can find it by name."""

from collections.abc import Iterator
from functools import lru_cache

from cmzv.notation.writing.numbers import root_text

# Its letters, exponents and colours as text with a comma before each; its depth; the zeros at its
# end; its last other letter; and the index of its conjugate.
_Prefix = tuple[str, str, str, int, int, int, int]


class Speller:
    """Neighbouring words share their prefixes, so each costs one step rather than one a letter."""

    def __init__(self, level: int, weight: int) -> None:
        self._level, self._weight = level, weight
        self._roots = ["," + root_text(k, level) for k in range(level)]
        self._cached_prefix = lru_cache(maxsize=8 * weight)(self._prefix)

    def spellings(self, index: int) -> Iterator[tuple[int, int, str, str]]:
        """(conjugated, depth, G, Z) for the word, and for its conjugate if that is another."""
        word = self._prefix(index, self._weight)
        both = (word,) if word[-1] == index else (word, self._prefix(word[-1], self._weight))
        for conjugated, (letters, exponents, colours, depth, _, _, _) in enumerate(both):
            yield (
                conjugated,
                depth,
                f"G([{letters[1:]}],1)",
                f"Z([{exponents[1:]}],[{colours[1:]}])",
            )

    def _prefix(self, index: int, length: int) -> _Prefix:
        if not length:
            return "", "", "", 0, 0, 1, 0
        level = self._level
        head, letter = divmod(index, level + 1)
        letters, exponents, colours, depth, zeros, last, mirror = self._cached_prefix(
            head, length - 1
        )
        mirror *= level + 1
        if not letter:
            return letters + ",0", exponents, colours, depth, zeros + 1, last, mirror
        return (
            letters + self._roots[letter - 1],
            f"{exponents},{zeros + 1}",
            colours + self._roots[(last - letter) % level],
            depth + 1,
            0,
            letter,
            mirror + (1 - letter) % level + 1,
        )
