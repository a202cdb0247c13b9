"""Spreading runs over threads or an executor, with progress."""

import sys
from collections import deque
from concurrent.futures import Executor
from itertools import pairwise
from typing import Any, NamedTuple

from tqdm import tqdm

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib._console import in_notebook
from sirlib._machine import available_cores, memory_size, require_memory
from sirlib.simulation.executors import batch_count, run_elsewhere
from sirlib.simulation.job import Job, Output
from sirlib.simulation.shared.control import CASES, RUNS_DONE, STOP, new_controls
from sirlib.simulation.threads import in_threads

_BRIEF = 10**6  # so many events end too soon for anyone to want Ctrl-C


class Workers(NamedTuple):
    """Who does the runs, and whether to show their progress. None leaves the choice to us."""

    number: int | None
    executor: Executor | None
    progress: bool | None


def new_workers(number: Any, executor: Any, progress: Any) -> Workers:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(f"executor must be a concurrent.futures executor, got {executor!r}")
    if isinstance(executor, type):
        raise TypeError(
            f"executor must be an instance, such as {executor.__name__}(), got the class"
        )
    if type(executor).__name__ == "Client":
        raise TypeError("executor must be client.get_executor(), got the Dask client itself")
    return Workers(
        None if number is None else check.whole("workers", number, 1, 10_000),
        executor,
        None if progress is None else check.flag("progress", progress),
    )


def _batches(runs: int, most: int) -> list[tuple[int, int]]:
    count = min(runs, most)
    return list(pairwise(runs * i // count for i in range(count + 1)))


def run_job(job: Job, runs: int, asked: Workers, result_bytes: float) -> Output:
    workers, executor, progress = asked
    what = f"simulating n={job.n:,} with runs={runs:,} and {job.times.size:,} times"
    if executor is None:
        if workers is None and runs > 1:
            affordable = (0.8 * memory_size() - result_bytes) / max(job.memory, 1)
            workers = int(max(1, min(available_cores(), affordable)))
        threads = min(workers or 1, runs)
        needed = result_bytes + threads * job.memory
        require_memory(f"{what} on workers={threads}", needed, job.advice)
    else:
        require_memory(what, result_bytes)
    output, bar = job.new_output(runs), None
    if progress or (progress is None and _watched()):
        bar = tqdm(total=runs, unit="run", delay=0 if progress else 2, miniters=0, leave=progress)
    try:
        if executor is None:
            _run_here(job, output, threads, bar)
        else:
            run_elsewhere(job, output, _batches(runs, batch_count(job, workers)), executor, bar)
    finally:
        if bar is not None:
            bar.close()
    return output


def _watched() -> bool:
    return in_notebook() or (sys.stderr is not None and sys.stderr.isatty())


def _run_here(job: Job, output: Output, threads: int, bar: Any) -> None:
    if threads == 1 and bar is None and len(output.summary) * job.most_events < _BRIEF:
        job.runner()(0, output, new_controls(1)[0])
        return
    queue = deque(_batches(len(output.summary), 32 * threads))

    def work(control: Ints) -> None:
        run = job.runner()
        while not control[STOP]:
            try:
                first, last = queue.popleft()
            except IndexError:
                return
            run(first, output.rows(first, last), control)

    def watch(controls: Ints) -> None:
        if cases := controls[:, CASES].max():
            bar.set_postfix_str(f"{cases:,} cases in this run", refresh=False)
        bar.update(int(controls[:, RUNS_DONE].sum()) - bar.n)

    in_threads([work] * threads, None if bar is None else watch)
