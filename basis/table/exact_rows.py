"""The row of any word, in full tables and compact ones. Light to import: it needs no numpy."""

from collections.abc import Callable, Mapping
from functools import cache
from operator import mul

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import Letters, is_convergent, regularised, word_index
from cmzv.basis.table.layout import PAGE_WORDS, TableInfo, numerators_of, stored_index
from cmzv.iterated.coaction import RootLetters, cuts

Sum = Mapping[Letters, fmpq | int]  # of convergent words of one weight

_CACHED_ENTRIES = 3_000_000


class ExactRows:
    """Of one level. `info` takes a weight, and `stored_row` a weight and the index of a row."""

    def __init__(
        self, level: int, info: Callable[[int], TableInfo], stored_row: Callable[[int, int], bytes]
    ) -> None:
        self._level, self._info, self._stored_row = level, cache(info), stored_row
        self._alphabet = RootLetters(level)
        self._rows: dict[Letters, fmpq_poly] = {}
        self._primitive: dict[Letters, list[fmpq]] = {}
        self._duals: dict[int, fmpz_mat] = {}
        self._entries = 0

    def rewrite(self, words: Sum) -> Value:
        info = self._info(len(next(iter(words))))
        return info.value(self.row(words))

    def row(self, words: Sum) -> list[fmpq]:
        """The coefficient of each column."""
        info = self._info(weight := len(next(iter(words))))
        if not info.compact:
            return self._sum(weight, words)
        primitive = [fmpq(0)] * len(info.primitive)
        for word, c in words.items():
            primitive = [x + c * y for x, y in zip(primitive, self._of_pages(word), strict=True)]
        if weight not in self._duals:
            rows = (self._stored_row(weight, k) for k in range(info.compact.dual_rows))
            self._duals[weight] = fmpz_mat([*map(info.numerators, rows)])
        coordinates, scale = fmpq_mat([[*self.derivatives(words), *primitive]]).numer_denom()
        numerators = (coordinates * self._duals[weight]).entries()
        return [
            fmpq(n, scale * c.denominator) for n, c in zip(numerators, info.columns, strict=True)
        ]

    def derivatives(self, words: Sum) -> list[fmpq]:
        """The coefficients of each D_f, by the weight of f and then by its column."""
        weight, found = len(next(iter(words))), list[fmpq]()
        for size in range(1, weight):
            quotients: list[dict[Letters, fmpq]] = [{} for _ in self._info(size).letters]
            for word, c in words.items() if quotients else ():
                for sub, sign, quotient in cuts(self._alphabet, word, size):
                    for total, x in zip(quotients, self._of_letters(sub), strict=True):
                        if x:
                            total[quotient] = total.get(quotient, 0) + sign * c * x
            for total in quotients:
                found += self._sum(weight - size, total)
        return found

    def _sum(self, weight: int, words: Sum) -> list[fmpq]:
        total = sum((self._of_word(word) * c for word, c in words.items() if c), fmpq_poly())
        return total.coeffs() + [fmpq(0)] * (self._info(weight).dimension - total.length())

    def _of_word(self, word: Letters) -> fmpq_poly:
        """A polynomial has one denominator, and so adds faster than a matrix."""
        if (row := self._rows.get(word)) is None:
            info = self._info(len(word))
            row = fmpq_poly(self.row({word: 1})) if info.compact else self._of_row(word)
            if (entries := self._entries + info.dimension) > _CACHED_ENTRIES:
                self._rows, entries = {}, 0
            self._rows[word], self._entries = row, entries
        return row

    def _of_row(self, word: Letters) -> fmpq_poly:
        info, (index, conjugate) = self._info(len(word)), stored_index(self._level, word)
        numerators = info.numerators(self._stored_row(len(word), index))
        common, factors = info.over_one_denominator
        return fmpq_poly([*map(mul, numerators, factors[conjugate])], common)

    def _of_pages(self, word: Letters) -> list[fmpq]:
        compact = self._info(len(word)).compact
        assert compact
        page, place = divmod(word_index(self._level, word), PAGE_WORDS)
        row, length = self._stored_row(len(word), compact.dual_rows + page), compact.offsets[-1]
        numerators = numerators_of(row[place * length : (place + 1) * length], compact.offsets)
        return [fmpq(n, c.denominator) for n, c in zip(numerators, compact.columns, strict=True)]

    def _of_letters(self, word: Letters) -> list[fmpq]:
        """The coefficients of the letters of its weight in a word, which may be divergent."""
        if (found := self._primitive.get(word)) is None:
            info = self._info(len(word))
            if info.compact:
                pairs = zip(info.primitive, self._of_pages(word), strict=True)
                found = [x for place, x in pairs if place in info.letters]
            elif is_convergent(word):
                found = [self._of_word(word)[place] for place in info.letters]
            else:
                found = [fmpq(0)] * len(info.letters)
                for other, c in regularised(word, 0, 1).items():
                    found = [x + c * y for x, y in zip(found, self._of_letters(other), strict=True)]
            if len(self._primitive) > _CACHED_ENTRIES // 10:
                self._primitive, self._alphabet = {}, RootLetters(self._level)
            self._primitive[word] = found
        return found
