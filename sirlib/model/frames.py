"""The edges in the columns of a DataFrame that the user names."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sirlib import _arguments as check
from sirlib._arguments import Floats, Ints
from sirlib.model.conversion import NO_ONE, Edges, counted, simplified, without_missing_ends
from sirlib.model.weights import RULE, refused

_BLANKS = (None, "")


class _Cells(NamedTuple):
    """Cell k holds values[codes[k]], so that Python need only look at each value once."""

    codes: Ints
    values: np.ndarray  # of objects, since a common dtype could change them

    def among(self, wanted: Iterable[Hashable]) -> Ints:
        """Whether each cell holds one of these."""
        found = map(set(wanted).__contains__, self.values)
        return np.fromiter(found, dtype=bool)[self.codes]


class _Missing:
    """The values that mean no one."""

    def __init__(self, missing: Any) -> None:
        alone = isinstance(missing, str | bytes | Mapping) or not isinstance(missing, Iterable)
        self._given = [missing] if alone else list(missing)
        if not all(map(pd.api.types.is_scalar, self._given)):
            raise TypeError(
                f"missing must list single values, such as [None, -1], got {check.shown(missing)}"
            )
        self.codes = [spelling for code in self._given for spelling in _spellings(code)]

    def advice(self, value: Any) -> str:
        """A suggestion that keeps the codes given already."""
        return f"pass missing={[*map(check.plain, self._given), value]}"


def _spellings(code: Any) -> Iterable[Hashable]:
    """Whether a column holds -1 or "-1" depends on how pandas read it, so either means both."""
    if pd.isna(code) or code == "":
        return _BLANKS
    if isinstance(code, str):
        return code, f"{code}.0", check.plain(pd.to_numeric(code, errors="coerce"))
    return code, str(code), str(_whole(code)), f"{_whole(code)}.0"


def from_frame(frame: Any, columns: Any, weights: Any, missing: Any) -> tuple[Edges, list[str]]:
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(
            f"frame must be a pandas DataFrame, got {check.shown(frame)}; for a file, use "
            "pandas.read_csv or read_graph, and for pairs Graph.from_edges"
        )
    if frame.empty:
        raise ValueError(f"frame must have rows and columns, got {frame.shape}; {_listed(frame)}")
    one, other = _ends(frame, columns)
    absent = _Missing(missing)
    parts, notes = [], []
    for first, second in zip(one, other, strict=True):
        both = frame.iloc[:, first], frame.iloc[:, second]
        parts.append(_labels(*both, absent))
        notes += _of_rounding(both[0]) + _of_rounding(both[1]) + _of_twins(parts[-1], absent)
    pairs, labels = _vertices(parts, absent)
    if not labels:
        raise ValueError(f"frame must name a vertex, and missing={missing!r} leaves none")
    if all(_places(frame, end) for end in columns):
        labels = [label for (label,) in labels]
    amounts = None
    if weights is not None:
        joined = (pairs != NO_ONE).all(axis=1)
        amounts, weight_notes = _weights(frame, weights, one + other, joined, absent)
        notes += weight_notes
    pairs, amounts, dropped = without_missing_ends(pairs, amounts)
    edges, changes = simplified(Edges(pairs, len(labels), labels, amounts))
    return edges, list(dict.fromkeys(notes + dropped + changes))


def _ends(frame: pd.DataFrame, columns: Any) -> tuple[list[int], list[int]]:
    """The positions of each end's columns."""
    ordered = isinstance(columns, list | tuple | range) or getattr(columns, "ndim", 0) > 0
    if not ordered or len(columns) != 2:
        raise ValueError(
            "columns must be two ends, each a column or a tuple of columns, got "
            f"{check.shown(columns)}; {_listed(frame)}"
        )
    ends = []
    for end in columns:
        several = isinstance(end, list | tuple) and len(end) > 0 and not _places(frame, end)
        ends.append([_place(frame, "columns", name) for name in (end if several else [end])])
    one, other = ends
    if len(one) != len(other) or one == other:
        raise ValueError(
            "columns must be two different ends with the same number of columns, got "
            f"{columns!r}; {_listed(frame)}"
        )
    return one, other


def _places(frame: pd.DataFrame, name: Any) -> list[int]:
    """Where exactly this label stands. pandas would also take one level of a MultiIndex."""
    if not pd.api.types.is_hashable(name):
        return []
    return [place for place, label in enumerate(frame.columns) if label in {name}]


def _place(frame: pd.DataFrame, argument: str, name: Any) -> int:
    places = _places(frame, name)
    if len(places) != 1:
        raise ValueError(
            f"{argument} must name one column with each label, got {name!r}, which names "
            f"{len(places) or 'none'}; {_listed(frame)}"
        )
    return places[0]


def _listed(frame: pd.DataFrame) -> str:
    more = f" and {frame.shape[1] - 40:,} more" if frame.shape[1] > 40 else ""
    return f"the frame's columns are {frame.columns[:40].tolist()}{more}"


def _row(column: pd.Series, place: int) -> str:
    return f"the row with index {column.index[[place]].tolist()[0]!r}"


