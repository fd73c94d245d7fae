"""Which relations are new: `discover` finds them, and `implied` judges the user's own."""

from collections.abc import Iterable, Iterator
from math import lcm
from pathlib import Path
from typing import Any

from cmzv._api.inspection import standard_count
from cmzv._api.pipeline import Pipeline
from cmzv._api.reading import Source, read_expression
from cmzv._errors import CmzvError, LimitError, UnsupportedError
from cmzv.algebra.values.atoms import PI, Word
from cmzv.algebra.values.value import Atom, Monomial, Value
from cmzv.basis.construction import private_tables
from cmzv.basis.discovery import Relation, new_relations
from cmzv.basis.generators.definitions import logarithm_level, moebius_image
from cmzv.basis.generators.preferences import word_constant
from cmzv.basis.modular.cyclotomic_solver import nullspace
from cmzv.basis.running.costs import table_cost, total_cost
from cmzv.basis.running.executor import open_executor
from cmzv.basis.running.machine import available_cores, machine_memory
from cmzv.basis.solver.choice import impose_constants, independent_words
from cmzv.basis.solver.system import FAMILIES, System, standard_systems
from cmzv.notation.reading.constants import definition
from cmzv.notation.writing.text import to_text
from cmzv.reduction.reducer import Reducer
from cmzv.reduction.tables import QUICK_SECONDS, Tables

STANDARD = ("shuffle", "stuffle", "distribution", "weight-one")
_FREE_WORDS = 15_000  # without the stuffle relations, a table has about a column for each word


def discover(level: int, weight: int, *, db: str | Path | None = None) -> dict[str, Any]:
    """The relations at this level and weight that the standard ones do not imply.

    `standard` and `generators` count the generators before and after them. Each of `relations` has
    `zero`, an expression equal to 0, and its `origin`. None follows from the others.
    """
    with Pipeline(db) as pipeline:
        info = pipeline.tables.info(level, weight)
        relations: list[Relation] = []
        if standard_count(info) > len(info.generators):
            if table_cost(level, weight).least_memory(1) > machine_memory():
                raise LimitError(f"level {level}, weight {weight} is too large for this machine")
            with open_executor(available_cores()) as executor:
                for system in standard_systems(level, weight, executor):
                    left = sum(g.imaginary == system.space.imaginary for g in info.generators)
                    relations += new_relations(system, left)
                    if system.nullity > left:
                        relations += _from_table(system, pipeline.tables)
    return {
        "standard": standard_count(info),
        "generators": len(info.generators),
        "relations": [vars(relation) for relation in relations],
    }


def _from_table(system: System, tables: Tables) -> Iterator[Relation]:
    """At odd levels: the rewrites of the words that the standard relations leave as generators."""

    level, weight, imaginary = system.space.level, system.space.weight, system.space.imaginary
    impose_constants(system, tables.info(level, weight).generators, level)
    for word in independent_words(system):
        name = word_constant(level, word, imaginary).name
        rewrite = to_text(Reducer(tables)(definition(name)))
        yield Relation(f"{name} - ({rewrite})", f"{name}, by the relations of level {2 * level}")


def implied(
    relation: Source,
    *,
    families: Iterable[str] = STANDARD,
    given: Iterable[Source] = (),
    level: int = 1,
    notation: str | None = None,
) -> bool:
    """Whether `relation` = 0 follows from these families of relations and from those `given`.

    The families are "shuffle", which is always used, "stuffle", "distribution", "weight-one" and
    "rearrangement". They are taken at the least multiple of `level` that holds all the values.
    Coefficients may be cyclotomic. Constants such as polylog(4,1/2) stand for their Moebius images.
    """
    chosen = {families} if isinstance(families, str) else set(families)
    if unknown := chosen - {"shuffle", *FAMILIES}:
        raise CmzvError(f"{min(unknown)!r} is no family; they are shuffle, {', '.join(FAMILIES)}")
    if level < 1:
        raise CmzvError("the level must be a whole number from 1 up")
    with Pipeline() as pipeline:
        values = [
            pipeline.evaluate(read_expression(source, notation)).replace(moebius_image)
            for source in (relation, *given)
        ]
    level = lcm(level, *(_level(atom) for value in values for atom in value.atoms()))
    weight = max(2, *(_weight(monomial) for value in values for monomial in value.terms), 0)
    cost = total_cost((level, w) for w in range(1, weight + 1))
    words = level**2 * (level + 1) ** (weight - 2)
    if cost.core_seconds > QUICK_SECONDS or ("stuffle" not in chosen and words > _FREE_WORDS):
        raise LimitError(f"level {level}, weight {weight} is too large to solve for one question")
    with open_executor(1):
        tables = private_tables(level, weight, chosen)
    target, *known = (
        value.replace(lambda a: tables.rewrite(a) if isinstance(a, Word) else None)
        for value in values
    )
    if not target:
        return True
    # A given relation stays true when multiplied by a monomial.
    multiples = [Value.of(1), *(column.value for info in tables.infos for column in info.columns)]
    weights = [0, *(info.weight for info in tables.infos for _ in info.columns)]
    rows = [
        (premise * multiple).terms
        for premise, original in zip(known, values[1:], strict=True)
        for multiple, extra in zip(multiples, weights, strict=True)
        if premise and extra + max(map(_weight, original.terms)) <= weight
    ]
    return any(combination[-1] for combination in nullspace([*rows, target.terms]))


def _level(atom: Atom) -> int:
    level = atom.level if isinstance(atom, Word) else 1 if atom is PI else logarithm_level(atom)
    if not level:
        raise UnsupportedError(f"{to_text(Value.of(atom))} is no coloured multiple zeta value")
    return level


def _weight(monomial: Monomial) -> int:
    if any(not isinstance(power, int) or power < 0 for _, power in monomial):
        raise UnsupportedError("a relation must be a polynomial in its values")
    return sum(int(power) * (len(a.letters) if isinstance(a, Word) else 1) for a, power in monomial)
