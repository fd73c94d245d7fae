"""One term of a summand in the paper's form."""

from collections import Counter
from dataclasses import dataclass

from flint import fmpq, fmpq_mpoly

from cmzv.algebra.syntax.expression import Expr, Num, Pow, num
from cmzv.sums.type2.pairs import Ratio, centre
from cmzv.sums.type2.summand import (
    Form,
    Fraction,
    Frozen,
    Reader,
    Shape,
    UnreadableError,
    frozen,
)


@dataclass(frozen=True)
class Term:
    """The product of `factors`, `polynomial`, the `ratios` and a power of each of `bases`.

    The ratios are in l alone for a single sum, and in l, m and l + m for a double one.
    """

    factors: tuple[Expr, ...]
    polynomial: fmpq_mpoly
    ratios: tuple[Ratio, ...]
    bases: tuple[fmpq, ...]

    @property
    def cancels(self) -> bool:
        """Whether the Gamma functions cancel when the parameters vanish, as in Type I."""
        return not any(ratio.surplus for ratio in self.ratios)


def term(shape: Shape, fraction: Fraction, reader: Reader) -> Term:
    """Linear denominators become pairs of Gamma functions, and absorb what numerators they can."""
    forms: list[Form] = [(1,)] if reader.count == 1 else [(1, 0), (0, 1), (1, 1)]
    gammas: Counter[tuple[Form, Frozen]] = Counter(dict(shape.gammas))
    factors: list[Expr] = [Pow(factor, num(power)) for factor, power in shape.factors]
    number, polynomial = fmpq(1), reader.one
    linear: list[tuple[Form, fmpq_mpoly]] = []
    for sign, part in zip((1, -1), fraction, strict=True):
        content, irreducible = part.factor()
        number *= content**sign
        for factor, multiplicity in irreducible:
            power = int(multiplicity) * sign
            if not reader.has_index(factor):
                factors.append(Pow(reader.expression(factor), num(power)))
                continue
            try:
                scale, form, rest = reader.argument(factor)
            except UnreadableError:
                if sign < 0:
                    raise
                polynomial *= factor**power
                continue
            number *= scale**power
            if sign > 0:
                linear += [(form, rest)] * power
            else:
                gammas[form, frozen(rest)] -= power
                gammas[form, frozen(rest + 1)] += power
    for form, rest in sorted(linear, key=lambda item: centre(item[1])):
        if gammas[form, frozen(rest)] > 0:
            gammas[form, frozen(rest)] -= 1
            gammas[form, frozen(rest + 1)] += 1
        else:
            polynomial *= reader.of_form(form) + rest

    def arguments(form: Form, sign: int) -> tuple[fmpq_mpoly, ...]:
        chosen = sorted(x for (f, x), k in gammas.items() if f == form for _ in range(k * sign))
        return tuple(reader.context.from_dict(dict(x)) for x in chosen)

    ratios = tuple(Ratio(arguments(form, 1), arguments(form, -1)) for form in forms)
    if any(len(ratio.above) != len(ratio.below) for ratio in ratios):
        raise UnreadableError
    return Term((Num(number), *factors), polynomial, ratios, shape.bases)
