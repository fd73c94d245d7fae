"""The stated limits, set above real use. docs/limits.md lists them for users."""

from cmzv._errors import LimitError


def require_at_most(what: str, amount: int, limit: int) -> None:
    """Refuse an amount past its limit. `what` starts a sentence: "the level", "the weight"."""
    if amount > limit:
        shown = f"{int(amount):,}" if amount.bit_length() < 100 else "too large"
        raise LimitError(f"{what} is {shown}, and the limit is {limit:,}")


# Bytes in one input file, or characters in one expression.
MAX_INPUT_SIZE = 500_000_000
# Brackets, calls and powers inside one another.
MAX_NESTING = 200
# Python frames: enough to evaluate the deepest expression, and too few to overflow the C stack.
RECURSION_LIMIT = 10_000
# Digits of one integer, written in the input or made by a power or a factorial.
MAX_INTEGER_DIGITS = 1_000_000
# The size of an exponent, on any base but a root of unity.
MAX_EXPONENT = 1_000_000
# Terms of one product or power when multiplied out.
MAX_TERMS = 5_000_000
# The order of a root of unity.
MAX_LEVEL = 10_000
# The weight of one value.
MAX_WEIGHT = 1_000
# Indices of one sum, or variables of one integral.
MAX_MULTIPLICITY = 12
# Terms of a finite sum that is added up one by one.
MAX_FINITE_TERMS = 1_000_000
# The size of an order in a Laurent series.
MAX_SERIES_ORDER = 100
# Decimal digits of a numerical value.
MAX_DIGITS = 100_000
# Bits of working precision, when cancellation raises it.
MAX_NUMERIC_BITS = 2_000_000
# Taylor steps along the path of one G: about three for each digit by which a letter misses it.
MAX_NUMERIC_STEPS = 5_000
# Operations on machine words in the series of one numerical evaluation.
MAX_NUMERIC_WORK = 300_000_000_000
# The degree of the cyclotomic field that holds the coefficients of a linear system.
MAX_FIELD_DEGREE = 500
# Expressions in one call of `relate`.
MAX_RELATED = 5_000
# Constants in one lattice of `identify`.
MAX_LATTICE_SIZE = 300
# Arithmetical operations that `reduce --check` spends on one expression.
MAX_CHECK_WORK = 30_000_000
# Products of coordinates in one product of cyclotomic numbers, and the conductor of the result.
MAX_CYCLOTOMIC_WORK = 2_000_000
# The degree of a field in which square roots and logarithms of irrational numbers are recognised.
MAX_RECOGNISED_DEGREE = 64
# Steps by which gamma or polygamma of a symbol is shifted into its canonical form.
MAX_SYMBOLIC_SHIFT = 200
# The depth of another system's non-strict sum, which is 2**(depth - 1) of our Z.
MAX_STAR_DEPTH = 16
# The constant in a linear form of a sum that is done in closed form, in units of its index.
MAX_SUM_OFFSET = 1_000
# The power of one linear form in a summand.
MAX_SUM_POWER = 100
# Products in a summand when multiplied out.
MAX_SUMMAND_TERMS = 20_000
# Terms that Algorithm I handles for one sum, and words in one of its closed forms.
MAX_SUM_WORK = 3_000_000
# The size of a Gamma function's shift, and the degree of a rational factor, in a Type II sum.
MAX_TYPE2_SHIFT = 100
# Equations of the differential system behind one Type II sum.
MAX_TYPE2_EQUATIONS = 150
# Coefficients of the words of one weight in a Type II sum.
MAX_TYPE2_COEFFICIENTS = 20_000_000
# The degree of a power in an integrand.
MAX_INTEGRAND_DEGREE = 400
# Terms of an integral at any step.
MAX_INTEGRAL_TERMS = 300_000
# The degree of the cyclotomic field that holds the letters of an integral.
MAX_INTEGRAL_FIELD_DEGREE = 16
# The k in a substitution y = t**k that makes the letters of an integral rational.
MAX_INTEGRAL_ROOT = 12
# The degree of the cyclotomic field in which the coaction works.
MAX_COACTION_DEGREE = 48
# The level of a word of depth one that is reduced without a table.
MAX_DEPTH_ONE_LEVEL = 300
# The p of a series with binomial(p k, q k), or with such a beta function.
MAX_BETA_SLOPE = 12
# Infinite sums with a pole in one Sum.
MAX_POLE_SUMS = 100
# Cuts of one range at its letters, one inside another.
MAX_CUTS = 12
# Cuts of one range at changes of sign, one inside another.
MAX_SIGN_CHANGES = 64
# Changes of one variable, one after another.
MAX_CHANGES = 6
# The ratio of a frequency in an integrand to their common measure.
MAX_FREQUENCY_RATIO = 60
# Quarter turns in the range of a trigonometric integrand.
MAX_QUARTER_TURNS = 64
# The weight of a symbolic G that is put in the fibration basis; a heavier one stays.
MAX_FIBRED_WEIGHT = 12
# The same for a classical polylogarithm.
MAX_FIBRED_POLYLOG = 16
