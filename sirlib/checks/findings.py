"""What a test reports, and the parts that the tests share."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sirlib import _arguments as check
from sirlib._arguments import Floats

FALSE_ALARM = 1e-4
POWER = 0.9  # the chance of rejecting a prediction that is wrong by the resolution
# An error of one resolution is missed once in ten, and one of this many about once in 10,000.
SURE = 1.5
CLEAR_OF_ZERO = 10  # in standard errors, or tolerances


class Entry(NamedTuple):
    """One comparison, as it is printed. `gap` says in words how far apart the two sides are, and
    `place` counts along the flattened prediction, if the check has several entries.
    """

    prediction: str
    estimate: str
    error: str
    gap: str = ""
    place: int | None = None


class Resolution(NamedTuple):
    size: float
    relative: bool = False

    def __str__(self) -> str:
        if not math.isfinite(self.size):
            return "none"
        if not self.relative and 0 < self.size < 1e-4:
            return f"{self.size:.1e}".replace(".0e", "e")
        number = 100 * self.size if self.relative else self.size
        digits = np.format_float_positional(number, 2, fractional=False, trim="-")
        return f"{digits}%" if self.relative else digits


class Finding(NamedTuple):
    """`worst` is the entry that agrees least, and `telling` the one that agrees least among those
    clear of zero, if there are any. `nearest` is a prediction that is just sure to be rejected.
    A test is `undecided` if it has too few runs to show either its claim or the opposite.
    """

    worst: Entry
    telling: Entry | None
    agrees: bool
    resolution: Resolution
    nearest: Floats | None = None
    undecided: bool = False


def columns(samples: ArrayLike) -> Floats:
    table = np.asarray(samples, dtype=float)
    if table.ndim == 0 or len(table) < 2 or not np.isfinite(table).all():
        raise ValueError(f"samples must be finite and two or more, got {check.shown(samples)}")
    return table.reshape(len(table), -1)


def flat(predicted: ArrayLike, size: int) -> Floats:
    values = np.asarray(predicted, dtype=float).ravel()
    if values.size not in (1, size):
        raise ValueError(f"a prediction must have 1 or {size} entries, got {values.size}")
    return np.broadcast_to(values, size)


def coarsest(
    least: Floats, predicted: Floats, scales: Floats | None = None, ceiling: float = math.inf
) -> tuple[Resolution, Floats]:
    """The resolution of the entry in which an error is hardest to see, given each entry's `least`
    detectable error, and the prediction with that entry moved far enough to be rejected.

    It is relative to `scales`, where an entry with no scale does not vary. By default it is
    relative to the prediction, unless an entry is near zero or under a tenth of another.
    """
    sizes = np.abs(predicted)
    if scales is None and (least < sizes).all() and 10 * sizes.min() >= sizes.max():
        scales = sizes
    shares, relative = least, False
    if scales is not None and scales.max() > 0:
        shares, relative = least / np.where(scales > 1e-12 * scales.max(), scales, np.inf), True
    i, moved = np.argmax(shares), predicted.copy()
    step = SURE * least[i]
    moved[i] += step if moved[i] + step <= ceiling else -min(step, moved[i])
    return Resolution(float(shares[i]), relative), moved


def judge(
    predicted: Floats, estimates: Floats, errors: Floats, p_values: Floats,
    resolution: Resolution, nearest: Floats, places: np.ndarray | None = None,
) -> Finding:  # fmt: skip
    """The verdict on several entries, with Bonferroni's allowance for their number."""

    def entry(i: np.intp) -> Entry:
        error = errors[i]
        if 1e-8 <= error < math.inf:  # as far as the error's second digit
            form = rough = f".{max(1 - math.floor(math.log10(error)), 0)}f"
        else:
            form, rough = ".9g", ".2g"
        gap = difference(estimates[i], predicted[i])
        if error > 1e-12 * abs(estimates[i]):
            gap += f", or {abs(estimates[i] - predicted[i]) / error:.1f} standard errors"
        return Entry(
            f"{predicted[i]:{form}}", f"{estimates[i]:{form}}", f"± {error:{rough}}",
            gap, None if predicted.size == 1 else int(i if places is None else places[i]),
        )  # fmt: skip

    worst = np.argmin(p_values)
    clear = np.flatnonzero(np.abs(predicted) > CLEAR_OF_ZERO * errors)
    telling = entry(clear[np.argmin(p_values[clear])]) if clear.size else None
    agrees = bool(p_values[worst] * p_values.size >= FALSE_ALARM)
    return Finding(entry(worst), telling, agrees, resolution, nearest)


def difference(estimate: float, predicted: float) -> str:
    gap = float(estimate) - float(predicted)
    share = f" ({100 * abs(gap / predicted):.3g}%)" if 0 < abs(predicted) < math.inf else ""
    return f"too {'high' if gap > 0 else 'low'} by {abs(gap):.3g}{share}"


def single(entry: Entry, agrees: bool | np.bool_, resolution: Resolution) -> Finding:
    return Finding(entry, entry, bool(agrees), resolution)
