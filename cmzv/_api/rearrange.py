"""`rearrange`: a relation in a symbolic lambda, by general Algorithm I."""

import warnings
from pathlib import Path
from typing import Any

from cmzv._api.pipeline import Pipeline
from cmzv._api.reading import Source, read_expression
from cmzv._api.reduce import presented
from cmzv._errors import UnreducedWarning, UnsupportedError
from cmzv.algebra.values.atoms import Hyperlog, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Atom, Value
from cmzv.sums.type1.rearrangement import rearranged


def rearrange(
    expression: Source,
    *,
    notation: str | None = None,
    to: str | None = None,
    db: str | Path | None = None,
) -> Any:
    """Rearrange each Z or G by the power of its one symbol, as in the paper's equation (39).

    The answer equals the expression for small values of the symbol, and by continuity on the unit
    circle where every term converges. The letters of its G are numbers.

    >>> rearrange("Z([1,1],[lam,lam])", to="text")
    'log(-lam+1)**2/2 + G([0,1],lam) + G([0,-1],lam)'
    """
    with Pipeline(db) as pipeline:

        def image(atom: Atom) -> Value | None:
            if not isinstance(atom, Hyperlog) or not (names := symbols_in(Value.of(atom))):
                return None
            if len(names) > 1:
                raise UnsupportedError("a Z or G to rearrange must hold just one symbol")
            return rearranged(atom, Symbol(*names), pipeline.evaluate, pipeline.reducer)

        value = pipeline.evaluate(read_expression(expression, notation))
        answer = pipeline.reduce(value.replace(image))
        if note := pipeline.reducer.note(answer):
            warnings.warn(note, UnreducedWarning, stacklevel=2)
        return presented(answer, to, [expression])
