"""The canonical arrangement of a value: the spelling of its atoms and the order of its terms.

It is the same for every notation and in every run.
"""

from functools import cache, lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import Number, as_root_of_unity, inverse
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Num,
    Pow,
    call,
    children,
    free_names,
    num,
)
from cmzv.algebra.values.atoms import (
    PI,
    Constant,
    Function,
    Generator,
    Hyperlog,
    Log,
    Power,
    Reciprocal,
    Symbol,
    Word,
    ZSum,
)
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Exponent, Monomial, Value
from cmzv.algebra.values.words import word_to_sum
from cmzv.notation.reading.parser import parse
from cmzv.notation.writing.numbers import Unit, root_expression, split, unit_factors


class Term(NamedTuple):
    order: tuple[Any, ...]
    coefficient: fmpq
    unit: Unit
    monomial: Monomial


class _Spelling(NamedTuple):
    order: tuple[Any, ...]
    weight: int
    symbolic: bool
    negated: bool  # a word of odd depth is minus its Z
    expr: Expr


def ordered_terms(value: Value) -> list[Term]:
    """The terms, each a rational times `term_factors(unit, monomial)`."""
    terms = []
    for monomial, number in value.terms.items():
        symbols, constants, negated = _monomial_order(monomial)
        for unit, c in split(number):
            order = (symbols, unit[3], constants, unit)
            terms.append(Term(order, -c if negated else c, unit, monomial))
    terms.sort(key=itemgetter(0))
    return terms


def term_factors(unit: Unit, monomial: Monomial) -> list[Expr]:
    return unit_factors(unit) + [power_expression(*factor) for factor in in_order(monomial)]


def in_order(monomial: Monomial) -> list[tuple[Atom, Exponent]]:
    return sorted(monomial, key=lambda factor: _spelling(factor[0]).order)


def to_expression(value: Value) -> Expr:
    """The syntax tree that `to_text` prints."""
    terms = []
    for _, coefficient, unit, monomial in ordered_terms(value):
        factors = term_factors(unit, monomial)
        if coefficient != 1 or not factors:
            factors.insert(0, Num(coefficient))
        terms.append(factors[0] if len(factors) == 1 else Mul(tuple(factors)))
    return Add(tuple(terms)) if len(terms) > 1 else terms[0] if terms else num(0)


def sum_expression(level: int, exponents: tuple[int, ...], colours: tuple[int, ...]) -> Expr:
    """Z(exponents; colours) in its shortest spelling, where a colour k is exp(2 pi i k / level)."""
    if any(2 * colour % level for colour in colours):
        turns = (fmpq(colour, level) for colour in colours)
        roots = tuple(root_expression(int(turn.p), int(turn.q)) for turn in turns)
        return call("Z", Items(tuple(map(num, exponents))), Items(roots))
    indices = [num(-a if b else a) for a, b in zip(exponents, colours, strict=True)]
    return call("zeta" if colours == (0,) else "mzv", *indices)


