"""Running compiled code so that Ctrl-C can stop it."""

from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from sirlib._arguments import Ints
from sirlib.simulation.shared.control import STOP, new_controls

TICK = 0.1


def _start(thread: Thread) -> None:
    try:
        thread.start()
    except RuntimeError as error:  # there is no room for its stack
        raise MemoryError(str(error)) from error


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
            _start(thread)
        while running:
            try:
                error = endings.get(timeout=TICK)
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
