"""Past a limit the refusal is clear, under a cap of 2 GB and of a few CPU seconds."""

import resource
import subprocess
import sys

import pytest

from cmzv import _limits

INDICES = [f"k{i}" for i in range(_limits.MAX_MULTIPLICITY + 1)]
RANGES = ", ".join(f"({k},1,oo)" for k in INDICES)
EXPRESSIONS = {
    "power tower": "9**9**9",
    "brackets": "(" * 100_000 + "1" + ")" * 100_000,
    "calls": "exp(" * 100_000 + "1" + ")" * 100_000,
    "chain of powers": "x**" * 100_000 + "x",
    "long integer": "7" * (_limits.MAX_INTEGER_DIGITS + 1),
    "decimal exponent": "1e1000000000000",
    "factorial": "factorial(10**12)",
    "binomial": "binomial(10**12, 10**11)",
    "gamma": "gamma(10**12 + 1/2)",
    "expansion": "(a + b + c + d + e + f)**1000",
    "exponent": "(1 + x)**(10**18)",
    "level": "Z([2],[exp(2*pi*I/10**9)])",
    "weight": "mzv(10**9,1)",
    "polylogarithm": "polylog(10**9,I)",
    "compressed weight": "H([10**9],1)",
    "polygamma": "polygamma(10**9,1/4)",
    "finite sum": "Sum(1/k, (k,1,10**18))",
    "finite Z": "Z(10**18,[2,1],[1,-1])",
    "harmonic number": "harmonic(10**18)",
    "multiplicity": f"Sum(1/({'+'.join(INDICES)})**20, {RANGES})",
    "order": "coeff(gamma(eps), (eps,10**9))",
}
COMMANDS = [
    "build --level 1000000000 --weight 2",
    "build --level 4 --weight 1000000000",
    "build --level 4 --weight 30",
    "dims --level 1000000000 --weight 2",
    "export --level 4 --weight 30",
    "numeric zeta(3) --digits 1000000000",
    "reduce gamma(eps) --series eps --order 1000000000",
]


def capped(arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    program = [sys.executable, "-m", "cmzv", *arguments]
    return subprocess.run(program, capture_output=True, text=True, preexec_fn=cap)


def test_expressions_past_the_limits(tmp_path):
    file = tmp_path / "batch.txt"
    file.write_text("\n".join([*EXPRESSIONS.values(), "1 + 1"]))
    done = capped(["reduce", "--file", file])
    assert (done.returncode, done.stdout.split()) == (2, ["2"]), done.stderr
    messages = done.stderr.split("Error: ")[1:]
    for line, (name, message) in enumerate(zip(EXPRESSIONS, messages, strict=True), start=1):
        assert message.startswith(f"line {line}:") and "limit" in message, name
        assert len(message) < 500, name


@pytest.mark.parametrize("line", COMMANDS)
def test_commands_past_the_limits(line):
    done = capped(line.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert "limit" in done.stderr or "too large" in done.stderr


def test_a_file_past_the_size_limit(tmp_path):
    with (tmp_path / "huge.txt").open("wb") as file:
        file.truncate(10 * _limits.MAX_INPUT_SIZE)  # sparse: it takes no room
    done = capped(["reduce", "--file", file.name])
    assert done.returncode == 2 and "limit" in done.stderr
