"""Functions of an index n >= 1 that leave their formula at a few places.

Their one form is the formula, plus a multiple of the Kronecker delta binomial(0, n - k) for each
such place k. A pole of the formula at which the function is finite is mended: it gets the delta
into its denominator.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from math import factorial

from cmzv._errors import PoleError
from cmzv._limits import MAX_SUM_OFFSET, require_at_most
from cmzv.algebra.assumptions import assume, is_index, stated
from cmzv.algebra.functions.gamma_functions import (
    binomial,
    gamma,
    integer_line,
    kronecker,
    reciprocal_gamma,
    rising_factorial,
)
from cmzv.algebra.functions.powers import merge_powers, power
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.rational.partial_fractions import partial_fractions
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import Function, Reciprocal, Symbol, ZSum
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Monomial, Value

# The canonical form of a value without deltas, in which the named symbols are integers.
Normal = Callable[[Value, frozenset[str]], Value]

_MINUS = Value.of(-1)


def at_index(value: Value, n: Symbol, k: int) -> Value:
    return substituted(value, lambda atom: Value.of(k) if atom is n else None)


def pole_of(atom: Atom) -> tuple[Symbol, int] | None:
    """The n and k of 1/(k - n), for k >= 1."""
    line = integer_line(atom.denominator) if isinstance(atom, Reciprocal) else None
    return (line.symbol, line.offset) if line and line.slope == -1 and line.offset > 0 else None


def mended(formula: Value, n: Symbol, places: Collection[int]) -> Value:
    """With 1/(n - k + delta), which is 1 at k, for each 1/(n - k) at these places."""

    def image(atom: Atom) -> Value | None:
        pole = pole_of(atom)
        if pole is None or pole[0] is not n or pole[1] not in places:
            return None
        return Value.of(Reciprocal(pole[1] - Value.of(n) - kronecker(n, pole[1])))

    return formula.replace(image)


def with_canonical_deltas(value: Value, normal: Normal, indices: Collection[str] = ()) -> Value:
    """The one form. `normal` may use any identity that holds for large n."""
    value = _with_finite_support(value)
    places: dict[Symbol, set[int]] = {}
    for n, k in _exceptions(value):
        places.setdefault(n, set()).add(k)
    if places and any(map(_falling, {atom for m in value.terms for atom, e in m if e > 0})):
        places = {}  # gamma(4 - n) is spelled with gamma(1 - n), and cannot be taken at n = 2
    return _by_places(value, places, normal, frozenset(indices).union(n.name for n in places))


def _by_places(
    value: Value, places: Mapping[Symbol, set[int]], normal: Normal, names: frozenset[str]
) -> Value:
    if not places:
        return normal(value, names)
    n = min(places, key=repr)
    others = {index: own for index, own in places.items() if index is not n}
    deltas = {atom: Value.of(0) for k in places[n] for atom in kronecker(n, k).atoms()}
    finite = [k for k in sorted(places[n]) if _is_finite(value, n, k)]
    formula = mended(_by_places(substituted(value, deltas.get), others, normal, names), n, finite)
    gap = value - formula
    return formula + Value.sum(
        _by_places(at_index(gap, n, k), others, normal, names) * kronecker(n, k) for k in finite
    )


def _exceptions(value: Value) -> Iterator[tuple[Symbol, int]]:
    """The places of deltas, and those where the bound of a Z-sum is negative."""
    for atom in value.atoms():
        match atom:
            case Reciprocal(denominator):
                yield from _exceptions(denominator)
            case Function("binomial", (top, bottom)) if not top and (x := integer_line(bottom)):
                if x.slope == 1 and x.offset < 0:
                    yield x.symbol, -x.offset
            case ZSum(bound) if (x := integer_line(bound)) and x.slope > 0:
                if -x.offset <= MAX_SUM_OFFSET:
                    yield from ((x.symbol, k) for k in range(1, -(x.offset // x.slope)))


def _is_finite(value: Value, n: Symbol, k: int) -> bool:
    factors = {(atom, e < 0) for monomial in value.terms for atom, e in monomial}
    try:
        for atom, is_below in factors:
            if is_below or not isinstance(atom, ZSum):
                at_index(Value.of(atom, -1 if is_below else 1), n, k)
    except PoleError:
        return False
    return True


def _falling(atom: Atom) -> tuple[Symbol, int] | None:
    """The n and s of gamma(1 - s n), which has a pole at every n >= 1."""
    if isinstance(atom, Function) and atom.name == "gamma":
        line = integer_line(atom.operands[0])
        if line and line.slope < 0 and line.offset == 1:
            return line.symbol, -line.slope
    return None


def _with_finite_support(value: Value) -> Value:
    """1/gamma(4 - n) is spelled with 1/gamma(1 - n), which leaves only the limits at its poles.

    Near n = k, 1/gamma(1 - s n) is (-1)**(s k - 1) (s k - 1)! s (k - n).
    """
    falling = {atom: x for atom in value.atoms() if (x := _falling(atom)) and _counts(x[0])}

    def image(monomial: Monomial) -> Value:
        own = [(*falling[atom], -int(e)) for atom, e in monomial if atom in falling]
        if len({n for n, _, _ in own}) != 1 or any(order < 0 for _, _, order in own):
            return Value({monomial: ONE})
        n, limits = own[0][0], []
        assume(n.name, "integer")
        for atom, e in monomial:
            if (pole := pole_of(atom)) and pole[0] is n and e == sum(x[2] for x in own):
                k = pole[1]
                rest = (Value.of(*f) for f in monomial if f[0] not in falling and f[0] is not atom)
                slopes = (((-1) ** (s * k - 1) * factorial(s * k - 1) * s) ** m for _, s, m in own)
                with suppress(PoleError):
                    limits.append(at_index(Value.product([*rest, *slopes]), n, k) * kronecker(n, k))
        return Value.sum(limits)

    return Value.sum(image(m) * c for m, c in value.terms.items()) if falling else value


def _counts(n: Symbol) -> bool:
    return is_index(n.name) and stated(n.name, "positive") is not False


def _eventual_binomial(x: Value, count: Value, top: int, length: int) -> Value:
    """binomial(x, count), where x, count and x - count keep the signs of a sample."""
    if length < 0 or 0 <= top < length:
        return Value.of(0)
    return binomial(x, count) if top >= 0 else power(_MINUS, count) * binomial(count - x - 1, count)


def _eventual_rising(x: Value, count: Value, top: int, length: int) -> Value:
    """rf(x, count), where x and x + count keep the signs of a sample."""
    if top > 0:
        return gamma(x + count) * reciprocal_gamma(x)
    if top + length > 0:
        return Value.of(0)
    return power(_MINUS, count) * gamma(1 - x) * reciprocal_gamma(1 - x - count)


def binomial_or_rising(function: str, x: Value, count: Value) -> Value | None:
    """binomial(x, count) or rf(x, count) at an index, where a ratio of Gamma functions can be 0/0.

    None unless both are linear in one index.
    """
    names = symbols_in(x) | symbols_in(count)
    if len(names) != 1 or not _counts(n := Symbol(*names)) or count.as_number() is not None:
        return None
    lines = [line for y in (x, count, x - count, x + count) if (line := integer_line(y, n))]
    if len(lines) < 4:
        return None
    assume(n.name, "integer")
    start = 1 + max(max(-y.offset // y.slope, 0) for y in lines if y.slope)
    require_at_most(f"the index from which {function} has one formula", start, MAX_SUM_OFFSET)
    top, length = (y.slope * start + y.offset for y in lines[:2])
    if function == "rf" and top > 0 >= top + length:
        raise PoleError(f"rf has a pole at every large {n.name}")
    values = {}
    for k in range(1, start):
        there = at_index(x, n, k), at_index(count, n, k)
        with suppress(PoleError):
            values[k] = rising_factorial(*there) if function == "rf" else binomial(*there)
    eventual = _eventual_rising if function == "rf" else _eventual_binomial
    formula = mended(
        partial_fractions(merge_powers(eventual(x, count, top, length), names)), n, values
    )
    gaps = ((y - at_index(formula, n, k)) * kronecker(n, k) for k, y in values.items())
    return formula + Value.sum(gaps)
