"""Words a refusal in the factors that the user typed."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cmzv._errors import UnsupportedError
from cmzv.algebra.values.atoms import Function, Power
from cmzv.algebra.values.value import Atom, Value
from cmzv.integrals.changes.integration import needs_change
from cmzv.integrals.changes.obstacles import Elliptic, Factor, NotUniform, Outside
from cmzv.integrals.reading import Reader, is_bound
from cmzv.integrals.translation import operands

_MOST_NAMED = 3


@contextmanager
def naming_factors(reader: Reader) -> Iterator[None]:
    try:
        yield
    except NotUniform as reason:
        raise UnsupportedError(f"the integrand cannot be expanded: {reason}") from None
    except Outside as outside:
        typed = reader.typed_factors()
        causes = [x.text for x in typed if any(needs_change(*f) for f in _moving(x.value))]
        if isinstance(outside, Elliptic):
            roots = [x.text for x in typed if _has_root(x.value)]
            subject = "in this order, an integration" if reader.is_multiple else "the integral"
            raise UnsupportedError(
                f"{subject} is elliptic, or of higher genus: no change of variable makes the"
                f" roots in {_listed(roots)} rational"
            ) from None
        culprits = [x.text for x in typed if outside.factor and _holds(x.value, outside.factor)]
        subject = _listed(culprits[:1] or causes)
        if culprits and culprits[0] not in causes and causes:
            subject += f", beside {_listed(causes)},"
        raise UnsupportedError(
            f"{subject} takes the integral outside the class: {outside}"
        ) from None


def _moving(value: Value) -> set[Factor]:
    return {factor for monomial in value.terms for factor in monomial if is_bound(factor[0])}


def _has_root(value: Value) -> bool:
    return any(
        isinstance(atom, Power) or not isinstance(k, int) or any(map(_has_root, _inside(atom)))
        for atom, k in _moving(value)
    )


def _inside(atom: Atom) -> Sequence[Value]:
    return atom.operands if isinstance(atom, Function) else operands(atom)


def _holds(value: Value, factor: Factor) -> bool:
    return any(atom is factor[0] and k * factor[1] > 0 for atom, k in _moving(value))


def _listed(texts: list[str]) -> str:
    return " and ".join(list(dict.fromkeys(texts))[:_MOST_NAMED]) or "the integrand"
