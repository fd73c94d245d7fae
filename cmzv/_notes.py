"""Notes on what an answer assumes or rests on. They go to the logger "cmzv"."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_held: ContextVar[dict[str, None] | None] = ContextVar("held notes", default=None)


def note(text: str) -> None:
    """`text` continues "Note: ". Inside `held` it waits for the answer that it belongs to."""
    if (waiting := _held.get()) is None:
        tell(f"Note: {text}")
    else:
        waiting[text] = None


@contextmanager
def held(told: set[str] | None = None) -> Iterator[None]:
    """Pass on the notes made inside, once each, unless an exception ends the attempt.

    Those in `told` are left out, and the others join it.
    """
    waiting: dict[str, None] = {}
    token = _held.set(waiting)
    try:
        yield
    finally:
        _held.reset(token)
    for text in waiting:
        if told is None or text not in told:
            note(text)
    if told is not None:
        told.update(waiting)


def tell(message: str) -> None:
    """Python shows this level on standard error until the program configures logging."""
    import logging

    logging.getLogger("cmzv").warning("%s", message)
