"""Builds tables from an empty database, then times and checks look-ups in them.

    python scripts/benchmark_tables.py [LEVEL:WEIGHT ...] [--peer COMMAND] [--elimination]

`--peer` times a shell command that builds the same tables, such as the Data Mine's FORM program.
`--elimination` compares the factorisation of large blocks with this machine's matrix product.
"""

import argparse
import json
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mpmath
import numpy as np
from measuring import cmzv_command, heading, row
from threadpoolctl import threadpool_limits

import cmzv
from cmzv.basis.modular.residues import PRIME_LIMIT, primes_below
from cmzv.basis.solver.blocks import factorise_block, make_blocks
from cmzv.basis.solver.word_space import WordSpace
from cmzv.notation.writing.numbers import root_text
from cmzv.relations.shuffle import LyndonBrackets
from cmzv.relations.stuffle import stuffle_rows

QUICK = ["1:16", "2:10", "4:6", "4:7", "6:5", "8:4"]
SAMPLES, BATCH, DIGITS, TURN_SECONDS = 200, 2000, 50, 4


def random_value(rng: random.Random, level: int, weight: int) -> str:
    """A convergent word of the table, as a G."""
    letters = ["0", *(root_text(k, level) for k in range(level))]
    word = [rng.choice([letters[0], *letters[2:]]), *rng.choices(letters, k=weight - 2)]
    return f"G([{','.join(word)},{rng.choice(letters[1:])}],1)"


def holds(value: str, rewrite: str, db: Path) -> bool:
    # Turned off the axes, neither side has a part that is zero, so no table is asked.
    with mpmath.workdps(DIGITS + 10):
        left, right = (
            mpmath.mpmathify(cmzv.numeric(f"(3+7*I)*({text})", DIGITS + 5, db=db))
            for text in (value, rewrite)
        )
        return bool(abs(left - right) <= abs(left) * mpmath.mpf(10) ** -DIGITS)


def benchmark(level: int, weight: int, folder: Path, kept: Path | None) -> None:
    db, batch, table = (
        kept or folder / "tables.db",
        folder / "batch",
        ("--level", level, "--weight", weight),
    )
    build = cmzv_command(db, "build", *table)
    top = json.loads(cmzv_command(db, "dims", *table, "--json").output)[-1]
    rng = random.Random(0)
    values = [random_value(rng, level, weight) for _ in range(BATCH)]
    look_up = statistics.median(cmzv_command(db, "reduce", value).seconds for value in values[:5])
    batch.write_text("\n".join(values))
    answers = cmzv_command(db, "reduce", "--file", batch)
    pairs = zip(values[:SAMPLES], answers.output.splitlines(), strict=False)
    row(
        *(level, weight, top["dimension"], top["generators"]),
        *(build.seconds, build.cpu_seconds, build.gigabytes, db.stat().st_size / 1e6),
        *(look_up, 1000 * answers.seconds / BATCH),
        f"{sum(holds(*pair, db) for pair in pairs)} of {SAMPLES}",
    )


def beside_peer(command: str, keys: list[tuple[int, ...]]) -> None:
    """A machine's speed drifts, so the peer is paused every few seconds for one build of ours."""

    def ours() -> float:
        with tempfile.TemporaryDirectory() as folder:
            db = Path(folder) / "tables.db"
            builds = (cmzv_command(db, "build", "--level", n, "--weight", w) for n, w in keys)
            return sum(build.cpu_seconds for build in builds)

    peer = subprocess.Popen(command, shell=True, stdout=subprocess.DEVNULL, process_group=0)
    times, finished = [], 0
    try:
        while not finished:
            os.killpg(peer.pid, signal.SIGSTOP)
            times.append(ours())
            os.killpg(peer.pid, signal.SIGCONT)
            time.sleep(TURN_SECONDS)
            finished, status, usage = os.wait4(peer.pid, os.WNOHANG)
    finally:
        if not finished:
            os.killpg(peer.pid, signal.SIGKILL)
    if code := os.waitstatus_to_exitcode(status):
        sys.exit(f"the peer's command ended with status {code}")
    theirs, mean = usage.ru_utime + usage.ru_stime, statistics.mean(times)
    heading("Peer's CPU, s", "Ours, s", "Builds", "Ratio")
    row(theirs, mean, len(times), theirs / mean)


def elimination(level: int, weight: int) -> None:
    """On one core, as each block is in a build. An LU factorisation counts 2/3 n**3 operations."""
    space, prime = WordSpace(level, weight, False), next(primes_below(PRIME_LIMIT))
    rows = space.relations(stuffle_rows(level, weight))
    blocks = make_blocks(space, LyndonBrackets(level, weight), rows, prime)
    block, matrix = max(blocks, key=lambda b: b.unknowns), np.ones((4000, 4000))
    with threadpool_limits(1):
        products = []
        for _ in range(3):
            start = time.perf_counter()
            matrix @ matrix
            products.append(2 * len(matrix) ** 3 / (time.perf_counter() - start) / 1e9)
        start = time.perf_counter()
        rank = len(factorise_block(prime, block).rows)
        rate = 2 / 3 * rank**3 / (time.perf_counter() - start) / 1e9
    row(level, weight, rank, rate, max(products), f"{rate / max(products):.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=QUICK, metavar="LEVEL:WEIGHT")
    parser.add_argument("--db", type=Path, help="build in this file, and keep it")
    parser.add_argument("--peer", metavar="COMMAND")
    parser.add_argument("--elimination", action="store_true", help="time this, and build nothing")
    options = parser.parse_args()
    keys = [tuple(map(int, table.split(":"))) for table in options.tables]
    if options.elimination:
        heading("Level", "Weight", "Rank", "Elimination, Gflop/s", "Product, Gflop/s", "Share")
        for key in keys:
            elimination(*key)
        return
    heading(
        *("Level", "Weight", "Dimension", "Generators", "Build, s", "CPU, s", "Memory, GB"),
        *("File, MB", "Look-up, s", "In a batch, ms", f"Hold to {DIGITS} digits"),
    )
    for level, weight in keys:
        with tempfile.TemporaryDirectory() as folder:
            benchmark(level, weight, Path(folder), options.db)
    if options.peer:
        beside_peer(options.peer, keys)


if __name__ == "__main__":
    main()
