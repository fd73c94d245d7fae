"""The differential of an iterated integral, whose letters and ends may all move."""

from collections.abc import Callable, Hashable, Mapping
from itertools import pairwise
from typing import TypeVar

Letter = TypeVar("Letter", bound=Hashable)
Pole = TypeVar("Pole", bound=Hashable)


def differential(
    word: tuple[Letter, ...],
    start: Letter,
    end: Letter | None,
    dlog: Callable[[Letter, Letter], Mapping[Pole, int]],
) -> dict[tuple[Letter, ...], dict[Pole, int]]:
    """The form that multiplies each shorter word. With a_0 = end and a_(w+1) = start,

        dI(a_1..a_w) = sum over i of I(word without a_i) [dlog(a_(i-1), a_i) - dlog(a_i, a_(i+1))].

    `dlog(a, b)` gives the residues of dlog(a - b), and is not asked about equal letters. An end
    of None is infinity, which adds no form.
    """
    chain = [word[0] if end is None else end, *word, start] if word else []
    gaps = [dlog(a, b) if a != b else {} for a, b in pairwise(chain)]
    forms: dict[tuple[Letter, ...], dict[Pole, int]] = {}
    for i, (outer, inner) in enumerate(pairwise(gaps)):
        if outer != inner:
            form = forms.setdefault(word[:i] + word[i + 1 :], {})
            for gap, sign in ((outer, 1), (inner, -1)):
                for pole, residue in gap.items():
                    form[pole] = form.get(pole, 0) + sign * residue
    return {shorter: {x: k for x, k in form.items() if k} for shorter, form in forms.items()}
