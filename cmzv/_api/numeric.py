"""`numeric`: the value of an expression, with every digit certain."""

from functools import cache
from pathlib import Path

from flint import acb, arb, fmpq

from cmzv._api.numeric_result import Numeric, Part
from cmzv._api.pipeline import Pipeline
from cmzv._api.reading import Source, read_expression
from cmzv._errors import CmzvError, LimitError, StorageError, UnsupportedError
from cmzv._limits import MAX_DIGITS, require_at_most
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.syntax.expression import free_names
from cmzv.algebra.values.atoms import Generator, Hyperlog, Word
from cmzv.algebra.values.value import Value
from cmzv.balls.decimals import Decimal, bits_for, refined, rounded, rounded_fraction
from cmzv.balls.values import value_ball
from cmzv.notation.reading.constants import definition

# How many bits further to look for a part that seems to be zero but is not proved so.
_PATIENCE_WITH_SERIES = 3_400
_PATIENCE_WITHOUT = 34_000


def numeric(
    expression: Source,
    digits: int = 30,
    *,
    notation: str | None = None,
    regularize: bool = False,
    db: str | Path | None = None,
) -> Numeric:
    """The value of an expression without symbols, correctly rounded to `digits` digits.

    Sums and integrals are first evaluated exactly. The tables serve those, and proofs that a part
    is zero; nothing else needs one.

    >>> numeric("Z([2,1],[I,-1])", 20)
    0.21227993938158644879 + 0.040094960871371473659*I
    """
    if not isinstance(digits, int) or digits < 1:
        raise CmzvError("the number of digits must be a whole number, at least 1")
    require_at_most("the number of digits", digits, MAX_DIGITS)
    tree = read_expression(expression, notation)
    if names := free_names(tree):
        raise UnsupportedError(
            f"the expression has no numerical value: it depends on {', '.join(sorted(names))}"
        )

    def attempt(proved: bool) -> Numeric:
        with (
            Pipeline(db, regularize=regularize, proved=proved) as pipeline,
            pipeline.answering(tree),
        ):
            return _numeric_value(pipeline.evaluate(tree), digits, pipeline)

    try:
        return attempt(proved=True)
    except UnsupportedError:
        # A divergence may cancel only by the coaction. A note then says what the digits rest on.
        return attempt(proved=False)


def _numeric_value(value: Value, digits: int, pipeline: Pipeline) -> Numeric:
    start = bits_for(digits + digits // 50) + 40  # so that a small value seldom needs a second pass
    ball = cache(lambda bits: value_ball(value, bits, definition))
    if not ball(start).rad() < 1 and not 2 * ball(start + 200).rad() < ball(start).rad():
        # An argument may be exactly singular, or exactly real, in a way that only the tables see.
        value = pipeline.reduce(value)
        ball.cache_clear()
    with_series = any(isinstance(a, Word | Hyperlog | Generator) for a in value.atoms())
    patience = start + (_PATIENCE_WITH_SERIES if with_series else _PATIENCE_WITHOUT)

    bits_used: set[int] = set()

    def part(imaginary: bool) -> Decimal:
        def own(bits: int) -> arb:
            bits_used.add(bits)
            whole: acb = ball(bits)
            return whole.imag if imaginary else whole.real

        if (decimal := rounded(own(start), digits)) is not None:
            return decimal
        finer = own(start + 200)
        # Only a rational number, zero above all, can keep a ball from rounding for ever.
        if _seems_rational(finer, digits):
            exact = _rational_part(value, imaginary, pipeline)
            if exact is not None:
                return rounded_fraction(exact, digits)
        return refined(own, digits, start + 200, patience)

    real, imag = part(False), part(True)
    finest = ball(max(bits_used))
    return Numeric(Part.of(real, finest.real), Part.of(imag, finest.imag), digits)


def _seems_rational(x: arb, digits: int) -> bool:
    if not x.is_finite() or rounded(x, digits) is not None:
        return False
    return bool(x.contains(0)) or x.rel_accuracy_bits() > bits_for(digits) + 100


def _rational_part(value: Value, imaginary: bool, pipeline: Pipeline) -> fmpq | None:
    """The real or imaginary part, where exact algebra or the tables show it to be rational."""
    take = functions.imaginary_part if imaginary else functions.real_part
    try:
        part = take(value)
        number = part.as_number()
        if number is None:
            number = pipeline.reduce(part).as_number()
    except (LimitError, StorageError, UnsupportedError):
        return None  # the balls still give a bound
    return number if isinstance(number, fmpq) else None
