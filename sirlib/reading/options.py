"""The arguments of `read_graph`, checked, and how a message spells them."""

import codecs
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sirlib import _arguments as check
from sirlib.reading.labels import visible

FORMATS = ("edgelist", "pairs", "adjlist", "matrix", "mtx", "pajek", "graphml", "gexf", "gml")

Spelling = Callable[[str, Any], str]


def as_keyword(name: str, value: Any = None) -> str:
    if isinstance(value, tuple | bool):
        return f"{name}={value!r}"
    return f"{name}={'' if value is None else json.dumps(value, ensure_ascii=False)}"


@dataclass(frozen=True)
class Options:
    columns: tuple[int | str, ...] | None
    format: str | None
    missing: tuple[str, ...]
    encoding: str | None
    labels: str | None
    weights: int | str | None
    header: bool | None
    spelling: Spelling

    @property
    def column_names(self) -> set[str]:
        return {column for column in self.columns or () if isinstance(column, str)}

    def spell(self, name: str, value: Any = None) -> str:
        """An argument as this user would type it: a keyword in Python, or the command's flag."""
        return self.spelling(name, value)

    def name(self, name: str) -> str:
        return self.spell(name).rstrip("=")

    def also_missing(self, labels: Iterable[str]) -> str:
        """A suggestion that keeps the codes given already."""
        return self.spell("missing", [*self.missing, *labels])


def checked(
    spelling: Spelling,
    columns: Any = None,
    format: Any = None,
    missing: Any = (),
    encoding: Any = None,
    labels: Any = None,
    weights: Any = None,
    header: Any = None,
) -> Options:
    raw = Options(columns, format, missing, encoding, labels, weights, header, spelling)
    for name, value in ("format", format), ("encoding", encoding), ("labels", labels):
        if not isinstance(value, str | None):
            raise TypeError(f"{raw.name(name)} must be a string, got {check.shown(value)}")
    if format is not None:
        plain = re.sub("[-_ ]", "", format.lower())
        format = check.one_of(raw.name("format"), plain if plain in FORMATS else format, FORMATS)
    if header is not None:
        header = check.flag("header", header)
    options = replace(raw, columns=_columns(raw, format), format=format, header=header)
    if header is False and options.column_names:
        raise ValueError(
            f"with {raw.spell('header', False)} the columns have no names, so "
            f"{raw.name('columns')} must be positions from 0, got {options.columns!r}"
        )
    return replace(options, missing=_missing(raw), encoding=_encoding(raw), weights=_weights(raw))


def _columns(raw: Options, format: str | None) -> tuple[int | str, ...] | None:
    columns, name = raw.columns, raw.name("columns")
    if columns is None:
        return None
    rule = f"{name} must be two different names or positions, got {columns!r}"
    if isinstance(columns, range) or getattr(columns, "ndim", None) == 1:
        columns = tuple(np.asarray(columns, dtype=object))
    if not isinstance(columns, list | tuple) or len(columns) < 2:
        raise ValueError(rule)
    places = tuple(c if isinstance(c, str) else check.whole(f"each of {name}", c) for c in columns)
    if len(set(places)) < len(places):
        raise ValueError(rule)
    if len(places) > {"pairs": 3, "adjlist": len(places)}.get(format or "", 2):
        raise ValueError(
            f"{rule}; {raw.spell('format', 'pairs')} takes a third for the tie, and "
            f"{raw.spell('format', 'adjlist')} any number"
        )
    return places


def _weights(raw: Options) -> int | str | None:
    if isinstance(raw.weights, str | None):
        return raw.weights
    if not check.is_number(raw.weights):
        raise TypeError(
            f'{raw.name("weights")} must name a column or an attribute, or be "weight" for a '
            f'matrix or "count" for the number of repeats, got {check.shown(raw.weights)}'
        )
    return check.whole(raw.name("weights"), raw.weights)


def _missing(raw: Options) -> tuple[str, ...]:
    if raw.missing is None:
        return ()
    alone = isinstance(raw.missing, str) or not isinstance(raw.missing, Iterable)
    codes: list[Any] = [raw.missing] if alone else list(raw.missing)
    if isinstance(raw.missing, bytes) or not all(
        isinstance(code, str) or check.is_number(code) for code in codes
    ):
        raise TypeError(
            f'missing must list labels, such as ["", "NA", "-1"], got {check.shown(raw.missing)}'
        )
    return tuple(visible(str(code)) for code in codes)


def _encoding(raw: Options) -> str | None:
    if raw.encoding is None or (known := text_encoding(raw.encoding)):
        return raw.encoding and known
    raise ValueError(
        f"{raw.name('encoding')} must name a text encoding, such as utf-8 or cp1251, "
        f"got {raw.encoding!r}"
    )


def text_encoding(name: str) -> str | None:
    """Python's own name for an encoding, if it has one."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return None
    return codecs.lookup(name).name
