"""What the user stated of each symbol, and notes on what an answer assumes beyond that."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import Any

from cmzv._errors import UnsupportedError
from cmzv._notes import note
from cmzv.algebra.syntax.expression import Call, Expr, Items, Name, free_names, index_names, walk

Assumptions = Mapping[str, set[str]]

_PHRASES = {"integer": "an integer, at least 1", "small positive": "small and positive"}
# A fact contradicts the user's symbol if one of these is stated to be false.
_IMPLIED = {
    "integer": ("integer", "positive"),
    "small": ("finite",),
    "small positive": ("positive",),
    "small negative": ("negative",),
}


class _Request:
    """The tree is searched only if a question is asked."""

    def __init__(self, expr: Expr) -> None:
        self._expr = expr
        self.conditions: dict[str, list[Any]] = {}
        self.assumed: dict[str, set[str]] = {}

    @cached_property
    def facts(self) -> dict[str, dict[str, bool]]:
        free = free_names(self._expr)
        names = (x for x in walk(self._expr) if isinstance(x, Name) and x.name in free)
        return {name: {} for name in free} | {x.name: dict(x.facts) for x in names if x.facts}

    @cached_property
    def bounds(self) -> frozenset[str]:
        calls = (x for x in walk(self._expr) if isinstance(x, Call))
        return frozenset().union(*map(index_names, calls))


_request: ContextVar[_Request | None] = ContextVar("request", default=None)


@contextmanager
def about(*expressions: Expr) -> Iterator[None]:
    """Inside, the user's symbols are the free names of these expressions."""
    token = _request.set(_Request(Items(expressions)))
    try:
        yield
    finally:
        _request.reset(token)


def stated(name: str, fact: str) -> bool | None:
    """SymPy's verdict on the user's symbol: `fact` is "integer", "real", "positive" and so on."""
    request = _request.get()
    return request.facts.get(name, {}).get(fact) if request else None


def remembered(kind: str) -> list[Any]:
    """The conditions of this kind that the parts of one answer need, and so must agree on."""
    request = _request.get()
    return request.conditions.setdefault(kind, []) if request else []


def assumptions() -> Assumptions:
    """The facts that the answer so far needs of the user's symbols, as given to `assume`."""
    request = _request.get()
    return request.assumed if request else {}


def is_index(name: str) -> bool:
    """Whether the user stated it to be an integer, or put it in the bound of a sum."""
    request = _request.get()
    return request is not None and (name in request.bounds or bool(stated(name, "integer")))


def is_internal(name: str) -> bool:
    """Whether cmzv made it, as a variable of integration. No symbol of a user's can hold a #."""
    return "#" in name


def is_continuous(name: str) -> bool:
    """Whether it is a variable of cmzv's, or a user's symbol but no index."""
    request = _request.get()
    if request is None or name not in request.facts:
        return is_internal(name)
    return not is_index(name) and "integer" not in request.assumed.get(name, ())


def may_be_small_positive(name: str) -> bool:
    """Whether neither the user nor the answer so far needs the symbol to be anything else."""
    return (
        not is_index(name)
        and stated(name, "positive") is not False
        and assumptions().get(name, set()) <= {"small", "small positive", "real", "positive"}
    )


def assume_order(smaller: str, larger: str) -> None:
    """Of two small symbols. It rules out nothing else that may be assumed of either."""
    request = _request.get()
    if request is not None and smaller in request.facts:
        note(f"the answer assumes that {smaller} is much smaller than {larger}")


def assume(name: str, fact: str) -> None:
    """Note that the answer needs `fact` of a symbol; refuse if the user stated the opposite.

    `fact` is "integer", "small", "small positive", "small negative", one of SymPy's, or any words
    that follow "is". Names that the user does not see, such as summation indices, need no note.
    """
    request = _request.get()
    if request is None or name not in request.facts:
        return
    request.assumed.setdefault(name, set()).add(fact)
    phrase = _PHRASES.get(fact, fact)
    verdicts = [stated(name, implied) for implied in _IMPLIED.get(fact, (fact,))]
    if False in verdicts or (fact.startswith("small") and stated(name, "integer")):
        raise UnsupportedError(
            f"the answer needs {name} to be {phrase}, which its assumptions rule out"
        )
    if fact == "integer" and name in request.bounds:
        return
    if fact.startswith("small") or not all(verdicts):
        note(f"the answer assumes that {name} is {phrase}")
