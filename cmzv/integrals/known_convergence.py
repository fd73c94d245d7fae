"""Integrals that stand for a series which is already known to converge."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_known: ContextVar[bool] = ContextVar("known to converge", default=False)


@contextmanager
def known_to_converge() -> Iterator[None]:
    """Inside, a divergent term that cannot be told from zero needs no proof that it is zero."""
    token = _known.set(True)
    try:
        yield
    finally:
        _known.reset(token)


def is_known_to_converge() -> bool:
    return _known.get()
