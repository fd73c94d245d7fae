"""Powers and the exponential, on the principal branch: base**e = exp(e log(base))."""

from collections.abc import Collection
from math import lcm

from flint import fmpq

from cmzv._errors import PoleError, UnsupportedError
from cmzv._limits import MAX_LEVEL, require_at_most
from cmzv.algebra.numbers.cyclotomic import ONE, I, Number, as_root_of_unity, root_of_unity
from cmzv.algebra.rational.rational_functions import rational_content, reciprocal
from cmzv.algebra.values import sizes
from cmzv.algebra.values.atoms import PI, Constant, Function, Log, Power, Reciprocal, Symbol, Word
from cmzv.algebra.values.signs import sign
from cmzv.algebra.values.square_roots import prime_exponents, split_radical, square_root
from cmzv.algebra.values.value import Atom, Exponent, Monomial, Terms, Value, accumulate

HALF = fmpq(1, 2)


def turn(fraction: fmpq) -> Number:
    """exp(2 pi i fraction)."""
    require_at_most("the order of a root of unity", int(fraction.q), MAX_LEVEL)
    return root_of_unity(int(fraction.p % fraction.q), int(fraction.q))


def sqrt(x: Value) -> Value:
    return power(x, Value.of(HALF))


def power(base: Value, exponent: Value) -> Value:
    whole = exponent.as_integer()
    if whole is not None:
        if whole >= 0:
            return sizes.whole_power(base, whole)
        if len(base.terms) != 1 or any(isinstance(a, Reciprocal) for a in base.atoms()):
            return sizes.whole_power(reciprocal(base), -whole)
        return sizes.whole_power(base, whole)
    if not base:
        if sign(exponent) == 1:
            return base
        if sign(exponent) == -1:
            raise PoleError("division by zero: the expression has a pole")
        raise UnsupportedError("a power of 0 depends on the sign of its exponent")
    constant = exponent.terms.get(())
    if not isinstance(constant, fmpq):
        return _general_power(base, exponent)
    if len(exponent.terms) > 1:
        return power(base, Value.of(constant)) * _general_power(base, exponent - constant)
    return _rational_power(base, constant)


def _is_positive(atom: Atom) -> bool:
    return isinstance(atom, Constant) or sign(Value.of(atom)) == 1


def positive_part(value: Value) -> tuple[fmpq, Monomial, Value]:
    """A positive rational, a product of positive atoms, and what is left of the value."""
    scale = rational_content(value)
    atoms: Monomial = ()
    if len(value.terms) == 1:
        atoms = tuple(factor for factor in next(iter(value.terms)) if _is_positive(factor[0]))
    return scale, atoms, value * Value({atoms: scale}) ** -1


def _prime_powers(exponents: dict[int, fmpq]) -> Value:
    """The product of p**exponent, with square roots as cyclotomic numbers."""
    rational: Number = ONE
    halves, factors = [], []
    for p, exponent in exponents.items():
        # Of the two remainders that differ by 1/2, keep that with the smaller denominator.
        rest = min((x - x.floor() for x in (exponent, exponent + HALF)), key=lambda x: (x.q, x))
        rational = rational * sizes.number_power(fmpq(p), int((exponent - rest).floor()))
        if (exponent - rest).q == 2:
            halves.append(p)
        if rest:
            factors.append(Power(Value.of(p), Value.of(rest)))
    radical, large = split_radical(halves)
    factors += [Power(Value.of(p), Value.of(HALF)) for p in large]
    return Value.product(factors) * (rational * radical)


def _rational_power(base: Value, exponent: fmpq) -> Value:
    scale, atoms, rest = positive_part(base)
    primes = {p: k * exponent for p, k in prime_exponents(scale).items()}
    result = Value.product(_atom_power(atom, k * exponent) for atom, k in atoms)
    whole = int(exponent.floor())
    if (number := rest.as_number()) is not None:
        if angle := as_root_of_unity(number):
            k, n = angle
            phase = turn(fmpq(k if 2 * k <= n else k - n, n) * exponent)
            return result * _prime_powers(primes) * phase
        if exponent.q % 2 == 0 and (root := square_root(number)) is not None:
            return result * _prime_powers(primes) * power(Value.of(root), Value.of(2 * exponent))
    elif len(rest.terms) == 1:
        ((monomial, coefficient),) = rest.terms.items()
        atom, own = monomial[0]
        if coefficient == 1 and len(monomial) == 1 and isinstance(atom, Symbol) and -1 < own <= 1:
            return result * _prime_powers(primes) * Value.of(atom, own * exponent)
    result = result * _prime_powers(primes) * Power(rest, Value.of(exponent - whole))
    return result * power(rest, Value.of(whole))


def _atom_power(atom: Atom, exponent: Exponent | Value) -> Value:
    """A power of a positive atom."""
    match atom:
        case Power(base, own) if sign(base) == 1 and sign(own) is not None:
            return power(base, own * exponent)
        case Function("exp", (own,)) if sign(own) is not None:
            return exp(own * exponent)
    if isinstance(exponent, Value):
        return Value.of(Power(Value.of(atom), exponent))
    if isinstance(atom, Reciprocal | Word):
        raised = Value.of(atom, int(fmpq(exponent).floor()))
        rest = exponent - fmpq(exponent).floor()
        return raised * Power(Value.of(atom), Value.of(rest)) if rest else raised
    return Value.of(atom, exponent)


