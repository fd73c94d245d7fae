"""Balls around exact values."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType

from flint import acb, arb, fmpq

from cmzv._errors import UnsupportedError
from cmzv._precision import current_precision, precision
from cmzv.algebra.functions.conjugation import imaginary_part
from cmzv.algebra.numbers.cyclotomic import inverse
from cmzv.algebra.numbers.enclosures import number_ball, root_ball
from cmzv.algebra.values import atoms
from cmzv.algebra.values.value import Atom, Exponent, Value
from cmzv.balls.numbers import TooCoarse
from cmzv.balls.paths import Point, hyperlog_balls, working_bits
from cmzv.balls.words import word_balls

Definitions = Callable[[str], Value]
Symbols = Mapping[str, fmpq]
_NO_SYMBOLS: Symbols = MappingProxyType({})

# FLINT's polylogarithm cannot be interrupted, so it only gets what it does in about a second.
_POLYLOG_WEIGHT = 40
_POLYLOG_BITS = 8_000

_FUNCTIONS: dict[str, Callable[..., acb]] = {
    "exp": acb.exp,
    "gamma": acb.gamma,
    "loggamma": acb.lgamma,
    "polygamma": lambda order, x: x.polygamma(order),
    "zeta": acb.zeta,
    "sin": acb.sin,
    "cos": acb.cos,
    "conjugate": acb.conjugate,
}


def value_ball(value: Value, bits: int, generator: Definitions, at: Symbols = _NO_SYMBOLS) -> acb:
    """A ball around the value, from atoms known within about 2**-bits.

    Cancellation widens the ball, and it is not finite where this precision cannot tell an argument
    from a singular point. `generator` gives the definition of a `Generator` by its name, and
    `at` the values of symbols.
    """
    return value_balls([value], bits, generator, at)[0]


def value_balls(
    values: Sequence[Value], bits: int, generator: Definitions, at: Symbols = _NO_SYMBOLS
) -> list[acb]:
    """`value_ball` of each value, with their atoms evaluated together."""
    with precision(bits + 16):
        known = _atom_balls({atom for v in values for atom in v.atoms()}, bits, generator, at)
        powers = {factor for value in values for monomial in value.terms for factor in monomial}
        factors = {(atom, e): _power(known[atom], e) for atom, e in powers}
        balls = []
        for value in values:
            total = acb(0)
            for monomial, coefficient in value.terms.items():
                term = number_ball(coefficient)
                for factor in monomial:
                    term *= factors[factor]
                total += term
            balls.append(total)
        return balls


def _power(base: acb, exponent: Exponent) -> acb:
    if isinstance(exponent, fmpq):
        return _power(base.root(int(exponent.q)), int(exponent.p))
    return base if exponent == 1 else base**exponent


def _atom_balls(
    wanted: Iterable[Atom], bits: int, generator: Definitions, at: Symbols
) -> dict[Atom, acb]:
    words: dict[int, list[atoms.Word]] = defaultdict(list)
    hyperlogs: dict[tuple[frozenset[Value], Value], list[atoms.Hyperlog]] = defaultdict(list)
    named: list[atoms.Generator] = []
    balls: dict[Atom, acb] = {}
    for atom in wanted:
        if isinstance(atom, atoms.Word):
            if (ball := _classical(atom)) is not None:
                balls[atom] = ball
            else:
                words[atom.level].append(atom)
        elif isinstance(atom, atoms.Hyperlog):
            hyperlogs[frozenset(atom.letters) | {Value.of(0)}, atom.argument].append(atom)
        elif isinstance(atom, atoms.Generator):
            named.append(atom)
        elif isinstance(atom, atoms.Symbol) and atom.name in at:
            balls[atom] = number_ball(at[atom.name])
        else:
            balls[atom] = _elementary(atom, lambda value: value_ball(value, bits, generator, at))
    for level, same_level in words.items():
        found = word_balls(level, [word.letters for word in same_level], bits)
        balls.update(zip(same_level, found, strict=True))
    for same_letters in hyperlogs.values():
        balls.update(zip(same_letters, _hyperlogs(same_letters, bits, generator, at), strict=True))
    if named:
        found = value_balls([generator(atom.name) for atom in named], bits, generator)
        balls.update((atom, acb(ball.real)) for atom, ball in zip(named, found, strict=True))
    return balls


def _classical(word: atoms.Word) -> acb | None:
    """Logarithms and classical polylogarithms, where FLINT has faster methods."""
    weight, letter = len(word.letters), word.letters[-1]
    if set(word.letters) == {letter}:
        with precision(current_precision() + word.level.bit_length() + weight):
            return (1 - root_ball(1 - letter, word.level)).log() ** weight / arb.fac_ui(weight)
    if any(word.letters[:-1]):
        return None
    if word.level <= 2:
        return acb(arb(weight).zeta() * (-1 if word.level == 1 else 1 - fmpq(2, 2**weight)))
    if (word.level, weight) == (4, 2):
        return acb(arb.pi() ** 2 / 48, arb.const_catalan() * (3 - letter))
    if word.level > 6 and weight <= _POLYLOG_WEIGHT and current_precision() <= _POLYLOG_BITS:
        with precision(current_precision() + weight * (word.level.bit_length() + 5) + 40):
            return -root_ball(1 - letter, word.level).polylog(weight)
    return None


def _hyperlogs(
    group: Sequence[atoms.Hyperlog], bits: int, generator: Definitions, at: Symbols
) -> list[acb]:
    argument = group[0].argument
    inner = working_bits(bits, max(len(atom.letters) for atom in group)) + 64

    def scaled(letter: Value) -> Point:
        top, bottom = letter.as_number(), argument.as_number()
        if letter == argument or not letter:
            return fmpq(1 if letter else 0)
        if top is not None and bottom:
            return top * inverse(bottom)
        with precision(inner):
            numerator, denominator = value_balls([letter, argument], inner, generator, at)
            return numerator / denominator

    keys = {letter: k for k, letter in enumerate({a for atom in group for a in atom.letters})}
    alphabet = {k: scaled(letter) for letter, k in keys.items()}
    try:
        return hyperlog_balls(alphabet, [tuple(keys[a] for a in g.letters) for g in group], bits)
    except TooCoarse:
        return [acb(arb.nan(), arb.nan())] * len(group)


def _elementary(atom: Atom, ball: Callable[[Value], acb]) -> acb:
    def on_cut(value: Value) -> acb:
        """No precision tells the side of the negative axis for a number on it; algebra may."""
        x = ball(value)
        doubtful = x.real < 0 and x.imag.contains(0) and not x.imag.is_zero()
        return acb(x.real) if doubtful and not imaginary_part(value) else x

    match atom:
        case atoms.PI:
            return acb.pi()
        case atoms.EULER_GAMMA:
            return acb(arb.const_euler())
        case atoms.Log():
            return on_cut(atom.argument).log()
        case atoms.Reciprocal():
            return 1 / ball(atom.denominator)
        case atoms.Power():
            rational = atom.exponent.as_number()
            if isinstance(rational, fmpq) and rational.q < 2**31:
                return _power(on_cut(atom.base), rational)
            return on_cut(atom.base) ** ball(atom.exponent)
        case atoms.Function() if atom.name in _FUNCTIONS:
            return _FUNCTIONS[atom.name](*map(ball, atom.operands))
        case atoms.Function():
            raise UnsupportedError(f"no numerical method is known for {atom.name}")
        case atoms.Symbol():
            raise UnsupportedError(f"the symbol {atom.name} has no numerical value")
    raise UnsupportedError("a sum up to a symbolic bound has no numerical value")
