"""The image of a value in the f-alphabet of the least level that holds it."""

from collections.abc import Callable
from itertools import product
from math import lcm

from cmzv._errors import UnsupportedError
from cmzv.algebra.values.atoms import Generator, Hyperlog, Log, Symbol, Word
from cmzv.algebra.values.value import Atom, Exponent, Value
from cmzv.algebra.values.words import Letters, shuffle
from cmzv.basis.coaction.decomposer import Decomposer
from cmzv.basis.coaction.f_words import FImage, f_images
from cmzv.basis.coaction.polynomials import WEIGHT_SHIFT
from cmzv.basis.generators.definitions import logarithm_level, moebius_image
from cmzv.basis.generators.substitution import grade
from cmzv.notation.reading.constants import definition
from cmzv.reduction.coaction_source import (
    UNASKED_SECONDS,
    CoactionSource,
)
from cmzv.reduction.evidence import note_recognition
from cmzv.reduction.own_relations import closure_decomposer
from cmzv.reduction.rewriter import all_atoms, is_leftover
from cmzv.reduction.table_source import ALWAYS_BUILT_SECONDS, table_seconds
from cmzv.reduction.tables import Tables

_Image = dict[tuple[int, ...], Value]  # the coefficient of each f-word


def f_image(value: Value, tables: Tables) -> tuple[Value, dict[str, Value]]:
    """The image, with a symbol for each f-word, and what its letters stand for."""
    value = value.replace(lambda a: definition(a.name) if isinstance(a, Generator) else None)
    value = value.replace(moebius_image)
    atoms = {atom for atom in value.atoms() if is_leftover(atom) or logarithm_level(atom)}
    for monomial in value.terms:
        for atom, power in monomial:
            _require_polynomial(atom, power, atom in atoms)
    decomposer = _decomposer(atoms, tables)
    of_word, total = f_images(decomposer), _Image()
    images = {atom: _atom_image(decomposer, of_word, atom) for atom in atoms}
    for monomial, coefficient in value.terms.items():
        term: _Image = {(): Value({tuple(f for f in monomial if f[0] not in atoms): coefficient})}
        for atom, power in monomial:
            for _ in range(int(power) if atom in atoms else 0):
                term = _shuffled(term, images[atom])
        for f_word, part in term.items():
            total[f_word] = total.get(f_word, Value.of(0)) + part
    if decomposer.recognised:
        note_recognition(is_checked=False)
    return _spelt(decomposer, {f_word: c for f_word, c in total.items() if c})


def _require_polynomial(atom: Atom, power: Exponent, is_value: bool) -> None:
    """A factor that hides values would pass for a coefficient."""
    if is_value:
        fits = isinstance(power, int) and power > 0
    else:
        hidden = (
            a for a in all_atoms(Value.of(atom)) if a is not atom or isinstance(a, Hyperlog | Log)
        )
        fits = not any(isinstance(a, Word | Hyperlog | Log | Generator) for a in hidden)
    if not fits:
        raise UnsupportedError(
            "the coaction takes only polynomials in polylogarithms of cyclotomic numbers"
        )


def _decomposer(atoms: set[Atom], tables: Tables) -> Decomposer:
    """In the tables' generators where the values lie in a table, and else in their own."""
    words = [atom for atom in atoms if isinstance(atom, Word)]
    level = lcm(*(word.level for word in words))
    if not all(
        isinstance(a, Word) or level % (logarithm_level(a) or level + 1) == 0 for a in atoms
    ):
        decomposer = closure_decomposer(atoms, tables, UNASKED_SECONDS)
        decomposer.rewrites()
        return decomposer
    weight = max((len(word.letters) for word in words), default=1)
    depth = max((grade(word).depth for word in words), default=1)
    if depth > 1 and table_seconds(tables, level, weight) <= ALWAYS_BUILT_SECONDS:
        tables.info(level, weight)
    source = CoactionSource(tables)
    source.require_reach(level, weight, depth, 1)
    source.decomposer(level).resolve(source.decomposer(level).spelt(word) for word in words)
    source.keep()
    return source.decomposer(level)


def _atom_image(decomposer: Decomposer, of_word: Callable[[Letters], FImage], atom: Atom) -> _Image:
    if isinstance(atom, Word | Hyperlog):
        weight, image = len(atom.letters), of_word(decomposer.spelt(atom))
    else:
        head = decomposer.split_logarithm(Value.of(atom))
        weight, image = 1, {f_word: head.coefficient(f_word) for f_word in head.terms}
    return {
        f_word: decomposer.monomial_value((), weight - sum(f >> WEIGHT_SHIFT for f in f_word)) * c
        for f_word, c in image.items()
    }


def _shuffled(left: _Image, right: _Image) -> _Image:
    parts: dict[tuple[int, ...], list[Value]] = {}
    for (u, a), (v, b) in product(left.items(), right.items()):
        for f_word, count in shuffle(u, v).items():
            parts.setdefault(f_word, []).append(a * b * count)
    return {f_word: Value.sum(terms) for f_word, terms in parts.items()}


def _spelt(decomposer: Decomposer, image: _Image) -> tuple[Value, dict[str, Value]]:
    """A letter is named by its weight, and by its place if that weight has several."""
    names: dict[int, str] = {}
    for weight in sorted({f >> WEIGHT_SHIFT for f_word in image for f in f_word}):
        primitives = decomposer.layer(weight).primitives
        for place, f in enumerate(primitives, 1):
            names[f] = f"f{weight}_{place}" if len(primitives) > 1 else f"f{weight}"
    total = Value.sum(
        c * Symbol("".join(names[f] for f in f_word)) if f_word else c
        for f_word, c in image.items()
    )
    used = {f for f_word in image for f in f_word}
    return total, {name: decomposer.constants[f].value for f, name in names.items() if f in used}
