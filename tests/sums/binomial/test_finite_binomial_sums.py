"""Finite sums with binomial coefficients, against brute force. CMZV_SAMPLES sets how many."""

import random
from contextlib import suppress

import mpmath
import pytest
from binomial_references import answer, compiled, number, random_nest, seeds, taylor_coefficients

import cmzv

COLOURS = ["1", "1", "-1", "-1", "1/2", "-1/3", "2", "-2", "I", "x"]
POINTS = [1, 2, 3, 4, 5, 6, 9]
X = mpmath.mpf(3) / 8


def brute_force(summand, limits, **values):
    """Limits come outermost first. A reversed range counts negatively."""
    if not limits:
        return summand(**values)
    (name, *bounds), *inner = limits
    low, high = (int(compiled(x)(**{k: v for k, v in values.items() if k in x})) for x in bounds)
    sign, indices = (1, range(low, high + 1)) if low <= high else (-1, range(high + 1, low))
    return sign * sum(brute_force(summand, inner, **values, **{name: k}) for k in indices)


def spelled(summand, limits):
    return f"Sum({summand}, {', '.join(f'({k},{a},{b})' for k, a, b in reversed(limits))})"


def check(summand, *limits):
    text = spelled(summand, limits)
    with mpmath.workdps(80):
        term, expected = compiled(summand, mpmath.mpf), {}
        for n in POINTS:
            try:
                expected[n] = brute_force(term, limits, n=n, x=X)
            except ZeroDivisionError:
                continue
        try:
            formula = compiled(answer(text), mpmath.mpf)
        except cmzv.PoleError:
            assert POINTS[-1] not in expected, text
            return
        for n, value in expected.items():
            assert abs(formula(n=n, x=X) - value) < 1e-40, (text, n)


def random_factor(rng, index, colours, weight=2):
    shift = rng.choice([0, 0, 0, 1, 1, 2, -1])
    power = f"({index}+{shift})**({rng.choice([0, 0, -1, -1, -2, 1, 2])})"
    nest = random_nest(rng, f"{index}+{rng.choice([0, 0, 0, 1, 2, -1])}", colours, weight)
    return f"({rng.choice(colours)})**({index})*{power}*{nest}"


def random_range(rng):
    return "k", str(rng.choice([0, 1, 1, 1, 2])), f"n-{rng.choice([0, 0, 1, 1, 2])}"


@pytest.mark.parametrize("seed", seeds(15))
@pytest.mark.parametrize("exponent", [1, -1])
def test_a_binomial_coefficient_or_its_inverse(seed, exponent):
    rng = random.Random(f"{seed} {exponent}")
    top, bottom = rng.choice([(0, 0)] * 4 + [(1, 0), (1, 1), (2, 1)])
    factors = [random_factor(rng, "k", COLOURS)]
    if rng.random() < 0.6:
        factors.append(random_factor(rng, "n-k", COLOURS, weight=1))
    check(f"binomial(n+{top},k+{bottom})**({exponent})*{'*'.join(factors)}", random_range(rng))


@pytest.mark.parametrize("seed", seeds(12))
def test_two_binomial_coefficients(seed):
    rng = random.Random(seed)
    kernel = rng.choice(["(-1)**k*binomial(n,k)*binomial(n+k,k)"] * 3 + ["binomial(n,k)**2"])
    power = rng.choice([0, 1, 2] if "**2" in kernel else [-3, -2, -1, 0, 1, 2])
    nest = random_nest(rng, "k", ["1"], 1 if "**2" in kernel else 3)
    check(f"{kernel}*(k+{rng.choice([0, 0, 1])})**({power})*{nest}", ("k", "1", "n"))


@pytest.mark.parametrize("seed", seeds(10))
def test_other_multiples_of_the_indices(seed):
    rng = random.Random(seed)
    kernel, upper = rng.choice(
        [("binomial(2*n,k)", "2*n"), ("binomial(n,2*k)", "n"), ("binomial(2*n+1,2*k+1)", "n")]
    )
    check(f"{kernel}*{random_factor(rng, 'k', ['1', '1', '-1', '4'], 1)}", ("k", "1", upper))


@pytest.mark.parametrize("seed", seeds(30))
def test_any_kernel_and_range_is_right_or_refused(seed):
    rng = random.Random(seed)

    def form(*choices):
        return f"{rng.choice(choices)}+{rng.choice([0, 0, 0, 1, 2])}"

    kernel = "*".join(
        f"binomial({form('n', 'n', 'n+k', '2*n', '2*k')},{form('k', 'k', 'n-k', 'n')})"
        f"**({rng.choice([1, 1, 1, -1])})"
        for _ in range(rng.choice([1, 1, 2]))
    )
    power = f"({form('k', 'k', 'n-k', 'n+k', '2*k')}+1)**({rng.choice([0, -1, 1])})"
    nest = rng.choice(["1", "1", f"harmonic({form('k', 'n+k', '2*k')})"])
    limits = "k", form("0", "0", "0", "n"), form("n", "n", "n-2", "2*n")
    with suppress(cmzv.UnsupportedError):
        check(
            f"{kernel}*({rng.choice(['1', '-1', '-1', '1/2', '-1/4'])})**k*{power}*{nest}", limits
        )


