"""Reads a value as an integrand in the present variables, or raises what stands in the way."""

from collections.abc import Callable

from flint import fmpq

from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.powers import HALF
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.rational_functions import as_fraction
from cmzv.algebra.values.atoms import Function, Hyperlog, Log, Power, Reciprocal, Symbol
from cmzv.algebra.values.ordering import atom_key
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Exponent, Value, monomial_of
from cmzv.integrals.changes import exponentials, real_functions
from cmzv.integrals.changes.algebra import NOT_ALGEBRAIC, Algebra
from cmzv.integrals.changes.atoms import Exponential, Radical, Raised, RootAngle, level, without
from cmzv.integrals.changes.obstacles import (
    Factor,
    FinerAngle,
    Irrational,
    Obstacle,
    Outside,
    Transcendental,
)
from cmzv.integrals.changes.scope import Scope
from cmzv.integrals.reading import is_bound, is_inner_integral
from cmzv.iterated.periods import Integrand, Logarithm, Period, added, atoms_of

_FUNCTIONS: dict[str, Callable[[Algebra, Integrand], Integrand]] = {
    "exp": exponentials.exp,
    "sin": exponentials.sin,
    "cos": exponentials.cos,
    "Abs": real_functions.absolute,
    "sign": lambda algebra, f: algebra.constant(Value.of(real_functions.sign(algebra, f))),
    "conjugate": real_functions.conjugate,
    "atan": Algebra.arctangent,
}


class Interpreter:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.algebra = scope, Algebra(scope)
        self._symbols = {*scope.atoms, *scope.images}
        self._atoms: dict[Atom, Integrand] = {}

    def integrand(self, value: Value, jacobian: Value) -> Integrand:
        """A factor that is free of the variables of integration asks for no change."""
        f = self.algebra.product(self._read(value, self._outer_factor), self(jacobian))
        if self._has_bad_power(f):
            outside = Outside(NOT_ALGEBRAIC)
            images = ((x, self._outer_factor(*x)) for x in _factors(value))
            outside.factor = next((x for x, image in images if self._has_bad_power(image)), None)
            raise outside
        for atom in atoms_of(f):
            if isinstance(atom, RootAngle):
                self.algebra.rational(self.algebra.root(atom.square, HALF))
        return f

    def __call__(self, value: Value) -> Integrand:
        return self._read(value, self._factor)

    def rational(self, value: Value) -> RationalFunction:
        return self.algebra.rational(self(value))

    def sign(self, value: Value) -> int:
        return real_functions.sign(self.algebra, self(value))

    def _has_bad_power(self, f: Integrand) -> bool:
        """Such powers of logarithms may still cancel, until the integrand is whole."""
        return any(
            level(atom) >= self.scope.symbols.stop and not (isinstance(k, int) and k > 0)
            for monomial in f
            for atom, k in monomial
            if not isinstance(atom, Radical | Raised | Exponential)
        )

    def _read(self, value: Value, image: Callable[[Atom, Exponent], Integrand]) -> Integrand:
        images: dict[Factor, Integrand] = {}
        exponents: list[Transcendental] = []
        for factor in _factors(value):
            try:
                images[factor] = image(*factor)
            except Transcendental as obstacle:
                exponents.append(obstacle)
            except (Obstacle, Outside) as other:
                if not (
                    exponents
                    or (isinstance(other, Irrational) and isinstance(factor[0], Reciprocal))
                ):
                    raise
        if exponents:
            raise min(exponents, key=_frequency)
        if len(images) < len(_factors(value)):
            # 1 - x**2 may be rational where the factors that the evaluator found in it are not.
            above, below = as_fraction(value)
            powers = (self.algebra.whole_power(self(x.denominator), k) for x, k in below.items())
            inverse = self.algebra.whole_power(self.algebra.product(*powers), -1)
            return self.algebra.product(self._read(above, image), inverse)
        return added(
            self.algebra.product({(): self.scope.field.number(c)}, *(images[x] for x in monomial))
            for monomial, c in value.terms.items()
        )

    def _outer_factor(self, atom: Atom, k: Exponent) -> Integrand:
        try:
            return self._factor(atom, k)
        except (Obstacle, FinerAngle):
            if is_bound(atom):
                raise
            return self.algebra.atom(atom, k)
        except Outside as outside:
            outside.factor = atom, k
            raise

    def _factor(self, atom: Atom, k: Exponent) -> Integrand:
        if not self._is_read(atom):
            if is_inner_integral(atom) and not (isinstance(k, int) and k > 0):
                raise Outside(NOT_ALGEBRAIC)
            return self.algebra.constant(Value.of(atom, k))
        try:
            if atom not in self._atoms:
                self._atoms[atom] = self._atom(atom)
            if isinstance(k, int):
                return self.algebra.whole_power(self._atoms[atom], k)
            return self._power(self._atoms[atom], Value.of(k))
        except Outside:
            if is_bound(atom):
                raise
            return self.algebra.atom(atom, k)

    def _power(self, base: Integrand, exponent: Value) -> Integrand:
        """A positive logarithm is taken out of a root, since exp(x**2) makes x such a root."""
        algebra, logs = self.algebra, list[Factor]()
        if not base:
            return algebra.constant(functions.power(Value.of(0), exponent))
        if len(base) == 1 and isinstance(k := exponent.as_number(), fmpq):
            ((monomial, c),) = base.items()
            for atom, own in monomial:
                if (
                    isinstance(atom, Logarithm)
                    and real_functions.sign(algebra, algebra.atom(atom)) > 0
                ):
                    logs.append((atom, own * k))
            base = {without(monomial, *dict(logs)): c}
        rest = exponentials.exp(algebra, algebra.product(self(exponent), algebra.log(base)))
        return algebra.product(rest, {monomial_of(logs): algebra.field.one})

    def _is_read(self, atom: Atom) -> bool:
        """Constants stay as they are, and so does what the rules of series expand."""
        if is_bound(atom):
            return not is_inner_integral(atom)
        names = symbols_in(Value.of(atom))
        known = {name for name in names if Symbol(name) in self._symbols}
        if isinstance(atom, Symbol | Reciprocal):
            return known == names
        return bool(names) and known == names and names.isdisjoint(self.scope.parameter_names)

    def _atom(self, atom: Atom) -> Integrand:
        algebra = self.algebra
        match atom:
            case Symbol() if atom in self.scope.images:
                return self(self.scope.images[atom])
            case Symbol():
                return {(): algebra.field.variable(self.scope.index[atom])}
            case Reciprocal(denominator):
                return algebra.whole_power(self(denominator), -1)
            case Log(argument):
                return algebra.log(self(argument))
            case Power(base, exponent):
                return self._power(self(base), exponent)
            case Hyperlog(letters, argument):
                if not (x := self(argument)):
                    return x
                inverse = algebra.whole_power(x, -1)
                word = (algebra.rational(algebra.product(self(a), inverse)) for a in letters)
                return algebra.atom(Period(tuple(word)))
            case Function(name, (operand,)) if name in _FUNCTIONS:
                return _FUNCTIONS[name](algebra, self(operand))
        raise Outside("it is not a polylogarithm, nor an elementary function")


def _factors(value: Value) -> list[Factor]:
    """In the same order in every run, and with the exponentials first: they leave no choice."""
    found = {factor for monomial in value.terms for factor in monomial}
    return sorted(found, key=lambda f: (not isinstance(f[0], Function), atom_key(f[0]), f[1]))


def _frequency(obstacle: Transcendental) -> fmpq:
    """The others are most likely multiples of the least."""
    return max(abs(c.above.leading_coefficient()) for c in obstacle.exponent.values())
