"""Products, roots and logarithms of integrands, on their principal branches.

Every identity used holds on the whole domain: a sign that it needs is proved there.
"""

from itertools import starmap
from math import lcm, prod

from flint import fmpq

from cmzv._errors import PoleError
from cmzv._limits import MAX_WEIGHT, require_at_most
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.functions.powers import HALF
from cmzv.algebra.functions.trigonometry import HALF_PI
from cmzv.algebra.numbers.cyclotomic import I
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.atoms import PI, Power
from cmzv.algebra.values.signs import sign, symbols_in
from cmzv.algebra.values.value import Atom, Exponent, Monomial, Value, monomial_of
from cmzv.integrals.changes.atoms import (
    Angle,
    Radical,
    RootAngle,
    arguments,
    difference,
    level,
    radicals,
    scaled,
    without,
)
from cmzv.integrals.changes.factors import innermost, is_real, real_factors
from cmzv.integrals.changes.obstacles import (
    Irrational,
    NewConstant,
    Outside,
)
from cmzv.integrals.changes.scope import Scope
from cmzv.integrals.reading import is_bound
from cmzv.iterated.periods import Integrand, Logarithm, add_term, added, multiplied

NOT_ALGEBRAIC = (
    "only an algebraic function of the variable, or of one exponential, may stand in a"
    " denominator, under a root, or in a logarithm or polylogarithm"
)


def irrational(roots: Monomial) -> Irrational:
    return Irrational(max(level(atom) for atom, _ in roots), roots)


