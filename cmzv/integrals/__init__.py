"""Iterated integrals of rational functions times polylogarithms. See docs/integrals.md."""

from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.syntax.expression import Call
from cmzv.algebra.values.value import Value
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.definite import integrate_range
from cmzv.integrals.reading import read
from cmzv.integrals.whole_powers import with_whole_powers


def integrate(node: Call, evaluate: Evaluator, reduce: Reduce) -> Value:
    return Value.sum(integrate_range(x, reduce) for x in with_whole_powers(read(node, evaluate)))
