"""One parser for every notation. A `Syntax` gives the punctuation and a `Vocabulary` the words.

The text is only ever matched and compared, never executed, and each character is read a bounded
number of times.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn, Protocol

from flint import fmpq, fmpz

from cmzv._errors import LimitError, ParseError
from cmzv._limits import MAX_INPUT_SIZE, MAX_INTEGER_DIGITS, MAX_NESTING, require_at_most
from cmzv.algebra.syntax.expression import Add, Call, Expr, Items, Mul, Name, Num, Pow

MINUS_ONE = Num(fmpq(-1))
EULER = Call("exp", (Num(fmpq(1)),))  # the node that vocabularies give for E
CLOSING = {"(": ")", "[": "]", "{": "}"}
DECIMAL = r"(?:[0-9]++(?:\.(?!\.)[0-9]*+)?|\.[0-9]++)"
PLACEHOLDER = "\ue000{}\ue001"  # with a number: a name in every notation, for text taken out
_NUMBER, _NAME, _MARK = 1, 2, 3  # the kinds of token, as groups of `Syntax.token`
_SHORT_EXPONENT = re.compile(r"(?:\^|\*\*)[0-9]{1,3}(?=\*[\w(]|\s*+[-+/),])")
_FOLDED_BITS = 2048  # larger numbers are left for the evaluator, which guards their products
_CONTEXT = 36  # characters shown on each side of a caret


class Misuse(Exception):
    """A vocabulary's objection to a word. The parser adds the place."""


class Vocabulary(Protocol):
    def name(self, word: str) -> Expr: ...

    def call(self, head: str, bracket: str, arguments: tuple[Expr, ...], source: str) -> Expr:
        """The meaning of `source`, which is `head`, then `bracket`, then these arguments."""


@dataclass(frozen=True)
class Syntax:
    """A notation's punctuation. `name`, `number` and `line_comment` are regular expressions."""

    calls: str = "("  # the brackets that may follow a function's name; the first is written
    lists: str = "["  # likewise for lists
    power: str = "^"  # as written; both ^ and ** are read
    name: str = r"[^\W\d]\w*+"
    number: str = DECIMAL + r"(?:[eE][-+]?[0-9]++)?"
    line_comment: str = r"\#|^[ \t]*+(?://|%)"  # its start
    block_comments: tuple[str, ...] = ("(*", "/*")
    juxtaposition: bool = False  # `a b` is a product
    towers: bool = True  # a^b^c is a^(b^c); otherwise it is refused
    ranges: bool = False  # an argument may be `k=a..b` or `k=a`: a call of `=`

    @cached_property
    def token(self) -> re.Pattern[str]:
        return re.compile(
            rf"\s*+(?:({self.number})|({self.name}|{PLACEHOLDER.format('[0-9]++')})"
            r"|(\*\*|\.\.|!!|->|.|\Z))",
            re.DOTALL,
        )

    @cached_property
    def short_call(self) -> re.Pattern[str]:
        """Arguments that are shallow and short enough to be looked up by their text."""
        plain = r"[^()\[\]{}\n]{1,60}+"
        nested = plain
        for _ in range(4):
            nested = rf"{plain}|[(\[{{](?:{nested}){{0,40}}+[)\]}}]"
        return re.compile(rf"(?:{nested}){{0,40}}+[)\]}}]")


def located(text: str, position: int, problem: str, first_line: int | None = None) -> str:
    """The problem, the text around it, and a caret."""
    start = text.rfind("\n", 0, position) + 1
    end = text.find("\n", position)
    end = len(text) if end < 0 else end
    left, right = max(start, position - _CONTEXT), min(end, position + _CONTEXT)
    before = ("..." if left > start else "") + text[left:position]
    line = before + text[position:right] + ("..." if right < end else "")
    shown = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in line)
    if start or end < len(text.rstrip()):
        problem += f" (line {(first_line or 1) + text.count(chr(10), 0, position)})"
    return f"{problem}\n  {shown}\n  {' ' * len(before)}^"


