"""The products of the reader as Gamma functions of l, m and l + m, times a rational function."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from cmzv._errors import PoleError, UnsupportedError
from cmzv._limits import MAX_TYPE2_SHIFT, require_at_most
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.linear import Linear
from cmzv.algebra.syntax.expression import Add, Expr, Items, Mul, Name, Num, Pow, call, num, walk
from cmzv.algebra.values.combinations import Scalar, add_to
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import to_expression
from cmzv.series import Expander
from cmzv.sums.summand import reader
from cmzv.sums.summand.colours import UNIT
from cmzv.sums.summand.gammas import gauss, reflected
from cmzv.sums.summand.limits import index_symbols
from cmzv.sums.summand.nests import Nest
from cmzv.sums.summand.palette import Palette
from cmzv.sums.summand.products import EXTERNAL, Factor, Product, Products, multiplied
from cmzv.sums.type2.nested_sums import NestedSum
from cmzv.sums.type2.pairs import centre

Slopes = tuple[int, ...]  # the coefficient, 0 or 1, of each index
Frozen = tuple[tuple[tuple[int, ...], fmpq], ...]  # the terms of a polynomial

_MAX_SHAPES = 1000


class UnreadableError(Exception):
    """The summand is not of Type II."""


@dataclass(frozen=True)
class Shape:
    """All of a term but its rational function. Each Gamma's argument is form + (0, 1] + small."""

    gammas: frozenset[tuple[tuple[Slopes, Frozen], int]]
    bases: tuple[Scalar, ...]  # of the power of each index
    factors: frozenset[tuple[Expr, int]]  # free of the indices
    nested_sums: tuple[tuple[Slopes, NestedSum], ...]
    drifts: frozenset[tuple[Expr, fmpq]]  # each d and c of a factor exp(c d n), where d = O(eps)


class Quotient(NamedTuple):
    above: fmpq_mpoly
    below: fmpq_mpoly


def frozen(polynomial: fmpq_mpoly) -> Frozen:
    return tuple((tuple(map(int, e)), c) for e, c in polynomial.terms())


def _unit_slopes(product: Product, amount: Scalar) -> Iterator[tuple[Product, Scalar]]:
    """By reflection and duplication, until the argument of each Gamma function is n + c."""
    for factor, exponent in product.factors:
        x = factor.argument
        if factor.kind == "gamma" and x.slopes and (slope := x.direction()[0]) != 1:
            if slope not in (2, -1, -2) or (slope < 0 and x.is_whole):
                raise UnreadableError  # or the sum ends, or meets poles
            gammas, rest = (reflected if slope < 0 else gauss)(x, exponent)
            pieces = [(factor, -exponent), *((Factor("gamma", y), e) for y, e in gammas)]
            changed = {product.with_factors([*product.factors, *pieces]): amount}
            for item in multiplied(changed, rest).items():
                yield from _unit_slopes(*item)
            return
    yield product, amount


def _products(summand: Expr, indices: tuple[str, ...], expander: Expander) -> Products:
    limits = (Items((Name(index), num(0), Name("oo"))) for index in reversed(indices))
    node = call("Sum", summand, *limits)
    if set(index_symbols(node, frozenset(expander.parameters))).difference(expander.parameters):
        raise UnreadableError
    try:
        return reader.Reader(node, expander, Palette(needs_sizes=False)).products
    except (PoleError, UnsupportedError):
        raise UnreadableError from None


def _fixed_gamma(x: Linear) -> Expr:
    return call("gamma", to_expression(x.small + x.constant))


