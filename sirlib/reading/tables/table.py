"""Rows of cells, of any lengths."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib.reading.labels import visible

Texts = np.ndarray  # of strings, as objects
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
    cells: Texts
    firsts: Ints  # each row's first cell
    lengths: Ints  # each row's number of cells
    lines: Ints  # each row's line in the file

    def __len__(self) -> int:
        return self.firsts.size

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows, as they look."""
        within = np.searchsorted(np.cumsum(self.lengths[:SAMPLE_ROWS]), _SAMPLE_CELLS)
        rows = range(min(max(int(within), 30), len(self)))
        return [list(map(visible, self.row(row))) for row in rows]

    def row(self, row: int) -> list[str]:
        return self.cells[self.firsts[row] :][: self.lengths[row]].tolist()

    def column(self, rows: Ints, place: int) -> Texts:
        """Blank in a row that is too short."""
        texts = self.cells.take(self.firsts[rows] + place, mode="clip")
        texts[self.lengths[rows] <= place] = ""
        return texts

    def quote(self, row: int) -> str:
        """A row for a message."""
        return check.shown(self.separator.join(self.row(row)))
