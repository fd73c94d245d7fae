"""Builds tables from an empty database, then times and checks look-ups in them.

    python scripts/benchmark_tables.py [LEVEL:WEIGHT ...] [--compact] [--beside PYTHON]
    python scripts/benchmark_tables.py 2:10 --datamine FOLDER [--beside PYTHON]

`--beside` also builds each table with the cmzv of another interpreter, such as a release.
`--datamine` times the Data Mine's FORM program for the same weights. FOLDER has mzv-dm.frm,
hexall.h, alt7.prc and alt8.prc from tests/mzv-dm of https://github.com/tueda/form-bench.
"""

import argparse
import json
import os
import random
import re
import shlex
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mpmath
from measuring import Cost, cmzv_command, heading, measured, row

import cmzv
from cmzv.basis.running.costs import compact_keys, foundations, total_cost
from cmzv.basis.running.machine import available_cores
from cmzv.notation.writing.numbers import root_text

QUICK = ["1:16", "2:10", "4:6", "4:7", "6:5", "8:4"]
SAMPLES, BATCH, DIGITS, TURN_SECONDS = 200, 2000, 50, 30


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


def benchmark(
    level: int, weight: int, folder: Path, kept: Path | None, compact: bool
) -> list[object]:
    db, batch, table = (
        kept or folder / "tables.db",
        folder / "batch",
        ("--level", level, "--weight", weight),
    )
    build = cmzv_command(db, "build", *table, *["--compact"] * compact)
    top = json.loads(cmzv_command(db, "dims", *table, "--json").output)[-1]
    rng = random.Random(0)
    values = [random_value(rng, level, weight) for _ in range(SAMPLES if compact else BATCH)]
    look_up = statistics.median(cmzv_command(db, "reduce", value).seconds for value in values[:5])
    batch.write_text("\n".join(values))
    answers = cmzv_command(db, "reduce", "--file", batch)
    pairs = zip(values[:SAMPLES], answers.output.splitlines(), strict=False)
    keys = foundations(level, weight)
    cost, jobs = total_cost(keys, compact_keys(keys) if compact else ()), available_cores()
    return [
        *(level, weight, top["dimension"], top["bound"], top["generators"]),
        *(build.seconds, build.cpu_seconds, build.gigabytes, db.stat().st_size / 1e6),
        f"{cost.seconds(jobs):.0f}, {cost.least_memory(jobs) / 1e9:.1f}, {cost.disk / 1e6:.0f}",
        *(look_up, 1000 * answers.seconds / len(values)),
        f"{sum(holds(*pair, db) for pair in pairs)} of {SAMPLES}",
    ]


def fresh_build(python: str, level: int, weight: int) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        table = f"--level={level}", f"--weight={weight}", f"--db={folder}/tables.db"
        # -I keeps the working folder's cmzv out of its path.
        cost = measured([python, "-I", "-m", "cmzv", "build", *table])
    if cost.status:
        sys.exit(f"the build with {python} ended with status {cost.status}")
    return cost


def beside_peer(command: str, weight: int, other: str | None) -> None:
    """A machine's speed drifts, so the peer is paused now and then for builds of ours.

    The first pays for memory that a virtual machine has given back to its host meanwhile.
    """
    builds = {"Ours": sys.executable, "Ours again, at once": sys.executable}
    builds |= {"Then the other's": other} if other else {}
    peer = subprocess.Popen(command, shell=True, stdout=subprocess.DEVNULL, process_group=0)
    turns, finished = [], 0
    try:
        while not finished:
            os.killpg(peer.pid, signal.SIGSTOP)
            turns.append([fresh_build(p, 2, weight).cpu_seconds for p in builds.values()])
            os.killpg(peer.pid, signal.SIGCONT)
            time.sleep(TURN_SECONDS)
            finished, status, usage = os.wait4(peer.pid, os.WNOHANG)
    finally:
        if not finished:
            os.killpg(peer.pid, signal.SIGKILL)
    if code := os.waitstatus_to_exitcode(status):
        sys.exit(f"the peer's command ended with status {code}")
    theirs = usage.ru_utime + usage.ru_stime
    heading("Build", "Peer's CPU, s", "Mean CPU, s", "Builds", "Ratio")
    for name, times in zip(builds, zip(*turns, strict=True), strict=True):
        row(name, theirs, mean := statistics.mean(times), len(times), theirs / mean)


def prepare_datamine(source: Path, folder: Path, weight: int) -> str:
    """Writes a program for each weight, and gives the command that runs them all.

    The table of weight 9, which weight 10 needs, is taken from our export.
    """
    for name in "hexall.h", "alt7.prc", "alt8.prc":
        shutil.copy(source / name, folder)
    program = (source / "mzv-dm.frm").read_text()
    body = program[program.index("* The original code") : program.index("*--#[ Verify result")]
    for w in range(2, weight + 1):
        (folder / f"w{w}.frm").write_text(f'#-\n#define WEIGHT "{w}"\n{body}.end\n')
    for w in range(9, weight):
        exported = "".join(cmzv.export(2, w, to="form", basis="datamine", db=folder / "export.db"))
        fills = "\n".join(re.findall(rf"^Fill alt{w}\([^;]*;", exported, re.M))
        table = f"#procedure alt{w}\nCTable,sparse,alt{w}({w});\n{fills}\n#endprocedure\n"
        (folder / f"alt{w}.prc").write_text(table)
    return f"cd {shlex.quote(str(folder))}" + "".join(
        f" && form w{w}.frm" for w in range(2, weight + 1)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=QUICK, metavar="LEVEL:WEIGHT")
    parser.add_argument("--db", type=Path, help="build in this file, and keep it")
    parser.add_argument("--compact", action="store_true")
    parser.add_argument("--beside", metavar="PYTHON")
    parser.add_argument("--datamine", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    keys = [tuple(map(int, table.split(":"))) for table in options.tables]
    if options.datamine:
        if len(keys) != 1 or keys[0][0] != 2:
            parser.error("--datamine takes one table, of level 2")
        with tempfile.TemporaryDirectory() as folder:
            command = prepare_datamine(options.datamine, Path(folder), weight := keys[0][1])
            beside_peer(command, weight, options.beside)
        return
    heading(
        *(
            "Level",
            "Weight",
            "Dimension",
            "Bound",
            "Generators",
            "Build, s",
            "CPU, s",
            "Memory, GB",
        ),
        *("File, MB", "Estimated s, GB, MB", "Look-up, s", "In a batch, ms"),
        f"Hold to {DIGITS} digits",
        *["The other's s, CPU s, GB"] * bool(options.beside),
    )
    for level, weight in keys:
        with tempfile.TemporaryDirectory() as folder:
            cells = benchmark(level, weight, Path(folder), options.db, options.compact)
        if options.beside:
            cost = fresh_build(options.beside, level, weight)
            cells.append(f"{cost.seconds:.1f}, {cost.cpu_seconds:.1f}, {cost.gigabytes:.2f}")
        row(*cells)


if __name__ == "__main__":
    main()
