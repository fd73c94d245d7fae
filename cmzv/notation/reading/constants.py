"""What the name of a generator means."""

from functools import cache

from cmzv.algebra.evaluation import Evaluator
from cmzv.algebra.values.value import Value
from cmzv.notation.reading.parser import parse


@cache
def definition(name: str) -> Value:
    return Evaluator()(parse(name))
