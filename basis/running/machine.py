"""The cores and the memory that this process may use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    for folder in _control_groups("cpu"):
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
            with suppress(OSError, ValueError, ZeroDivisionError):
                quota, period = " ".join((folder / name).read_text() for name in names).split()
                if int(quota) > 0:
                    limits.append(ceil(int(quota) / int(period)))
    return min(limits)


def machine_memory() -> float:
    """The physical memory, or less where a container, a job or a limit on this process says so."""
    import psutil

    limits = [float(psutil.virtual_memory().total)]
    for folder in _control_groups("memory"):
        for name in "memory.max", "memory.high", "memory.limit_in_bytes":
            with suppress(OSError, ValueError):
                limits.append(int((folder / name).read_text()))
    with suppress(AttributeError):  # only some systems have this limit
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def _control_groups(controller: str) -> Iterator[Path]:
    """The folders of this process's Linux control groups, of version 1 or 2, and of their parents.

    Slurm limits a job, and runs the process a few groups further down.
    """
    try:
        groups = [line.split(":", 2) for line in (_PROCESS / "cgroup").read_text().splitlines()]
        mounts = [line.split() for line in (_PROCESS / "mountinfo").read_text().splitlines()]
    except (OSError, ValueError):
        return
    for _, _, _, root, top, *_, kind, _, options in (m for m in mounts if len(m) >= 10):
        if kind == "cgroup2" or (kind == "cgroup" and controller in options.split(",")):
            wanted = "" if kind == "cgroup2" else controller
            yield Path(top)
            for _, controllers, path in groups:
                if wanted in controllers.split(",") and PurePosixPath(path).is_relative_to(root):
                    own = PurePosixPath(path).relative_to(root)
                    yield from (Path(top, group) for group in (own, *own.parents))
