"""Formulas of another system, and their translation into a third notation."""

from cmzv._errors import UnsupportedError
from cmzv.algebra.syntax.expression import (
    Call,
    Expr,
    Items,
    Name,
    Pow,
    bound_names,
    children,
    free_names,
    with_children,
)
from cmzv.algebra.values.value import Value
from cmzv.notation.files.formulas import Formulas, Job
from cmzv.notation.files.reading import (
    FileReader,
    TranslatingReader,
)
from cmzv.notation.files.source import Span
from cmzv.notation.files.values import BINDERS, calls_in
from cmzv.notation.formats import (
    Truncated,
    require_unambiguous,
    split_order,
)
from cmzv.notation.systems import system
from cmzv.notation.writing.printer import is_kept, kept, kept_text


class ForeignFormulas(Formulas):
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
            scopes += [(x, expr) for o in calls_in(expr, {"O"}) for x in free_names(o)]
        for node in calls_in(expr, BINDERS & self.reader.met):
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
            return any(calls_in(split_order(expr)[0], {"O"}))
        except UnsupportedError:
            return True


class TranslatedFormulas(ForeignFormulas):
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
