"""Where an integral converges, and its analytic continuation from there to small parameters.

If the integrand goes like s**w along a ray, then (w - s d/ds) / w keeps its integral and removes
that term (Panzer, arXiv:1401.4361). The pole of an end point is in the factor 1/w.
"""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from flint import fmpq

from cmzv._errors import CmzvError, DivergentError, UnsupportedError
from cmzv._notes import note
from cmzv.algebra.functions import catalogue as functions
from cmzv.algebra.rational.field import RationalFunction
from cmzv.algebra.values.atoms import Symbol
from cmzv.algebra.values.value import Value
from cmzv.integrals.changes.atoms import scaled
from cmzv.integrals.expansion.orthants import Orthant
from cmzv.integrals.expansion.scaling import Term, rays
from cmzv.iterated.periods import Integrand
from cmzv.notation.writing.text import to_text
from cmzv.series import Expander
from cmzv.series.signs import require_negative

_DEEPEST_SEARCH = 8  # the orders in s through which a first term is looked for


class Continued(NamedTuple):
    """The integral is that of `integrand`, which converges, over the product of `divisors`."""

    integrand: Integrand
    divisors: list[RationalFunction]


class Behaviour:
    """Of one integrand, along all rays."""

    def __init__(self, orthant: Orthant, expander: Expander) -> None:
        self.orthant, self._expander, field = orthant, expander, orthant.scope.field
        self._volume = field.one
        for v in orthant.variables:
            self._volume *= field.variable(v)
        self._density = scaled(orthant.integrand, self._volume)
        self._classes = [
            (ray, slope, part)
            for ray in rays(orthant)
            for slope, part in ray.by_slope(self._density).items()
        ]
        self.divergences = [
            (ray, term)
            for ray, slope, part in self._classes
            for term in ray.terms(part, slope, 0, expander.reduce)
        ]

    def exponent(self, term: Term) -> Value:
        return self.orthant.scope.fraction_value(term.slope + term.order)

    def first_exponents(self) -> Iterable[Value]:
        for ray, slope, part in self._classes:
            if slope:
                last = max(ray.least_order(part), _DEEPEST_SEARCH)
                found = next(ray.terms(part, slope, last, self._expander.reduce), None)
                yield self.exponent(found or Term(last + 1, slope, 0, False))

    def continued(self) -> Continued:
        f, divisors = self._density, []
        for ray, term in self.divergences:
            for _ in range(term.length):
                divisors.append(term.slope + term.order)
                f = ray.without_term(f, divisors[-1])
        return Continued(scaled(f, self._volume.inverse()), divisors)


def require_convergence(behaviours: list[Behaviour], expander: Expander) -> None:
    """Somewhere in the parameters, unless the user asks to regularise. A note says where."""
    terms = [(each, term) for each in behaviours for _, term in each.divergences]
    if fixed := [term for _, term in terms if not term.slope]:
        raise _refusal(fixed, behaviours, expander)
    if terms and expander.evaluate.regularize:
        note(f"each end of an integral is continued analytically in {expander.names}, by itself")
        return
    is_far = any(term.order < 0 for _, term in terms)
    exponents = [each.exponent(term) for each, term in terms]
    if is_far:
        exponents = [x for each in behaviours for x in each.first_exponents()]
    forms = [_linear_form(x, expander) for x in dict.fromkeys(exponents)]
    if None not in forms and not _is_feasible([form for form in forms if form]):
        raise _refusal([term for _, term in terms], behaviours, expander)
    if not is_far:
        for exponent in exponents:
            require_negative(-exponent, expander, "an integral")
    elif None in forms:
        raise UnsupportedError(f"cannot tell for which {expander.names} the integral converges")
    else:
        conditions = " and ".join(sorted({f"{to_text(x)} > 0" for x in exponents}))
        note(f"an integral converges where {conditions}; the answer is its analytic continuation")


def _refusal(terms: list[Term], behaviours: list[Behaviour], expander: Expander) -> CmzvError:
    """For terms that no parameter regulates, or that no one value of the parameters does."""
    is_regulated = all(term.slope for term in terms)
    if not (all if is_regulated else any)(term.is_certain for term in terms):
        return UnsupportedError(f"cannot tell if the integral converges for any {expander.names}")
    is_single = all(len(each.orthant.names) == 1 for each in behaviours)
    verdict = "divergent" if is_single else "divergent, or not absolutely convergent,"
    advice = "; --regularize continues each end analytically" * is_regulated
    return DivergentError(f"the integral is {verdict} for every {expander.names}{advice}")


def _linear_form(exponent: Value, expander: Expander) -> list[fmpq] | None:
    """The real part's constant and its coefficient of each parameter, if all are rational."""
    keys = [(), *(((Symbol(name), 1),) for name in expander.parameters)]
    parts = [functions.real_part(Value.of(exponent.terms.get(key, 0))).as_number() for key in keys]
    form = [x for x in parts if isinstance(x, fmpq)]
    return form if len(form) == len(keys) and exponent.terms.keys() <= set(keys) else None


def _is_feasible(forms: list[list[fmpq]]) -> bool:
    """Whether all are positive at some point, by Fourier and Motzkin's elimination."""
    if not forms or len(forms[0]) == 1:
        return all(form[0] > 0 for form in forms)
    above, below = ([form for form in forms if form[-1] * side > 0] for side in (1, -1))
    joined = [
        [x * -b[-1] + y * a[-1] for x, y in zip(a, b, strict=True)]
        for a, b in product(above, below)
    ]
    return _is_feasible([form[:-1] for form in (*forms, *joined) if not form[-1]])
