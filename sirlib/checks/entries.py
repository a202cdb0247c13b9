"""The entries of a prediction: their names, and whether a control has the same ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

Labels = Sequence[Any]  # for each axis, a label for each place along it


def labels(samples: Any, predicted: Any, by_run: bool) -> Labels:
    """The axes of the prediction, or of the samples if one number is predicted for all entries."""
    shaped, first = (predicted, 0) if np.size(predicted) > 1 else (samples, int(by_run))
    if isinstance(shaped, pd.Series | pd.DataFrame):
        return shaped.axes[first:]
    return list(map(range, np.shape(shaped)[first:]))


def describe(place: int, labels: Labels) -> str:
    """The entry at this place of the flattened prediction, such as "time 1.5, S"."""
    shape, words = tuple(map(len, labels)), []
    for axis, i in zip(labels, np.unravel_index(place, shape), strict=True):
        index = axis if isinstance(axis, pd.Index) else pd.Index(axis)
        for level, name in enumerate(index.names):
            part = index.get_level_values(level)[i]
            word = f"{part:.4g}" if isinstance(part, float) else str(part)
            words.append(word if isinstance(part, str) else f"{name or 'entry'} {word}")
    return ", ".join(words)


def same(control: Any, predicted: Any, samples: Any) -> bool:
    """Whether two predictions agree but for rounding and the error of a numerical solver."""
    if isinstance(control, pd.Series) and isinstance(predicted, pd.Series):
        # `align` would capture the warnings of every thread, and could keep them for good.
        both = control.index.union(predicted.index, sort=False)
        if not control.index.equals(predicted.index):
            control, predicted = (side.reindex(both, fill_value=0) for side in (control, predicted))
    first, second = (
        np.ravel(side.cdf(samples) if hasattr(side, "cdf") else side).astype(float)
        for side in (control, predicted)
    )
    if first.size != second.size and min(first.size, second.size) > 1:
        return False
    scale = np.abs(second).max(initial=0, where=np.isfinite(second))
    return np.allclose(first, second, rtol=0, atol=1e-6 * scale)
