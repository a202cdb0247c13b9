"""Text split into cells, a block of lines at a time."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sirlib import _arguments as check
from sirlib._machine import require_memory
from sirlib.reading.decoding import lines_of
from sirlib.reading.labels import INVISIBLE, visible
from sirlib.reading.tables.separator import COMMENT, SPACE, trailer_start
from sirlib.reading.tables.table import MOST_COMMENTS, Comment, Table

_BLOCK = 2**16
_Block = tuple[list[str], ArrayLike, ArrayLike]  # cells, and each row's length and line
_DICTIONARY = re.compile(r" \{[^{}\n]*+\}\n")  # networkx's data of an edge
_INVISIBLE = re.compile(f"[{INVISIBLE}]")


def split(text: str, separator: str) -> Table:
    most_cells = text.count(separator) + text.count("\n")
    splitter = _Splitter(text or "\n", separator)
    parts: list[tuple[np.ndarray, ...]] = []
    for texts, *of_rows in splitter.blocks():
        # Equal cells share one string, which is most of the memory of a wide table or a matrix.
        codes, different = pd.factorize(np.array(texts, dtype=object))
        if not parts:
            each = 30 + 100 * different.size / max(codes.size, 1)
            require_memory("reading this table", 4.0 * len(text) + each * most_cells)
        parts.append((different[codes], *np.array(of_rows, dtype=np.int32)))
    cells, lengths, lines = map(np.concatenate, zip(*parts, strict=True))
    firsts = np.cumsum(lengths, dtype=np.int32) - lengths
    if not (filled := np.logical_or.reduceat(cells != "", firsts)).any():
        raise ValueError("the file has no edges")
    edge_data = text if splitter.edge_data else ""
    rows = firsts[filled], lengths[filled], lines[filled]
    return Table(separator, splitter.comments, edge_data, cells, *rows)


class _Splitter:
    def __init__(self, text: str, separator: str) -> None:
        self._text, self._separator = text, separator
        self._place, self._line = 0, 0  # how much has been read
        self.comments: list[Comment] = []
        self.edge_data = False

    def blocks(self) -> Iterator[_Block]:
        while self._place < len(self._text):
            end = self._text.find("\n", self._place + _BLOCK) + 1 or len(self._text)
            plain = self._plain(self._text[self._place : end].removesuffix("\n") + "\n")
            if plain is None:
                yield self._line_by_line(end)
                continue
            mark = self._separator
            letters = np.frombuffer(plain.encode(), np.uint8)
            breaks = letters[(letters == ord(mark)) | (letters == ord("\n"))]
            lengths = np.diff(np.flatnonzero(breaks == ord("\n")), prepend=-1)
            lines = self._line + 1 + np.arange(lengths.size)
            self._place, self._line = end, self._line + lengths.size
            yield plain.replace("\n", mark).split(mark)[:-1], lengths, lines

    def _plain(self, block: str) -> str | None:
        """The block as bare cells and separators, if no line needs a closer look. Most are so."""
        mark, spaced = self._separator, self._separator == " "
        with_data = False
        if spaced and "{" in block and '"' not in block:
            colons, block = block.count(":"), _DICTIONARY.sub("\n", block)
            with_data = block.count(":") < colons
        if any(sign in block for sign in ("#", "%", "//", "{")) and re.search(
            r"[ \t\n](?:[#%{]|//)", "\n" + block
        ):
            return None
        if spaced and not block.isascii() and _INVISIBLE.search(block):
            return None
        if '"' in block:
            word = f'[^"{mark}\t\n]'
            if not re.fullmatch(f'(?:(?:"{word}++"|{word}*+)[{mark}\n])*+', block):
                return None
            if not spaced and ('" ' in block or ' "' in block):
                return None
            block = block.replace('"', "")
        if spaced:
            self.edge_data |= with_data
            block = block.replace("\t", " ")
            while "  " in block:
                block = block.replace("  ", " ")
            return block.replace(" \n", "\n").replace("\n ", "\n").removeprefix(" ")
        if " " in block:
            block = block.replace(mark + " ", mark)
        for space in (space for space in SPACE if space != mark and space in block):
            padding = (space + mark, mark + space, space + "\n", "\n" + space)
            if block[0] == space or any(pair in block for pair in padding):
                return None
        return block

    def _line_by_line(self, end: int) -> _Block:
        rows, numbers, lines = [], [], self._lines()
        while self._place < end:
            line, number = next(lines), self._line
            if cells := self._cells(line, lines):
                rows.append(cells)
                numbers.append(number)
        return list(chain.from_iterable(rows)), list(map(len, rows)), numbers

    def _lines(self) -> Iterator[str]:
        for line in lines_of(self._text, self._place):
            self._place, self._line = self._place + len(line) + 1, self._line + 1
            yield line

    def _cells(self, line: str, later: Iterator[str]) -> list[str]:
        mark, spaced = self._separator, self._separator == " "
        if COMMENT.match(line):
            if len(self.comments) < MOST_COMMENTS:
                words = line.lstrip(SPACE).split(None if spaced else mark)
                self.comments.append(Comment(self._line, [word.strip() for word in words]))
            return []
        if not spaced:
            quoted = '"' in line
            return (
                self._quoted(line, later) if quoted else [c.strip(SPACE) for c in line.split(mark)]
            )
        if ("#" in line or "%" in line or "{" in line) and (end := trailer_start(line)) is not None:
            self.edge_data |= line[end + 1] == "{" and ":" in line[end:]
            line = line[:end]
        line = line.replace("\t", " ").strip(" ")
        if '"' in line:
            return self._quoted(line, later)
        return list(filter(None if line.isascii() else visible, line.split(" ")))

    def _quoted(self, line: str, later: Iterator[str]) -> list[str]:
        number, mark = self._line, self._separator
        line = re.sub(f'" ++(?={re.escape(mark)}|$)', '"', line)
        lines = chain([line + "\n"], (more + "\n" for more in later))
        try:
            return next(csv.reader(lines, delimiter=mark, skipinitialspace=True, strict=True))
        except csv.Error:
            raise ValueError(
                f"line {number} has a misplaced or unclosed quote: {check.shown(line)}"
            ) from None
