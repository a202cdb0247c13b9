"""Which spellings name one vertex, and which labels may name no one."""

import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sirlib import _arguments as check
from sirlib._arguments import Ints

_ZERO_WIDTH = "\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
_JOINERS = "\u200c\u200d"  # inside a word these change how it looks
_WIDE = "\u00a0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
INVISIBLE = _ZERO_WIDTH + _JOINERS + _WIDE
_HIDDEN = re.compile(f"[{_ZERO_WIDTH}]")
_INTEGER = re.compile(r"-?[0-9]+")
_FLOAT = re.compile(r"-?(?:0|[1-9][0-9]{0,30})(?:[.,][0-9]{1,30}|(?=[eE]\+))(?:[eE][-+][0-9]{2})?")
# Na, Nan and Nat are names.
UNKNOWN = re.compile(
    r"[#<(]?(?:NA|na|(?i:n[./]a\.?))[>)]?|NaN|nan|NAN|NaT|nil|\\N|[-–—?.*]+|"
    r"#[A-Z/0]{3,5}[!?]|\(blank\)|(?i:null|none|unknown|missing|no ?one|nobody)"
)
_CODE = (
    rf"{UNKNOWN.pattern}|(?:[-\u2212][1-9][0-9]{{0,8}}|0|9{{1,8}}[789]|7{{2,9}}|8{{2,9}})(?:[.,]0)?"
)
_ANY_CODE = re.compile(rf"\n({_CODE}|(?i:(?:grand )?totals?))(?=\n)")


class Vertices(NamedTuple):
    numbers: Ints  # the vertex that each cell names, or NO_ONE
    labels: list[str]
    notes: list[str]


def visible(label: str) -> str:
    """One spelling for all the labels that look like this one."""
    if not label.isascii():
        label = unicodedata.normalize("NFC", _HIDDEN.sub("", label).strip(INVISIBLE + " "))
    return " ".join(label.split())


def as_integer(label: str) -> str:
    """2 for 2.0, 2,0 or 2.000e+00. Any other label is left alone, 007 and 1e3 included."""
    if not _FLOAT.fullmatch(label):
        return label
    number = Decimal(label.replace(",", "."))
    return str(int(number)) if number == int(number) else label


def is_code(label: str) -> bool:
    """Whether surveys or programs use this for a missing value."""
    return re.fullmatch(_CODE, label) is not None


def among(labels: list[str], missing: Collection[str]) -> Ints:
    """Which labels are codes for missing, however they are spelled."""
    if not missing:
        return np.zeros(len(labels), dtype=bool)
    codes = {_loosely(code) for code in missing}
    return np.array([_loosely(visible(label)) in codes for label in labels], dtype=bool)


def _loosely(code: str) -> str:
    return "nan" if code == "NaN" else as_integer(code.replace("\u2212", "-"))


def distinct(texts: ArrayLike) -> tuple[Ints, list[str]]:
    """Each text's place among the different ones, and those in order of appearance."""
    codes, different = pd.factorize(np.asarray(texts, dtype=object))
    return codes.astype(np.int32), different.tolist()


def identify(texts: ArrayLike, columns: Ints, missing: Collection[str]) -> Vertices:
    """The vertices of cells, given the text and the column of each."""
    codes, spellings = distinct(texts)
    labels, notes = _without_invisible(spellings)
    labels, float_notes = _without_floats(labels, codes, columns)
    absent = among(labels, missing)
    if labels is not spellings or absent.any():
        names = np.array(labels, dtype=object)
        names[absent] = None  # whose number is NO_ONE
        numbers, labels = distinct(names)
        codes = numbers[codes]
    return Vertices(codes, labels, notes + float_notes)


def _without_invisible(spellings: list[str]) -> tuple[list[str], list[str]]:
    joined = "\0".join(["", *spellings, ""])
    if joined.isascii() and not any(s in joined for s in ("\0 ", " \0", "  ", *"\t\n\v\f")):
        return spellings, []
    looks = [visible(spelling) for spelling in spellings]
    shared = pd.Index(looks, dtype=np.dtype(object)).duplicated(keep=False)
    # A label with one spelling keeps the spaces that were typed in it.
    labels = [
        look if twin or not look else spelling.strip(INVISIBLE + "\n")
        for spelling, look, twin in zip(spellings, looks, shared, strict=True)
    ]
    changed = next(((a, b) for a, b in zip(spellings, labels, strict=True) if a != b and b), None)
    if changed is None:
        return labels, []
    before, after = ascii(changed[0][:40]), check.shown(changed[1])
    return labels, [f"read labels as they look, such as {before} as {after}"]


