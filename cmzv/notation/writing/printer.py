"""Prints syntax trees and values with a notation's punctuation."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache
from itertools import starmap
from typing import NamedTuple, Self

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Num,
    Pow,
    num,
    substitute,
)
from cmzv.algebra.values.atoms import Hyperlog, ZSum
from cmzv.algebra.values.value import Atom, Exponent, Monomial, Value
from cmzv.notation.reading.grammar import CLOSING, Syntax
from cmzv.notation.writing.layout import Term, in_order, ordered_terms, power_expression
from cmzv.notation.writing.numbers import Unit, unit_factors

# The factors above the line, and those below it with their slashes.
PrintedFactors = tuple[str, str]
_LONG = 2_000  # monomials with Z or G; past these, common factors go in front of brackets
_REMEMBERED_ARGUMENTS = 1 << 12
_KEPT = "\u2060"  # invisible, and never left in what a user wrote


def kept(text: str) -> Name:
    """A symbol that is printed as this very text, such as a call of the user's own function."""
    return Name(text + _KEPT)


def is_kept(name: str) -> bool:
    return name.endswith(_KEPT)


def kept_text(name: str) -> str:
    return name.rstrip(_KEPT)


def joined(terms: Iterable[str], space: str = " ") -> str:
    """The sum of printed terms."""
    plus, minus = f"{space}+{space}", f"{space}-{space}"
    pieces: list[str] = []
    for term in terms:
        if not pieces:
            pieces.append(term)
        else:
            pieces.append(minus + term[1:] if term[0] == "-" else plus + term)
    return "".join(pieces) or "0"


class _Cofactor(NamedTuple):
    parts: tuple[tuple[fmpq, Unit], ...]  # of its number
    powers: Monomial  # in the order of printing


def _by_cofactor(terms: list[Term]) -> list[tuple[_Cofactor, list[Atom]]]:
    """The Z and G that each cofactor multiplies. A term with neither is a cofactor of nothing."""
    numbers: dict[Monomial, list[tuple[fmpq, Unit]]] = {}
    for _, coefficient, unit, monomial in terms:
        numbers.setdefault(monomial, []).append((coefficient, unit))
    groups: dict[_Cofactor, list[Atom]] = {}
    plain: dict[_Cofactor, list[Atom]] = {}
    for monomial, parts in numbers.items():
        powers = tuple(in_order(monomial))
        if powers and isinstance(powers[-1][0], ZSum | Hyperlog) and powers[-1][1] == 1:
            groups.setdefault(_Cofactor(tuple(parts), powers[:-1]), []).append(powers[-1][0])
        else:
            plain[_Cofactor(tuple(parts), powers)] = []
    return [*groups.items(), *plain.items()]


