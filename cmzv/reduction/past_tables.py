"""What happens to the constants that the tables at hand leave, and by which route."""

from collections import Counter
from collections.abc import Collection
from math import gcd

from cmzv._errors import LimitError
from cmzv.algebra.values.atoms import Generator, Hyperlog, Word
from cmzv.algebra.values.value import Atom, Monomial, Value
from cmzv.basis.coaction.closure import Foreign
from cmzv.basis.generators.preferences import is_depth_first
from cmzv.basis.generators.substitution import grade
from cmzv.basis.table.bounds import FULL_LEVELS
from cmzv.basis.table.layout import Key
from cmzv.reduction.coaction_source import (
    UNASKED_SECONDS,
    CoactionSource,
)
from cmzv.reduction.evidence import note_recognition
from cmzv.reduction.own_relations import (
    Closure,
    among_own,
    closure_of,
    constant_parts,
    constants_of,
    split_constant,
)
from cmzv.reduction.rewriter import Rewriter, is_leftover, may_simplify
from cmzv.reduction.table_source import ALWAYS_BUILT_SECONDS, TableSource, table_seconds
from cmzv.reduction.tables import QUICK_SECONDS, Tables

_CLEARLY_QUICKER = 2  # the coaction is preferred to a table that takes this many times as long
_BRIEF_SECONDS = 5  # generators that take no longer are found without a look at the closure
_LONE_SECONDS = 30  # for the closure of one word, which seldom helps
_FIELD_SECONDS = 60  # for that of G which no table holds: they are a fair answer as they are
_KEPT_CLOSURES = 16


def is_table_quicker(table_seconds: float, coaction_seconds: float) -> bool:
    """Or not clearly slower, and quick enough to build unasked."""
    rival = min(QUICK_SECONDS, _CLEARLY_QUICKER * coaction_seconds)
    return table_seconds <= max(ALWAYS_BUILT_SECONDS, rival)


