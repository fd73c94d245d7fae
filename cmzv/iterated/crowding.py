"""Values G(word; 1) whose letters crowd both ends of the path, as products of better ones.

An integral with a singular point inside its range gives them. The usual way to evaluate a G joins
its series at 0 and at 1, and that fails if their discs of convergence do not overlap.
"""

from collections.abc import Callable
from functools import cache, partial

from cmzv.algebra.functions.hyperlogs import goncharov
from cmzv.algebra.values.atoms import Hyperlog, Word
from cmzv.algebra.values.value import Atom, Value
from cmzv.iterated.paths import composed

_OVERLAP = 1.02  # the least sum of the two radii
_MOST_HALVINGS = 2  # each multiplies the number of terms by the weight
_ONE = Value.of(1)


def _is_crowded(atom: Hyperlog) -> bool:
    numbers = [letter.as_number() for letter in atom.letters]
    points = [complex(x) for x in numbers if x is not None]
    if len(points) < len(numbers) or atom.argument != _ONE:
        return False
    radii = (min((abs(x - end) for x in points if x != end), default=1) for end in (0, 1))
    return sum(radii) < _OVERLAP


def _on_half(half: int, word: tuple[Value, ...]) -> Value:
    return goncharov([letter * 2 - half for letter in word], _ONE)


def uncrowded(value: Value, reduce: Callable[[Value], Value]) -> Value:
    """The path is cut in the middle. `reduce` takes the new values at roots of unity."""

    @cache
    def image(atom: Atom) -> Value | None:
        if not (isinstance(atom, Hyperlog) and _is_crowded(atom)):
            return None
        halves = composed([partial(_on_half, 0), partial(_on_half, 1)])(atom.letters)
        return halves.replace(lambda x: reduce(Value.of(x)) if isinstance(x, Word) else None)

    for _ in range(_MOST_HALVINGS):
        value = value.replace(image)
    return value
