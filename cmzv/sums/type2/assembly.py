"""Runs the steps of Algorithm II on one term, and restores its Gamma prefactor."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import factorial, prod

from flint import fmpq_mpoly

from cmzv._limits import MAX_TYPE2_EQUATIONS, require_at_most
from cmzv._progress import task
from cmzv.algebra.laurent import minus, product, within
from cmzv.algebra.syntax.expression import Expr, Mul, Pow, num
from cmzv.algebra.values.value import Value
from cmzv.iterated.systems.matrices import Ring
from cmzv.iterated.systems.rationalising import value_at
from cmzv.series import EXACT, Expander, Exponents, Series
from cmzv.sums.type2 import kummer, nested_integrals, nested_sums
from cmzv.sums.type2.convergence import poles
from cmzv.sums.type2.pairs import Chain, Ratio, chain, small_part
from cmzv.sums.type2.summand import TermMaker
from cmzv.sums.type2.terms import Term, gammas


def expand_term(term: Term, maker: TermMaker, expander: Expander) -> Series:
    """For a term in which every argument is positive. A divergent one is continued in eps."""
    generated, shared = _chains(term, maker.one)
    factors = list(term.factors)
    factors += [gammas(Ratio((a,), (b,)), maker) for part in generated for a, b in part.pairs]
    if shared:
        factors.append(gammas(Ratio((), (kummer.gap(shared.pairs),)), maker))
    factors += [Pow(maker.expression(tail), num(-1)) for tail in poles(term)]
    prefactor = Mul(tuple(factors))
    orders = minus(expander.orders, expander.floor(prefactor))
    total = Series.of({}, expander.origin, orders)
    if within(expander.origin, orders):
        normalised = partial(_normalised_sum, generated, shared, maker, orders)
        total = (
            normalised(term)
            if term.drift is None
            else total + _drifted(normalised, term, term.drift, expander.at(orders))
        )
    return product([expander.expand(prefactor), total], expander.orders)


def _drifted(
    total: Callable[[Term], Series], term: Term, drift: Expr, expander: Expander
) -> Series:
    """The total with the factor exp(drift n), which is the sum of drift**j n**j/j!."""
    n = term.polynomial.context().gen(0)
    parts = (
        total(replace(term, polynomial=term.polynomial * n**j / factorial(j)))
        * expander.expand(Pow(drift, num(j)))
        for j in range(sum(expander.orders) + 1)
    )
    return Series.sum(parts, len(expander.orders))


def _chains(term: Term, one: fmpq_mpoly) -> tuple[list[Chain], Chain | None]:
    """Those that get a generating function, and the one that gets a weight.

    A single sum is a double one with only m = 0. With a power z**l it needs no weight.
    """
    if len(term.ratios) == 3:
        *own, shared = term.ratios
    elif term.has_powers:
        return [chain(term.ratios[0], one)], None
    elif abs(surplus := term.ratios[0].surplus) < 2:
        own, shared = [term.ratios[0]], Ratio()
    else:
        (a, b), rest = term.ratios[0].take_pair(surplus // 2)
        own, shared = [rest], Ratio((a,), (b,))
    return [chain(ratio, one) for ratio in own], chain(shared, one, decaying=True)


def _normalised_sum(
    generated: list[Chain], shared: Chain | None, maker: TermMaker, orders: Exponents, term: Term
) -> Series:
    """The term's sum without its prefactor: Integral(w(z) F(z)/z, (z, 0, 1)), or F(base).

    F is the sum of z**(l + m) times the polynomial and the products of (a)_l/(b)_l and (c)_m/(d)_m.
    """
    chains = list(zip(generated, maker.context.gens()[: maker.count], strict=True))
    if shared:
        chains.append((shared, maker.of_form((1,) * maker.count)))
    equations = prod(len(x.pairs) + 1 for x in generated) + (len(shared.pairs) if shared else 0)
    require_at_most("the number of equations for this sum", equations, MAX_TYPE2_EQUATIONS)
    polynomial = prod((n + c for part, n in chains for c in part.numerators), start=term.polynomial)

    met = [polynomial, *(x for part, _ in chains for pair in part.pairs for x in pair)]
    others = range(maker.count, len(maker.variables))
    positions = tuple(i for i in others if any(x.degrees()[i] > 0 for x in met))
    order_of = dict(zip(maker.parameters, orders, strict=True))
    ring = Ring(positions, tuple(order_of.get(i, EXACT) for i in positions))

    with task("Algorithm II", 3) as advance:
        functions = [
            nested_sums.generating_function(part.pairs, totals, ring)
            for part, totals in zip(generated, term.nested_sums, strict=True)
        ]
        size = prod(function.start.rows for function in functions)
        require_at_most("the number of equations for this sum", size, MAX_TYPE2_EQUATIONS)
        first, second, *_ = *functions, kummer.unit(ring)
        degrees = replace(term, polynomial=polynomial).by_degrees
        solution = nested_integrals.product(first, second, degrees)
        advance(1)
        if shared:
            solution = nested_integrals.moment(kummer.weight(shared.pairs, ring), solution)
            gap = small_part(kummer.gap(shared.pairs))
            solution = nested_integrals.without_tails(solution, gap, poles(term))
        advance(1)
        coefficients = value_at(term.bases[0], solution, maker.expander.reduce).terms
        advance(1)

    known = tuple(order if i in positions else EXACT for i, order in order_of.items())
    origin, parts = maker.expander.origin, []
    for exponents, value in coefficients.items():
        powers = dict(zip(positions, exponents, strict=True))
        own = tuple(powers.pop(i, 0) for i in maker.parameters)
        constants = (maker.expander.evaluate(maker.variables[i]) ** k for i, k in powers.items())
        parts.append(Series.of({own: Value.product([value, *constants])}, origin, known))
    return Series.sum([Series.of({}, origin, known), *parts], len(origin))