def _general_power(base: Value, exponent: Value) -> Value:
    """For an exponent with no rational term."""
    if base == Value.of(1):
        return base
    if len(base.terms) == 1:
        _, atoms, _ = positive_part(base)
        if atoms:
            outside = Value.product(_atom_power(atom, exponent * k) for atom, k in atoms)
            return outside * _general_power(base * Value({atoms: ONE}) ** -1, exponent)
    return Value.of(Power(base, exponent))


def exp(x: Value) -> Value:
    result, rest = Value.of(1), dict(x.terms)
    for monomial, coefficient in x.terms.items():
        match monomial:
            case ((atom, 1),) if atom is PI and isinstance(half_turns := coefficient * -I, fmpq):
                result = result * turn(half_turns / 2)
            case ((Log(argument), 1),) if isinstance(coefficient, fmpq):
                result = result * power(argument, Value.of(coefficient))
            case ((Word(level, (letter,)), 1),) if isinstance(coefficient, fmpq):
                argument = Value.of(1 - root_of_unity(1 - letter, level))
                result = result * power(argument, Value.of(coefficient))
            case _:
                continue
        del rest[monomial]
    return merge_powers(result) * Function("exp", (Value(rest),)) if rest else merge_powers(result)


def _is_exponential(atom: Atom) -> bool:
    return isinstance(atom, Power) or (isinstance(atom, Function) and atom.name == "exp")


def merge_powers(value: Value, indices: Collection[str] = ()) -> Value:
    """One form for each product of powers. The symbols named in `indices` are integers."""
    if not any(map(_is_exponential, value.atoms())):
        return value
    total: Terms = {}
    merged: dict[Monomial, Value] = {}
    for monomial, coefficient in value.terms.items():
        moved = tuple(f for f in monomial if _is_exponential(f[0]) and isinstance(f[1], int))
        if moved not in merged:
            merged[moved] = _merged(moved, indices)
        kept = tuple(factor for factor in monomial if factor not in moved)
        accumulate(total, merged[moved].terms, coefficient, kept)
    return Value(total)


def is_integer_valued(value: Value, indices: Collection[str]) -> bool:
    """Whether it is a polynomial in the indices with integer coefficients."""
    return all(
        isinstance(coefficient, fmpq)
        and coefficient.q == 1
        and all(
            isinstance(atom, Symbol) and atom.name in indices and isinstance(k, int) and k > 0
            for atom, k in monomial
        )
        for monomial, coefficient in value.terms.items()
    )


def _merged(factors: Monomial, indices: Collection[str]) -> Value:
    exponents: dict[Value, Value] = {}
    natural = Value.of(0)
    for atom, count in factors:
        if isinstance(atom, Function):
            natural += atom.operands[0] * count
            continue
        assert isinstance(atom, Power)
        for base, multiple in _base_factors(atom.base, is_integer_valued(atom.exponent, indices)):
            exponents[base] = exponents.get(base, Value.of(0)) + atom.exponent * (multiple * count)

    # Numbers raised to multiples of one monomial share a base: (-1)**n * 2**n is (-2)**n.
    primes: dict[Monomial, dict[int, fmpq]] = {}
    numbers: dict[Monomial, Number] = {}
    result = exp(natural) if natural else Value.of(1)
    for base, exponent in exponents.items():
        number, prime, rest = base.as_number(), base.as_integer(), dict(exponent.terms)
        for monomial, coefficient in exponent.terms.items():
            if prime is not None and prime > 1 and isinstance(coefficient, fmpq):
                primes.setdefault(monomial, {})[prime] = coefficient
            elif number and monomial and is_integer_valued(Value({monomial: coefficient}), indices):
                raised = sizes.number_power(number, int(coefficient.p))  # type: ignore[union-attr]
                numbers[monomial] = numbers.get(monomial, ONE) * raised
            else:
                continue
            del rest[monomial]
        result = result * power(base, Value(rest))
    result = result * _prime_powers(primes.pop((), {}))
    for monomial, shares in primes.items():
        denominator = lcm(*(int(share.q) for share in shares.values()))
        rational: Number = ONE
        for p, share in shares.items():
            rational = rational * sizes.number_power(fmpq(p), int(share * denominator))
        if denominator == 1:
            numbers[monomial] = numbers.get(monomial, ONE) * rational
        else:
            result = result * Power(Value.of(rational), Value({monomial: ONE / denominator}))
    for monomial, shared in numbers.items():
        result = result * power(Value.of(shared), Value({monomial: ONE}))
    return result


def _base_factors(base: Value, integer_exponent: bool) -> list[tuple[Value, Exponent]]:
    """Factors over which the power distributes: any for an integer exponent, else positive ones."""
    scale = rational_content(base)
    rest = base / scale
    factors: list[tuple[Value, Exponent]] = [
        (Value.of(p), k) for p, k in prime_exponents(scale).items()
    ]
    if integer_exponent and len(rest.terms) == 1:
        ((monomial, coefficient),) = rest.terms.items()
        if all(isinstance(k, int) for _, k in monomial):
            for atom, k in monomial:
                factors.append(
                    (atom.denominator, -k) if isinstance(atom, Reciprocal) else (Value.of(atom), k)
                )
            rest = Value.of(coefficient)
    return factors if rest == Value.of(1) else [*factors, (rest, 1)]
