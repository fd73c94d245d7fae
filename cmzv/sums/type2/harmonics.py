"""Harmonic numbers and polygamma functions in a summand, as coefficients of Gamma ratios."""

from collections.abc import Iterable
from itertools import count
from math import factorial

from cmzv._limits import MAX_MULTIPLICITY, require_at_most
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Mul,
    Name,
    Pow,
    call,
    free_names,
    num,
    walk,
)
from cmzv.sums.summand.spellings import with_order
from cmzv.sums.type2.region import Quadrant
from cmzv.sums.type2.summand import UnreadableError

Groups = dict[tuple[Call, ...], Expr]  # the cofactor of each product of harmonic numbers

_FUNCTIONS = frozenset({"harmonic", "polygamma", "digamma", "trigamma"})
_MAX_FACTORS = MAX_MULTIPLICITY // 2  # each takes two parameters


def grouped(region: Quadrant, evaluate: Evaluator) -> Groups:
    def is_harmonic(expr: Expr) -> bool:
        is_named = isinstance(expr, Call) and (expr.function in _FUNCTIONS or _is_plain_z(expr))
        return is_named and not free_names(expr).isdisjoint(region.indices)

    def visit(expr: Expr) -> Groups:
        if not any(map(is_harmonic, walk(expr))):
            return {(): expr}
        match expr:
            case Call() if is_harmonic(expr):
                return {(_standard(expr),): num(1)}
            case Add(terms):
                return _collected(item for term in terms for item in visit(term).items())
            case Mul(factors):
                return _product(map(visit, factors))
            case Pow(base, exponent) if 0 < (power := _whole(exponent, evaluate)) <= _MAX_FACTORS:
                return _product([visit(base)] * power)
        raise UnreadableError

    return visit(region.summand)


def _is_plain_z(node: Call) -> bool:
    """Whether it is a harmonic number. Other Z-sums stay in the summand."""
    match node:
        case Call("Z", (_, Items((_,)), Items((colour,)))):
            return colour == num(1)
    return False


def _standard(node: Call) -> Call:
    """As harmonic(x, r) or polygamma(r, x)."""
    match with_order(node):
        case Call("harmonic" | "polygamma", (_, _)) as standard:
            return standard
        case Call("Z", (n, Items((r,)), _)):
            return call("harmonic", n, r)
    raise UnreadableError


def _whole(expr: Expr, evaluate: Evaluator) -> int:
    number = None if free_names(expr) else evaluate(expr).as_integer()
    if number is None:
        raise UnreadableError
    return number


def _collected(items: Iterable[tuple[tuple[Call, ...], Expr]]) -> Groups:
    found: dict[tuple[Call, ...], list[Expr]] = {}
    for calls, cofactor in items:
        found.setdefault(tuple(sorted(calls, key=repr)), []).append(cofactor)
    if len(found) > 1000 or any(len(calls) > _MAX_FACTORS for calls in found):
        raise UnreadableError
    return {calls: Add(tuple(cofactors)) for calls, cofactors in found.items()}


def _product(factors: Iterable[Groups]) -> Groups:
    result: Groups = {(): num(1)}
    for factor in factors:
        result = _collected(
            (left + right, Mul((a, b))) for left, a in result.items() for right, b in factor.items()
        )
    return result


def as_coefficient(
    calls: tuple[Call, ...], region: Quadrant, taken: Iterable[str], evaluate: Evaluator
) -> Expr:
    """The sum over the region of its summand times the calls.

    polygamma(r, x)/r! is the coefficient of u v**r in Gamma(x + v + u)/Gamma(x + v).
    """
    used = free_names(Items((region.summand, *calls))).union(taken)
    fresh = (Name(name) for k in count() if (name := f"h{k}") not in used)
    factors, requests = [region.summand], list[Expr]()

    def ratio(x: Expr, u: Name, v: Expr) -> Expr:
        return Mul((call("gamma", Add((x, v, u))), Pow(call("gamma", Add((x, v))), num(-1))))

    for node in calls:
        is_harmonic = node.function == "harmonic"
        x, r = node.arguments if is_harmonic else reversed(node.arguments)
        order = _whole(r, evaluate) - is_harmonic
        if order < 0:
            raise UnreadableError
        require_at_most("the order of a harmonic number beside Gamma functions", order, 20)
        u, v = next(fresh), next(fresh)
        requests += [Items((u, num(1))), Items((v, num(order)))]
        if is_harmonic:
            at_zero = Pow(ratio(num(1), u, v), num(-1))
            factors += [num((-1) ** order), ratio(Add((x, num(1))), u, v), at_zero]
        else:
            factors += [num(factorial(order)), ratio(x, u, v)]
    total = Quadrant(Mul(tuple(factors)), region.indices).whole()
    return call("coeff", total, *requests) if requests else total
