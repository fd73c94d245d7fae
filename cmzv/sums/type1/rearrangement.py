"""The paper's section 3.2: a sum in lambda, rearranged by the power of lambda."""

from collections.abc import Callable

from cmzv._errors import UnsupportedError
from cmzv._limits import MAX_MULTIPLICITY, require_at_most
from cmzv._progress import task
from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.linear import Linear
from cmzv.algebra.numbers.cyclotomic import ONE
from cmzv.algebra.rational.rational_functions import reciprocal
from cmzv.algebra.syntax.expression import Items, Mul, Name, Pow, call, num
from cmzv.algebra.values.atoms import Hyperlog, Symbol
from cmzv.algebra.values.value import Value
from cmzv.notation.formats import to_expression
from cmzv.series import Expander
from cmzv.sums.summand.chambers import Chambers
from cmzv.sums.summand.palette import Palette
from cmzv.sums.summand.products import (
    EXTERNAL,
    Factor,
    Product,
    Products,
    coloured,
    multiplied,
    single,
)
from cmzv.sums.type1.answers import Answers
from cmzv.sums.type1.expansion import expanded
from cmzv.sums.type1.step2_differences.induction import Induction

_POWER = "power#"  # no user's name holds a #


def rearranged(
    atom: Hyperlog, symbol: Symbol, evaluate: Evaluator, reduce: Callable[[Value], Value]
) -> Value:
    """The same function, in G whose letters are numbers and whose argument is the symbol."""
    expander, chambers = Expander((), (), evaluate, reduce, {}), Chambers(_POWER)
    shares, _ = expanded(chambers(_coefficient(atom, symbol)), expander)
    with task("Summing") as advance:
        answers = Answers(Induction(reduce, advance), expander.simplify)
        coefficient = answers.formula(shares[()], _POWER, chambers.singular)
    term = Mul((Pow(Name(symbol.name), Name(_POWER)), to_expression(coefficient)))
    return evaluate(call("Sum", term, Items((Name(_POWER), num(1), Name("oo")))))


def _coefficient(atom: Hyperlog, symbol: Symbol) -> Products:
    """That of symbol**n, as a finite sum. The indices are the steps between those of the Z."""
    letters: list[tuple[int, Value]] = []  # innermost first, each with the power of its index
    for letter in reversed(atom.letters):
        if letter:
            letters.append((1, atom.argument * reciprocal(letter)))
        else:
            letters[-1] = (letters[-1][0] + 1, letters[-1][1])
    require_at_most("the number of indices", len(letters), MAX_MULTIPLICITY)
    palette, parts = Palette(), list[Products]()
    index, total, region = Linear(), Linear(), Product()
    for variable, (exponent, ratio) in enumerate(letters, EXTERNAL + 1):
        match list(ratio.terms.items()):
            case [(((base, int(power)),), colour)] if base is symbol and power > 0:
                step = Linear.variable(variable)
            case _:
                raise UnsupportedError(
                    "to rearrange a Z, each product of its first colours must be a number times"
                    f" a positive power of {symbol.name}"
                )
        index, total = index + step, total + step * power
        region *= Product(variables=(variable,), conditions=(step - 1,))
        parts += [
            single(Factor("power", index), -exponent),
            coloured(palette(Value.of(colour)), step),
        ]
    return multiplied(
        {region.on(total - Linear.variable(EXTERNAL)): ONE * (-1) ** len(letters)}, *parts
    )
