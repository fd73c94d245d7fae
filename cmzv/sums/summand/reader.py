"""Reads a Sum into products, and refuses what lies outside the class with the reason."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import chain, count

from flint import fmpq

from cmzv._errors import PoleError, UnsupportedError
from cmzv._limits import MAX_MULTIPLICITY, MAX_SUM_POWER, require_at_most
from cmzv.algebra.assumptions import assume
from cmzv.algebra.functions.powers import exp, power
from cmzv.algebra.linear import Linear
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
    children,
    free_names,
    num,
    walk,
    with_children,
)
from cmzv.algebra.values.atoms import PI, Reciprocal, Symbol
from cmzv.algebra.values.combinations import add_all, as_scalar
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Monomial, Terms, Value
from cmzv.notation.formats import to_expression
from cmzv.series import Expander
from cmzv.sums.summand.limits import Limit, external_index, infinite_sign, limits_of
from cmzv.sums.summand.nests import NO_LAG, Letter, nest
from cmzv.sums.summand.palette import Palette
from cmzv.sums.summand.products import (
    EXTERNAL,
    Factor,
    Pole,
    Product,
    Products,
    coloured,
    constant,
    multiplied,
    prefactor,
    single,
)
from cmzv.sums.summand.scope import Range, Scope, Tail, shown
from cmzv.sums.summand.spellings import binomial_cases, nested, respelled, rising_cases

_NOT_LINEAR = "is not linear in the indices with rational coefficients"


class Reader:
    def __init__(self, node: Call, expander: Expander, palette: Palette) -> None:
        self.expander, self.evaluate, self.palette = expander, expander.evaluate, palette
        self.external = external_index(node, expander.parameters)
        self.tails: list[Tail] = []  # inner ones first
        self.gammas: dict[Linear, list[Expr]] = {}  # what the user typed, by its direction
        self._numbers = count(EXTERNAL + 1)
        if self.external:
            self.evaluate.take_as_indices(frozenset({self.external}))
            assume(self.external, "integer")  # also where a failed attempt took it already
        scope = Scope({self.external: EXTERNAL} if self.external else {})
        self.products = self._sum(node.arguments[0], limits_of(node), scope)

    def _sum(self, body: Expr, limits: list[Limit], scope: Scope) -> Products:
        if not limits:
            return self._read(body, 1, scope)
        require_at_most("the number of indices", len(scope.ranges) + 1, MAX_MULTIPLICITY)
        (name, *bounds), number = limits[0], next(self._numbers)
        if name in self.expander.parameters:
            raise scope.outside(f"{name} is both an index and a parameter of the expansion")
        signs = [infinite_sign(bound) for bound in bounds]
        if signs[0] == signs[1] != 0:
            raise UnsupportedError(f"both bounds of {name} are the same infinity")
        lower, upper = (
            None if sign else self._bound(bound, scope)
            for sign, bound in zip(signs, bounds, strict=True)
        )
        orientation = ONE
        if signs[0] > 0 or signs[1] < 0:
            lower, upper, orientation = upper and upper + 1, lower and lower - 1, -ONE
        index, k = Product(variables=(number,)), Linear.variable(number)
        if lower and upper:
            parts = {index.where(k - lower, upper - k): ONE}
            parts[index.where(k - upper - 1, lower - k - 1)] = -ONE
        else:
            halves = [(k, k - lower)] if lower else [(-k, upper - k)] if upper else []
            parts = {
                replace(index, infinite=(direction,)).where(condition): orientation
                for direction, condition in halves or [(k, k), (-k, -k - 1)]
            }
        cells = {part: [x for c in scope.cells if (x := c * part).is_inhabited] for part in parts}
        inner = Scope(
            {**scope.variables, name: number},
            (*scope.ranges, Range(number, lower, upper)),
            tuple(chain(*cells.values())),
            scope.typed,
        )
        summand, total = self._sum(body, limits[1:], inner), Products()
        for part, sign in parts.items():
            products = multiplied({part: sign}, summand) if cells[part] else {}
            if part.infinite:
                self.tails.append(Tail(name, scope.ranges, products))
            add_all(total, products)
        return total

    def _read(self, expr: Expr, exponent: int, scope: Scope) -> Products:
        """expr**exponent."""
        if not scope.holds(expr):
            return self._constant(Pow(expr, num(exponent)))
        if not exponent:
            return constant(ONE)
        require_at_most("a power in a summand", abs(exponent), MAX_SUM_POWER)
        own = scope
        if scope.typed is None:
            own = scope._replace(typed=expr if exponent > 0 else Pow(expr, num(-1)))
        match expr:
            case Mul(factors):
                return multiplied(*(self._read(factor, exponent, scope) for factor in factors))
            case Pow(base, fixed) if scope.holds(base) and not scope.holds(fixed):
                return self._read(base, self._whole(fixed, "the exponent", own) * exponent, scope)
            case Pow(base, varying):
                return self._power(base, varying, exponent, own)
            case Name() | Add() if self._is_rational(expr, scope):
                return self._rational(self.evaluate(expr), exponent, own)
            case Add(terms) if exponent > 0:
                # Each copy is read anew, since a Sum in it needs indices of its own.
                copies = [Products() for _ in range(exponent)]
                for copy in copies:
                    for term in terms:
                        add_all(copy, self._read(term, 1, scope))
                return multiplied(*(copy or constant(ZERO) for copy in copies))
            case Add() if delta := next(filter(_is_delta, walk(expr)), None):
                return self._mended(expr, delta, exponent, own)
            case Call("Sum", (body, *_)) if exponent > 0:
                sums = (self._sum(body, limits_of(expr), scope) for _ in range(exponent))
                # An empty range is a zero, which must not hide a pole beside it.
                return multiplied(*(total | constant(ZERO) for total in sums))
            case Call():
                return self._call(expr, exponent, own)
        raise own.outside("the denominator is not a product of linear forms in the indices")

    def _cases(
        self, cases: list[tuple[list[Linear], Expr]], exponent: int, scope: Scope
    ) -> Products:
        """A function with a formula for each region; the conditions are forms that are >= 0."""
        met = [x for x in cases if any(cell.where(*x[0]).is_inhabited for cell in scope.cells)]
        total: Products = {}
        for conditions, formula in met or cases[:1]:
            region = Product().where(*conditions) if len(met) > 1 else Product()
            add_all(total, multiplied({region: ONE}, self._read(formula, exponent, scope)))
        return total

    def _mended(self, expr: Expr, delta: Expr, exponent: int, scope: Scope) -> Products:
        """A denominator with a Kronecker delta in it, as answers have."""

        def with_delta(part: Expr, value: int) -> Expr:
            inner = tuple(with_delta(x, value) for x in children(part))
            return num(value) if part == delta else with_children(part, inner)

        x, off, on = (
            self._bound(children(delta)[1], scope),
            with_delta(expr, 0),
            with_delta(expr, 1),
        )
        return self._cases([([x - 1], off), ([-x - 1], off), ([x, -x], on)], exponent, scope)

    def _constant(self, expr: Expr) -> Products:
        if self.expander.depends(expr):
            return prefactor(expr)
        return constant(as_scalar(self.evaluate(expr)))

    def _is_rational(self, expr: Expr, scope: Scope) -> bool:
        """Whether it is a polynomial in the indices. Fractions keep their written poles apart."""
        for node in walk(expr):
            if isinstance(node, Call | Pow) and scope.holds(node):
                whole = None if isinstance(node, Call) else self._integer(node.exponent)
                if whole is None or whole < 0:
                    return False
                require_at_most("a power in a summand", whole, MAX_SUM_POWER)
            elif isinstance(node, Call) and self.expander.depends(node):
                return False
        return True

    def _rational(self, polynomial: Value, exponent: int, scope: Scope) -> Products:
        if not polynomial and exponent > 0:
            return constant(ZERO)
        if linear := self._split(polynomial, scope):
            return _of_linear("power", linear, exponent, scope)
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
        if linear := self._split(polynomial, scope):
            return _of_linear("power", linear, exponent, scope)
        if exponent < 0:
            raise scope.outside(f"the denominator {_NOT_LINEAR}")
        total: Products = {}
        for monomial, number in polynomial.terms.items():
            add_all(total, self._read(to_expression(Value({monomial: ONE})), 1, scope), number)
        return multiplied(*[total] * exponent)

    def _split(self, value: Value, scope: Scope) -> Linear | None:
        """The value as a linear form, if it is one."""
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
                    return None
        return Linear(tuple(sorted(slopes.items())), offset, Value(small))

    def _is_small(self, monomial: Monomial) -> bool:
        parameters = self.expander.parameters
        held = [f for f in monomial if not symbols_in(Value.of(f[0])).isdisjoint(parameters)]
        return bool(held) and all(
            isinstance(atom, Symbol) and isinstance(e, int) and e > 0 for atom, e in held
        )

    def _form(self, expr: Expr, scope: Scope) -> Linear | None:
        return self._split(self.evaluate(expr), scope) if self._is_rational(expr, scope) else None

    def _linear(self, expr: Expr, scope: Scope) -> Linear:
        if not (linear := self._form(expr, scope)):
            raise scope.outside(f"an argument {_NOT_LINEAR}")
        return linear

    def _bound(self, expr: Expr, scope: Scope) -> Linear:
        if not (linear := self._form(expr, scope)):
            raise scope.outside(f"the bound {shown(expr)} {_NOT_LINEAR}")
        if not linear.is_whole:
            raise scope.outside(f"the bound {shown(expr)} is not always an integer")
        return linear

    def _integer(self, expr: Expr) -> int | None:
        return None if free_names(expr) else self.evaluate(expr).as_integer()

    def _whole(self, expr: Expr, what: str, scope: Scope) -> int:
        if (whole := self._integer(expr)) is None:
            raise scope.outside(f"{what} must be a fixed integer")
        require_at_most(what, abs(whole), MAX_SUM_POWER)
        return whole

    def _power(self, base: Expr | None, own: Expr, exponent: int, scope: Scope) -> Products:
        """(base**own)**exponent, where no base stands for e."""
        if base is not None and scope.holds(base):
            raise scope.outside("an index stands in both the base and the exponent")
        if not self._is_rational(own, scope):
            raise scope.outside("the exponent is not linear in the indices")
        rest, parts = self.evaluate(own) * exponent, list[Products]()
        for name, variable in scope.variables.items():
            step = _coefficient(rest, name)
            rest -= step * Symbol(name)
            if not symbols_in(step).isdisjoint(scope.variables):
                raise scope.outside("the exponent is not linear in the indices")
            if step:
                step = self._plain(step)
                value = exp(step) if base is None else power(self._plain(self.evaluate(base)), step)
                parts.append(self._colour(value, Linear.variable(variable), scope))
        whole = Value.of(rest.terms.get((), ZERO))
        for offset in map(to_expression, filter(None, (whole, rest - whole))):
            parts.append(self._constant(call("exp", offset) if base is None else Pow(base, offset)))
        return multiplied(*parts)

    def _plain(self, value: Value) -> Value:
        """A root of unity in disguise would be taken for a generic colour."""
        if symbols_in(value):
            return value
        simple = self.expander.simplify(value)
        return simple if simple.atoms() <= {PI} else value

    def _colour(self, value: Value, index: Linear, scope: Scope) -> Products:
        """value**index. With parameters it is centre**index * exp(index * log(value / centre))."""
        if not value:
            raise scope.outside("a power of 0 has an index in its exponent")
        if symbols_in(value).isdisjoint(self.expander.parameters):
            return coloured(self.palette(value), index)
        whole = to_expression(value)
        try:
            centre, _ = self.expander.regular(whole, "a colour")
        except (PoleError, UnsupportedError):
            centre = Value.of(0)
        if not centre:
            raise ParameterInColourError(f"the colour {shown(whole)} is 0 or singular at 0")
        logarithm = call("log", Mul((whole, Pow(to_expression(centre), num(-1)))))
        growth = single(Factor("growth", index, logarithm))
        return multiplied(coloured(self.palette(centre), index), growth)

    def _call(self, node: Call, exponent: int, scope: Scope) -> Products:
        whole = partial(self._whole, scope=scope)
        if (other := respelled(node, whole, self._integer)) is not None:
            return self._read(other, exponent, scope)
        match node:
            case Call("exp", (x,)):
                return self._power(None, x, exponent, scope)
            case Call("gamma", (x,)):
                argument = self._linear(x, scope)
                if argument.slopes and scope.typed:
                    self.gammas.setdefault(argument.direction()[1], []).append(scope.typed)
                return _of_linear("gamma", argument, exponent, scope)
            case Call("binomial" | "rf" as name, (x, k)):
                return self._cases(self._by_signs(name, x, k, scope), exponent, scope)
            case Call("Sum" | "harmonic" | "Z") if exponent < 0:
                raise scope.outside("a sum stands in the denominator")
            case Call("harmonic", (x, order)):
                argument = self._linear(x, scope)
                return _of_linear("harmonic", argument, exponent, scope, whole(order, "the order"))
            case Call("Z", (bound, Items(exponents), Items(colours))):
                indices = [whole(a, "an exponent") for a in exponents]
                return self._z_sum(bound, indices, colours, exponent, scope)
        raise scope.outside(f"{node.function} is applied to an index")

    def _by_signs(
        self, name: str, x: Expr, k: Expr, scope: Scope
    ) -> list[tuple[list[Linear], Expr]]:
        """binomial and rf are products, where their ratios of Gamma functions would be 0/0."""
        top, length = self._linear(x, scope), self._linear(k, scope)
        general, *special = (rising_cases if name == "rf" else binomial_cases)(x, k)
        if not (top.may_be_whole and length.is_whole):
            return [([], general)]
        above = (top + int(name == "binomial")) * top.denominator
        regions = [[-above]] if name == "rf" else [[-above, length], [-above, -length - 1]]
        return [([above - 1], general), *zip(regions, special, strict=True)]

    def _z_sum(
        self,
        bound: Expr,
        exponents: list[int],
        colours: tuple[Expr, ...],
        exponent: int,
        scope: Scope,
    ) -> Products:
        if len(colours) != len(exponents):
            raise UnsupportedError("Z needs as many colours as exponents")
        if scope.holds(Items(colours)):
            raise scope.outside("a colour holds an index")
        top = self._bound(bound, scope)
        if min(exponents, default=1) < 1 or self.expander.depends(Items(colours)):
            cases = [([top], nested(bound, exponents, colours)), ([-top - 1], num(0))]
            return self._cases(cases, exponent, scope)
        values = [self._plain(self.evaluate(colour)) for colour in colours]
        if not values or not all(values):
            return constant(ZERO if values else ONE)
        letters = zip(exponents, map(self.palette, values), strict=True)
        return single(Factor("nest", top, nest(Letter(a, NO_LAG, b) for a, b in letters)), exponent)


class ParameterInColourError(UnsupportedError):
    """The sum cannot be expanded term by term, because of a parameter in a colour."""


def _is_delta(expr: Expr) -> bool:
    return (
        isinstance(expr, Call) and expr.function == "binomial" and expr.arguments[:-1] == (num(0),)
    )


def _coefficient(polynomial: Value, name: str) -> Value:
    """The terms that hold this symbol, divided by it."""
    symbol = Symbol(name)
    held = {m: c for m, c in polynomial.terms.items() if any(atom is symbol for atom, _ in m)}
    return Value(held) * Value.of(symbol, -1)


def _of_linear(
    kind: str, argument: Linear, exponent: int, scope: Scope, order: int | None = None
) -> Products:
    """A power of one factor, with its poles."""
    products = single(Factor(kind, argument, order), exponent)
    if not argument.may_be_whole or (exponent > 0) == (kind == "power"):
        return products
    assert scope.typed is not None
    pole = Pole(argument + int(kind == "harmonic"), kind != "power", scope.typed)
    return multiplied(products, {Product(poles=frozenset([pole])): ONE})
