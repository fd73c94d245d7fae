"""Removes the fractional powers of a variable y, by y = t**k or y = -t**k."""

from dataclasses import replace
from math import lcm

from flint import fmpq

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_INTEGRAL_ROOT, require_at_most
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.substitution import substituted
from cmzv.algebra.values.atoms import Power, Symbol
from cmzv.algebra.values.signs import sign
from cmzv.algebra.values.value import Atom, Value
from cmzv.integrals.reading import Limit, Range

_SMALL = Value.of(fmpq(1, 1 << 20))


def with_whole_powers(over: Range) -> list[Range]:
    """Ranges of the same sum. The integration itself finds the roots in one that starts at 0."""
    integrand, inner = over.integrand, dict[Atom, Range]()
    for symbol, each in over.inner.items():
        parts = {Symbol(x.variable.name + "#"): x for x in with_whole_powers(each)}
        integrand = integrand.replace({symbol: Value.sum(parts)}.get)
        inner.update(parts.items())
    over = replace(over, integrand=integrand, inner=inner)
    k = lcm(*(_root(x, over.variable) for each in over.all_ranges() for x in _values(each)))
    if k == 1 or not over.start:
        return [over]
    require_at_most("the order of a variable's root", k, MAX_INTEGRAL_ROOT)
    sides = [x if isinstance(x, int) else _side(x) for x in (over.start, over.end)]
    if sides[0] * sides[1] >= 0:
        return [_changed(over, k, sides[0] or sides[1], "")]
    zero = Value.of(0)
    return [
        _changed(replace(over, end=zero), k, sides[0], "0"),
        _changed(replace(over, start=zero), k, sides[1], "1"),
    ]


def _values(over: Range) -> list[Value]:
    return [x for x in (over.start, over.end, over.integrand) if isinstance(x, Value)]


def _root(value: Value, variable: Symbol) -> int:
    powers = (fmpq(k) for monomial in value.terms for atom, k in monomial if atom is variable)
    fields = (f if isinstance(f, tuple) else (f,) for a in value.atoms() for f in a.arguments)
    inside = (_root(x, variable) for field in fields for x in field if isinstance(x, Value))
    return lcm(*(int(k.q) for k in powers), *inside)


def _side(limit: Value) -> int:
    """Where the symbols are small. A root that is not rational in them is refused later."""
    found = sign(substituted(limit, lambda a: _SMALL if isinstance(a, Symbol) else None))
    if found is None:
        raise UnsupportedError("a root of the variable needs limits whose signs are known")
    return found


def _changed(over: Range, k: int, side: int, suffix: str) -> Range:
    t = Symbol(over.variable.name + suffix)
    y = Value.of(t, k) * side

    def extracted(atom: Atom) -> Value | None:
        if not isinstance(atom, Power) or atom.base != y:
            return None
        exponent = atom.exponent.as_number()
        if not isinstance(exponent, fmpq):
            return None
        return Value.of(t, exponent * k) * functions.power(Value.of(side), atom.exponent)

    def in_t(value: Value) -> Value:
        return substituted(
            substituted(value, lambda a: y if a is over.variable else None), extracted
        )

    def moved(each: Range) -> Range:
        start, end = (x if isinstance(x, int) else in_t(x) for x in (each.start, each.end))
        inner = {symbol: moved(x) for symbol, x in each.inner.items()}
        return replace(each, start=start, end=end, integrand=in_t(each.integrand), inner=inner)

    def root(x: Limit) -> Limit:
        return 1 if isinstance(x, int) else functions.power(x * side, Value.of(fmpq(1, k)))

    result = moved(over)
    integrand = result.integrand * Value.of(t, k - 1) * (k * side)
    return Range(over.name, t, root(over.start), root(over.end), integrand, result.inner)
