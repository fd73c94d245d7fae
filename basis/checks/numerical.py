"""The numerical check of a table. It shares no relation and no definition with the solver.

Give each place j of a word a random form, the sum over the letters c of a_j(c) dt/(t - c). The
iterated integral of these forms is the sum of all convergent words, each times the product of its
a_j(c). So one integral tests every row and every column. The generators are evaluated from their
names as they are spelt.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from math import prod
from random import Random

import numpy as np
from flint import acb, arb, fmpq

from cmzv._precision import precision
from cmzv.algebra.numbers.enclosures import root_ball
from cmzv.algebra.syntax.expression import Add, Call, Expr, Items, Mul, Name, Num, Pow
from cmzv.balls.words import word_ball
from cmzv.basis.checks.form_integrals import Forms, integral_of_forms
from cmzv.basis.compact.all_words import AllWords
from cmzv.basis.modular.cyclotomic_solver import fraction_of
from cmzv.basis.modular.residues import centre
from cmzv.basis.solver.products import LoadedTables
from cmzv.basis.table.layout import CheckError, Table
from cmzv.basis.table.packing import row_chunks, signed_pairs
from cmzv.notation.reading.parser import parse
from cmzv.relations.word_arrays import Floats, Indices, tabulated

_AGREEING_BITS = 100
_FACTOR_BITS = 112  # of the product of a word's a_j(c)
_SHARED_BITS = 128  # the generators' values serve all tables whose precision rounds up alike
_PRIMES_AT_ONCE = 5
_FUNCTIONS: dict[str, Callable[..., acb]] = {
    "pi": acb.pi,
    "I": lambda: acb(0, 1),
    "Catalan": lambda: acb(arb.const_catalan()),
    "re": lambda x: acb(x.real),
    "im": lambda x: acb(x.imag),
    **{name: getattr(acb, name) for name in ("log", "exp", "sqrt", "sin", "zeta")},
}


class WrongValueError(CheckError):
    """The table disagrees with the numbers. No other prime would mend that."""


class RandomSum:
    """The sum of all words of a table, each times its factor. Floats hold its 16-bit limbs."""

    def __init__(self, table: Table, random: Random) -> None:
        self.table, info = table, table.info
        bits = max(8, _FACTOR_BITS // info.weight)
        self.forms = [
            [random.randrange(1 << bits - 1, 1 << bits) for _ in range(info.level + 1)]
            for _ in range(info.weight)
        ]
        self.forms[0][1] = self.forms[-1][0] = 0  # which leaves the convergent words
        self._sums: Floats | None = None

    def passing(self) -> Iterator[Floats]:
        """The `signed_pairs` of a full table, added up on the way so that it is read only once."""
        info, middle = self.table.info, len(self.forms) // 2
        heads, tails = _products(self.forms[:middle]), _products(self.forms[middle:])
        size = prod(map(max, self.forms)).bit_length() // 16 + 1

        def limbs(words: Indices) -> Floats:
            places = zip(*(part.tolist() for part in np.divmod(words, len(tails))), strict=True)
            data = b"".join([(heads[i] * tails[j]).to_bytes(2 * size, "little") for i, j in places])
            return np.frombuffer(data, "<u2").reshape(len(words), size).astype(np.float64)

        words, conjugates = tabulated(info.level, info.weight)
        sums, done = np.zeros((2, size, info.offsets[-1])), 0
        for pairs in signed_pairs(row_chunks(self.table), info.columns):
            part = slice(done, done := done + len(pairs))
            sums[0] += limbs(words[part]).T @ pairs
            if info.level > 2:
                others = (words[part] != conjugates[part])[:, None]
                sums[1] += (limbs(conjugates[part]) * others).T @ pairs
            yield pairs
        self._sums = sums

    def coefficients(self, lower: LoadedTables) -> list[fmpq]:
        info, found = self.table.info, []
        if info.compact:
            return _combined_by_remainders(lower.with_table(self.table), self.forms)
        while self._sums is None:
            deque(self.passing(), maxlen=0)
        for column, start in zip(info.columns, info.offsets, strict=False):
            own, mirrored = self._sums[:, ::-1, start : start + column.width].astype(np.int64)
            digits = own - mirrored if column.imaginary else own + mirrored
            numerator = _horner((_horner(limb, 100) for limb in digits.tolist()), 1 << 16)
            found.append(fmpq(numerator, column.denominator))
        return found


def check_numerically(total: RandomSum, lower: LoadedTables) -> None:
    """Closely enough that a change by one in any numerator shows."""
    info, forms, coefficients = total.table.info, total.forms, total.coefficients(lower)
    scale = prod(map(max, forms)) + 1
    agreeing = _AGREEING_BITS + max((c.denominator.bit_length() for c in info.columns), default=0)
    size = max((int(abs(c).ceil()) // scale for c in coefficients), default=0).bit_length()
    growth = info.weight * (info.level + 1).bit_length()
    least = (agreeing + max(size, growth) + 3 * info.weight + 24) // 64 * 64 + 64
    for bits in least, 2 * least:  # the second is for a ball that was too wide to tell
        shared = -(-bits // _SHARED_BITS) * _SHARED_BITS
        with precision(bits):
            difference = integral_of_forms(info.level, forms, agreeing + growth + 24)
            for column, coefficient in zip(info.columns, coefficients, strict=True):
                factors = (_generator(name, info.level, shared) ** k for name, k in column.monomial)
                unit = acb(0, 1) if column.imaginary else acb(1)
                difference -= prod(factors, start=unit) * arb(coefficient)
            if abs(difference) * 2**agreeing < scale:
                return
    raise WrongValueError("its rewrites have other numerical values than its words")


def _combined_by_remainders(tables: LoadedTables, forms: Forms) -> list[fmpq]:
    """The sum of the rows of a compact table, the last one, modulo more primes until it shows."""
    info, words = tables.infos[-1], AllWords(tables)
    own, conjugates = tabulated(info.level, info.weight)
    supply, residues, modulus = words.primes(), [0] * info.dimension, 1
    while None in (found := [fraction_of(residue, modulus) for residue in residues]):
        primes = list(islice(supply, _PRIMES_AT_ONCE))
        factors = np.ones((len(primes), 1), dtype=np.int64)
        for form in reversed(forms):
            first = np.array([[a % p for a in form] for p in primes])
            factors = (first[:, :, None] * factors[:, None]).reshape(len(primes), -1)
            factors %= np.c_[primes]
        plain, mirrored = factors[:, own], factors[:, conjugates] * (own != conjugates)
        sums = np.zeros((len(primes), info.dimension))
        for imaginary in {column.imaginary for column in info.columns}:
            both = (plain - mirrored if imaginary else plain + mirrored).astype(np.float64)
            for row, prime in zip(both, primes, strict=True):
                centre(row, prime)
            sums += words.sums(info.weight, imaginary, both, primes)
        for row, prime in zip(sums.tolist(), primes, strict=True):
            step = pow(modulus, -1, prime)
            pairs = zip(residues, row, strict=True)
            residues = [r + (int(x) - r) * step % prime * modulus for r, x in pairs]
            modulus *= prime
    return [x for x in found if x is not None]


def _products(forms: Forms) -> list[int]:
    """The factor of every word in these places, by its index."""
    products = [1]
    for form in forms:
        products = [product * a for product in products for a in form]
    return products


def _horner(digits: Iterable[int], base: int) -> int:
    total = 0
    for digit in digits:
        total = total * base + digit
    return total


@lru_cache(maxsize=1 << 12)
def _generator(name: str, level: int, bits: int) -> acb:
    def nested_sum(exponents: Sequence[acb], colours: Sequence[acb]) -> acb:
        letters, product = list[int](), acb(1)
        for exponent, colour in zip(exponents, colours, strict=True):
            product /= colour
            turn = min(range(level), key=lambda k: float(abs(product - root_ball(k, level))))
            letters += [0] * (round(float(exponent.real)) - 1) + [turn + 1]
        ball = word_ball(level, tuple(letters), bits)
        return -ball if len(colours) % 2 else ball

    def value(expr: Expr) -> acb:
        match expr:
            case Num(number):
                return acb(arb(number))
            case Add(terms):
                return sum(map(value, terms), acb(0))
            case Mul(factors):
                return prod(map(value, factors), start=acb(1))
            case Pow(base, exponent):
                return value(base) ** value(exponent)
            case Call("Z", (Items(exponents), Items(colours))):
                return nested_sum([*map(value, exponents)], [*map(value, colours)])
            case Call("mzv", signed):
                indices = [*map(value, signed)]
                return nested_sum([acb(abs(a)) for a in indices], [a.sgn() for a in indices])
            case Call("polylog", (order, argument)):
                n, x = value(order), value(argument)
                return nested_sum([n], [x]) if abs(x).contains(1) else x.polylog(n)
            case Name(constant) if constant in _FUNCTIONS:
                return _FUNCTIONS[constant]()
            case Call(function, (argument,)) if function in _FUNCTIONS:
                return _FUNCTIONS[function](value(argument))
        raise CheckError(f"its generator {name} is none that cmzv chooses")

    with precision(bits):
        return value(parse(name))
