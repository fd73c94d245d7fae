"""Times integrals through the command, with the tables already built.

    python scripts/benchmark_integrals.py [CASES.jsonl ...] [--loops 3 4 5]

A case is a line of JSON with "id" and "expr"; with "orders" it is expanded in eps, and with
"equals" its difference from that is reduced. Each is run twice, and the second run is timed.
"""

import argparse
import ast
import json
import statistics
import tempfile
from fractions import Fraction
from itertools import combinations
from math import comb
from pathlib import Path

from measuring import Cost, cmzv_command, heading, row


def zigzag_edges(loops: int) -> list[tuple[int, int]]:
    """A strip of triangles, and an edge that joins its ends."""
    strip = [(a, b) for b in range(1, loops + 1) for a in (b - 2, b - 1) if a >= 0]
    return [*strip, (0, loops)]


def is_spanning_tree(edges: list[tuple[int, int]]) -> bool:
    """For one edge fewer than there are vertices."""
    parts = list(range(len(edges) + 1))
    for a, b in edges:
        if parts[a] == parts[b]:
            return False
        parts = [parts[a] if part == parts[b] else part for part in parts]
    return True


def zigzag_period(loops: int) -> str:
    """In Schwinger parameters, with that of the last edge put to 1."""
    edges = zigzag_edges(loops)
    names = [f"a{k}" for k in range(1, len(edges))] + ["1"]
    polynomial = "+".join(
        "*".join(names[k] for k in cut)
        for cut in combinations(range(len(edges)), loops)
        if is_spanning_tree([edge for k, edge in enumerate(edges) if k not in cut])
    )
    return f"Integral(1/({polynomial})**2, {', '.join(f'({a},0,oo)' for a in names[:-1])})"


def zigzag_value(loops: int) -> str:
    """The theorem of Brown and Schnetz."""
    catalan = Fraction(comb(2 * loops - 2, loops - 1), loops)
    factor = 4 * catalan * (1 - Fraction(1 - (-1) ** loops, 2 ** (2 * loops - 3)))
    return f"{factor}*zeta({2 * loops - 3})"


def warm(db: Path, *arguments: object) -> Cost:
    cmzv_command(db, "reduce", *arguments, allowed=(0, 2, 3))
    return cmzv_command(db, "reduce", *arguments, allowed=(0, 2, 3))


def time_cases(db: Path, file: Path) -> None:
    heading(file.name, "Integrations", "Status", "Seconds")
    seconds, one_fold = [], []
    for case in map(json.loads, file.read_text().splitlines()):
        text = f"{case['expr']} - ({case['equals']})" if "equals" in case else case["expr"]
        order = max(map(int, case.get("orders", [])), default=None)
        options = [] if order is None else ["--series", "eps", "--order", order]
        cost, count = warm(db, *options, "--", text), integrations(case["expr"])
        row(case["id"], count, cost.status, cost.seconds)
        seconds.append(cost.seconds)
        one_fold += [cost.seconds] * (count == 1)
    row("median", "", "", statistics.median(seconds))
    row("slowest one-fold", 1, "", max(one_fold, default=0.0))


def integrations(text: str) -> int:
    tree = ast.parse(text.replace("^", "**"), mode="eval")
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return sum(len(call.args) - 1 for call in calls if ast.unparse(call.func) == "Integral")


def time_zigzags(db: Path, all_loops: list[int]) -> None:
    heading("Zigzag, loops", "Seconds", "CPU seconds", "GB", "Less its known value")
    for loops in all_loops:
        cost = warm(db, f"{zigzag_period(loops)} - {zigzag_value(loops)}")
        row(loops, cost.seconds, cost.cpu_seconds, cost.gigabytes, cost.output.strip() or "refused")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", type=Path)
    parser.add_argument("--loops", nargs="*", type=int, default=[3, 4, 5])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder) / "tables.db"
        for file in options.cases:
            time_cases(db, file)
        time_zigzags(db, options.loops)


if __name__ == "__main__":
    main()
