"""The memory and cores that this process may use."""

import contextlib
import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

import psutil

_ROOT = Path("/")


def _group_folders(controller: str) -> Iterator[Path]:
    """This process's control groups and all above them, since any may set the tightest limit.

    Containers and batch systems limit a job in this way, and psutil does not look.
    """
    try:
        lines = (_ROOT / "proc/self/cgroup").read_text("utf-8", "surrogateescape").splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        # Version 2 has one tree and lists no controllers. Version 1 has a tree for each list.
        if not controllers or controller in controllers.split(","):
            path = PurePosixPath(group.lstrip("/"))
            for level in (path, *path.parents):
                yield _ROOT / "sys/fs/cgroup" / controllers / level


def _limits(*files: Path) -> list[float]:
    """The positive numbers in some files: none if a file is missing or sets no limit."""
    with contextlib.suppress(OSError, ValueError):
        numbers = [float(word) for file in files for word in file.read_bytes().split()]
        if all(number > 0 for number in numbers):
            return numbers
    return []


@cache
def memory_size() -> float:
    """In bytes."""
    sizes = [float(psutil.virtual_memory().total)]
    for folder in _group_folders("memory"):
        sizes += _limits(folder / "memory.max") + _limits(folder / "memory.limit_in_bytes")
    return min(sizes)


@cache
def _core_quota() -> float:
    quotas = [math.inf]
    for folder in _group_folders("cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            if len(times := _limits(*(folder / name for name in files))) == 2:
                quotas.append(times[0] / times[1])
    return min(quotas)


def available_cores() -> int:
    try:
        cores = len(psutil.Process().cpu_affinity())
    except (AttributeError, psutil.Error):  # macOS has no affinity
        cores = psutil.cpu_count() or 1
    return math.ceil(min(cores, _core_quota()))


def require_memory(job: str, estimate: float, advice: str = "") -> None:
    if estimate > 1e8 and estimate > (size := memory_size()):
        raise ValueError(
            f"{job} needs about {estimate / 1e9:,.1f} GB of memory, "
            f"and this machine has {size / 1e9:,.1f} GB{advice and '; '}{advice}"
        )
