"""Limits as Slurm and containers set them, in control groups made of plain files."""

import os

import pytest

from cmzv.basis.running import machine

JOB = "slurm/uid_7/job_12"
LAYOUTS = {
    "version 2": (
        f"0::/{JOB}/step_0/task_0",
        ["/ {top} rw - cgroup2 cgroup2 rw"],
        {
            f"{JOB}/memory.max": 123_000_000,
            f"{JOB}/cpu.max": "250000 100000",
            f"{JOB}/step_0/task_0/memory.max": "max",
            f"{JOB}/step_0/task_0/cpu.max": "max 100000",
            "slurm/uid_7/job_13/memory.max": 1,
        },
    ),
    "version 1": (
        f"5:memory:/{JOB}/step_0\n3:cpu,cpuacct:/{JOB}\n2:cpuset:/other\n0::/",
        [
            "/ {top}/memory rw shared:9 - cgroup cgroup rw,memory",
            "/ {top}/cpu rw - cgroup cgroup rw,cpu,cpuacct",
        ],
        {
            f"memory/{JOB}/memory.limit_in_bytes": 123_000_000,
            f"memory/{JOB}/step_0/memory.limit_in_bytes": 2**63 - 4096,
            "memory/other/memory.limit_in_bytes": 1,
            f"cpu/{JOB}/cpu.cfs_quota_us": 300_000,
            f"cpu/{JOB}/cpu.cfs_period_us": 100_000,
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100_000,
        },
    ),
    "a container that sees only its own part": (
        "0::/docker/abc/inner",
        ["/docker/abc {top} rw - cgroup2 cgroup2 rw"],
        {"inner/memory.max": 123_000_000, "cpu.max": "30000 10000"},
    ),
}


@pytest.fixture
def process(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return tmp_path


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_tightest_limit_above_the_process_holds(process, layout, command):
    groups, mounts, files = LAYOUTS[layout]
    (process / "cgroup").write_text(groups)
    lines = "\n".join(f"30 20 0:26 {mount}" for mount in mounts)
    (process / "mountinfo").write_text(lines.format(top=process / "top"))
    for name, content in files.items():
        (path := process / "top" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{content}\n")
    assert (machine.available_cores(), machine.machine_memory()) == (3, 123_000_000)
    status, _, err = command("build", "--level", 4, "--weight", 8, "--db", process / "tables.db")
    assert status == 2 and "123 MB of memory at hand" in err


def test_a_system_without_control_groups_has_all_it_has(process):
    assert machine.available_cores() == 64 and machine.machine_memory() > 1e8
