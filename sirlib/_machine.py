"""The memory and cores that this process may use."""

import contextlib
import math
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_ROOT = Path("/")
_THREAD_SPACE = 76e6  # bytes that glibc maps for a thread's stack and heap, and hardly touches
_TRIFLE = 1e6  # bytes that are not worth a check
_DASK_KILLS_AT = 0.95  # of a worker's memory_limit, by default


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


class _Room(NamedTuple):
    """The bytes that a job may take under one limit."""

    size: float
    source: str  # for messages, which follow it with the size
    remedy: str = ""


def _process_rooms() -> Iterator[_Room]:
    """What `ulimit` leaves, after the several hundred megabytes that the libraries have mapped."""
    if sys.platform == "linux":  # Windows has no such limits, and macOS does not enforce them
        import resource

        limits = (resource.RLIMIT_AS, "vms", "-v"), (resource.RLIMIT_DATA, "data", "-d")
        for kind, usage, flag in limits:
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                used = getattr(psutil.Process().memory_info(), usage)
                yield _Room(limit - used, f"this process's ulimit {flag} of {_shown(limit)} leaves")


def _dask_rooms() -> Iterator[_Room]:
    """What a Dask worker has left before its nanny kills it. This imports no Dask."""
    with contextlib.suppress(KeyError, ValueError):
        worker = sys.modules["distributed"].get_worker()
        if worker.nanny and (limit := worker.memory_manager.memory_limit):
            yield _Room(
                _DASK_KILLS_AT * limit - psutil.Process().memory_info().rss,
                f"this Dask worker's memory_limit of {_shown(limit)} leaves",
                "raise memory_limit, with fewer workers if need be",
            )


def _fatal_room() -> _Room:
    """The tightest limit that kills a process. Under `ulimit` an allocation merely fails."""
    return min([_Room(memory_size(), "this machine has"), *_dask_rooms()])


def affordable_threads(shared: float, each: float) -> float:
    """How many threads fit with some to spare, if they need these bytes between them and each."""
    numbers = [(0.8 * _fatal_room().size - shared) / max(each, 1)]
    numbers += [(0.8 * room.size - shared) / (each + _THREAD_SPACE) for room in _process_rooms()]
    return min(numbers)


def _shown(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{max(size, 0) / 1e6:,.0f} MB"


def needs(job: str, estimate: float) -> str:
    return f"{job} needs about {_shown(max(estimate, _TRIFLE))} of memory"


def require_memory(job: str, estimate: float, advice: str = "", doubtful: float = 0) -> None:
    """Refuse a job that cannot fit. The `estimate` is of bytes that are not yet allocated.

    The `doubtful` part of it may never be needed, and counts only where running out is fatal.
    """
    if estimate <= _TRIFLE:
        return
    short = [room for room in _process_rooms() if estimate - doubtful > room.size]
    if estimate > (fatal := _fatal_room()).size:
        short.append(fatal)
    if short:
        room = min(short)
        reason = f"{needs(job, estimate)}, and {room.source} {_shown(room.size)}"
        raise ValueError("; ".join(filter(None, [reason, room.remedy, advice])))


@contextlib.contextmanager
def within_memory(
    job: str, estimate: float, advice: str = "", doubtful: float = 0
) -> Iterator[None]:
    """As `require_memory`, and refuse too if memory runs out in spite of the estimate."""
    require_memory(job, estimate, advice, doubtful)
    try:
        yield
    except MemoryError as error:
        reason = f"{needs(job, estimate)} besides its threads and compiled code, and ran out"
        limits = [f"{room.source} {_shown(room.size)} now" for room in _process_rooms()]
        raise ValueError("; ".join(filter(None, [reason, *limits, advice]))) from error
