"""Student's test, of means, covariances and slopes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from sirlib import _arguments as check
from sirlib._arguments import Floats
from sirlib.checks import findings
from sirlib.checks.findings import POWER, Finding, coarsest, columns, flat, judge

_ENOUGH_FOR_SHAPE = 200  # runs; with fewer, the estimates of skew and kurtosis are mostly noise
_ENOUGH_SIGHTINGS = 100  # runs in which a count is not at its floor, for its spread to be known
_CLUMP = 10  # rare counts come in clumps, such as the half-edges of the last few infectives


def detectable(critical: Any, freedom: float, skew: Any = 0, kurtosis: Any = 3) -> Any:
    """The least shift of the prediction, in standard errors, that takes Student's statistic past
    `critical` nine times in ten.

    It must exceed `critical` times the estimated error, less the error of the mean. Both are
    random, and with skewed samples they move together.
    """
    doubt = 1 - critical * skew / math.sqrt(freedom) + critical**2 * (kurtosis - 1) / (4 * freedom)
    typical = critical * (1 - (kurtosis - 1) / (8 * freedom))
    return typical + scipy.special.ndtri(POWER) * np.sqrt(np.maximum(doubt, 0))


def unseen_steps(table: Floats, unit: float | None) -> Floats:
    """For each column that is a rare count, the size of an event that the runs may have missed.

    In such a column many runs sit at the same extreme, and their spread understates the true one.
    The size is that of the events seen, weighted by size, with more allowed while they are few.
    """
    if unit is None:
        gaps = np.diff(np.sort(table, axis=0), axis=0)
        gaps = gaps[gaps > 1e-12 * np.abs(table).max(axis=0)]
        unit = gaps.min() if gaps.size else 0.0
    above, below = table - table.min(axis=0), table.max(axis=0) - table
    events = np.where((above > 0).sum(axis=0) <= (below > 0).sum(axis=0), above, below)
    seen = (events > 0).sum(axis=0)
    rare = (seen < _ENOUGH_SIGHTINGS) & (len(table) - seen >= max(len(table) / 4, 2))
    typical = (events**2).sum(axis=0) / np.where(seen, events.sum(axis=0), 1)
    return rare * (typical + _CLUMP * unit / (1 + seen))


def student(
    table: Floats, expected: Floats, steps: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each column's mean, standard error, p-value and least detectable error.

    If unseen events of size `steps` made up the gap to the prediction, they would add steps × gap
    to the variance, so the test allows that much more.
    """
    runs, root = len(table), math.sqrt(len(table))
    means, spread = table.mean(axis=0), table.std(axis=0, ddof=1)
    scale = np.maximum(spread, 1e-12 * np.abs(means) + 1e-30)  # a constant must match to rounding
    skew, kurtosis = np.zeros(means.size), np.full(means.size, 3.0)
    if runs >= _ENOUGH_FOR_SHAPE:
        scores = (table - means) / scale
        cubes = scores * scores * scores
        skew = np.where(steps, 0, cubes.mean(axis=0))
        kurtosis = np.where(steps, 3, np.mean(cubes * scores, axis=0))
    unseen = np.sqrt(steps * np.abs(means - expected))

    # Hall's transformation. Skewed samples, such as squares, would raise false alarms without it.
    t = np.clip((means - expected) / np.hypot(scale, unseen) * root, -1e6, 1e6)
    a = skew / (3 * root)
    p_values = 2 * scipy.stats.t.sf(np.abs(t + a * t**2 + a**2 * t**3 / 3 + a / 2), runs - 1)

    bound, shifts = scipy.stats.t.isf(findings.FALSE_ALARM / 2 / means.size, runs - 1), []
    for side in (1, -1):
        target = bound - side * a / 2
        cube_root = np.cbrt(1 + 3 * side * a * target)
        critical = 3 * target / (1 + cube_root + cube_root**2)  # the transformation, undone
        shifts.append(detectable(critical, runs - 1, side * skew, kurtosis))
    least = np.maximum(*shifts) * scale / root + bound**2 * steps / runs
    return means, np.hypot(spread, unseen) / root, p_values, least