def _without_floats(labels: list[str], codes: Ints, columns: Ints) -> tuple[list[str], list[str]]:
    if not re.search(r"[.,+](?<=[0-9][.,]|[eE]\+)[0-9]", "\0".join(labels)):
        return labels, []
    wholes = [as_integer(label) for label in labels]
    floats = np.array([a != b for a, b in zip(labels, wholes, strict=True)])
    integers = np.array([bool(_INTEGER.fullmatch(label)) for label in labels])
    if not floats.any() or not integers.any():
        return labels, []
    # Beside 2.1, or in a column that also has 2, the label 2.0 may have been meant as it stands.
    fractions = any(_FLOAT.fullmatch(whole) for whole in wholes)
    saved_as_floats = (np.bincount(columns, weights=integers[codes]) == 0) & (not fractions)
    respelled = floats & (np.bincount(codes, saved_as_floats[columns], len(labels)) > 0)
    known, result = set(labels), list(labels)
    notes: dict[str, str] = {}
    for k in np.flatnonzero(floats):
        before, after = labels[k], wholes[k]
        if respelled[k] or ("e+" in before and after in known):  # R writes 100000 as 1e+05
            result[k] = after
            notes.setdefault("read", f"read labels saved as floats, such as {before} as {after}")
        elif after in known:
            notes.setdefault(
                "kept",
                f"kept {after} and {before} as two vertices (if they are one, respell them)",
            )
    return result, list(notes.values())


def likely_codes(labels: list[str]) -> list[str]:
    """The labels that stand out from the rest as a code for "no one" would."""
    codes = _ANY_CODE.findall("\n".join(["", *labels, ""]))
    numbers = {code: int(_loosely(code)) for code in codes if code[-1].isdigit()}
    negative = {code for code, number in numbers.items() if number < 0}
    unsigned = {code: number for code, number in numbers.items() if number >= 0}
    ordinary = unsigned.keys() - _outside(unsigned, labels, set(codes))
    if len(negative) > 5 or 2 * len(negative) > len(labels):
        ordinary |= negative  # the vertices are numbered on both sides of 0
    return list(dict.fromkeys([code for code in codes if code not in ordinary] + _words(labels)))


def _words(labels: list[str]) -> list[str]:
    """A few labels such as "refused", where all others are numbers."""
    if sum(label.isdigit() for label in labels[:20]) < max(0.6 * len(labels[:20]), 3):
        return []
    words = re.findall(r"\n(?![-\u2212]?[0-9][0-9.,E+]*+\n)(.+)", "\n".join(["", *labels, ""]))
    return words if len(words) <= 5 else []


def alike(labels: list[str]) -> tuple[str, str] | None:
    """Two labels that differ only in case, in width or by a full stop, if that is rare."""
    joined = "\0".join([*labels, ""])
    folded = unicodedata.normalize("NFKC", joined).casefold().replace(".\0", "\0")
    if folded == joined:
        return None
    keys = pd.Index(folded.split("\0")[:-1], dtype=np.dtype(object))
    again = np.flatnonzero(keys.duplicated())
    if not 0 < again.size <= 1 + len(labels) / 10:
        return None
    return labels[(keys == keys[again[0]]).argmax()], labels[again[0]]


def _outside(numbers: dict[str, int], labels: list[str], codes: set[str]) -> set[str]:
    """Which of these, such as 0 or 999, lie far from the numbers of all other vertices."""
    if not numbers or len(labels) < 4:
        return set()
    others = [label for label in labels if label not in codes]
    try:
        values = np.array(others, dtype=float)
    except ValueError:
        return set() if any(map(str.isdigit, others)) else set(numbers)
    if values.size < 2 or not (abs(values) < 1e30).all():
        return set()
    low, high = values.min(), values.max()
    gap = max(10, 10 * (high - low) / values.size)
    return {code for code, number in numbers.items() if not low - gap <= number <= high + gap}
