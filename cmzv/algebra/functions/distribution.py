"""G at a power of its argument, by the substitution t -> t**degree."""

from itertools import product

from flint import fmpq

from cmzv.algebra.functions.powers import power
from cmzv.algebra.numbers.cyclotomic import ZERO, Number, conductor, root_of_unity
from cmzv.algebra.values.value import Value

_Numbers = tuple[Number, ...]
_LARGEST_CONDUCTOR = 60


def distributed(word: _Numbers, degree: int, most: int) -> list[tuple[int, _Numbers]]:
    """G(word; x**degree) as multiples of G(roots; x), for a word with no trailing zero.

    The list is empty if it would pass `most` words, or lead out of the cyclotomic numbers.
    """
    zeros = word.count(ZERO)
    if degree ** (len(word) - zeros) > most or max(map(conductor, word)) > _LARGEST_CONDUCTOR:
        return []
    choices: list[list[Number]] = []
    for letter in word:
        root = power(Value.of(letter), Value.of(fmpq(1, degree))).as_number()
        if root is None:
            return []
        choices.append([root * root_of_unity(k, degree) for k in range(degree if root else 1)])
    return [(degree**zeros, roots) for roots in product(*choices)]
