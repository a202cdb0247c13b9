"""The runs that passed, kept by jupyter-cache."""

from pathlib import Path

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from execution.keys import Chapter
from execution.running import Run

KEPT = 120  # runs, which is the whole book at both efforts and two seeds


class Store:
    def __init__(self, folder: Path) -> None:
        self.cache = get_cache(folder)
        self.cache.change_cache_limit(KEPT)

    def get(self, chapter: Chapter) -> Run | None:
        cells = [new_code_cell(source) for source in chapter.code]
        try:
            record = self.cache.match_cache_notebook(_keyed(chapter, cells, {}))
            notebook = self.cache.get_cache_bundle(record.pk).nb
        except (KeyError, ValueError):  # not there, or cut short by an interrupt
            return None
        del notebook.cells[0]
        return Run(chapter, notebook, **record.data)

    def put(self, run: Run) -> None:
        notebook = _keyed(run.chapter, run.executed.cells, run.executed.metadata)
        data = {"seconds": run.seconds, "ended": run.ended}
        bundle = CacheBundleIn(notebook, str(run.chapter.path), data=data)
        self.cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)


def _keyed(chapter: Chapter, cells: list[NotebookNode], metadata: dict) -> NotebookNode:
    """jupyter-cache hashes the code cells, so the wider key goes in as one more."""
    return new_notebook(cells=[new_code_cell(f"# {chapter.key}"), *cells], metadata=metadata)
