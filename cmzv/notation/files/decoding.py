"""The one place that turns a user's file into text."""

import codecs
import io
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, Self

from cmzv._errors import CmzvError, ParseError
from cmzv._limits import MAX_INPUT_SIZE, require_at_most

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


class SavedText(str):
    """Text of which `bytes()` gives what a file in this encoding holds."""

    encoding: str

    def __new__(cls, text: str = "", encoding: str = "utf-8") -> Self:
        saved = super().__new__(cls, text)
        saved.encoding = encoding
        return saved

    def __bytes__(self) -> bytes:
        return self.encode(self.encoding, _errors(self.encoding))


def _errors(encoding: str) -> str:
    return "surrogateescape" if encoding == "utf-8" else "surrogatepass"


def read_text(source: str | Path | IO[str] | IO[bytes]) -> SavedText:
    """The text of a file, with its byte-order mark if it has one; `-` is standard input."""
    try:
        if source == "-":
            source = getattr(sys.stdin, "buffer", sys.stdin) or io.BytesIO()
        if isinstance(source, str | os.PathLike):
            with Path(source).expanduser().open("rb") as file:
                return read_text(file)
        if not hasattr(source, "read"):
            raise CmzvError(f"expected a path or an open file, not {type(source).__name__}")
        chunks = list(_chunks(source.read))
        if chunks and isinstance(chunks[0], str):
            return SavedText("".join(chunks))
        return decode(b"".join(chunks))
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise CmzvError(f"cannot read {name_of(source)}: {cause}") from None


def name_of(source: object) -> str:
    return str(source if isinstance(source, str | os.PathLike) else getattr(source, "name", ""))


def _chunks(read: Callable[[int], Any]) -> Iterator[Any]:
    size = 0
    while chunk := read(1 << 22):
        size += len(chunk)
        require_at_most("the size of the file in bytes", size, MAX_INPUT_SIZE)
        yield chunk


def decode(data: bytes) -> SavedText:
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
    try:
        text = data.decode(encoding, _errors(encoding))
    except UnicodeDecodeError:  # cut off in the middle of a character
        text = data.decode(encoding, "replace")
    if "\0" in text.rstrip("\x1a\0"):
        raise ParseError("this is not a text file")
    return SavedText(text, encoding)
