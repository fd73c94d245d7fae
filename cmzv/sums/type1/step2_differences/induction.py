"""The induction of step 2: every term becomes a closed form in the external index.

A term with the external index is rebuilt from its differences, which are simpler terms. In one
without it, the outermost cut-off plays the external index and then goes to infinity.
"""

from collections.abc import Callable
from operator import mul

from cmzv._limits import MAX_SUM_WORK, require_at_most
from cmzv._progress import Advance
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.values.combinations import Scalar, add_all, add_to
from cmzv.algebra.values.value import Value
from cmzv.sums.summand.colours import UNIT
from cmzv.sums.summand.nests import EMPTY
from cmzv.sums.summand.regions import (
    Region,
    complement,
    constant_range,
    empty_from,
    negated,
    settled_from,
    simplified,
)
from cmzv.sums.type1.closed_forms import (
    CONSTANT,
    FLAT,
    Closed,
    Solution,
    add_product,
    composed,
    from_powers,
    linear_power,
    on_residue_class,
    times,
)
from cmzv.sums.type1.step1_partial_fractions import partial_fractions
from cmzv.sums.type1.step2_differences import cutoffs
from cmzv.sums.type1.step2_differences.differences import difference
from cmzv.sums.type1.step2_differences.resummation import resummed
from cmzv.sums.type1.step3_nested_sums.asymptotics import Asymptotics
from cmzv.sums.type1.terms import Term, Terms, fixing, hyperplane, translation


