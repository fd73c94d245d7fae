"""Series whose kernel is a beta function, B(r k + a, s k + b), where s may be 0.

That is the integral of t**(a-1) (1-t)**(b-1) u**k over (0, 1), with u = t**r (1-t)**s. The sum
under the integral is of Type I, and gives polylogarithms of u.
"""

from fractions import Fraction
from itertools import accumulate, product
from math import lcm
from operator import mul
from typing import NamedTuple

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_BETA_SLOPE
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.functions.gamma_functions import gamma, reciprocal_gamma
from cmzv.algebra.syntax.expression import (
    Expr,
    Items,
    Mul,
    Name,
    Pow,
    call,
    minus,
    num,
    plus,
    substitute,
)
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import to_expression
from cmzv.sums.binomial.kernels import Kernel, OutsideError, Pochhammer, inverse, kernel_of, normal
from cmzv.sums.binomial.logarithms import Moving, Part, as_derivatives, period
from cmzv.sums.binomial.recurrences import as_sequence
from cmzv.sums.binomial.residues import by_residues
from cmzv.sums.binomial.symbolic_roots import rational_roots
from cmzv.sums.summand.colours import rational
from cmzv.sums.summand.palette import Palette
from cmzv.sums.type1.closed_forms import (
    Closed,
    on_residue_class,
    times,
    twist,
    value_at,
)
from cmzv.sums.type1.step2_differences.resummation import antidifference
from cmzv.sums.type1.step3_nested_sums.asymptotics import Asymptotics

_T, _U = Name("t!"), Name("u!")  # no user's name holds this mark


class BetaRatio(NamedTuple):
    r: int
    s: int
    a: Fraction
    b: Fraction

    @property
    def symbols(self) -> tuple[Pochhammer, Pochhammer, Pochhammer]:
        """For the two Gamma functions above, and the one below."""
        r, s, a, b = self
        shift = int(a + b > 1)
        return (
            Pochhammer((0, r), a),
            Pochhammer((0, s), b),
            Pochhammer((shift, r + s), a + b - shift),
        )

    @property
    def kernel(self) -> Kernel:
        return kernel_of(zip(self.symbols, (1, 1, -1), strict=True))


def beta_ratios(kernel: Kernel) -> list[BetaRatio]:
    """Those with this normal kernel. Whole offsets come first, since they need no roots."""
    above = {symbol.start for symbol, e in kernel if e > 0} | {Fraction(1), Fraction(1, 2)}
    below = {symbol.start for symbol, e in kernel if e < 0}
    found = set()
    for top in range(1, greatest_slope(kernel) + 1):
        for r in range((top + 1) // 2, top + 1):
            for a, c in product({_start(x * r) for x in above}, {_start(x * top) for x in below}):
                ratio = BetaRatio(r, top - r, a, _start(c - a))
                if (2 * r > top or a <= ratio.b) and normal(ratio.kernel, 2).kernel == kernel:
                    found.add((lcm(a.denominator, c.denominator), top, ratio))
    return [ratio for _, _, ratio in sorted(found)]


def _start(x: Fraction) -> Fraction:
    return 1 - -x % 1


def greatest_slope(kernel: Kernel) -> int:
    """Of the slope's factors in Gauss's formula, at most half cancel."""
    return min(sum(abs(exponent) for _, exponent in kernel), MAX_BETA_SLOPE)


class BetaIntegral:
    def __init__(self, ratio: BetaRatio, evaluate: Evaluator, asymptotics: Asymptotics) -> None:
        self.ratio, self.evaluate, self.asymptotics = ratio, evaluate, asymptotics

    def parts(self, closed: Closed) -> list[Part]:
        """Of the normal kernel times the closed form. The parameters are a and b."""
        (factor,) = as_sequence(inverse(self.ratio.kernel)).values()
        gammas = map(Moving, self.ratio.symbols, (1, 1, -1), ((1, 0), (0, 1), (1, 1)))
        return as_derivatives(times(closed, factor), list(gammas))

    def total(self, part: Part) -> Value:
        """The sum from k = 1 on."""
        self._require_rational_letters(part.closed)
        a, b, c = (Value.of(rational(symbol.start)) for symbol in self.ratio.symbols)
        return self._integral(part) * gamma(c) * reciprocal_gamma(a) * reciprocal_gamma(b)

    def _require_rational_letters(self, closed: Closed) -> None:
        """With a symbol, the search for a change of variable would be long and in vain."""
        t = Symbol(_T.name)
        u = Value.of(t, self.ratio.r) * (1 - Value.of(t)) ** self.ratio.s
        chains = ((z, *(letter.colour for letter in word.letters)) for z, _, word in closed)
        colours = {Value.of(z.scalar) for chain in chains for z in accumulate(chain, mul)}
        symbolic = list(filter(symbols_in, colours))
        has_two_roots = len(symbolic) > 1 and self.ratio.b != 1
        if has_two_roots or any(None in rational_roots(1 - z * u, t) for z in symbolic):
            raise OutsideError("as an integral it has letters that are not rational in its symbols")

    def _generating_function(self, closed: Closed, step: int) -> Value:
        """The sum of closed(k) * U**(step * k) from k = 1 on."""
        spread = on_residue_class(closed, step, 0) if step > 1 else closed
        terms = twist(spread, Palette()(Value.of(Symbol(_U.name))))
        sums = antidifference(terms)
        before = Value.of(value_at(sums, step)) - Value.of(value_at(terms, step))
        return Value.of(self.asymptotics.constant_part(sums, 1)) - before

    def _integral(self, part: Part) -> Value:
        r, s, a, b = self.ratio
        step = period(part.closed)
        x, y = Fraction(r, step), Fraction(s, step)
        exponents = ((a, x), (b, y), (a + b, x + y))
        has_roots = [p.denominator * q.denominator > 1 for p, q in exponents]
        # The variable is t, 1 - t or their ratio, so that only its own roots are left.
        is_ratio = has_roots == [True, True, False]

        def monomial(p: Fraction | int, q: Fraction | int) -> Expr:
            """t**p (1 - t)**q."""
            own, other = (p, -p - q) if is_ratio else (q, p) if has_roots[1] else (p, q)
            base = plus(num(1), _T) if is_ratio else minus(num(1), _T)
            return Mul(
                (Pow(_T, num(*own.as_integer_ratio())), Pow(base, num(*other.as_integer_ratio())))
            )

        logarithms = call("log", monomial(1, 0)), call("log", monomial(0, 1))
        weights = (
            plus(*(Mul((num(w), f)) for w, f in zip(own, logarithms, strict=True) if w))
            for own in part.derivatives
        )
        function = to_expression(self._generating_function(part.closed, step))
        measure = monomial(a - 1, b - 1 + 2 * is_ratio)
        integrand = Mul((*weights, measure, substitute(function, {_U.name: monomial(x, y)})))
        limits = Items((_T, num(0), Name("oo") if is_ratio else num(1)))
        try:
            return self.evaluate(call("Integral", integrand, limits))
        except UnsupportedError:
            total = None if is_ratio else by_residues(self.evaluate(integrand), Symbol(_T.name))
            if total is None:
                raise
            return total
