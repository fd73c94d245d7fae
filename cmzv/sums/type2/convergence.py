"""Decides whether a sum converges for small parameters, from its summand and not from its series.

The partial sums of a term approach their limit, or grow, like powers n**E: its tails. The paper's
condition (iii) is E < 0 when the parameters vanish. If E = O(eps) is negative for one sign of eps,
the sum converges for that sign, and has the pole 1/E.
"""

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from cmzv._errors import DivergentError, PoleError, UnsupportedError
from cmzv._notes import note
from cmzv.algebra.assumptions import assume
from cmzv.algebra.substitution import substituted
from cmzv.algebra.syntax.expression import Add, Expr, Items, Mul, Name, call, num
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.balls.zero_test import Verdict
from cmzv.notation.writing.text import to_text
from cmzv.series import Expander
from cmzv.series.signs import require_negative
from cmzv.sums.summand.stirling import ratio_series
from cmzv.sums.type2.pairs import Ratio, centre, small_part
from cmzv.sums.type2.summand import TermMaker, UnreadableError, frozen
from cmzv.sums.type2.terms import Term, gammas, modulus

_L, _M, _DIAGONAL = range(3)  # the tails of a double sum
_SIZES = (fmpq(1, 1001), fmpq(1001), fmpq(1, 2))  # of the symbols, to find a common domain
_CANCELLATION = (
    "parts of this sum are divergent one by one; they may cancel, but that is not supported when"
    " the Gamma functions do not cancel"
)


class UndecidedConvergenceError(UnsupportedError):
    """The sum is of Type II, but may be divergent."""


def _growths(term: Term) -> list[fmpq_mpoly]:
    return [ratio.growth(term.polynomial**0) for ratio in term.ratios]


def _power(term: Term) -> fmpq_mpoly:
    """The term of a single sum is about base**n n**power."""
    return _growths(term)[0] + max(term.by_degrees)[0]


def tails(term: Term) -> list[fmpq_mpoly]:
    """The exponents E: of a double sum for large l, for large m, and for both together."""
    if len(term.bases) == 1:
        return [_power(term) + int(not term.has_powers)] if term.modulus == 0 else []
    (alpha, beta, gamma), degrees = _growths(term), term.by_degrees
    return [
        alpha + gamma + max(i for i, _ in degrees) + 1,
        beta + gamma + max(j for _, j in degrees) + 1,
        alpha + beta + gamma + max(map(sum, degrees)) + 2,
    ]


def poles(term: Term) -> list[fmpq_mpoly]:
    """The denominators that the tails bring. Signs that alternate bring none."""
    if term.has_powers:
        return []
    reaching = (x for x in tails(term) if centre(x) >= 0 and centre(x).q == 1)
    return [small_part(x) for x in reaching if small_part(x)] * (1 + term.logarithms)


def _is_hopeless(tail: fmpq_mpoly) -> bool:
    return centre(tail) > 0 or not tail


def require_convergent(
    terms: list[Term], maker: TermMaker, *, is_whole: bool, by_diagonals: bool
) -> None:
    """Refuse the sum of the terms unless it converges, and note the sign that it needs.

    Unless it `is_whole`, other terms may cancel a divergence. A double sum runs over m first, or
    `by_diagonals` over l + m last.
    """
    expander = maker.expander
    is_single = maker.count == 1
    if totals := [x for term in terms for own in term.nested_sums for x in own]:
        is_alike = len({term.nested_sums for term in terms}) == 1
        is_whole &= is_single and is_alike and all(min(x.signs) > 0 for x in totals)
    slow = _slow_single(terms, maker) if is_single else _slow_double(terms, maker, by_diagonals)
    for tail, verdict in slow:
        if not _is_hopeless(tail):
            require_negative(expander.evaluate(maker.expression(tail)), expander)
        elif verdict is Verdict.NONZERO and is_whole:
            raise DivergentError("the sum is divergent")
        else:
            raise UndecidedConvergenceError(_CANCELLATION)


def assume_small(terms: list[Term], expander: Expander) -> None:
    """Note that the symbolic bases lie in the unit disc. Several must be able to at once."""
    for name in sorted(
        {x for term in terms if not term.modulus for x in symbols_in(term.bases[0])}
    ):
        assume(name, "real")
    bases = list(dict.fromkeys(x.bases[0] for x in terms if x.modulus and symbols_in(x.bases[0])))

    def are_small(size: fmpq) -> bool:
        at: dict[Atom, Value] = {Symbol(x): Value.of(size) for b in bases for x in symbols_in(b)}
        try:
            return all(modulus(substituted(base, at.get), expander) < 0 for base in bases)
        except (PoleError, UnreadableError):
            return False

    if len(bases) > 1 and not any(map(are_small, _SIZES)):
        shown = ", ".join(map(to_text, bases))
        raise UndecidedConvergenceError(
            f"the sum is divergent unless {shown} are all less than 1 in size"
        )
    for base in bases:
        note(f"the answer assumes that {to_text(base)} is small: less than 1 in size")