def negated(expr: Expr) -> Expr:
    if isinstance(expr, Num):
        return Num(-expr.value)
    if not isinstance(expr, Mul):
        return Mul((MINUS_ONE, expr))
    first, *rest = expr.factors
    if isinstance(first, Num):
        return Mul((Num(-first.value), *rest))
    return Mul((MINUS_ONE, *expr.factors))


def exact_number(token: str) -> Num:
    """A decimal stands for exactly the fraction that it spells."""
    require_at_most("the number of digits", len(token), MAX_INTEGER_DIGITS)
    if token.isdigit():
        return Num(fmpq(fmpz(token)))
    mantissa, _, exponent = (
        re.sub(r"`[0-9.`]*| ", "", token).replace("*^", "e").lower().partition("e")
    )
    whole, _, fraction = mantissa.partition(".")
    shift = int(fmpz(exponent.lstrip("+") or "0")) - len(fraction)
    require_at_most("the number of digits", abs(shift), MAX_INTEGER_DIGITS)
    return Num(fmpz(whole + fraction) * fmpq(10) ** shift)


class Parser:
    """Reads texts in one notation. Equal names, numbers and short calls share one node."""

    def __init__(
        self, syntax: Syntax, vocabulary: Vocabulary, number: Callable[[str], Expr] = exact_number
    ) -> None:
        self._syntax, self._vocabulary, self._number = syntax, vocabulary, number
        self._match = syntax.token.match
        self._known: dict[str, Expr] = {}

    def parse(self, text: str, first_line: int | None = None) -> Expr:
        require_at_most("the length of the expression", len(text), MAX_INPUT_SIZE)
        self._text, self._first_line, self._end, self._depth = text, first_line, 0, 0
        self._open_calls, self.met_list = 0, False  # one that is no function's argument
        self._advance()
        if not self._token:
            raise ParseError("the expression is empty")
        try:
            expr = self._sum()
        except RecursionError:  # only under a caller that is itself deep in the stack
            raise LimitError("the nesting of brackets and powers is too deep") from None
        if self._token:
            self._unexpected("an operator")
        return expr

    def _advance(self) -> None:
        found = self._match(self._text, self._end)
        assert found and found.lastindex  # the last group matches anything, even the end
        self._kind = kind = found.lastindex
        self._token = found[kind]
        self._end = found.end()

    def _fail(self, problem: str, position: int | None = None) -> NoReturn:
        if position is None:
            position = self._end - len(self._token) if self._token else len(self._text.rstrip())
        raise ParseError(located(self._text, position, problem, self._first_line))

    def _unexpected(self, wanted: str) -> NoReturn:
        token = self._token
        if not token:
            self._fail(f"the expression ends where {wanted} should follow")
        if wanted == "an operator" and token in CLOSING.values():
            self._fail(f"'{token}' closes no bracket")
        hint = ""
        if wanted != "a value" and (self._kind != _MARK or token == "("):
            hint = "; a product needs *"
        elif token == "!!":
            hint = "; write a double factorial with gamma"
        self._fail(f"expected {wanted}, not {token[:_CONTEXT]!r}{hint}")

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            problem = f"the nesting of brackets and powers is past the limit of {MAX_NESTING}"
            raise LimitError(located(self._text, self._end - 1, problem, self._first_line))

    def _signs(self) -> bool:
        """Skip a run of signs, and say whether it negates."""
        negative = False
        while self._token == "-" or self._token == "+":
            negative ^= self._token == "-"
            self._advance()
        return negative

    def _sum(self) -> Expr:
        """Terms and their factors, in one frame. A term's numbers fold into a leading factor."""
        terms: list[Expr] = []
        while True:
            factors: list[Expr] = []
            number: fmpq | None = None
            negative = dividing = False
            while True:
                if self._kind == _MARK:
                    negative ^= self._signs()
                factor = self._name_or_power() if self._kind == _NAME else self._factor()
                if (
                    isinstance(factor, Num)
                    and (factor.value or not dividing)
                    and (number is None or number.height_bits() < _FOLDED_BITS)
                ):
                    value = 1 / factor.value if dividing else factor.value
                    number = value if number is None else number * value
                else:
                    factors.append(Pow(factor, MINUS_ONE) if dividing else factor)
                dividing = self._token == "/"
                if dividing or self._token == "*":
                    self._advance()
                elif not self._syntax.juxtaposition or (self._kind == _MARK and self._token != "("):
                    break
            if negative:
                number = MINUS_ONE.value if number is None else -number
            if number is not None and (number != 1 or not factors):
                factors.insert(0, Num(number))
            terms.append(factors[0] if len(factors) == 1 else Mul(tuple(factors)))
            if self._token != "+" and self._token != "-":
                return terms[0] if len(terms) == 1 else Add(tuple(terms))

    def _name_or_power(self) -> Expr:
        """Long results repeat a few powers of symbols, which are looked up by their text."""
        if (exponent := _SHORT_EXPONENT.match(self._text, self._end)) is None:
            return self._factor()
        if (known := self._known.get(source := self._token + exponent[0])) is None:
            known = self._known[source] = self._factor()
        else:
            self._end = exponent.end()
            self._advance()
        return known

    def _factor(self) -> Expr:
        """A number, name, call or bracket, with its factorial sign and its exponent."""
        token, kind, start = self._token, self._kind, self._end - len(self._token)
        syntax, known = self._syntax, self._known
        if kind == _MARK:
            if token not in CLOSING or token not in "(" + syntax.lists:
                self._unexpected("a value")
            parts, commas = self._bracket()
            expr = parts[0] if token == "(" and parts and not commas else Items(parts)
            self.met_list |= not self._open_calls and isinstance(expr, Items)
            self._advance()
        else:
            self._advance()
            bracket = self._token
            try:
                if kind == _NAME and bracket in CLOSING and bracket in syntax.calls:
                    short = syntax.short_call.match(self._text, self._end, self._end + 400)
                    if short and (source := self._text[start : short.end()]) in known:
                        expr, self._end = known[source], short.end()
                    else:
                        self._open_calls += 1
                        arguments, _ = self._bracket()
                        self._open_calls -= 1
                        source = self._text[start : self._end]
                        expr = self._vocabulary.call(token, bracket, arguments, source)
                        if short:
                            known[source] = expr
                    self._advance()
                elif token in known:
                    expr = known[token]
                else:
                    expr = (self._number if kind == _NUMBER else self._vocabulary.name)(token)
                    if kind == _NAME or len(token) < 4:
                        known[token] = expr
            except Misuse as objection:
                self._fail(str(objection), start)
        if self._token == "!":
            expr = Call("factorial", (expr,))
            self._advance()
        if self._token != "^" and self._token != "**":
            return expr
        self._descend()
        self._advance()
        negative, bracketed = self._signs(), self._token == "("
        exponent = self._factor()
        if not syntax.towers and not bracketed and isinstance(exponent, Pow):
            self._fail("a power of a power needs brackets", start)
        self._depth -= 1
        exponent = negated(exponent) if negative else exponent
        return Call("exp", (exponent,)) if expr is EULER else Pow(expr, exponent)

    def _bracket(self) -> tuple[tuple[Expr, ...], bool]:
        """The items from the opening bracket up to its partner, and whether there was a comma."""
        opening, position = self._token, self._end - 1
        closing, items, commas = CLOSING[opening], list[Expr](), False
        self._descend()
        self._advance()
        while self._token != closing:
            item = self._sum()
            if self._token == "=" and self._syntax.ranges and isinstance(item, Name):
                self._advance()
                item = Call("=", (item, self._sum()))
                if self._token == "..":
                    self._advance()
                    item = Call("=", (*item.arguments, self._sum()))
            items.append(item)
            if self._token == ",":
                commas = True
                self._advance()
            elif not self._token:
                self._fail(f"this '{opening}' is never closed", position)
            elif self._token != closing:
                self._unexpected(f"an operator, ',' or '{closing}'")
        self._depth -= 1
        return tuple(items), commas
