"""How generators and relations are spelt. Names are stored, so no printer's taste may move them."""

from math import gcd

from cmzv.algebra.values.words import Letters, word_to_sum

_PLAIN_ROOTS = {(0, 1): "1", (1, 2): "-1", (1, 4): "I", (3, 4): "-I"}


def times_pi(numerator: int, denominator: int, constant: str = "pi") -> str:
    common = gcd(numerator, denominator)
    multiple = {1: "", -1: "-"}.get(numerator // common, f"{numerator // common}*")
    return f"{multiple}{constant}/{denominator // common}"


def root_text(turn: int, level: int) -> str:
    """exp(2 pi i turn / level)."""
    turn, common = turn % level, gcd(turn, level)
    nearest = turn if 2 * turn < level else turn - level
    plain = _PLAIN_ROOTS.get((turn // common, level // common))
    return plain or f"exp({times_pi(2 * nearest, level, 'pi*I')})"


def z_text(level: int, letters: Letters) -> str:
    """The Z that equals (-1)**depth times the word."""
    exponents, colours = word_to_sum(level, letters)
    if all(2 * colour % level == 0 for colour in colours):
        signed = (-a if colour else a for a, colour in zip(exponents, colours, strict=True))
        return f"mzv({','.join(map(str, signed))})"
    roots = (root_text(colour, level) for colour in colours)
    return f"Z([{','.join(map(str, exponents))}],[{','.join(roots)}])"
