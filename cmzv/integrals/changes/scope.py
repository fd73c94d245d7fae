"""What the variables of the field stand for, at one depth of an integral."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from cmzv._errors import PoleError
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.rational.field import Field, RationalFunction
from cmzv.algebra.values.value import Atom, Exponent, Value
from cmzv.integrals.changes.atoms import Angle, Conjugate, Exponential, Radical, Raised
from cmzv.integrals.changes.domain import Domain, Span
from cmzv.integrals.changes.obstacles import Outside
from cmzv.integrals.translation import Translation
from cmzv.iterated.periods import Integrand


@dataclass(frozen=True)
class Scope:
    """The field's variables are, in order: the parameters of a series, constants such as pi,
    the symbols, and the variables of integration from the outside in.

    `images` has each variable or symbol that was changed, in terms of the one that replaced it.
    """

    field: Field
    atoms: tuple[Atom, ...]
    parameters: range
    symbols: range
    domain: Domain
    images: Mapping[Atom, Value]

    @cached_property
    def index(self) -> dict[Atom, int]:
        return {atom: v for v, atom in enumerate(self.atoms, 1)}

    @cached_property
    def parameter_names(self) -> frozenset[str]:
        return frozenset(self.atoms[v - 1].arguments[0] for v in self.parameters)

    @cached_property
    def translation(self) -> Translation:
        return Translation(self.atoms, self.field.order, {})

    @property
    def smallest_first(self) -> list[Atom]:
        return [self.atoms[v - 1] for v in reversed(self.symbols)]

    def named(self, variable: int, atom: Atom) -> Scope:
        return replace(self, atoms=(*self.atoms[: variable - 1], atom, *self.atoms[variable:]))

    def within(self, variable: int, span: Span) -> Scope:
        return replace(self, domain=self.domain.within(variable, span))

    def with_image(self, atom: Atom, image: Value) -> Scope:
        return replace(self, images={**self.images, atom: image})

    def has_parameters(self, f: RationalFunction) -> bool:
        return any(map(f.depends_on, self.parameters))

    def at_origin(self, f: RationalFunction) -> RationalFunction:
        """Where the parameters of the series vanish."""
        try:
            for v in self.parameters:
                f = f.at(v, self.field.zero)
        except PoleError:
            raise Outside("it has a pole in the parameter of the series") from None
        return f

    def fraction_value(self, f: RationalFunction) -> Value:
        return self.translation.fraction_value(f)

    def value(self, f: Integrand) -> Value:
        powers = {factor: self._factor(*factor) for factor in {x for key in f for x in key}}
        terms = (
            Value.product(powers[factor] for factor in monomial) * self.fraction_value(c)
            for monomial, c in f.items()
        )
        return merge_powers(Value.sum(terms))

    def _factor(self, atom: Atom, k: Exponent) -> Value:
        value = self.fraction_value
        match atom:
            case Radical(base):
                return functions.power(value(base), Value.of(k))
            case Raised(base, exponent):
                return functions.power(value(base), value(exponent) * k)
            case Exponential(exponent):
                return functions.exp(value(exponent) * k)
            case Angle(tangent):
                image = functions.atan(value(tangent))
            case Conjugate(inner):
                image = functions.conjugate(self._factor(inner, 1))
            case _:
                if (found := self.translation.atom_value(atom)) is None:
                    return Value.of(atom, k)
                image = found
        return functions.power(image, Value.of(k))
