"""Which character stands between the cells."""

import re
from itertools import islice

from sirlib.reading.decoding import lines_of

SPACE = " \t"  # not str.split's idea of it: a no-break space belongs to a name
COMMENT = re.compile(r"[ \t]*+(?:#(?!N/A\b|(?:REF|VALUE|NULL|NUM|DIV/0)!|NAME\?)|%|//)")
_TRAILER = re.compile(r"[ \t](?:[#%](?:[ \t]|$)|\{)")
_DICTIONARY_END = re.compile(r"\}(?:[ \t]*+$|[ \t]++[#%](?:[ \t]|$))")
_NUMBERS = re.compile(r"\d+[ \t]+\d+(?:[ \t]+[-\d.]+)*")
_DECIMAL_COMMA = re.compile(r"-?\d++,\d++(?:[eE][-+]?\d++)?")
_HEAD_AND_COLON = re.compile(r"[^:,;|\t]++:(?:[ \t][^:]*+)?")
_LONGEST = 2000


def trailer_start(line: str) -> int | None:
    """Where a comment, or networkx's dictionary of edge data, begins after the cells."""
    closed = _DICTIONARY_END.search(line)
    for match in islice(_TRAILER.finditer(line), 10):
        if (closed or "{" not in match[0]) and line.count('"', 0, match.start()) % 2 == 0:
            return match.start()
    return None


def find_separator(text: str) -> str:
    """A tab, semicolon, comma, bar or colon, or a space for any run of spaces and tabs."""
    wanted = (line for line in lines_of(text) if line.strip(SPACE) and not COMMENT.match(line))
    lines = [_evidence(line) for line in islice(wanted, 200)]
    if lines and "\t" not in lines[0].strip(SPACE):  # then a tab beside spaced words is padding
        lines = [bare if " " in (bare := line.strip(SPACE)) else line for line in lines]
    body = lines[1:] or lines  # the first may be a title
    if body and (all(map(_HEAD_AND_COLON.fullmatch, body)) or _has_tight_colons(body)):
        return ":"
    shares = {mark: sum(mark in line for line in body) for mark in "\t;,|"}
    # Where rows tie, a first line that has the mark too decides.
    mark = max(shares, key=lambda m: (shares[m], bool(lines) and m in lines[0]))
    if mark == "," and shares["|"] and all(_has_decimal_commas(x.split("|")) for x in body):
        return "|"
    if not shares[mark]:
        return _of_first_line(lines)
    marked = [line for line in body if mark in line]
    cells = {cell.strip() for line in lines if mark in line for cell in line.split(mark)}
    # In an adjacency list, a line may be a lone vertex.
    others = [x for x in body if mark not in x and len(x.split()) > 1 and x not in cells]
    if len(others) > len(marked):
        return " "
    if all(_NUMBERS.fullmatch(line.partition(mark)[0]) for line in marked):
        return " "
    if mark == "," and all(_has_decimal_commas(line.split()) for line in marked):
        return " "
    mixed = mark == "\t" and others and not any(" " in line for line in marked)
    return " " if mixed else mark


def _has_tight_colons(lines: list[str]) -> bool:
    """As in 1:4,5, and not as in a clock time or a prefix such as user:Ana."""
    if not all(re.fullmatch(r"[^:,;|\s]++:[^:]*+", line) for line in lines):
        return False
    heads, _, tails = zip(*(line.partition(":") for line in lines), strict=True)
    if len(set(heads)) < len(heads) or all(re.match(r"\d\d?:[0-5]\d\b", x) for x in lines):
        return False
    firsts = [re.split(r"[,;|\s]", tail)[0] for tail in tails if tail]
    numbered = all(word.isdecimal() for word in (*heads, *firsts))
    return numbered or 2 * sum(first in heads for first in firsts) > len(firsts)


def _of_first_line(lines: list[str]) -> str:
    """The separator when no later line has a mark: those may be broken, or lone vertices."""
    for mark in "\t;,|":
        if len(lines) > 1 and mark in lines[0]:
            cells = {cell.strip() for cell in lines[0].split(mark)}
            if (len(lines) == 2 and " " not in lines[1]) or cells.intersection(lines[1:]):
                return mark
    return " "


def _evidence(line: str) -> str:
    """A line without its quoted text, its trailer and its padding."""
    if len(line) > _LONGEST:
        line = line[:_LONGEST].rstrip(",eE+-")  # so that it does not end inside a number
    line = re.sub('"[^"]*"', "x", line[: trailer_start(line)])
    return line.strip(" ")  # a tab at the edge may mark a blank cell


def _has_decimal_commas(words: list[str]) -> bool:
    return len(words) > 2 and all(_DECIMAL_COMMA.fullmatch(word) for word in words if "," in word)
