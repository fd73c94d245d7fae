"""Users' files: lists of expressions, and other systems' result files."""

from cmzv.notation.files.decoding import SavedText, name_of, read_text
from cmzv.notation.files.document import Document
from cmzv.notation.files.formulas import Options

__all__ = ["Document", "Options", "SavedText", "name_of", "read_text"]
