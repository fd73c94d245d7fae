"""One term of a summand in the form of the paper's equation (44)."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq, fmpq_mpoly

from cmzv.algebra.functions.conjugation import conjugate
from cmzv.algebra.functions.powers import merge_powers
from cmzv.algebra.syntax.expression import Add, Expr, Mul, Num, Pow, call, num
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Value
from cmzv.series import Expander
from cmzv.sums.type2.nested_sums import NestedSums
from cmzv.sums.type2.pairs import Ratio, centre
from cmzv.sums.type2.summand import (
    Frozen,
    Quotient,
    Shape,
    Slopes,
    TermMaker,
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
    bases: tuple[Value, ...]
    nested_sums: tuple[NestedSums, ...]  # a product of Z-sums for each index
    drift: Expr | None  # with it the base is base * exp(drift), where the drift is O(eps)
    modulus: int  # the sign of |base| - 1 in a single sum; a symbolic base is taken to be small

    @property
    def logarithms(self) -> int:
        """A bound on the power of log(n) with which the Z-sums grow."""
        return sum(x.exponents.count(1) for totals in self.nested_sums for x in totals)

    @property
    def has_powers(self) -> bool:
        return any(base != Value.of(1) for base in self.bases)

    @property
    def cancels(self) -> bool:
        """Whether the Gamma functions cancel when the parameters vanish, as in Type I."""
        return not any(ratio.surplus for ratio in self.ratios)

    @cached_property
    def by_degrees(self) -> dict[tuple[int, int], fmpq_mpoly]:
        """The coefficient of each l**i m**j in the polynomial."""
        count, found = len(self.bases), dict[tuple[int, int], fmpq_mpoly]()
        for exponents, coefficient in frozen(self.polynomial):
            key = exponents[0], exponents[1] if count == 2 else 0
            part = {(0,) * count + exponents[count:]: coefficient}
            found[key] = self.polynomial.context().from_dict(part) + found.get(key, 0)
        return found


def gammas(ratio: Ratio, maker: TermMaker, n: fmpq_mpoly | int = 0) -> Expr:
    factors = (Pow(call("gamma", maker.expression(x + n)), num(k)) for x, k in ratio.signed)
    return Mul((num(1), *factors))


def term(shape: Shape, fraction: Quotient, maker: TermMaker) -> Term:
    """Linear denominators become pairs of Gamma functions, and absorb what numerators they can."""
    forms: list[Slopes] = [(1,)] if maker.count == 1 else [(1, 0), (0, 1), (1, 1)]
    powers: Counter[tuple[Slopes, Frozen]] = Counter(dict(shape.gammas))
    factors: list[Expr] = [Pow(factor, num(power)) for factor, power in shape.factors]
    number, polynomial = fmpq(1), maker.one
    linear: list[tuple[Slopes, fmpq_mpoly]] = []
    for sign, part in zip((1, -1), fraction, strict=True):
        content, irreducible = part.factor()
        number *= content**sign
        for factor, multiplicity in irreducible:
            power = int(multiplicity) * sign
            if not maker.has_index(factor):
                factors.append(Pow(maker.expression(factor), num(power)))
                continue
            try:
                scale, form, rest = maker.argument(factor)
            except UnreadableError:
                if sign < 0:
                    raise
                polynomial *= factor**power
                continue
            number *= scale**power
            if sign > 0:
                linear += [(form, rest)] * power
            else:
                powers[form, frozen(rest)] -= power
                powers[form, frozen(rest + 1)] += power
    for form, rest in sorted(linear, key=lambda item: centre(item[1])):
        if powers[form, frozen(rest)] > 0:
            powers[form, frozen(rest)] -= 1
            powers[form, frozen(rest + 1)] += 1
        else:
            polynomial *= maker.of_form(form) + rest

    def arguments(form: Slopes, sign: int) -> tuple[fmpq_mpoly, ...]:
        chosen = sorted(x for (f, x), k in powers.items() if f == form for _ in range(k * sign))
        return tuple(maker.context.from_dict(dict(x)) for x in chosen)

    ratios = tuple(Ratio(arguments(form, 1), arguments(form, -1)) for form in forms)
    if any(len(ratio.above) != len(ratio.below) for ratio in ratios):
        raise UnreadableError
    totals = tuple(tuple(x for f, x in shape.nested_sums if f == form) for form in forms[:2])
    bases = tuple(map(Value.of, shape.bases))
    size = modulus(bases[0], maker.expander)
    drifts = [Mul((Num(c), x)) for x, c in shape.drifts]
    drift = Add(tuple(sorted(drifts, key=repr))) if drifts else None
    if drift and not size:
        raise UnreadableError
    if not size and maker.expander.sign(bases[0] - 1) == 0:
        bases = (Value.of(1), *bases[1:])
    return Term((Num(number), *factors), polynomial, ratios, bases, totals, drift, size)


def modulus(base: Value, expander: Expander) -> int:
    if merge_powers(base * conjugate(base, symbols_in(base))) == Value.of(1):
        return 0  # a phase, if its symbols are real
    sign = expander.sign(merge_powers(base * conjugate(base)) - 1)
    if sign is None and not symbols_in(base):
        raise UnreadableError
    return -1 if sign is None else sign