def mean(
    samples: ArrayLike, predicted: ArrayLike, relative_to: ArrayLike | None, unit: float | None
) -> Finding:
    table = columns(samples)
    expected = flat(predicted, table.shape[1])
    means, errors, p_values, least = student(table, expected, unseen_steps(table, unit))
    scales = None
    if relative_to is not None:
        scales = np.asarray(relative_to, dtype=float).ravel()
        if scales.size not in (1, means.size) or not (scales > 0).all():
            raise ValueError(
                f"relative_to must be positive, with 1 or {means.size} entries, "
                f"got {check.shown(relative_to)}"
            )
    return judge(expected, means, errors, p_values, *coarsest(least, expected, scales))


def covariance(samples: ArrayLike, predicted: ArrayLike, unit: float | None) -> Finding:
    table, matrices = columns(samples), np.asarray(predicted, dtype=float)
    runs, size = table.shape
    # A matrix of `counts` rows for each of size / counts times has size * counts entries.
    counts, extra = divmod(matrices.size, size)
    if extra or counts not in (1, np.shape(samples)[-1], size) or size % counts:
        raise ValueError(
            f"samples of shape {np.shape(samples)} need a covariance matrix, or one for each "
            f"time, got shape {matrices.shape}"
        )
    matrices, (i, j) = matrices.reshape(-1, counts, counts), np.triu_indices(counts)
    centred = (table - table.mean(axis=0)).reshape(runs, -1, counts)
    products = (centred[..., i] * centred[..., j]).reshape(runs, -1) * runs / (runs - 1)
    expected = matrices[:, i, j].ravel()
    steps = unseen_steps(table, unit).reshape(-1, counts)
    sizes = np.maximum(steps, centred.std(axis=0))
    steps = np.maximum(steps[:, i] * sizes[:, j], sizes[:, i] * steps[:, j]).ravel()
    means, errors, p_values, least = student(products, expected, steps)
    scales = np.sqrt(np.abs(matrices[:, i, i] * matrices[:, j, j])).ravel()
    resolution, moved = coarsest(least, expected, scales)
    nearest = matrices.copy()
    nearest[:, i, j] = moved.reshape(len(matrices), -1)
    places = np.arange(matrices.size).reshape(matrices.shape)[:, i, j].ravel()
    return judge(expected, means, errors, p_values, resolution, nearest, places)


def fit_slope(x: ArrayLike, groups: Sequence[ArrayLike]) -> tuple[float, float, float, float]:
    """The least-squares line through the mean of each group: its slope, its intercept, the
    slope's standard error, and that error's degrees of freedom.

    A group of fewer than 20 runs says little about its own variance, and takes the pooled one.
    """
    points, samples = np.asarray(x, dtype=float), [columns(group).ravel() for group in groups]
    if points.shape != (len(samples),) or np.unique(points).size < 2:
        raise ValueError(
            f"x must have a value for each of the {len(samples)} groups, and not all the same, "
            f"got {check.shown(x)}"
        )
    runs = np.array([sample.size for sample in samples])
    means = np.array([sample.mean() for sample in samples])
    centre = np.average(points, weights=runs)
    weights = runs * (points - centre) / (runs @ (points - centre) ** 2)
    own, few = np.array([sample.var(ddof=1) for sample in samples]), runs < 20
    parts = weights**2 * np.where(few, np.average(own, weights=runs - 1), own) / runs
    doubt = np.sum(parts[~few] ** 2 / (runs[~few] - 1)) + parts[few].sum() ** 2 / np.sum(runs - 1)
    slope, freedom = weights @ means, min(parts.sum() ** 2 / doubt, np.sum(runs - 1))
    return slope, np.average(means, weights=runs) - slope * centre, math.sqrt(parts.sum()), freedom


def slope(x: ArrayLike, groups: Sequence[ArrayLike], predicted: float) -> Finding:
    fitted, _, error, freedom = fit_slope(x, groups)
    expected, errors = flat(predicted, 1), np.array([error])
    p_values = 2 * scipy.stats.t.sf(np.abs(fitted - expected) / error, freedom)
    least = errors * detectable(scipy.stats.t.isf(findings.FALSE_ALARM / 2, freedom), freedom)
    return judge(expected, np.array([fitted]), errors, p_values, *coarsest(least, expected))
