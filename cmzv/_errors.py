"""The ways in which a request is refused. The command turns each into exit status 2."""


class CmzvError(ValueError):
    """A refusal; the message names the cause."""


class ParseError(CmzvError):
    """The text is not an expression."""


class DivergentError(CmzvError):
    """The value, sum or integral is divergent."""


class PoleError(CmzvError):
    """A pole lies at the point, in the range of a sum or on the path of an integral."""


class UnsupportedError(CmzvError):
    """The input is outside the classes that the algorithms cover."""


class LimitError(CmzvError):
    """The input is past a stated limit, or too large for this machine."""


class StorageError(CmzvError):
    """The database cannot be read or written, or is damaged."""


class UnreducedWarning(UserWarning):
    """The answer is exact, but holds values that are not in the generators (exit status 3)."""
