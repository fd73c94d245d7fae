"""The image in the f-alphabet: f * image(d_f word) over all letters f, plus the primitive part."""

from collections.abc import Callable
from functools import cache

from flint import fmpq

from cmzv.algebra.values.words import Letters
from cmzv.basis.coaction.decomposer import Decomposer

# Each f-word, as the numbers of primitive generators, with its coefficient. A power of I*pi makes
# up the rest of the weight.
FImage = dict[tuple[int, ...], fmpq]


def f_images(decomposer: Decomposer) -> Callable[[Letters], FImage]:
    def letters_in(word: Letters) -> FImage:
        head = decomposer.head(word)
        primitives = decomposer.layer(len(word)).primitives
        return {(f,): head.coefficient((f,)) for f in primitives if (f,) in head.terms}

    @cache
    def image(word: Letters) -> FImage:
        total = {**letters_in(word), (): decomposer.head(word).coefficient(())}
        for sub, sign, quotient in decomposer.cuts(word):
            for f, factor in letters_in(sub).items():
                for rest, c in image(quotient).items():
                    total[f + rest] = total.get(f + rest, 0) + sign * factor * c
        return {f_word: c for f_word, c in total.items() if c}

    return image
