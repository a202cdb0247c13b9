"""Text split into cells, a block of lines at a time."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib._machine import require_memory
from sirlib.reading.decoding import lines_of
from sirlib.reading.labels import INVISIBLE, visible
from sirlib.reading.tables.separator import COMMENT, SPACE, trailer_start
from sirlib.reading.tables.table import MOST_COMMENTS, Comment, Table

_BLOCK = 2**16
_Block = tuple[bytes, Ints, Ints]  # cells, each with a zero byte after it; rows' lengths and lines
_DICTIONARY = re.compile(r" \{[^{}\n]*+\}\n")  # networkx's data of an edge
_INVISIBLE = re.compile(f"[{INVISIBLE}]")


def split(text: str, separator: str) -> Table:
    cells = text.count(separator) + text.count("\n")
    require_memory("reading this table", 4.0 * len(text) + 12.0 * cells)
    splitter = _Splitter(text, separator)
    pieces, bounds, firsts, lengths, lines = [], [np.zeros(1, np.uint32)], [], [], []
    size = count = 0
    for piece, row_lengths, row_lines in splitter.blocks():
        stops = np.flatnonzero(np.frombuffer(piece, np.uint8) == 0) + 1
        after = np.cumsum(row_lengths)
        filled = np.diff(stops[after - 1], prepend=0) > row_lengths
        pieces.append(piece)
        bounds.append((size + stops).astype(np.uint32))
        firsts.append((count + after - row_lengths)[filled].astype(np.int32))
        lengths.append(row_lengths[filled].astype(np.int32))
        lines.append(row_lines[filled].astype(np.int32))
        size, count = size + len(piece), count + stops.size
    if not any(part.size for part in lines):
        raise ValueError("the file has no edges")
    data = b"".join(pieces)
    arrays = (np.concatenate(parts) for parts in (bounds, firsts, lengths, lines))
    edge_data = text if splitter.edge_data else ""
    return Table(separator, splitter.comments, edge_data, data, *arrays)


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
            data = plain.encode()
            mark = self._separator.encode()
            letters = np.frombuffer(data, np.uint8)
            breaks = letters[(letters == mark[0]) | (letters == ord("\n"))]
            lengths = np.diff(np.flatnonzero(breaks == ord("\n")), prepend=-1)
            lines = self._line + 1 + np.arange(lengths.size)
            self._place, self._line = end, self._line + lengths.size
            yield data.translate(bytes.maketrans(mark + b"\n", bytes(2))), lengths, lines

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
        data = "\0".join([*chain.from_iterable(rows), ""]).encode()
        return data, np.array(list(map(len, rows)), dtype=int), np.array(numbers, dtype=int)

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
