"""A change of generators, made one constant at a time.

Each new constant is first rewritten in those before it. It then takes the place of the least
customary generator that it holds linearly. Generators that are never displaced complete the list.
"""

from functools import cache
from math import lcm
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.values.atoms import PI, Generator, Hyperlog, Log, Word
from cmzv.algebra.values.value import Atom, Monomial, Value
from cmzv.basis.generators.definitions import logarithm_level
from cmzv.iterated.moebius import as_words
from cmzv.notation.reading.constants import definition


class Grade(NamedTuple):
    """Of a generator. The greater it is, the less customary the generator."""

    weight: int
    level: int
    depth: int


@cache
def grade(atom: Atom) -> Grade:
    """The level is 0 for what lies in no table."""
    if isinstance(atom, Generator):
        value = definition(atom.name)
        parts = [grade(a) for a in value.atoms()]
        return Grade(weight_of(value), lcm(*(g.level for g in parts)), max(g.depth for g in parts))
    if isinstance(atom, Word):
        return Grade(len(atom.letters), atom.level, sum(map(bool, atom.letters)))
    if prime := logarithm_level(atom):
        return Grade(1, prime, 1)
    if isinstance(atom, Hyperlog | Log):
        words = as_words(atom)
        level = lcm(*(grade(a).level for a in words.atoms())) if words else 0
        letters = atom.letters if isinstance(atom, Hyperlog) else (atom.argument,)
        return Grade(len(letters), level, sum(map(bool, letters)))
    return Grade(1, 1, 0) if atom is PI else Grade(0, 0, 0)


def weight_of(value: Value) -> int:
    """The highest weight of its terms."""
    weights = (sum(grade(atom).weight * e for atom, e in monomial) for monomial in value.terms)
    return int(max(weights, default=0))


class Slot(Atom):
    """Stands for a new constant."""

    number: int


class Substitution:
    def __init__(self) -> None:
        self._solved: dict[Atom, Value] = {}  # may hold generators that were displaced later
        self._images: dict[Atom, Value] = {}
        self._pi_power: tuple[int, Value] | None = None

    def __call__(self, value: Value) -> Value:
        """In slots and the generators that remain."""
        value = value.replace(self._image)
        if self._pi_power is None or PI not in value.atoms():
            return value
        step, image = self._pi_power
        mark = Slot(-1)

        def split(monomial: Monomial) -> Value:
            exponent = dict(monomial).get(PI, 0)
            count = int(fmpq(exponent) / step) if exponent > 0 or len(image.terms) == 1 else 0
            return Value.of(mark, count) * Value.of(PI, -count * step)

        marked = Value.sum(Value({m: c}) * split(m) for m, c in value.terms.items())
        return marked.replace(lambda atom: image.replace(self._image) if atom is mark else None)

    def add(self, slot: Slot, value: Value) -> bool:
        """Let the slot stand for this reduced value. False if it displaces no generator."""
        value = self(value)
        powers = dict(m[0] for m in value.terms if len(m) == 1 and self._can_displace(m, value))
        if not powers:
            return False
        atom = max(powers, key=lambda a: (a is not PI, grade(a), len(repr(a)), repr(a)))
        power = powers[atom]
        coefficient = value.terms[((atom, power),)]
        image = (Value.of(slot) - value) / coefficient + Value.of(atom, power)
        if power == 1:
            self._solved[atom] = image
            self._images.clear()
        else:
            self._pi_power = int(power), image
        return True

    def _can_displace(self, monomial: Monomial, value: Value) -> bool:
        ((atom, power),) = monomial
        if atom is PI:
            fits = self._pi_power is None and isinstance(power, int) and power > 0
        else:
            fits = power == 1 and not isinstance(atom, Slot)
        return fits and sum(atom in dict(other) for other in value.terms) == 1

    def _image(self, atom: Atom) -> Value | None:
        if atom in self._solved and atom not in self._images:
            self._images[atom] = self._solved[atom].replace(self._image)
        return self._images.get(atom)
