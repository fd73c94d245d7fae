"""Words and their products.

The convention, stated once: a word c1..cw is G(c1..cw; 1) with c1 outermost, and
Z(a; b) = (-1)**depth G(0**(a1-1), 1/b1, 0**(a2-1), 1/(b1 b2), ...; 1).
At level N the letter 0 is zero, the letter j >= 1 is exp(2 pi i (j - 1) / N), and a colour k is
exp(2 pi i k / N).
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from math import lcm
from typing import TypeVar

from flint import fmpq

from cmzv._limits import MAX_LEVEL, require_at_most
from cmzv.algebra.numbers.cyclotomic import Number, as_root_of_unity
from cmzv.algebra.values.atoms import word_atom
from cmzv.algebra.values.value import Value

Letters = tuple[int, ...]
Letter = TypeVar("Letter", bound=Hashable)


@lru_cache(maxsize=1 << 16)
def shuffle(
    left: tuple[Letter, ...], right: tuple[Letter, ...]
) -> Mapping[tuple[Letter, ...], int]:
    """The shuffle product, for letters of any kind."""
    if not left or not right:
        return {left + right: 1}
    product = {left[:1] + word: count for word, count in shuffle(left[1:], right).items()}
    for word, count in shuffle(left, right[1:]).items():
        key = right[:1] + word
        product[key] = product.get(key, 0) + count
    return product


def is_convergent(letters: Letters) -> bool:
    return not letters or (letters[0] != 1 and letters[-1] != 0)


def run_length(word: tuple[Letter, ...], letter: Letter) -> int:
    return next((k for k, other in enumerate(reversed(word)) if other != letter), len(word))


def without_trailing(word: tuple[Letter, ...], letter: Letter) -> Mapping[tuple[Letter, ...], int]:
    """The word as a sum of words that do not end in `letter`, given G(letter) = 0."""
    end = len(word) - run_length(word, letter)
    if end == len(word):
        return {word: 1}
    if not end:
        return {}
    sign = (-1) ** (len(word) - end)
    spread = shuffle(word[: end - 1], word[end:])
    return {(*head, word[end - 1]): sign * count for head, count in spread.items()}


def regularised(
    letters: tuple[Letter, ...], zero: Letter, one: Letter
) -> dict[tuple[Letter, ...], int]:
    """The word as a sum of convergent words, given G(0; 1) = G(1; 1) = 0."""
    total: Counter[tuple[Letter, ...]] = Counter()
    for word, count in without_trailing(letters, zero).items():
        for mirrored, multiple in without_trailing(word[::-1], one).items():
            for result, factor in without_trailing(mirrored[::-1], zero).items():
                total[result] += count * multiple * factor
    return {word: count for word, count in total.items() if count}


def word_value(level: int, letters: Letters) -> Value:
    """The shuffle-regularised G(letters; 1)."""
    if not letters:
        return Value.of(1)
    if is_convergent(letters):
        return Value.of(word_atom(level, letters))
    words = regularised(letters, 0, 1).items()
    return Value({((word_atom(level, word), 1),): fmpq(count) for word, count in words})


def root_letters(numbers: Sequence[Number]) -> tuple[int, Letters] | None:
    """The least level and its letters for these, if each is zero or a root of unity."""
    angles = [as_root_of_unity(x) for x in numbers]
    if any(x and not angle for x, angle in zip(numbers, angles, strict=True)):
        return None
    level = lcm(*(angle[1] for angle in angles if angle))
    require_at_most("the level", level, MAX_LEVEL)
    return level, tuple(angle[0] * level // angle[1] + 1 if angle else 0 for angle in angles)


def sum_to_word(level: int, exponents: Sequence[int], colours: Sequence[int]) -> Letters:
    """The word of Z(exponents; colours); the two differ by (-1)**depth."""
    letters, angle = list[int](), 0
    for exponent, colour in zip(exponents, colours, strict=True):
        angle -= colour
        letters += [0] * (exponent - 1) + [angle % level + 1]
    return tuple(letters)


def word_to_sum(level: int, letters: Letters) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The exponents and colours of a word with no trailing zero."""
    exponents, colours, run, previous = [], [], 0, 1
    for letter in letters:
        run += 1
        if letter:
            exponents.append(run)
            colours.append((previous - letter) % level)
            run, previous = 0, letter
    return tuple(exponents), tuple(colours)


def conjugate_word(level: int, letters: Letters) -> Letters:
    return tuple(letter and (1 - letter) % level + 1 for letter in letters)


def raise_level(letters: Letters, factor: int) -> Letters:
    """The same word, spelt at `factor` times its level."""
    return tuple(letter and (letter - 1) * factor + 1 for letter in letters)


def word_index(level: int, letters: Letters) -> int:
    """The word read as a number in base level + 1."""
    index = 0
    for letter in letters:
        index = index * (level + 1) + letter
    return index


def word_at(level: int, weight: int, index: int) -> Letters:
    return tuple(index // (level + 1) ** place % (level + 1) for place in reversed(range(weight)))
