"""What `weights` may name, and the numbers that a file gives as weights."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sirlib import _arguments as check
from sirlib._arguments import Floats
from sirlib.model.conversion import counted
from sirlib.model.weights import RULE, refused
from sirlib.reading.labels import UNKNOWN, among, distinct, visible
from sirlib.reading.listing import Listing
from sirlib.reading.options import Options

COUNT = "count"
_DECIMAL_COMMA = re.compile(r"[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?")
# With both kinds of mark, as in 1,250.75 or 1 250,75, there is no doubt.
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([,. '])[0-9]{3}(?:\2[0-9]{3})*)(?!\2)[.,]([0-9]+)")
_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[,.][0-9]{3}")


def by_count(listing: Listing, options: Options) -> Listing:
    """For a listing whose reader found no weights to take."""
    if options.weights != COUNT:
        raise ValueError(
            f"an adjacency list has no weights, got {options.spell('weights', options.weights)}; "
            f"{options.spell('weights', COUNT)} counts how often a pair is listed"
        )
    return listing._replace(weights=np.ones(len(listing.pairs)))


def count_notes(kind: str, options: Options) -> list[str]:
    """For a file that has a column or an attribute by the name that was asked for."""
    if options.weights != COUNT:
        return []
    return [f"took the weights from the {kind} 'count', and did not count repeats"]


def require_entries(options: Options) -> None:
    """A matrix has one number for each pair, which has no name."""
    if options.weights not in (None, "weight", "value"):
        raise ValueError(
            f"the weights of a matrix are its entries; pass {options.spell('weights', 'weight')}, "
            f"not {options.spell('weights', options.weights)}"
        )


def parse_weights(
    cells: ArrayLike, place: Callable[[int], str], options: Options, *, semicolons: bool = False
) -> tuple[Floats, list[str]]:
    """The number in each cell, and notes. `place` says where one of them stands.

    Cells that are separated by `semicolons` have decimal commas, if they have commas at all.
    """
    codes, texts = distinct(cells)
    try:
        if "_" in "".join(texts):  # which Python would skip
            raise ValueError
        values = np.array(texts, dtype=float)
    except ValueError:
        bare = [visible(text) for text in texts]
        with_comma = filter(_DECIMAL_COMMA.fullmatch, bare)
        commas = any(semicolons or not _OR_THOUSANDS.fullmatch(text) for text in with_comma)
        values = np.array([_number(text, commas) for text in bare])
    absent = among(texts, options.missing)
    values[absent] = 0
    if (bad := refused(values[codes])).size:
        text = visible(texts[codes[bad[0]]])
        found = f"the weight {check.shown(text)}" if text else "no weight"
        raise ValueError(f"{place(bad[0])} has {found}; {RULE}{_remedy(text, options)}")
    zeros = int(absent[codes].sum())
    notes = [f"took {counted(zeros, 'missing weight')} as 0"] if zeros else []
    return values[codes], notes


def _remedy(text: str, options: Options) -> str:
    if not text or text.startswith("-") or UNKNOWN.fullmatch(text):
        return f"; if that means no contact, pass {options.also_missing([text[:50]])}"
    if re.match(r"[0-9]*[ .,'][0-9]{3}|[0-9]*,[0-9]", text):
        return "; write it with a decimal point, and with nothing between the thousands"
    return ""


def _number(text: str, commas: bool) -> float:
    """NaN for anything else. `commas` says that the file is known to have decimal commas."""
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3]}")
    try:
        if commas and _DECIMAL_COMMA.fullmatch(text):
            return float(text.replace(",", "."))
        return np.nan if "_" in text or (commas and _OR_THOUSANDS.fullmatch(text)) else float(text)
    except ValueError:
        return np.nan
