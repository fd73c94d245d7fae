"""Sums from systems in which a reversed range is empty. Ours follow the paper's primed sum.

The two agree wherever the upper limit is at least the lower one minus 1.
"""

from cmzv._errors import UnsupportedError
from cmzv.algebra.linear import Linear
from cmzv.algebra.syntax.expression import (
    Add,
    Call,
    Expr,
    Mul,
    Name,
    Num,
    Pow,
    children,
    num,
    with_children,
)

Range = tuple[str, Linear | None, Linear | None]  # forms in names, of which "oo" is infinity


def without_reversed_ranges(expr: Expr, outer: tuple[Range, ...] = ()) -> Expr:
    """Drop the sums that are always empty, and refuse those that may sometimes be reversed."""
    if not (isinstance(expr, Call) and expr.function == "Sum"):
        parts = tuple([without_reversed_ranges(part, outer) for part in children(expr)])
        return with_children(expr, parts)
    for limit in reversed(expr.arguments[1:]):
        index, first, last = children(limit)
        assert isinstance(index, Name)
        length = _linear(Add((last, Mul((num(-1), first)), num(1))))
        if length is not None and not length.slopes and length.constant <= 0:
            return num(0)
        if length is None or not _never_negative(length, outer):
            raise UnsupportedError(
                f"the range of {index.name} may run backwards. That sum is empty in the system"
                " it comes from, but not here: split the range, or use cmzv's own notation"
            )
        outer = (*outer, (index.name, _linear(first), _linear(last)))
    return Call("Sum", (without_reversed_ranges(expr.arguments[0], outer), *expr.arguments[1:]))


def _never_negative(form: Linear, outer: tuple[Range, ...]) -> bool:
    """Move each index to its worst end. What is left must hold for free symbols from 1 up."""
    if dict(form.slopes).get("oo", 0) > 0:
        return True
    for index, first, last in reversed(outer):
        if slope := dict(form.slopes).get(index):
            end = first if slope > 0 else last
            if end is None:
                return False
            form += (end - Linear.variable(index)) * slope
    if any(slope < 0 for _, slope in form.slopes):
        return False
    return sum(dict(form.slopes).values(), form.constant) >= 0 or bool(not outer and form.slopes)


def _linear(expr: Expr) -> Linear | None:
    match expr:
        case Num(value):
            return Linear((), value)
        case Name(name):
            return Linear.variable(name)
        case Pow(Num(base), Num(power)) if power.q == 1 and 0 <= power <= 64:
            return Linear((), base ** int(power.p)) if base.height_bits() < 64 else None
        case Add(terms):
            forms = [form for term in terms if (form := _linear(term)) is not None]
            return sum(forms, Linear()) if len(forms) == len(terms) else None
        case Mul((Num(factor), rest)):
            form = _linear(rest)
            return None if form is None else form * factor
    return None
