"""Reads a summand as Gamma functions of l, m and l + m, times powers and a rational function."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from math import prod
from typing import TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from cmzv._errors import PoleError
from cmzv._limits import MAX_TYPE2_SHIFT, require_at_most
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Mul,
    Name,
    Num,
    Pow,
    call,
    free_names,
    num,
    walk,
)
from cmzv.series import Expander
from cmzv.sums.type2.pairs import centre

Form = tuple[int, ...]  # the coefficient, 0 or 1, of each index
Frozen = tuple[tuple[tuple[int, ...], fmpq], ...]  # the terms of a polynomial
Key = TypeVar("Key", bound=Hashable)

_MAX_SHAPES = 1000


class UnreadableError(Exception):
    """The summand is not of Type II."""


@dataclass(frozen=True)
class Shape:
    """All of a term but its rational function. Each Gamma's argument is form + (0, 1] + small."""

    gammas: frozenset[tuple[tuple[Form, Frozen], int]]
    bases: tuple[fmpq, ...]  # of the power of each index
    factors: frozenset[tuple[Expr, int]]  # free of the indices

    def times(self, other: Shape, power: int = 1) -> Shape:
        return Shape(
            _merged(self.gammas, other.gammas, power),
            tuple(a * b**power for a, b in zip(self.bases, other.bases, strict=True)),
            _merged(self.factors, other.factors, power),
        )


def _merged(
    left: Iterable[tuple[Key, int]], right: Iterable[tuple[Key, int]], power: int
) -> frozenset[tuple[Key, int]]:
    total = dict(left)
    for key, count in right:
        total[key] = total.get(key, 0) + count * power
    return frozenset((key, count) for key, count in total.items() if count)


Fraction = tuple[fmpq_mpoly, fmpq_mpoly]
Terms = dict[Shape, Fraction]


def frozen(polynomial: fmpq_mpoly) -> Frozen:
    return tuple((tuple(map(int, e)), c) for e, c in polynomial.terms())


def _total(terms: Iterable[tuple[Shape, Fraction]]) -> Terms:
    total: Terms = {}
    for shape, (above, below) in terms:
        if shape in total:
            a, b = total.pop(shape)
            above, below = above * b + a * below, below * b
        if above:
            common = above.gcd(below)
            total[shape] = above / common, below / common
            degree = max(int(part.total_degree()) for part in total[shape])
            require_at_most("the degree of a rational factor", degree, MAX_TYPE2_SHIFT)
    require_at_most("the number of unlike terms in a summand", len(total), _MAX_SHAPES)
    return total


