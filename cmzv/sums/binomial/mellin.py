"""Integrals with an index n in an exponent, such as Mellin moments.

Summing over n with t**n under the integral leaves an integral of the usual class. It is a function
of t, and its Taylor coefficients are Z-sums.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterable
from itertools import product
from math import lcm
from typing import NamedTuple

from flint import fmpq

from cmzv._errors import CmzvError, DivergentError, PoleError, UnsupportedError
from cmzv._limits import MAX_SUM_POWER, MAX_SUMMAND_TERMS, require_at_most
from cmzv._notes import held
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.rational.partial_fractions import partial_fractions
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Num,
    Pow,
    bound_names,
    call,
    free_names,
    num,
    substitute,
    walk,
)
from cmzv.algebra.values.atoms import Hyperlog, Log, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Value
from cmzv.integrals.functions import fibred
from cmzv.notation.formats import to_expression
from cmzv.series import Expander, Series
from cmzv.sums.binomial.generating import NotAnalyticError, coefficient_formula
from cmzv.sums.summand.scope import shown

_T = Name("t!")  # no user's name holds this mark
_ONE = num(1)


class _Part(NamedTuple):
    """base**n * n**degree * outside * cofactor; each of the three is a product of its items."""

    base: tuple[Expr, ...] = ()
    degree: int = 0
    outside: tuple[Expr, ...] = ()  # free of the variables of integration
    cofactor: tuple[Expr, ...] = ()  # free of n


def _product(factors: Iterable[Expr]) -> Expr:
    return Mul((_ONE, *factors))


def _multiplied(factors: list[list[_Part]]) -> list[_Part]:
    result = [_Part()]
    for parts in factors:
        require_at_most("the number of terms", len(result) * len(parts), MAX_SUMMAND_TERMS)
        result = [
            _Part(
                x.base + y.base, x.degree + y.degree, x.outside + y.outside, x.cofactor + y.cofactor
            )
            for x, y in product(result, parts)
        ]
    return result


def _root_order(function: Value) -> int:
    """Of the roots of t in it. Those inside a G stand in its argument."""
    arguments = [atom.argument for atom in function.atoms() if isinstance(atom, Hyperlog | Log)]
    factors = (
        factor for x in (function, *arguments) for monomial in x.terms for factor in monomial
    )
    return lcm(*(int(fmpq(e).q) for atom, e in factors if atom is Symbol(_T.name)))


def index_of(node: Call, parameters: Collection[str] = ()) -> str | None:
    """The one symbol that is the exponent of a function of a variable of integration."""
    variables, names = frozenset().union(*map(bound_names, walk(node))), set[str]()
    for part in walk(node.arguments[0]):
        match part:
            case Pow(_, exponent) | Call("exp", (exponent,)) if free_names(part) & variables:
                names |= (free_names(exponent) & free_names(node)).difference(parameters)
    return min(names) if len(names) == 1 else None


def expand_moment(node: Call, name: str, expander: Expander) -> Series:
    """For every integer n >= 1 at which the integral exists."""
    expander.evaluate.take_as_indices(frozenset([name]))
    return _Moment(node, name, expander).series()


class _Moment:
    def __init__(self, node: Call, name: str, expander: Expander) -> None:
        self.name, self.expander, self.evaluate = name, expander, expander.evaluate
        body, *self.limits = node.arguments
        while isinstance(body, Call) and body.function == "Integral":
            body, *inner = body.arguments
            self.limits[:0] = inner
        self.body, self.variables = body, bound_names(call("Integral", body, *self.limits))
        if name in free_names(Items(tuple(self.limits))):
            raise self._outside(Items(tuple(self.limits)))
        self.period = 1  # that root of t in which the integral is expected to be rational

    def _outside(self, expr: Expr) -> UnsupportedError:
        return UnsupportedError(
            f"the integral is outside the supported classes: in {shown(expr)}, the index"
            f" {self.name} must be linear in an exponent, or in a factor"
            " with no variable or parameter"
        )

    def _linear(self, exponent: Expr) -> tuple[Expr, Value | None]:
        """Its value at n = 0, and its slope if it is linear in n."""
        start = substitute(exponent, {self.name: num(0)})
        slope = (self.evaluate(exponent) - self.evaluate(start)) * Value.of(Symbol(self.name), -1)
        return start, None if self.name in symbols_in(slope) else slope

    def _parts(self, expr: Expr) -> list[_Part]:
        names = free_names(expr)
        if self.name not in names:
            return [_Part(cofactor=(expr,))]
        match expr:
            case Name():
                return [_Part(degree=1)]
            case Add(terms):
                return [part for term in terms for part in self._parts(term)]
            case Mul(factors):
                return _multiplied([self._parts(factor) for factor in factors])
            case Pow(base, exponent) if self.name not in free_names(base):
                start, slope = self._linear(exponent)
                if slope is not None and isinstance(step := slope.as_number(), fmpq):
                    self.period = lcm(self.period, int(step.p) or 1)
                    return [_Part((Pow(base, Num(step)),), cofactor=(Pow(base, start),))]
            case Call("exp", (exponent,)):
                start, slope = self._linear(exponent)
                if slope is not None:
                    return [
                        _Part((call("exp", to_expression(slope)),), cofactor=(call("exp", start),))
                    ]
            case Pow(base, exponent) if (whole := self.evaluate(exponent).as_integer()) is not None:
                require_at_most(
                    "a power of a factor that holds the index", abs(whole), MAX_SUM_POWER
                )
                if whole >= 0:
                    return _multiplied([self._parts(base)] * whole)
                if len(parts := self._parts(base)) == 1 and not parts[0].degree:
                    bases, _, outside, cofactor = parts[0]
                    raised = (
                        tuple(Pow(x, exponent) for x in own) for own in (bases, outside, cofactor)
                    )
                    return [_Part(next(raised), 0, *raised)]
                if isinstance(base, Mul):
                    return _multiplied(
                        [self._parts(Pow(factor, exponent)) for factor in base.factors]
                    )
        if names & self.variables or self.expander.depends(expr):
            raise self._outside(expr)
        return [_Part(outside=(expr,))]

    def _integral(self, integrand: Expr) -> Series:
        return self.expander.expand(call("Integral", integrand, *self.limits))

    def _failure_at(self, parts: list[_Part], n: int) -> CmzvError | None:
        terms = (
            _product((*(Pow(x, num(n)) for x in base), num(n**degree), *cofactor))
            for base, degree, _, cofactor in parts
        )
        try:
            with held():
                self._integral(Add(tuple(terms)))
        except (DivergentError, PoleError) as error:
            return error
        return None

    def _far_index(self, parts: list[_Part]) -> int:
        """An n that outweighs the other exponents. The integral must exist there."""
        sizes = (abs(x.value) for x in walk(self.body) if isinstance(x, Num))
        far = min(int(sum(sizes, fmpq(2)).ceil()), MAX_SUM_POWER)
        if error := self._failure_at(parts, far):
            raise type(error)(
                f"{error} at {self.name} = {far}, and {self.name} is taken to be any large integer"
            )
        return far

    def _generating_function(self, parts: list[_Part], first: int) -> Series:
        """The sum of the integrals times t**(period * n) over n >= first."""
        while True:
            terms = []
            for base, degree, _, cofactor in parts:
                ratio = _product((Pow(_T, num(self.period)), *base))
                head = (Mul((num(-(k**degree)), Pow(ratio, num(k)))) for k in range(1, first))
                tail = Add((call("polylog", num(-degree), ratio), *head))
                terms.append(_product((tail, *cofactor)))
            with held():
                function = self._integral(Add(tuple(terms)))
            if (root := lcm(*map(_root_order, function.terms.values()))) == 1:
                return function.map(lambda x: fibred(x, [_T.name], self.expander.reduce))
            self._far_index(parts)  # a root of t may also be the trace of a divergence
            self.period *= root

    def _formula(self, parts: list[_Part]) -> Series:
        first = 1
        try:
            function = self._generating_function(parts, first)
        except (DivergentError, PoleError):
            below = range(1, self._far_index(parts))
            first += bisect_left(below, True, key=lambda n: not self._failure_at(parts, n))
            try:
                function = self._generating_function(parts, first)
            except (DivergentError, PoleError, UnsupportedError):
                raise NotAnalyticError from None
        except UnsupportedError:
            self._far_index(parts)  # which names the factor, if one is outside at a fixed n too
            raise NotAnalyticError from None
        t, reduce = Symbol(_T.name), self.expander.reduce
        return function.map(
            lambda x: coefficient_formula(x, t, self.period, self.name, first, reduce)
        )

    def series(self) -> Series:
        groups: dict[Value, list[_Part]] = {}
        for part in self._parts(self.body):
            # Numbers stay inside, where they may cancel a pole.
            outside = partial_fractions(self.evaluate(_product(part.outside)))
            for monomial, number in outside.terms.items():
                own = part._replace(cofactor=(to_expression(Value.of(number)), *part.cofactor))
                groups.setdefault(Value({monomial: ONE}), []).append(own)
        try:
            series = [self._formula(parts) * outside for outside, parts in groups.items()]
        except NotAnalyticError:
            raise UnsupportedError(
                f"the integral of {shown(self.body)} is outside the supported classes: as a"
                f" function of {self.name} it is not seen to be a combination of Z-sums"
            ) from None
        except (DivergentError, PoleError) as error:
            if len(groups) == 1:
                raise
            raise UnsupportedError(
                f"the terms of {shown(self.body)} with different factors in {self.name} are"
                f" integrated one by one, and for one of them {error}"
            ) from None
        return Series.sum(series, len(self.expander.parameters))
