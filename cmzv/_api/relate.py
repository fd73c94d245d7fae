"""`relate`: all linear relations among a user's values and sums."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd, lcm
from pathlib import Path
from typing import Any

from flint import fmpq

from cmzv._api.pipeline import Pipeline
from cmzv._api.reading import Source, read_expression
from cmzv._errors import CmzvError, UnreducedWarning
from cmzv._limits import MAX_RELATED, require_at_most
from cmzv._notes import note
from cmzv._progress import task
from cmzv.algebra.functions.hyperlogs import may_be_related, symbolic_functions
from cmzv.algebra.numbers.cyclotomic import Number, conductor, coordinates
from cmzv.algebra.syntax.expression import Add, Expr, Mul, Num
from cmzv.algebra.values.value import Atom, Value
from cmzv.basis.modular.cyclotomic_solver import nullspace
from cmzv.integrals.functions import in_basis
from cmzv.notation.writing.layout import to_expression
from cmzv.notation.writing.printer import joined
from cmzv.notation.writing.text import PRINTER, to_text
from cmzv.reduction.independence import certainly_independent, jointly, numerator, uncovered
from cmzv.reduction.reducer import Reducer

_NAMED = 3  # factors that a note spells out


@dataclass(frozen=True, repr=False)
class Relation:
    """A combination of the expressions that is exactly zero. `str` writes it as an equation."""

    _numbers: tuple[Number, ...]
    _expressions: tuple[Expr, ...]

    @property
    def coefficients(self) -> tuple[Any, ...]:
        """One SymPy number for each expression, in the order in which they were given."""
        from cmzv._api.sympy_objects.bridge import to_sympy

        return tuple(to_sympy(to_expression(Value.of(c))) for c in self._numbers)

    def __str__(self) -> str:
        pairs = zip(self._numbers, self._expressions, strict=True)
        return joined(_term(c, expr) for c, expr in pairs if c) + " = 0"

    __repr__ = __str__


def relate(
    *expressions: Source,
    notation: str | None = None,
    regularize: bool = False,
    proved: bool = False,
    db: str | Path | None = None,
) -> list[Relation]:
    """A basis of the linear relations among the expressions, over their cyclotomic field.

    No two relations start with the same expression. `proved` uses tables only. If some values are
    out of reach, the relations still hold but there may be more; an `UnreducedWarning` says so. Where that is
    for factors that no table covers, such as gamma(1/3), a note goes to the logger "cmzv". So does
    one where an empty list rests on the conjecture that the generators are independent.

    >>> relate("mzv(3,2)", "mzv(2,3)", "zeta(5)", "zeta(2)*zeta(3)")
    [2*mzv(3,2) + 11*zeta(5) - 6*zeta(2)*zeta(3) = 0, 2*mzv(2,3) - 9*zeta(5) + 4*zeta(2)*zeta(3) = 0]
    """  # noqa: E501
    if len(expressions) == 1 and isinstance(expressions[0], list | tuple):
        expressions = tuple(expressions[0])
    if not expressions:
        raise CmzvError("give the expressions to relate")
    require_at_most("the number of expressions", len(expressions), MAX_RELATED)
    trees = tuple(read_expression(source, notation) for source in expressions)
    with Pipeline(db, regularize=regularize, proved=proved) as pipeline, pipeline.answering(*trees):
        values = _comparable(trees, pipeline)
        relations = nullspace([value.terms for value in values])
        _qualify(values, bool(relations), pipeline.reducer)
    return [Relation(_primitive(relation), trees) for relation in relations]


def _comparable(trees: Sequence[Expr], pipeline: Pipeline) -> list[Value]:
    """Values whose relations all show in their coefficients."""
    values = []
    with task("Reducing the expressions", len(trees)) as advance:
        for tree in trees:
            values.append(pipeline.evaluate(tree))
            advance(1)
        values = list(map(pipeline.reduce, jointly(pipeline.reducer, values)))
    if may_be_related(set[Atom]().union(*map(symbolic_functions, values))):
        values = in_basis(values, pipeline.reducer)
    return jointly(pipeline.reducer, jointly(numerator, values))


def _qualify(values: list[Value], any_found: bool, reducer: Reducer) -> None:
    """Say why there may be relations that were not found."""
    atoms = {atom for value in values for atom in value.atoms()}
    related = reducer.related(Value.sum(atoms))
    if missing := reducer.note(Value.sum(atoms - related)):
        message = f"Any relation shown is exact, but there may be more. {missing}"
        warnings.warn(message, UnreducedWarning, stacklevel=3)
    elif foreign := sorted(to_text(Value.of(atom)) for atom in uncovered(values) - related):
        if any_found or not certainly_independent(values, reducer):
            shown = ", ".join(foreign[:_NAMED]) + " and others" * (len(foreign) > _NAMED)
            note(f"no table covers {shown}, so there may be more relations than were found.")
    elif not any_found and not certainly_independent(values, reducer):
        note("that there is no relation rests on the conjecture that the generators have none")


def _primitive(relation: list[Number]) -> tuple[Number, ...]:
    """Scaled so that the coordinates are coprime integers."""
    parts = [x for c in relation for x in coordinates(c, conductor(c)).values()]
    scale = fmpq(lcm(*(int(x.q) for x in parts)), gcd(*(int(x.p) for x in parts)))
    return tuple(c * scale for c in relation)


def _term(coefficient: Number, expr: Expr) -> str:
    """The expression stays as it was given, so that it can be recognised."""
    text, factor = PRINTER.expression(expr), to_text(Value.of(coefficient))
    if isinstance(to_expression(Value.of(coefficient)), Add):
        factor = f"({factor})"
    if text == "1" and isinstance(coefficient, fmpq):
        return factor
    grouped = isinstance(expr, Add | Num) or (isinstance(expr, Mul) and text[0] in "-0123456789I")
    return {"1": "", "-1": "-"}.get(factor, f"{factor}*") + (f"({text})" if grouped else text)