class Reader:
    """Polynomials are in the indices, then the parameters, then any other constants met."""

    def __init__(self, summand: Expr, indices: tuple[str, ...], expander: Expander) -> None:
        self.expander, self.count = expander, len(indices)
        self.indices = frozenset(indices)
        # A parameter with the name of an index is hidden by it.
        parameters = (p + "'" if p in indices else p for p in expander.parameters)
        self.variables: list[Expr] = [*map(Name, indices), *map(Name, parameters)]
        self.parameters = range(self.count, len(self.variables))
        self._varying = self.indices | set(expander.parameters)
        spare = {x for x in walk(summand) if not (isinstance(x, Num) or self._varies(x))}
        self.context = fmpq_mpoly_ctx.get(("x", len(self.variables) + len(spare)), "lex")
        self.one = self.context.constant(1)
        self.least: dict[Form, fmpq] = {}  # the least constant in an argument or a denominator
        self._plain = Shape(frozenset(), (fmpq(1),) * self.count, frozenset())

    def _varies(self, expr: Expr) -> bool:
        return not self._varying.isdisjoint(free_names(expr))

    def expression(self, polynomial: fmpq_mpoly) -> Expr:
        return Add(
            tuple(
                Mul((Num(c), *(Pow(self.variables[i], num(k)) for i, k in enumerate(e) if k)))
                for e, c in frozen(polynomial)
            )
            or (num(0),)
        )

    def of_form(self, form: Form) -> fmpq_mpoly:
        return sum((self.context.gen(i) * c for i, c in enumerate(form)), self.one * 0)

    def _rational(self, expr: Expr) -> fmpq | None:
        if isinstance(expr, Num):
            return expr.value
        try:
            number = None if self._varies(expr) else self.expander.evaluate(expr).as_number()
        except PoleError:
            raise UnreadableError from None
        return number if isinstance(number, fmpq) else None

    def _polynomial(self, expr: Expr) -> fmpq_mpoly | None:
        if (number := self._rational(expr)) is not None:
            return self.one * number
        if isinstance(expr, Name) or not self._varies(expr):
            if expr not in self.variables:
                self.variables.append(expr)
            return self.context.gen(self.variables.index(expr))
        match expr:
            case Add(parts) | Mul(parts):
                found = [p for part in parts if (p := self._polynomial(part)) is not None]
                if len(found) == len(parts):
                    zero, is_sum = self.one * 0, isinstance(expr, Add)
                    return sum(found, zero) if is_sum else prod(found, start=self.one)
            case Pow(base, exponent):
                power, inner = self._rational(exponent), self._polynomial(base)
                if inner is not None and power is not None and power.q == 1 and power >= 0:
                    degree = int(power.p * max(inner.total_degree(), 1))
                    require_at_most("the degree of a rational factor", degree, MAX_TYPE2_SHIFT)
                    return inner ** int(power.p)
        return None

    def linear(self, polynomial: fmpq_mpoly | None) -> tuple[list[fmpq], fmpq_mpoly]:
        """The coefficient of each index, and the rest."""
        if polynomial is None:
            raise UnreadableError
        slopes = [polynomial.derivative(i) for i in range(self.count)]
        if not all(slope.is_constant() for slope in slopes):
            raise UnreadableError
        rest = polynomial.subs({f"x{i}": 0 for i in range(self.count)})
        return [slope.leading_coefficient() if slope else fmpq(0) for slope in slopes], rest

    def argument(self, polynomial: fmpq_mpoly) -> tuple[fmpq, Form, fmpq_mpoly]:
        """The k, n and c of k (n + c), where c is an integer or half-integer plus a small part."""
        slopes, rest = self.linear(polynomial)
        scale = max(slopes, key=abs)
        if not scale or any(slope and slope != scale for slope in slopes):
            raise UnreadableError
        rest = rest / scale
        for exponents, coefficient in frozen(rest):
            is_small = any(exponents[i] for i in self.parameters)
            if not is_small and (any(exponents) or coefficient.q > 2):
                raise UnreadableError
        require_at_most("the shift of an argument", int(abs(centre(rest)).ceil()), MAX_TYPE2_SHIFT)
        return scale, tuple(int(slope != 0) for slope in slopes), rest

    def _note(self, form: Form, rest: fmpq_mpoly) -> None:
        self.least[form] = min(centre(rest), self.least.get(form, fmpq(1)))

    def has_index(self, polynomial: fmpq_mpoly) -> bool:
        return any(degree > 0 for degree in polynomial.degrees()[: self.count])

    def read(self, expr: Expr) -> Terms:
        if (polynomial := self._polynomial(expr)) is not None:
            return self._of(polynomial)
        if self.indices.isdisjoint(free_names(expr)):
            return self._factor(expr)
        match expr:
            case Add(terms):
                return _total(item for term in terms for item in self.read(term).items())
            case Mul(factors):
                return self._product(map(self.read, factors))
            case Pow(base, exponent):
                power = self._rational(exponent)
                if power is None or power.q != 1:
                    return self._geometric(base, exponent)
                require_at_most("an exponent in a summand", abs(int(power.p)), MAX_TYPE2_SHIFT)
                factor = self.read(base) if power > 0 else self._inverse(base)
                return self._product([factor] * abs(int(power.p)))
            case Call("gamma", (x,)):
                return self._gamma(x, 0, 1)
            case Call("factorial", (x,)):
                return self._gamma(x, 1, 1)
            case Call("binomial", (n, k)):
                rest = Add((n, Mul((num(-1), k))))
                parts = (self._gamma(x, 1, sign) for x, sign in [(n, 1), (k, -1), (rest, -1)])
                return self._product(parts)
            case Call("rf", (x, k)):
                return self._rising(x, k)
        raise UnreadableError

    def _of(self, polynomial: fmpq_mpoly) -> Terms:
        return {self._plain: (polynomial, self.one)} if polynomial else {}

    def _factor(self, expr: Expr, power: int = 1) -> Terms:
        if (number := self._rational(Pow(expr, num(power)))) is not None:
            return self._of(self.one * number)
        match expr:
            case Pow(base, Num(exponent)) if exponent.q == 1:
                return self._factor(base, power * int(exponent.p))
        shape = Shape(frozenset(), self._plain.bases, frozenset({(expr, power)}))
        return {shape: (self.one, self.one)}

    def _product(self, factors: Iterable[Terms]) -> Terms:
        result = self._of(self.one)
        for factor in factors:
            result = _total(
                (left.times(right), (a * c, b * d))
                for left, (a, b) in result.items()
                for right, (c, d) in factor.items()
            )
        return result

    def _inverse(self, expr: Expr) -> Terms:
        match expr:
            case Mul(factors):
                return self._product(self.read(Pow(factor, num(-1))) for factor in factors)
            case Call("gamma" | "factorial" as name, (x,)):
                return self._gamma(x, int(name == "factorial"), -1)
        terms = self.read(expr)
        if len(terms) != 1:
            raise UnreadableError
        ((shape, (above, below)),) = terms.items()
        for factor, _ in above.factor()[1]:
            if self.has_index(factor):
                self._note(*self.argument(factor)[1:])
        return {self._plain.times(shape, -1): (below, above)}

    def _geometric(self, base: Expr, exponent: Expr) -> Terms:
        slopes, rest = self.linear(self._polynomial(exponent))
        bases = tuple(b for k in slopes if (b := self._rational(Pow(base, Num(k)))))
        if len(bases) < self.count or not self._rational(base):
            raise UnreadableError
        power = {Shape(frozenset(), bases, frozenset()): (self.one, self.one)}
        return self._product([power, self._constant_power(base, rest)])

    def _constant_power(self, base: Expr, exponent: fmpq_mpoly) -> Terms:
        whole = centre(exponent).floor()
        parts = (self.one * whole, exponent - whole)
        return self._product(self._factor(Pow(base, self.expression(x))) for x in parts if x)

    def _gamma(self, argument: Expr, shift: int, sign: int) -> Terms:
        """Gamma(argument + shift) to the power `sign`."""
        polynomial = self._polynomial(argument)
        if polynomial is None:
            raise UnreadableError
        return self._gamma_of(polynomial + shift, sign)

    def _rising(self, x: Expr, count: Expr) -> Terms:
        start = self._rational(x)
        if start is not None and start.q == 1 and start <= 0:
            raise UnreadableError  # the sum ends
        return self._product([self._gamma(Add((x, count)), 0, 1), self._gamma(x, 0, -1)])

    def _gamma_of(self, argument: fmpq_mpoly, sign: int) -> Terms:
        if not self.has_index(argument):
            if argument.is_constant() and centre(argument).q == 1 and centre(argument) <= 0:
                raise UnreadableError  # the sum ends, or meets poles
            return self._factor(call("gamma", self.expression(argument)), sign)
        scale, form, rest = self.argument(argument)
        constant = rest * scale
        if scale < 0 and scale.q == 1:
            return self._reflected(argument, constant, [int(scale.p) * c for c in form], sign)
        self._note(form, rest)
        n = self.of_form(form)
        if scale == 2:
            # Legendre's duplication formula.
            bases = tuple(fmpq(4) ** (c * sign) for c in form)
            return self._product(
                [
                    {Shape(frozenset(), bases, frozenset()): (self.one, self.one)},
                    self._constant_power(num(2), (constant - 1) * sign),
                    self._factor(call("gamma", num(1, 2)), -sign),
                    self._gamma_of(n + rest, sign),
                    self._gamma_of(n + rest + fmpq(1, 2), sign),
                ]
            )
        if scale != 1:
            raise UnreadableError
        steps = int(centre(rest).ceil()) - 1
        base = rest - steps
        above = prod((n + base + k for k in range(steps)), start=self.one)
        below = prod((n + base + k for k in range(steps, 0)), start=self.one)
        shape = Shape(frozenset({((form, frozen(base)), sign)}), self._plain.bases, frozenset())
        return {shape: (above, below) if sign > 0 else (below, above)}

    def _reflected(
        self, argument: fmpq_mpoly, constant: fmpq_mpoly, slopes: list[int], sign: int
    ) -> Terms:
        """Gamma(c - n) = (-1)**n Gamma(c) Gamma(1 - c)/Gamma(1 - c + n)."""
        if constant.is_constant() and centre(constant).q == 1:
            raise UnreadableError  # the sum ends, or meets poles
        bases = tuple(fmpq(-1) ** slope for slope in slopes)
        return self._product(
            [
                {Shape(frozenset(), bases, frozenset()): (self.one, self.one)},
                self._gamma_of(constant, sign),
                self._gamma_of(1 - constant, sign),
                self._gamma_of(1 - argument, -sign),
            ]
        )
