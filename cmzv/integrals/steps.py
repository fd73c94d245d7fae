"""One integration, over (0, 1) or (0, oo), with the checks that it converges."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from cmzv._errors import DivergentError, PoleError, UnsupportedError
from cmzv._progress import task
from cmzv.algebra.numbers.cyclotomic import conductor
from cmzv.algebra.rational.field import RationalFunction, simplest_first
from cmzv.algebra.rational.poles import pole_expansion
from cmzv.algebra.rational.region import HALF_LINE, UNIT, Region
from cmzv.algebra.rational.roots import divisor, zeros
from cmzv.algebra.values.square_roots import square_root
from cmzv.balls.zero_test import Verdict
from cmzv.integrals.bases import all_zero
from cmzv.iterated import primitives
from cmzv.iterated.fibration import CutError, Fibration
from cmzv.iterated.periods import (
    Integrand,
    added,
    atoms_of,
    branch_functions,
    changed_variable,
)


@dataclass(frozen=True)
class Step:
    """`decide` tells whether a function of the remaining variables is zero."""

    variable: int
    name: str
    symbols: frozenset[int]
    decide: Callable[[Integrand], Verdict]

    def integrate(self, f: Integrand, region: Region) -> Integrand:
        if not f:
            return f
        if region.intervals[self.variable] == HALF_LINE:
            scale = self._scale(f, region)
            inverse = (1 - scale.field.variable(self.variable)).inverse()
            f = changed_variable(f, self.variable, scale * (inverse - 1), scale * inverse**2)
            region = region.with_interval(self.variable, UNIT)
        return self._piece(f, region, (False, False))

    def _singular_points(self, f: Integrand) -> list[RationalFunction]:
        points = {x for c in f.values() for x in zeros(c.field.fraction(c.below), self.variable)}
        for atom in atoms_of(f):
            for x in branch_functions(atom):
                points.update(divisor(x, self.variable))
        return sorted(points, key=simplest_first)

    def _scale(self, f: Integrand, region: Region) -> RationalFunction:
        """The c of c t / (1 - t), which adds a letter at -c unless one is there already."""
        points = list(filter(None, self._singular_points(f)))
        for scale in [-point for point in points] + points:
            if region.is_positive(scale):
                return scale
        field = next(iter(f.values())).field
        for point in points:
            norm = (point * point.galois(-1)).as_number()
            if norm and (size := square_root(norm)) and not field.order % conductor(size):
                return field.number(size)
        return field.one

    def _piece(self, f: Integrand, region: Region, is_inner: tuple[bool, bool]) -> Integrand:
        """`is_inner` tells, of each end, whether it lies inside the user's range."""
        point = self._inside(self._singular_points(f), region)
        if point is None:
            terms = self._fibred(f, region)
            letters = {x for word, (pole, _), _ in terms for x in (*word, pole)}
            point = self._inside(sorted(letters, key=simplest_first), region)
            if point is None:
                if not all(map(region.is_off_path, letters)):
                    raise CutError
                return self._between_ends(primitives.primitive(terms, self.variable), is_inner)
        t, rest = point.field.variable(self.variable), 1 - point
        before = changed_variable(f, self.variable, point * t, point)
        after = changed_variable(f, self.variable, point + rest * t, rest)
        return added(
            [
                self._piece(before, region, (is_inner[0], True)),
                self._piece(after, region, (True, is_inner[1])),
            ]
        )

    def _inside(
        self, points: Iterable[RationalFunction], region: Region
    ) -> RationalFunction | None:
        point = next(filter(region.is_on_path, points), None)
        if point is not None and self.symbols.intersection(point.variables()):
            # Whether it is inside would depend on the symbol, and the answer would not show that.
            raise PoleError(
                f"a pole or branch point lies inside the range of {self.name}"
                " when the symbols are small and positive"
            )
        return point

    def _fibred(self, f: Integrand, region: Region) -> primitives.Sum:
        words, total = Fibration(self.variable, region)(f), primitives.Sum()
        with task(f"Integrating over {self.name}", len(words)) as advance:
            for word, part in words.items():
                for monomial, rational in part.items():
                    for power, c in pole_expansion(rational, self.variable).items():
                        total[word, power, monomial] = c
                advance(1)
        return total

    def _between_ends(self, primitive: primitives.Sum, is_inner: tuple[bool, bool]) -> Integrand:
        ends = primitives.at_ends(primitive)
        for end, inner, side in zip(ends, is_inner, ("lower", "upper"), strict=True):
            growing = (c for order, c in sorted(end.items()) if c and order != (0, 0))
            if (verdict := all_zero(map(self.decide, growing))) is Verdict.ZERO:
                continue
            if verdict is Verdict.UNDECIDED:
                raise UnsupportedError(
                    f"cannot tell whether the integral over {self.name} converges: a coefficient"
                    " can neither be told from zero nor proved to be zero"
                )
            if inner:
                raise PoleError(f"the integrand has a pole inside the range of {self.name}")
            raise DivergentError(f"the integral over {self.name} is divergent at its {side} limit")
        lower, upper = (values.get((0, 0), {}) for values in ends)
        return added([upper, {monomial: -c for monomial, c in lower.items()}])
