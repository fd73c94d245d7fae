"""Writes a cyclotomic number as people would: with I and square roots where they suffice."""

from functools import lru_cache
from math import gcd, prod
from typing import NamedTuple

from flint import fmpq

from cmzv.algebra.numbers.cyclotomic import (
    ONE,
    Cyclotomic,
    I,
    Number,
    as_root_of_unity,
    conjugate,
    factorisation,
    from_powers,
    galois,
    root_of_unity,
)
from cmzv.algebra.syntax.expression import Call, Expr, Mul, Name, num
from cmzv.notation.reading.parser import parse


class Unit(NamedTuple):
    """sqrt(n), or the `function` exp, cos or sin of k/n turns; times I if `imaginary`."""

    function: str = ""
    k: int = 0
    n: int = 1
    imaginary: bool = False


def split(x: Number) -> list[tuple[Unit, fmpq]]:
    """The number as a rational combination of units. Equal numbers split alike."""
    if not isinstance(x, Cyclotomic):
        return [(Unit(), x)]
    if x.order == 4:
        return [(Unit(imaginary=bool(k)), c) for k, c in x.terms.items()]
    return _split_irrational(x)


def unit_factors(unit: Unit) -> list[Expr]:
    kind, k, n, imaginary = unit
    factors: list[Expr] = [Name("I")] if imaginary else []
    if kind == "exp":
        factors.append(root_expression(k, n))
    elif kind:
        factors.append(Call(kind, (Mul((num(2 * k, n), Name("pi"))),)))
    elif n > 1:
        factors.insert(0, Call("sqrt", (num(n),)))
    return factors


def root_text(k: int, n: int) -> str:
    """exp(2 pi i k / n). Names in databases are spelt with this, so it must never change."""
    angle = fmpq(2 * (k % n - n * (2 * (k % n) > n)), n)
    plain = {"0": "1", "1": "-1", "1/2": "I", "-1/2": "-I"}.get(str(angle))
    return plain or f"exp({times_pi(int(angle.p), int(angle.q), 'pi*I')})"


def times_pi(numerator: int, denominator: int, constant: str = "pi") -> str:
    common = gcd(numerator, denominator)
    multiple = {1: "", -1: "-"}.get(numerator // common, f"{numerator // common}*")
    return f"{multiple}{constant}/{denominator // common}"


@lru_cache(maxsize=1 << 12)
def root_expression(k: int, n: int) -> Expr:
    return parse(root_text(k, n))


@lru_cache(maxsize=1 << 12)
def _split_irrational(x: Cyclotomic) -> list[tuple[Unit, fmpq]]:
    if (radicals := _in_square_roots(x)) is not None:
        return radicals
    size = abs(next(iter(x.terms.values())))
    if root := as_root_of_unity(x / size):
        return [(Unit("exp", *root), size)]
    mirror = conjugate(x)
    kind = "cos" if mirror == x else "sin" if mirror == -x else "exp"
    parts: dict[Unit, fmpq] = {}
    for exponent, c in x.terms.items():
        k, n = exponent // gcd(exponent, x.order), x.order // gcd(exponent, x.order)
        if kind != "exp" and 2 * k > n:
            k, c = n - k, c if kind == "cos" else -c
        if n in (1, 3, 4) and kind != "exp":
            z = root_of_unity(k, n)
            pieces = split((z + conjugate(z) if kind == "cos" else z - conjugate(z)) / 2)
        elif n in (1, 4):
            pieces = split(root_of_unity(k, n))
        else:
            pieces = [(Unit(kind, k, n, kind == "sin"), ONE)]
        for unit, multiple in pieces:
            parts[unit] = parts.get(unit, 0) + c * multiple
    return [(unit, c) for unit, c in parts.items() if c]


def _in_square_roots(x: Cyclotomic) -> list[tuple[Unit, fmpq]] | None:
    """Each automorphism below negates one square root and fixes the others, so it splits x."""
    order = x.order
    parts: list[tuple[tuple[int, ...], Number]] = [((), x)]
    for p, k in factorisation(order):
        rest = order // p**k
        if p > 2:
            flips = [(p, next(a for a in range(2, p) if pow(a, (p - 1) // 2, p) != 1))]
        else:
            flips = [(-1, -1), (2, 5)][: k - 1]
        for radicand, residue in flips:
            automorphism = 1 + rest * ((residue - 1) * pow(rest, -1, p**k) % p**k)
            parts = [
                (radicands, half)
                for found, y in parts
                for image in [galois(y, automorphism)]
                for radicands, half in [
                    (found, (y + image) / 2),
                    ((*found, radicand), (y - image) / 2),
                ]
                if half
            ]
    units = []
    for radicands, y in parts:
        root: Number = prod(map(_gauss_sum, radicands), start=ONE)
        ratio = y
        if isinstance(y, Cyclotomic) and isinstance(root, Cyclotomic):
            exponent, c = next(iter(root.terms.items()))
            ratio = y.terms.get(exponent, fmpq(0)) / c
        if not isinstance(ratio, fmpq) or root * ratio != y:
            return None
        quarter_turns = sum(r % 4 == 3 for r in radicands)
        unit = Unit(n=abs(prod(radicands)), imaginary=quarter_turns % 2 == 1)
        units.append((unit, -ratio if quarter_turns % 4 > 1 else ratio))
    return units


def _gauss_sum(radicand: int) -> Number:
    """I for -1; for a prime, its square root, times I if it is 3 modulo 4."""
    if radicand == -1:
        return I
    if radicand == 2:
        return from_powers(8, [(1, ONE), (7, ONE)])
    return from_powers(radicand, [(k * k, ONE) for k in range(radicand)])
