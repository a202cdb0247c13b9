"""Rows of cells, of any lengths, held as bytes so that a large file needs no object for a cell."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib._machine import require_memory
from sirlib.reading.labels import visible

SAMPLE_ROWS, _SAMPLE_CELLS = 20_000, 200_000
MOST_COMMENTS = 1000


class Comment(NamedTuple):
    line: int
    words: list[str]


@dataclass(frozen=True)
class Table:
    """Blank rows and comments are not rows. Cells are numbered through the whole table."""

    separator: str
    comments: list[Comment]  # the first MOST_COMMENTS
    edge_data: str  # the whole text, if networkx's dictionaries were cut from its lines
    data: bytes  # the cells in UTF-8, each with a zero byte after it
    bounds: Ints  # cell k starts at data[bounds[k]]
    firsts: Ints  # each row's first cell
    lengths: Ints  # each row's number of cells
    lines: Ints  # each row's line in the file

    def __len__(self) -> int:
        return self.firsts.size

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows, as they look."""
        within = np.searchsorted(np.cumsum(self.lengths[:SAMPLE_ROWS]), _SAMPLE_CELLS)
        rows = np.arange(min(max(int(within), 30), len(self)))
        cells = list(map(visible, self.texts(self.cells_of(rows)[0])))
        return [cells[a:b] for a, b in pairwise([0, *np.cumsum(self.lengths[rows]).tolist()])]

    def row(self, row: int) -> list[str]:
        return self.texts(self.firsts[row] + np.arange(self.lengths[row]))

    def quote(self, row: int) -> str:
        """A row for a message."""
        return check.shown(self.separator.join(self.row(row)))

    def line_of(self, cell: int) -> int:
        return int(self.lines[np.searchsorted(self.firsts, cell, "right") - 1])

    def cells_of(self, rows: Ints) -> tuple[Ints, Ints]:
        """All cells of these rows, and the column of each."""
        columns = _ramps(self.lengths[rows])
        return np.repeat(self.firsts[rows], self.lengths[rows]) + columns, columns

    def sizes(self, cells: Ints) -> Ints:
        return (self.bounds[cells + 1] - self.bounds[cells] - 1).astype(np.int64)

    def texts(self, cells: Ints) -> list[str]:
        texts: list[str] = []
        letters = np.frombuffer(self.data, np.uint8)
        for start in range(0, cells.size, 2**14):
            some = cells[start : start + 2**14]
            sizes = self.sizes(some) + 1
            joined = letters[np.repeat(self.bounds[some], sizes) + _ramps(sizes)]
            texts += joined.tobytes().decode().split("\0")[:-1]
        return texts

    def distinct(self, cells: Ints) -> tuple[Ints, list[str]]:
        """Each cell's place among the different texts, and those in order of appearance."""
        require_memory("reading this table", 100.0 * cells.size + self.sizes(cells).sum())
        codes, texts = pd.factorize(np.array(self.texts(cells), dtype=object))
        return codes.astype(np.int32), texts.tolist()


def _ramps(lengths: Ints) -> Ints:
    """0, 1, ..., length - 1 for each length in turn."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
