"""Z, mzv, G, H and coeff as SymPy functions.

They never simplify on their own: `cmzv.reduce` does that. Lists are stored as SymPy tuples.
"""

from functools import lru_cache
from typing import Any, ClassVar

import mpmath
import sympy
from flint import acb, arb

from cmzv._api.sympy_objects.reading import from_sympy
from cmzv._errors import CmzvError, UnsupportedError
from cmzv.algebra.syntax.expression import Call, Expr, Items
from cmzv.algebra.values.value import Value
from cmzv.notation.writing.printer import kept

# A part of a value is taken for zero once it is this many bits below the precision asked for,
# relative to the other part, or, failing that, absolutely.
_RELATIVE_ZERO_BITS = 128
_ABSOLUTE_ZERO_BITS = 8192


def _argument(given: Any) -> Any:
    """Unlike SymPy's own conversion, this executes no text."""
    if isinstance(given, list | tuple | range | sympy.Tuple):
        return sympy.Tuple(*map(_argument, given))
    try:
        return sympy.sympify(given, strict=True)
    except sympy.SympifyError:
        raise UnsupportedError(
            f"expected a number or a SymPy expression, not {type(given).__name__}; "
            "text goes to cmzv.reduce"
        ) from None


def _shape(arguments: tuple[Any, ...]) -> str:
    """A letter for each argument: x for an expression, L for a list of expressions."""

    def letter(argument: Any) -> str:
        if isinstance(argument, sympy.Tuple):
            return "L" if all(isinstance(x, sympy.Expr) for x in argument) else "?"
        return "x" if isinstance(argument, sympy.Expr) else "?"

    return "".join(map(letter, arguments))


class _Function(sympy.Function):  # type: ignore[misc]
    """Keeps SymPy's general methods, which expect no lists, away from the arguments."""

    is_commutative = is_cmzv_function = True
    _usage: ClassVar[str]

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        converted = tuple(map(_argument, arguments))
        if not cls._accepts(converted):
            raise CmzvError(f"write {cls._usage}")
        return super().__new__(cls, *converted, **options)

    @classmethod
    def _accepts(cls, arguments: tuple[Any, ...]) -> bool:
        raise NotImplementedError

    def _mcode(self, printer: Any) -> str:
        """For `sympy.mathematica_code`, whose mzv[5, 3] would be SubTropica's, in reverse order."""
        return self._spelt("mathematica", printer)

    def _maple(self, printer: Any) -> str:
        return self._spelt("maple", printer)

    def _spelt(self, to: str, their_printer: Any) -> str:
        def tree(argument: Any) -> Expr:
            if isinstance(argument, sympy.Tuple):
                return Items(tuple(map(tree, argument)))
            if argument.is_Integer:
                return from_sympy(argument)
            text = their_printer._print(argument)
            return kept(text if to == "mathematica" or argument.is_Atom else f"({text})")

        from cmzv.notation.formats import printer

        return printer(to).operand(Call(type(self).__name__, tuple(map(tree, self.args))))

    def _eval_derivative(self, symbol: Any) -> Any:
        return None if symbol in self.free_symbols else sympy.S.Zero

    def _eval_nseries(self, *_: Any, **__: Any) -> Any:
        # After a ValueError, SymPy's `limit` would guess factor by factor, and often wrongly.
        raise NotImplementedError(f"SymPy cannot expand {self}; try cmzv.reduce with series=")

    _eval_as_leading_term = _eval_nseries


