"""Numerical G as words at roots of unity, through a change of variable.

A Moebius map turns dt/(t - a) into du/(u - f(a)) - du/(u - f(oo)), and the straight path into an
arc. That arc is deformed, across no letter, into rays between a pole and a root of unity. Along a
ray the integrals are words, regularised with unit tangents; where two rays meet, the path turns
about the point by a rational multiple of pi.
"""

from functools import lru_cache, partial
from math import lcm

from flint import fmpq

from cmzv.algebra.functions.distribution import distributed
from cmzv.algebra.functions.number_logs import I_PI, number_log
from cmzv.algebra.functions.powers import HALF
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, Number, number_key
from cmzv.algebra.values.atoms import PI, Hyperlog, Log, Word
from cmzv.algebra.values.signs import is_inside_unit_interval
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import word_value
from cmzv.iterated.circle_maps import CircleMap, Image, Pole, best_map, inverted
from cmzv.iterated.paths import Path, composed, pulled_back, reversed_path, tangential

_Word = tuple[Number, ...]
_Form = tuple[Image, Image]  # the points with residue +1 and -1
_Plan = list[tuple[int, _Word, CircleMap]]  # a sum of multiples of G, each with its map

_MOST_WORDS = 1 << 16
_MOST_ROOT_CHOICES = 81
_LOW_LEVEL = 6  # a Moebius map alone is not improved on at or below this


def as_words(atom: Hyperlog | Log, level: int | None = None) -> Value | None:
    """The same number as a rational polynomial in I*pi, words and logarithms of primes.

    The level is the least that is found, and divides `level` if that is given.
    """
    if isinstance(atom, Log):
        return _log_as_words(atom, level)
    plan = _plan(atom, level)
    if plan is None or sum(_word_count(word, f) for _, word, f in plan) > _MOST_WORDS:
        return None
    return Value.sum(_mapped(word, f) * multiple for multiple, word, f in plan)


def least_level(atom: Hyperlog) -> int | None:
    """The level that `as_words` would reach, without the cost of its expansion."""
    plan = _plan(atom, None)
    return _level(plan) if plan else None


def _log_as_words(atom: Log, level: int | None) -> Value | None:
    number = atom.argument.as_number()
    if not number or atom in (split := number_log(number)).atoms():
        return None
    for part in split.atoms() - {PI}:
        if isinstance(part, Log) and part.argument.as_integer() is None:
            return None
        if isinstance(part, Word) and level is not None and level % part.level:
            return None
    return split


def _level(plan: _Plan) -> int:
    return lcm(*(f.level for _, _, f in plan))


def _word_count(word: _Word, f: CircleMap) -> int:
    return 1 if f.keeps_words_single else 1 << len(word)


@lru_cache(maxsize=1 << 12)
def _plan(atom: Hyperlog, level: int | None) -> _Plan | None:
    argument = atom.argument.as_number()
    numbers = [x for letter in atom.letters if (x := letter.as_number()) is not None]
    if not argument or not numbers or len(numbers) < len(atom.letters):
        return None
    word = tuple(x / argument for x in numbers)
    if word[0] == 1 or not word[-1] or any(map(is_inside_unit_interval, word)):
        return None
    direct = _with_maps([(1, word)], level)
    if direct and _level(direct) <= _LOW_LEVEL:
        return direct
    reflected = tuple(1 - x for x in reversed(word))
    plans = [direct] + [
        _with_maps(
            [(sign * k, roots) for k, roots in distributed(base, degree, _MOST_ROOT_CHOICES)], level
        )
        for sign, base in ((1, word), ((-1) ** len(word), reflected))
        for degree in (2, 3)
    ]
    return min(filter(None, plans), key=_level, default=None)


def _with_maps(terms: list[tuple[int, _Word]], level: int | None) -> _Plan | None:
    plan = []
    for multiple, word in terms:
        f = best_map(tuple(sorted(set(word) - {ZERO, ONE}, key=number_key)), level)
        if f is None:
            return None
        plan.append((multiple, word, f))
    return plan


def _mapped(word: _Word, f: CircleMap) -> Value:
    return composed(_path(f))(tuple((f.images[letter], f.images[None]) for letter in word))


def _path(f: CircleMap) -> list[Path[_Form]]:
    """The pieces in order of travel.

    The arc lies on the circle through the images of 0, 1 and infinity, and avoids the last. That
    circle meets the unit circle twice at most, or is the unit circle, which leaves these cases.
    """
    start, end, far, level = f.images[ZERO], f.images[ONE], f.images[None], f.level
    if isinstance(start, fmpq) and isinstance(end, fmpq):
        angle = _fraction(end - start)
        is_clockwise = _fraction(far - start) < angle if isinstance(far, fmpq) else angle > HALF
        turn = _turn(Pole.ZERO, angle - int(is_clockwise))
        return [reversed_path(_ray(start, level)), turn, _ray(end, level)]
    if isinstance(start, fmpq):
        return [reversed_path(_ray(start, level))]
    if isinstance(end, fmpq):
        return [_ray(end, level)]
    # From zero to infinity, opposite to `far`. At an odd level that is between two roots.
    assert isinstance(far, fmpq)
    root = _fraction(far + fmpq(level // 2, level))
    outward = _ray(_fraction(-root), level)
    inward: Path[_Form] = pulled_back(outward, lambda x: [((inverted(x[0]), inverted(x[1])), 1)])
    return [_ray(root, level), _turn(root, -HALF), reversed_path(inward)]


def _fraction(x: fmpq) -> fmpq:
    return x - x.floor()


def _ray(root: fmpq, level: int) -> Path[_Form]:
    """From zero to a root of unity."""

    def letters(form: _Form) -> list[tuple[int, int]]:
        return [
            (0 if isinstance(x, Pole) else int((x - root) * level) % level + 1, sign)
            for x, sign in zip(form, (1, -1), strict=True)
            if x is not Pole.INFINITY
        ]

    return pulled_back(partial(word_value, level), letters)


def _turn(point: Image, turns: fmpq) -> Path[_Form]:
    return tangential(lambda form: (form[0] == point) - (form[1] == point), I_PI * (2 * turns))