class PastTables:
    """Call it on a value that `by_tables` has reduced."""

    def __init__(self, tables: Tables, stored: TableSource, by_tables: Rewriter) -> None:
        self._tables, self._stored, self._by_tables = tables, stored, by_tables
        self._coaction = CoactionSource(tables)
        self._by_coaction = Rewriter(self._coaction)
        self._counts = Counter[Key]()  # the words so far that a missing table holds
        self._closures: list[Closure] = []
        self._hopeless: dict[frozenset[Atom], float] = {}  # with the seconds that did not suffice

    def __call__(self, value: Value) -> Value:
        value = self._by_new_tables(value)
        if waiting := list(self._waiting(value)):
            seconds = max(self._coaction.seconds(*self._size(atom)) for atom in waiting)
            if seconds > _BRIEF_SECONDS:
                # Several words may well be related, and then the closure is all that is needed.
                budgets = (
                    (seconds, UNASKED_SECONDS) if waiting[1:] else (seconds / 3, _LONE_SECONDS)
                )
                value = self._by_closure(value, min(budgets))
            value = self._in_generators(value)
        others = value.atoms() - self._by_tables.waiting.keys()
        if not (any(map(may_simplify, others)) or self._mixes_levels(value)):
            return value
        if (found := self._by_closure(value, _FIELD_SECONDS)) is value:
            return value
        # What stays has a smaller closure, whose generators may suit it better.
        self._closures.clear()
        if any(map(may_simplify, found.atoms())):
            found = self._by_closure(found, _FIELD_SECONDS)
        return self._in_generators(found)

    def advice(self, atoms: Collection[Atom]) -> str:
        """The cheaper of the two builds, for the atom that is furthest out of reach."""
        sizes = sorted({self._size(atom) for atom in atoms})
        level, weight, depth = max(sizes, key=lambda size: self._coaction.seconds(*size))
        is_sound = level not in self._coaction.failures
        if is_sound and table_seconds(self._tables, level, weight) < self._coaction.seconds(
            level, weight, depth
        ):
            return self._tables.advice(level, weight)
        return self._coaction.advice(level, weight, depth)

    def related(self, value: Value) -> set[Atom]:
        atoms = constants_of(value)
        return atoms if self._known_closure(atoms) else set()

    def _waiting(self, value: Value) -> set[Atom]:
        return value.atoms() & self._by_tables.waiting.keys()

    def _size(self, atom: Atom) -> tuple[int, int, int]:
        return *self._by_tables.waiting[atom], self._by_tables.depths[atom]

    def _by_new_tables(self, value: Value) -> Value:
        """Build the tables that the coaction would not clearly beat, over all words so far."""
        depths: dict[Key, int] = {}
        for level, weight, depth in map(self._size, self._waiting(value)):
            depths[level, weight] = max(depth, depths.get((level, weight), 0))
            self._counts[level, weight] += 1
        built = False
        for key, depth in sorted(depths.items()):
            rival = self._coaction.seconds(*key, depth, self._counts[key])
            if is_table_quicker(table_seconds(self._tables, *key), rival):
                self._stored.build(*key)
                built = True
        if built:
            self._by_tables.retry()
        return self._stored.aligned(self._by_tables(value)) if built else value

    def _in_generators(self, value: Value) -> Value:
        waiting = self._waiting(value)
        reached = {atom for atom in waiting if self._coaction.is_in_reach(*self._size(atom))}
        if not reached:
            return value
        self._coaction.prepare(atom for atom in reached if isinstance(atom, Word))
        # Only these terms, lest a G that is out of reach be turned into words once more.
        near = Value({m: c for m, c in value.terms.items() if any(a in reached for a, _ in m)})
        rewritten = self._by_coaction(near)
        if any(self._by_tables.depths[atom] > 1 for atom in reached - rewritten.atoms()):
            note_recognition()
        return value - near + rewritten

    def _mixes_levels(self, value: Value) -> bool:
        """Whether a generator may be a combination of the coaction's at another level."""
        grades = {a: grade(a) for a in value.atoms() if isinstance(a, Generator)}
        for level, decomposer in self._coaction.decomposers.items():
            weights = {g.weight for atom, g in grades.items() if decomposer.is_generator(atom)}
            for atom, (weight, own_level, _) in grades.items():
                may_share = (
                    is_depth_first(level, weight) or gcd(level, own_level) not in FULL_LEVELS
                )
                if may_share and weight in weights and not decomposer.is_generator(atom):
                    return True
        return False

    def _by_closure(self, value: Value, seconds: float) -> Value:
        atoms = frozenset(constants_of(value))
        if self._hopeless.get(atoms, 0) >= seconds:
            return value
        try:
            if (closure := self._known_closure(atoms)) is None:
                closure = closure_of(atoms, self._tables, seconds, self._coaction.jobs)
                self._closures = [closure, *self._closures[: _KEPT_CLOSURES - 1]]
            if all(closure.rewrites[a] == Value.of(a) for a in atoms):
                return value
            found = self._simplest(value, closure)
            if _is_no_gain(value, found):
                return value
            self._coaction.check.require_zero(constant_parts(value - found))
        except LimitError:
            self._hopeless[atoms] = seconds
            return value
        note_recognition()
        return found

    def _known_closure(self, atoms: Collection[Atom]) -> Closure | None:
        return next((c for c in self._closures if all(a in c.rewrites for a in atoms)), None)

    def _simplest(self, value: Value, closure: Closure) -> Value:
        """Values from the closure come in only if that leaves fewer or lighter ones."""
        own = self._by_tables(among_own(value, closure))
        full = value.replace(closure.rewrites.get)
        foreign = [atom for atom in full.atoms() if isinstance(atom, Foreign)]
        if not foreign or len(foreign) > max(len(constants_of(value)), 100):
            return own
        spellings: dict[Atom, Value] = {
            atom: closure.spelling(atom) or Value.of(0) for atom in foreign
        }
        strangers = {a for x in spellings.values() for a in x.atoms() if isinstance(a, Hyperlog)}
        if len(strangers) > len(self._burden(own)):
            return own
        spelt = self._by_tables(full.replace(spellings.get))
        return min(own, spelt, key=lambda v: (len(burden := self._burden(v)), burden, len(v.terms)))

    def _burden(self, value: Value) -> list[tuple[int, int]]:
        """The weights and depths of the G that will stay, the heaviest first."""
        waiting = self._waiting(value)
        stuck = [
            atom.letters
            for atom in value.atoms()
            if isinstance(atom, Word | Hyperlog) and is_leftover(atom)
            if atom not in waiting or not self._coaction.is_in_reach(*self._size(atom))
        ]
        return sorted(((len(word), sum(map(bool, word))) for word in stuck), reverse=True)


def _is_no_gain(value: Value, found: Value) -> bool:
    """Generators may have given way to those of a common level, and nothing else."""

    def leftovers(x: Value) -> set[tuple[Monomial, Monomial]]:
        pairs = map(split_constant, x.terms)
        kept = ((tuple(f for f in own if is_leftover(f[0])), rest) for own, rest in pairs)
        return {pair for pair in kept if pair[0]}

    is_shorter = len(constants_of(found)) < len(constants_of(value))
    return not is_shorter and leftovers(value) == leftovers(found)
