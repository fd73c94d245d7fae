"""From a generating function, rational(t) * G(word; t), to its Taylor coefficients as Z-sums."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from math import factorial
from typing import NamedTuple

from cmzv._progress import task
from cmzv.algebra.canonical import canonical
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO
from cmzv.algebra.rational.partial_fractions import partial_fractions
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.rational.roots import cyclotomic_roots
from cmzv.algebra.values.atoms import Hyperlog, Log, Reciprocal, Symbol
from cmzv.algebra.values.combinations import Scalar, add_all, add_to, as_scalar
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.algebra.values.words import shuffle
from cmzv.balls.zero_test import Reduce
from cmzv.sums.binomial.frames import add_closed
from cmzv.sums.summand.colours import UNIT, Colour
from cmzv.sums.summand.nests import EMPTY, NO_LAG, Letter, nest
from cmzv.sums.summand.palette import Palette
from cmzv.sums.type1.answers import Answers
from cmzv.sums.type1.closed_forms import FLAT, Closed, Solution, composed, times, value_at
from cmzv.sums.type1.expansion import Share
from cmzv.sums.type1.step2_differences.induction import Induction
from cmzv.sums.type1.step2_differences.resummation import resummed
from cmzv.sums.type1.terms import Term, Terms, add_term

_ValueWord = tuple[Value, ...]


class NotAnalyticError(Exception):
    """The function has no Taylor series of this kind."""


class _Coefficients(NamedTuple):
    """`at` is exact everywhere, and the closed form from its start on."""

    solution: Solution
    at: Callable[[int], Scalar]


class _Term(NamedTuple):
    """t**power * G(word; t), over the product of 1 - b t for the b in `poles`."""

    word: _ValueWord
    poles: tuple[Colour, ...]
    power: int


class _Reader:
    def __init__(self, t: Symbol) -> None:
        self.t, self.palette = t, Palette(needs_sizes=False)
        self._known: dict[tuple[_ValueWord, tuple[Colour, ...]], _Coefficients] = {}

    def _holds(self, x: Value | Atom) -> bool:
        return self.t.name in symbols_in(Value.of(x))

    def _zeros(self, polynomial: Value) -> tuple[Value, list[Value]]:
        """Its value at 0, and its zeros."""
        parts: dict[int, Value] = {}
        for monomial, number in polynomial.terms.items():
            degree = dict(monomial).get(self.t, 0)
            rest = Value({monomial: number}) * Value.of(self.t, -degree)
            if not isinstance(degree, int) or degree < 0 or self._holds(rest):
                raise NotAnalyticError
            parts[degree] = rest + parts.get(degree, 0)
        if 0 not in parts:
            raise NotAnalyticError
        if max(parts) == 1:
            return parts[0], [-parts[0] * reciprocal(parts[1])]
        numbers = [parts.get(k, Value.of(0)).as_number() for k in range(max(parts) + 1)]
        known = [x for x in numbers if x is not None]
        if len(known) < len(numbers) or len(zeros := cyclotomic_roots(known)) < max(parts):
            raise NotAnalyticError
        return parts[0], list(map(Value.of, zeros))

    def _words(self, atom: Atom, exponent: int) -> Iterator[tuple[_ValueWord, Value]]:
        match atom:
            case Hyperlog(letters, x) if exponent == 1:
                scale = reciprocal(x * Value.of(self.t, -1))
                word = tuple(partial_fractions(letter * scale) for letter in letters)
                if not any(map(self._holds, word)):
                    yield word, Value.of(1)
                    return
            case Log(x) if exponent > 0:
                first, zeros = self._zeros(x)
                if first == Value.of(1):
                    yield from (
                        (word, Value.of(factorial(exponent)))
                        for word in product(zeros, repeat=exponent)
                    )
                    return
        raise NotAnalyticError

    def terms(self, function: Value) -> dict[_Term, Scalar]:
        total: dict[_Term, Scalar] = {}
        for monomial, number in canonical(function).terms.items():
            amount, poles, power = Value.of(number), list[Colour](), 0
            words: dict[_ValueWord, Scalar] = {(): ONE}
            for atom, exponent in monomial:
                if not self._holds(atom):
                    amount = amount * Value.of(atom, exponent)
                elif not isinstance(exponent, int):
                    raise NotAnalyticError
                elif atom is self.t:
                    power = exponent
                elif isinstance(atom, Reciprocal):
                    first, zeros = self._zeros(atom.denominator)
                    amount = amount * reciprocal(first) ** exponent
                    poles += [self.palette(zero) ** -1 for zero in zeros] * exponent
                else:
                    before, words = words, {}
                    for (left, x), (right, y) in product(
                        before.items(), self._words(atom, exponent)
                    ):
                        add_all(words, dict(shuffle(left, right)), x * y)
            for word, multiple in words.items():
                key = _Term(word, tuple(sorted(poles, key=lambda colour: colour.key)), power)
                add_to(total, key, as_scalar(amount * multiple))
        return total

    def _of_word(self, word: _ValueWord) -> _Coefficients:
        """G(0, .., 0, c, rest; t) has the coefficient -c**-n / n**a times a Z-sum at n - 1."""
        letters, run, before = list[Letter](), 1, UNIT
        for letter in word:
            if letter:
                colour = self.palette(letter) ** -1
                letters.append(Letter(run, NO_LAG, colour * before**-1))
                run, before = 0, colour
            run += 1
        if not letters:
            return _Coefficients(Solution({}, 1), lambda n: ONE if n == 0 else ZERO)
        exponent, _, colour = letters[0]
        outer: Closed = {(colour, (-exponent, 0, 1), EMPTY): (-ONE) ** len(letters)}
        closed = times(outer, composed((UNIT, FLAT, nest(letters[1:])), 1, -1))
        return _Coefficients(Solution(closed, 1), lambda n: value_at(closed, n) if n > 0 else ZERO)

    def coefficients(self, word: _ValueWord, poles: tuple[Colour, ...]) -> _Coefficients:
        if (word, poles) not in self._known:
            if poles:
                inner, ratio = self.coefficients(word, poles[1:]), poles[0]

                @cache
                def at(n: int) -> Scalar:
                    return sum(
                        (inner.at(j) * (ratio ** (n - j)).scalar for j in range(n + 1)), ZERO
                    )

                found = _Coefficients(resummed(inner.solution, 1, ratio, 0, at), at)
            else:
                found = self._of_word(word)
            self._known[word, poles] = found
        return self._known[word, poles]


def coefficient_formula(
    function: Value, t: Symbol, period: int, name: str, first: int, reduce: Reduce
) -> Value:
    """The coefficient of t**(period * n), for every n >= first."""
    reader, closed, start = _Reader(t), Closed(), 0
    parts = [
        (reader.coefficients(*term[:2]), term.power, x)
        for term, x in reader.terms(function).items()
    ]
    for (solution, _), power, amount in parts:
        for basis, own in solution.closed.items():
            add_all(closed, composed(basis, period, -power), own * amount)
        start = max(start, -(-(solution.start + power) // period), first)
    terms: Terms = {}
    nothing = Term((UNIT, UNIT), (), (), ((-start, 1),), ())
    add_closed(terms, nothing, closed, (0, 1))
    for n in range(first, start):
        exact = sum((own.at(period * n - power) * amount for own, power, amount in parts), ZERO)
        add_term(terms, exact, (UNIT, UNIT), (), (), ((-n, 1), (n, -1)), ())
    with task("Summing") as advance:
        answers = Answers(Induction(reduce, advance), lambda value: canonical(reduce(value)))
        return answers.formula([Share(Value.of(1), terms)], name, range(1, first))
