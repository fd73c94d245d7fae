"""The changes of variable that remove each kind of obstacle. All are real and monotonic."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import gcd, prod

from flint import fmpq

from cmzv._errors import LimitError
from cmzv._limits import MAX_INTEGRAL_ROOT, require_at_most
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.trigonometry import HALF_PI
from cmzv.algebra.numbers.cyclotomic import I, divisors
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.rational.roots import lowest_terms
from cmzv.algebra.values.atoms import Log, Power, Symbol
from cmzv.algebra.values.signs import enclosure
from cmzv.algebra.values.value import Monomial, Value
from cmzv.integrals.changes.atoms import arctangent, level
from cmzv.integrals.changes.factors import degree, is_real
from cmzv.integrals.changes.interpreter import Interpreter
from cmzv.integrals.changes.obstacles import (
    Elliptic,
    Irrational,
    Obstacle,
    Outside,
    SignChange,
    Transcendental,
)
from cmzv.integrals.changes.symbols import Exponent
from cmzv.integrals.reading import Limit
from cmzv.iterated.periods import Integrand

MAX_QUARTER_TURNS = 64


@dataclass(frozen=True)
class Change:
    """x = image(t), and t = preimage(x)."""

    image: Value
    derivative: Value
    preimage: Callable[[Limit], Limit]
    is_increasing: bool
    is_deflation: bool = False
    mirror: Callable[[Value], Value] | None = None  # the other t, if each x has two
    exponent: Callable[[Value], Exponent] | None = None


@dataclass(frozen=True)
class Split:
    """The range is cut here first. `parts` is the choice of angle for which it is cut."""

    point: Value
    parts: int | None = None


Move = Change | Split


class Substitutions:
    """For the variable x of this number, between these limits. `new` is to replace it."""

    def __init__(
        self, read: Interpreter, variable: int, limits: tuple[Limit, Limit], new: Symbol
    ) -> None:
        self._read, self._variable, self._limits, self._new = read, variable, limits, new
        self._value, self._sign = read.scope.fraction_value, read.scope.domain.sign
        self._x, self._t = read.scope.field.variable(variable), Value.of(new)

    def against(self, obstacle: Obstacle, parts: list[int], may_deflate: bool) -> Iterator[Move]:
        """The frequency of a sine or an exponential is divided by each of `parts` in turn."""
        match obstacle:
            case SignChange(point=point):
                yield Split(self._value(point))
            case Transcendental(exponent=exponent):
                yield from self._or_split(self._for_exponent(exponent, parts))
            case Irrational(radicals=roots):
                if may_deflate:
                    radicand, _ = self._read.algebra.radicand(roots)
                    yield from self._or_split(self._deflations(radicand, 0))
                yield from self._for_roots(roots)
            case _:
                yield self._straight()

    def _or_split(self, moves: Iterator[Move]) -> Iterator[Move]:
        try:
            yield from moves
        except SignChange as change:
            if change.variable != self._variable:
                raise
            yield Split(self._value(change.point))

    def _straight(self) -> Change:
        """x = start + (end - start) t, or a shift if one limit is infinite."""
        start, end = self._limits
        if isinstance(start, Value) and isinstance(end, Value):
            image = start + (end - start) * self._t
            return Change(image, end - start, lambda x: Value.of(int(x is end)), True)
        image = next(x for x in self._limits if isinstance(x, Value)) + self._t
        return Change(image, Value.of(1), lambda x: x if isinstance(x, int) else Value.of(0), True)

    def _for_exponent(self, exponent: Integrand, parts: list[int]) -> Iterator[Move]:
        v, read = self._variable, self._read
        slopes = {key: c.at(v, self._x + 1) - c for key, c in exponent.items()}
        if any(c.depends_on(v) for c in slopes.values()):
            yield from self._for_curved(read.algebra.rational(exponent))
            return
        is_circular = not all(map(is_real, slopes.values()))
        rate = read.scope.value(slopes) * (-I if is_circular else 1)
        try:
            rate *= read.sign(rate)
        except Outside:
            raise Outside("the argument of an exponential must be real or imaginary") from None
        if not is_circular:
            yield from (self._exponential(rate * 2 / count) for count in parts)
            return
        if not all(isinstance(x, Value) for x in self._limits):
            raise Outside("a sine or cosine needs a finite range")
        for count in parts:
            move = self._tangent(rate / count)
            yield replace(move, parts=count) if isinstance(move, Split) else move

    def _for_curved(self, exponent: RationalFunction) -> Iterator[Change]:
        """An exponent such as x**2 or 1/x becomes the variable."""
        v = self._variable
        if any(p.degrees()[v] > 1 for p in (exponent.above, exponent.below)):
            yield from self._deflations(exponent, exponent.leading(v)[0])
            return
        below = exponent.field.fraction(exponent.below)
        yield self._moebius(below.field.one, below * self._sign(below), 1)

    def _exponential(self, rate: Value) -> Change:
        """t = exp(-rate x). A root of it is taken later, if one is needed."""

        def preimage(x: Limit) -> Limit:
            if isinstance(x, Value):
                return functions.exp(-rate * x)
            return Value.of(0) if x > 0 else 1

        scale, inverse = reciprocal(rate), self._t**-1
        return Change(
            scale * Log(inverse),
            -scale * inverse,
            preimage,
            False,
            exponent=lambda x: Exponent(-rate * x, False),
        )

    def _tangent(self, rate: Value) -> Move:
        """t = tan(rate x - centre), about a multiple of pi/2."""
        sign, scale = self._read.sign, reciprocal(rate)
        low, high = (x * rate for x in self._limits if isinstance(x, Value))
        if sign(high - low) < 0:
            low, high = high, low
        if sign(high - low - HALF_PI * MAX_QUARTER_TURNS) > 0:
            raise LimitError(
                f"the range is past the limit of {MAX_QUARTER_TURNS // 4} turns of an angle"
            )
        centre = HALF_PI * self._quarter_turns(low)
        if sign(high - centre - HALF_PI) > 0:
            centre += HALF_PI
            if sign(high - centre - HALF_PI) > 0:
                return Split((centre + HALF_PI) * scale)

        def preimage(x: Limit) -> Limit:
            angle = rate * x - centre
            for side in (1, -1):
                if not sign(angle - HALF_PI * side):
                    return side
            return functions.sin(angle) * reciprocal(functions.cos(angle))

        image = (centre + arctangent(self._t)) * scale
        return Change(
            image,
            scale * reciprocal(self._t**2 + 1),
            preimage,
            True,
            exponent=lambda x: Exponent(rate * x * (2 * I), True),
        )

    def _quarter_turns(self, angle: Value) -> int:
        """The floor of angle / (pi/2)."""
        ball = enclosure(angle * reciprocal(HALF_PI)).real
        guess = count = int(ball.mid().floor().fmpq()) if ball.is_finite() else 0
        while step := self._side_of_quarter(angle, count):
            count += step
            require_at_most("the number of quarter turns", abs(count - guess), MAX_QUARTER_TURNS)
        return count

    def _side_of_quarter(self, angle: Value, count: int) -> int:
        if self._read.sign(angle - HALF_PI * count) < 0:
            return -1
        return int(self._read.sign(angle - HALF_PI * (count + 1)) >= 0)

    def _deflations(self, f: RationalFunction, step: int) -> Iterator[Change]:
        """t = |x|**k, if k divides the step and f is a function of t times a power of x."""
        steps = [step]
        for part in f.parts(self._variable):
            degrees = [j for j, c in enumerate(part) if c]
            steps += [j - degrees[0] for j in degrees]
        for k in divisors(gcd(*steps) or 1)[:0:-1]:
            yield self._deflation(k, self._sign(self._x))

    def _deflation(self, k: int, side: int) -> Change:
        def preimage(x: Limit) -> Limit:
            return 1 if isinstance(x, int) else (x * side) ** k

        root = Value.of(self._new, fmpq(1, k)) * side
        return Change(root, root * self._t**-1 / k, preimage, side > 0, is_deflation=True)

    def _for_roots(self, roots: Monomial) -> Iterator[Change]:
        """A product of roots can be made rational just if it has two branch points."""
        v = self._variable
        moving = tuple(factor for factor in roots if level(factor[0]) == v)
        bases = [atom.arguments[0] for atom, _ in moving]
        at_infinity = sum(degree(p, v) * fmpq(k) for p, (_, k) in zip(bases, moving, strict=True))
        if sum(degree(p, v) for p in bases) + (fmpq(at_infinity).q > 1) > 2:
            atoms = (self._read.scope.atoms[j - 1] for p in bases for j in p.variables())
            if any(isinstance(atom, Power) for atom in atoms):
                raise Outside("it needs the root of a constant that is not in a cyclotomic field")
            raise Elliptic
        exponent = fmpq(moving[0][1])
        require_at_most("the order of a variable's root", int(exponent.q), MAX_INTEGRAL_ROOT)
        if degree(bases[0], v) == 2:
            yield self._conic(bases[0])
            return
        above, below = (*bases, self._x.field.one)[:2]
        # The roots that hold only outer variables go into the new one, if they fit.
        outer = [(a.arguments[0], k * exponent.q) for a, k in roots if level(a) != v]
        inverse = pow(int(exponent.p), -1, int(exponent.q))
        fitting = (p ** (int(k) * inverse % int(exponent.q)) for p, k in outer if fmpq(k).q == 1)
        above = prod(fitting, start=above)
        for scale in self._scales(above / below, int(exponent.q)):
            yield self._moebius(above / scale, below, int(exponent.q))

    def _scales(self, f: RationalFunction, k: int) -> list[RationalFunction]:
        """Values of f at which t may be 1. The best leaves the fewest roots of constants."""
        ends = [self._at(f, x) for x in self._limits]
        points = [self._at(f, 1), *ends] if k > 2 else ends
        constants = [x * self._sign(x) for x in points if x and self._read.algebra.is_constant(x)]
        scales = list(dict.fromkeys([*constants, f.field.one]))
        return [f.field.one] if k == 2 and f.field.one in ends else scales

    def _at(self, f: RationalFunction, x: Limit) -> RationalFunction | None:
        """None where it is infinite."""
        v = self._variable
        f, point = (
            (f.at(v, self._x.inverse()), f.field.zero)
            if isinstance(x, int)
            else (f, self._read.rational(x))
        )
        above, below = (p.at(v, point) for p in lowest_terms(f))
        return above / below if below else None

    def _moebius(self, above: RationalFunction, below: RationalFunction, k: int) -> Change:
        """t**k = above / below, both positive and linear."""
        v, zero = self._variable, self._x.field.zero
        b, d = (p.at(v, zero) for p in (above, below))
        a, c = (p.derivative(v) for p in (above, below))

        def preimage(x: Limit) -> Limit:
            found = self._at(above / below, x)
            return 1 if found is None else functions.power(self._value(found), Value.of(fmpq(1, k)))

        power, determinant = self._t**k, a * d - b * c
        inverse = reciprocal(self._value(a) - self._value(c) * power)
        image = (self._value(d) * power - self._value(b)) * inverse
        derivative = self._value(determinant) * self._t ** (k - 1) * inverse**2 * k
        mirror = Value.__neg__ if k == 2 else None
        return Change(image, derivative, preimage, self._sign(determinant) > 0, mirror=mirror)

    def _conic(self, quadratic: RationalFunction) -> Change:
        """Euler's substitutions: through a point at infinity, or through a zero."""
        c, b, a = quadratic.parts(self._variable)[0]
        discriminant = b * b - a * c * 4
        if self._sign(a) > 0 and not (self._is_square(discriminant) and not self._is_square(a)):
            return self._through_infinity(quadratic, a, b, discriminant)
        root = self._read.rational(functions.sqrt(self._value(discriminant)))
        factors = [a * self._x * 2 + b + root * side for side in (1, -1)]
        above, below = (p * self._sign(p) for p in factors)
        return self._moebius(above / self._scales(above / below, 2)[0], below, 2)

    def _is_square(self, f: RationalFunction) -> bool:
        """Whether it is the square of a real function with rational coefficients."""
        scale, powers = (f.above * f.below).factor()
        is_whole = f.above.degrees()[0] < 1 and all(k % 2 == 0 for _, k in powers)
        return is_whole and scale > 0 and (scale.p * scale.q).is_square()

    def _through_infinity(
        self,
        quadratic: RationalFunction,
        a: RationalFunction,
        b: RationalFunction,
        discriminant: RationalFunction,
    ) -> Change:
        """t = |2 a x + b + side sqrt(4 a quadratic)|, with the side on which nothing cancels."""
        line = a * self._x * 2 + b
        side = self._sign(line) if self._sign(discriminant) > 0 else 1

        def preimage(x: Limit) -> Limit:
            if isinstance(x, int):
                return 1 if x == side else Value.of(0)
            point = self._read.rational(x)
            square = quadratic.at(self._variable, point) * a * 4
            return self._value(line.at(self._variable, point)) * side + functions.sqrt(
                self._value(square)
            )

        def mirror(t: Value) -> Value:
            return self._value(discriminant) * reciprocal(t)

        t, scale = self._t, self._value(a.inverse()) * side / 4
        image = (t + mirror(t) - self._value(b) * (2 * side)) * scale
        return Change(image, (1 - mirror(t) * t**-1) * scale, preimage, side > 0, mirror=mirror)
