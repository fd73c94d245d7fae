"""Reflection and inversion at numbers that no table holds, as in Li2(1/7) + Li2(6/7).

The permutations of 0, 1 and oo carry a letter a to six points; let p be the smallest. Along the ray
s p, a G with the letters 0, 1 and a is a function of s, whose basis has the letters 0 and 1/p.
"""

from collections.abc import Callable

from flint import fmpq

from cmzv.algebra.canonical import canonical
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.numbers.cyclotomic import ONE, Number, number_key
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.values.atoms import Hyperlog, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.algebra.values.words import regularised
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.coordinates import Coordinates, attempted
from cmzv.iterated.paths import Path, along, composed, tangential

_HEAVIEST = 10
_MAPS: list[Callable[[Value], Value]] = [
    lambda x: x,
    lambda x: 1 - x,
    reciprocal,
    lambda x: reciprocal(1 - x),
    lambda x: 1 - reciprocal(x),
    lambda x: 1 - reciprocal(1 - x),
]


def shortened(value: Value, reduce: Reduce) -> Value:
    """With each such G at its smallest point, if that leaves fewer of them."""
    letters = {atom: letter for atom in value.atoms() if (letter := _own_letter(atom))}
    if len(letters) < 2:
        return value
    rays: dict[Number, Symbol] = {}
    images: dict[Atom, Value] = {}
    for atom, letter in letters.items():
        point = min((f(letter).as_number() or ONE for f in _MAPS), key=_size)
        ray = Value.of(rays.setdefault(point, Symbol(f"ray#{len(rays)}"))) * point
        moving = next(f(ray) for f in _MAPS if f(Value.of(point)) == letter)
        word = [moving if x == letter else x for x in atom.arguments[0]]
        images[atom] = functions.goncharov(word, Value.of(1))

    def at_points(basis: Coordinates) -> Value:
        points = {ray: point for point, ray in rays.items()}
        paths = [_to_point(points[ray]) for ray in basis.order]
        return Value.sum(
            c * Value.product(p(tuple(map(bool, w))) for p, w in zip(paths, words, strict=True))
            for words, c in basis.of(value.replace(images.get), basis.functions).items()
        )

    total = attempted({atom for x in images.values() for atom in x.atoms()}, reduce, at_points)
    if total is None or any("ray#" in name for name in symbols_in(total)):
        return value
    total = canonical(reduce(total))
    return total if sum(bool(_own_letter(atom)) for atom in total.atoms()) < len(letters) else value


def _own_letter(atom: Atom) -> Value | None:
    """The only letter of a numerical G, besides 0 and 1."""
    if not isinstance(atom, Hyperlog) or atom.argument != Value.of(1):
        return None
    letter, *others = set(atom.letters) - {Value.of(0), Value.of(1)}
    return letter if letter.as_number() and not others and len(atom.letters) <= _HEAVIEST else None


def _size(x: Number) -> tuple[float, object]:
    return round(abs(float(x) if isinstance(x, fmpq) else complex(x)), 9), number_key(x)


def _to_point(point: Number) -> Path[bool]:
    """G(word; 1), where True is 1/point, in a logarithm and the words that start with 0."""

    def plain(word: tuple[bool, ...]) -> Value:
        return functions.goncharov([Value.of(ONE / point * int(x)) for x in word], Value.of(1))

    def inner(word: tuple[bool, ...]) -> Value:
        return along(plain, {x: ONE * k for x, k in regularised(word, False, True).items()})

    return composed([inner, tangential(int, functions.log(Value.of(1 - point)))])