class Algebra:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.field = scope, scope.field
        self._sign = scope.domain.sign

    def atom(self, atom: Atom, k: Exponent = 1) -> Integrand:
        return {monomial_of([(atom, k)]): self.field.one}

    def constant(self, value: Value) -> Integrand:
        """A root of a number or of pi becomes a `Radical`, whose powers are known."""

        def factor(atom: Atom, k: Exponent) -> tuple[Atom, Exponent]:
            if isinstance(atom, Power) and isinstance(own := atom.exponent.as_number(), fmpq):
                if (base := atom.base.as_number()) and sign(atom.base) == 1:
                    return Radical(self.field.number(base)), k * own
            elif atom is PI and not isinstance(k, int):
                return Radical(self._variable(PI, 1)), k
            return atom, k

        terms = value.terms.items()
        return added(
            self._tidied(monomial_of(starmap(factor, key)), self.field.number(c))
            for key, c in terms
        )

    def is_constant(self, f: RationalFunction) -> bool:
        return innermost(f) < self.scope.symbols.start and not self.scope.has_parameters(f)

    def product(self, *parts: Integrand) -> Integrand:
        total: Integrand = {(): self.field.one}
        for part in parts:
            total = multiplied(total, part)
        return added(self._tidied(monomial, c) for monomial, c in total.items())

    def _tidied(self, monomial: Monomial, c: RationalFunction) -> Integrand:
        """With the whole powers of the roots in the coefficient."""
        wholes = [(atom, int(fmpq(k).floor())) for atom, k in radicals(monomial)]
        for atom, k in wholes:
            c = c * atom.arguments[0] ** k
        return {monomial_of([*monomial, *((atom, -k) for atom, k in wholes)]): c}

    def radicand(self, roots: Monomial) -> tuple[RationalFunction, int]:
        """The f and the least k with which the product of the roots is f**(1/k)."""
        order = lcm(*(int(fmpq(k).q) for _, k in roots))
        powers = (atom.arguments[0] ** int(k * order) for atom, k in roots)
        return prod(powers, start=self.field.one), order

    def whole_power(self, f: Integrand, k: int) -> Integrand:
        if k < 0:
            return self.whole_power(self._inverse(f), -k)
        if len(f) == 1:
            ((monomial, c),) = f.items()
            return self._tidied(monomial_of((a, e * k) for a, e in monomial), c**k)
        require_at_most("the weight", k, MAX_WEIGHT)
        return self.product(*[f] * k)

    def _inverse(self, f: Integrand) -> Integrand:
        if len(f) == 1:
            ((monomial, c),) = f.items()
        else:
            c, monomial = self.algebraic(f)
        if not c:
            raise PoleError("division by zero: the integrand has a pole")
        return {tuple((atom, -k) for atom, k in monomial): c.inverse()}

    def algebraic(self, f: Integrand) -> tuple[RationalFunction, Monomial]:
        """As a rational function times roots."""
        terms: Integrand = {}
        for monomial, c in f.items():
            roots = radicals(monomial)
            for atom, k in without(monomial, *dict(roots)):
                c = c * self._variable(atom, k)
            add_term(terms, roots, c)
        if len(terms) > 1:
            terms = added(self._with_variable_roots(*term) for term in terms.items())
        if len(terms) > 1:
            first, second, *_ = terms
            ratio = monomial_of([*first, *((atom, -k) for atom, k in second)])
            raise irrational(radicals(next(iter(self._tidied(ratio, self.field.one)))))
        return next(((c, roots) for roots, c in terms.items()), (self.field.zero, ()))

    def rational(self, f: Integrand) -> RationalFunction:
        c, roots = self.algebraic(f)
        ((roots, c),) = self._with_variable_roots(roots, c).items()
        if roots:
            raise irrational(roots)
        return c

    def _with_variable_roots(self, roots: Monomial, c: RationalFunction) -> Integrand:
        """The roots of constants become variables of the field, which knows no relation of them."""
        fixed = [(atom, k) for atom, k in roots if self.is_constant(*atom.arguments)]
        for factor in fixed:
            ((monomial, number),) = self.scope.value({(factor,): self.field.one}).terms.items()
            c = prod(starmap(self._variable, monomial), start=c * number)
        return {without(roots, *dict(fixed)): c}

    def _variable(self, atom: Atom, k: Exponent) -> RationalFunction:
        names = symbols_in(Value.of(atom))
        if arguments(atom) or is_bound(atom) or names & self.scope.parameter_names:
            raise Outside(NOT_ALGEBRAIC)
        if not isinstance(k, int):
            atom, k = Power(Value.of(atom), Value.of(fmpq(1, k.q))), int(k.p)
        if atom not in self.scope.index:
            raise NewConstant(atom)
        return self.field.variable(self.scope.index[atom]) ** k

    def root(self, f: RationalFunction, exponent: fmpq) -> Integrand:
        """f**exponent, for an f whose factors are real."""
        if self.scope.has_parameters(f) and exponent.q > 1:
            raise Outside("a root in it is not analytic in the parameter of the series")
        scale, powers = real_factors(f)
        whole, roots = self.field.one, []
        for p, count in powers.items():
            k = exponent * count
            if count % 2 or (k / 2).q != 1:
                side = self._sign(p)
                p, scale = p * side, scale * side ** (count % 2)
            whole = whole * p ** int(k.floor())
            if k.q > 1:
                roots.append((Radical(p), k - k.floor()))
        number = self.constant(functions.power(Value.of(scale), Value.of(exponent)))
        return self.product({monomial_of(roots): whole}, number)

    def log(self, f: Integrand) -> Integrand:
        c, roots = self.algebraic(f)
        parts = [scaled(self._log(a.arguments[0]), self.field.one * k) for a, k in roots]
        return added([self._log(c), *parts])

    def _log(self, f: RationalFunction) -> Integrand:
        if self.is_constant(f):
            return self.constant(functions.log(self.scope.fraction_value(f)))
        return self.atom(Logarithm(f, 1))

    def angle(self, tangent: RationalFunction) -> Integrand:
        if self.is_constant(tangent):
            return self.constant(functions.atan(self.scope.fraction_value(tangent)))
        if tangent.above.leading_coefficient() < 0:
            return difference({}, self.angle(-tangent))
        return self.atom(Angle(tangent))

    def arctangent(self, f: Integrand) -> Integrand:
        c, roots = self.algebraic(f)
        radicand, order = self.radicand(roots)
        if order != 2 or self.is_constant(radicand):
            return self.angle(self.rational(f))
        return {((RootAngle(c * c * radicand), 1),): self.field.number(self._sign(c))}

    def polar(self, f: RationalFunction) -> Integrand:
        """log(f) = log|f| + i arg(f), in real terms."""
        if is_real(f):
            side = self._sign(f)
            return added([self._log(f * side), self.constant(I_PI * int(side < 0))])
        real, imaginary = (f + f.galois(-1)) * HALF, (f - f.galois(-1)) * (-I / 2)
        if self._sign(real) > 0:
            phase = self.angle(imaginary / real)
        else:
            upright = self.constant(HALF_PI * self._sign(imaginary))
            phase = difference(upright, self.angle(real / imaginary))
        size = scaled(self._log(f * f.galois(-1)), self.field.one * HALF)
        return added([size, scaled(phase, self.field.number(I))])
