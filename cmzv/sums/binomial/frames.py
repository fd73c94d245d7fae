"""The plane in which the innermost index k of a term is summed: that of k and one outer form N."""

from collections.abc import Callable, Iterator
from itertools import product
from math import gcd, prod
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.values.combinations import Scalar
from cmzv.sums.binomial.kernels import Kernel, kernel_of, with_lengths
from cmzv.sums.binomial.recurrences import Sequence
from cmzv.sums.summand.colours import UNIT, roots
from cmzv.sums.summand.nests import contracted
from cmzv.sums.summand.regions import (
    Form,
    Region,
    complement,
    is_inhabited,
    plus,
    rank,
    top_column,
    unit,
)
from cmzv.sums.type1.closed_forms import Closed
from cmzv.sums.type1.step2_differences.induction import danger_zones
from cmzv.sums.type1.terms import Substitution, Term, Terms, add_term, primitive, substitution


def _times(form: Form, multiple: int) -> Form:
    return tuple(multiple * c for c in form)


def _outer_part(form: Form, first: int) -> Form:
    """Without the constant, the cut-offs and k."""
    return (0, form[1], *[0] * (first - 2), *form[first:-1], 0)


class Frame(NamedTuple):
    """`outer` is N, which is primitive, or zero if nothing ties k to another index."""

    outer: Form
    first: int  # the column of the first summation index
    cutoff: int  # the column of the cut-off of k, or 0

    def multiple(self, form: Form) -> int | None:
        """The m for which the outer part of the form is m N."""
        part, column = _outer_part(form, self.first), top_column(self.outer)
        multiple = column and part[column] // self.outer[column]
        return multiple if part == _times(self.outer, multiple) else None

    def local(self, form: Form, keeps_cutoff: bool = False) -> Form:
        """In the columns (1, N, k), or (1, N, cut-off, k)."""
        cutoff = [form[self.cutoff]] if keeps_cutoff and self.cutoff else []
        return (form[0], self.multiple(form) or 0, *cutoff, form[-1])

    def at(self, value: int) -> Callable[[Form], Form]:
        """Puts a value for N in the forms of this plane."""

        def change(form: Form) -> Form:
            is_outer_cutoff = any(form[2 : self.first]) and not form[-1]
            multiple = 0 if is_outer_cutoff else self.multiple(form) or 0
            moved = tuple(c - multiple * x for c, x in zip(form, self.outer, strict=True))
            return plus(moved, multiple * value)

        return change

    def split(self, term: Term, keeps_cutoff: bool = True) -> tuple[Term, Term]:
        """The factors in k and N, as a term of their own, and the others."""

        def is_local(form: Form) -> bool:
            return bool(form[-1]) or (not keeps_cutoff and (self.multiple(form) or 0) > 0)

        def local(form: Form) -> Form:
            return self.local(form, keeps_cutoff)

        colours, powers, nests, region, scales = term
        own_scales = (scales[self.cutoff - 2],) if keeps_cutoff and self.cutoff else ()
        own = Term(
            (UNIT, UNIT, *[UNIT] * len(own_scales), colours[-1]),
            tuple((local(form), e) for form, e in powers if is_local(form)),
            tuple((local(form), word) for form, word in nests if is_local(form)),
            tuple(local(form) for form in region if form[-1]),
            own_scales,
        )
        rest = Term(
            (*colours[:-1], UNIT),
            tuple(pair for pair in powers if not is_local(pair[0])),
            tuple(pair for pair in nests if not is_local(pair[0])),
            tuple(form for form in region if not form[-1]),
            scales,
        )
        return own, rest

    def _without_index(
        self, image: Form, scales: tuple[int, ...]
    ) -> tuple[Substitution, tuple[int, ...]]:
        """Puts a form for k, and removes the columns of k and of its cut-off."""
        width = len(self.outer)
        kept = [c for c in range(width - 1) if not c or c != self.cutoff]
        images = (*(unit(width, c) for c in range(width - 1)), image)
        left = tuple(scale for c, scale in enumerate(scales, 2) if c != self.cutoff)
        return substitution(tuple(tuple(form[c] for c in kept) for form in images)), left

    def add_line(
        self,
        total: dict[Kernel, Terms],
        kernel: Kernel,
        terms: Terms,
        slope: int,
        offset: int,
        conditions: Region,
    ) -> None:
        """Add the terms at k + slope * N = offset, which the conditions put in their range."""
        image = plus(_times(self.outer, -slope), offset)
        for term, amount in terms.items():
            change, scales = self._without_index(image, term.scales)
            there = term._replace(region=(*(f for f in term.region if not f[-1]), *conditions))
            change.add(
                total.setdefault(with_lengths(kernel, change.form), {}), there, amount, scales
            )

    def add_sum(
        self, total: dict[Kernel, Terms], kernel: Kernel, rest: Term, sequence: Sequence
    ) -> None:
        """Add the product of a term that is free of k and a sequence in N."""
        change, scales = self._without_index(_times(self.outer, 0), rest.scales)
        outer, kernel = change.form(self.outer), with_lengths(kernel, change.form)
        factors: Terms = {}
        change.add(factors, rest, ONE, scales)
        for (own, closed), (term, amount) in product(sequence.items(), factors.items()):
            terms = total.setdefault(kernel_of(kernel + with_lengths(own, lambda _: outer)), {})
            add_closed(terms, term, closed, outer, amount)


