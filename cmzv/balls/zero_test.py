"""The one test for zero. Algebra proves that a value is zero, and a ball that it is not."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum

from flint import acb, arb, fmpq

from cmzv._errors import CmzvError, StorageError, UnsupportedError
from cmzv._notes import held, note
from cmzv._precision import precision
from cmzv.algebra.assumptions import is_continuous
from cmzv.algebra.canonical import canonical
from cmzv.algebra.rational.rational_functions import as_fraction
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import (
    PI,
    Function,
    Generator,
    Hyperlog,
    Log,
    Power,
    Symbol,
    Word,
    ZSum,
)
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value

Reduce = Callable[[Value], Value]
Prover = Callable[[Value, Reduce], bool]  # True if the reduced value is zero
_prover: ContextVar[Prover] = ContextVar("prover", default=lambda value, reduce: False)

_FIRST_BITS, _LAST_BITS = 100, 1_000
_SHORT = 50  # terms; a longer value is cheaper to reduce than to evaluate
_SIMPLE_DENOMINATOR = 5040
_SAMPLE_INDICES = (17, 24)


class Verdict(Enum):
    ZERO = "proved zero"
    NONZERO = "certainly not zero"
    UNDECIDED = "undecided"


def decide_zero(value: Value, reduce: Reduce) -> Verdict:
    """Only NONZERO may lead to "divergent", "pole" or an unqualified "no relation".

    With symbols, NONZERO means not identically zero, where they are small and positive, and
    those in bounds and exponents are integers. `reduce` is the tables' reduction.
    """
    if (verdict := _evident(value)) is not None:
        return verdict
    tried = value if len(value.terms) <= _SHORT else None
    if tried and _excludes_zero(tried, _FIRST_BITS):
        return Verdict.NONZERO
    value = canonical(reduced_throughout(reduce(value), reduce))
    if (verdict := _evident(value)) is not None:
        return verdict
    precisions = [_LAST_BITS] if value == tried else [_FIRST_BITS, _LAST_BITS]
    if any(_excludes_zero(value, bits) for bits in precisions):
        return Verdict.NONZERO
    return Verdict.ZERO if _prover.get()(value, reduce) else Verdict.UNDECIDED


@contextmanager
def proving_by(prover: Prover) -> Iterator[None]:
    """Inside, `decide_zero` has this last resort, which a higher layer supplies."""
    token = _prover.set(prover)
    try:
        yield
    finally:
        _prover.reset(token)


def reduced_throughout(value: Value, reduce: Reduce) -> Value:
    """For a value that `reduce` has seen. This reaches denominators, roots and arguments too."""

    def image(atom: Atom) -> Value | None:
        if not isinstance(atom, Word | Hyperlog | Log) or symbols_in(Value.of(atom)):
            return None
        found = reduce(Value.of(atom))
        return None if found == Value.of(atom) else found

    while (deeper := substituted(value, image)) != value:
        value = reduce(deeper)
    return value


class HiddenZeros:
    """Shows the evaluator the zeros and integers that only the tables see.

    Otherwise a factor that is zero would cancel the pole in 1/(mzv(2,1) - zeta(3)).
    """

    def __init__(self, reduce: Reduce) -> None:
        self._reduce = reduce
        self._verdicts: dict[Value, Verdict] = {}

    def divisor(self, value: Value) -> Value:
        if (verdict := self._verdict(value)) is Verdict.ZERO:
            return Value.of(0)
        if verdict is Verdict.UNDECIDED:
            samples = (_ball(value, _FIRST_BITS, point) for point in _samples(value))
            if not symbols_in(value) or all(x is not None and x.contains(0) for x in samples):
                raise UnsupportedError(
                    "a denominator can neither be told from zero nor proved to be zero"
                )
            note("the answer assumes that no denominator is identically zero")
        return value

    def argument(self, value: Value) -> Value:
        """Singular points lie at rational multiples of symbols and pi, so those must show."""
        hidden = {m: c for m, c in value.terms.items() if not all(_is_free(a) for a, _ in m)}
        part = Value(hidden)
        if not any(isinstance(a, Word | Hyperlog | Generator) for a in part.atoms()):
            return value
        free = Value({m: c for m, c in value.terms.items() if m not in hidden})
        if not symbols_in(part) and not _may_be_simple(part):
            return value
        reduced = canonical(reduced_throughout(self._reduce(part), self._reduce))
        return free + reduced if all(map(_is_free, reduced.atoms())) else value

    def _verdict(self, value: Value) -> Verdict:
        if (verdict := _evident(value)) is not None:
            return verdict
        if value not in self._verdicts:
            self._verdicts[value] = decide_zero(value, self._reduce)
        return self._verdicts[value]


def _may_be_simple(constant: Value) -> bool:
    """Whether its parts may be fractions, or fractions of pi. If not, no table is needed."""
    if (ball := _ball(constant * _SIMPLE_DENOMINATOR, _FIRST_BITS, {})) is None:
        return True
    with precision(_FIRST_BITS):
        parts = ball.real, ball.imag
        return all(x.contains_integer() or (x / arb.pi()).contains_integer() for x in parts)


def _is_free(atom: Atom) -> bool:
    """Symbols and pi are algebraically independent."""
    return atom is PI or isinstance(atom, Symbol)


def _never_vanishes(atom: Atom) -> bool:
    if isinstance(atom, Function):
        return atom.name in ("exp", "gamma")
    if isinstance(atom, Log):
        return atom.argument != Value.of(1) and all(map(_is_free, atom.argument.atoms()))
    return _is_free(atom)


def _evident(value: Value) -> Verdict | None:
    if not value:
        return Verdict.ZERO
    atoms = value.atoms()
    if all(map(_never_vanishes if len(value.terms) == 1 else _is_free, atoms)):
        return Verdict.NONZERO
    if len(value.terms) <= _SHORT and (numerator := as_fraction(value)[0]) != value:
        return _evident(numerator)
    return None


def _excludes_zero(value: Value, bits: int) -> bool:
    balls = [ball for point in _samples(value) if (ball := _ball(value, bits, point)) is not None]
    clear = [not ball.contains(0) for ball in balls]
    # It may vanish for x < y and not for y < x, so each order of the variables must agree.
    has_orders = len(symbols_in(value) - _integer_names(value)) > 1
    return any(clear) and (all(clear) or not has_orders)


def _samples(value: Value) -> Iterator[dict[str, fmpq]]:
    names, indices = sorted(symbols_in(value)), _integer_names(value)
    if not indices and len(names) < 2:
        yield dict.fromkeys(names, fmpq(3, 101))
        return
    for order, first in zip((names, names[::-1]), _SAMPLE_INDICES, strict=True):
        yield {
            name: fmpq(first + 5 * k) if name in indices else fmpq(3, 101 + 73 * k + 17 * k * k)
            for k, name in enumerate(order)
        }


def _integer_names(value: Value) -> frozenset[str]:
    """The symbols for which an identity might hold at the integers alone."""
    parts: list[Value] = []
    bounds: frozenset[str] = frozenset()
    for atom in value.atoms():
        match atom:
            case ZSum(bound):
                bounds |= symbols_in(bound)
            case Power(_, exponent):
                parts.append(exponent)
            case Function("binomial" | "sin" | "cos" | "exp" as name, operands):
                parts += (x for x in operands if name == "binomial" or PI in x.atoms())
    return bounds.union(name for x in parts for name in symbols_in(x) if not is_continuous(name))


def _ball(value: Value, bits: int, point: dict[str, fmpq]) -> acb | None:
    from cmzv.balls.values import value_ball
    from cmzv.notation.reading.constants import definition

    whole: dict[Atom, Value] = {Symbol(n): Value.of(x) for n, x in point.items() if x.q == 1}
    try:
        with held():
            value = substituted(value, whole.get) if whole else value
            ball = value_ball(value, bits, definition, point)
    except StorageError:
        raise
    except CmzvError:
        return None
    return ball if ball.is_finite() else None
