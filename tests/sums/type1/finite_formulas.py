"""The value of a printed formula in n, from the definition of Z and in ball arithmetic."""

import re
from functools import cache
from math import prod

from flint import acb, ctx  # noqa: TID251

Z_SUM = r"Z\(.*?\]\)"


def z_sum(bound, exponents, colours):
    partial = [acb(0)] * len(colours) + [acb(1)]
    for k in range(1, int(bound.unique_fmpz()) + 1):
        for i, (a, b) in enumerate(zip(exponents, colours, strict=True)):
            partial[i] += b**k / k**a * partial[i + 1]
    return partial[0]


def value_at(formula, n):
    with ctx.workprec(300):
        names = {name: getattr(acb, name) for name in ("sqrt", "exp", "cos", "sin")}
        names |= {"Z": z_sum, "I": acb(0, 1), "pi": acb.pi(), "n": acb(n), "acb": acb}
        names["binomial"] = lambda zero, gap: acb(int(gap == zero))

        @cache
        def factor(text):
            return eval(re.sub(r"\d+", r"acb(\g<0>)", text), names)

        total = acb(0)
        for term in formula.replace(" - ", " + -").split(" + "):
            sums = re.findall(Z_SUM, term)
            total += prod(map(factor, sums), start=factor(re.sub(Z_SUM, "1", term)))
        return total
