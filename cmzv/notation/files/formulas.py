"""One formula of a file: whether it is safe to reduce, and its answer as text."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import NamedTuple, Protocol

from cmzv._errors import CmzvError, ParseError, UnsupportedError
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Items,
    Name,
    Pow,
    bound_names,
    children,
    free_names,
    walk,
    with_children,
)
from cmzv.algebra.values.value import Value
from cmzv.notation.files.dialect import Dialect
from cmzv.notation.files.reading import (
    FileReader,
    KeepingReader,
    NotAFormula,
    TranslatingReader,
    compact,
)
from cmzv.notation.files.scope import Scope
from cmzv.notation.files.source import Source, Span
from cmzv.notation.formats import (
    Truncated,
    printer,
    require_unambiguous,
    split_order,
    to_expression,
    write,
)
from cmzv.notation.reading.language import JOINT
from cmzv.notation.reading.parser import own_parser
from cmzv.notation.systems import system, systems_with
from cmzv.notation.writing.printer import is_kept, kept, kept_text

_BINDERS = frozenset({"Sum", "Integral", "coeff", "Derivative"})
# At symbols, these are plainer than any canonical form of theirs.
_PLAINEST = frozenset(
    {"coth", "sech", "csch", "acoth", "asec", "acsc", "asech", "acsch"}
    | {"Abs", "sign", "Heaviside", "Max", "Min"}
)
_NOT_VALUES = _PLAINEST | {"sqrt", "exp", "re", "im", "conjugate", "O", "Derivative"}
_SPECIAL = _PLAINEST | {
    *("hyper", "lerchphi", "dirichlet_eta", "loggamma"),
    *("appellf1", "appellf2", "appellf3", "appellf4"),
}
# These are values only at numbers. At symbols their canonical forms may have poles that they lack.
_ELEMENTARY = re.compile(
    r"log|a?(?:sin|cos|tan|cot|sec|csc)h?|(?:log)?gamma|factorial|binomial|rf|beta"
)
_OPEN_SUMS = (
    "sums, integrals and derivatives are kept as they stand where they hold the file's own"
    " functions or variables"
)


class Solve(Protocol):
    def __call__(self, expr: Expr, line: int, expand: bool, /) -> Value | Truncated:
        """`expand`: as the series that the user asked for, if there is one."""


class Options(NamedTuple):
    to: str | None = None  # by default, the file's own notation
    series: str | None = None
    regularize: bool = False
    verbatim: bool = False


class Job(NamedTuple):
    """What all formulas of a file share."""

    source: Source
    scope: Scope
    solve: Solve
    options: Options
    guessed: bool  # the notation was not given
    note: Callable[[str], None]  # tells each only once


class Formulas:
    """Those in our own notation, in which every name is known or a symbol."""

    def __init__(self, job: Job, to: str) -> None:
        self.job, self.to = job, to
        self.printer = printer(to)
        self.kept_heads: set[str] = set()
        self._own = own_parser(systems_with)

    def knows(self, word: str, bracket: str, position: int) -> bool:
        return bool(bracket)

    def may_hold_value(self, span: Span) -> bool:
        return self.job.source.bare.find("(", *span) >= 0

    def read(self, span: Span) -> Expr:
        return self._own.parse(self._text(span), self.job.source.line(span.start))

    def answer(self, span: Span, *, always: bool, expand: bool, alone: bool = False) -> str | None:
        """None if there is nothing to reduce, unless `always`. Raises NotAFormula or a refusal.

        `alone`: the span is part of something that stays as it is.
        """
        expr = self.read(span)
        expand = expand and self.job.options.series is not None
        if not always and not self._is_worthwhile(expr, expand):
            return None
        result = self._solved(expr, span, expand)
        if (
            (self.job.options.verbatim or alone)
            and not expand
            and self._has_same_values(expr, result)
        ):
            return None
        return self._written(expr, result)

    def _text(self, span: Span) -> str:
        text = self.job.source.formula(*span)
        if not text.isascii() and re.search("[\udc80-\udcff\ufffd]", text):
            raise ParseError("this line is not UTF-8 or UTF-16; save the file in one of those")
        return text

    def _solved(self, expr: Expr, span: Span, expand: bool) -> Value | Truncated:
        return self.job.solve(expr, self.job.source.line(span.start), expand)

    def _written(self, expr: Expr, result: Value | Truncated) -> str:
        return write(result, self.to, self.printer)

    def _is_worthwhile(self, expr: Expr, expand: bool) -> bool:
        if any(_values(expr)):
            return True
        if expand:
            return self.job.options.series in free_names(expr) and not isinstance(expr, Name)
        is_sum_of_constants = isinstance(expr, Add) and not free_names(expr)
        return is_sum_of_constants and not self.job.options.verbatim and Name("pi") in walk(expr)

    def _has_same_values(self, expr: Expr, result: Value | Truncated) -> bool:
        """Whether the result only rearranges the values that were there."""
        parts = [result] if isinstance(result, Value) else result.coefficients.values()
        after = Items(tuple(map(to_expression, parts)))
        try:
            spared = free_names(after)
            before = {
                x
                for x in _values(expr)
                if x.function not in _SPECIAL or kept(self.printer.operand(x)).name not in spared
            }
            shapes = [
                sorted(self.printer.verbatim(_shape(self.printer.translate(x))) for x in found)
                for found in (before, set(_values(after)))
            ]
        except UnsupportedError:  # a Sum, say, which is read but never written
            return False
        return shapes[0] == shapes[1]


class _ForeignFormulas(Formulas):
    reader: FileReader

    def __init__(self, job: Job, notation: str, to: str) -> None:
        super().__init__(job, to)
        self.notation, self.system = notation, system(notation)

    def _prepare_reader(self) -> None:
        if not self.job.options.regularize:
            self.reader.symbols = self.system.divergent
        if not self.job.scope.is_plain:
            self.reader.rivals = self.system.language.rivals

    def _text(self, span: Span) -> str:
        text = super()._text(span)
        if self.job.guessed and self.notation == "mathematica":
            require_unambiguous(text, self.job.source.line(span.start))
        return text

    def _reorders(self, span: Span) -> bool:
        """Whether it has two factors that do not commute."""
        found = self.job.scope.ordered.finditer(self.job.source.bare, *span)
        return next(found, None) is not None and next(found, None) is not None

    def _hidden(self, expr: Expr, expand: bool) -> str | None:
        """Why a name that passes for a constant may not be one."""
        scopes: list[tuple[str, Expr]] = []
        scopes += [(self.job.options.series, expr)] if expand and self.job.options.series else []
        if "O" in self.reader.met:
            scopes += [(x, expr) for o in _calls(expr, {"O"}) for x in free_names(o)]
        for node in _calls(expr, _BINDERS & self.reader.met):
            variables = bound_names(node) or free_names(Items(node.arguments[1:]))
            scopes += [(variable, node) for variable in variables]
        for variable, part in scopes:
            spelt = self.system.write_name(Name(variable)) or variable
            hiding = self.job.scope.hiding(spelt) | {variable}
            for name in sorted(free_names(part) - {variable}):
                if hiding.intersection(self._words(name)):
                    return f"{kept_text(name)[:60]} may depend on {variable}"
        return None

    def _words(self, name: str) -> list[str]:
        if is_kept(name):
            return self.job.scope.words(name)
        return [self.system.write_name(Name(name)) or name]

    def _has_inner_remainder(self, expr: Expr) -> bool:
        if "O" not in self.reader.met:
            return False
        try:
            return any(_calls(split_order(expr)[0], {"O"}))
        except UnsupportedError:
            return True


class TranslatedFormulas(_ForeignFormulas):
    """Those of another system, answered in a third notation."""

    reader: TranslatingReader

    def __init__(self, job: Job, notation: str, to: str) -> None:
        super().__init__(job, notation, to)
        self.reader = TranslatingReader(self.system, job.source.bare, self.printer, to)
        self._prepare_reader()
        self.kept_heads = self.reader.heads

    def read(self, span: Span) -> Expr:
        if self._reorders(span):
            raise UnsupportedError("a formula whose factors do not commute cannot be translated")
        return self.reader.parse(self._text(span), self.job.source.line(span.start))

    def _solved(self, expr: Expr, span: Span, expand: bool) -> Value | Truncated:
        if reason := self._hidden(expr, expand):
            raise UnsupportedError(reason)
        if not expand and self._has_inner_remainder(expr):
            expr = self._with_remainders_kept(expr, [])
        return super()._solved(expr, span, expand)

    def _with_remainders_kept(self, expr: Expr, seen: list[Expr]) -> Expr:
        """Each is a symbol of its own, since two never cancel."""
        if isinstance(expr, Pow) and isinstance(expr.base, Call) and expr.base.function == "O":
            expr = Call("O", (Pow(expr.base.arguments[0], expr.exponent),))
        if not (isinstance(expr, Call) and expr.function == "O"):
            parts = [self._with_remainders_kept(part, seen) for part in children(expr)]
            return with_children(expr, tuple(parts))
        head = "O" if self.to in ("text", "json", "latex") else system(self.to).order.split("(")[0]
        if self.to == "mathematica":
            raise UnsupportedError("a remainder inside a formula cannot be translated")
        seen.append(expr)
        name = Name(f"{head}({self.printer.expression(expr.arguments[0])})")
        for _ in seen:
            name = kept(name.name)
        return name


class KeptFormulas(_ForeignFormulas):
    """Those of another system, answered in its notation among whatever else the file holds."""

    reader: KeepingReader

    def __init__(self, job: Job, notation: str) -> None:
        super().__init__(job, notation, notation)
        language = self.system.language
        self._call = re.compile(
            rf"(?<![^\W\d])({language.word})\s*+(?=[{re.escape(language.applied)}])"
        )
        self.reader = KeepingReader(self.system, job.source.bare, job.scope, self._known.search)
        self._prepare_reader()
        faithful = job.scope.is_program or job.options.verbatim
        self._dialect = Dialect(self.system, self.reader.occurs, job.scope.defined, faithful)
        self.printer = self._dialect.printer
        # The text of an unknown call, with whatever it holds reduced.
        self.unknown_call: Callable[[Span], str] = lambda span: job.source.without_comments(*span)
        self._heads: dict[tuple[str, str], bool] = {}
        self._placed: set[str] = set()

    @cached_property
    def _known(self) -> re.Pattern[str]:
        words = sorted({re.escape(key.rstrip("([")) for key in self.system.readings} - {"R", "X"})
        return re.compile(
            rf"(?<![^\W\d])(?:(?:{'|'.join(words)})(?!\w)|{self.system.families})|{JOINT}"
        )

    def may_hold_value(self, span: Span) -> bool:
        bare, series = self.job.source.bare, self.job.options.series
        if series and any(bare.find(word, *span) >= 0 for word in {series, *self._words(series)}):
            return True
        return bool(self._known.search(bare, *span))

    def knows(self, word: str, bracket: str, position: int) -> bool:
        word = word.replace(JOINT, "")
        if word in ("R", "X") and self.notation == "form":  # lists, but only as arguments
            before = self.job.source.bare[max(0, position - 200) : position]
            return bool(re.search(rf"(?:\w\(|,)[\s{JOINT}]*+$", before))
        if (word, bracket) not in self._heads:
            known = self.system.knows(word, bracket)
            if known and bracket and word in self.job.scope.defined:
                self.job.note(
                    f"{word} is kept as it stands, since the file gives it a meaning of its own"
                )
            is_layout = (
                self.job.options.verbatim and word == "SeriesData" and not self.job.options.series
            )
            is_layout |= bool(re.fullmatch(self.system.language.held, word))
            self._heads[word, bracket] = (
                known and word not in self.job.scope.defined and not is_layout
            )
        return self._heads[word, bracket]

    def call_end(self, opening: int, limit: int) -> int:
        """After all the brackets that follow a name, as in f[a][b]."""
        source, end = self.job.source, opening
        while opening < limit and source.bare[opening] in self.system.language.applied:
            if (closed := source.group_end(opening, limit)) is None:
                break
            end, opening = closed, source.after_blanks(closed)
        return end

    def read(self, span: Span) -> Expr:
        source, scope = self.job.source, self.job.scope
        self._text(span)
        if scope.sequences and scope.sequences.intersection(scope.words(source.bare, *span)):
            raise NotAFormula
        text = self._with_placeholders(span)
        try:
            expr = self.reader.parse(text, source.line(span.start))
        except UnsupportedError:  # a range that may run backwards
            if scope.is_program:
                raise NotAFormula from None
            raise
        except ParseError as error:
            if scope.is_program or self.system.language.looks_like_code(text):
                raise NotAFormula from None
            message = str(error)
            if (restored := self.reader.restored(message.split("\n")[0])) and "\ue000" in text:
                message = restored  # the caret would point into a text that the user never wrote
            raise ParseError(message) from None
        is_list = self.reader.parser.met_list or isinstance(expr, Items)
        if is_list or (not isinstance(expr, Call) and self._reorders(span)):
            raise NotAFormula
        return expr

    def _with_placeholders(self, span: Span) -> str:
        source, (done, end) = self.job.source, span
        parts, position, self._placed = [], done, set()
        while found := self._call.search(source.bare, position, end):
            position = found.end()
            if self.knows(found[1], source.bare[position], found.start()):
                continue
            if (closed := self.call_end(position, end)) > position:
                placed = self._placed
                text = compact(self.unknown_call(Span(found.start(), closed)), self.system)
                self._placed = placed | {found[1].replace(JOINT, "")}
                parts += [source.formula(done, found.start()), self.reader.placeholder(text)]
                done = position = closed
        return "".join([*parts, source.formula(done, end)])

    def _solved(self, expr: Expr, span: Span, expand: bool) -> Value | Truncated:
        reason = self._hidden(expr, expand)
        if expand and reason:
            raise UnsupportedError(reason)
        if reason and any(_calls(expr, _BINDERS)):
            self.job.note(_OPEN_SUMS)
        if reason or self._has_inner_remainder(expr):
            raise NotAFormula
        if self.job.scope.is_program and not expand and self._is_code(expr):
            raise NotAFormula
        has_remainder = any(_calls(expr, {"O"} & self.reader.met))
        try:
            if expand or has_remainder:
                result = super()._solved(expr, span, expand)
            else:
                result = self._solved_as_far_as_known(expr, span)
        except CmzvError:
            if has_remainder and not expand:
                raise NotAFormula from None  # its coefficients can still be reduced
            raise
        self.kept_heads |= self._placed
        adapted = self._dialect.adapted
        return adapted(result) if isinstance(result, Value) else result.mapped(adapted)

    def _solved_as_far_as_known(self, expr: Expr, span: Span) -> Value | Truncated:
        """A special function with no closed form is a factor like any other."""
        expr = self._keeping(expr, _PLAINEST & self.reader.met)
        try:
            return super()._solved(expr, span, False)
        except UnsupportedError:
            special = set(_calls(expr, _SPECIAL & self.reader.met))
            unknown = {node for node in special if not self._has_closed_form(node, span)}
            if not unknown:
                raise
        return super()._solved(self._keeping(expr, unknown), span, False)

    def _has_closed_form(self, node: Call, span: Span) -> bool:
        try:
            super()._solved(node, span, False)
        except UnsupportedError:
            self.job.note("special functions that have no closed form are kept as they stand")
            return False
        return True

    def _keeping(self, expr: Expr, calls: Collection[Call | str]) -> Expr:
        """These calls, and those of these functions at symbols, become symbols themselves."""
        if not calls or (isinstance(expr, Call) and expr.function in _BINDERS):
            return expr
        if isinstance(expr, Call) and (
            expr in calls or (expr.function in calls and free_names(expr))
        ):
            return kept(self.printer.operand(expr))
        return with_children(expr, tuple([self._keeping(part, calls) for part in children(expr)]))

    def _is_code(self, expr: Expr) -> bool:
        """Whether the canonical form might not run where the original does."""
        match expr:
            case Call(function) if function in _BINDERS:
                names = (word for name in free_names(expr) for word in self._words(name))
                if is_open := any(map(self.job.scope.is_variable, names)):
                    self.job.note(_OPEN_SUMS)
                return is_open
            case Call(function) if function != "log" and _ELEMENTARY.fullmatch(function):
                return bool(free_names(expr))
            case Call("G", (letters, _)) | Call("Z", (*_, letters)) if any(
                is_kept(name) or self.job.scope.is_variable(name) for name in free_names(letters)
            ):
                return True  # a variable may be zero, or a whole word
            case Call("polygamma" | "harmonic" | "re" | "im" | "conjugate"):
                return bool(free_names(expr))
            case Call("polylog") if not self._dialect.has_hyperlogs:
                return bool(free_names(expr))
            case Pow(_, exponent) if free_names(exponent):
                return True
        return any(map(self._is_code, children(expr)))

    def _written(self, expr: Expr, result: Value | Truncated) -> str:
        """A file that needed no package must not come to need one."""
        text = super()._written(expr, result)
        for name in self.system.language.borrowed:
            call = rf"(?<!\w){name}{re.escape(self.system.syntax.calls[0])}"
            if name not in text or not re.search(call, text) or self.reader.occurs(call):
                continue
            if self._dialect.stands_alone and not any(_calls(expr, _BINDERS)):
                self.job.note(
                    f"values that need {name} are kept, since {self.system.title} lacks it"
                )
                raise NotAFormula
            self.job.note(f"the answers use {name}, which the file did not, in cmzv's convention")
        return text


def _calls(expr: Expr, functions: frozenset[str] | set[str]) -> Iterator[Call]:
    nodes = walk(expr) if functions else ()
    return (node for node in nodes if isinstance(node, Call) and node.function in functions)


def _values(expr: Expr) -> Iterator[Call]:
    calls = (x for x in walk(expr) if isinstance(x, Call) and x.function not in _NOT_VALUES)
    return (x for x in calls if not (_ELEMENTARY.fullmatch(x.function) and free_names(x)))


def _shape(expr: Expr) -> Expr:
    """A call, but for its symbolic arguments, which may be spelt in several ways."""
    if not isinstance(expr, Call):
        return expr

    def blanked(part: Expr) -> Expr:
        if isinstance(part, Items) or (isinstance(part, Call) and part.function in ("R", "X")):
            return with_children(part, tuple(map(blanked, children(part))))
        return Name("x") if free_names(part) else part

    return Call(expr.function, tuple(map(blanked, expr.arguments)))
