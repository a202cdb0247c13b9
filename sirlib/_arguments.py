"""Argument checks. Every error names the argument, its value and the rule."""

import dataclasses
import inspect
import math
import numbers
import os
import reprlib
import warnings
from collections.abc import Sequence
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[Any]
Seed = int | np.random.SeedSequence | np.random.Generator | None


def shown(value: object) -> str:
    """A repr short enough for an error message."""
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def plain(value: Any) -> Any:
    """Any number as Python's int or float, since numpy's narrow ones would stay narrow."""
    if not is_number(value):
        return value
    return int(value) if isinstance(value, numbers.Integral) else float(value)


def make_plain(frozen: Any) -> None:
    """`plain` for each field of a dataclass."""
    for field in dataclasses.fields(frozen):
        object.__setattr__(frozen, field.name, plain(getattr(frozen, field.name)))


def real(name: str, value: Any) -> float:
    if not is_number(value):
        raise TypeError(f"{name} must be a number, got {shown(value)}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, got {shown(value)}")
    return float(value)


def non_negative(name: str, value: Any) -> float:
    if real(name, value) < 0:
        raise ValueError(f"{name} must be 0 or more, got {shown(value)}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if real(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, got {shown(value)}")
    return float(value)


def rate(name: str, value: Any) -> float:
    """Sums of rates, and their reciprocals, must not overflow."""
    if non_negative(name, value) and not 1e-100 <= float(value) <= 1e100:
        raise ValueError(f"{name} must be 0 or between 1e-100 and 1e100, got {shown(value)}")
    return float(value)


def probability(name: str, value: Any) -> float:
    if not 0 <= real(name, value) <= 1:
        raise ValueError(f"{name} must be between 0 and 1, got {shown(value)}")
    return float(value)


def whole(name: str, value: Any, least: int = 0, most: int = 2**53) -> int:
    """An int, from an int or from a float such as 1e6."""
    value = plain(value)
    if not isinstance(value, int) or isinstance(value, bool):
        real(name, value)
    if value != int(value) or value < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, got {shown(value)}")
    if value > most:
        raise ValueError(f"{name} must be at most {most:,}, got {shown(value)}")
    return int(value)


def whole_numbers(name: str, values: Any) -> Ints:
    """An int64 array of numbers from 0 up."""
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold whole numbers, got {shown(values)}")
    if array.dtype.kind == "f":
        array = array.astype(np.float64)
    bad = ~((array >= 0) & (array <= 2**53))
    if array.dtype.kind == "f":
        bad |= array != np.floor(array)
    if bad.any():
        raise ValueError(
            f"{name} must hold whole numbers from 0 to 2**53, got {shown(array[bad].flat[0])}"
        )
    return array.astype(np.int64)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {shown(value)}")
    return bool(value)


def one_of(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, got {shown(value)}")
    return value


def time_grid(times: ArrayLike, *, negative: bool = False, generations: bool = False) -> Floats:
    """A new array of finite, strictly increasing times."""
    try:
        grid = np.array(times, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise TypeError(f"times must be a sequence of numbers, got {shown(times)}") from None
    if grid.ndim != 1 or grid.size == 0:
        raise ValueError(f"times must be a flat sequence of one or more, got {shown(times)}")
    if not np.isfinite(grid).all():
        raise ValueError(f"times must be finite, got {grid[~np.isfinite(grid)][0]}")
    if (unsorted := np.flatnonzero(np.diff(grid) <= 0)).size:
        first, second = grid[unsorted[0] : unsorted[0] + 2]
        raise ValueError(f"times must be sorted and increasing, got {second:g} after {first:g}")
    if grid[0] < 0 and not negative:
        raise ValueError(f"times must be 0 or more, got {grid[0]:g}")
    if generations and (fractional := grid[grid != np.floor(grid)]).size:
        raise ValueError(f"times count generations and must be whole, got {fractional[0]:g}")
    return grid


def seed_key(seed: Seed) -> Ints:
    """The 192 bits that determine every random number of a call."""
    if isinstance(seed, np.random.Generator):
        return seed.integers(0, 2**64, size=3, dtype=np.uint64)
    if isinstance(seed, np.random.SeedSequence):
        return seed.generate_state(3, np.uint64)
    if seed is not None and (isinstance(seed, bool) or not isinstance(seed, numbers.Integral)):
        raise TypeError(f"seed must be an int, a SeedSequence or a Generator, got {shown(seed)}")
    if seed is not None and seed < 0:
        raise ValueError(f"seed must be 0 or more, got {seed}")
    return np.random.SeedSequence(seed).generate_state(3, np.uint64)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Point at the user's line, however deep in the package the cause was found."""
    package, frame, level = f"{Path(__file__).parent}{os.sep}", inspect.currentframe(), 1
    while frame and frame.f_back and _is_ours(frame, package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _is_ours(frame: FrameType, package: str) -> bool:
    """A dataclass's __init__ has no file."""
    code = frame.f_code
    return code.co_filename.startswith(package) or (code.co_filename, code.co_name) == (
        "<string>",
        "__init__",
    )
