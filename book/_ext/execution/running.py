"""Executing chapters, each in a Jupyter kernel of its own."""

import asyncio
import copy
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from multiprocessing.pool import ThreadPool
from tempfile import TemporaryDirectory
from typing import NamedTuple

from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from execution import forking
from execution.keys import Chapter
from sirlib._machine import available_cores, memory_size

MEMORY = 3e9  # bytes, for the largest chapter at full effort
# The matrices are small, and BLAS's idle threads spin on the cores that other chapters need.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
# One run draws for the site and for print.
FORMATS = "png", "pdf"
# Imports and figures make many objects, which the garbage collector would keep searching.
COLLECT = "--IPKernelApp.exec_lines=__import__('gc').set_threshold(10_000)"


class Run(NamedTuple):
    chapter: Chapter
    executed: NotebookNode  # the code cells alone
    seconds: float
    ended: float
    failure: str = ""

    def page(self) -> NotebookNode:
        """The chapter's own prose, captions and tags, with this run's outputs."""
        page = copy.deepcopy(self.chapter.notebook)
        cells = [cell for cell in page.cells if cell.cell_type == "code"]
        for cell, ran in zip(cells, self.executed.cells, strict=True):
            cell.update(outputs=ran.outputs, execution_count=ran.execution_count)
        page.metadata.update(self.executed.metadata)
        return page


def original() -> AbstractContextManager[forking.Original | None]:
    """For `execute`, which then cannot set a variable that is read on import."""
    return forking.original(ONE_THREAD | os.environ)


def execute(
    chapter: Chapter,
    timeout: int,
    original: forking.Original | None = None,
    formats: Sequence[str] = FORMATS,
    **variables: str,
) -> Run:
    """It goes on after an error, so that a failed check still leaves a page to look at."""
    notebook = new_notebook(cells=[new_code_cell(source) for source in chapter.code])
    # With no folders to search, the kernel is this Python, whose packages are in the key.
    specs = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_spec_manager=specs, transport_encryption="auto")
    if original:
        manager.provisioner = forking.Provisioner(parent=manager, kernel_spec=manager.kernel_spec)
        manager.provisioner.original = original
    # Timings would go into each cell's metadata, which jupyter-cache hashes.
    options = {"timeout": timeout, "allow_errors": True, "record_timing": False}
    # myst-nb would merge a cell's printed pieces into the first, and still store the later ones.
    options["coalesce_streams"] = True
    arguments = [COLLECT, *(f"--InlineBackend.figure_formats={name}" for name in formats)]
    client = NotebookClient(notebook, manager, extra_arguments=arguments, **options)
    start, stopped = time.time(), []
    try:
        environment = ONE_THREAD | os.environ | variables
        with TemporaryDirectory() as folder:
            # A TCP port that was free when it was chosen can be taken before the kernel binds it.
            if os.name == "posix":
                manager.transport, manager.ip = "ipc", os.path.join(folder, "kernel")
            # The client's blocking method would leave an event loop open in each thread.
            asyncio.run(
                client.async_execute(cwd=chapter.path.parent, env=environment, cleanup_kc=True)
            )
    except (TimeoutError, RuntimeError) as error:  # a cell took too long, or the kernel died
        stopped = [f"with {type(error).__name__}: {error}"]
    errors = [
        f"in code cell {number}, with {output.ename}: {output.evalue}"
        for number, cell in enumerate(notebook.cells, start=1)
        for output in cell.outputs
        if output.output_type == "error"
    ]
    return Run(chapter, notebook, time.time() - start, time.time(), *[*errors, *stopped][:1])


def at_once() -> int:
    """Much of a chapter uses one core, so there is a chapter for each, as far as memory allows."""
    return max(min(available_cores(), int(memory_size() / MEMORY)), 1)


def side_by_side(chapters: list[Chapter], timeout: int) -> Iterator[Run]:
    """The runs as they end. Short chapters start last, so that no core waits long at the end."""
    chapters = sorted(chapters, key=lambda chapter: -sum(map(len, chapter.code)))
    with (
        original() if len(chapters) > 1 else nullcontext() as shared,
        ThreadPool(at_once()) as pool,
    ):
        yield from pool.imap_unordered(partial(execute, timeout=timeout, original=shared), chapters)
