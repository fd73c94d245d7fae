"""The integration of a cell in the fibration basis, with the checks that it converges."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from cmzv._errors import DivergentError, PoleError, UnsupportedError
from cmzv._progress import task
from cmzv.algebra.rational.field import RationalFunction, TooSmall
from cmzv.algebra.rational.poles import pole_expansion
from cmzv.algebra.rational.roots import NotLinear, require_root
from cmzv.balls.zero_test import Verdict
from cmzv.integrals.answers import Answers, all_zero
from cmzv.integrals.cells import Cell
from cmzv.integrals.known_convergence import is_known_to_converge
from cmzv.iterated.fibration import Basis, Fibration, Summand
from cmzv.iterated.periods import Detour, RationalWord
from cmzv.iterated.primitives import FINITE, End, Order, Sum, Term, at_end, primitive
from cmzv.iterated.tensors import Combination, Multiples, Tensor, add_product, add_to


def integrated(cells: Sequence[Cell], outer: Basis, answers: Answers) -> Combination:
    """The sum of the integrals over regular cells, in the basis of the outer variables."""
    total = Combination()
    for cell in cells:
        _Step(cell, outer, answers).add_integral(total)
    return total.collected()


class _Step:
    def __init__(self, cell: Cell, outer: Basis, answers: Answers) -> None:
        self._cell, self._outer, self._answers = cell, outer, answers
        basis = Fibration(cell.variable, outer)
        inner = {atom: integrated(parts, basis, answers) for atom, parts in cell.inner.items()}
        f = basis.expanded((Summand(c, key, 1) for key, c in cell.integrand.items()), inner)
        self._primitive = primitive(self._in_partial_fractions(f))

    def add_integral(self, total: Combination) -> None:
        upper = End.INFINITY if self._cell.is_infinite else End.ONE
        for end, sign in ((End.ZERO, -1), (upper, 1)):
            terms = at_end(self._primitive, end)
            verdict = self._divergence(terms)
            if verdict is Verdict.UNDECIDED and end is upper:
                # Seen from that end, its coefficients hold no constants of the whole path.
                back = _Step(self._cell.reversed(), self._outer, self._answers)
                verdict = back._divergence(at_end(back._primitive, End.ZERO))
            self._require_zero(verdict, end)
            for factor, multiples in self._value(terms.get(FINITE, {})).parts.items():
                total.add(factor, multiples, sign)

    def _in_partial_fractions(self, f: Combination) -> Sum:
        """A polynomial need not split if the constants in front of it are zero in disguise."""
        variable, terms = self._cell.variable, defaultdict[Term, Combination](Combination)
        for word, coefficient in f.by_word().items():
            try:
                for letter in word:
                    require_root(letter, variable)
                expansions = [pole_expansion(factor, variable) for factor in coefficient.parts]
            except (NotLinear, TooSmall) as obstacle:
                if self._answers.verdict(coefficient) is Verdict.ZERO:
                    continue
                if isinstance(obstacle, NotLinear):
                    raise NotLinear(self._cell.name) from None
                raise
            for expansion, multiples in zip(expansions, coefficient.parts.values(), strict=True):
                for power, c in expansion.items():
                    terms[Term(power, word)].add(c, multiples)
        return terms

    def _divergence(self, terms: Mapping[Order, Mapping[RationalWord, Combination]]) -> Verdict:
        """Whether the terms that grow at an end are zero."""
        growing = (terms[order] for order in sorted(terms) if order != FINITE)
        return all_zero(map(self._answers.verdict, map(self._value, growing)))

    def _value(self, periods: Mapping[RationalWord, Combination]) -> Combination:
        """Of the sum of coefficient * G(word; end). Those with one cofactor are added first."""
        sums = defaultdict[RationalFunction, dict[Tensor, Multiples]](lambda: defaultdict(dict))
        with task(f"Integrating over {self._cell.name}", len(periods)) as advance:
            for word, coefficient in periods.items():
                for factor, tensor, c in coefficient.collected().terms():
                    add_to(sums[factor][tensor], self._period(word).items(), c)
                advance(1)
        total = Combination()
        for factor, by_tensor in sums.items():
            multiples = total.parts[factor] = {}
            for tensor, part in by_tensor.items():
                add_product(multiples, {tensor: 1}, part)
        return total

    def _period(self, word: RationalWord) -> Multiples:
        outer, is_infinite = self._outer, self._cell.is_infinite
        if outer.variables or not word or (is_infinite and not any(word)):
            return outer.period(word, is_infinite).terms
        # The tables take the final sum whole, which is quicker than one word at a time.
        return {outer.constant(((Detour(word, is_infinite, 1), 1),)): 1}

    def _require_zero(self, verdict: Verdict, end: End) -> None:
        name, is_lower = self._cell.name, end is End.ZERO
        if verdict is Verdict.ZERO or (verdict is Verdict.UNDECIDED and is_known_to_converge()):
            return
        if verdict is Verdict.UNDECIDED:
            raise UnsupportedError(
                f"cannot tell whether the integral over {name} converges: a coefficient"
                " can neither be told from zero nor proved to be zero"
            )
        if self._cell.is_cut_below if is_lower else self._cell.is_cut_above:
            raise PoleError(f"the integrand has a pole inside the range of {name}")
        side = "lower" if is_lower else "upper"
        raise DivergentError(f"the integral over {name} is divergent at its {side} limit")