@pytest.mark.parametrize("seed", seeds(12))
def test_nested_binomial_sums(seed):
    rng = random.Random(seed)
    outer, inner = (
        rng.choice(["1", f"binomial({a},{b})", f"1/binomial({a},{b})"]) for a, b in ("nk", "kj")
    )
    factors = (random_factor(rng, index, ["1", "-1", "-1", "1/2"], 1) for index in "kj")
    check(f"{outer}*{inner}*{'*'.join(factors)}", ("k", "1", "n"), ("j", "1", "k"))


@pytest.mark.parametrize("seed", seeds(3))
def test_gamma_ratios_that_expand_into_binomial_coefficients(seed):
    rng = random.Random(seed)
    a, b, c, d = (f"{rng.randint(1, 2)}+({rng.randint(-2, 2)})*eps" for _ in range(4))
    ratio = f"(rf({a},n)/(rf({b},k)*rf({c},n-k)))**({rng.choice([1, -1])})"
    summand = f"({rng.choice(COLOURS[:-1])})**k*{ratio}/(k+{d})"
    limits, term = [("k", "0", "n")], compiled(summand, float)
    formulas = [answer(f"coeff({spelled(summand, limits)}, (eps,{j}))") for j in range(3)]
    for n in (1, 2, 5):
        expected = taylor_coefficients(lambda eps, n=n: brute_force(term, limits, n=n, eps=eps), 2)
        got = [number(formula, n=n) for formula in formulas]
        assert got == pytest.approx(expected, rel=1e-7, abs=1e-7), (summand, n)


@pytest.mark.parametrize(
    ("summand", "lower", "upper"),
    [
        ("binomial(n,k)*(-1)**k*k**3", "0", "n"),
        ("binomial(n,k)*(-1)**k/(2*k+1)**2", "0", "n"),
        ("binomial(n,k)*(-1)**k*harmonic(2*k)", "0", "n"),
        ("binomial(n,k)**2*(n-2*k)*harmonic(k)", "0", "n"),
        ("binomial(n,k)*x**k*(1-x)**(n-k)*harmonic(k)", "0", "n"),
        ("binomial(2*n,n+k)*(-1)**k/k**2", "1", "n"),
        ("binomial(2*n,k)", "0", "n"),
        ("binomial(2*k,k)*harmonic(k)/4**k", "0", "n"),
        ("binomial(n+k,k)*harmonic(k)", "0", "n"),
        ("binomial(n,k)*binomial(n+k,k+2)*(-1)**k*harmonic(k)/(k+3)**2", "1", "n"),
        ("binomial(n,k)*binomial(n+k,k)*(-1)**k*harmonic(n+k)/k**2", "1", "n"),
        ("binomial(n,k)/binomial(n+k,k)*(-1)**k/k**2", "1", "n"),
        ("binomial(n,k)/(k+1)", "-3", "2*n"),
        ("binomial(n,k)/(n-3)", "4", "n"),
    ],
)
def test_kinds_that_the_random_sums_lack(summand, lower, upper):
    check(summand, ("k", lower, upper))


def test_the_order_of_a_finite_sum_is_changed_where_that_helps():
    check("binomial(n,k)*binomial(k,j)*(-1)**k/(j*k)", ("j", "1", "n"), ("k", "j", "n"))


def test_an_answer_with_gamma_functions_cancels_against_its_usual_spelling():
    assert answer("Sum(binomial(n,k)**2, (k,0,n)) - binomial(2*n,n)") == "0"


@pytest.mark.parametrize(
    ("summand", "reason"),
    [
        ("binomial(n,k)**3", r"binomial\(n,k\).*first order"),
        ("binomial(n,k)*binomial(n+k,k)", r"binomial\(n\+k,k\).*first order"),
        ("binomial(2*k,k)", r"binomial\(2\*k,k\).*nested sums of binomial"),
        ("binomial(n-k,k)", r"binomial\(n-k,k\).*fraction"),
    ],
)
def test_a_sum_outside_is_refused_with_its_factor(summand, reason):
    with pytest.raises(cmzv.UnsupportedError, match=reason):
        answer(f"Sum({summand}, (k,0,n))")