class _Value(_Function):
    """A function with a numerical value."""

    @property
    def is_number(self) -> bool:
        return all(x.is_number for argument in self.args for x in _entries(argument))

    def _eval_evalf(self, prec: int) -> Any:
        if not self.is_number:
            return None
        # SymPy asks for a few bits at a time, many times over, while it sorts and prints.
        return sympy.Expr._from_mpmath(_numerical(self, max(prec, 96)), prec)

    def _mpmath_(self, prec: int, _rounding: str) -> Any:
        if not self.is_number:
            raise TypeError(f"{self} is not a number")
        return self._to_mpmath(prec, allow_ints=False)

    @classmethod
    def _imp_(cls, *arguments: Any) -> Any:
        """What `sympy.lambdify` calls."""
        return mpmath.mpmathify(cls(*arguments, evaluate=False))

    def _sympystr(self, printer: Any) -> str:
        shown = (
            f"[{printer.stringify(x, ', ')}]" if isinstance(x, sympy.Tuple) else printer._print(x)
            for x in self.args
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        groups = [", ".join(map(printer._print, _entries(x))) for x in self.args]
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"{type(self).__name__}\left({'; '.join(groups)}\right){power}"


class Z(_Value):
    """Z([a1, .., ad], [b1, .., bd]): the sum over k1 > .. > kd >= 1 of prod bi**ki / ki**ai.

    Z(n, [..], [..]) is the same with n >= k1.

    >>> Z([2, 1], [sympy.I, 1]).evalf(10)
    -0.1747156612 - 0.1136489176*I
    """

    _usage = "Z([a1, .., ad], [b1, .., bd]) or Z(n, [a1, .., ad], [b1, .., bd])"

    @classmethod
    def _accepts(cls, arguments: tuple[Any, ...]) -> bool:
        return _shape(arguments) in ("LL", "xLL") and len(arguments[-1]) == len(arguments[-2])

    def _eval_is_extended_real(self) -> bool | None:
        exponents, colours = self.args[-2:]
        whole = all(x.is_integer for x in (*self.args[:-2], *exponents))
        return (whole and all(colour in (1, -1) for colour in colours)) or None


class mzv(_Value):
    """mzv(a1, .., ad): Z with the exponents |ai|, and with their signs as colours."""

    _usage = "mzv(a1, .., ad)"

    @classmethod
    def _accepts(cls, arguments: tuple[Any, ...]) -> bool:
        return set(_shape(arguments)) == {"x"}

    def _eval_is_extended_real(self) -> bool | None:
        return all(x.is_integer for x in self.args) or None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        """With subscripts, since SymPy shows Hurwitz's function with two arguments."""
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"\zeta_{{{','.join(map(printer._print, self.args))}}}{power}"


class G(_Value):
    """G([c1, .., cw], x): Goncharov's iterated integral from 0 to x of the dt / (t - ci), with c1
    outermost.

    >>> x = sympy.Symbol("x")
    >>> G([0, 1], x).diff(x)
    G([1], x)/x
    """

    _usage = "G([c1, .., cw], x)"

    @classmethod
    def _accepts(cls, arguments: tuple[Any, ...]) -> bool:
        return _shape(arguments) == "Lx"

    def _eval_derivative(self, symbol: Any) -> Any:
        letters, x = self.args
        if symbol in letters.free_symbols:
            return None
        if not letters:
            return sympy.S.Zero
        inner = G(letters[1:], x) if len(letters) > 1 else 1
        return inner * x.diff(symbol) / (x - letters[0])


class H(_Value):
    """H([m1, ..], x): the harmonic polylogarithm of Remiddi and Vermaseren, compressed or not."""

    _usage = "H([m1, ..], x)"

    @classmethod
    def _accepts(cls, arguments: tuple[Any, ...]) -> bool:
        return _shape(arguments) == "Lx"

    def _eval_derivative(self, symbol: Any) -> Any:
        indices, x = self.args
        if not indices or not all(m.is_Integer for m in indices):
            return super()._eval_derivative(symbol)
        first, *rest = indices
        kernel = 1 - first * x if abs(first) == 1 else x
        if abs(first) > 1:
            rest.insert(0, first - sympy.sign(first))
        return (H(rest, x) if rest else 1) * x.diff(symbol) / kernel


class coeff(_Function):
    """coeff(f, (eps, 2), (delta, 1)): a Laurent coefficient at 0, for `cmzv.reduce`."""

    _usage = "coeff(f, (symbol, order), ..)"
    is_number = False

    @classmethod
    def _accepts(cls, arguments: tuple[Any, ...]) -> bool:
        shape = _shape(arguments)
        return (shape[:1], set(shape[1:])) == ("x", {"L"}) and all(
            len(pair) == 2 and pair[0].is_Symbol for pair in arguments[1:]
        )

    @property
    def bound_symbols(self) -> list[Any]:
        return [symbol for symbol, _ in self.args[1:]]

    @property
    def free_symbols(self) -> set[Any]:
        inside: set[Any] = self.args[0].free_symbols - set(self.bound_symbols)
        return inside.union(*(order.free_symbols for _, order in self.args[1:]))

    def _eval_subs(self, old: Any, new: Any) -> Any:
        if old.free_symbols.intersection(self.bound_symbols):
            return self
        if captured := new.free_symbols.intersection(self.bound_symbols):
            return self.xreplace({s: s.as_dummy() for s in captured})._subs(old, new)
        return None

    def _eval_evalf(self, _prec: int) -> None:
        return None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        powers = " ".join(
            printer._print(sympy.Pow(*pair, evaluate=False)) for pair in self.args[1:]
        )
        shown = rf"\left[{powers}\right] \left({printer._print(self.args[0])}\right)"
        return shown if exp is None else rf"\left({shown}\right)^{{{exp}}}"


FUNCTIONS = {function.__name__: function for function in (Z, mzv, G, H, coeff)}


def _entries(argument: Any) -> tuple[Any, ...]:
    return tuple(argument) if isinstance(argument, sympy.Tuple) else (argument,)


@lru_cache(maxsize=4096)
def _numerical(function: _Value, prec: int) -> Any:
    """An mpmath number whose two parts each have that many right bits. No table is needed."""
    from cmzv.algebra.evaluation import Evaluator
    from cmzv.balls.values import value_ball
    from cmzv.notation.reading.constants import definition

    exact = function.xreplace({x: sympy.Rational(x) for x in function.atoms(sympy.Float)})
    value: Value = Evaluator()(from_sympy(exact))
    bits = prec + 32
    while True:
        ball = value_ball(value, bits, definition)
        hopeless = bits > 2 * prec + _ABSOLUTE_ZERO_BITS
        if ball.is_finite() and (_is_settled(ball, prec) or (hopeless and ball.contains(0))):
            with mpmath.workprec(prec):
                real, imaginary = _midpoint(ball.real), _midpoint(ball.imag)
                return mpmath.mpc(real, imaginary) if imaginary else real
        if hopeless:
            raise UnsupportedError(f"{function} is too close to a singular point to evaluate")
        bits = 2 * bits + _RELATIVE_ZERO_BITS


def _is_settled(ball: acb, prec: int) -> bool:
    negligible = ball.rel_accuracy_bits() > prec + _RELATIVE_ZERO_BITS
    return all(
        part.rel_accuracy_bits() > prec or (negligible and part.contains(0))
        for part in (ball.real, ball.imag)
    )


def _midpoint(part: arb) -> Any:
    return mpmath.mpf(0 if part.contains(0) else tuple(map(int, part.mid().man_exp())))
