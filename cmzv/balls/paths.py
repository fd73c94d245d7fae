"""G(word; 1) for any letters off the path, by Taylor steps from both ends.

    G(a1..aw; 1) = sum over k of (-1)**k G(1-ak, ..., 1-a1; 1 - x) G(a(k+1), ..., aw; x).

The second factors are reached from 0 in as many steps as the letters near the path demand, and the
first in one step from 1. Words that end alike share their series.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from math import lcm
from operator import mul
from typing import Any, NamedTuple

from flint import acb, arb, fmpq, fmpz

from cmzv import _limits
from cmzv._errors import DivergentError, LimitError, PoleError
from cmzv._precision import precision
from cmzv._progress import task
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, Number, conductor, coordinates, inverse
from cmzv.algebra.numbers.enclosures import number_ball
from cmzv.balls.numbers import TooCoarse, floor_of_centre
from cmzv.balls.series import Family, Ratio, Step

Point = Number | acb  # a letter; 0 and 1 must be given exactly
Indices = tuple[int, ...]  # a word, as keys of its alphabet

_RATE = fmpq(1, 2)  # a step's share of the distance to the nearest letter
_SHARED_WORK = 2e8  # about a second, which is worth starting a process for
_WORST_RATE = fmpq(2, 3)  # worth accepting to save a step


def working_bits(bits: int, weight: int) -> int:
    """The precision at which to give inexact letters, for an absolute error near 2**-bits."""
    return bits + 2 * weight + bits.bit_length() + 16


def hyperlog_balls(alphabet: Mapping[int, Point], words: Sequence[Indices], bits: int) -> list[acb]:
    """Balls around G(word; 1), of radius about 2**-bits unless the values are large."""
    if any(word and _at(alphabet[word[0]], ONE) for word in words):
        raise DivergentError("G is divergent: its first letter equals its argument")
    if any(word and _at(alphabet[word[-1]], ZERO) for word in words):
        raise DivergentError("a word that ends in 0 is divergent")
    return regularised_balls(alphabet, words, bits)


def regularised_balls(
    alphabet: Mapping[int, Point], words: Sequence[Indices], bits: int, jobs: int = 1
) -> list[acb]:
    """The same for any words not all of zeros or of ones, with G(0; 1) = G(1; 1) = 0.

    Long work takes up to `jobs` cores.
    """
    if jobs > 1 and len(words) > 1 and _rough_cost(words, bits) > _SHARED_WORK:
        return _shared(alphabet, words, bits, jobs)
    if not any(words):
        return [acb(1)] * len(words)
    bits = working_bits(bits, max(map(len, words)))
    letters = tuple((k, alphabet[k]) for k in sorted({k for word in words for k in word}))
    exact = not any(isinstance(a, acb) for _, a in letters)
    route = (_cached_route if exact else _route)(letters, bits)
    zero, one = (next((k for k, a in letters if _at(a, end)), None) for end in (ZERO, ONE))
    tails = Family.at_origin((word[::-1] for word in words), zero, route.bits)
    heads = Family.at_origin(words, one, route.bits)
    moves = [(heads, route.inward), *((tails, step) for step in route.outward)]
    costs = [_cost(family, step) for family, step in moves]
    if sum(costs) > _limits.MAX_NUMERIC_WORK:
        raise LimitError("the numerical evaluation would take too long; ask for fewer digits")
    with task(f"Summing series to {route.bits * 3 // 10} digits", sum(costs)) as advance:
        for (family, step), cost in zip(moves, costs, strict=True):
            family.advance(step)
            advance(cost)
    with precision(route.bits):
        left = _balls(heads, 1 - route.points[-1], route.inward.eisenstein)
        right = _balls(tails, route.points[1], route.inward.eisenstein)
        for word in left:
            if len(word) % 2:
                left[word] = -left[word]
        return [
            sum((left[word[:k]] * right[word[k:][::-1]] for k in range(len(word) + 1)), acb(0))
            for word in words
        ]


def _rough_cost(words: Sequence[Indices], bits: int) -> float:
    return 4 * len(words) * bits * (100 + bits / 64)


def _shared(
    alphabet: Mapping[int, Point], words: Sequence[Indices], bits: int, jobs: int
) -> list[acb]:
    """Another process takes the later words. The letters must be exact."""
    from cmzv.balls.workers import meanwhile

    split = len(words) // jobs
    with meanwhile(_packed_balls, alphabet, words[split:], bits, jobs - 1) as packed:
        own = regularised_balls(alphabet, words[:split], bits)
        others = packed()
    with precision(2 * bits):
        return own + [acb(arb(*real), arb(*imag)) for real, imag in others]


def _packed_balls(*arguments: Any) -> list[Any]:
    """A ball does not pickle."""
    parts = ((ball.real, ball.imag) for ball in regularised_balls(*arguments))
    return [[(x.mid().man_exp(), x.rad().man_exp()) for x in pair] for pair in parts]


def _at(letter: Point, point: fmpq) -> bool:
    return isinstance(letter, fmpq) and letter == point


def _cost(family: Family, step: Step) -> float:
    """Roughly the number of operations on machine words."""
    factor = max(ratio.denominator.bit_length() for ratio in step.ratios.values() if ratio)
    per_term = 100 + family.bits / 64 * (1 + factor / 64) ** 0.6
    return float(len(family.nodes) * step.terms(family.bits) * per_term)


def _balls(family: Family, first_step: fmpq, eisenstein: bool) -> dict[Indices, acb]:
    """The series were regularised with the first step as their tangent; this makes it 1."""
    unit = arb((1, -family.bits))
    noise = arb(0, fmpz(family.error))
    theta = acb(-0.5, arb(3).sqrt() / 2) if eisenstein else acb(0, 1)
    sums = [
        (acb(noise + x) if y is None else theta * y + x + acb(noise, noise)) * unit
        for x, y in family.values
    ]
    sums[0], longest = acb(1), max(node.run for node in family.nodes)
    logs = [arb(first_step).log() ** j / arb.fac_ui(j) for j in range(1, longest + 1)]
    return {
        (family.origin or 0,) * run + rest: sum(
            map(mul, reversed(sums[k - run : k]), logs), sums[k]
        )
        for k, (rest, run) in enumerate(family.nodes)
    }


class _Route(NamedTuple):
    bits: int  # the working precision
    points: list[fmpq]  # from 0 to the meeting point
    outward: list[Step]  # between them
    inward: Step  # from 1


def _route(letters: tuple[tuple[int, Point], ...], bits: int) -> _Route:
    fields = {0 if isinstance(a, acb) else conductor(a) for _, a in letters}
    eisenstein = fields - {1} == {3}
    with precision(bits + 64):
        points = _subdivision([a for _, a in letters])
    bits += 5 * (len(points) - 2) // 4  # each further step may double the error
    with precision(bits + 64):
        ends = [*pairwise(points), (ONE, points[-1])]
        steps = [_step(letters, start, end, bits, eisenstein) for start, end in ends]
    return _Route(bits, points, steps[:-1], steps[-1])


_cached_route = lru_cache(maxsize=256)(_route)


def _offset(letter: Point, point: fmpq) -> acb:
    return letter - arb(point) if isinstance(letter, acb) else number_ball(letter - point)


def _clearance(letters: Sequence[Point], point: fmpq) -> fmpq:
    """About the distance to the nearest other letter."""
    distance = min(_offset(a, point).abs_lower() for a in letters if not _at(a, point))
    if not distance > 0:
        raise TooCoarse
    mantissa, exponent = distance.man_exp()
    surplus = max(mantissa.bit_length() - 20, 0)
    if abs(exponent + surplus) > _limits.MAX_NUMERIC_BITS:
        raise LimitError("a letter of G is too large or too small to evaluate")
    return fmpq(mantissa + (1 << surplus >> 1) >> surplus) * fmpq(2) ** int(exponent + surplus)


def _short(x: fmpq, bits: int) -> fmpq:
    """Rounded down to a few bits, which keeps the ratios of small height."""
    scale = fmpq(2) ** (bits - x.p.bit_length() + x.q.bit_length() - 1)
    return (x * scale).floor() / scale


def _subdivision(letters: Sequence[Point]) -> list[fmpq]:
    for letter in letters:
        if not _at(letter, ZERO) and not _at(letter, ONE):
            ball, past = _offset(letter, ZERO), _offset(letter, ONE)
            if ball.imag.is_zero() and ball.real > 0 and past.real < 0:
                raise PoleError(f"G has a pole on its path, at {ball.real.str(6, radius=False)}")
            if not ball.is_finite() or (
                ball.imag.contains(0) and not (ball.real < 0 or past.real > 0)
            ):
                raise TooCoarse
    last = _clearance(letters, ONE)
    points = [ZERO]
    while len(points) < _limits.MAX_NUMERIC_STEPS:
        here, gap = points[-1], 1 - points[-1]
        room = _clearance(letters, here)
        if gap < (room + last) * _WORST_RATE:
            # Both sides converge equally fast; the shorter one is rounded, as it matters more.
            share = _short(gap * min(room, last) / (room + last), 6)
            return [*points, here + share if room < last else 1 - share]
        points.append(here + _short(room * _RATE, 3))
    raise LimitError("a letter of G lies too near its path to evaluate")


def _step(
    letters: Iterable[tuple[int, Point]], start: fmpq, end: fmpq, bits: int, eisenstein: bool
) -> Step:
    ratios: dict[int, Ratio | None] = {}
    rate = 2.0**-64
    for key, letter in letters:
        if _at(letter, start):
            ratios[key] = None
            continue
        u = arb(end - start) / _offset(letter, start)
        # The margin covers the rounding of u, and of the logarithm that counts the terms.
        rate = max(rate, float(u.abs_upper()) * (1 + 2**-20) + 2.0 ** -min(bits - 2, 64))
        if not u.is_finite() or rate > 0.8:
            raise TooCoarse
        order = 3 if eisenstein else 4
        if not isinstance(letter, acb) and order % conductor(letter) == 0:
            parts = coordinates(inverse(letter - start) * (end - start), order)
            x, y = parts.get(0, ZERO), parts.get(1, ZERO)
            denominator = lcm(int(x.q), int(y.q))
            ratios[key] = Ratio(int(x * denominator), int(y * denominator), denominator)
        else:
            u *= arb((1, bits))
            real, imag = floor_of_centre(u.real), floor_of_centre(u.imag)
            error = floor_of_centre((u - acb(real, imag)).abs_upper()) + 1
            if not imag and not u.imag.is_zero():  # must not pass for a real letter
                imag, error = 1, error + 1
            ratios[key] = Ratio(real, imag, 1 << bits, error)
    return Step(ratios, rate, eisenstein)
