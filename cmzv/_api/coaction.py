"""`coaction`: the image of a value in the f-alphabet."""

from dataclasses import dataclass
from pathlib import Path

from cmzv._api.pipeline import Pipeline
from cmzv._api.reading import Source, read_expression
from cmzv.notation.writing.text import to_text
from cmzv.reduction.f_alphabet import f_image

_CONVENTION = (
    "Words in the letters f multiply by shuffling. The first letter is the one that a derivation "
    "removes, as in mzv(5,3) = -5*f5f3.",
    "A generator of greater depth has no term that is one letter or a power of pi.",
)


@dataclass(frozen=True, repr=False)
class FImage:
    """`str` gives the image, in which each word of letters is one name."""

    _text: str
    letters: dict[str, str]  # what each stands for

    @property
    def convention(self) -> str:
        return "\n".join([*_CONVENTION, *(f"{f} = {value}" for f, value in self.letters.items())])

    def __str__(self) -> str:
        return self._text

    __repr__ = __str__


def coaction(
    expression: Source,
    *,
    notation: str | None = None,
    regularize: bool = False,
    db: str | Path | None = None,
) -> FImage:
    """The image of a value in the f-alphabet, with its `letters` and its `convention`.

    Two values are equal if their images are. Symbols and other constants stay as coefficients.

    >>> coaction("mzv(5,3) + zeta(3)*zeta(5)")
    f3f5 - 4*f5f3
    """
    tree = read_expression(expression, notation)
    with Pipeline(db, regularize=regularize) as pipeline, pipeline.answering(tree):
        image, letters = f_image(pipeline.evaluate(tree), pipeline.tables)
    return FImage(to_text(image), {name: to_text(value) for name, value in letters.items()})
