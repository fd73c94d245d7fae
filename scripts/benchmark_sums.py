"""Times `cmzv reduce` on sums and integrals, as whole commands, once their tables are built.

    python scripts/benchmark_sums.py [CASES.jsonl ...]

Each line of a file of cases is a JSON object with "id", "expr" and, for a series in eps, "orders".
"""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

from measuring import Cost, cmzv_command, heading, row
from three_loop import m1, m2

SECTION_4 = (
    "2*coeff(gamma(delta+3)*gamma(alpha+5/2)/gamma(eps+2)*Sum(gamma(k+1)*gamma(m+1)*gamma(k+m+3/2)"
    "*gamma(k+m+eps+2)/(gamma(k+alpha+5/2)*gamma(m+5/2)*gamma(k+m+2)*gamma(k+m+delta+3)),"
    " (m,0,oo), (k,0,oo)), (eps,1), (delta,1), (alpha,2))"
)
# The name, the expression, and the last order in eps.
EXAMPLES: list[tuple[str, str, int | None]] = [
    ("Opening sum 1", "Sum(1/((k+m)**2*(2*m+4*k+1)), (m,1,oo), (k,1,oo))", None),
    ("Opening sum 2", "Sum((-1)**(k+m)/((k+1)**2*(2*m+1)), (m,1,k), (k,1,oo))", None),
    ("Opening sum 3", "Sum(1/((1+k+n)**2*(1+m+k+n)*(m+k+1)), (m,0,oo), (k,0,oo))", None),
    (
        "Integral I2",
        "Integral(log(1-u*y/x)*log(1-y*z/x)*log(1-z*u/x), (z,0,y), (y,0,u), (u,0,x))",
        None,
    ),
    (
        "Shape (1,1,1) to eps^2",
        "Sum(gamma(l+1/2+eps)/gamma(l+1-eps)*gamma(m+1/2+2*eps)/gamma(m+1+eps)"
        "*gamma(l+m+1/2-eps)/gamma(l+m+2+eps), (m,0,oo), (l,0,oo))",
        2,
    ),
    ("2F1 around integers to eps^6", "hyper([1+eps,2-2*eps],[3-3*eps],x)", 6),
    ("3F2 around integers to eps^6", "hyper([1+eps,1-2*eps,1+5*eps],[2-3*eps,2+eps],x)", 6),
    ("2F1 around half-integers to eps^6", "hyper([1+eps,1-2*eps],[3/2+eps],x)", 6),
    ("3F2 around half-integers to eps^6", "hyper([1+eps,1-2*eps,1+3*eps],[3/2+eps,2-eps],x)", 6),
    ("3F2 with two roots to eps^6", "hyper([1/2+eps,1/2-2*eps,1+3*eps],[3/2+eps,1-eps],x)", 6),
    ("Section 4 example", SECTION_4, None),
    ("M1 through eps", str(m1()), 1),
    ("M2 through eps^2", str(m2()), 2),
]


def timed(db: Path, expression: str, order: int | None) -> Cost:
    """The second run: the first builds the tables."""
    series = () if order is None else ("--series", "eps", "--order", order)
    runs = [cmzv_command(db, "reduce", *series, "--", expression, allowed=(0, 2, 3)) for _ in "12"]
    return runs[-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    files = parser.parse_args().files
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder) / "tables.db"
        heading("Example", "Time, s", "Memory, GB", "Exit status")
        for name, expression, order in EXAMPLES:
            cost = timed(db, expression, order)
            row(name, cost.seconds, cost.gigabytes, cost.status)
        if files:
            heading("File", "Cases", "Refused", "Median, s", "Longest, s", "Which")
        for file in files:
            cases = [json.loads(line) for line in file.read_text().splitlines() if line.strip()]
            costs = {
                case["id"]: timed(
                    db, case["expr"], max(map(int, case.get("orders", ())), default=None)
                )
                for case in cases
            }
            times = {name: cost.seconds for name, cost in costs.items()}
            refused = sum(cost.status == 2 for cost in costs.values())
            median, longest = statistics.median(times.values()), max(times, key=times.__getitem__)
            row(file.name, len(cases), refused, median, times[longest], longest)


if __name__ == "__main__":
    main()
