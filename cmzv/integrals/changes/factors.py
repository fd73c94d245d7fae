"""The real factors of a rational function over a cyclotomic field."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from cmzv.algebra.numbers.cyclotomic import Number
from cmzv.algebra.rational import roots
from cmzv.algebra.rational.field import RationalFunction


class Factors(NamedTuple):
    scale: Number
    powers: Mapping[RationalFunction, int]


def innermost(*functions: RationalFunction) -> int:
    """The last variable that any of them holds, or 0."""
    return max((v for f in functions for v in f.variables()), default=0)


def is_real(f: RationalFunction) -> bool:
    return f is f.galois(-1)


def degree_in(p: RationalFunction, variable: int) -> int:
    return int(p.above.degrees()[variable])


def discriminant(quadratic: RationalFunction, variable: int) -> RationalFunction:
    c, b, a = quadratic.parts(variable)[0]
    return b * b - a * c * 4


@lru_cache(maxsize=1 << 12)
def real_factors(f: RationalFunction) -> Factors:
    """Irreducible ones, but a factor and its conjugate are joined if their powers are equal."""
    above, below = map(roots.factors, roots.lowest_terms(f))
    split = {**above, **{p: -k for p, k in below.items()}}
    powers = {}
    for p, k in split.items():
        mirror = p.galois(-1)
        powers[p * mirror if mirror is not p and split.get(mirror) == k else p] = k
        f = f / p**k
    scale = f.as_number()
    assert scale is not None
    return Factors(scale, powers)
