"""The series of polylog, G and H, whose letters and argument may all hold the parameters."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import pairwise
from math import factorial

from flint import fmpq, fmpz

from cmzv._errors import DivergentError, ParseError, PoleError, UnsupportedError
from cmzv._limits import MAX_WEIGHT, require_at_most
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.laurent import Series, within
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Items,
    Pow,
    call,
    minus,
    num,
    over,
    plus,
    times,
)
from cmzv.algebra.values.value import Value
from cmzv.iterated.differential import differential
from cmzv.iterated.paths import Path, composed, tangential
from cmzv.series import cuts, taylor
from cmzv.series.expander import Expander, Rule
from cmzv.series.rules import arguments, branch_point, whole_argument

_ZERO, _END = 0, 1  # the places of 0 and of the argument among the points of a G


def _polylog(node: Call, expander: Expander) -> Series:
    n, x = arguments(node, 2)
    order, rest = whole_argument(n, expander, "the order of polylog"), minus(num(1), x)
    if order == 1:
        return -expander.expand(call("log", rest))
    if order < 1:
        weights = (factorial(k) * fmpz.stirling_s2(1 - order, k + 1) for k in range(1 - order))
        ratio = times(x, over(rest))
        terms = (times(num(int(c)), Pow(ratio, num(k))) for k, c in enumerate(weights, 1))
        return expander.expand(plus(*terms))
    centre, small = expander.regular(x, "polylog")
    if not centre:
        return taylor.taylor(lambda k: fmpq(1, k**order) if k else 0, small, expander.orders)
    if (gap := expander.first_term(rest)) is None:
        return expander.constant(functions.polylog(order, centre))
    if any(gap.exponents):
        raise branch_point("polylog", expander)
    is_on_cut = cuts.lies_on(centre, (1, None), expander)
    side = 0 if is_on_cut is False else cuts.side(x, centre, expander)
    if side is None or (side == 1 and not is_on_cut):
        cuts.assume_off_cut("polylog")

    def derivative(k: int) -> Value:
        """In log(x). Above the cut, Li_n is larger by 2 pi i log(x)**(n - 1)/(n - 1)!."""
        value, power = functions.polylog(order - k, centre), order - k - 1
        if is_on_cut and side == 1 and power >= 0:
            return value + I_PI * 2 * functions.log(centre) ** power / factorial(power)
        return value

    logarithm = taylor.log1p(small * reciprocal(expander.evaluate.divisor(centre)), expander.orders)
    return taylor.from_derivatives(derivative, logarithm, expander.orders)


def _list_and_argument(node: Call) -> tuple[tuple[Expr, ...], Expr]:
    letters, x = arguments(node, 2)
    if not isinstance(letters, Items):
        raise ParseError(f"{node.function} needs a list in square brackets")
    return letters.items, x


def _harmonic_polylog(node: Call, expander: Expander) -> Series:
    entries, x = _list_and_argument(node)
    indices = [whole_argument(m, expander, "an index of H") for m in entries]
    letters = [k for m in indices for k in [0] * (abs(m) - 1) + [(m > 0) - (m < 0)]]
    word = Items(tuple(map(num, letters)))
    return expander.expand(times(num((-1) ** letters.count(1)), call("G", word, x)))


def _goncharov(node: Call, expander: Expander) -> Series:
    """G(w 0..0; x) is the sum over k of log(x)**k/k! G(w with k zeros fewer, over x; 1)."""
    letters, x = _list_and_argument(node)
    require_at_most("the weight", len(letters), MAX_WEIGHT)
    points, places = [num(0), x], list[int]()
    for letter in letters:
        same = (i for i, point in enumerate(points) if _coincide(letter, point, expander))
        places.append(next(same, len(points)))
        if places[-1] == len(points):
            points.append(letter)
    if _coincide(x, num(0), expander):
        return expander.constant(functions.goncharov([Value.of(i) for i in places], Value({})))
    if places[:1] == [_END] and not expander.evaluate.regularize:
        raise DivergentError("a G or H whose first letter equals its argument is divergent")
    expander = expander.at(expander.taylor_orders)
    at_one = _AtOne(points, expander)
    parts, word = [at_one(tuple(places))], tuple(places)
    while word[-1:] == (_ZERO,):
        word, k = word[:-1], len(parts)
        logarithm = expander.expand(Pow(call("log", x), num(k))) * fmpq(1, factorial(k))
        parts.append(at_one(word).times(logarithm, expander.orders))
    return Series.sum(parts, len(expander.parameters))


def _coincide(x: Expr, y: Expr, expander: Expander) -> bool:
    if x == y or not expander.depends(gap := minus(x, y)):
        return x == y or expander.sign(expander.evaluate(gap)) == 0
    return expander.first_term(gap) is None


class _AtOne:
    """The regularised G(b1..bn; 1), where each b is one of the points over the argument.

    It is found from its value at eps = 0 and its differential.
    """

    def __init__(self, points: Sequence[Expr], expander: Expander) -> None:
        self._expander = expander
        self._ratios = [num(0), num(1), *(times(p, over(points[_END])) for p in points[2:])]
        self._centres = {_ZERO: Value({}), _END: Value.of(1)}  # without those that are infinite
        self._sides: dict[Value, int] = {}  # of the centres that lie on the path
        self._known: dict[tuple[int, ...], Series] = {(): expander.constant(1)}
        self._dlog = cache(self._logarithmic_derivative)
        for place in range(2, len(points)):
            self._locate(place)

    def _locate(self, place: int) -> None:
        expander, ratio = self._expander, self._ratios[place]
        exponents, centre = expander.leading(ratio)
        if any(exponents) and within(exponents, expander.origin):
            return
        if any(exponents) or any(expander.leading(minus(ratio, num(1))).exponents):
            raise branch_point("G or H", expander)
        self._centres[place] = centre
        is_on_path = cuts.lies_on(centre, (0, 1), expander)
        side = 0 if is_on_path is False else cuts.side(ratio, centre, expander)
        if is_on_path is None and side != 0:
            cuts.assume_off_cut("G or H")
        elif is_on_path and side is None:
            raise UnsupportedError("cannot tell on which side of its path a letter of G or H lies")
        elif is_on_path and side:
            if self._sides.setdefault(centre, side) != side:
                raise PoleError("two letters of G pinch its path, as a pole on it would")
        elif is_on_path:
            functions.goncharov([centre], Value.of(1))  # refuses the pole on the path

    def _logarithmic_derivative(self, first: int, second: int) -> Series:
        """Of their difference, by Euler's operator: a term is multiplied by its degree."""
        expander = self._expander
        gap = minus(self._ratios[first], self._ratios[second])
        if not expander.depends(gap):
            return expander.constant(0)
        leading = expander.leading(gap)
        series = taylor.log1p(expander.relative(gap, leading, expander.orders), expander.orders)
        terms = {e: value * sum(e) for e, value in series.terms.items()}
        return Series.of(terms, series.low, series.orders) + sum(leading.exponents)

    def __call__(self, word: tuple[int, ...]) -> Series:
        if word not in self._known:
            expander, parts = self._expander, []
            for shorter, form in differential(word, _ZERO, _END, _gap).items():
                kernels = (self._dlog(*gap) * k for gap, k in form.items())
                if not (kernel := Series.sum(kernels, len(expander.parameters))).is_zero:
                    parts.append(self(shorter).times(kernel, expander.orders))
            slope = Series.sum(parts, len(expander.parameters))
            terms = {e: value / sum(e) for e, value in slope.terms.items() if any(e)}
            if all(letter in self._centres for letter in word):
                centres = tuple(self._centres[letter] for letter in word)
                terms[expander.origin] = _past_letters(centres, self._sides, expander)
            self._known[word] = Series.of(terms, expander.origin, slope.orders)
        return self._known[word]


def _past_letters(word: tuple[Value, ...], sides: Mapping[Value, int], expander: Expander) -> Value:
    """G(word; 1), where the letters on the path lie above it (side 1) or below it (side -1).

    The path runs straight from one to the next, and turns by side * pi around each.
    """
    met = sides.keys() & set(word)
    on_path = sorted(met, key=lambda a: sum(expander.sign(a - b) == 1 for b in met))
    legs: list[Path[Value]] = []
    for start, end in pairwise([Value({}), *on_path, Value.of(1)]):
        turn = I_PI * sides.get(end, 0) - functions.log(end - start)
        legs += [partial(_straight, start, end), tangential(end.__eq__, turn)]
    return composed(legs)(word)


def _straight(start: Value, end: Value, word: tuple[Value, ...]) -> Value:
    return functions.goncharov([x - start for x in word], end - start, regularize=True)


def _gap(first: int, second: int) -> dict[tuple[int, int], int]:
    return {(min(first, second), max(first, second)): 1}


RULES: dict[str, Rule] = {"polylog": _polylog, "G": _goncharov, "H": _harmonic_polylog}
