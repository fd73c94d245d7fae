"""One sum of the paper's equation (2), with nested sums as factors, and changes of variables."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from math import gcd
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.combinations import Scalar, add_to
from cmzv.sums.summand.colours import UNIT, Colour
from cmzv.sums.summand.nests import EMPTY, Nest, nest_at
from cmzv.sums.summand.regions import Form, Region, plus, top_column, unit

FormPowers = tuple[tuple[Form, int], ...]
Factors = tuple[tuple[Form, Nest], ...]


class Term(NamedTuple):
    """The sum over a region of colours**variables * powers of forms * nests at forms.

    On the region no denominator is zero and no nest has a negative bound. Infinite ranges end at
    cut-offs, and the term stands for the constant part of its expansion in each, the largest first.
    """

    colours: tuple[Colour, ...]  # one for each column
    powers: FormPowers
    nests: Factors
    region: Region
    scales: tuple[int, ...]  # each cut-off is this multiple of the variable in its column

    @property
    def first(self) -> int:
        """The column of the first summation index."""
        return 2 + len(self.scales)

    @property
    def width(self) -> int:
        return len(self.colours)

    def factor_forms(self) -> list[Form]:
        return [form for form, _ in self.powers] + [form for form, _ in self.nests]


Terms = dict[Term, Scalar]


@lru_cache(maxsize=1 << 16)
def primitive(form: Form) -> tuple[int, Form | None]:
    """A multiple, and the form of which this is that multiple; None stands for 1."""
    column = top_column(form)
    if not column:
        return form[0], None
    common = gcd(*form) * (1 if form[column] > 0 else -1)
    return common, form if common == 1 else tuple(c // common for c in form)


def collected(powers: Iterable[tuple[Form, int]]) -> tuple[fmpq, FormPowers]:
    """A product of powers, with one spelling for each form.

    A denominator that is identically zero can only belong to an empty range, so it gives zero.
    """
    scale, exponents = ONE, dict[Form, int]()
    for form, exponent in powers:
        if not exponent:
            continue
        multiple, plain = primitive(form)
        if not multiple:
            return ZERO, ()
        if multiple != 1:
            scale = scale * fmpq(multiple) ** exponent
        if plain is not None:
            add_to(exponents, plain, exponent)
    return scale, tuple(sorted(exponents.items()))


def add_term(
    total: Terms,
    amount: Scalar,
    colours: tuple[Colour, ...],
    powers: Iterable[tuple[Form, int]],
    nests: Iterable[tuple[Form, Nest]],
    region: Region,
    scales: tuple[int, ...],
) -> None:
    """Add a term, with its constant factors moved to the coefficient."""
    scale: Scalar
    scale, kept = collected(powers)
    factors = []
    for form, word in nests:
        if not any(form[1:]):
            scale = scale and scale * nest_at(word, form[0])
        elif word is not EMPTY:
            factors.append((form, word))
    if scale:
        if colours[0] is not UNIT:
            scale, colours = scale * colours[0].scalar, (UNIT, *colours[1:])
        term = Term(colours, kept, tuple(sorted(factors)), region, scales)
        add_to(total, term, amount if scale is ONE else amount * scale)


class Substitution:
    """Puts a form in new variables for the variable of each column."""

    def __init__(self, images: tuple[Form, ...]) -> None:
        self.images = images
        self._forms: dict[Form, Form] = {}
        self._colours: dict[tuple[Colour, ...], tuple[Colour, ...]] = {}

    def form(self, form: Form) -> Form:
        image = self._forms.get(form)
        if image is None:
            image = self._forms[form] = tuple(
                sum(c * x for c, x in zip(form, column, strict=True))
                for column in zip(*self.images, strict=True)
            )
        return image

    def colours(self, colours: tuple[Colour, ...]) -> tuple[Colour, ...]:
        if colours not in self._colours:
            result = [UNIT] * len(self.images[0])
            for colour, image in zip(colours, self.images, strict=True):
                result = [old * colour**c for old, c in zip(result, image, strict=True)]
            self._colours[colours] = tuple(result)
        return self._colours[colours]

    def add(
        self, total: Terms, term: Term, amount: Scalar, scales: tuple[int, ...] | None = None
    ) -> None:
        """Add the image of a term."""
        form = self.form
        add_term(
            total,
            amount,
            self.colours(term.colours),
            [(form(f), exponent) for f, exponent in term.powers],
            [(form(f), word) for f, word in term.nests],
            tuple(map(form, term.region)),
            term.scales if scales is None else scales,
        )


@lru_cache(maxsize=1 << 12)
def substitution(images: tuple[Form, ...]) -> Substitution:
    return Substitution(images)


@lru_cache(maxsize=1 << 12)
def fixing(width: int, column: int, value: int, remove: bool = True) -> Substitution:
    """Gives one variable a value. Its column is removed, or else left empty."""
    images = [unit(width, c) for c in range(width)]
    images[column] = unit(width, 0, value)
    return Substitution(tuple(f[:column] + f[column + remove :] for f in images))


@lru_cache(maxsize=1 << 12)
def translation(shifts: tuple[int, ...]) -> Substitution:
    return Substitution(tuple(plus(unit(len(shifts), c), s) for c, s in enumerate(shifts)))


class Hyperplane(NamedTuple):
    """The lattice points of an equation. They exist where n = modulus * (the new n) + residue."""

    change: Substitution
    modulus: int
    residue: int
    stretches: tuple[int, ...]  # each cut-off is now a multiple of this


@lru_cache(maxsize=1 << 12)
def hyperplane(equation: Form, first: int) -> Hyperplane | None:
    """Solves for one summation index, after Euclid's algorithm has left only one."""
    width, row = len(equation), list(equation)
    images = [list(unit(width, column)) for column in range(width)]

    def put(column: int, form: Form) -> None:
        for target in (row, *images):
            multiple, target[column] = target[column], 0
            target[:] = [old + multiple * c for old, c in zip(target, form, strict=True)]

    while True:
        present = [c for c in range(first, width) if row[c]]
        pivot = min(present, key=lambda c: (abs(row[c]), -c))
        if len(present) == 1:
            break
        quotients = [-(row[c] // row[pivot]) if c in present else 0 for c in range(width)]
        quotients[pivot] = 1
        put(pivot, tuple(quotients))
    size = abs(row[pivot])
    modulus, *stretches = (size // gcd(size, c) for c in row[1:first])
    residue = next((r for r in range(modulus) if (row[0] + row[1] * r) % size == 0), None)
    if residue is None:
        return None
    put(1, unit(width, 1, modulus, residue))
    for column, stretch in enumerate(stretches, 2):
        put(column, unit(width, column, stretch))
    put(pivot, tuple(0 if c == pivot else -x // row[pivot] for c, x in enumerate(row)))
    change = substitution(tuple((*image[:pivot], *image[pivot + 1 :]) for image in images))
    return Hyperplane(change, modulus, residue, tuple(stretches))
