"""How many of the tests' random finite sums are slow, or have very long answers.

    python scripts/benchmark_random_sums.py [--first SEED] [--count N]

All run in one process, with the command's setting of the garbage collector. Times are CPU times.
"""

import argparse
import gc
import importlib
import signal
import statistics
import sys
import time
import warnings
from pathlib import Path

from measuring import heading, row

import cmzv

SLOW_SECONDS = 15
MEGABYTE = 1_000_000


class TooSlow(BaseException):
    """Not an `Exception`, so that nothing on the way takes it for a refusal."""


def give_up(*_: object) -> None:
    raise TooSlow


def answer_length(total: str) -> int | None:
    """None if it takes too long, and 0 for a sum with a pole in its range."""
    signal.setitimer(signal.ITIMER_PROF, SLOW_SECONDS)
    try:
        return len(cmzv.reduce(total, to="text"))
    except cmzv.PoleError:
        return 0
    except (TooSlow, cmzv.LimitError):
        return None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=1000)
    options = parser.parse_args()
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "sums" / "type1"))
    random_finite = importlib.import_module("random_nests").random_finite
    gc.set_threshold(500_000, 20, 20)
    signal.signal(signal.SIGPROF, give_up)
    warnings.simplefilter("ignore", cmzv.UnreducedWarning)
    times, lengths = [], []
    for seed in range(options.first, options.first + options.count):
        start = time.process_time()
        lengths.append(length := answer_length(str(random_finite(seed))))
        times.append(time.process_time() - start)
        if length is None or length >= MEGABYTE:
            print(f"seed {seed}: {times[-1]:.1f} s, length {length}", file=sys.stderr)
    heading("Sums", "Median, s", f"Over {SLOW_SECONDS} s", "Else 1 to 2 MB", "Else 2 MB or more")
    sizes = [length // MEGABYTE for length in lengths if length is not None]
    large = sum(size > 1 for size in sizes)
    row(len(times), statistics.median(times), lengths.count(None), sizes.count(1), large)


if __name__ == "__main__":
    main()
