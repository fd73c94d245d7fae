"""Exact values: polynomials with cyclotomic coefficients in atoms such as pi, a symbol or a G."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Self, dataclass_transform

from flint import fmpq, fmpz

from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, Cyclotomic, Number, inverse


@dataclass_transform(eq_default=False)
class Atom:
    """An indivisible factor. Atoms are interned, so equal ones are the same object.

    A subclass lists its fields as annotations and is called with them in that order.
    """

    _fields: ClassVar[tuple[str, ...]]
    _interned: ClassVar[dict[tuple[Any, ...], Any]]
    _serials: ClassVar[itertools.count[int]] = itertools.count()
    serial: int  # orders the factors of a monomial; it differs between runs, so never print by it
    arguments: tuple[Any, ...]

    def __init_subclass__(cls) -> None:
        cls._fields = cls.__match_args__ = tuple(cls.__annotations__)  # type: ignore[attr-defined, misc]
        cls._interned = {}

    def __new__(cls, *arguments: Any) -> Self:
        atom: Self | None = cls._interned.get(arguments)
        if atom is None:
            fresh = super().__new__(cls)
            vars(fresh).update(zip(cls._fields, arguments, strict=True))
            fresh.serial, fresh.arguments = next(Atom._serials), arguments
            interned: Self = cls._interned.setdefault(arguments, fresh)
            return interned
        return atom

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.arguments))})"


Exponent = int | fmpq  # an int whenever it is whole
Monomial = tuple[tuple[Atom, Exponent], ...]  # by serial, with no zero exponent
Terms = dict[Monomial, Number]


def monomial_of(factors: Iterable[tuple[Atom, Exponent]]) -> Monomial:
    powers: dict[Atom, Exponent] = {}
    for atom, exponent in factors:
        powers[atom] = powers[atom] + exponent if atom in powers else exponent
    whole = [
        (atom, int(e.p) if isinstance(e, fmpq) and e.q == 1 else e)
        for atom, e in powers.items()
        if e
    ]
    whole.sort(key=lambda factor: factor[0].serial)
    return tuple(whole)


def monomial_product(left: Monomial, right: Monomial) -> Monomial:
    if not left or not right or left[-1][0].serial < right[0][0].serial:
        return left + right
    if right[-1][0].serial < left[0][0].serial:
        return right + left
    return monomial_of(left + right)


def accumulate(total: Terms, terms: Terms, factor: Number = ONE, monomial: Monomial = ()) -> None:
    """Add factor * monomial * terms to `total` in place, dropping what cancels."""
    scaled = factor != ONE
    for key, coefficient in terms.items():
        if monomial:
            key = monomial_product(key, monomial)
        if scaled:
            coefficient = coefficient * factor
        if key in total:
            coefficient = total[key] + coefficient
        if coefficient:
            total[key] = coefficient
        else:
            total.pop(key, None)


class Value:
    """An immutable sum of monomials, which never stores a zero coefficient.

    Equality is that of polynomials in the atoms: it knows no relation among them.
    """

    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._hash: int | None = None

    @staticmethod
    def of(x: Operand, exponent: Exponent = 1) -> Value:
        """A number, a value, or a power of an atom."""
        if isinstance(x, Value):
            return x
        if isinstance(x, Atom):
            return Value({((x, 1),) if exponent == 1 else monomial_of([(x, exponent)]): ONE})
        return Value({(): x if isinstance(x, Cyclotomic) else fmpq(x)} if x else {})

    @staticmethod
    def sum(values: Iterable[Operand]) -> Value:
        """In time linear in the number of terms, which repeated `+` is not."""
        total: Terms = {}
        for value in values:
            accumulate(total, Value.of(value).terms)
        return Value(total)

    @staticmethod
    def product(values: Iterable[Operand]) -> Value:
        result = Value.of(1)
        for value in values:
            result = result * value
        return result

    def as_number(self) -> Number | None:
        if not self.terms:
            return ZERO
        return self.terms.get(()) if len(self.terms) == 1 else None

    def as_integer(self) -> int | None:
        number = self.as_number()
        return int(number.p) if isinstance(number, fmpq) and number.q == 1 else None

    def atoms(self) -> set[Atom]:
        """The atoms of the monomials, without those in an atom's own arguments."""
        return {atom for monomial in self.terms for atom, _ in monomial}

    def replace(self, image: Callable[[Atom], Value | None]) -> Value:
        """Put `image(atom)` for each atom where it is not None.

        Atoms with a fractional power stay, as do negative powers of an image with several terms.
        """
        powers: dict[tuple[Atom, Exponent], Value | None] = {}

        def power(atom: Atom, exponent: Exponent) -> Value | None:
            if (atom, exponent) not in powers:
                base = image(atom) if exponent == 1 else power(atom, 1)
                if (
                    base is None
                    or isinstance(exponent, fmpq)
                    or (exponent < 0 < len(base.terms) - 1)
                ):
                    powers[atom, exponent] = None
                else:
                    powers[atom, exponent] = base**exponent
            return powers[atom, exponent]

        if all(power(*factor) is None for factor in {f for m in self.terms for f in m}):
            return self
        # Terms that share their replaced factors share one expansion.
        grouped: dict[Monomial, Terms] = {}
        for monomial, coefficient in self.terms.items():
            moved = tuple(factor for factor in monomial if power(*factor) is not None)
            kept = tuple(factor for factor in monomial if factor not in moved)
            grouped.setdefault(moved, {})[kept] = coefficient
        total: Terms = {}
        for moved, rest in grouped.items():
            expansion = Value.product(x for f in moved if (x := powers[f]) is not None)
            for kept, coefficient in rest.items():
                accumulate(total, expansion.terms, coefficient, kept)
        return Value(total)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __hash__(self) -> int:
        if self._hash is None:
            # The hash of an fmpq is slow.
            keys = ((m, c.p, c.q) if isinstance(c, fmpq) else (m, c) for m, c in self.terms.items())
            self._hash = hash(frozenset(keys))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and self.terms == other.terms

    def __repr__(self) -> str:
        terms = (
            "*".join([f"({c})", *(f"{a}**{e}" if e != 1 else f"{a}" for a, e in monomial)])
            for monomial, c in self.terms.items()
        )
        return " + ".join(terms) or "0"

    def __neg__(self) -> Value:
        return Value({monomial: -c for monomial, c in self.terms.items()})

    def __add__(self, other: Operand) -> Value:
        total = dict(self.terms)
        accumulate(total, Value.of(other).terms)
        return Value(total)

    __radd__ = __add__

    def __sub__(self, other: Operand) -> Value:
        return self + -Value.of(other)

    def __rsub__(self, other: Operand) -> Value:
        return -self + other

    def __mul__(self, other: Operand) -> Value:
        short, long = self, Value.of(other)
        if len(short.terms) > len(long.terms):
            short, long = long, short
        if short.terms == _UNIT:
            return long
        total: Terms = {}
        for monomial, coefficient in short.terms.items():
            accumulate(total, long.terms, coefficient, monomial)
        return Value(total)

    __rmul__ = __mul__

    def __truediv__(self, other: Number | int) -> Value:
        return self * inverse(other)

    def __pow__(self, exponent: int) -> Value:
        """A negative power needs a single term; `rational_functions.reciprocal` takes any."""
        if exponent == 1:
            return self
        if exponent < 0 and not self.terms:
            raise ZeroDivisionError
        if len(self.terms) == 1 or exponent < 0:
            ((monomial, coefficient),) = self.terms.items()
            return Value(
                {monomial_of((a, e * exponent) for a, e in monomial): coefficient**exponent}
            )
        return Value.product([self] * exponent)


Operand = Value | Atom | fmpq | Cyclotomic | int | fmpz
_UNIT: Terms = {(): ONE}