class _Slow(NamedTuple):
    """A tail that does not vanish at eps = 0, and what is known of its coefficient."""

    tail: fmpq_mpoly
    verdict: Verdict


def _slow_single(terms: list[Term], maker: TermMaker) -> Iterator[_Slow]:
    """Terms can cancel only if their bases are equal and their powers differ by integers."""
    classes: dict[object, list[Term]] = {}
    for term in terms:
        if term.modulus >= 0:
            power = _power(term)
            key = term.bases, term.drift, term.nested_sums, frozen(power - centre(power).floor())
            classes.setdefault(key, []).append(term)
    for members in classes.values():
        first = max(members, key=lambda term: centre(_power(term)))
        (tail,) = tails(first) or [maker.one]
        for step in range(int(centre(tail).floor()) + 1):
            parts = (
                _asymptotic(term, step + int(centre(_power(term) - _power(first))), maker)
                for term in members
            )
            if (verdict := maker.expander.verdict(Add(tuple(parts)))) is not Verdict.ZERO:
                yield _Slow(tail - step if tails(first) else tail, verdict)
                break
        else:
            # The divergences of the terms cancel only if one regulator serves them all.
            is_apart = centre(tail) >= 0 and any(abs(x.ratios[0].surplus) > 1 for x in members)
            if (is_apart or not tails(first)) and not all(_vanishes(x, maker) for x in members):
                yield _Slow(maker.one, Verdict.UNDECIDED)


def _vanishes(term: Term, maker: TermMaker) -> bool:
    return maker.expander.verdict(Mul(term.factors)) is Verdict.ZERO


def _asymptotic(term: Term, step: int, maker: TermMaker) -> Expr:
    """The coefficient of n**(power - step) in a term of a single sum."""
    if step < 0:
        return num(0)
    degrees = term.by_degrees
    (top, _), series = max(degrees), ratio_series(list(term.ratios[0].signed), step, maker.one)
    parts = (c * series[step - top + i] for (i, _), c in degrees.items() if top - i <= step)
    return Mul((*term.factors, maker.expression(sum(parts, maker.one * 0))))


def _slow_double(terms: list[Term], maker: TermMaker, by_diagonals: bool) -> Iterator[_Slow]:
    slow = [x for x in terms if any(centre(tail) >= 0 for tail in tails(x))]
    slow = [x for x in slow if not _vanishes(x, maker)]
    hopeless = [x for x in slow if any(map(_is_hopeless, tails(x)))]
    if len(hopeless) == 1:
        coefficient = Mul((*hopeless[0].factors, _divergence(hopeless[0], maker, by_diagonals)))
        yield _Slow(maker.one, maker.expander.verdict(coefficient))
    for tail in (tail for term in slow for tail in tails(term) if centre(tail) >= 0):
        yield _Slow(tail, Verdict.UNDECIDED)


def _divergence(term: Term, maker: TermMaker, by_diagonals: bool) -> Expr:
    """The coefficient of the worst tail of a double sum. A polynomial of mixed sign may cancel it.

    An edge gives the sum over the other index, and the diagonal a beta function.
    """
    exponents, (alpha, beta, gamma), degrees = tails(term), _growths(term), term.by_degrees
    has_one_sign = len({c > 0 for c in term.polynomial.coeffs()}) == 1
    if has_one_sign and all(x.is_constant() for x in degrees.values()):
        return num(1)
    if not by_diagonals and _is_hopeless(exponents[_M]):
        return num(1)  # the inner sum, for all but a few l
    top = max(map(centre, exponents))
    worst = [i for i, tail in enumerate(exponents) if centre(tail) == top and _is_hopeless(tail)]
    parts, logarithms = list[Expr](), list[Expr]()
    for (i, j), c in degrees.items():
        if i + j < max(map(sum, degrees)) or centre(exponents[_DIAGONAL]) < top:
            continue
        p = beta + j + 1
        q = alpha + i + 1 if by_diagonals else -gamma - p
        logarithms += [maker.expression(c)] * [centre(p), centre(q)].count(fmpq(0))
        if _DIAGONAL in worst:
            parts.append(Mul((maker.expression(c), gammas(Ratio((p, q), (p + q,)), maker))))
    if logarithms:
        return Add(tuple(logarithms))
    for edge in set(worst) - {_DIAGONAL}:
        index, highest = maker.context.gen(1 - edge), max(e[edge] for e in degrees)
        leading = (c * index ** e[1 - edge] for e, c in degrees.items() if e[edge] == highest)
        factor = maker.expression(sum(leading, maker.one * 0))
        summand = Mul((factor, gammas(term.ratios[1 - edge], maker, index)))
        if centre(exponents[_DIAGONAL]) >= top:
            return num(0)  # that sum would need a continuation; the case stays undecided
        parts.append(call("Sum", summand, Items((maker.variables[1 - edge], num(0), Name("oo")))))
    return Add((num(0), *parts))
