"""How generators and relations are spelt. Names are stored, so no printer's taste may move them."""

from cmzv.algebra.values.words import Letters, word_to_sum
from cmzv.notation.writing.numbers import root_text as root_text
from cmzv.notation.writing.numbers import times_pi as times_pi


def z_text(level: int, letters: Letters) -> str:
    """The Z that equals (-1)**depth times the word."""
    exponents, colours = word_to_sum(level, letters)
    if all(2 * colour % level == 0 for colour in colours):
        signed = (-a if colour else a for a, colour in zip(exponents, colours, strict=True))
        return f"mzv({','.join(map(str, signed))})"
    roots = (root_text(colour, level) for colour in colours)
    return f"Z([{','.join(map(str, exponents))}],[{','.join(roots)}])"
