"""Sums whose Gamma functions leave binomial coefficients. See docs/binomial-sums.md.

expansion, kernels              the series of the summand, and what is left of its Gamma functions
stirling, convergence           refuse what diverges
first_layers                    where a series converges worst
frames, elimination             choose an index, and sum it out
summands, telescoping           closed forms in two indices, and their reduction to masters
masters, recurrences            the masters, from their recurrences
answers                         formulas that keep Gamma functions
series, beta, trees             single series, by integrals
logarithms                      nested sums at multiples of the index
residues, symbolic_roots        letters that are not cyclotomic numbers
mellin, generating              integrals with an index in an exponent
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice, product

from flint import fmpq

from cmzv._errors import DivergentError, UnsupportedError
from cmzv._notes import held, note
from cmzv._progress import task
from cmzv.algebra.assumptions import assume, stated
from cmzv.algebra.linear import Linear
from cmzv.algebra.syntax.expression import Call, Items, call, free_names
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.series import Expander, Series
from cmzv.sums.binomial.answers import formula
from cmzv.sums.binomial.elimination import Elimination
from cmzv.sums.binomial.expansion import coefficients
from cmzv.sums.binomial.first_layers import first_layers_apart, poles_and_divergences
from cmzv.sums.binomial.kernels import OutsideError
from cmzv.sums.binomial.series import SingleSeries
from cmzv.sums.binomial.stirling import falls_fast_enough
from cmzv.sums.summand.chambers import Chambers
from cmzv.sums.summand.limits import limits_of
from cmzv.sums.summand.palette import Palette, log_size
from cmzv.sums.summand.products import Products
from cmzv.sums.summand.reader import Reader
from cmzv.sums.summand.scope import shown
from cmzv.sums.type1.answers import Answers
from cmzv.sums.type1.convergence.power_counting import all_rates
from cmzv.sums.type1.poles import without_tails
from cmzv.sums.type1.step2_differences.induction import Induction

__all__ = ["expand_binomial"]

_MOST_POINTS = 8


def expand_binomial(node: Call, expander: Expander) -> Series:
    """The series of a Sum whose Gamma functions do not cancel, through the expander's orders."""
    try:
        return _as_it_stands(node, expander)
    except (DivergentError, UnsupportedError):
        if not expander.parameters or (parts := first_layers_apart(node)) is None:
            raise
        with suppress(DivergentError, UnsupportedError), held():
            return expander.expand(parts[0]) + _as_it_stands(parts[1], expander)
        raise


def _as_it_stands(node: Call, expander: Expander) -> Series:
    reader = Reader(node, expander, Palette())
    try:
        with held():
            return _in_some_domain(node, reader)
    except OutsideError as reason:
        typed = " and ".join(dict.fromkeys(map(shown, chain(*reader.gammas.values()))))
        raise UnsupportedError(
            f"the sum is outside the supported classes because of {typed}: {reason}"
        ) from None


def _points(names: list[str]) -> Iterator[dict[Atom, Value]]:
    """Each symbol is small, or else large, and each is further from 1 than the next."""
    options = []
    for rank, name in enumerate(names):
        size = fmpq(-1 if stated(name, "negative") else 1, 10_000 * 30 ** (len(names) - rank))
        options.append([(Symbol(name), Value.of(x)) for x in (size, 1 / size)])
    return map(dict, islice(product(*options), _MOST_POINTS))


def _tell(point: dict[Atom, Value]) -> None:
    names = [atom.name for atom in point if isinstance(atom, Symbol)]
    for name, value in zip(names, point.values(), strict=True):
        x = value.as_number()
        assert isinstance(x, fmpq)
        sign = "positive" if x > 0 else "negative"
        assume(name, f"small {sign}" if abs(x) < 1 else f"large and {sign}")
    small = [name for name, x in zip(names, point.values(), strict=True) if log_size(x) < 0]
    if len(small) > 1:
        note(f"the answer is derived for {' << '.join(f'|{name}|' for name in small)}")


def _in_some_domain(node: Call, reader: Reader) -> Series:
    """New colours such as 1 - x arise on the way, so symbols take their sizes from a point."""
    rates = all_rates(reader.products)
    names = frozenset().union(*(symbols_in(base.value) for x in rates for base, _ in x.powers))
    if not names:
        return _in_some_order(node, reader)
    for point in _points(sorted(names)):
        try:
            with held():
                _tell(point)
                return _in_some_order(node, Reader(node, reader.expander, Palette(point=point)))
        except DivergentError:
            continue
    raise DivergentError(
        f"the sum is divergent for small and for large {' and '.join(sorted(names))}"
    )


def _in_some_order(node: Call, reader: Reader) -> Series:
    """If the order of its series cannot matter, each of them may be the innermost."""
    chambers = Chambers(reader.external, reader.gammas, keep_gammas=True)
    products = chambers(reader.products)
    is_sure = all(map(falls_fast_enough, products))
    try:
        with held():
            return _series(node, reader, products, chambers.singular, is_sure)
    except OutsideError:
        body, *limits = node.arguments
        if is_sure and not any(free_names(Items(bounds[1:])) for bounds in limits_of(node)):
            for place in range(1, len(limits)):
                turned = call("Sum", body, *limits[place:], *limits[:place])
                other = Reader(turned, reader.expander, reader.palette)
                with suppress(OutsideError), held():
                    return _series(
                        turned, other, chambers(other.products), chambers.singular, is_sure
                    )
        raise


def _series(
    node: Call, reader: Reader, products: Products, singular: set[int], is_sure: bool
) -> Series:
    name, expander = reader.external, reader.expander

    def total(reach: Expander, scales: Mapping[Linear, int]) -> Series:
        orders, low = coefficients(products, reach, elimination, scales)
        answers, terms = Answers(induction, expander.simplify), {}
        single = SingleSeries(expander.evaluate, induction.asymptotics, reader.palette)
        for exponents, work in orders.items():
            coefficient = work()
            if name:
                nested = formula(coefficient.shares, answers, name, singular | divergent)
            else:
                nested = answers.number(coefficient.shares.get((), []))
            terms[exponents] = nested + single(coefficient.series)
        return Series.of(terms, low, reach.orders)

    with task("Summing") as advance:
        induction = Induction(expander.reduce, advance)
        elimination = Elimination(reader.palette, induction)
        slow, divergent = (
            ({}, set()) if is_sure else poles_and_divergences(node, reader, singular, elimination)
        )
        return without_tails(slow, total, expander) if slow else total(expander, {})
