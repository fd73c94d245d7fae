"""The lists of constants that `--basis` knows by name.

The Data Mine is that of Bluemlein, Broadhurst and Vermaseren (arXiv:0907.2557), and the names are
those of its table files. The paper is that of Anzai and Sumino (arXiv:1211.5204).
"""

from collections.abc import Callable, Iterator

Entries = Iterator[tuple[str, str]]  # a name, or "" for a constant that stands for itself; a value

# The indices of the Data Mine's basis at level 1, past the single zetas, by weight.
_MZV_BASIS = {
    8: "5,3",
    10: "7,3",
    11: "5,3,3",
    12: "9,3 6,4,1,1",
    13: "7,3,3 5,5,3",
    14: "11,3 9,5 5,3,3,3",
    15: "9,3,3 7,3,5 6,4,3,1,1",
    16: "13,3 11,5 7,3,3,3 5,5,3,3 8,6,1,1",
    17: "11,3,3 9,5,3 9,3,5 7,5,5 5,3,3,3,3 6,6,3,1,1",
    18: "15,3 13,5 9,3,3,3 7,3,5,3 7,3,3,5 5,5,5,3 10,6,1,1 6,4,3,3,1,1",
    19: "13,3,3 11,5,3 11,3,5 9,5,5 9,3,7 7,3,3,3,3 5,5,3,3,3 5,3,5,3,3 8,6,3,1,1 6,6,5,1,1",
    20: "17,3 15,5 13,7 11,3,3,3 9,3,5,3 9,3,3,5 7,7,3,3 7,5,5,3 7,3,5,5 10,8,1,1 5,3,3,3,3,3"
    " 8,4,3,3,1,1 6,4,3,5,1,1",
    21: "15,3,3 13,5,3 13,3,5 11,3,7 9,9,3 9,5,7 9,3,3,3,3 7,3,5,3,3 7,3,3,5,3 7,3,3,3,5"
    " 5,5,5,3,3 5,5,3,5,3 10,6,3,1,1 10,4,5,1,1 8,6,5,1,1 6,4,3,3,3,1,1",
    22: "19,3 17,5 15,7 13,3,3,3 11,5,3,3 11,3,5,3 11,3,3,5 9,5,5,3 9,5,3,5 9,3,7,3 9,3,5,5"
    " 7,7,3,5 7,5,7,3 12,8,1,1 7,3,3,3,3,3 5,5,3,3,3,3 5,3,5,3,3,3 8,6,3,3,1,1 8,2,3,7,1,1"
    " 6,6,5,3,1,1 6,4,5,5,1,1",
}
_PAPER = {
    6: [("s6", "mzv(-5,-1) + zeta(6)")],
    7: [
        ("s7a", "mzv(-5,1,1) + mzv(-6,1) + mzv(-5,2) + mzv(-7)"),
        ("s7b", "mzv(5,-1,-1) + zeta(7) + mzv(5,2) + mzv(-6,-1)"),
    ],
}


def _datamine(level: int, weight: int) -> Entries:
    """The constants of its tables of multiple zeta values, then those of its Euler sums."""
    if level == 2:
        yield from _euler_sums(weight)
        return
    if weight == 2 or (weight > 1 and weight % 2):
        yield f"z{weight}", f"zeta({weight})"
    for indices in _MZV_BASIS.get(weight, "").split():
        yield "z" + indices.replace(",", "z"), f"mzv({indices})"


def _datamine_euler(level: int, weight: int) -> Entries:
    """The constants of its tables of Euler sums alone, which serve level 1 too."""
    if weight == 2:
        yield "z2", "zeta(2)"
    yield from _euler_sums(weight)


def _euler_sums(weight: int) -> Entries:
    """H(-m1, ..., -mk; 1) for the Lyndon words in odd numbers, the shortest first."""
    for word in sorted(_odd_compositions(weight), key=len):
        if all(word > word[k:] + word[:k] for k in range(1, len(word))):
            digits = "".join(str(m) if m < 10 else chr(ord("A") + m - 10) for m in word)
            name = "ln2" if weight == 1 else f"e{weight}" if len(word) == 1 else f"h{digits}"
            yield name, f"H([{','.join(str(-m) for m in word)}],1)"


def _odd_compositions(total: int) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    for first in reversed(range(1, total + 1, 2)):
        yield from ((first, *rest) for rest in _odd_compositions(total - first))


def _paper(level: int, weight: int) -> Entries:
    if level == 1:
        if weight > 1 and weight % 2:
            yield "", f"zeta({weight})"
    elif 4 <= weight <= max(_PAPER):
        yield "", f"polylog({weight},1/2)"
        yield from _PAPER.get(weight, ())


# Each gives the constants for the generators of a weight at level 1 or 2.
PRESETS: dict[str, Callable[[int, int], Entries]] = {
    "datamine": _datamine,
    "datamine-euler": _datamine_euler,
    "paper": _paper,
}
