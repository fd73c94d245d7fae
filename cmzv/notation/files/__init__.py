"""Users' files: lists of expressions, and other systems' result files."""

from cmzv.notation.files.decoding import read_text
from cmzv.notation.files.document import Document

__all__ = ["Document", "read_text"]
