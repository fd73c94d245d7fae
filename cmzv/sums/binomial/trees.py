"""Series with binomial(p k, k), whose generating function is rational in the tree function t(v):

    the sum of binomial(p k, k) v**k over k >= 0 is 1 / (1 - p t),  where v = t (1 - t)**(p - 1).

A power of k is a derivative or an integral in log(v). A nest is summed outermost index last: the
tails of a series g at v0 have the generating function v (g(v) - g(v0)) / (v - v0).
With binomial(p k + r, k) it gains the factor (1 - t)**-r, which gives derivatives by r.
"""

from fractions import Fraction
from functools import partial
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.numbers.cyclotomic import conjugate
from cmzv.algebra.rational.roots import cyclotomic_roots
from cmzv.algebra.syntax.expression import (
    Add,
    Expr,
    Items,
    Mul,
    Name,
    Pow,
    call,
    minus,
    num,
    over,
    substitute,
)
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.signs import real_sign, symbols_in
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import to_expression
from cmzv.notation.writing.text import to_text
from cmzv.sums.binomial.kernels import Kernel, OutsideError, Pochhammer, inverse, kernel_of
from cmzv.sums.binomial.logarithms import Moving, Part, as_derivatives, period
from cmzv.sums.binomial.recurrences import as_sequence
from cmzv.sums.binomial.symbolic_roots import rational_roots
from cmzv.sums.summand.colours import Colour
from cmzv.sums.summand.nests import Nest
from cmzv.sums.summand.palette import Palette
from cmzv.sums.type1.closed_forms import Closed, IndexPower, on_residue_class, times

_T, _S = Name("t!"), Name("s!")  # no user's name holds this mark


def binomial_kernel(top: int, bottom: int) -> Kernel:
    """binomial(top * k, bottom * k)."""
    slopes = ((top, 1), (bottom, -1), (top - bottom, -1))
    return kernel_of((Pochhammer((0, slope), Fraction(1)), e) for slope, e in slopes)


def _polynomial(p: fmpq_poly) -> Expr:
    return Add((num(0), *(Mul((num(c), Pow(_T, num(k)))) for k, c in enumerate(p.coeffs()) if c)))


class _Function(NamedTuple):
    """v**-shift times the integral of `body` in log(v), `depth` times over, from 0."""

    body: Expr
    depth: int = 0
    shift: int = 0


