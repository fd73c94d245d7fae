"""`--basis`: answers in the user's own constants, under the user's own names."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple, cast

from cmzv._errors import CmzvError, LimitError
from cmzv.algebra.syntax.expression import CONSTANT_NAMES, Expr, Name, free_names, substitute
from cmzv.algebra.values.atoms import PI, Generator, Log, Symbol
from cmzv.algebra.values.value import Atom, Value
from cmzv.basis.generators.substitution import Slot, Substitution, grade, weight_of
from cmzv.notation.files import Document, read_text
from cmzv.notation.reading.parser import SIGNATURES, parse
from cmzv.notation.writing.text import PRINTER, to_text
from cmzv.reduction.presets import PRESETS
from cmzv.reduction.reducer import Reducer
from cmzv.reduction.tables import Tables
from cmzv.sums.dispatch import evaluator


class Entry(NamedTuple):
    place: str  # for messages
    name: str  # "" for a constant that stands for itself
    read: Callable[[], Expr]


class _Constant(NamedTuple):
    name: str  # "" for one that stands for itself
    expr: Expr
    value: Value  # reduced


class UserBasis:
    """Call it on a reduced value. Named constants come out as symbols.

    `source` is a file, its entries, or the name of a preset. A preset is read only as far as the
    values need it. An export gives its `level`, since the Data Mine has one basis for its
    tables of level 1 and another for those of level 2.
    """

    def __init__(
        self,
        source: str | Path | Iterable[Entry],
        tables: Tables,
        level: int = 1,
        proved: bool = False,
    ) -> None:
        self.definitions: dict[str, Value] = {}
        self._reducer = Reducer(tables, proved)
        self._evaluate = evaluator(self._reducer)
        self._substitution = Substitution()
        self._shown: dict[Atom, Value] = {}
        self._seen: set[Atom] = set()
        self._loaded: set[tuple[int, int]] = set()
        if source == "datamine" and level % 2 == 0:
            source = "datamine-euler"
        self._preset = PRESETS.get(source) if isinstance(source, str) else None
        if self._preset is None and isinstance(source, str | PathLike):
            self._load(str(source), _entries_in(source))
        elif self._preset is None:
            self._load("the basis", cast(Iterable[Entry], source))

    def __call__(self, value: Value) -> Value:
        if self._preset is not None:
            for atom in value.atoms() - self._seen:
                self._load_preset_for(atom)
        return self._substitution(value).replace(self._shown.get)

    def _load_preset_for(self, atom: Atom) -> None:
        assert self._preset is not None
        if isinstance(atom, Generator | Log) or atom is PI:
            weight, level = (2, 1) if atom is PI else grade(atom)[:2]
            # A single zeta needs no table, whatever its weight, and no lower constant but pi.
            single = level == 1 and grade(atom).depth <= 1
            weights = [weight] if single else range(1, weight + 1)
            keys = [(w, n) for w in weights for n in (1, 2) if n <= level <= 2]
            for w, n in keys:
                if (w, n) not in self._loaded:
                    self._load_entries(n, w, single)
        self._seen.add(atom)

    def _load_entries(self, level: int, weight: int, first_only: bool) -> None:
        assert self._preset is not None
        for name, text in self._preset(level, weight):
            if name not in self.definitions:
                # A preset may name more constants than are independent; the first ones win.
                self._add(self._constant(name, parse(text)))
            if first_only:
                return
        self._loaded.add((weight, level))

    def _load(self, source: str, entries: Iterable[Entry]) -> None:
        known: dict[str, Expr] = {}
        constants = []
        for place, name, read in entries:
            try:
                expr = substitute(read(), known)
                if name:
                    _require_new_name(name, known)
                    known[name] = expr
                constants.append(self._constant(name, expr))
            except CmzvError as error:
                raise type(error)(f"{source}, {place}: {error}") from None
        if not constants:
            raise CmzvError(f"{source} lists no constants")
        for constant in sorted(constants, key=lambda c: weight_of(c.value)):
            if not self._add(constant):
                raise CmzvError(f"{source}: {self._objection(constant)}")

    def _constant(self, name: str, expr: Expr) -> _Constant:
        if names := free_names(expr):
            raise CmzvError(f"a constant cannot depend on {', '.join(sorted(names))}")
        value = self._reducer(self._evaluate(expr))
        if note := self._reducer.note(value):
            raise LimitError(f"the constant {PRINTER.expression(expr)} needs a table ({note})")
        return _Constant(name, expr, value)

    def _add(self, constant: _Constant) -> bool:
        slot = Slot(len(self._shown))
        if self._repeats(constant) or not self._substitution.add(slot, constant.value):
            return False
        self._shown[slot] = _displayed(constant)
        if constant.name:
            self.definitions[constant.name] = constant.value
        return True

    def _repeats(self, constant: _Constant) -> bool:
        """Whether it is an earlier constant plus products, of which a power of pi may be one."""
        terms = self._substitution(constant.value).terms
        alone = [monomial[0] for monomial in terms if len(monomial) == 1]
        linear = [atom for atom, power in alone if power == 1 or (atom, power) == (PI, 2)]
        return bool(linear) and all(isinstance(atom, Slot) for atom in linear)

    def _objection(self, constant: _Constant) -> str:
        rewritten = self._substitution(constant.value)
        label = constant.name or PRINTER.expression(constant.expr)
        relation = f"{label} = {to_text(rewritten.replace(self._shown.get))}"
        if all(isinstance(atom, Slot) for atom in rewritten.atoms()):
            return f"the constants are dependent: {relation}"
        return (
            f"the constants are dependent up to products, so {label} is no new generator: "
            f"{relation}. List only generators; their products come by themselves"
        )


def _entries_in(path: str | Path) -> Iterator[Entry]:
    if str(path) != "-" and not Path(path).exists():
        raise CmzvError(f"there is no file {path}, and the presets are {', '.join(PRESETS)}")
    document = Document(read_text(path))
    for statement in document:
        yield Entry(f"line {statement.line}", statement.label, partial(document.read, statement))


def _require_new_name(name: str, known: dict[str, Expr]) -> None:
    if name in known:
        raise CmzvError(f"the name {name} is given twice")
    if name in CONSTANT_NAMES or name in SIGNATURES or parse(name) != Name(name):
        raise CmzvError(f"{name} has a meaning of its own, and cannot name a constant")


def _displayed(constant: _Constant) -> Value:
    if constant.name:
        return Value.of(Symbol(constant.name))
    if list(constant.value.terms.values()) == [1]:
        return constant.value
    return Value.of(Generator(PRINTER.expression(constant.expr)))
