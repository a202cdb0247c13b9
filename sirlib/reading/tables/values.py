"""What a cell holds: a number, a moment, or the strength of a tie."""

import math
import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from sirlib._arguments import Floats, Ints
from sirlib.reading.labels import UNKNOWN, among, as_integer, distinct, visible
from sirlib.reading.tables.table import Texts

_NUMBER = re.compile(r"[-+]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++)(?:[eE][-+]?[0-9]++)?")
_THOUSANDS = re.compile(r"([1-9][0-9]{0,2}(?:[ ,.'][0-9]{3}){1,5})(?:[.,]([0-9]{1,20}))?")
_MOMENT = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}(?:[ T].*)?|\d{1,2}:\d\d(?::[\d.]+)?")
_ANSWERS = dict.fromkeys(
    ["true", "yes", "y", "x", "✓", "T", "present", "wahr", "ja", "vrai", "oui", "sí"], 1.0
)
_ANSWERS |= dict.fromkeys(
    ["false", "no", "n", "F", "absent", "falsch", "nein", "nee", "faux", "non"], 0.0
)


def is_numeric(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_unknown(cell: str) -> bool:
    return not cell or UNKNOWN.fullmatch(cell) is not None


def number(cell: str) -> float:
    return float(cell.replace(",", "."))


def strength(cell: str) -> float | None:
    """A number, with 1 for yes and 0 for no. NaN if it is blank or unknown, None if other text."""
    if is_numeric(bare := cell.removesuffix("%").rstrip()):
        return value if math.isfinite(value := number(bare)) else math.nan
    if grouped := _THOUSANDS.fullmatch(cell):
        return float(re.sub(r"\D", "", grouped[1]) + "." + (grouped[2] or "0"))
    if is_unknown(cell) or cell.lower().lstrip("+-") in ("inf", "infinity"):
        return math.nan
    return _ANSWERS.get(cell, _ANSWERS.get(cell.lower()))


def strengths(cells: Texts, missing: Collection[str]) -> Floats:
    """`strength` for many cells, with 0 for the missing codes and infinity for other text."""
    codes, texts = distinct(cells)
    try:
        values = np.array(texts, dtype=float)
        values[np.isinf(values)] = np.nan
    except ValueError:
        found = (strength(visible(text).replace("\u2212", "-")) for text in texts)
        values = np.array([math.inf if value is None else value for value in found])
    values[among(texts, missing)] = 0
    return values[codes]


def is_typed(column: Sequence[str]) -> bool:
    """Whether a column holds numbers, moments or answers, so that a word above it is a name."""
    known = {cell for cell in column if not is_unknown(cell)}
    return bool(known) and all(
        is_numeric(cell) or _MOMENT.fullmatch(cell) or (len(cell) > 1 and cell.lower() in _ANSWERS)
        for cell in known
    )


def measures(column: Sequence[str]) -> bool:
    """Whether these are dates, clock times, fractions or mostly blank, and so name no vertices."""
    column = column[:2000]
    if 2 * sum(not cell or bool(_MOMENT.fullmatch(cell)) for cell in column) > len(column):
        return True
    known = {cell for cell in column if not is_unknown(cell)}
    return all(map(is_numeric, known)) and any(number(cell) % 1 > 0 for cell in known)


def rises(column: Sequence[str]) -> bool:
    """Whether these are numbers that never fall, as a clock's or a counter's are."""
    column = column[:2000]
    return all(map(is_numeric, column)) and (values := list(map(number, column))) == sorted(values)


def counts_up(column: Sequence[str]) -> bool:
    """Whether these only number the rows or the columns: 0, 1, 2 or 1, 2, 3."""
    numbers = [as_integer(cell) for cell in column]
    return any(numbers == [str(k + start) for k in range(len(numbers))] for start in (0, 1))


def named_in(column: Iterable[str]) -> set[str]:
    """The vertices that a column would name."""
    return {as_integer(cell) for cell in set(column) if not is_unknown(cell)}


def overlap(one: set[str], other: set[str]) -> float:
    shared = len(one & other)
    return shared / max(len(one) + len(other) - shared, 1)


def loop_share(one: Sequence[str], other: Sequence[str]) -> float:
    """Nobody meets themselves, but two people's ages are often equal."""
    return sum(a == b != "" for a, b in zip(one, other, strict=True)) / max(len(one), 1)


def is_complete(pairs: Ints, n: int) -> bool:
    if 2 * len(pairs) < n * (n - 1):
        return False
    met = np.eye(n + 1, dtype=bool)  # the last row and column take the missing ends
    met[pairs[:, 0], pairs[:, 1]] = met[pairs[:, 1], pairs[:, 0]] = True
    return bool(met[:n, :n].all())


def items(cell: str, inner: str) -> list[str]:
    """The labels in a cell such as "a; b", or "['a', 'b']" as Python prints a list."""
    if listed := re.fullmatch(r"[\[{(](.*)[\]})]", cell.strip(), re.DOTALL):
        return [x.strip(" '\"") for x in listed[1].split(inner) if x.strip()]
    return [x.strip() for x in cell.split(None if inner == " " else inner) if x.strip()]
