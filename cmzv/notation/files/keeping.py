"""Formulas that are answered in their own system's notation, and must still run there."""

import re
from collections.abc import Callable, Collection
from functools import cached_property

from cmzv._errors import CmzvError, ParseError, UnsupportedError
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Items,
    Pow,
    children,
    free_names,
    with_children,
)
from cmzv.algebra.values.value import Value
from cmzv.notation.files.dialect import Dialect
from cmzv.notation.files.foreign import ForeignFormulas
from cmzv.notation.files.formulas import Job
from cmzv.notation.files.reading import (
    KeepingReader,
    NotAFormula,
    compact,
)
from cmzv.notation.files.source import Span
from cmzv.notation.files.values import (
    BINDERS,
    ELEMENTARY,
    PLAINEST,
    SPECIAL,
    calls_in,
)
from cmzv.notation.formats import (
    Truncated,
)
from cmzv.notation.reading.language import JOINT
from cmzv.notation.writing.printer import is_kept, kept

_OPEN_SUMS = (
    "sums, integrals and derivatives are kept as they stand where they hold the file's own"
    " functions or variables"
)


class KeptFormulas(ForeignFormulas):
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
            if groups := source.groups(position, end):
                closed = groups[-1].end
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
        if reason and any(calls_in(expr, BINDERS)):
            self.job.note(_OPEN_SUMS)
        if reason or (not expand and self._has_inner_remainder(expr)):
            raise NotAFormula
        if self.job.scope.is_program and not expand and self._is_code(expr):
            raise NotAFormula
        has_remainder = any(calls_in(expr, {"O"} & self.reader.met))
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
        expr = self._keeping(expr, PLAINEST & self.reader.met)
        try:
            return super()._solved(expr, span, False)
        except UnsupportedError:
            special = set(calls_in(expr, SPECIAL & self.reader.met))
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
        if not calls or (isinstance(expr, Call) and expr.function in BINDERS):
            return expr
        if isinstance(expr, Call) and (
            expr in calls or (expr.function in calls and free_names(expr))
        ):
            return kept(self.printer.operand(expr))
        return with_children(expr, tuple([self._keeping(part, calls) for part in children(expr)]))

    def _is_code(self, expr: Expr) -> bool:
        """Whether the canonical form might not run where the original does."""
        match expr:
            case Call(function) if function in BINDERS:
                names = (word for name in free_names(expr) for word in self._words(name))
                if is_open := any(map(self.job.scope.is_variable, names)):
                    self.job.note(_OPEN_SUMS)
                return is_open
            case Call(function) if function != "log" and ELEMENTARY.fullmatch(function):
                return bool(free_names(expr))
            case Call(function) if function in SPECIAL:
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
            if self._dialect.stands_alone and not any(calls_in(expr, BINDERS)):
                self.job.note(
                    f"values that need {name} are kept, since {self.system.title} lacks it"
                )
                raise NotAFormula
            self.job.note(f"the answers use {name}, which the file did not, in cmzv's convention")
        return text
