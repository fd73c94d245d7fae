"""The limits of a Sum as they are written, and its external index."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from cmzv._errors import ParseError, UnsupportedError
from cmzv.algebra.definitions.special import hurwitz
from cmzv.algebra.syntax.expression import (
    CONSTANT_NAMES,
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Num,
    Pow,
    bound_names,
    children,
    free_names,
    substitute,
    with_children,
)

# Their arguments are linear forms, so a symbol beside an index there is an index too.
_OF_FORMS = frozenset(
    {"gamma", "factorial", "binomial", "rf", "harmonic", "polygamma", "digamma", "trigamma", "zeta"}
)


class Limit(NamedTuple):
    name: str
    lower: Expr
    upper: Expr


def limits_of(node: Call) -> list[Limit]:
    """Outermost first."""
    limits = []
    for limit in reversed(node.arguments[1:]):
        match limit:
            case Items((Name(name), lower, upper)) if name not in CONSTANT_NAMES:
                limits.append(Limit(name, lower, upper))
            case _:
                raise ParseError("a limit of Sum is an index and two bounds, as in (k, 1, oo)")
    if not limits:
        raise ParseError("Sum needs limits, as in Sum(1/k**2, (k, 1, oo))")
    return limits


def infinite_sign(bound: Expr) -> int:
    """1 for oo, -1 for -oo, and 0 for a finite bound."""
    match bound:
        case Name("oo"):
            return 1
        case Mul((Num(factor), rest)) | Mul((rest, Num(factor))) if factor:
            return infinite_sign(rest) * (1 if factor > 0 else -1)
    return 0


def at_index(expr: Expr, name: str, value: Expr) -> Expr:
    return substitute(without_hurwitz(expr), {name: value})


def without_hurwitz(expr: Expr) -> Expr:
    """zeta(2, k) is Hurwitz's, and must not turn into a double zeta value when k gets a value."""
    expr = with_children(expr, tuple(map(without_hurwitz, children(expr))))
    match expr:
        case Call("zeta", (s, x)) if free_names(x):
            return hurwitz(s, x)
    return expr


def external_index(node: Call, parameters: Collection[str]) -> str | None:
    """The free symbol in a bound, a denominator or the argument of a function of an index."""
    names = sorted(set(index_symbols(node, frozenset(parameters))).difference(parameters))
    if len(names) > 1:
        raise UnsupportedError(
            f"a sum may have one external index, and this one has {' and '.join(names)}"
            " in its bounds or linear forms"
        )
    return names[0] if names else None


def _vanishes(expr: Expr, parameters: frozenset[str]) -> bool:
    """Whether it is seen to vanish with the parameters."""
    match expr:
        case Add(parts) | Mul(parts):
            return (all if isinstance(expr, Add) else any)(_vanishes(x, parameters) for x in parts)
        case Pow(base, Num(exponent)):
            return exponent > 0 and _vanishes(base, parameters)
    return isinstance(expr, Name) and expr.name in parameters


def _at_zero(expr: Expr, parameters: frozenset[str]) -> frozenset[str]:
    """The names that are left when the parameters vanish: not the x of x*eps."""
    if _vanishes(expr, parameters):
        return frozenset()
    if isinstance(expr, Add | Mul | Items):
        return frozenset().union(*(_at_zero(part, parameters) for part in children(expr)))
    return free_names(expr)


def index_symbols(
    expr: Expr, parameters: frozenset[str] = frozenset(), indices: frozenset[str] = frozenset()
) -> Iterator[str]:
    """The free symbols that stand in a bound, or in a linear form beside an index."""

    def beside(form: Expr) -> frozenset[str]:
        return _at_zero(form, parameters) - indices if free_names(form) & indices else frozenset()

    if isinstance(expr, Call) and expr.function == "Sum":
        if not indices or free_names(expr) & indices:
            yield from free_names(Call("Sum", (Add(()), *expr.arguments[1:]))) - indices
            yield from index_symbols(expr.arguments[0], parameters, indices | bound_names(expr))
        return
    match expr:
        case Call("Z", (bound, _, _)):
            yield from beside(bound)
        case Call(function, arguments) if function in _OF_FORMS:
            yield from beside(Items(arguments))
        case Pow(base, Num(exponent) | Mul((Num(exponent), Num()))) if exponent < 0:
            for factor in factors_of(base):
                while isinstance(factor, Pow) and not free_names(factor.exponent):
                    factor = factor.base
                yield from beside(factor) if isinstance(factor, Add) else ()
    for part in children(expr):
        yield from index_symbols(part, parameters, indices)


def factors_of(expr: Expr) -> list[Expr]:
    """Fixed whole powers are taken factor by factor."""
    match expr:
        case Mul(factors):
            return [part for factor in factors for part in factors_of(factor)]
        case Pow(base, Num(exponent)) if exponent.q == 1:
            return [Pow(factor, expr.exponent) for factor in factors_of(base)]
    return [expr]
