"""A system's notation as one file writes it, so that the answers still work where the file does."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import product

from flint import fmpq

from cmzv.algebra.syntax.expression import Expr
from cmzv.algebra.values.atoms import Function, Hyperlog, ZSum
from cmzv.algebra.values.value import Atom, Value
from cmzv.notation.reading.grammar import Misuse
from cmzv.notation.reading.parser import SIGNATURES
from cmzv.notation.systems.definition import Line, Occurs, System, table_lines
from cmzv.notation.writing.layout import in_zeta_two

_G, _H, _Z, _S = "G([cc],x)", "H([aa],x)", "Z([aa],[bb])", "harmonic_sum(n,mm)"
_FROM_PACKAGES = (
    r"\b(?:[GH]|mzv|coloured|non_strict|harmonic_sum|multiple_li|clausen_part)\(|\bZ\(\["
)
_EXPANDED_H = r"\bH\[\s*+[-0-9]|\bH(?:PL)?[\[(](?:\{|R\()\s*+(?:-?1\s*+,\s*+)*0\s*+,"


class Dialect:
    """`faithful`: the file's own spellings come first, such as HPL for G, or Pi for pi_."""

    def __init__(
        self, system: System, occurs: Occurs, defined: Collection[str], faithful: bool
    ) -> None:
        self._system, self._occurs, self._defined = system, occurs, defined
        lines = [line for line in table_lines(system.table) if _head(line) not in defined]
        used = [line for line in lines if faithful and line.arrow != "<=" and self._uses(line)]
        meanings = {line.ours for line in used}
        self.stands_alone = faithful and not any(
            re.search(_FROM_PACKAGES, meaning) for meaning in meanings
        )
        self.has_hyperlogs = bool(meanings & {_G, _H})
        self._images: list[Callable[[Atom], Value | None]] = []
        if faithful and _G not in meanings:
            compressed = not occurs(_EXPANDED_H)
            self._images.append((lambda x: _as_h(x, compressed)) if _H in meanings else _as_polylog)
        if _S in meanings:
            self._images.append(_as_harmonic_sums)
        self._zeta_two = system.title == "FORM" and occurs(r"\bz[2468]\b")
        usual = {line.ours for line in used if line.arrow == "<=>"}
        first = [
            *(Line(line.theirs, "<=", "hpl(aa,x)") for line in used if line.ours == _H),
            *(line for line in used if line.ours not in usual and _is_direct(line)),
        ]
        table = [f"{line.theirs} <= {line.ours}" for line in first]
        for line in used:  # HyperInt and SubTropica have their own symbols for single zetas too
            if line.theirs.endswith("[mmReversed]") and "zeta(s)" not in usual:
                table.append(f"{_head(line)}[s] <= zeta(s)")
                self._zeta_two = True
        if _G in meanings and _Z not in meanings and "Z" in system.language.borrowed:
            table.append(f"z_as_g([aa],[bb]) <= {_Z}")
        table += [f"{line.theirs} {line.arrow} {line.ours}" for line in lines]
        # Names that were read from the file are good in it.
        self.printer = replace(
            system, table="\n".join(table), symbols=None, reserved=tuple, write_name=self._name
        ).printer

    def adapted(self, value: Value) -> Value:
        for image in self._images:
            value = value.replace(image)
        return in_zeta_two(value) if self._zeta_two else value

    def _uses(self, line: Line) -> bool:
        head = _head(line)
        bracket, inner = line.theirs[len(head) :][:1], line.theirs[len(head) + 1 :]
        if line.arrow == "??" or not self._occurs(re.escape(head + bracket)):
            return False
        opening = r"\s*+[\[{]" if inner[:1] in ("[", "{") else r"\s*+(?![\[{])"
        if inner.startswith("R("):
            opening = r"\s*+R\("
        if line.ours == _G and self._system.syntax.juxtaposition and inner[0] != "{":
            opening = r"[^\[\]{}]*+[\[\]]"  # and not an integral, as in G[1,{1,1,0}]
        end = re.escape(bracket) + opening if bracket else r"(?![\w(\[])"
        return self._occurs(rf"(?<!\w){re.escape(head)}{end}")

    def _name(self, expr: Expr) -> str | None:
        """A name such as z3 is no constant in a file that has it for a variable."""
        name = self._system.write_name(expr)
        try:
            if name is not None:
                self._system.read_name(name, self._occurs)
        except Misuse:
            return None
        return None if name in self._defined and self._system.knows(name or "") else name


def _head(line: Line) -> str:
    return re.sub(r"(?<!\\)[(\[].*", "", line.theirs)


def _is_direct(line: Line) -> bool:
    """Whether the line only renames, so that it can be read backwards."""
    ours = re.fullmatch(r"(\w+)(?:\(([a-z,\[\]]*)\))?", line.ours)
    renames = bool(ours and (ours[2] is None or ours[1] in SIGNATURES)) or line.ours == _S
    return renames and line.ours not in ("harmonic(n)", "O(x)") and line.theirs.isascii()


def _as_h(atom: Atom, compressed: bool) -> Value | None:
    """G(c w; x) = G(w; x/c), and G(w; x) is H(w; x) with a sign for each letter 1."""
    if not isinstance(atom, Hyperlog):
        return None
    scale = atom.letters[-1].as_number()
    if not isinstance(scale, fmpq):
        return None
    word = [(letter / abs(scale)).as_integer() for letter in atom.letters]
    if not set(word) <= {0, 1, -1}:
        return None
    indices, zeros = [], 0
    for letter in word:
        if letter or not compressed:
            indices.append((letter or 0) * (zeros + 1))
        zeros = 0 if letter or not compressed else zeros + 1
    operands = (*map(Value.of, indices), atom.argument / abs(scale))
    value = Value.of(Function("hpl", operands))
    return -value if word.count(1) % 2 else value


def _as_polylog(atom: Atom) -> Value | None:
    """G(0,..,0,c; x) = -polylog(n, x/c)."""
    if not isinstance(atom, Hyperlog) or any(atom.letters[:-1]):
        return None
    if (letter := atom.letters[-1].as_number()) is None:
        return None
    return -Value.of(Function("polylog", (Value.of(len(atom.letters)), atom.argument / letter)))


def _as_harmonic_sums(atom: Atom) -> Value | None:
    """Each > between two indices is >= less =."""
    if not isinstance(atom, ZSum) or not all(c.as_integer() in (1, -1) for c in atom.colours):
        return None
    signed = [a * (c.as_integer() or 0) for a, c in zip(atom.exponents, atom.colours, strict=True)]
    terms = []
    for merges in product((False, True), repeat=len(signed) - 1):
        indices: list[int] = []
        for index, merged in zip(signed, (False, *merges), strict=True):
            if merged:
                last = indices.pop()
                index = (abs(last) + abs(index)) * (1 if last * index > 0 else -1)
            indices.append(index)
        function = Function("harmonic_sum", (atom.bound, *map(Value.of, indices)))
        terms.append(Value.of(function) * (-1) ** sum(merges))
    return Value.sum(terms)
