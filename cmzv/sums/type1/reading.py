"""Reads a Sum into products, and refuses what lies outside the class with the reason."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from math import factorial
from typing import NamedTuple

from flint import fmpq

from cmzv._errors import PoleError, UnsupportedError
from cmzv._limits import MAX_MULTIPLICITY, MAX_SUM_POWER, require_at_most
from cmzv.algebra.functions.powers import exp, power
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Pow,
    call,
    free_names,
    num,
    walk,
)
from cmzv.algebra.values.atoms import Reciprocal, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Monomial, Terms, Value
from cmzv.notation.formats import to_expression
from cmzv.notation.writing.text import to_text
from cmzv.series import Expander
from cmzv.sums.type1.bases import Palette
from cmzv.sums.type1.colours import add_all, as_scalar
from cmzv.sums.type1.limits import Limit, external_index, infinite_sign, limits_of
from cmzv.sums.type1.nests import NO_LAG, Letter, nest
from cmzv.sums.type1.spellings import respelled
from cmzv.sums.type1.summands import (
    EXTERNAL,
    Factor,
    Linear,
    Product,
    Products,
    coloured,
    constant,
    multiplied,
    prefactor,
    single,
)


class Range(NamedTuple):
    """None stands for an infinite end."""

    variable: int
    lower: Linear | None
    upper: Linear | None


class Scope(NamedTuple):
    variables: Mapping[str, int]
    ranges: tuple[Range, ...]  # outermost first


class Tail(NamedTuple):
    """An infinite sum, which must converge at every point of the ranges around it."""

    name: str
    around: tuple[Range, ...]
    products: Products


def _outside(reason: str) -> UnsupportedError:
    return UnsupportedError(f"the sum is outside the supported classes: {reason}")


class Reader:
    def __init__(self, node: Call, expander: Expander, palette: Palette) -> None:
        self.expander, self.evaluate, self.palette = expander, expander.evaluate, palette
        self.external = external_index(node, expander.parameters)
        self.tails: list[Tail] = []  # inner ones first
        self._numbers = count(EXTERNAL + 1)
        if self.external:
            self.evaluate.indices.add(self.external)
        scope = Scope({self.external: EXTERNAL} if self.external else {}, ())
        self.products = self._sum(node.arguments[0], limits_of(node), scope)

    def _sum(self, body: Expr, limits: list[Limit], scope: Scope) -> Products:
        if not limits:
            return self._read(body, 1, scope)
        require_at_most("the number of indices", len(scope.ranges) + 1, MAX_MULTIPLICITY)
        (name, *bounds), number = limits[0], next(self._numbers)
        if name in self.expander.parameters:
            raise _outside(f"{name} is both an index and a parameter of the expansion")
        signs = [infinite_sign(bound) for bound in bounds]
        if signs[0] == signs[1] != 0:
            raise UnsupportedError("both bounds of a sum are the same infinity")
        lower, upper = (
            None if sign else self._integer_form(bound, scope, "the bound")
            for sign, bound in zip(signs, bounds, strict=True)
        )
        orientation = ONE
        if signs[0] > 0 or signs[1] < 0:
            lower, upper, orientation = upper and upper + 1, lower and lower - 1, -ONE
        inner = Scope(
            {**scope.variables, name: number}, (*scope.ranges, Range(number, lower, upper))
        )
        summand, k = self._sum(body, limits[1:], inner), Linear.variable(number)
        index, total = Product(variables=(number,)), Products()
        if lower and upper:
            ranges = {index.where(k - lower, upper - k): ONE}
            ranges[index.where(k - upper - 1, lower - k - 1)] = -ONE
            return multiplied(ranges, summand)
        halves = (
            [(k, k - lower)] if lower else [(-k, upper - k)] if upper else [(k, k), (-k, -k - 1)]
        )
        for direction, condition in halves:
            half = Product(variables=(number,), conditions=(condition,), infinite=(direction,))
            self.tails.append(Tail(name, scope.ranges, multiplied({half: orientation}, summand)))
            add_all(total, self.tails[-1].products)
        return total

    def _read(self, expr: Expr, exponent: int, scope: Scope) -> Products:
        """expr**exponent."""
        if free_names(expr).isdisjoint(scope.variables):
            return self._constant(Pow(expr, num(exponent)))
        if not exponent:
            return constant(ONE)
        require_at_most("a power in a summand", abs(exponent), MAX_SUM_POWER)
        match expr:
            case Mul(factors):
                return multiplied(*(self._read(factor, exponent, scope) for factor in factors))
            case Pow(base, own):
                return self._power(base, own, exponent, scope)
            case Name() | Add() if self._is_rational(expr, scope):
                return self._rational(self.evaluate(expr), exponent, scope)
            case Add(terms) if exponent > 0:
                # Each copy is read anew, since a Sum in it needs indices of its own.
                copies = [Products() for _ in range(exponent)]
                for copy in copies:
                    for term in terms:
                        add_all(copy, self._read(term, 1, scope))
                return multiplied(*copies)
            case Call():
                return self._call(expr, exponent, scope)
        raise _outside("a denominator is not a product of linear forms in the indices")

    def _constant(self, expr: Expr) -> Products:
        if self.expander.depends(expr):
            return prefactor(expr)
        return constant(as_scalar(self.evaluate(expr)))

    def _is_rational(self, expr: Expr, scope: Scope) -> bool:
        """Whether it is a polynomial in the indices. Fractions keep their written poles apart."""
        for node in walk(expr):
            if isinstance(node, Call | Pow) and not free_names(node).isdisjoint(scope.variables):
                if isinstance(node, Call) or free_names(node.exponent):
                    return False
                whole = self.evaluate(node.exponent).as_integer()
                if whole is None or whole < 0:
                    return False
                require_at_most("a power in a summand", whole, MAX_SUM_POWER)
            elif isinstance(node, Call) and self.expander.depends(node):
                return False
        return True

    def _rational(self, polynomial: Value, exponent: int, scope: Scope) -> Products:
        if not polynomial and exponent > 0:
            return {}
        if isinstance(linear := self._split(polynomial, scope), Linear):
            return _linear_power(linear, exponent)
        inverse = reciprocal(polynomial)  # which factorises it
        if len(inverse.terms) > 1:
            return self._irreducible(polynomial, exponent, scope)
        ((monomial, number),) = inverse.terms.items()
        parts = [constant(number**-exponent)]
        for atom, own in monomial:
            if isinstance(atom, Reciprocal):
                parts.append(self._irreducible(atom.denominator, int(own) * exponent, scope))
            elif isinstance(atom, Symbol) and atom.name in scope.variables:
                parts.append(self._irreducible(Value.of(atom), -int(own) * exponent, scope))
            else:
                parts.append(self._constant(to_expression(Value.of(atom, -own * exponent))))
        return multiplied(*parts)

    def _irreducible(self, polynomial: Value, exponent: int, scope: Scope) -> Products:
        if symbols_in(polynomial).isdisjoint(scope.variables):
            return self._constant(Pow(to_expression(polynomial), num(exponent)))
        if isinstance(linear := self._split(polynomial, scope), Linear):
            return _linear_power(linear, exponent)
        if exponent < 0:
            raise _outside(f"the denominator {to_text(polynomial)} {linear}")
        total: Products = {}
        for monomial, number in polynomial.terms.items():
            add_all(total, self._read(to_expression(Value({monomial: ONE})), 1, scope), number)
        return multiplied(*[total] * exponent)

    def _split(self, value: Value, scope: Scope) -> Linear | str:
        """The value as a linear form, or else what keeps it from being one."""
        slopes, offset, small = dict[int, fmpq](), ZERO, Terms()
        for monomial, number in value.terms.items():
            names = symbols_in(Value({monomial: ONE}))
            if names.isdisjoint(scope.variables) and self._is_small(monomial):
                small[monomial] = number
                continue
            match monomial:
                case () if isinstance(number, fmpq):
                    offset = number
                case ((Symbol(name), 1),) if name in scope.variables and isinstance(number, fmpq):
                    slopes[scope.variables[name]] = number
                case _:
                    return "is not linear in the indices with rational coefficients"
        return Linear(tuple(sorted(slopes.items())), offset, Value(small))

    def _is_small(self, monomial: Monomial) -> bool:
        parameters = self.expander.parameters
        held = [f for f in monomial if not symbols_in(Value.of(f[0])).isdisjoint(parameters)]
        return bool(held) and all(
            isinstance(atom, Symbol) and isinstance(e, int) and e > 0 for atom, e in held
        )

    def _linear(self, expr: Expr, scope: Scope, what: str) -> Linear:
        if not self._is_rational(expr, scope):
            raise _outside(f"{what} is not linear in the indices")
        value = self.evaluate(expr)
        if not isinstance(linear := self._split(value, scope), Linear):
            raise _outside(f"{what} {to_text(value)} {linear}")
        return linear

    def _integer_form(self, expr: Expr, scope: Scope, what: str) -> Linear:
        linear = self._linear(expr, scope, what)
        if linear.small or linear.denominator > 1:
            raise _outside(f"{what} {to_text(self.evaluate(expr))} is not always an integer")
        return linear

    def _whole(self, expr: Expr, what: str) -> int:
        whole = None if free_names(expr) else self.evaluate(expr).as_integer()
        if whole is None:
            raise _outside(f"{what} must be a fixed integer")
        require_at_most(what, abs(whole), MAX_SUM_POWER)
        return whole

    def _power(self, base: Expr | None, own: Expr, exponent: int, scope: Scope) -> Products:
        """(base**own)**exponent, where no base stands for e."""
        if base is not None and not free_names(base).isdisjoint(scope.variables):
            what = "the exponent of a factor that holds an index"
            if free_names(own).isdisjoint(scope.variables):
                return self._read(base, self._whole(own, what) * exponent, scope)
            if not (isinstance(base, Pow) and free_names(base.base).isdisjoint(scope.variables)):
                raise _outside("an index stands in both the base and the exponent of a power")
            raise _outside("an exponent is not linear in the indices")
        if not self._is_rational(own, scope):
            raise _outside("an exponent is not linear in the indices")
        rest, parts = self.evaluate(own) * exponent, list[Products]()
        for name, variable in scope.variables.items():
            step = _coefficient(rest, name)
            rest -= step * Symbol(name)
            if not symbols_in(step).isdisjoint(scope.variables):
                raise _outside("an exponent is not linear in the indices")
            if not step:
                continue
            value = exp(step) if base is None else power(self.evaluate(base), step)
            if not symbols_in(value).isdisjoint(self.expander.parameters):
                raise ParameterInColourError
            if not value:
                raise _outside("a power of 0 has an index in its exponent")
            parts.append(coloured(self.palette(value), Linear.variable(variable)))
        offset = to_expression(rest)
        outside = call("exp", offset) if base is None else Pow(base, offset)
        return multiplied(self._constant(outside), *parts)

    def _call(self, node: Call, exponent: int, scope: Scope) -> Products:
        match node:
            case Call("exp", (x,)):
                return self._power(None, x, exponent, scope)
            case Call("gamma", (x,)):
                argument = self._linear(x, scope, "the argument of gamma")
                return single(Factor("gamma", argument), exponent)
            case Call("binomial", (top, bottom)) if not free_names(bottom):
                if (length := self.evaluate(bottom).as_integer()) is not None:
                    require_at_most("a power in a summand", length, MAX_SUM_POWER)
                    scale = num(1, factorial(length)) if length >= 0 else num(0)
                    falling = (Add((top, num(-j))) for j in range(length))
                    return self._read(Mul((scale, *falling)), exponent, scope)
        if (other := respelled(node, self._whole)) is not None:
            return self._read(other, exponent, scope)
        if node.function not in ("Sum", "harmonic", "Z"):
            raise _outside(f"{node.function} is applied to an index")
        if exponent < 0:
            raise _outside("a denominator holds a sum, a harmonic number or a polygamma function")
        match node:
            case Call("Sum", (body, *_)):
                return multiplied(
                    *(self._sum(body, limits_of(node), scope) for _ in range(exponent))
                )
            case Call("harmonic", (x, order)):
                argument = self._linear(x, scope, "the argument of harmonic or polygamma")
                return single(
                    Factor("harmonic", argument, self._whole(order, "an order")), exponent
                )
            case Call("Z", (bound, Items(exponents), Items(colours))):
                return self._z_sum(bound, exponents, colours, exponent, scope)
        raise _outside(f"the arguments of {node.function} are not as they must be")

    def _z_sum(
        self,
        bound: Expr,
        exponents: tuple[Expr, ...],
        colours: tuple[Expr, ...],
        exponent: int,
        scope: Scope,
    ) -> Products:
        if not free_names(Items(colours)).isdisjoint({*scope.variables, *self.expander.parameters}):
            raise _outside("a colour of Z holds an index or a parameter of the expansion")
        values = [self.evaluate(colour) for colour in colours]
        if len(values) != len(exponents):
            raise UnsupportedError("Z needs as many colours as exponents")
        if not values or not all(values):
            return {} if values else constant(ONE)
        word = nest(
            Letter(self._whole(a, "an exponent of Z"), NO_LAG, self.palette(b))
            for a, b in zip(exponents, values, strict=True)
        )
        return single(Factor("nest", self._integer_form(bound, scope, "the bound"), word), exponent)


class ParameterInColourError(UnsupportedError):
    def __init__(self) -> None:
        super().__init__("a colour of the sum holds a parameter of the expansion")


def _coefficient(polynomial: Value, name: str) -> Value:
    """The terms that hold this symbol, divided by it."""
    symbol = Symbol(name)
    held = {m: c for m, c in polynomial.terms.items() if any(atom is symbol for atom, _ in m)}
    return Value(held) * Value.of(symbol, -1)


def _linear_power(linear: Linear, exponent: int) -> Products:
    if not (linear.slopes or linear.small or linear.constant):
        raise PoleError("the summand has a pole: a denominator is zero")
    poles = frozenset([linear] if exponent < 0 and not linear.small else [])
    return multiplied(single(Factor("power", linear), exponent), {Product(poles=poles): ONE})
