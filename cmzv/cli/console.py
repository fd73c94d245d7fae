"""Where a command's answers and notes go, and the exit status that they add up to."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext, suppress
from typing import Any

from cmzv._errors import CmzvError
from cmzv.cli.progress import Monitor

DONE, FAULT, REFUSED, UNREDUCED = 0, 1, 2, 3


class Console:
    def __init__(self) -> None:
        self.monitor = Monitor()
        self.status = DONE
        self._shares_screen = sys.stdout.isatty()

    def write(self, text: str) -> None:
        if self._shares_screen:
            with self.monitor.paused():
                sys.stdout.write(text)
        else:
            sys.stdout.write(text)

    def answer(self, line: str) -> None:
        """Flushed at once, so that a long batch can be followed, and survives a kill."""
        self.write(line + "\n")
        sys.stdout.flush()

    def write_bytes(self, data: bytes) -> None:
        """Past the stream's own encoding and line ends."""
        if (buffer := getattr(sys.stdout, "buffer", None)) is None:
            return self.write(data.decode(errors="replace"))
        with self.monitor.paused() if self._shares_screen else nullcontext():
            buffer.write(data)
            buffer.flush()

    def json(self, data: object) -> None:
        import json

        self.answer(json.dumps(data, indent=2))

    def table(self, rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> None:
        lines = [list(columns), *([str(row[column]) for column in columns] for row in rows)]
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        for line in lines:
            self.answer("  ".join(map(str.rjust, line, widths)))

    def note(self, message: str) -> None:
        with self.monitor.paused(), suppress(OSError):  # the exit status still tells
            print(message, file=sys.stderr)

    def unreduced(self, message: str) -> None:
        self.note(f"Note: {message}")
        self.status = self.status or UNREDUCED  # a refusal outranks it

    def refuse(self, message: str) -> None:
        self.note(f"Error: {message}")
        self.status = FAULT if self.status == FAULT else REFUSED

    def fail(self, error: Exception, place: str = "") -> None:
        if isinstance(error, CmzvError):
            self.refuse(f"{place}{error}")
        elif isinstance(error, MemoryError):
            self.refuse(f"{place}this is too large for the memory of this machine")
        elif isinstance(error, RecursionError):
            self.refuse(f"{place}this is nested too deeply")
        elif isinstance(error, OSError):
            subject = error.filename or "input or output failed"
            self.refuse(f"{place}{subject}: {error.strerror or error}")
        elif os.environ.get("CMZV_DEBUG"):
            raise error
        else:
            self.note(
                f"Error: {place}cmzv has a fault here ({type(error).__name__}: {error}). "
                "Please report the command, with what it prints under CMZV_DEBUG=1."
            )
            self.status = FAULT
