"""Numerical G as words at roots of unity, through a change of variable.

A Moebius map turns dt/(t - a) into du/(u - f(a)) - du/(u - f(oo)), and the straight path into an
arc. That arc is deformed, across no letter, into rays between a pole and a root of unity. Along a
ray the integrals are words, regularised with unit tangents; where two rays meet, the path turns
about the point by a rational multiple of pi.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sized
from functools import lru_cache, partial
from math import lcm
from typing import TypeVar

from flint import fmpq

from cmzv.algebra.functions.distribution import distributed
from cmzv.algebra.functions.number_logs import I_PI, number_log
from cmzv.algebra.functions.powers import HALF
from cmzv.algebra.numbers.cyclotomic import ONE, ZERO, Number, number_key
from cmzv.algebra.values.atoms import PI, Hyperlog, Log, Word
from cmzv.algebra.values.signs import is_inside_unit_interval
from cmzv.algebra.values.value import Value
from cmzv.algebra.values.words import word_value
from cmzv.iterated.circle_maps import CircleMap, Image, Pole, best_map
from cmzv.iterated.paths import (
    Path,
    along,
    composed,
    is_regular_at_infinity,
    pulled_back,
    reversed_path,
    substituted_forms,
    tangential,
)

_Numbers = tuple[Number, ...]
_Letter = TypeVar("_Letter", bound=Hashable)
_Kernel = tuple[int, int]  # the points with residue +1 and -1, as letters of the map's level
_INFINITY = -1
_Plan = list[tuple[int, _Numbers, CircleMap]]  # a sum of multiples of G, each with its map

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


def sum_as_words(
    words: Mapping[tuple[_Letter, ...], Number], numbers: Mapping[_Letter, Number]
) -> Value | None:
    """A sum of regularised G(word; 1) of one weight, whose letters miss the path, under one map.

    Far fewer words arise than when each is mapped alone. If the sum has no singularity at infinity,
    the image of that point cancels too, and does not raise the level. None where the level would
    be higher than that of the G taken one by one.
    """
    alphabets = set(map(frozenset, words))
    used = {x: numbers[x] for x in frozenset[_Letter]().union(*alphabets)}
    f = best_map(_alphabet(used.values()), None, is_regular_at_infinity(words))
    if f is None or _word_count(next(iter(words)), f) > _MOST_WORDS:
        return None
    forms = {x: _signed(_form(number, f)) for x, number in used.items()}
    images = substituted_forms(words, forms.__getitem__)
    single = {tuple((x, _INFINITY) for x in word): c for word, c in images.items()}
    mapped = along(_with_unit_tangents(f), single)
    level = lcm(*(a.level for a in mapped.atoms() if isinstance(a, Word) and a.letters[1:]))
    alone = 1
    for letters in sorted(alphabets, key=len, reverse=True):
        if level > max(alone, 2):
            example = (ZERO, *_alphabet(used[x] for x in letters))
            own = least_level(Hyperlog(tuple(map(Value.of, example)), Value.of(1)))
            alone = lcm(alone, own or 1)
    return mapped if level <= max(alone, 2) else None


def _alphabet(letters: Iterable[Number]) -> _Numbers:
    return tuple(sorted(set(letters) - {ZERO, ONE}, key=number_key))


def _with_unit_tangents(f: CircleMap) -> Path[_Kernel]:
    """The tangents at the ends are those for which G(0; 1) = G(1; 1) = 0."""
    pieces = _path(f)
    first, last = (
        tangential(_residue(form[0]), -composed(pieces)((form,)))
        for form in (_form(ZERO, f), _form(ONE, f))
    )
    return composed([first, *pieces, last])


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


def _word_count(word: Sized, f: CircleMap) -> int:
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


def _with_maps(terms: list[tuple[int, _Numbers]], level: int | None) -> _Plan | None:
    plan = []
    for multiple, word in terms:
        f = best_map(_alphabet(word), level)
        if f is None:
            return None
        plan.append((multiple, word, f))
    return plan


def _mapped(word: _Numbers, f: CircleMap) -> Value:
    return composed(_path(f))(tuple(_form(letter, f) for letter in word))


def _form(letter: Number, f: CircleMap) -> _Kernel:
    return _letter(f.images[letter], f.level), _letter(f.images[None], f.level)


def _letter(image: Image, level: int) -> int:
    if isinstance(image, Pole):
        return 0 if image is Pole.ZERO else _INFINITY
    return int(image * level) % level + 1


def _signed(form: _Kernel) -> list[tuple[int, int]]:
    return [(x, sign) for x, sign in zip(form, (1, -1), strict=True) if x != _INFINITY]


def _path(f: CircleMap) -> list[Path[_Kernel]]:
    """The pieces in order of travel.

    The arc lies on the circle through the images of 0, 1 and infinity, and avoids the last. That
    circle meets the unit circle twice at most, or is the unit circle, which leaves these cases.
    """
    start, end, far, level = f.images[ZERO], f.images[ONE], f.images[None], f.level
    if isinstance(start, fmpq) and isinstance(end, fmpq):
        angle = _fraction(end - start)
        is_clockwise = _fraction(far - start) < angle if isinstance(far, fmpq) else angle > HALF
        turn = _turn(0, angle - int(is_clockwise))
        return [reversed_path(_ray(start, level)), turn, _ray(end, level)]
    if isinstance(start, fmpq):
        return [reversed_path(_ray(start, level))]
    if isinstance(end, fmpq):
        return [_ray(end, level)]
    # From zero to infinity, opposite to `far`. At an odd level that is between two roots.
    assert isinstance(far, fmpq)
    root = _fraction(far + fmpq(level // 2, level))
    mirror = {0: _INFINITY, _INFINITY: 0} | {x + 1: -x % level + 1 for x in range(level)}
    outward = _ray(_fraction(-root), level)

    def inward(forms: tuple[_Kernel, ...]) -> Value:
        return outward(tuple((mirror[plus], mirror[minus]) for plus, minus in forms))

    return [_ray(root, level), _turn(_letter(root, level), -HALF), reversed_path(inward)]


def _fraction(x: fmpq) -> fmpq:
    return x - x.floor()


def _ray(root: fmpq, level: int) -> Path[_Kernel]:
    """From zero to a root of unity."""

    end = _letter(root, level)

    def letters(form: _Kernel) -> list[tuple[int, int]]:
        return [(x and (x - end) % level + 1, sign) for x, sign in _signed(form)]

    return pulled_back(partial(word_value, level), letters)


def _turn(point: int, turns: fmpq) -> Path[_Kernel]:
    return tangential(_residue(point), I_PI * (2 * turns))


def _residue(point: int) -> Callable[[_Kernel], int]:
    return lambda form: (form[0] == point) - (form[1] == point)
