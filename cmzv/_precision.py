"""The one place that sets FLINT's precision, which the whole process shares."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from flint import ctx  # noqa: TID251

# Threads that set and restore one global in turn would lower each other's precision, and leave
# the caller's changed.
_LOCK = RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Balls are computed to this many bits inside. Wait for no other thread there."""
    with _LOCK, ctx.workprec(bits):
        yield


def current_precision() -> int:
    """That of the innermost `precision` of this thread."""
    bits: int = ctx.prec
    return bits


@contextmanager
def series_length(terms: int) -> Iterator[None]:
    """FLINT's power series keep up to this many terms inside."""
    with _LOCK:
        before, ctx.cap = ctx.cap, terms
        try:
            yield
        finally:
            ctx.cap = before