class TermMaker:
    """Polynomials are in the indices, then the parameters, then any other constants met."""

    def __init__(self, summand: Expr, indices: tuple[str, ...], expander: Expander) -> None:
        self.expander, self.count = expander, len(indices)
        # A parameter with the name of an index is hidden by it.
        parameters = tuple(p + "'" if p in indices else p for p in expander.parameters)
        self.variables: list[Expr] = [*map(Name, indices), *map(Name, parameters)]
        self.parameters = range(self.count, len(self.variables))
        self.least: dict[Slopes, fmpq] = {}  # the least constant in an argument or a denominator
        products = _products(
            summand, indices, expander.with_parameters(parameters, expander.orders)
        )
        if any(len(product.variables) > self.count for product in products):
            raise UnreadableError
        self._borders = [x for p in products for x in p.conditions[self.count :]]
        self._borders += (pole.argument for p in products for pole in p.poles)
        self._products = [
            (own, to_expression(merge_powers(Value.of(amount))))
            for product, whole in products.items()
            # A case that ends is one of the first terms, which `least` asks to be taken apart.
            if not product.vanishes
            and all(x.slopes[0][1] > 0 for x in product.conditions if x.slopes)
            for own, amount in _unit_slopes(product, whole)
        ]
        factors = [factor for product, _ in self._products for factor, _ in product.factors]
        met = [to_expression(factor.argument.small) for factor in factors]
        met += (x for _, x in self._products)
        met += (factor.detail for factor in factors if isinstance(factor.detail, Expr))
        met += (_fixed_gamma(x) for (kind, x, _) in factors if kind == "gamma" and not x.slopes)
        spare = {x for x in walk(Items(tuple(met))) if not isinstance(x, Num | Add | Mul)}
        self.context = fmpq_mpoly_ctx.get(("x", len(self.variables) + len(spare)), "lex")
        self.one = self.context.constant(1)

    def expression(self, polynomial: fmpq_mpoly) -> Expr:
        return Add(
            tuple(
                Mul((Num(c), *(Pow(self.variables[i], num(k)) for i, k in enumerate(e) if k)))
                for e, c in frozen(polynomial)
            )
            or (num(0),)
        )

    def of_form(self, form: Slopes) -> fmpq_mpoly:
        return sum((self.context.gen(i) * c for i, c in enumerate(form)), self.one * 0)

    def _polynomial(self, expr: Expr) -> fmpq_mpoly | None:
        """For an expression that is free of the indices."""
        match expr:
            case Num(number):
                return self.one * number
            case Add(parts) | Mul(parts):
                found = [p for part in parts if (p := self._polynomial(part)) is not None]
                if len(found) < len(parts):
                    return None
                return (
                    sum(found, self.one * 0)
                    if isinstance(expr, Add)
                    else prod(found, start=self.one)
                )
            case Pow(base, Num(power)) if power.q == 1 and 0 <= power <= MAX_TYPE2_SHIFT:
                inner = self._polynomial(base)
                return None if inner is None else inner ** int(power)
        if not isinstance(expr, Name) and self.expander.depends(expr):
            return None
        if expr not in self.variables:
            self.variables.append(expr)
        return self.context.gen(self.variables.index(expr))

    def _linear(self, x: Linear) -> fmpq_mpoly:
        small = self._polynomial(to_expression(x.small))
        assert small is not None
        return sum(
            (self.context.gen(v - EXTERNAL - 1) * c for v, c in x.slopes), small + x.constant
        )

    def argument(self, polynomial: fmpq_mpoly) -> tuple[fmpq, Slopes, fmpq_mpoly]:
        """The k, n and c of k (n + c), where c is an integer or half-integer plus a small part."""
        derivatives = [polynomial.derivative(i) for i in range(self.count)]
        if not all(slope.is_constant() for slope in derivatives):
            raise UnreadableError
        slopes = [centre(slope) for slope in derivatives]
        scale = max(slopes, key=abs)
        if not scale or any(slope and slope != scale for slope in slopes):
            raise UnreadableError
        rest = polynomial.subs({f"x{i}": 0 for i in range(self.count)}) / scale
        for exponents, coefficient in frozen(rest):
            is_small = any(exponents[i] for i in self.parameters)
            if not is_small and (any(exponents) or coefficient.q > 2):
                raise UnreadableError
        require_at_most("the shift of an argument", int(abs(centre(rest)).ceil()), MAX_TYPE2_SHIFT)
        return scale, tuple(int(slope != 0) for slope in slopes), rest

    def _noted(self, x: Linear) -> tuple[Slopes, fmpq_mpoly]:
        _, form, rest = self.argument(self._linear(x))
        self.least[form] = min(centre(rest), self.least.get(form, fmpq(1)))
        return form, rest

    def has_index(self, polynomial: fmpq_mpoly) -> bool:
        return any(degree > 0 for degree in polynomial.degrees()[: self.count])

    def read(self) -> dict[Shape, Quotient]:
        """The summand, with like terms added."""
        total: dict[Shape, Quotient] = {}
        for product, amount in self._products:
            shape, (above, below) = self._term(product, amount)
            if shape in total:
                a, b = total.pop(shape)
                above, below = above * b + a * below, below * b
            if above:
                common = above.gcd(below)
                total[shape] = Quotient(above / common, below / common)
                degree = max(int(part.total_degree()) for part in total[shape])
                require_at_most("the degree of a rational factor", degree, MAX_TYPE2_SHIFT)
        require_at_most("the number of unlike terms in a summand", len(total), _MAX_SHAPES)
        for x in self._borders:
            if x.slopes:
                self._noted(x)
            elif x.constant <= 0:
                raise UnreadableError
        return total

    def _term(self, product: Product, amount: Expr) -> tuple[Shape, Quotient]:
        colours = dict(product.colours)
        bases = tuple(colours.get(variable, UNIT).scalar for variable in product.variables)
        totals, drifts = list[tuple[Slopes, NestedSum]](), dict[Expr, fmpq]()
        gammas, factors = dict[tuple[Slopes, Frozen], int](), dict[Expr, int]()
        powers = [(self._polynomial(amount) or self.one, 1)]
        for (kind, x, detail), exponent in sorted(product.factors, key=repr):
            if kind == "gamma" and not x.slopes:
                kind, detail = "series", _fixed_gamma(x)
            if kind == "power":
                powers.append((self._linear(x), exponent))
                if exponent < 0 and x.slopes:
                    self._noted(x)
            elif kind == "gamma":
                form, rest = self._noted(x)
                steps = int(centre(rest).ceil()) - 1
                add_to(gammas, (form, frozen(rest - steps)), exponent)
                n = self.of_form(form) + rest - steps
                powers += ((n + k, exponent) for k in range(steps))
                powers += ((n + k, -exponent) for k in range(steps, 0))
            elif kind == "nest" and isinstance(detail, Nest) and exponent > 0:
                totals += [self._nested_sum(x, detail)] * exponent
            elif kind == "growth" and isinstance(detail, Expr) and self.count == 1:
                add_to(drifts, detail, sum((c for _, c in x.slopes), fmpq(0)) * exponent)
                constant = to_expression(x.small + x.constant)
                add_to(factors, call("exp", Mul((detail, constant))), exponent)
            elif kind == "series" and isinstance(detail, Expr):
                while isinstance(detail, Pow) and (k := detail.exponent) in (num(1), num(-1)):
                    detail, exponent = detail.base, exponent if k == num(1) else -exponent
                if exponent > 0 and (polynomial := self._polynomial(detail)) is not None:
                    powers.append((polynomial, exponent))
                else:
                    add_to(factors, detail, exponent)
            else:
                raise UnreadableError
        above, below = (
            prod((x ** (e * sign) for x, e in powers if e * sign > 0), start=self.one)
            for sign in (1, -1)
        )
        kept = frozenset(gammas.items()), bases, frozenset(factors.items()), tuple(sorted(totals))
        return Shape(*kept, frozenset(drifts.items())), Quotient(above, below)

    def _nested_sum(self, bound: Linear, word: Nest) -> tuple[Slopes, NestedSum]:
        """Its colours must be 1 from one n to the next, and its bound must not be negative."""
        form, _ = self._noted(bound + 1)
        slope, colours = bound.slopes[0][1], [letter.colour.scalar for letter in word.letters]
        signs = tuple(1 if c == 1 else -1 for c in colours if c == 1 or (c == -1 and slope == 2))
        if slope not in (1, 2) or sum(form) > 1 or not bound.is_whole or len(signs) < word.depth:
            raise UnreadableError
        exponents = tuple(letter.exponent for letter in word.letters)
        return form, NestedSum(int(slope), int(bound.constant), exponents, signs)
