"""Nodes and weights for long sums and for integrals.

A sum over 0 <= n < length is replaced by a weighted sum over a few of its own terms. They are
consecutive near an end and geometrically spaced further in. The weights make the rule exact for
1 / (n - p), with one pole p outside the range for each node. Such fractions approximate powers,
logarithms, Gamma ratios and decaying exponentials alike, so no form of the tail is assumed. The
error falls like exp(-pi**2 / spacing).
"""

from functools import lru_cache, reduce
from math import asinh, ceil, exp, log, pi, prod
from operator import mul, truediv
from typing import NamedTuple

from flint import acb, arb

from cmzv._precision import precision

_NEAREST_POLE = 0.06  # its distance from the range; nearer poles bring more consecutive nodes
_UNIT = 1 << 12  # poles are whole multiples of its inverse


class SumRule(NamedTuple):
    nodes: list[int]
    weights: list[acb]  # exact, so that the rule is the same linear form at every precision


class Quadrature(NamedTuple):
    """On [0, 1]."""

    nodes: list[acb]
    weights: list[acb]


def node_count(spacing: float, length: int) -> int:
    """From one end of a range to its middle, or to the end of an infinite rule."""
    return ceil(log(length / _NEAREST_POLE) / spacing)


@lru_cache(maxsize=32)
def infinite_rule(spacing: float, reach: int) -> SumRule:
    """For a sum whose terms past 10**reach do not matter. It may be cut off anywhere."""
    scales = [_NEAREST_POLE * exp(spacing * i) for i in range(node_count(spacing, 10**reach))]
    nodes = [i + round(x) for i, x in enumerate(scales)]
    return _exact_for(nodes, [-round(x * _UNIT) for x in scales], nodes[-1] + 1, spacing)


@lru_cache(maxsize=4096)
def finite_rule(spacing: float, length: int) -> SumRule:
    """For singularities near either end. The length must be over three times `node_count`."""
    count = node_count(spacing, length)
    # The infinite rule, under a Moebius map that brings infinity to the far end.
    span = length - 2 * count
    step = log(span / _NEAREST_POLE) / (count - 0.5)
    scales = [_NEAREST_POLE * exp(step * i) for i in range(count)]
    nodes = [i + int(x / (1 + x / span)) for i, x in enumerate(scales)]
    poles = [-round(x / (1 - x / span) * _UNIT) for x in scales]
    nodes += [length - 1 - n for n in nodes]
    poles += [(length - 1) * _UNIT - p for p in poles]
    return _exact_for(nodes, poles, length, spacing)


def _exact_for(nodes: list[int], poles: list[int], length: int, spacing: float) -> SumRule:
    """Solves the Cauchy system in closed form, by Lagrange interpolation."""
    points, last = [n * _UNIT for n in nodes], (length - 1) * _UNIT
    with precision(int(60 / spacing) + 96):
        residues = []
        for j, p in enumerate(poles):
            distance = arb(-p if p < 0 else p - last) / _UNIT
            total = ((distance + length).digamma() - distance.digamma()) / _UNIT
            above = _product([x - p for x in points]) * (1 if p < 0 else -1)
            residues.append(total * above / _product([q - p for q in poles[:j] + poles[j + 1 :]]))
        weights = []
        for i, x in enumerate(points):
            gaps = [x - p for p in poles]
            others = _product([x - y for y in points[:i] + points[i + 1 :]])
            weight = sum(map(truediv, residues, gaps), arb(0)) * _product(gaps) / others
            weights.append(acb(weight.mid()))
    return SumRule(nodes, weights)


def _product(factors: list[int]) -> arb:
    """Short runs multiply faster as integers."""
    runs = (prod(factors[k : k + 6]) for k in range(0, len(factors), 6))
    return reduce(mul, runs, arb(1))


@lru_cache(maxsize=32)
def tanh_sinh(digits: int, fineness: int = 1) -> Quadrature:
    """It comes near enough to the ends for an inverse square root there."""
    step = 2.4 / (digits + 2) / fineness
    count = int(asinh((2 * digits + 2) * log(10) / pi) / step) + 1
    nodes, weights = [], []
    with precision(20 * digits + 200):
        for k in range(-count, count + 1):
            t = arb(step) * k
            node = 1 / (1 + (-arb.pi() * t.sinh()).exp())
            nodes.append(acb(node.mid()))
            weights.append(acb((arb.pi() * t.cosh() * node * (1 - node) * step).mid()))
    return Quadrature(nodes, weights)