class Printer:
    """`translate` puts a tree of ours into the notation's own words, which has these functions."""

    def __init__(
        self,
        syntax: Syntax,
        translate: Callable[[Expr], Expr] = lambda x: x,
        functions: Collection[str] = (),
    ) -> None:
        self._syntax, self.translate, self._functions = syntax, translate, functions
        self._monomial = lru_cache(maxsize=1 << 17)(self._print_monomial)
        self._arguments: dict[int, tuple[Expr, str]] = {}
        self._power = lru_cache(maxsize=1 << 14)(self._print_power)

    def value(self, value: Value) -> str:
        return joined(self.terms(value))

    def terms(self, value: Value) -> list[str]:
        monomial, term = self._monomial, self.term
        ordered = ordered_terms(value)
        if len(value.terms) > _LONG and any(isinstance(a, ZSum | Hyperlog) for a in value.atoms()):
            return list(starmap(self._collected, _by_cofactor(ordered)))
        return [term(c, monomial(unit, key)) for _, c, unit, key in ordered]

    def _collected(self, cofactor: _Cofactor, functions: list[Atom]) -> str:
        coefficient, unit = cofactor.parts[0]
        if len(cofactor.parts) == 1:
            factors = [self._placed(self.translate(factor)) for factor in unit_factors(unit)]
        else:
            number = joined((self.term(c, self._monomial(u, ())) for c, u in cofactor.parts), "")
            coefficient, factors = ONE, [(False, self.grouped(number))]
        factors += starmap(self._power, cofactor.powers)
        if len(functions) > 1:
            texts = (self.term(ONE, self._gathered([self._power(atom, 1)])) for atom in functions)
            factors.append((False, self.grouped(joined(texts, ""))))
        elif functions:
            factors.append(self._power(functions[0], 1))
        return self.term(coefficient, self._gathered(factors))

    def expression(self, expr: Expr) -> str:
        expr = self.translate(expr)
        return joined(map(self._print, expr.terms)) if isinstance(expr, Add) else self._print(expr)

    def operand(self, expr: Expr) -> str:
        """Fit to stand anywhere in a formula."""
        return self._tight(self.translate(expr))

    def users_function(self, head: str, arguments: tuple[Expr, ...]) -> str:
        if head in self._functions:
            raise UnsupportedError(f"the function {head} would mean something else; rename it")
        parts = ",".join(self._print(self.translate(argument)) for argument in arguments)
        opening = self._syntax.calls[0]
        return self.expression(Name(head)) + opening + parts + CLOSING[opening]

    def renaming(self, names: Mapping[str, Expr]) -> Self:
        def translate(expr: Expr) -> Expr:
            return self.translate(substitute(expr, names))

        return type(self)(self._syntax, translate, self._functions)

    def verbatim(self, expr: Expr) -> str:
        """A tree that is already in the notation's words."""
        return self._print(expr)

    def term(self, coefficient: fmpq, factors: PrintedFactors) -> str:
        top, bottom = str(coefficient.p), str(coefficient.q)
        slash, bottom = ("", "") if bottom == "1" else ("/", bottom)
        above, below = factors
        if above:
            top = above if top == "1" else "-" + above if top == "-1" else f"{top}*{above}"
        if not below:
            return top + slash + bottom
        return (
            f"{top}/({bottom}*{below[1:]})"
            if bottom and "/" not in below[1:]
            else (top + slash + bottom + below)
        )

    def times_power(self, text: str, base: Expr, exponent: int) -> str:
        """A printed sum, times a power."""
        power = self.translate(base if abs(exponent) == 1 else Pow(base, num(abs(exponent))))
        factors = [self.grouped(text), self._factor(power)]
        return self.term(
            ONE, self._line(factors, []) if exponent > 0 else self._line(factors[:1], factors[1:])
        )

    def grouped(self, text: str) -> str:
        return f"({text})"

    def _line(self, above: list[str], below: list[str]) -> PrintedFactors:
        return "*".join(above), "".join("/" + factor for factor in below)

    def _print_monomial(self, unit: Unit, monomial: Monomial) -> PrintedFactors:
        units = [self._placed(self.translate(factor)) for factor in unit_factors(unit)]
        return self._gathered([*units, *starmap(self._power, in_order(monomial))])

    def _print_power(self, atom: Atom, exponent: Exponent) -> tuple[bool, str]:
        return self._placed(self.translate(power_expression(atom, exponent)))

    def fraction(self, factors: Iterable[Expr]) -> PrintedFactors:
        return self._gathered(list(map(self._placed, factors)))

    def _placed(self, factor: Expr) -> tuple[bool, str]:
        """Whether it stands below the line, and its text there."""
        match factor:
            case Pow(base, Num(exponent)) if exponent < 0:
                return True, self._factor(base if exponent == -1 else Pow(base, Num(-exponent)))
        return False, self._factor(factor)

    def _gathered(self, factors: list[tuple[bool, str]]) -> PrintedFactors:
        above = [text for is_below, text in factors if not is_below]
        return self._line(above, [text for is_below, text in factors if is_below])

    def _print(self, expr: Expr) -> str:
        match expr:
            case Num(value):
                return str(value)
            case Name(name):
                return kept_text(name)
            case Add(terms):
                return joined(map(self._print, terms), space="")
            case Mul((Num(coefficient), *factors)):
                return self.term(coefficient, self.fraction(factors))
            case Mul(factors):
                return self.term(ONE, self.fraction(factors))
            case Pow(base, exponent):
                if isinstance(exponent, Num) and exponent.value < 0:
                    return self.term(ONE, self.fraction([expr]))
                return self._tight(base) + self._syntax.power + self._tight(exponent)
            case Call("=", (index, *ends)):
                return self._print(index) + "=" + "..".join(map(self._print, ends))
            case Items(items):
                if not self._syntax.lists:
                    raise UnsupportedError("this system has no lists")
                return self._bracketed(self._syntax.lists[0], items)
            case Call("subscripted", (head, *arguments)):
                return self._print(head) + self._bracketed("(", arguments)
            case Call(function, arguments):
                if function.endswith("[]"):
                    return function[:-2] + self._bracketed("[", arguments)
                return function + self._bracketed(self._syntax.calls[0], arguments)

    def _bracketed(self, opening: str, items: Iterable[Expr]) -> str:
        return opening + ",".join(map(self._argument, items)) + CLOSING[opening]

    def _argument(self, expr: Expr) -> str:
        """A long answer repeats a few of them, as the same objects. A tree is slow to hash."""
        if isinstance(expr, Num | Name | Items):
            return self._print(expr)
        if (known := self._arguments.get(id(expr))) is None:
            if len(self._arguments) >= _REMEMBERED_ARGUMENTS:
                self._arguments.clear()
            known = self._arguments[id(expr)] = expr, self._print(expr)
        return known[1]

    def _factor(self, expr: Expr) -> str:
        if isinstance(expr, Pow) and not (isinstance(e := expr.exponent, Num) and e.value < 0):
            return self._print(expr)
        return self._tight(expr)

    def _tight(self, expr: Expr) -> str:
        """In brackets, unless it binds more tightly than a power."""
        text = self._print(expr)
        bare = text.isdigit() if isinstance(expr, Num) else isinstance(expr, Name | Call | Items)
        return text if bare else self.grouped(text)