class Induction:
    """Remembers every sum that it has done, since the same ones come up again and again."""

    def __init__(self, reduce: Callable[[Value], Value], advance: Advance) -> None:
        self.asymptotics = Asymptotics(reduce)
        self.advance = advance
        self.work = 0
        self._known: dict[Term, Solution] = {}

    def closed_form(self, terms: Terms, floor: int = 0) -> Solution:
        """The terms must be free of poles at every n >= floor."""
        batch = _Batch(self, floor)
        batch.sort(terms)
        closed: Closed = {}
        start = batch.start
        for core, factor in batch.cores.items():
            if factor:
                solution = self._known.get(core) or self._solve(core, batch.start)
                add_product(closed, factor, solution.closed)
                start = max(start, solution.start)
        for (modulus, residue), group in batch.classes.items():
            solution = self.closed_form(group, max(0, -((residue - batch.start) // modulus)))
            add_all(closed, on_residue_class(solution.closed, modulus, residue))
            # Off its class the form is zero where finite, and its poles lie before this.
            start = max(start, solution.start * modulus + residue)
        return Solution(closed, start)

    def number(self, terms: Terms) -> Scalar:
        """The value of terms that are free of the external index."""
        return self.closed_form(terms).closed.get(CONSTANT, ZERO)

    def at(self, terms: Terms, n: int) -> Scalar:
        return self.number(fixed_at(terms, n))

    def up_to_cutoff(self, terms: Terms) -> Closed:
        """Terms free of the external index, as a closed form in their first cut-off."""
        promoted: Terms = {}
        for term, amount in terms.items():
            fixing(term.width, 1, 0).add(promoted, term, amount, term.scales[1:])
        floor = 0
        for term in promoted:
            # Bounds that held for a large cut-off were dropped, so a small one may meet a pole.
            for zone in danger_zones(term):
                floor = max(floor, empty_from(zone, term.first) or 0)
        return self.closed_form(promoted, floor).closed

    def spend(self, amount: int) -> None:
        self.work += amount
        require_at_most("the number of terms in the work on this sum", self.work, MAX_SUM_WORK)

    def _solve(self, core: Term, floor: int) -> Solution:
        if core.width == core.first:
            solution = Solution({CONSTANT: ONE}, 0)
        elif any(form[1] for form in (*core.region, *core.factor_forms())):
            terms, step, ratio = difference(core)
            change = self.closed_form(terms, floor + step)
            solution = resummed(change, step, ratio, floor, lambda n: self.at({core: ONE}, n))
        else:
            number = self._constant(core)
            solution = Solution({CONSTANT: number} if number else {}, 0)
        self._known[core] = solution
        self.advance(1)
        return solution

    def _constant(self, core: Term) -> Scalar:
        ranges = [
            (values.stop - values.start, column, values)
            for column in range(core.first, core.width)
            if (values := constant_range(core.region, column, core.first)) is not None
        ]
        if not ranges:
            return self.asymptotics.constant_part(self.up_to_cutoff({core: ONE}), core.scales[0])
        length, column, values = min(ranges)
        self.spend(10 * length)
        layers: Terms = {}
        for value in values:
            fixing(core.width, column, value).add(layers, core, ONE)
        return self.number(layers)


def danger_zones(term: Term) -> list[Region]:
    """Where a denominator would vanish, or a nest would have a negative bound."""
    zeros = [(*term.region, form, negated(form)) for form, e in term.powers if e < 0]
    return zeros + [(*term.region, complement(form)) for form, _ in term.nests]


def fixed_at(terms: Terms, n: int) -> Terms:
    result: Terms = {}
    for term, amount in terms.items():
        fixing(term.width, 1, n, remove=False).add(result, term, amount)
    return result


class _Batch:
    """Sorts terms into standard sums, each with its factor in n, so that like ones combine."""

    def __init__(self, induction: Induction, floor: int) -> None:
        self.induction = induction
        self.start = floor
        self.cores: dict[Term, Closed] = {}
        self.classes: dict[tuple[int, int], Terms] = {}  # by modulus and residue of n

    def sort(self, terms: Terms) -> None:
        while terms:
            self.induction.spend(len(terms))
            current, terms = terms, {}
            for term, amount in current.items():
                self._place(term, amount, terms)

    def _place(self, term: Term, amount: Scalar, pending: Terms) -> None:
        first = term.first
        region, equation, since = simplified(term.region, first)
        self.start = max(self.start, since)
        if region is None:
            return
        if region != term.region:
            term = term._replace(region=region)
        if equation is not None:
            if (plane := hyperplane(equation, first)) is not None:
                if plane.modulus > 1:
                    pending = self.classes.setdefault((plane.modulus, plane.residue), {})
                scales = tuple(map(mul, term.scales, plane.stretches))
                plane.change.add(pending, term, amount, scales)
            return
        shifts = [0] * term.width
        for form in region:
            if form[0] and form.count(0) == len(form) - 2 and 1 in form[first:]:
                shifts[form.index(1, first)] = -form[0]
        if any(shifts):
            translation(tuple(shifts)).add(pending, term, amount)
            return
        if any(form[1] and any(form[first:]) for form, _ in term.powers):
            fractions = partial_fractions(term.powers, first)
            if term.powers not in fractions:
                for powers, weight in fractions.items():
                    add_to(pending, term._replace(powers=powers), amount * weight)
                return
        if term.scales:
            simpler = cutoffs.simpler_terms(term, self.induction.asymptotics)
            if simpler is not None:
                add_all(pending, simpler, amount)
                return
        self._keep(term, amount)

    def _keep(self, term: Term, amount: Scalar) -> None:
        factor: Closed = {(term.colours[1], FLAT, EMPTY): ONE}
        powers, nests = [], []
        for form, exponent in term.powers:
            if any(form[2:]):
                powers.append((form, exponent))
                continue
            if exponent < 0 and form[0] % form[1] == 0:
                self.start = max(self.start, 1 - form[0] // form[1])
            factor = times(factor, from_powers(linear_power(form[1], form[0], exponent)))
        for form, word in term.nests:
            if any(form[2:]):
                nests.append((form, word))
                continue
            self.start = max(self.start, settled_from(form))
            if form[1] < 0:
                return  # the range is eventually empty
            factor = times(factor, composed((UNIT, FLAT, word), form[1], form[0]))
        colours = (UNIT, UNIT, *term.colours[2:])
        core = Term(colours, tuple(powers), tuple(nests), term.region, term.scales)
        add_all(self.cores.setdefault(core, {}), factor, amount)
