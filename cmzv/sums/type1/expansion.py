"""Expands regular products in the parameters, into the terms that the induction takes."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.linear import Linear
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import Expr, Mul, Pow, num
from cmzv.algebra.values.combinations import Scalar
from cmzv.algebra.values.value import Atom, Monomial, Value
from cmzv.notation.formats import to_expression
from cmzv.series import Expander, Exponents, Series, laurent, taylor
from cmzv.sums.summand.colours import UNIT, fraction
from cmzv.sums.summand.nests import EMPTY, Letter, Nest
from cmzv.sums.summand.products import EXTERNAL, Factor, Product, Products
from cmzv.sums.summand.regions import Form, unit
from cmzv.sums.type1.step3_nested_sums.asymptotics import taylor as power_coefficient
from cmzv.sums.type1.terms import Terms, add_term


class _FormAtom(Atom):
    form: Form


class _NestAtom(Atom):
    form: Form
    word: Nest


class Share(NamedTuple):
    """A coefficient that is free of the indices, and the terms that it multiplies."""

    coefficient: Value
    terms: Terms


class Shares(NamedTuple):
    shares: dict[Exponents, list[Share]]
    low: Exponents


def _factor_series(factor: Factor, exponent: int, form: Form, expander: Expander) -> Series:
    kind, argument, detail = factor
    orders = expander.orders
    small = expander.expand(to_expression(argument.small))
    if kind == "power":
        centre = Value.of(_FormAtom(form)) / argument.denominator
        return taylor.taylor(
            lambda k: centre ** (exponent - k) * power_coefficient(exponent, 0, k).get(0, 0),
            small,
            orders,
        )
    if kind == "growth" and isinstance(detail, Expr):
        _, rate = expander.regular(detail, "a colour")
        return taylor.exp(
            rate * (Value.of(_FormAtom(form)) * exponent / argument.denominator), orders
        )
    if isinstance(detail, fmpq):

        def logarithm(k: int) -> Value:
            word = EMPTY.under(Letter(k, fraction(detail), UNIT))
            return Value.of(_NestAtom(form, word)) * fmpq(-exponent * (-1) ** k, k)

        return taylor.exp(taylor.taylor(lambda k: k and logarithm(k), small, orders), orders)
    assert isinstance(detail, Nest)
    if not argument.small:
        return expander.constant(Value.of(_NestAtom(form, detail), exponent))
    (letter,) = detail.letters

    def derivative(k: int) -> Value:
        word = EMPTY.under(letter._replace(exponent=letter.exponent + k))
        return Value.of(_NestAtom(form, word)) * power_coefficient(-letter.exponent, 0, k)[0]

    return laurent.product([taylor.taylor(derivative, small, orders)] * exponent, orders)


def _add_terms(
    total: dict[tuple[Exponents, Monomial], Terms],
    product: Product,
    amount: Scalar,
    expander: Expander,
    scale_of: Mapping[Linear, int],
) -> None:
    """Add the series of the factors that hold indices, sorted by order and by other atoms."""
    variables, cutoffs = product.variables, len(product.infinite)
    width, colour_of = 2 + cutoffs + len(variables), dict(product.colours)
    colours = tuple(colour_of.get(v, UNIT) for v in (0, EXTERNAL, *[0] * cutoffs, *variables))
    region = [product.form(condition, cutoffs) for condition in product.conditions]
    for column, direction in enumerate(product.infinite, 2):
        pairs = zip(unit(width, column), product.form(direction, cutoffs), strict=True)
        region.append(tuple(a - b for a, b in pairs))
    parts = [
        _factor_series(factor, exponent, product.form(factor.argument, cutoffs), expander)
        for factor, exponent in product.factors
        if factor.kind != "series"
    ]
    scales = tuple(scale_of.get(direction, 1) for direction in product.infinite)
    series = laurent.product([expander.constant(Value.of(amount)), *parts], expander.orders)
    for exponents, value in series.terms.items():
        for monomial, number in value.terms.items():
            powers = [(a.form, int(e)) for a, e in monomial if isinstance(a, _FormAtom)]
            nests = [
                (a.form, a.word)
                for a, e in monomial
                if isinstance(a, _NestAtom)
                for _ in range(int(e))
            ]
            rest = tuple(f for f in monomial if not isinstance(f[0], _FormAtom | _NestAtom))
            terms = total.setdefault((exponents, rest), {})
            add_term(terms, number, colours, powers, nests, tuple(region), scales)


def _by_prefactor(products: Products) -> Iterator[tuple[Expr, Products]]:
    groups: dict[frozenset[tuple[Factor, int]], Products] = {}
    for product, amount in products.items():
        outside = frozenset(pair for pair in product.factors if pair[0].kind == "series")
        groups.setdefault(outside, {})[product] = amount
    for outside, group in groups.items():
        powers = (Pow(f.detail, num(e)) for f, e in outside if isinstance(f.detail, Expr))
        yield Mul((num(1), *powers)), group


def leading_orders(products: Products, expander: Expander) -> Exponents:
    """Orders through which every product has begun, and at least those asked for."""
    floors = [expander.floor(outside) for outside, _ in _by_prefactor(products)]
    return tuple(map(max, zip(expander.orders, *floors, strict=True)))


def expanded(
    products: Products, expander: Expander, scales: Mapping[Linear, int] | None = None
) -> Shares:
    """`scales` are those of the cut-offs, by what runs to infinity; by default 1."""
    shares: dict[Exponents, list[Share]] = {}
    low = (laurent.EXACT,) * len(expander.orders)
    for outside, group in _by_prefactor(products):
        prefactor = expander.expand(outside)
        low = laurent.least(low, prefactor.low)
        if not prefactor.terms:
            continue
        inner = expander.at(laurent.minus(expander.orders, prefactor.low))
        parts: dict[tuple[Exponents, Monomial], Terms] = {}
        for product, amount in group.items():
            _add_terms(parts, product, amount, inner, scales or {})
        for (exponents, monomial), terms in parts.items():
            for own, value in prefactor.terms.items():
                if terms and laurent.within(total := laurent.plus(own, exponents), expander.orders):
                    shares.setdefault(total, []).append(
                        Share(value * Value({monomial: ONE}), terms)
                    )
    return Shares(shares, low)
