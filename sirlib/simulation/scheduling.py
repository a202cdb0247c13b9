"""Spreading runs over threads or an executor, with progress and a prompt Ctrl-C."""

import os
import sys
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from itertools import pairwise
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, NamedTuple

from tqdm import tqdm

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib.simulation.job import Job, Output
from sirlib.simulation.shared.control import CASES, RUNS_DONE, STOP, new_controls

_TICK = 0.1
_BRIEF = 10**6  # so many events end too soon for anyone to want Ctrl-C


class Workers(NamedTuple):
    """Who does the runs, and whether to show their progress. None leaves the choice to us."""

    number: int | None
    executor: Executor | None
    progress: bool | None


def new_workers(number: Any, executor: Any, progress: Any) -> Workers:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(f"executor must be a concurrent.futures executor, got {executor!r}")
    if type(executor).__name__ == "Client":
        raise TypeError("executor must be client.get_executor(), got the Dask client itself")
    return Workers(
        None if number is None else check.whole("workers", number, 1, 10_000),
        executor,
        None if progress is None else check.flag("progress", progress),
    )


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(
    tasks: Sequence[Callable[[Ints], Any]], watch: Callable[[Ints], None] | None = None
) -> list[Any]:
    """Call each task with a control array in a thread of its own, and return the results.

    Compiled code cannot see Ctrl-C. The calling thread can, and raises the flag that kernels poll.
    """
    controls = new_controls(len(tasks))
    results: list[Any] = [None] * len(tasks)
    endings: SimpleQueue[BaseException | None] = SimpleQueue()

    def work(index: int) -> None:
        try:
            results[index] = tasks[index](controls[index])
        except BaseException as error:
            endings.put(error)
        else:
            endings.put(None)

    # Bare threads, since a pool and its futures would be a third of the cost of a small call.
    threads, running = [Thread(target=work, args=(i,)) for i in range(len(tasks))], len(tasks)
    try:
        for thread in threads:
            thread.start()
        while running:
            try:
                error = endings.get(timeout=_TICK)
            except Empty:
                pass
            else:
                if error is not None:
                    raise error
                running -= 1
            if watch:
                watch(controls)
    finally:
        controls[:, STOP] = 1
        for thread in filter(Thread.is_alive, threads):
            thread.join()
    return results


def _batches(runs: int, most: int) -> list[tuple[int, int]]:
    count = min(runs, most)
    return list(pairwise(runs * i // count for i in range(count + 1)))


def _run_batch(job: Job, first: int, last: int) -> Output:
    output = job.new_output(last - first)
    job.runner()(first, output, new_controls(1)[0])
    return output


def run_job(job: Job, runs: int, asked: Workers, result_bytes: float) -> Output:
    workers, executor, progress = asked
    if workers is None and runs > 1:
        affordable = (0.8 * check.memory_size() - result_bytes) / max(job.memory, 1)
        workers = int(max(1, min(available_cores(), affordable)))
    workers = min(workers or 1, runs)
    check.require_memory(
        f"simulating n={job.n:,} with runs={runs:,}, {job.times.size:,} times and "
        f"workers={workers}",
        result_bytes + (workers * job.memory if executor is None else 0),
    )
    output, bar = job.new_output(runs), None
    if progress or (progress is None and _watched()):
        bar = tqdm(total=runs, unit="run", delay=0 if progress else 2, miniters=0, leave=progress)
    try:
        if executor is None:
            _run_here(job, output, workers, bar)
        else:
            _run_elsewhere(job, output, workers, executor, bar)
    finally:
        if bar is not None:
            bar.close()
    return output


def _watched() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") or (sys.stderr is not None and sys.stderr.isatty())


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


def _run_elsewhere(job: Job, output: Output, workers: int, executor: Executor, bar: Any) -> None:
    # The job, graph and all, travels once a batch, so the batches are few however many the runs.
    futures = {}
    try:
        for batch in _batches(len(output.summary), 4 * workers):
            futures[executor.submit(_run_batch, job, *batch)] = batch
        while futures:
            for future in wait(futures, _TICK, FIRST_COMPLETED).done:
                first, last = futures.pop(future)
                for whole, part in zip(output, future.result(), strict=True):
                    whole[first:last] = part
                if bar is not None:
                    bar.update(last - first)
    finally:
        for future in futures:
            future.cancel()
