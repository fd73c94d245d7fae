"""The one place that turns a user's file into text."""

import codecs
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from cmzv._errors import CmzvError, ParseError
from cmzv._limits import MAX_INPUT_SIZE, require_at_most

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(source: str | Path) -> str:
    """The text of a file; `-` is standard input."""
    try:
        if source == "-":
            stream = getattr(sys.stdin, "buffer", None)
            if stream is None:
                return sys.stdin.read() if sys.stdin else ""
            return decode(stream.read(MAX_INPUT_SIZE + 1))
        with Path(source).expanduser().open("rb") as file:
            return decode(b"".join(_chunks(file.read)))
    except OSError as error:
        raise CmzvError(f"cannot read {source}: {error.strerror or error}") from None


def _chunks(read: Callable[[int], bytes]) -> Iterator[bytes]:
    size = 0
    while chunk := read(1 << 22):
        size += len(chunk)
        require_at_most("the size of the file in bytes", size, MAX_INPUT_SIZE)
        yield chunk


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32. Other bytes are harmless in a comment, and refused in a formula."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        # Formulas are mostly ASCII, so without a mark the zero bytes show the width and the order.
        sample = data[:4096]
        zeros = tuple(2 * sample[k::4].count(0) > len(sample[k::4]) for k in range(4))
        encoding = {
            (False, True, False, True): "utf-16-le",
            (True, False, True, False): "utf-16-be",
            (False, True, True, True): "utf-32-le",
            (True, True, True, False): "utf-32-be",
        }.get(zeros, "utf-8")  # type: ignore[arg-type]
    text = data.decode(encoding, errors="replace").rstrip("\x1a\0")
    if "\0" in text:
        raise ParseError("this is not a text file")
    return text
