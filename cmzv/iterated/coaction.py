"""Goncharov's coaction on G(word; 1), in its infinitesimal form.

With c0 = 1 and c(n+1) = 0 around the word c1..cn, its part of weight r is

    D_r G(word) = sum over blocks u = c(p+1)..c(p+r) of I(c(p+r+1); u; cp) (x) G(word without u),

where the integral from c(p+r+1) to cp is taken modulo products and pi, and so along any path. Words
may be divergent: they are regularised with G(0; 1) = G(1; 1) = 0.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cmp_to_key
from itertools import pairwise
from typing import NamedTuple

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, Number, inverse, root_of_unity
from cmzv.algebra.values.signs import is_inside_unit_interval, real_sign
from cmzv.algebra.values.words import Letters, is_convergent

Signed = tuple[tuple[Letters, int], ...]  # a sum of words, each with its sign


class Cut(NamedTuple):
    """The term sign * G(sub; 1) (x) G(quotient; 1)."""

    sub: Letters
    sign: int
    quotient: Letters


class RootLetters:
    """Zero and the roots of unity of one level, numbered as in `words`."""

    def __init__(self, level: int) -> None:
        self.level = level
        self._rotated: dict[tuple[Letters, int], Signed] = {}

    def number(self, letter: int) -> Number:
        return root_of_unity(letter - 1, self.level) if letter else ZERO

    def integral(self, start: int, block: Letters, end: int) -> Signed:
        """I(start; block; end) = G(block/end; 1) - G(block/start; 1), modulo products and pi."""
        if not start:
            return self._from_zero(block, end)
        back = tuple((word, -sign) for word, sign in self._from_zero(block, start))
        return back + self._from_zero(block, end) if end else back

    def _from_zero(self, block: Letters, end: int) -> Signed:
        if (found := self._rotated.get((block, end))) is None:
            word = tuple([letter and (letter - end) % self.level + 1 for letter in block])
            found = self._rotated[block, end] = _indecomposable(word)
        return found


class FieldLetters(RootLetters):
    """Any cyclotomic numbers. Those that are no roots are numbered on as they are met."""

    def __init__(self, level: int) -> None:
        super().__init__(level)
        self._numbers = [RootLetters.number(self, letter) for letter in range(level + 1)]
        self._letters = {number: letter for letter, number in enumerate(self._numbers)}
        self._image, self._logarithm = cache(self._affine_image), cache(self._log_of_ratio)
        self._on_path: set[int] = set()

    def number(self, letter: int) -> Number:
        return self._numbers[letter]

    def letter(self, number: Number) -> int:
        if number not in self._letters:
            if is_inside_unit_interval(number):
                self._on_path.add(len(self._numbers))
            self._letters[number] = len(self._numbers)
            self._numbers.append(number)
        return self._letters[number]

    def integral(self, start: int, block: Letters, end: int) -> Signed:
        """The path is cut at the letters on it, and each piece is mapped to [0, 1]."""
        if max(start, end, *block) <= self.level:
            return super().integral(start, block, end)
        if len(block) == 1:
            return self._logarithm(start, block[0], end)
        moved = {letter: self._image(start, letter, end) for letter in block}
        stops = [letter for letter, image in moved.items() if image in self._on_path]
        if not stops:
            return _indecomposable(tuple(moved[letter] for letter in block))
        places = {letter: self._numbers[moved[letter]] for letter in stops}

        def order(a: int, b: int) -> int:
            return real_sign(places[a] - places[b])

        stops.sort(key=cmp_to_key(order))
        pieces = pairwise([start, *stops, end])
        return tuple(term for a, b in pieces for term in self.integral(a, block, b))

    def _affine_image(self, start: int, letter: int, end: int) -> int:
        a, x, b = (self._numbers[k] for k in (start, letter, end))
        return self.letter((x - a) * inverse(b - a))

    def _log_of_ratio(self, start: int, letter: int, end: int) -> Signed:
        """log(x) = G(1/(1 - x); 1), where a vanishing difference in x counts 1."""
        a, c, b = (self._numbers[k] for k in (start, letter, end))
        x = ((b - c) or ONE) * inverse((a - c) or ONE)
        return () if x == ONE else _indecomposable((self.letter(inverse(1 - x)),))


def _indecomposable(word: Letters) -> Signed:
    """One spelling modulo products, by G(c1..cr) = -(-1)**r G(cr..c1)."""
    if word.count(word[0]) == len(word):
        return ((word, 1),) if len(word) == 1 and word[0] > 1 else ()
    mirrored, sign = word[::-1], 1 if len(word) % 2 else -1
    if mirrored == word and sign < 0:
        return ()
    keep = (not is_convergent(word), word) <= (not is_convergent(mirrored), mirrored)
    return ((word, 1),) if keep else ((mirrored, sign),)


def cuts(alphabet: RootLetters, word: Letters, size: int) -> Iterator[Cut]:
    """The terms of D_size, for a size below the weight."""
    return cuts_at(alphabet, word, [(p, p + size) for p in range(len(word) - size + 1)])


def cuts_at(
    alphabet: RootLetters, word: Letters, blocks: Sequence[tuple[int, int]]
) -> Iterator[Cut]:
    """The terms of these slices of the word."""
    padded = (1, *word, 0)
    for first, stop in blocks:
        end, start = padded[first], padded[stop + 1]
        if start != end:
            quotient = word[:first] + word[stop:]
            if quotient[0] > 1 or quotient.count(quotient[0]) < len(quotient):
                for sub, sign in alphabet.integral(start, word[first:stop], end):
                    yield Cut(sub, sign, quotient)
