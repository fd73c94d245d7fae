"""Integrals that come out in multiple polylogarithms. See docs/integrals.md."""

from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.syntax.expression import Call
from cmzv.algebra.values.value import Value
from cmzv.balls.zero_test import Reduce
from cmzv.integrals.changes.integration import integral
from cmzv.integrals.changes.refusals import naming_factors
from cmzv.integrals.reading import Reader


def integrate(node: Call, evaluate: Evaluator, reduce: Reduce) -> Value:
    reader = Reader(evaluate)
    outermost = reader.range(node)
    with naming_factors(reader):
        return integral(outermost, reduce)
