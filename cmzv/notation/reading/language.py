"""What surrounds the formulas in a system's files: its statements, strings and operators.

A `Syntax` reads one formula. A `Language` is enough to find the formulas in a program, and to see
which of them it is safe to touch. Fields of type `str` are regular expressions, unless they say so.
"""

import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

NEVER = "(?!)"
JOINT = "\x01"  # stands for a backslash and its line break, which may cut a name in two
ASSIGNMENT = r"[-+*/^:<>!=]?=[=!]*+"  # comparisons too: their left sides are kept alike


@dataclass(frozen=True)
class Language:
    # Tokens.
    word: str = rf"[^\W\d][\w{JOINT}]*+"
    strings: str = r'"(?:[^"\\]++|\\[\s\S])*+"'
    directives: str = NEVER  # lines for a preprocessor
    # Line comments, for a file in which they differ from those of the syntax.
    comments_in: Callable[[str], str | None] = lambda _text: None
    # Tokens that would be taken for others, each with a stand-in of the same length.
    disguises: Mapping[str, str] = field(default_factory=dict)
    applied: str = "(["  # the brackets that apply a name to arguments
    nests: str = "([{"  # the brackets that hold expressions

    # Statements.
    terminators: str = ";"  # characters
    terminators_nest: bool = True  # they may stand inside brackets
    free_form: bool = False  # a line break is only a blank
    runs_to_terminator: bool = False  # an assignment or a command does, if no other intervenes
    open_end: str = r"[-+*/^=>]"  # a line that ends so goes on
    keywords: str = NEVER  # the start of a command
    declarations: str = NEVER  # the start of one that holds no result, and that a translation drops
    # What shows that a statement is more than a result: a class of characters is found quickly.
    code: tuple[str, ...] = (r"""[#&@%?'"<>|~;:$\\]""",)
    code_in_labels: str = r"\("

    # Operators that bind more loosely than a sum.
    assigns: str = ASSIGNMENT + "|->"  # what stands to their left is never reduced
    breaks: str = "[,;]"
    condition: str = ""  # a character that ends a right side

    # Names. In the regular expressions, each group that matches holds some.
    defines: str = rf"\b({word})\s*+(?:\([^()]*+\)\s*+)?=(?!=)"  # whatever the system's table says
    parameters: str = NEVER  # they may stand for any expression
    sequences: str = NEVER  # they may stand for several
    held: str = NEVER  # functions whose arguments are names or patterns, and not values
    held_after_first: str = NEVER
    # What does not commute in this text, given the names that it assigns.
    ordered: Callable[[str, str], str] = lambda _text, _assigned: NEVER
    # As a System's rivals, but for results, where nobody would leave S[-2,1] or H[1,0] as a value.
    rivals: Mapping[str, str] = field(default_factory=dict)
    borrowed: tuple[str, ...] = ()  # functions in answers that the system itself lacks

    def looks_like_code(self, text: str, start: int = 0, end: int = sys.maxsize) -> bool:
        return any(re.compile(mark).search(text, start, end) for mark in self.code)


def assigned_if(matrices: str) -> Callable[[str, str], str]:
    """For systems whose * multiplies matrices: where there are some, any variable may be one."""
    return lambda text, assigned: assigned if re.search(matrices, text) else NEVER
