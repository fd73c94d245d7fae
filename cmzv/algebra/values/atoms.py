"""The kinds of factor that a `Value` is made of."""

from math import gcd

from cmzv.algebra.values.value import Atom, Value


class Constant(Atom):
    """pi or EulerGamma."""

    name: str


class Symbol(Atom):
    """A symbol of the user's."""

    name: str


class Word(Atom):
    """A convergent G(letters; 1), at the least level that holds it. Make one with `word_atom`.

    The letter 0 is zero, and the letter j >= 1 is exp(2 pi i (j - 1) / level).
    """

    level: int
    letters: tuple[int, ...]


class Generator(Atom):
    """A real constant of the tables. Its name is an expression, such as `polylog(4,1/2)`.

    pi and the logarithms of primes are generators too, but appear as `Constant` and `Log`.
    """

    name: str


class Hyperlog(Atom):
    """G(letters; argument) along the straight path, with no trailing zero letter.

    Numerical ones have argument 1, and are `Word`s instead when their letters are roots of unity.
    """

    letters: tuple[Value, ...]
    argument: Value


class ZSum(Atom):
    """Z(bound; exponents; colours), for a bound that holds a symbol."""

    bound: Value
    exponents: tuple[int, ...]
    colours: tuple[Value, ...]


class Log(Atom):
    """The principal logarithm of a prime, a symbol, or anything else that does not split."""

    argument: Value


class Power(Atom):
    """base**exponent where no monomial's own exponent will do: 2**(1/3), (-1)**n, x**n."""

    base: Value
    exponent: Value


class Reciprocal(Atom):
    """1/denominator, for several terms. Make one with `rational_functions.reciprocal`."""

    denominator: Value


class Function(Atom):
    """Any other named function at these arguments: gamma(1/4), exp(EulerGamma)."""

    name: str
    operands: tuple[Value, ...]


PI = Constant("pi")
EULER_GAMMA = Constant("EulerGamma")


def word_atom(level: int, letters: tuple[int, ...]) -> Word:
    step = gcd(level, *(letter - 1 for letter in letters if letter))
    if step > 1:
        letters = tuple(letter and (letter - 1) // step + 1 for letter in letters)
    return Word(level // step, letters)