def _cells(column: pd.Series) -> _Cells:
    """Every kind of NaN becomes None."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:
        place = [*map(pd.api.types.is_hashable, column)].index(False)
        raise TypeError(
            f"{_row(column, place)} has {check.shown(column.iloc[place])} in column "
            f"{column.name!r}; a cell must hold one value, and DataFrame.explode gives each a row"
        ) from None
    # The code of NaN is -1, which finds the extra last entry.
    return _Cells(codes, np.fromiter([*values.tolist(), None], dtype=object))


def _whole(value: Any) -> Any:
    """2 for 2.0, since one blank makes pandas store a whole column as floats."""
    return int(value) if isinstance(value, float | np.floating) and value.is_integer() else value


def _labels(one: pd.Series, other: pd.Series, missing: _Missing) -> _Cells:
    """The cells of two columns that hold the same kind of label, row by row."""
    numbers: dict[Hashable, int] = {}
    codes = []
    for column in one, other:
        cells = _cells(column)
        if None not in missing.codes and (blank := cells.among(_BLANKS)).any():
            raise ValueError(
                f"{_row(column, int(blank.argmax()))} has no value in column {column.name!r}; "
                f"if that means no one, {missing.advice(None)}"
            )
        shared = [numbers.setdefault(value, len(numbers)) for value in cells.values]
        codes.append(np.array(shared)[cells.codes])
    return _Cells(np.column_stack(codes).ravel(), np.fromiter(map(_whole, numbers), dtype=object))


def _vertices(parts: list[_Cells], missing: _Missing) -> tuple[Ints, list[Any]]:
    """The pairs, numbered in order of appearance, and each vertex's value in every part."""
    named = ~np.any([part.among(missing.codes) for part in parts], axis=0)
    numbers = np.zeros(named.sum(), dtype=np.int64)
    for part in parts:
        numbers, distinct = pd.factorize(numbers * part.values.size + part.codes[named])
    ends = np.full(named.size, NO_ONE)
    ends[named] = numbers
    cell_of_vertex = np.empty(distinct.size, dtype=np.int64)
    cell_of_vertex[numbers] = np.flatnonzero(named)
    values = (part.values[part.codes[cell_of_vertex]] for part in parts)
    return ends.reshape(-1, 2), list(zip(*values, strict=True))


def _of_rounding(column: pd.Series) -> list[str]:
    if column.dtype.kind != "f":
        return []
    values = column.dropna().to_numpy()
    if (abs(values) < 2.0 ** (np.finfo(values.dtype).nmant + 1)).all():
        return []
    return [
        f"column {column.name!r} holds floats so large that different labels may have been "
        "rounded to one (to keep them apart, read the table with dtype=str)"
    ]


def _of_twins(cells: _Cells, missing: _Missing) -> list[str]:
    """Such as 7, "7", " 7" and "7.0", which is how pandas saves 7 in a column with a blank."""
    if not any(isinstance(value, str) for value in cells.values):
        return []
    seen: dict[str, Hashable] = {}
    no_one = {None, *missing.codes}
    for value in cells.values:
        if value in no_one:
            continue
        first = seen.setdefault(str(value).strip().removesuffix(".0"), value)
        if first is not value:
            return [
                f"kept {check.shown(first)} and {check.shown(value)} as two vertices (if they are "
                "one, give the two columns one type and one spelling)"
            ]
    return []


def _weights(
    frame: pd.DataFrame, name: Any, ends: list[int], joined: Ints, missing: _Missing
) -> tuple[Floats, list[str]]:
    """A weight for each row. Only the rows that are `joined` need one."""
    notes = []
    if isinstance(name, str) and name == "count":
        if not _places(frame, name):
            return np.ones(len(frame)), []
        notes.append("took the weights from the column 'count', and did not count repeats")
    if not pd.api.types.is_hashable(name) or isinstance(name, bool):
        raise TypeError(
            f'weights must name a column, or be "count" for the number of repeats, got '
            f"{check.shown(name)}; {_listed(frame)}"
        )
    if (place := _place(frame, "weights", name)) in ends:
        raise ValueError(
            f"weights must not name a column of an end, got {name!r}; {_listed(frame)}"
        )
    column = frame.iloc[:, place]
    cells = _cells(column)
    weights = np.fromiter(map(_number, cells.values), dtype=float)[cells.codes]
    zeros = cells.among(missing.codes)
    weights[zeros | ~joined] = 0
    if (bad := refused(weights)).size:
        value = _whole(cells.values[cells.codes[bad[0]]])
        found = "no weight" if value in _BLANKS else f"the weight {check.shown(value)}"
        may_be_code = value in _BLANKS or weights[bad[0]] < 0
        remedy = f"; if that means no contact, {missing.advice(value)}" if may_be_code else ""
        raise ValueError(f"{_row(column, bad[0])} has {found}; {RULE}{remedy}")
    if taken := int((zeros & joined).sum()):
        notes.append(f"took {counted(taken, 'missing weight')} as 0")
    return weights, notes


def _number(value: Any) -> float:
    """NaN for anything else. Text counts, since one code makes pandas store a column as text."""
    if isinstance(value, bool | np.bool_) or (isinstance(value, str) and "_" in value):
        return np.nan
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