class _Chart:
    """Functions of v in the variable t. With a `root`, both stand for that root of themselves."""

    def __init__(self, degree: int, root: int, evaluate: Evaluator, palette: Palette) -> None:
        self.degree, self.root, self.evaluate, self.palette = degree, root, evaluate, palette
        t = fmpq_poly([0, 1])
        self._power, self._branch, self._ends = t**root, 1 - degree * t**root, t * (1 - t**root)
        self._v = t * (1 - t**root) ** ((degree - 1) // root)
        self._known: dict[Expr, Value] = {}

    def series(self, logarithms: int, colour: Colour, power: IndexPower, word: Nest) -> Value:
        """For one basis function in the index root * k, and so many derivatives by r."""
        v, function = _polynomial(self._v), self._with_power(logarithms, power)
        for place, letter in enumerate(word.letters):
            point = to_expression(Value.of(colour.scalar))
            g, there = self._expression(function), to_expression(self._at(function, colour))
            # Inner indices lie strictly below the one before.
            above = minus(Mul((point if place else v, g)), Mul((v, there)))
            function = _Function(Mul((above, over(minus(v, point)))), letter.exponent)
            colour = colour * letter.colour
        return self._at(function, colour)

    def _with_power(self, logarithms: int, power: IndexPower) -> _Function:
        """A polynomial in L = -log(1 - t), over a power of 1 - p t."""
        (exponent, shift, _), branch, order = power, self._branch, 1
        above = [fmpq_poly()] * logarithms + [fmpq_poly([1]) - branch * (not logarithms)]
        for _ in range(exponent):
            above = [
                self._ends * (own.derivative() * branch - own * order * branch.derivative())
                + following * (j + 1) * self.root * self._power * branch
                for j, (own, following) in enumerate(
                    zip(above, [*above[1:], fmpq_poly()], strict=True)
                )
            ]
            order += 2
        logarithm = minus(num(0), call("log", _polynomial(1 - self._power)))
        terms = (Mul((_polynomial(own), Pow(logarithm, num(j)))) for j, own in enumerate(above))
        scale = Pow(_polynomial(self._v), num(shift)), Pow(_polynomial(branch), num(-order))
        return _Function(Mul((Add(tuple(terms)), *scale)), max(-exponent, 0), shift)

    def _integral(self, body: Expr, end: Expr) -> Value:
        integrand = Mul((body, _polynomial(self._branch), over(_polynomial(self._ends))))
        node = call("Integral", substitute(integrand, {_T.name: _S}), Items((_S, num(0), end)))
        if node not in self._known:
            self._known[node] = self.evaluate(node)
        return self._known[node]

    def _expression(self, function: _Function) -> Expr:
        body = function.body
        for _ in range(function.depth):
            body = to_expression(self._integral(body, _T))
        return Mul((body, Pow(_polynomial(self._v), num(-function.shift))))

    def _at(self, function: _Function, v: Colour) -> Value:
        """The last integral is a definite one, since its terms may be singular one by one."""
        body, depth, shift = function
        t = to_expression(self._point(v))
        if not depth:
            return self.evaluate(substitute(body, {_T.name: t}))
        inner = self._expression(_Function(body, depth - 1))
        return self._integral(inner, t) * Value.of((v**-shift).scalar)

    def _point(self, v: Colour) -> Value:
        """By Rouche's theorem t(v) is the one root with |t| <= 1/p."""
        value, t = Value.of(v.scalar), Symbol(_T.name)
        if (number := value.as_number()) is not None:
            for x in cyclotomic_roots([-number, *self._v.coeffs()[1:]]):
                if real_sign((x * conjugate(x)) ** self.root - fmpq(1, self.degree**2)) <= 0:
                    return Value.of(x)
        elif symbols_in(value):
            for root in rational_roots(self.evaluate(_polynomial(self._v)) - value, t):
                if root and self.palette(root**self.root * self.degree).growth < 0:
                    return root
        equation = f"t*(1-t)**{self.degree - 1} = {to_text(value**self.root)}"
        kind = (
            "is not rational in its symbols"
            if symbols_in(value)
            else "lies in no small cyclotomic field"
        )
        raise OutsideError(f"the least root of {equation} {kind}")


class TreeSeries:
    """For the normal kernel of binomial(p k, k), where p is the `degree`."""

    def __init__(self, degree: int, evaluate: Evaluator, palette: Palette) -> None:
        self.degree = degree
        self._charts = {
            r: _Chart(degree, r, evaluate, palette)
            for r in range(1, degree)
            if not (degree - 1) % r
        }

    def parts(self, closed: Closed) -> list[Part]:
        """Of the normal kernel times the closed form. The one parameter is r."""
        (factor,) = as_sequence(inverse(binomial_kernel(self.degree, 1))).values()
        slopes = ((self.degree, 1), (self.degree - 1, -1))
        gammas = [Moving(Pochhammer((0, slope), Fraction(1)), e, (1,)) for slope, e in slopes]
        return as_derivatives(times(closed, factor), gammas)

    def total(self, part: Part) -> Value:
        """The sum from k = 1 on, for poles below 1."""
        derivatives, closed = part
        if (root := period(closed)) not in self._charts:
            raise OutsideError(
                f"it stands beside a denominator or a nested sum at {root} times its index"
            )
        spread = on_residue_class(closed, root, 0) if root > 1 else closed
        series = partial(self._charts[root].series, len(derivatives))
        scale = prod((weight for (weight,) in derivatives), start=fmpq(1))
        return Value.sum(series(*basis) * amount for basis, amount in spread.items()) * scale