def in_zeta_two(value: Value) -> Value:
    """With 6*zeta(2) for pi**2, unless an odd power of pi would be left."""
    powers = (e for monomial in value.terms for atom, e in monomial if atom is PI)
    if not all(isinstance(e, int) and e % 2 == 0 for e in powers):
        return value
    zeta_two = Value.of(Generator("zeta(2)")) * 6
    return Value.sum(
        Value({tuple(factor for factor in monomial if factor[0] is not PI): c})
        * zeta_two ** (int(dict(monomial).get(PI, 0)) // 2)
        for monomial, c in value.terms.items()
    )


@lru_cache(maxsize=1 << 17)
def _monomial_order(monomial: Monomial) -> tuple[tuple[Any, ...], tuple[Any, ...], bool]:
    """Terms with the same symbols stand together; among them, higher weights come first."""
    symbols, constants = [], []
    weight: Exponent = 0
    negated = False
    for atom, exponent in monomial:
        spelling = _spelling(atom)
        negated ^= spelling.negated and isinstance(exponent, int) and exponent % 2 == 1
        if spelling.symbolic:
            symbols.append((spelling.order, -exponent))
        else:
            constants.append((spelling.order, -exponent))
            weight += spelling.weight * exponent
    last = ((99,), 0)  # x*y comes before x, and x before 1
    return (*sorted(symbols), last), (-weight, *sorted(constants), last), negated


def power_expression(atom: Atom, exponent: Exponent) -> Expr:
    spelling = _spelling(atom)
    base = spelling.expr
    if isinstance(atom, Reciprocal) and isinstance(exponent, int):
        base, exponent = to_expression(atom.denominator), -exponent
    if isinstance(exponent, fmpq):
        base = Mul((num(-1), base)) if spelling.negated else base
        if abs(exponent) == fmpq(1, 2):
            base, exponent = call("sqrt", base), int(exponent.p)
    return base if exponent == 1 else Pow(base, num(exponent))


@cache
def _spelling(atom: Atom) -> _Spelling:
    expr = atom_expression(atom)
    if isinstance(atom, Hyperlog) and _polylog_point(atom) is None:
        # A long answer repeats its few letters and arguments.
        *letters, argument = map(_operand_order, (*atom.letters, atom.argument))
        tree = (2, True, "G", 2, (3, "Items", len(letters), *letters), argument)
        symbolic = any(map(symbols_in, (atom.argument, *atom.letters)))
    else:
        tree, symbolic = _tree_order(expr), bool(free_names(expr))
    weight = _weight(expr)
    if isinstance(atom, Power | Reciprocal | Function):
        rank = 1 if isinstance(atom, Power) else 3
    elif isinstance(atom, Symbol):
        rank = 2
    else:
        rank = 7 if symbolic else 4 if isinstance(atom, Constant) else 5
    negated = isinstance(atom, Word) and sum(map(bool, atom.letters)) % 2 == 1
    negated |= _polylog_point(atom) is not None
    order = (rank, weight, tree, type(atom).__name__)
    return _Spelling(order, weight, symbolic, negated, expr)


def atom_order(atom: Atom) -> tuple[Any, ...]:
    """By weight, and then as in a product."""
    spelling = _spelling(atom)
    return spelling.symbolic, spelling.weight, spelling.order


def atom_expression(atom: Atom) -> Expr:
    match atom:
        case Constant() | Symbol():
            return Name(atom.name)
        case Generator():
            return parse(atom.name)
        case Word():
            return sum_expression(atom.level, *word_to_sum(atom.level, atom.letters))
        case Hyperlog() if (point := _polylog_point(atom)) is not None:
            return call("polylog", num(len(atom.letters)), to_expression(Value.of(point)))
        case Hyperlog():
            return call("G", Items(tuple(map(operand, atom.letters))), operand(atom.argument))
        case ZSum():
            exponents, colours = map(num, atom.exponents), map(operand, atom.colours)
            return call("Z", operand(atom.bound), Items(tuple(exponents)), Items(tuple(colours)))
        case Log():
            return call("log", to_expression(atom.argument))
        case Power():
            base = operand(atom.base)
            if atom.exponent.as_number() == fmpq(1, 2):
                return call("sqrt", base)
            return Pow(base, to_expression(atom.exponent))
        case Reciprocal():
            return Pow(to_expression(atom.denominator), num(-1))
        case Function():
            return call(atom.name, *map(to_expression, atom.operands))
    raise TypeError(f"no spelling for {atom!r}")


@lru_cache(maxsize=1 << 12)
def _operand_order(value: Value) -> tuple[Any, ...]:
    return _tree_order(operand(value))


def _polylog_point(atom: Atom) -> Number | None:
    """The x of a numerical G of depth one, which is -polylog(weight, x)."""
    if (
        isinstance(atom, Hyperlog)
        and atom.argument.as_integer() == 1
        and not any(atom.letters[:-1])
    ):
        return (letter := atom.letters[-1].as_number()) and inverse(letter)
    return None


@lru_cache(maxsize=1 << 12)
def operand(value: Value) -> Expr:
    """As a colour or a letter, a root of unity reads better than its square roots."""
    number = value.as_number()
    root = None if number is None else as_root_of_unity(number)
    return root_expression(*root) if root else to_expression(value)


def _weight(expr: Expr) -> int:
    match expr:
        case Name("pi" | "EulerGamma") | Call("log" | "atan"):
            return 1
        case Name("Catalan"):
            return 2
        case Call("re" | "im", (inner,)):
            return _weight(inner)
        case Call("G", (Items(letters), _)):
            return len(letters)
        case (
            Call("zeta" | "mzv", indices)
            | Call("Z", (*_, Items(indices), Items()))
            | Call("polylog", (*indices, _))
        ):
            return sum(abs(int(a.value.p)) for a in indices if isinstance(a, Num))
    return 0


def _tree_order(expr: Expr) -> tuple[Any, ...]:
    match expr:
        case Num(value):
            return 0, abs(value), value < 0
        case Name(name):
            return 1, name
        case Call(function, arguments):
            return 2, function != "zeta", function, len(arguments), *map(_tree_order, arguments)
    return 3, type(expr).__name__, len(children(expr)), *map(_tree_order, children(expr))
