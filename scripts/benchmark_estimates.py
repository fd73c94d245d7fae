"""Builds tables from an empty database, and compares their cost with what was announced.

python scripts/benchmark_estimates.py [LEVEL:WEIGHT ...]
"""

import sys
import tempfile
from pathlib import Path

from measuring import cmzv_command, heading, row

from cmzv.basis.running.costs import foundations, total_cost
from cmzv.basis.running.machine import available_cores

TABLES = (
    "1:17 2:9 3:8 4:6 5:5 6:5 7:4 8:4 9:3 10:4 11:4 12:4 13:3 15:2 16:3 20:3 24:3 "
    "28:3 30:2 35:2 37:2 40:2 48:2 56:2 60:2 70:2 84:2 90:2 120:1"
)


def main() -> None:
    heading("Table", "Time, s", "Over the estimate", "Memory, GB", "Over the estimate")
    for table in sys.argv[1:] or TABLES.split():
        level, weight = map(int, table.split(":"))
        with tempfile.TemporaryDirectory() as folder:
            build = cmzv_command(
                Path(folder) / "t.db", "build", "--level", level, "--weight", weight
            )
        cost, jobs = total_cost(foundations(level, weight)), available_cores()
        time = build.seconds, build.seconds / cost.seconds(jobs)
        row(table, *time, build.gigabytes, build.gigabytes * 1e9 / cost.least_memory(jobs))


if __name__ == "__main__":
    main()
