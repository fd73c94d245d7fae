"""The value of a combination of terms: a number, or a formula that holds for every n >= 1."""

from collections.abc import Callable, Collection

from cmzv._limits import MAX_SUM_OFFSET, require_at_most
from cmzv.algebra.deltas import mended
from cmzv.algebra.functions.gamma_functions import kronecker
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.combinations import add_all, as_scalar
from cmzv.algebra.values.value import Value
from cmzv.sums.type1.closed_forms import Closed, Solution, integer_poles, value_at
from cmzv.sums.type1.expansion import Share
from cmzv.sums.type1.finite import by_lifting
from cmzv.sums.type1.step2_differences.induction import Induction
from cmzv.sums.type1.step4_z_sums import in_z_sums


class Answers:
    """The same terms come with many coefficients, so their sums are kept, by identity."""

    def __init__(self, induction: Induction, simplify: Callable[[Value], Value]) -> None:
        self.induction, self.simplify = induction, simplify
        self._numbers: dict[int, Value] = {}
        self._solutions: dict[int, Solution] = {}

    def number(self, shares: list[Share]) -> Value:
        for _, terms in shares:
            if id(terms) not in self._numbers:
                total = by_lifting(terms, self.induction)
                total = self.induction.number(terms) if total is None else total
                self._numbers[id(terms)] = Value.of(total)
        return Value.sum(x * self._numbers[id(terms)] for x, terms in shares)

    def formula(self, shares: list[Share], name: str, singular: Collection[int]) -> Value:
        """Where the closed form fails at a small n, Kronecker deltas make up for it."""
        n, start, total = Symbol(name), 1, Closed()
        for coefficient, terms in shares:
            if id(terms) not in self._solutions:
                floor = max(singular, default=0) + 1
                self._solutions[id(terms)] = self.induction.closed_form(terms, floor)
            solution = self._solutions[id(terms)]
            add_all(total, solution.closed, as_scalar(coefficient))
            start = max(start, solution.start)
        closed = {
            basis: amount
            for basis, raw in total.items()
            if (amount := as_scalar(self.simplify(Value.of(raw))))
        }
        poles = {k for k in integer_poles(closed) if k >= 1}
        start = max(start, max(poles, default=0) + 1)
        require_at_most("the index from which this sum has a closed form", start, MAX_SUM_OFFSET)
        corrections = []
        for k in range(1, start):
            if k not in singular:
                exact = Value.sum(x * self.induction.at(terms, k) for x, terms in shares)
                gap = self.simplify(exact - value_at(_mended_at(closed, k), k))
                corrections.append(gap * kronecker(n, k))
        formula = mended(in_z_sums(closed, Value.of(n)), n, poles.difference(singular))
        return formula + Value.sum(corrections)


def _mended_at(closed: Closed, n: int) -> Closed:
    """With 1 for each denominator that vanishes at n."""
    result: Closed = {}
    for (colour, (exponent, p, q), word), amount in closed.items():
        power = (0, 0, 1) if exponent < 0 and (p, q) == (-n, 1) else (exponent, p, q)
        add_all(result, {(colour, power, word): amount})
    return result
