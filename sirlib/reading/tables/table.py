"""Rows of cells, of any lengths, held as bytes so that a large file needs no object for a cell."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib.reading.labels import visible

SAMPLE_ROWS, _SAMPLE_CELLS = 20_000, 200_000
_MASKS = np.array([2 ** (8 * size) - 1 for size in range(9)], dtype=np.uint64)
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)  # odd, so no two words get the same product
_PACKED = 64  # the bytes of a cell that are compared eight at a time


class Comment(NamedTuple):
    line: int
    words: list[str]


@dataclass(frozen=True)
class Table:
    """Blank rows and comments are not rows. Cells are numbered through the whole table."""

    separator: str
    comments: list[Comment]  # the first thousand
    edge_data: str  # the whole text, if networkx's dictionaries were cut from its lines
    data: bytes  # the cells in UTF-8, each with a zero byte after it, and then eight more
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
        columns = ramps(self.lengths[rows])
        return np.repeat(self.firsts[rows], self.lengths[rows]) + columns, columns

    def sizes(self, cells: Ints) -> Ints:
        return (self.bounds[cells + 1] - self.bounds[cells] - 1).astype(np.int64)

    def texts(self, cells: Ints) -> list[str]:
        texts: list[str] = []
        letters = np.frombuffer(self.data, np.uint8)
        for start in range(0, cells.size, 2**14):
            some = cells[start : start + 2**14]
            sizes = self.sizes(some) + 1
            joined = letters[np.repeat(self.bounds[some], sizes) + ramps(sizes)]
            texts += joined.tobytes().decode().split("\0")[:-1]
        return texts

    def distinct(self, cells: Ints) -> tuple[Ints, list[str]]:
        """The cells' different texts in order of appearance, and each cell's place among them.

        Hashing eight bytes as one integer is several times as fast as hashing a string.
        """
        starts, sizes = self.bounds[cells], self.sizes(cells).astype(np.int32)
        codes = _factorized(self._words(starts, sizes))
        longer, offset = np.flatnonzero(sizes > 8), 8
        while longer.size:
            if offset < _PACKED:
                words = _factorized(self._words(starts[longer] + offset, sizes[longer] - offset))
            else:
                words = pd.factorize(np.array(self.texts(cells[longer]), dtype=object))[0]
            pairs = codes[longer] * (words.max() + 1) + words
            codes[longer] = codes.max() + 1 + _factorized(pairs.view(np.uint64))
            offset += 8
            longer = longer[(sizes[longer] > offset) & (offset <= _PACKED)]
        if offset > 8:
            codes = pd.factorize(codes)[0]
        examples = np.empty(codes.max(initial=-1) + 1, dtype=cells.dtype)
        examples[codes] = cells
        return codes.astype(np.int32), self.texts(examples)

    def show_a_digit(self, cells: Ints) -> Ints:
        """Whether each cell has a digit from 1 to 9 in its first eight bytes, and so is not 0."""
        letters = self._words(self.bounds[cells], self.sizes(cells)).view(np.uint8)
        return ((letters > ord("0")) & (letters <= ord("9"))).view(np.uint64) > 0

    def _words(self, starts: Ints, sizes: Ints) -> Ints:
        at_each_byte = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=(1,))
        words = at_each_byte[starts]
        words &= _MASKS[np.minimum(sizes, 8)]
        return words


def _factorized(words: Ints) -> Ints:
    words *= _SCRAMBLE  # pandas hashes digits and letters badly as they stand
    return pd.factorize(words, size_hint=1024)[0]


def ramps(lengths: Ints) -> Ints:
    """0, 1, ..., length - 1 for each length in turn."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