def add_closed(total: Terms, term: Term, closed: Closed, index: Form, factor: Scalar = ONE) -> None:
    """Add factor * term * closed(index)."""
    for (colour, (exponent, p, q), word), amount in closed.items():
        add_term(
            total,
            amount * (factor * fmpq(q) ** -exponent),
            tuple(old * colour**c for old, c in zip(term.colours, index, strict=True)),
            [*term.powers, (plus(_times(index, q), p), exponent)],
            [*term.nests, (index, word)],
            term.region,
            term.scales,
        )


def _changes(kernel: Kernel, term: Term) -> Iterator[Substitution]:
    """Ways to choose k. In a finite sum any index will do; k may start from any of its forms."""
    width, first = term.width, term.first
    for column in reversed(range(width - 1 if term.scales else first, width)):
        swapped = [unit(width, c) for c in range(width)]
        swapped[column], swapped[-1] = swapped[-1], swapped[column]
        order = substitution(tuple(swapped))
        forms = [order.form(f) for f in (*term.region, *(x.length for x, _ in kernel))]
        origins = (_times(_outer_part(f, first), -f[-1]) for f in forms if abs(f[-1]) == 1)
        is_falling = all(f[-1] <= 0 for f in forms[: len(term.region)] if not any(f[2:first]))
        for origin in dict.fromkeys([(0,) * width, *origins]):
            swapped[column] = (*origin[:-1], -1 if is_falling else 1)
            yield substitution(tuple(swapped))


def without_idle_bounds(term: Term) -> Term:
    """Without the bounds that the others imply for every n >= 1."""
    region, positive = term.region, unit(term.width, 1, 1, -1)
    for form in term.region:
        others = tuple(other for other in region if other != form)
        if (
            any(form[term.first :])
            and not any(form[2 : term.first])
            and not is_inhabited((*others, complement(form), positive))
        ):
            region = others
    return term._replace(region=region)


def frame_of(kernel: Kernel, term: Term) -> tuple[Substitution, Frame] | None:
    """A change of variables after which the forms that hold k lie in one plane, and that plane."""
    first = term.first
    for change in _changes(kernel, term):
        lengths = [change.form(symbol.length) for symbol, _ in kernel]
        region = [form for form in map(change.form, term.region) if form[-1]]
        forms = [*lengths, *region, *map(change.form, term.factor_forms())]
        cutoff = next((c for form in region for c in range(2, first) if form[c]), 0)
        parts = tuple({x for form in forms if form[-1] and any(x := _outer_part(form, first))})
        if rank(parts) <= 1:
            outer = primitive(parts[0])[1] if parts else None
            return change, Frame(outer or (0,) * term.width, first, cutoff)
    return None


def on_finer_lattice(kernel: Kernel, term: Term) -> tuple[Kernel, Terms] | None:
    """Where the kernel holds only q k, as binomial(n, 2 k) does: in j = q k, with a projector."""
    lengths = [symbol.length for symbol, _ in kernel if symbol.length[-1]]
    q = gcd(*(length[-1] for length in lengths))
    if q < 2 or not any(any(length[1:-1]) for length in lengths):
        return None

    def multiple(form: Form) -> int:
        return q // gcd(q, form[-1])

    def finer(form: Form) -> Form:
        return (*_times(form[:-1], multiple(form)), form[-1] * multiple(form) // q)

    scale = prod((fmpq(multiple(form)) ** -e for form, e in term.powers), start=fmpq(1, q))
    powers = [(finer(form), e) for form, e in term.powers]
    region = tuple(map(finer, (*term.region, *lengths, *(form for form, _ in term.nests))))
    nests = [
        [((finer(form), own), x) for own, x in contracted({word: ONE}, multiple(form)).items()]
        for form, word in term.nests
    ]
    total: Terms = {}
    for root, chosen in product(roots(term.colours[-1], q), product(*nests)):
        amount = prod((x for _, x in chosen), start=scale)
        colours = (*term.colours[:-1], root)
        add_term(total, amount, colours, powers, [pair for pair, _ in chosen], region, term.scales)
    zones = (zone for own in total for zone in danger_zones(own))
    if any(is_inhabited((*zone, unit(term.width, 1, 1, -1))) for zone in zones):
        return None
    return with_lengths(kernel, finer), total
