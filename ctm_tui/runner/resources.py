"""The cores and memory that this process may really use, under affinity, cgroups and SLURM."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def default_workers() -> int:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for folder in _cgroup_folders("cpu"):
        quota = _numbers(folder, "cpu.max") or _numbers(
            folder, "cpu.cfs_quota_us", "cpu.cfs_period_us"
        )
        if len(quota) == 2 and min(quota) > 0:
            cores = min(cores, math.ceil(quota[0] / quota[1]))
    # Not every site enforces an allocation by affinity or cgroups.
    return min(cores, _job_cpus() or cores)


def memory_limit() -> int:
    """The bytes that can still be had."""
    room = [psutil.virtual_memory().available]
    for folder in _cgroup_folders("memory"):
        used = sum(_numbers(folder, "memory.current") or _numbers(folder, "memory.usage_in_bytes"))
        used = max(0, used - _file_cache(folder))
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            room += [limit - used for limit in _numbers(folder, name)]
    if allocated := _job_memory():
        room.append(allocated - psutil.Process().memory_info().rss)
    return max(0, min(room))


def _job_cpus() -> int:
    """Zero outside a SLURM job. The first is set only if the job asked for it."""
    return _from_slurm("SLURM_CPUS_PER_TASK") or _from_slurm("SLURM_CPUS_ON_NODE")


def _job_memory() -> int:
    """In bytes. Zero outside a SLURM job, and in one that has all of the node's memory."""
    cpus = _from_slurm("SLURM_CPUS_ON_NODE") or _job_cpus()
    mebibytes = _from_slurm("SLURM_MEM_PER_NODE") or _from_slurm("SLURM_MEM_PER_CPU") * cpus
    return mebibytes * 2**20


def _from_slurm(variable: str) -> int:
    value = os.environ.get(variable, "")
    return int(value) if value.isdecimal() else 0


def _file_cache(folder: Path) -> int:
    """It counts as used, but gives way."""
    try:
        stat = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
        return sum(
            int(stat.get(f"total_{name}", stat.get(name, 0)))
            for name in ("active_file", "inactive_file")
        )
    except (OSError, ValueError):
        return 0


def _cgroup_folders(controller: str) -> Iterator[Path]:
    """This process's group and all above it, in both versions of cgroups."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            names, group = controllers.split(","), Path(path.lstrip("/"))
            if controllers and controller not in names:
                continue
            # Version 1 may list "cpuacct,cpu" and mount it as "cpu,cpuacct", or the reverse.
            for mount in {controllers, ",".join(reversed(names))}:
                yield from (_CGROUPS / mount / part for part in (group, *group.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    try:
        return [int(word) for name in names for word in (folder / name).read_text().split()]
    except (OSError, ValueError):  # no such limit, or "max"
        return []
