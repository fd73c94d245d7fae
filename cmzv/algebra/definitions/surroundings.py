"""What a definition may ask about the place where its function stands."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from flint import arb

from cmzv._errors import DivergentError, PoleError
from cmzv.algebra.syntax.expression import Expr, Name, free_names, num, substitute
from cmzv.algebra.values.signs import enclosure
from cmzv.algebra.values.value import Value


@dataclass(frozen=True)
class Surroundings:
    evaluate: Callable[[Expr], Value]
    parameters: frozenset[str]  # of the series around it
    taken: set[str]  # every name in the whole expression

    def fresh(self, stem: str) -> Name:
        name = next(x for k in count() if (x := f"{stem}{k or ''}") not in self.taken)
        self.taken.add(name)
        return Name(name)

    def is_fixed(self, expr: Expr) -> bool:
        return self.parameters.isdisjoint(free_names(expr))

    def at_origin(self, expr: Expr) -> Expr:
        return substitute(expr, dict.fromkeys(self.parameters, num(0)))

    def centre(self, expr: Expr) -> Value | None:
        """The constant that the expression is where the parameters vanish, if it is one."""
        if free_names(expr) - self.parameters:
            return None
        try:
            return self.evaluate(self.at_origin(expr))
        except (DivergentError, PoleError):
            return None

    def constant(self, expr: Expr) -> Value | None:
        return None if free_names(expr) else self.evaluate(expr)

    def size(self, expr: Expr) -> arb:
        """A ball around the modulus of the centre. It compares as false if there is none."""
        centre = self.centre(expr)
        return arb("nan") if centre is None else abs(enclosure(centre))
