"""Times the coaction's route. Each figure is a whole command that starts from an empty database.

    python scripts/benchmark_coaction.py [values] [identities] [reach] [export] [--sage PYTHON]

With no part named, it runs the first two. `--sage` names a Python that has Sage's `Multizetas`.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from math import factorial
from pathlib import Path
from random import Random

from measuring import cmzv_command, heading, measured, row

from cmzv.reduction.coaction_source import UNASKED_SECONDS, CoactionSource
from cmzv.reduction.tables import Tables

Indices = list[tuple[int, int]]  # exponents, each with its colour as a turn of the level

# Level, weight and depth.
VALUES = [
    (1, 24, 8), (1, 35, 3), (2, 15, 8), (2, 20, 4), (2, 30, 3), (3, 11, 5), (4, 10, 7),
    (4, 14, 3), (6, 7, 5), (6, 10, 3), (8, 7, 3), (12, 5, 3),
]  # fmt: skip
STUFFLES = [
    (1, 26, 6), (2, 18, 7), (3, 12, 5), (4, 12, 6), (5, 8, 4), (6, 10, 5), (8, 8, 4), (10, 7, 4),
    (12, 7, 4),
]  # fmt: skip
THEOREMS = {
    "mzv(3,1,...,3,1), weight 32": f"mzv({'3,1,' * 7}3,1) - 2*pi**32/{factorial(34)}",
    "mzv(-2,1,...,-2,1), weight 15": f"mzv({'-2,1,' * 4}-2,1) - mzv(3,3,3,3,3)/8**5",
    "polylog(2,1/7) + polylog(2,6/7)": "polylog(2,1/7)+polylog(2,6/7)-pi**2/6+log(7)*log(7/6)",
}
DEPTHS = (2, 3, 4, 6, 8)
SAGE = """
import sys, time
from sage.all__sagemath_combinat import QQ
from sage.modular.multiple_zeta import Multizetas
M, start = Multizetas(QQ), time.perf_counter()
M(tuple(map(int, sys.argv[1].split(",")))[::-1]).simplify_full()
print(time.perf_counter() - start)
"""


def drawn(random: Random, level: int, weight: int, depth: int) -> Indices:
    """A convergent value of exactly this level."""
    ends = sorted(random.sample(range(2, weight), depth - 1))
    exponents = [b - a for a, b in zip([0, *ends], [*ends, weight], strict=True)]
    colours = [random.randrange(level) for _ in exponents[1:]]
    return list(zip(exponents, [*colours, 1 % level], strict=True))


def spelt(indices: Indices, level: int) -> str:
    colours = (f"exp(2*pi*I*{turn}/{level})" for _, turn in indices)
    return f"Z([{','.join(str(a) for a, _ in indices)}],[{','.join(colours)}])"


def stuffle_identity(random: Random, level: int, weight: int, depth: int) -> str:
    long, turn = drawn(random, level, weight - 3, depth - 1), random.randrange(level)
    terms = [[*long[:k], (3, turn), *long[k:]] for k in range(depth)]
    terms += [[*long[:k], (a + 3, b + turn), *long[k + 1 :]] for k, (a, b) in enumerate(long)]
    product = f"{spelt(long, level)}*{spelt([(3, turn)], level)}"
    return " - ".join([product, *(spelt(term, level) for term in terms)])


def values(folder: Path) -> None:
    heading("Value", "Time, s")
    for place, value in enumerate(("mzv(11,8)", "mzv(-8,7)", "mzv(27,27)")):
        row(f"`{value}`", cmzv_command(folder / f"euler-{place}", "reduce", value).seconds)
    heading("Level", "Weight", "Depth", "First value, s", "Second, s", "Memory, GB", "Estimate, s")
    for size in VALUES:
        random, db = Random(str(size)), folder / f"value-{size}"
        with Tables(db) as tables:
            estimate = CoactionSource(tables).seconds(*size)
        first, second = (
            cmzv_command(db, "reduce", spelt(drawn(random, *size), size[0])) for _ in range(2)
        )
        row(*size, first.seconds, second.seconds, first.gigabytes, estimate)


def identities(folder: Path) -> None:
    heading("Identity", "Time, s", "Memory, GB")
    stuffles = {
        "A stuffle product of level {}, weight {}, depth {}".format(*size): stuffle_identity(
            Random(str(size)), *size
        )
        for size in STUFFLES
    }
    for place, (name, zero) in enumerate((THEOREMS | stuffles).items()):
        cost = cmzv_command(folder / f"identity-{place}", "reduce", zero)
        if cost.output != "0\n":
            sys.exit(f"{name} did not reduce to 0")
        row(name, cost.seconds, cost.gigabytes)


def reach(folder: Path) -> None:
    """From the estimates, which decide what is begun unasked; `values` compares them with times."""
    heading("Level", *(f"Depth {depth}" for depth in DEPTHS), "Any depth")
    with Tables(folder / "empty") as tables:
        source = CoactionSource(tables)

        def highest(level: int, depth: int) -> int:
            weight = 1
            while source.seconds(level, weight + 1, min(depth, weight + 1)) <= UNASKED_SECONDS:
                weight += 1
            return weight

        for level in 1, 2, 3, 4, 5, 6, 8, 10, 12:
            row(level, *(highest(level, depth) for depth in (*DEPTHS, 1000)))


def export(folder: Path) -> None:
    heading("Export of level 2, depth 3", "Time, s", "Text, GB")
    command = [sys.executable, "-m", "cmzv", "--db", str(folder / "export"), "export"]
    start, size = time.perf_counter(), 0
    options = ["--level", "2", "--weight", "30", "--depth", "3"]
    with subprocess.Popen([*command, *options], stdout=subprocess.PIPE) as process:
        assert process.stdout
        while piece := process.stdout.read(1 << 20):
            size += len(piece)
    if process.returncode:
        sys.exit(f"the export ended with status {process.returncode}")
    row("Through weight 30", time.perf_counter() - start, size / 1e9)


def beside_sage(folder: Path, python: str, limit: int) -> None:
    heading("Value", "cmzv, whole command, s", "Sage, without its start-up, s")
    for indices in "4,3,1,2,2", "5,3,1,3,2,2":
        ours = cmzv_command(folder / f"sage-{indices}", "reduce", f"mzv({indices})")
        theirs = measured(["timeout", str(limit), python, "-c", SAGE, indices])
        failure = f"over {limit}" if theirs.status == 124 else "fails"
        row(f"`mzv({indices})`", ours.seconds, failure if theirs.status else float(theirs.output))


def main() -> None:
    parts = {part.__name__: part for part in (values, identities, reach, export)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--sage", metavar="PYTHON")
    parser.add_argument("--limit", type=int, default=600, help="seconds for one value in Sage")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in options.parts or ([] if options.sage else ["values", "identities"]):
            parts[name](Path(folder))
        if options.sage:
            beside_sage(Path(folder), options.sage, options.limit)


if __name__ == "__main__":
    main()
