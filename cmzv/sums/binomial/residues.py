"""Integrals of rational functions whose residues are cyclotomic, although their poles are not.

The poles with one residue c are the zeros of one polynomial over the field of c, so together they
give c times a single logarithm (Rothstein and Trager).
"""

from flint import acb_poly, arb, fmpq, fmpq_mat, fmpq_poly

from cmzv._precision import precision
from cmzv.algebra.functions.logarithms import log
from cmzv.algebra.functions.number_logs import I_PI
from cmzv.algebra.numbers.cyclotomic import ZERO, Number
from cmzv.algebra.numbers.enclosures import number_ball
from cmzv.algebra.rational.partial_fractions import partial_fractions
from cmzv.algebra.rational.rational_functions import PolynomialRing, is_rational_polynomial
from cmzv.algebra.rational.roots import cyclotomic_roots
from cmzv.algebra.values.atoms import Reciprocal, Symbol
from cmzv.algebra.values.signs import symbols_in
from cmzv.algebra.values.value import Value

_BITS = 300


def _inverse(p: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    return p.xgcd(modulus)[1]


def _remainder(left: list[Number], right: list[Number]) -> list[Number]:
    """For coefficients that start with the constant, and end with one that is not zero."""
    while len(left) >= len(right):
        share, start = left[-1] / right[-1], len(left) - len(right)
        left = left[:start] + [a - share * b for a, b in zip(left[start:], right, strict=True)]
        while left and not left[-1]:
            left.pop()
    return left


def _logarithms(above: fmpq_poly, below: fmpq_poly) -> Value | None:
    """The integral of a proper fraction with an irreducible denominator."""
    residue, size = above * _inverse(below.derivative(), below) % below, below.degree()
    rows = [residue * fmpq_poly([0, 1]) ** k % below for k in range(size)]
    equation = fmpq_mat([[row[k] for k in range(size)] for row in rows]).minpoly()
    residues = cyclotomic_roots(equation.coeffs())
    if len(residues) < equation.degree():
        return None
    total = Value.of(0)
    for c in residues:
        left: list[Number] = list(below.coeffs())
        right = [residue[0] - c, *residue.coeffs()[1:]] if residue.degree() > 0 else []
        while right:
            left, right = right, _remainder(left, right)
        ratio = sum(left, ZERO) / left[0]
        with precision(_BITS):
            poles = acb_poly(below).roots(tol=2.0 ** -(_BITS // 2))
            factor = acb_poly(list(map(number_ball, left)))
            own = [x for x in poles if factor(x).contains(0)]
            on_path = any(x.imag.contains(0) and not (x.real < 0 or x.real > 1) for x in own)
            angle = sum(((1 - 1 / x).arg() for x in own), arb(0)) - number_ball(ratio).arg()
            turns = (angle / (2 * arb.pi())).unique_fmpz()
        if on_path or turns is None or len(own) != len(left) - 1:
            return None
        total += (log(Value.of(ratio)) + I_PI * (2 * turns)) * c
    return total


def _fraction(above: fmpq_poly, base: fmpq_poly, order: int) -> Value | None:
    """The integral of above / base**order. Hermite's reduction lowers the order."""
    if not base(0) or not base(1):
        return None
    total = ZERO
    for k in range(order - 1, 0, -1):
        part = above * _inverse(base.derivative(), base) % base / -k
        total += part(1) / base(1) ** k - part(0) / base(0) ** k
        above = (above + part * base.derivative() * k) // base - part.derivative()
    whole, proper = divmod(above, base)
    if (logarithms := _logarithms(proper or base.derivative(), base)) is None:
        return None
    return logarithms * int(bool(proper)) + (total + whole.integral()(1))


def by_residues(f: Value, t: Symbol) -> Value | None:
    """The integral from 0 to 1; None unless f is such a function, without poles on the path."""
    parts: dict[tuple[Value, Value], dict[int, fmpq_poly]] = {}
    for monomial, number in partial_fractions(f).terms.items():
        powers = {atom: e for atom, e in monomial if t.name in symbols_in(Value.of(atom))}
        constant = Value({tuple(x for x in monomial if x[0] not in powers): fmpq(1)})
        degree = powers.pop(t, 0)
        pole, order = powers.popitem() if powers else (Reciprocal(1 + Value.of(t)), 0)
        if powers or not isinstance(pole, Reciprocal) or not isinstance(degree, int) or degree < 0:
            return None
        if not isinstance(number, fmpq):
            constant, number = constant * number, fmpq(1)
        own = parts.setdefault((constant, pole.denominator), {})
        own[int(order)] = own.get(int(order), 0) + fmpq_poly([0] * degree + [number])
    total = Value.of(0)
    for (constant, denominator), own in parts.items():
        if denominator.atoms() != {t} or not is_rational_polynomial(denominator):
            return None
        terms = PolynomialRing([t]).polynomial(denominator).terms()
        base = sum((fmpq_poly([0, 1]) ** int(k) * c for (_, k), c in terms), fmpq_poly())
        order = max(*own, 1)
        above = sum((p * base ** (order - k) for k, p in own.items()), fmpq_poly())
        if (value := _fraction(above, base, order)) is None:
            return None
        total += value * constant
    return total
