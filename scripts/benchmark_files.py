"""Times long files in Mathematica's notation, with the tables built: one result, or many rules.

python scripts/benchmark_files.py [--rules] [TERMS ...]
"""

import argparse
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import cmzv_command, heading, row

SYMBOLS = ["CF", "CA", "nf", "TF", "xi", "eps"]


def term(rng: random.Random) -> str:
    """About 100 bytes: a fraction, the user's symbols, and an HPL of weight 6 at most."""
    fraction = f"{rng.randrange(10**19, 10**20)}/{6 ** rng.randrange(18, 24)}"
    symbols = "*".join(f"{name}^{rng.randint(1, 3)}" for name in SYMBOLS)
    word = [rng.choice([0, -1]), *rng.choices([0, 1, -1], k=rng.randint(1, 4)), rng.choice([1, -1])]
    return f"  {rng.choice('+-')} {fraction}*{symbols}*HPL[{{{', '.join(map(str, word))}}}, 1]\n"


def result(count: int, rng: random.Random) -> Iterator[str]:
    yield "result = (\n"
    yield from (term(rng) for _ in range(count))
    yield ");\n"


def rules(count: int, rng: random.Random) -> Iterator[str]:
    yield "rules = {\n"
    for k in range(count // 10):
        yield f'mi["box", {k}, x_] -> {"".join(term(rng).strip() for _ in range(10))},\n'
    yield "done -> True};\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("terms", nargs="*", type=int, default=[100_000, 1_000_000])
    parser.add_argument("--rules", action="store_true", help="ten terms a rule, with --verbatim")
    options, rng = parser.parse_args(), random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        db, path = Path(folder) / "tables.db", Path(folder) / "result.m"
        cmzv_command(db, "build", "--level", 2, "--weight", 6)
        heading("Terms", "Size, MB", "Time, s", "Memory, GB")
        for count in options.terms:
            with path.open("w") as file:
                file.writelines((rules if options.rules else result)(count, rng))
            cost = cmzv_command(db, "reduce", "--file", path, *["--verbatim"] * options.rules)
            row(f"{count:,}", path.stat().st_size / 1e6, cost.seconds, cost.gigabytes)


if __name__ == "__main__":
    main()
