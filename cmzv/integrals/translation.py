"""Carries values into the field in which the integration works, and the result back."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, reduce

from flint import fmpq, fmpq_mpoly

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_WEIGHT, require_at_most
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.numbers.cyclotomic import ONE, root_of_unity
from cmzv.algebra.rational.field import RationalFunction, TooSmall, field_of
from cmzv.algebra.values.atoms import Function, Hyperlog, Log, Reciprocal, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import (
    Atom,
    Exponent,
    Monomial,
    Value,
    monomial_of,
)
from cmzv.iterated.periods import (
    Integrand,
    Logarithm,
    Period,
    added,
    mapped_atom,
    multiplied,
)
from cmzv.notation.writing.text import to_text


def rational_atoms(value: Value) -> Iterator[Atom]:
    """Those of which the value is a rational function."""
    for atom in value.atoms():
        yield from rational_atoms(atom.denominator) if isinstance(atom, Reciprocal) else [atom]


def operands(atom: Atom) -> Sequence[Value]:
    """The rational functions inside a logarithm, a G or a denominator."""
    match atom:
        case Log(argument) | Reciprocal(argument):
            return [argument]
        case Hyperlog(letters, argument):
            return [*letters, argument]
        case Function("conjugate", (inner,)):
            return [x for a in inner.atoms() for x in operands(a) or [Value.of(a)]]
    return []


class Translation:
    """Each of `atoms` is a power of one variable of the field; `roots` has the exponents."""

    def __init__(self, atoms: Sequence[Atom], order: int, roots: Mapping[int, int]) -> None:
        self.field = field_of(order, len(atoms))
        self.index = {atom: v for v, atom in enumerate(atoms, 1)}
        self.roots = {v: roots.get(v, 1) for v in self.index.values()}
        self.images = {
            atom: self.field.variable(v) ** self.roots[v] for atom, v in self.index.items()
        }
        self._symbols = frozenset(atom.name for atom in atoms if isinstance(atom, Symbol))
        self.atom_value = cache(self._atom_value)

    def rational(self, value: Value) -> RationalFunction:
        f = self.integrand(value, {})
        if f.keys() - {()}:
            raise _refusal(value)
        return f.get((), self.field.zero)

    def integrand(self, value: Value, inner: Mapping[Atom, Integrand]) -> Integrand:
        factors = {factor for monomial in value.terms for factor in monomial}
        images = {factor: self._factor(*factor, inner) for factor in factors}
        terms = []
        for monomial, coefficient in value.terms.items():
            first: Integrand = {(): self.field.number(coefficient)}
            terms.append(reduce(multiplied, (images[factor] for factor in monomial), first))
        return added(terms)

    def _factor(self, atom: Atom, k: Exponent, inner: Mapping[Atom, Integrand]) -> Integrand:
        names = symbols_in(Value.of(atom))
        is_moving = any("#" in name for name in names)
        try:
            if atom in self.images:
                return {(): self._power(self.images[atom], k, atom)}
            if isinstance(atom, Reciprocal) and isinstance(k, int):
                return {(): self.rational(atom.denominator) ** -k}
            if isinstance(k, int) and k > 0 and names and (atom in inner or names <= self._symbols):
                require_at_most("the weight", k, MAX_WEIGHT)
                base = inner[atom] if atom in inner else self._function(atom)
                return reduce(multiplied, [base] * k)
            raise _refusal(Value.of(atom, k))
        except UnsupportedError:
            if is_moving:
                raise
            return {((atom, k),): self.field.one}

    def _power(self, base: RationalFunction, k: Exponent, atom: Atom) -> RationalFunction:
        """A fractional power needs a monomial in the variables, which are positive."""
        if isinstance(k, int):
            return base**k
        symbols = {v for a, v in self.index.items() if isinstance(a, Symbol)}
        if len(base.above) != 1 or len(base.below) != 1 or not symbols >= set(base.variables()):
            raise _refusal(Value.of(atom, k))
        ((above, size),), ((below, _),) = base.above.terms(), base.below.terms()
        scale = functions.power(
            Value.of(size * root_of_unity(int(above[0]), self.field.order)), Value.of(k)
        )
        if (number := scale.as_number()) is None:
            raise _refusal(Value.of(atom, k))
        exponents = {v: (above[v] - below[v]) * k for v in base.variables()}
        if missing := {v: int(e.q) for v, e in exponents.items() if e.q > 1}:
            raise TooSmall(1, missing)
        result = self.field.number(number)
        for v, e in exponents.items():
            result = result * self.field.variable(v) ** int(e.p)
        return result

    def _function(self, atom: Atom) -> Integrand:
        match atom:
            case Log(argument):
                return {((Logarithm(self.rational(argument), 1), 1),): self.field.one}
            case Hyperlog(letters, argument):
                x = self.rational(argument)
                word = tuple(self.rational(letter) / x for letter in letters)
                return {((Period(word), 1),): self.field.one}
            case Function("conjugate", (inner,)):
                return {
                    monomial_of((_conjugate(a), k) for a, k in monomial): c.galois(-1)
                    for monomial, c in self.integrand(inner, {}).items()
                }
        raise _refusal(Value.of(atom))

    def value(self, f: Integrand) -> Value:
        return Value.sum(
            Value({monomial: ONE}).replace(self.atom_value) * self.fraction_value(c)
            for monomial, c in f.items()
        )

    def fraction_value(self, f: RationalFunction) -> Value:
        above = self._polynomial_value(f.above)
        return above * functions.power(self._polynomial_value(f.below), Value.of(-1))

    def _polynomial_value(self, p: fmpq_mpoly) -> Value:
        return Value({self._monomial(powers): c for powers, c in self.field.terms(p).items()})

    def _monomial(self, powers: Sequence[int]) -> Monomial:
        return monomial_of((a, fmpq(powers[v - 1], self.roots[v])) for a, v in self.index.items())

    def _atom_value(self, atom: Atom) -> Value | None:
        if isinstance(atom, Period):
            return functions.goncharov(list(map(self.fraction_value, atom.letters)), Value.of(1))
        if not isinstance(atom, Logarithm):
            return None
        if atom.side < 0:
            return functions.conjugate(functions.log(self.fraction_value(atom.argument.galois(-1))))
        return functions.log(self.fraction_value(atom.argument))


def _conjugate(atom: Atom) -> Atom:
    if isinstance(atom, Logarithm):
        return Logarithm(atom.argument.galois(-1), -atom.side)
    if not isinstance(atom, Period):
        raise _refusal(Value.of(atom))
    return mapped_atom(atom, lambda x: x.galois(-1))


def _refusal(value: Value) -> UnsupportedError:
    shown = re.sub(r"#\d+", "", re.sub(r"\w+#\d+#", "Integral(...)", to_text(value)))
    return UnsupportedError(
        f"{shown[:200]} is outside the class of integrands: rational functions times"
        " logarithms, arctangents and polylogarithms of rational functions"
    )
