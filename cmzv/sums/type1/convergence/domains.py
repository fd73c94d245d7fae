"""Where a sum with symbolic colours converges. A note says what the answer assumes of them.

The palette takes the bases of the colours to be independent, which x and 3 - x are not. So a point
is looked for at which every rate of growth is below 1.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import combinations, islice, product
from math import inf
from random import Random
from typing import NamedTuple

from flint import fmpq

from cmzv._errors import CmzvError, DivergentError
from cmzv._notes import held, note
from cmzv.algebra.assumptions import assume, remembered, stated
from cmzv.algebra.numbers.cyclotomic import I, Number
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import Function, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.notation.writing.text import to_text
from cmzv.series import Expander
from cmzv.series.signs import require_negative
from cmzv.sums.summand.colours import UNIT, Base, Colour, colour
from cmzv.sums.summand.palette import Palette, log_size

_MOST_POINTS = 2_000
_OFF_GRID = fmpq(1010, 1009)  # keeps a point from the borders that simple fractions lie on
_ON_CIRCLE = 1e-12
_FACTS = ("positive", "negative", "integer", "real")

Point = Mapping[Atom, Value]


def _symbolic(rate: Colour, palette: Palette) -> Colour:
    return colour(UNIT.angle, {b: e for b, e in rate.powers if b.name in palette.symbolic})


def _is_allowed(name: str, x: Number) -> bool:
    facts = (x > 0, x < 0, x.q == 1, True) if isinstance(x, fmpq) else (False,) * len(_FACTS)
    return all(stated(name, fact) in (None, own) for fact, own in zip(_FACTS, facts, strict=True))


def _candidates(name: str, rank: int, bases: Iterable[Base], is_parameter: bool) -> list[Number]:
    tiny, symbol = fmpq(1, 1000**rank), Symbol(name)
    if is_parameter:
        return [tiny**2, -(tiny**2)]
    zeros = [
        -x.terms.get((), fmpq(0)) / x.terms[((symbol, 1),)]
        for x in (base.value for base in bases)
        if x.terms.keys() - {()} == {((symbol, 1),)}
    ]
    grid = [fmpq(k, 4) * unit for unit in (1, -1, I, -I) for k in range(1, 17)]
    between = [a + (b - a) * fmpq(k, 8) for a, b in combinations(zeros, 2) for k in range(1, 8)]
    near = [x * _OFF_GRID for x in (*zeros, *between, *grid) if x]
    found = [tiny, -tiny, 1 / tiny, -1 / tiny, *near, *grid]
    return [x for x in found if _is_allowed(name, x)]


def _points(bases: Collection[Base], parameters: Collection[str]) -> Iterator[Point]:
    names = sorted(frozenset().union(*(symbols_in(base.value) for base in bases)))
    options = [_candidates(x, k, bases, x in parameters) for k, x in enumerate(names, 1)]
    rng = Random(0)
    simple = product(*(own[:4] for own in options))
    scattered = ([rng.choice(own) for own in options] for _ in range(_MOST_POINTS * all(options)))
    for part in (simple, product(*options) if len(names) == 1 else scattered):
        for values in islice(part, _MOST_POINTS):
            yield {Symbol(name): Value.of(x) for name, x in zip(names, values, strict=True)}


def _worst(rates: Collection[Colour], palette: Palette, point: Point) -> float:
    """The logarithm of the greatest rate there."""
    bases = {base for rate in rates for base, _ in _symbolic(rate, palette).powers}
    try:
        with held():
            sizes = {base: log_size(substituted(base.value, point.get)) for base in bases}
    except CmzvError:
        return inf
    return max(float(sum(sizes.get(b, b.size) * e for b, e in rate.powers)) for rate in rates)


def converging_point(
    rates: Collection[Colour], palette: Palette, parameters: Collection[str]
) -> Point | None:
    """One at which each rate is below 1, or else at most 1. The `parameters` stay near 0."""
    bases = {base for rate in rates for base, _ in _symbolic(rate, palette).powers}
    best = None
    for point in _points(sorted(bases, key=lambda base: base.name), parameters):
        if (worst := _worst(rates, palette, point)) < -_ON_CIRCLE:
            return point
        if best is None and worst < _ON_CIRCLE:
            best = point
    return best


def symbolic_rates(rates: Iterable[Colour], palette: Palette) -> list[Colour]:
    found = {rate.modulus for rate in rates if _symbolic(rate, palette) is not UNIT}
    return sorted(found, key=lambda rate: (len(_symbolic(rate, palette).powers), rate.key))


def _symbols(rates: Collection[Colour], palette: Palette) -> list[str]:
    """Each as many times as there are bases that hold it."""
    bases = {base for rate in rates for base, _ in _symbolic(rate, palette).powers}
    return [name for base in bases for name in symbols_in(base.value)]


def _bounds(rates: Iterable[Colour]) -> str:
    sizes = (f"|{to_text(Value.of(x.scalar))}| {'<' if x.growth else '='} 1" for x in rates)
    return " and ".join(dict.fromkeys(sizes))


def _no_domain(rates: Iterable[Colour], subject: str = "the sum") -> DivergentError:
    return DivergentError(
        f"{subject} is divergent unless {_bounds(rates)}, and no such point was found"
    )


class _Domain(NamedTuple):
    rates: list[Colour]
    bases: dict[str, int]  # the symbolic ones
    has_border: bool  # whether the sum may converge where a rate is 1


def require_common_domain(rates: Collection[Colour], palette: Palette, has_border: bool) -> None:
    """With the sums that the same answer needed before."""
    own = [rate for rate in symbolic_rates(rates, palette) if rate.growth <= 0]
    earlier: list[_Domain] = remembered("domains of sums")
    if not own or (domain := _Domain(own, palette.symbolic, has_border)) in earlier:
        return
    both = Palette()
    for part in (*earlier, domain):
        both.symbolic |= part.bases
    every = list(dict.fromkeys(rate for part in (*earlier, domain) for rate in part.rates))
    names, is_tied = _symbols(every, both), len(every) > len(own)
    signs = {(b, e > 0) for rate in every for b, e in _symbolic(rate, both).powers}
    if is_tied and (len(set(names)) < len(names) or len({b for b, _ in signs}) < len(signs)):
        point = converging_point(every, both, ())
        strict = [x for part in (*earlier, domain) if not part.has_border for x in part.rates]
        if point is None or (strict and _worst(strict, both, point) > -_ON_CIRCLE):
            raise _no_domain(every, "one of the sums")
    earlier.append(domain)


def require_domain(rates: Collection[Colour], palette: Palette, outer: Expander) -> None:
    """For a sum that converges if its colours have the sizes that the palette gave them.

    The colours may hold the parameters of `outer` as symbols.
    """
    parameters = outer.parameters
    for base in sorted({b for rate in rates for b, _ in rate.powers}, key=lambda b: b.name):
        if base.name not in palette.symbolic and symbols_in(base.value):
            _assume_real(base.value)
    needed = [rate for rate in symbolic_rates(rates, palette) if rate.growth <= 0]
    point, names = palette.point, _symbols(needed, palette)
    are_tied = len(set(names)) < len(names)
    is_known = any(x in parameters or stated(x, f) is not None for x in names for f in _FACTS)
    if point is None and (are_tied or is_known):
        point = converging_point(needed, palette, parameters)
        if point is None:
            raise _no_domain(needed)
    for symbol in map(Symbol, parameters):
        mirrored = point and symbol in point and {**point, symbol: -point[symbol]}
        if mirrored and _worst(needed, palette, mirrored) > _ON_CIRCLE:
            require_negative(mirrored[symbol] * symbol, outer, place="on one side of")
    if palette.point is not None or (are_tied and set(names).difference(parameters)):
        note(f"the answer assumes that {_bounds(needed)}")
        return
    told: set[tuple[Base, bool]] = set()
    for rate in needed:
        part = _symbolic(rate, palette)
        own = {(base, e > 0) for base, e in part.powers}
        if not own <= told:
            _assume_small(part, parameters)
        told |= own if len(own) == 1 else set()


def _assume_real(phase: Value) -> None:
    (atom,) = phase.atoms()
    assert isinstance(atom, Function)
    angle = atom.operands[0] * -I
    if all(isinstance(a, Symbol) or not symbols_in(Value.of(a)) for a in angle.atoms()):
        for name in sorted(symbols_in(angle)):
            assume(name, "real")
    else:
        note(f"the answer assumes that {to_text(angle)} is real")


def _assume_small(rate: Colour, parameters: Collection[str]) -> None:
    value, size = Value.of(rate.scalar), "small"
    if len(rate.powers) == 1:
        ((base, exponent),) = rate.powers
        value, size = base.value, "small" if exponent > 0 else "large"
    names = symbols_in(value).difference(parameters)
    if len(names) == 1 and value == Value.of(Symbol(*names)):
        assume(min(names), size)
    elif names:
        note(f"the answer assumes that {to_text(value)} is {size}")
