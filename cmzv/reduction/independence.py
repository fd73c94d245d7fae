"""How far reduced values, which are independent as polynomials, are independent in truth."""

from collections import Counter
from collections.abc import Callable, Sequence

from cmzv.algebra.canonical import canonical
from cmzv.algebra.rational.rational_functions import as_fraction
from cmzv.algebra.values.atoms import PI, Constant, Generator, Hyperlog, Log, Power, Symbol, ZSum
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Monomial, Terms, Value
from cmzv.balls.zero_test import Reduce, Verdict, decide_zero
from cmzv.integrals.functions import Fibre


def jointly(change: Callable[[Value], Value], values: Sequence[Value]) -> list[Value]:
    """A linear change of all values at once, so that it sees the factors of each."""
    parts: dict[Atom, Terms] = {_Tag(place): {} for place in range(len(values))}
    tagged = Value.sum(value * tag for value, tag in zip(values, parts, strict=True))
    for monomial, coefficient in change(tagged).terms.items():
        tag = next(atom for atom, _ in monomial if atom in parts)
        parts[tag][tuple(factor for factor in monomial if factor[0] is not tag)] = coefficient
    return [Value(terms) for terms in parts.values()]


class _Tag(Atom):
    """Marks the terms of one value in a sum of several."""

    place: int


def numerator(value: Value) -> Value:
    """Jointly, since x/(x+y), y/(x+y) and 1 are independent as polynomials."""
    above, below = as_fraction(value)
    return canonical(above) if below else value


def uncovered(values: Sequence[Value]) -> set[Atom]:
    """The factors that may satisfy relations which reduction does not know."""
    found: set[Atom] = set()
    for monomial in {monomial for value in values for monomial in value.terms}:
        families = Counter(_family(atom) for atom, _ in monomial)
        for atom, power in monomial:
            family = _family(atom)
            alone = families[family] == 1 and (power == 1 or isinstance(atom, Log))
            if family is None or not (family is atom or alone):
                found.add(atom)
    return found


def _family(atom: Atom) -> object:
    """The members of a family are linearly independent, but their products are not.

    An atom that is algebraically independent of all others is its own family.
    """
    match atom:
        case Generator() | Constant() | Symbol() | Fibre():
            return atom
        case Log(x) if x.as_integer() is not None or _is_symbol(x):
            return atom
        case Log(x) if _is_symbol(1 - x) or _is_symbol(x - 1):
            return Hyperlog, symbols_in(x)
        case Hyperlog(numbers, x) | ZSum(x, _, numbers) if _is_symbol(x):
            if all(value.as_number() is not None for value in numbers):
                return type(atom), symbols_in(x)
        case Power(base, x) if _is_symbol(x) and base.as_number() is not None:
            return Power, symbols_in(x)
    return None


def _is_symbol(value: Value) -> bool:
    return any(isinstance(atom, Symbol) and value == Value.of(atom) for atom in value.atoms())


def certainly_independent(values: Sequence[Value], reduce: Reduce) -> bool:
    """Without the conjecture on the generators. The values are independent as polynomials.

    A value that alone holds some function, with a factor that is not zero, is in no relation.
    """
    is_plain = all(map(_is_constant, uncovered(values)))
    rows = [_by_function(value) if is_plain else {(): value} for value in values]
    while rows:
        holders = Counter(function for row in rows for function in row)
        rest = [
            row
            for row in rows
            if not any(
                holders[function] == 1 and decide_zero(factor, reduce) is Verdict.NONZERO
                for function, factor in row.items()
            )
        ]
        if len(rest) == len(rows):
            break
        rows = rest
    constants = {m for row in rows for factor in row.values() for m in factor.terms}
    return all(map(_by_lindemann, constants)) or all(map(_by_baker, constants))


def _by_function(value: Value) -> dict[Monomial, Value]:
    """The constant factor of each product of functions."""
    groups: dict[Monomial, Terms] = {}
    for monomial, coefficient in value.terms.items():
        constant = tuple(f for f in monomial if _is_constant(f[0]))
        function = tuple(f for f in monomial if f not in constant)
        groups.setdefault(function, {})[constant] = coefficient
    return {function: Value(terms) for function, terms in groups.items()}


def _is_constant(atom: Atom) -> bool:
    return not isinstance(atom, Fibre) and not symbols_in(Value.of(atom))


def _by_lindemann(monomial: Monomial) -> bool:
    """The powers of pi are independent over the algebraic numbers."""
    return all(atom is PI for atom, _ in monomial)


def _by_baker(monomial: Monomial) -> bool:
    """So are 1, pi and the logarithms of the primes."""
    match monomial:
        case [(Log(x), 1)]:
            return x.as_integer() is not None
    return monomial in ((), ((PI, 1),))
