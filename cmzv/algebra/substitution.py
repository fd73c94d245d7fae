"""Replacing atoms everywhere, also inside denominators, logarithms and other functions."""

from collections.abc import Callable
from functools import cache

from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.atoms import Function, Hyperlog, Log, Power, Reciprocal, ZSum
from cmzv.algebra.values.value import Atom, Exponent, Monomial, Terms, Value, accumulate

_UNARY: dict[str, Callable[[Value], Value]] = {
    "exp": functions.exp,
    "gamma": functions.gamma,
    "sin": functions.sin,
    "cos": functions.cos,
    "conjugate": functions.conjugate,
}


def substituted(value: Value, image: Callable[[Atom], Value | None]) -> Value:
    """Put `image(atom)` for each atom where it is not None, to any power and at any depth.

    A function whose arguments change is evaluated afresh, so a hidden pole is refused.
    """

    @cache
    def of_atom(atom: Atom) -> Value | None:
        direct = image(atom)
        return _rebuilt(atom, of_operand) if direct is None else direct

    @cache
    def of_factor(atom: Atom, exponent: Exponent) -> Value:
        base = of_atom(atom)
        assert base is not None
        return functions.power(base, Value.of(exponent))

    def of_value(x: Value) -> Value:
        moving = {atom for atom in x.atoms() if of_atom(atom) is not None}
        if not moving:
            return x
        groups: dict[Monomial, Terms] = {}
        for monomial, coefficient in x.terms.items():
            moved = tuple(factor for factor in monomial if factor[0] in moving)
            kept = tuple(factor for factor in monomial if factor[0] not in moving)
            groups.setdefault(moved, {})[kept] = coefficient
        total: Terms = {}
        for moved, rest in groups.items():
            expansion = Value.product(of_factor(*factor) for factor in moved)
            accumulate(total, (expansion * Value(rest)).terms)
        return Value(total)

    of_operand = cache(of_value)  # long answers repeat their letters
    return of_value(value)


def _rebuilt(atom: Atom, change: Callable[[Value], Value]) -> Value | None:
    fields = (x for f in atom.arguments for x in (f if isinstance(f, tuple) else (f,)))
    old = [x for x in fields if isinstance(x, Value)]
    new = [change(x) for x in old]
    if new == old:
        return None
    match atom:
        case Reciprocal():
            return reciprocal(new[0])
        case Log():
            return functions.log(new[0])
        case Power():
            return functions.power(*new)
        case Hyperlog():
            return functions.goncharov(new[:-1], new[-1])
        case ZSum(_, exponents):
            return functions.z_sum(exponents, new[1:], new[0])
        case Function("polygamma") if (order := new[0].as_integer()) is not None:
            return functions.polygamma(order, new[1])
        case Function("binomial"):
            return functions.binomial(*new)
        case Function(name) if name in _UNARY:
            return _UNARY[name](new[0])
    assert isinstance(atom, Function)
    return Value.of(Function(atom.name, tuple(new)))
